"""Read the price list, and settle the options whose defaults depend on the model or the standard."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...catalogue import REMEDY
from ...catalogue.description import Bounds
from ...files import InputOrigin
from ...hydraulics.epanet.codes import HeadlossFormula
from ...hydraulics.remedy.candidates import NEW_ROUGHNESS
from ...hydraulics.sizes import PipeSizes
from ...layers.prices import read_prices
from ..common.scenario import Scenario
from .options import RemedyOptions

#: The bore of PE mains in SDR 17, by their outer diameter.
_PE_BORES_MM = {63: 55.4, 90: 79.2, 110: 96.8, 160: 141.0, 200: 176.2, 225: 198.2, 315: 277.6}
#: The least bore of a new main where the standard gives none. It is that of PE 110 in SDR 11.
_MIN_BORE_MM = 90.0
_ROUGHNESS_BOUNDS = {
    HeadlossFormula.HAZEN_WILLIAMS: Bounds(60, 160),
    HeadlossFormula.DARCY_WEISBACH: Bounds(0.001, 5),
    HeadlossFormula.CHEZY_MANNING: Bounds(0.005, 0.03),
}


@dataclass(frozen=True, eq=False)
class UpgradeBasis:
    """What may be built, and for how much. Without a ``price_list`` the costs are relative."""

    sizes: PipeSizes
    price_list: InputOrigin | None
    #: It is infinite where the user set none.
    budget: float
    #: The share of its required flow that a mended hydrant must give on top of that flow.
    spare: float
    roughness: float
    min_bore_mm: float


def read_upgrade_basis(scenario: Scenario, options: RemedyOptions) -> UpgradeBasis:
    """Choose the sizes that are wide enough for a main, and check the roughness against the model's formula."""
    file, formula = options.prices, scenario.model.network.formula
    sizes, origin = read_prices(file.source, options.model.encoding) if file else (_relative_sizes(), None)
    if (min_bore_mm := options.min_bore_mm) is None:
        min_bore_mm = scenario.standard.limit("min_main_bore") or _MIN_BORE_MM
    # Of a list with only thin sizes the widest is used, and the result warns of it.
    usable = np.flatnonzero(sizes.bore_mm >= min_bore_mm).tolist() or [len(sizes.names) - 1]
    sizes = PipeSizes([sizes.names[size] for size in usable], sizes.bore_mm[usable], sizes.price[usable])
    roughness = NEW_ROUGHNESS[formula] if options.roughness is None else options.roughness
    roughness = replace(REMEDY["roughness"], bounds=_ROUGHNESS_BOUNDS[formula]).parse_number(roughness)
    budget = math.inf if options.budget is None else options.budget
    return UpgradeBasis(sizes, origin, budget, options.spare, roughness, min_bore_mm)


def _relative_sizes() -> PipeSizes:
    """Price the PE sizes so that a metre of PE 110 costs 1, of which the trench takes 0.7 whatever the pipe."""
    outer_mm, bores_mm = np.array(list(_PE_BORES_MM.items())).T
    prices = (0.7 + 0.3 * (outer_mm / 110) ** 1.5).round(2)
    return PipeSizes([f"PE{size}" for size in _PE_BORES_MM], bores_mm, prices)
