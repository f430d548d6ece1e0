"""A standard: the thresholds of one profile, each with its source."""

from dataclasses import dataclass

from ..files import InputOrigin
from ..language import N_
from ..units import DisplayUnit

_USUAL_DURATION_MIN = 120.0


@dataclass(frozen=True)
class Threshold:
    """A value that a standard requires, in the product's own unit, with its source.

    ``assumed`` means that the source does not state it. Where the user's text could mean two things,
    ``value`` is the stricter and ``doubtful_text`` is that text.
    """

    value: float
    source: str
    assumed: bool = False
    doubtful_text: str | None = None


@dataclass(frozen=True)
class AreaType:
    """A class of built-up area, such as low-rise housing, with the fire water that a standard requires there.

    ``thresholds`` always has ``hydrant_flow``, the flow from one hydrant. It may have ``total_flow``, from
    several at once, and the other keys of ``loading.AREA_THRESHOLDS``.
    """

    name: str
    description: str
    thresholds: dict[str, Threshold]

    @property
    def required_lps(self) -> float:
        """The flow required from one hydrant."""
        return self.thresholds["hydrant_flow"].value

    @property
    def total_lps(self) -> float:
        """The flow required from all hydrants at a fire, which by default is that from one."""
        return self.thresholds.get("total_flow", self.thresholds["hydrant_flow"]).value

    @property
    def needs_several_hydrants(self) -> bool:
        """Whether a fire needs a total that is more than the flow required from one hydrant."""
        return self.total_lps > self.required_lps

    @property
    def fire_flow_lps(self) -> float:
        """The whole flow that a fire needs, from one hydrant or several."""
        return max(self.total_lps, self.required_lps)

    @property
    def duration(self) -> Threshold:
        """The duration of a fire in minutes.

        It is the profile's own value, or else as long as the required reservoir would last, or else two
        hours.
        """
        if "duration" in self.thresholds:
            return self.thresholds["duration"]
        if reservoir := self.thresholds.get("reservoir"):
            minutes = 1000 * reservoir.value / max(self.total_lps, self.required_lps) / 60
            return Threshold(minutes, N_("The stored water over the total flow for a fire"), True)
        return Threshold(_USUAL_DURATION_MIN, N_("HydrantFlow's own figure"), True)

    @property
    def duration_s(self) -> int:
        """The duration of a fire in whole seconds."""
        return round(60 * self.duration.value)

    @property
    def alternative(self) -> tuple[float, float] | None:
        """The flow of the hydrant that fills tankers, in L/s, and its greatest distance, in m.

        It is None where the standard does not let tankers serve the area.
        """
        if "alternative_flow" not in self.thresholds:
            return None
        return self.thresholds["alternative_flow"].value, self.thresholds["alternative_reach"].value

    @property
    def strictness(self) -> tuple[float, float, str]:
        """A sort key that puts the most demanding area type last."""
        return self.required_lps, self.total_lps, self.name


@dataclass(frozen=True)
class Standard:
    """The thresholds of a profile, with everything that it extends filled in.

    Attributes
    ----------
    flow, pressure
        The units in which its readers want flows and pressures shown.
    limits
        The limits on pressure, velocity, spacing and bore, by the keys of ``loading.LIMITS``.
    default_area
        The name of the area type that is assumed where none is given.
    connection
        The criteria for sprinkler connections. It is empty if the profile has none.
    flow_by_bore
        The greatest sprinkler flow that a main may give, by the smallest bore in mm that it applies to.
    """

    name: str
    title: str
    origin: InputOrigin
    flow: DisplayUnit
    pressure: DisplayUnit
    limits: dict[str, Threshold]
    areas: dict[str, AreaType]
    default_area: str
    connection: dict[str, Threshold]
    flow_by_bore: dict[float, Threshold]

    def limit(self, key: str) -> float | None:
        """Return the value of a limit, or None if the profile has none."""
        return self.limits[key].value if key in self.limits else None

    @property
    def doubtful_thresholds(self) -> dict[str, Threshold]:
        """The thresholds whose text could mean two things, by their key."""
        groups = (self.limits, self.connection, *(area.thresholds for area in self.areas.values()))
        return {
            key: threshold for group in groups for key, threshold in group.items() if threshold.doubtful_text
        }

    def area(self, spelling: str) -> AreaType | None:
        """Find the area type of this name, whatever its letter case and spacing, or return None."""
        return next((area for area in self.areas.values() if name_key(area.name) == name_key(spelling)), None)


def name_key(spelling: str) -> str:
    """Reduce a name to lower case without spaces and hyphens, for comparing."""
    return "".join(spelling.split()).replace("-", "").casefold()
