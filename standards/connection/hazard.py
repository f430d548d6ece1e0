"""The demand and the design of a sprinkler system by its hazard class.

The values are EN 12845's, second-hand.
"""

from dataclasses import dataclass, replace

from ...hydraulics.sprinklers.layouts import DesignCriteria


@dataclass(frozen=True)
class HazardClass:
    """What a sprinkler system of one hazard class demands of its water supply.

    Attributes
    ----------
    minutes
        How long the supply must last.
    demands
        The pre-calculated points of a wet system, in l/min and bar before any lift.
    when_dry
        The class whose demands apply to a dry system.
    adds_area_flow
        Whether the municipal allowance is the area's whole fire flow, and not a share of the sprinkler flow.
    """

    minutes: int
    demands: tuple[tuple[float, float], ...] = ()
    when_dry: str | None = None
    adds_area_flow: bool = False


HAZARD_CLASSES = {
    "LH": HazardClass(30, ((225, 2.2),), "OH1"),
    "OH1": HazardClass(60, ((375, 1.0), (540, 0.7)), "OH2"),
    "OH2": HazardClass(60, ((725, 1.4), (1000, 1.0)), "OH3"),
    "OH3": HazardClass(60, ((1100, 1.7), (1350, 1.4)), "OH4"),
    "OH4": HazardClass(60, ((1800, 2.0), (2100, 1.5))),
    # VA SYD states no allowance for high hazard, and no duration is known for homes: both are assumed.
    **{name: HazardClass(90, adds_area_flow=True) for name in ("HHP1", "HHP2", "HHP3")},
    "residential": HazardClass(30, adds_area_flow=True),
}
#: For an application that names no class.
DEFAULT_HAZARD_CLASS = HazardClass(60)

# The greatest spacings, and the dry areas of high hazard, are assumed.
_OH = DesignCriteria(5, 72, 12, 4.0, 0.35, 80)
_HH = DesignCriteria(7.5, 260, 9, 3.7, 0.50, 80)
#: Each class's design when wet, and its area in m² when dry.
SPRINKLER_DESIGNS = {
    "LH": (DesignCriteria(2.25, 84, 21, 4.6, 0.70, 57), None),
    "OH1": (_OH, 90),
    "OH2": (replace(_OH, area_m2=144), 180),
    "OH3": (replace(_OH, area_m2=216), 270),
    "OH4": (replace(_OH, area_m2=360), None),
    "HHP1": (_HH, 325),
    "HHP2": (replace(_HH, density=10), 325),
    "HHP3": (replace(_HH, density=12.5, k=115), 325),
}
