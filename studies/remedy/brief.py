"""What may be built, and for how much."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...files import Origin
from ...hydraulics.epanet.codes import Formula
from ...hydraulics.remedy.candidates import NEW_ROUGHNESS
from ...hydraulics.sizes import Sizes
from ...layers.prices import read_prices
from ...units import BORE, RATIO
from ..arguments import Asked
from ..common.scenario import Scenario

#: Outer diameter and bore of PE mains, SDR 17.
_PE_MM = {63: 55.4, 90: 79.2, 110: 96.8, 160: 141.0, 200: 176.2, 225: 198.2, 315: 277.6}
#: The least bore of a new main, where the profile gives none: that of PE 110 in SDR 11.
LEAST_BORE_MM = 90.0
_PLAUSIBLE = {
    Formula.HAZEN_WILLIAMS: (60, 160),
    Formula.DARCY_WEISBACH: (0.001, 5),
    Formula.CHEZY_MANNING: (0.005, 0.03),
}


@dataclass(frozen=True, eq=False)
class Brief:
    """Without ``prices`` the costs are relative."""

    sizes: Sizes
    prices: Origin | None
    budget: float
    spare: float
    roughness: float
    least_bore_mm: float


def relative_sizes() -> Sizes:
    """A metre of PE 110 costs 1, of which the trench takes 0.7 whatever the pipe."""
    outer = np.array(list(_PE_MM))
    return Sizes(
        [f"PE{size}" for size in outer],
        np.array(list(_PE_MM.values())),
        (0.7 + 0.3 * (outer / 110) ** 1.5).round(2),
    )


def read_brief(asked: Asked, case: Scenario) -> Brief:
    sizes, origin = (
        (relative_sizes(), None) if asked["prices"] is None else read_prices(asked["prices"], case.encoding)
    )
    least_mm = asked.number(
        "min_bore", BORE.not_negative, case.standard.limit("min_main_bore") or LEAST_BORE_MM
    )
    wide = np.flatnonzero(sizes.bore_mm >= least_mm)
    # Of a list with thin sizes alone the widest is used, and the result warns of it.
    wide = wide if len(wide) else np.array([len(sizes.names) - 1])
    sizes = Sizes([sizes.names[size] for size in wide], sizes.bore_mm[wide], sizes.price[wide])
    formula = case.model.network.formula
    budget = None if asked["budget"] is None else "".join(str(asked["budget"]).split())
    return Brief(
        sizes,
        origin,
        math.inf if budget is None else RATIO.not_negative(budget, asked.where("budget")),
        asked.within("spare", RATIO.parse, 0, 1, 0.0),
        asked.within("roughness", RATIO.parse, *_PLAUSIBLE[formula], NEW_ROUGHNESS[formula]),
        least_mm,
    )
