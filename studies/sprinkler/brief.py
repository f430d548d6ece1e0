"""What the sprinkler studies are given: a supply, a floor and the sizes to choose from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...files import Origin
from ...hydraulics.epanet.project import Indices
from ...hydraulics.sizes import Sizes
from ...hydraulics.sprinklers import pipes
from ...hydraulics.sprinklers.layouts import Design, Floor, head_count
from ...hydraulics.sprinklers.sizing import METHODS, Sizer
from ...hydraulics.sprinklers.solver import ConvergenceError
from ...hydraulics.sprinklers.system import Supply, System
from ...language import N_, number, tr
from ...layers.pipework import read_supply
from ...layers.prices import read_prices
from ...standards.connection.hazard import DESIGNS, HAZARD_CLASSES
from ...standards.supply.equipment import pick
from ...units import FLOW, LENGTH, PRESSURE, RATIO
from ..arguments import Asked

METHOD_LABELS = {
    "rule_of_thumb": N_("Rule of thumb"),
    "mean_gradient": N_("Mean gradient"),
    "limited_spread": N_("Limited spread"),
    "least_cost": N_("Least cost"),
}
KIND_LABELS = {"tree": N_("Tree"), "loop": N_("Looped tree"), "grid": N_("Grid")}
_MOST_HEADS = 10_000


@contextmanager
def convergence_as_input_error() -> Iterator[None]:
    try:
        yield
    except ConvergenceError:
        raise InputError(
            tr("The flows in the pipework do not settle. Check its bores, lengths and K-factors.")
        ) from None


def given_supply(asked: Asked) -> tuple[Supply | None, Origin | None]:
    where, origin = asked.where("supply"), None
    if not (texts := asked.texts("supply")):
        return None, None
    if len(texts) == 1 and Path(texts[0]).suffix.lower() in (".csv", ".txt", ".xlsx"):
        read, origin = read_supply(texts[0], asked["encoding"])
        # A pump that starts can lift a curve again. The lower pressure is the one to count on.
        points = [
            (flow, min(low for less, low in read if less <= flow)) for flow in {flow for flow, _ in read}
        ]
    elif len(texts) == 1 and "=" not in texts[0]:
        return Supply.constant(PRESSURE.positive(texts[0], where)), None
    else:
        parts = [text.partition("=") for text in texts]
        points = [
            (FLOW.not_negative(flow, where), PRESSURE.parse(pressure, where)) for flow, _, pressure in parts
        ]
    points.sort()
    if len(points) < 2 or any(
        after[0] == before[0] or after[1] > before[1] for before, after in pairwise(points)
    ):
        raise InputError(
            tr("{where} needs two points or more, with the pressure falling as the flow grows.", where=where)
        )
    flows, pressures = np.array(points).T
    return Supply(flows, pressures, float(flows[-1])), origin


def hazard_name(asked: Asked) -> str | None:
    names = {name: name for name in HAZARD_CLASSES}
    return (
        None
        if asked["hazard_class"] is None
        else pick(names, asked["hazard_class"], asked.where("hazard_class"))
    )


def given_floor(asked: Asked) -> tuple[Floor, Design, list[str]]:
    """With the assumptions that it rests on."""
    design, dry_m2 = pick(DESIGNS, asked["hazard_class"] or "", asked.where("hazard_class"))
    if asked["dry"]:
        if dry_m2 is None:
            raise InputError(tr("{name} has no dry form. Choose the next class up.", name=hazard_name(asked)))
        design = replace(design, area_m2=dry_m2)
    design = replace(design, k=asked.within("k_factor", RATIO.parse, 20, 600, design.k))
    floor = Floor(
        asked.within("length", LENGTH.parse, 1, 1000),
        asked.within("width", LENGTH.parse, 1, 1000),
        asked.within("height", LENGTH.parse, 0, 200),
        asked.within("feed_length", LENGTH.parse, 0, 5000, 0.0),
        asked.within("c", RATIO.parse, 40, 160, pipes.STEEL_C),
    )
    if head_count(floor, design) > _MOST_HEADS:
        raise InputError(
            tr("The floor needs over {count} heads. Divide it between several valves.", count=_MOST_HEADS)
        )
    figures = {name: number(value, 2) for name, value in vars(design).items()}
    return (
        floor,
        design,
        [
            tr(
                "The class is EN 12845's, second-hand: {density} mm/min over {area_m2} m², at most {per_head_m2} m² a head, "
                "K {k} and at least {least_bar} bar. Heads are assumed at most {spacing_m} m apart.",
                **figures,
            ),
            tr(
                "The floor is flat and open, and the heads sit on their pipes. The source is just before the alarm valve."
            ),
        ],
    )


@dataclass(frozen=True, eq=False)
class Sizing:
    """``unit`` is what a cost is counted in, or empty for the user's own prices."""

    asked: Asked
    sizes: Sizes
    unit: str
    origin: Origin | None
    method: str | None

    @classmethod
    def given(cls, asked: Asked) -> Sizing:
        asked.one_of("cost", "prices", or_none=True)
        method = asked["method"] and asked.choice("method", METHODS, "")
        if asked["prices"] is not None:
            sizes, origin = read_prices(asked["prices"], asked["encoding"])
            return cls(asked, sizes, "", origin, method)
        bores = pipes.STEEL_BORES_MM
        by_surface = asked.choice("cost", ("surface", "volume"), "surface") == "surface"
        prices = np.pi * bores / 1000 if by_surface else np.pi * bores**2 / 4000
        return cls(
            asked,
            Sizes([f"{bore:g}" for bore in bores], bores, prices),
            "m²" if by_surface else "l",
            None,
            method,
        )

    def sizer(self, system: System, areas: Sequence[Indices], supply: Supply | None) -> Sizer:
        spread = self.asked.within("spread", RATIO.parse, 1.01, 3, 1.2)
        if supply:
            supply = replace(
                supply, pressure_m=supply.pressure_m - self.asked.number("margin", PRESSURE.not_negative, 0.0)
            )
        return Sizer(system, areas, self.sizes, supply, spread, self.asked["progress"])

    def cost(self, system: System) -> float:
        return float((system.length_m * self.sizes.price_of(system.bore_mm)).sum())

    @property
    def assumption(self) -> str:
        if self.origin:
            return tr("Costs are by {file}, for the pipes alone.", file=self.origin.name)
        return (
            tr("Costs are relative: the pipes' surface.")
            if self.unit == "m²"
            else tr("Costs are relative: the pipes' volume.")
        )
