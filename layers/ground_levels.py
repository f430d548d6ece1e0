"""The unit of a register's ground levels, metres or feet, told from the model's elevations."""

from dataclasses import replace

import numpy as np

from ..hydraulics.splitting import Tap
from ..language import tr
from ..units import FOOT_M
from .hydrants import HydrantSet
from .network_map import NetworkMap
from .placement import place_on_mains

_MAX_COMPARED = 200
#: Levels fit the model if at least half of them are within this of its elevations.
_FIT_M = 3.0
#: In a metric model a few high hydrants could fit by chance, and reading them as feet would overstate their pressure.
_MIN_ROWS_IF_METRIC = 5


def with_ground_in_metres(hydrants: HydrantSet, layout: NetworkMap, tolerance_m: float) -> HydrantSet:
    """Return the hydrants with their ground levels converted from feet, if that is what they were in.

    Only levels without a stated unit are converted, and only if they fit the model as feet and do so far
    better than as metres. A note then says so.
    """
    if not hydrants.ground_lacks_unit or hydrants.origin is None:
        return hydrants
    network = layout.network
    rows = [index for index, hydrant in enumerate(hydrants.items) if (hydrant.ground_m or 0) > 0]
    rows = rows[:: len(rows) // _MAX_COMPARED + 1]
    sample = [hydrants.items[index] for index in rows]
    placements = place_on_mains(sample, hydrants.xy[rows], layout, tolerance_m)
    pairs = []
    for hydrant, placement in zip(sample, placements, strict=True):
        if isinstance(placement.at, Tap):
            pairs.append((hydrant.ground_m, placement.at.between_ends(network, network.elevation_m)))
        elif placement.at is not None:
            pairs.append((hydrant.ground_m, network.elevation_m[placement.at]))
    if len(pairs) < (1 if network.length_unit_m == FOOT_M else _MIN_ROWS_IF_METRIC):
        return hydrants
    levels, modelled_m = np.array(pairs).T
    error_as_metres_m = np.median(np.abs(levels - modelled_m))
    error_as_feet_m = np.median(np.abs(levels * FOOT_M - modelled_m))
    if error_as_feet_m > min(_FIT_M, error_as_metres_m / 3):
        return hydrants
    items = [
        hydrant if hydrant.ground_m is None else replace(hydrant, ground_m=hydrant.ground_m * FOOT_M)
        for hydrant in hydrants.items
    ]
    note = tr(
        "The ground levels in {file} have no unit and fit the model in feet, so they were read as feet. "
        "End the heading with m or ft to say which.",
        file=hydrants.origin.name,
    )
    return replace(hydrants, items=items, notes=(*hydrants.notes, note))
