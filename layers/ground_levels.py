"""Tell from the model whether a register's ground levels are in metres or in feet."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..hydraulics.splitting import Tap
from ..language import tr
from ..units import FOOT_M
from .hydrants import Hydrants
from .network_map import NetworkMap
from .placement import place_on_mains

_MOST_COMPARED = 200
#: Levels fit the model where half of them are at least this near to it.
_FIT_M = 3.0
#: In a metric model a few high hydrants could fit by chance, and feet would flatter them.
_LEAST_ROWS_IF_METRIC = 5


def with_ground_in_metres(hydrants: Hydrants, layout: NetworkMap, tolerance_m: float) -> Hydrants:
    """Convert ground levels without a unit, if they fit the model as feet and far better than as metres."""
    if not hydrants.has_bare_ground or hydrants.origin is None:
        return hydrants
    network = layout.network
    rows = [index for index, hydrant in enumerate(hydrants.items) if (hydrant.ground_m or 0) > 0]
    rows = rows[:: len(rows) // _MOST_COMPARED + 1]
    sample = [hydrants.items[index] for index in rows]
    pairs = [
        (
            hydrant.ground_m,
            at.between_ends(network, network.elevation_m) if isinstance(at, Tap) else network.elevation_m[at],
        )
        for hydrant, place in zip(
            sample, place_on_mains(sample, hydrants.xy[rows], layout, tolerance_m), strict=True
        )
        if (at := place.at) is not None
    ]
    if len(pairs) < (1 if network.length_unit_m == FOOT_M else _LEAST_ROWS_IF_METRIC):
        return hydrants
    given, modelled_m = np.array(pairs).T
    as_metres_m, as_feet_m = (np.median(np.abs(given * size - modelled_m)) for size in (1.0, FOOT_M))
    if as_feet_m > min(_FIT_M, as_metres_m / 3):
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
