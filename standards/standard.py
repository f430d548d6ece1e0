"""A standard: the figures of one profile, each with its source."""

from __future__ import annotations

from dataclasses import dataclass

from ..files import Origin
from ..language import N_
from ..units import DisplayUnit

_USUAL_DURATION_MIN = 120.0


@dataclass(frozen=True)
class Threshold:
    """A threshold in the product's own unit. ``assumed`` means that the source does not state it.

    Where the user's text could mean two things, ``value`` is the stricter and ``doubtful_text`` is that text.
    """

    value: float
    source: str
    assumed: bool = False
    doubtful_text: str | None = None


@dataclass(frozen=True)
class AreaType:
    """What a kind of area needs: ``hydrant_flow`` from one hydrant, ``total_flow`` from several at once."""

    name: str
    description: str
    figures: dict[str, Threshold]

    @property
    def required_lps(self) -> float:
        return self.figures["hydrant_flow"].value

    @property
    def total_lps(self) -> float:
        return self.figures.get("total_flow", self.figures["hydrant_flow"]).value

    @property
    def duration(self) -> Threshold:
        """How many minutes a fire draws: the profile's own figure, or as long as its reservoir would last."""
        if "duration" in self.figures:
            return self.figures["duration"]
        if reservoir := self.figures.get("reservoir"):
            minutes = 1000 * reservoir.value / max(self.total_lps, self.required_lps) / 60
            return Threshold(minutes, N_("The stored water over the total flow for a fire"), True)
        return Threshold(_USUAL_DURATION_MIN, N_("HydrantFlow's own figure"), True)

    @property
    def duration_s(self) -> int:
        return round(60 * self.duration.value)

    @property
    def alternative(self) -> tuple[float, float] | None:
        """Where tankers may serve: the flow of the hydrant that fills them, and how far off it may be."""
        if "alternative_flow" not in self.figures:
            return None
        return self.figures["alternative_flow"].value, self.figures["alternative_reach"].value

    @property
    def strictness(self) -> tuple[float, float, str]:
        return self.required_lps, self.total_lps, self.name


@dataclass(frozen=True)
class Standard:
    """A profile with everything that it extends filled in."""

    name: str
    title: str
    origin: Origin
    flow: DisplayUnit
    pressure: DisplayUnit
    limits: dict[str, Threshold]
    areas: dict[str, AreaType]
    default_area: str
    #: The criteria for sprinkler connections, and the most that a main may give by its least bore in mm.
    connection: dict[str, Threshold]
    flow_by_bore: dict[float, Threshold]

    def limit(self, key: str) -> float | None:
        """The value of a limit, or None where the profile has none."""
        return self.limits[key].value if key in self.limits else None

    @property
    def doubtful_figures(self) -> dict[str, Threshold]:
        """The figures whose text could mean two things, by their key."""
        groups = (self.limits, self.connection, *(area.figures for area in self.areas.values()))
        return {key: figure for group in groups for key, figure in group.items() if figure.doubtful_text}

    def area(self, spelling: str) -> AreaType | None:
        """The area type that a register means, whatever its letter case and spacing."""
        return next((area for area in self.areas.values() if area_key(area.name) == area_key(spelling)), None)


def area_key(spelling: str) -> str:
    return "".join(spelling.split()).replace("-", "").casefold()
