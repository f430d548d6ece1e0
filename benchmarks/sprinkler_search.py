"""The search for the worst area on a grid of 2,000 heads against one of 200.

The target is at most 15 times for each area.
"""

from __future__ import annotations

import sys
import time

from hydrantflow.hydraulics.sizes import PipeSizes
from hydrantflow.hydraulics.sprinklers.areas import areas_of, search_areas
from hydrantflow.hydraulics.sprinklers.layouts import ProtectedFloor, lay_out
from hydrantflow.hydraulics.sprinklers.pipes import STEEL_BORES_MM
from hydrantflow.hydraulics.sprinklers.sizing import PipeSizer
from hydrantflow.standards.connection.hazard import SPRINKLER_DESIGNS

TARGET = 15


def seconds_for_each_area(length_m: float, width_m: float) -> float:
    layout = lay_out("grid", ProtectedFloor(length_m, width_m, 6, 0, 120), SPRINKLER_DESIGNS["OH3"][0])
    assert layout
    areas = areas_of(layout)
    sizes = PipeSizes([], STEEL_BORES_MM, STEEL_BORES_MM)
    system = PipeSizer(layout.system, areas, sizes, None, 1.2).size("rule_of_thumb").system
    began = time.perf_counter()
    search_areas(system, areas, None)
    each = (time.perf_counter() - began) / len(areas)
    print(f"{layout.heads.size} heads: {len(areas)} areas, {1000 * each:.2f} ms each")
    return each


if __name__ == "__main__":
    ratio = seconds_for_each_area(300, 80) / seconds_for_each_area(60, 40)
    print(f"{ratio:.1f} times as long (target: at most {TARGET})")
    sys.exit(int(ratio > TARGET))
