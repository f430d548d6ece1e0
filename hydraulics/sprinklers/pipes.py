"""Sprinkler pipes: their sizes, their velocity limits and their fittings."""

import numpy as np

from ..epanet.project import Floats
from ..headloss import TRADE_FLOW_EXPONENT

STEEL_C = 120.0
MAX_VELOCITY_MS, MAX_VALVE_VELOCITY_MS = 10.0, 6.0

#: The bores of steel pipe, DN25 to DN250.
STEEL_BORES_MM = np.array([27.2, 35.9, 41.8, 53.0, 70.3, 82.5, 107.1, 125.0, 159.3, 206.5, 260.4])
#: Equivalent lengths in m at C = 120, for each of those sizes. A size that the table lacks has the next one's.
FITTINGS = {
    "elbow": (0.77, 1.0, 1.2, 1.5, 1.9, 2.4, 3.0, 4.3, 4.3, 5.7, 7.4),
    "welded-elbow": (0.36, 0.49, 0.56, 0.69, 0.88, 1.1, 1.4, 2.0, 2.0, 2.6, 3.4),
    "elbow-45": (0.40, 0.55, 0.66, 0.76, 1.0, 1.3, 1.6, 2.3, 2.3, 3.1, 3.9),
    "tee": (1.5, 2.1, 2.4, 2.9, 3.8, 4.8, 6.1, 8.6, 8.6, 11.0, 14.0),
    "gate-valve": (0.38, 0.38, 0.38, 0.38, 0.51, 0.63, 0.81, 1.1, 1.1, 1.5, 2.0),
    "swing-valve": (2.4, 2.4, 2.4, 2.4, 3.2, 3.9, 5.1, 7.2, 7.2, 9.4, 12.0),
    "mushroom-valve": (12.0, 12.0, 12.0, 12.0, 19.0, 19.7, 25.0, 35.0, 35.0, 47.0, 62.0),
    "butterfly-valve": (2.2, 2.2, 2.2, 2.2, 2.9, 3.6, 4.6, 6.4, 6.4, 8.6, 9.9),
    "globe-valve": (16.0, 16.0, 16.0, 16.0, 21.0, 26.0, 34.0, 48.0, 48.0, 64.0, 84.0),
}
IS_VALVE = np.array([name.endswith("valve") for name in FITTINGS])
_LENGTHS_M = np.array(list(FITTINGS.values())).T
_BETWEEN_SIZES_MM = np.sqrt(STEEL_BORES_MM[:-1] * STEEL_BORES_MM[1:])


def equivalent_m(counts: Floats, bore_mm: Floats, c: Floats) -> Floats:
    """Return the equivalent length of each pipe's fittings.

    ``counts`` has a column for each of :data:`FITTINGS`. A smoother pipe needs more length to lose as much.
    """
    steel_m = (counts * _LENGTHS_M[np.searchsorted(_BETWEEN_SIZES_MM, bore_mm)]).sum(axis=1)
    return steel_m * (c / STEEL_C) ** TRADE_FLOW_EXPONENT
