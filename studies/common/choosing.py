"""Look up the hydrants, junctions and points that a user names."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...catalogue.parameters import XY_CRS
from ...errors import InputError, input_error
from ...hydraulics.epanet.project import Floats
from ...hydraulics.limits import Outlet
from ...layers.crs import parse_crs, reproject_xy
from ...layers.hydrants import Hydrant, HydrantSet, hydrants_at_nodes
from .analysis.snapping import SnappedNetwork, nearest_hydrants, snap_hydrants
from .inputs import StudyInputs
from .output.sites import describe_problem

_POINT = re.compile(r"(-?\d+(?:\.\d+)?) *, *(-?\d+(?:\.\d+)?)")


def to_model_coordinates(inputs: StudyInputs, xy: Floats, crs: Any) -> Floats:
    """Transform points from ``crs`` to the model's coordinates. With no ``crs`` they are in those already."""
    source_crs = None if crs is None else parse_crs(crs, XY_CRS.in_errors)
    return reproject_xy(xy, source_crs, inputs.scenario.layout.crs)


def choose_hydrants(inputs: StudyInputs, names: Sequence[str], xy_crs: Any) -> HydrantSet:
    """Find the hydrant that each name stands for.

    A name is a hydrant's id, or else a junction's, or else X,Y: the hydrant nearby, or a point on the main.
    """
    register, node_index = inputs.hydrants, inputs.scenario.model.network.node_index

    def look_up(name: str) -> tuple[Hydrant, Floats]:
        rows = [index for index, hydrant in enumerate(register.items) if hydrant.id == name]
        if len(rows) > 1:
            raise input_error(
                "Several hydrants are called “{name}”. Give its position as X,Y instead.", name=name
            )
        if rows:
            return register.items[rows[0]], register.xy[rows[0]]
        if name not in node_index and (point := _POINT.fullmatch(name)):
            xy = to_model_coordinates(inputs, np.array([point.groups()], dtype=float), xy_crs)[0]
            order, distances = nearest_hydrants(inputs, xy)
            if len(order) and distances[0] <= inputs.options.snap_tolerance_m:
                return register.items[order[0]], register.xy[order[0]]
            return Hydrant(name), xy
        if register.origin and name not in node_index:
            raise input_error(
                "“{name}” is no hydrant in {file} and no junction of the model. Check the id.",
                name=name,
                file=register.origin.name,
            )
        junction = hydrants_at_nodes(inputs.scenario.layout, [name])
        return junction.items[0], junction.xy[0]

    chosen = [look_up(name) for name in names]
    return replace(register, items=[hydrant for hydrant, _ in chosen], xy=np.array([xy for _, xy in chosen]))


def snap_with_register(inputs: StudyInputs, chosen: HydrantSet) -> tuple[SnappedNetwork, list[int]]:
    """Snap the whole register and any other chosen places. Returns the network, and the index of each chosen.

    The network is then the review's, whichever of its hydrants are chosen, and so is its design state.
    """
    items, xy, indices = list(inputs.hydrants.items), list(inputs.hydrants.xy), []
    for hydrant, position in zip(chosen.items, chosen.xy, strict=True):
        rows = (row for row, item in enumerate(items) if item == hydrant)
        row = next((row for row in rows if np.array_equal(xy[row], position, equal_nan=True)), len(items))
        if row == len(items):
            items.append(hydrant)
            xy.append(position)
        indices.append(row)
    return snap_hydrants(inputs, replace(chosen, items=items, xy=np.array(xy))), indices


def required_outlets(snapped: SnappedNetwork) -> list[Outlet]:
    """Return the outlet of every site, or raise an error for the first that has none. The user chose them all."""
    for site in snapped.sites:
        if site.outlet is None:
            raise InputError(f"{site.hydrant.id}: {describe_problem(site, snapped.scenario.standard)}")
    return [site.outlet for site in snapped.sites if site.outlet]
