"""The division of a town into square map sheets, each with few enough hydrants to label them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ....hydraulics.epanet.project import Floats

#: A sheet with at most the first number of labels is never divided, and one with more than the second always.
_MIN_LABELS, _MAX_LABELS = 12, 130
#: Three labels in four must have this share of the sheet's width to the third nearest other one.
#: Two or three that stand close can have their labels on different sides.
_LABEL_SPACING = 0.07
#: A sheet that reaches no farther than this from its centre is not divided.
_MIN_HALF_WIDTH_M = 150.0


@dataclass(frozen=True, eq=False)
class SheetExtent:
    """A square in metres, with the indices of the hydrants in it."""

    centre: Floats
    half_width_m: float
    hydrants: np.ndarray


def divide_into_sheets(xy: Floats, is_labelled: np.ndarray) -> list[SheetExtent]:
    """Quarter the square round some points until each part has room for its labels.

    Points that are NaN are on no sheet, and a part without a label is left out. The sheets come in rows from the
    north.
    """
    placed = np.flatnonzero(np.isfinite(xy).all(axis=1))
    if not len(placed):
        return []

    def divide(sheet: SheetExtent) -> Iterator[SheetExtent]:
        if not len(labelled := sheet.hydrants[is_labelled[sheet.hydrants]]):
            return
        if sheet.half_width_m <= _MIN_HALF_WIDTH_M or _has_room(xy[labelled], 2 * sheet.half_width_m):
            yield sheet
            return
        sides = np.where(xy[sheet.hydrants] >= sheet.centre, 1, -1)
        for quarter in np.array(((-1, 1), (1, 1), (-1, -1), (1, -1))):
            inside = sheet.hydrants[(sides == quarter).all(axis=1)]
            yield from divide(
                SheetExtent(sheet.centre + quarter * sheet.half_width_m / 2, sheet.half_width_m / 2, inside)
            )

    low, high = xy[placed].min(axis=0), xy[placed].max(axis=0)
    whole = SheetExtent((low + high) / 2, max(float((high - low).max()) / 2, _MIN_HALF_WIDTH_M), placed)
    return sorted(
        divide(whole), key=lambda sheet: (-round(sheet.centre[1] + sheet.half_width_m), sheet.centre[0])
    )


def _has_room(label_xy: Floats, width_m: float) -> bool:
    if not _MIN_LABELS < len(label_xy) <= _MAX_LABELS:
        return len(label_xy) <= _MIN_LABELS
    to_third_nearest_m = KDTree(label_xy).query(label_xy, 4)[0][:, 3]
    return bool(np.quantile(to_third_nearest_m, 0.25) >= _LABEL_SPACING * width_m)
