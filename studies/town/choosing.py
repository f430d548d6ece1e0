"""The hydrants, junctions and points that a user names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...catalogue import DRAW
from ...errors import InputError
from ...hydraulics.epanet.project import Floats, Indices
from ...hydraulics.limits import Outlet
from ...language import tr
from ...layers.crs import parse_crs, reproject_xy
from ...layers.hydrants import Hydrant, Hydrants, hydrants_at_nodes
from .survey import SnappedNetwork
from .town import StudyInputs

_POINT = re.compile(r"(-?\d+(?:\.\d+)?) *, *(-?\d+(?:\.\d+)?)")


def in_the_model(town: StudyInputs, xy: Floats, crs: Any) -> Floats:
    """Points in ``crs``, or in the model's own coordinates if that is None, as the latter."""
    return reproject_xy(
        xy, None if crs is None else parse_crs(crs, DRAW["xy_crs"].in_errors), town.case.layout.crs
    )


def nearest(town: StudyInputs, xy: Floats) -> tuple[Indices, Floats]:
    """The town's hydrants that have a position, nearest to a point first, and their distances in m."""
    projection = town.case.layout.projection
    distances = np.hypot(*(projection.xy(town.hydrants.xy) - projection.xy(xy[None])).T)
    order = np.argsort(distances, kind="stable")[: int(np.isfinite(distances).sum())]
    return order, distances[order]


def choose(town: StudyInputs, names: Sequence[str], xy_crs: Any) -> Hydrants:
    """Each name is a hydrant's id, or else a junction's, or else X,Y: the hydrant nearby, or the main."""
    everyone = town.hydrants

    def one(name: str) -> tuple[Hydrant, Floats]:
        rows = [place for place, hydrant in enumerate(everyone.items) if hydrant.id == name]
        if len(rows) > 1:
            raise InputError(
                tr("Several hydrants are called “{name}”. Give its position as X,Y instead.", name=name)
            )
        if rows:
            return everyone.items[rows[0]], everyone.xy[rows[0]]
        if name not in town.case.model.network.node_index and (point := _POINT.fullmatch(name)):
            xy = in_the_model(town, np.array([point.groups()], dtype=float), xy_crs)[0]
            order, distances = nearest(town, xy)
            if len(order) and distances[0] <= town.settings.snap_tolerance_m:
                return everyone.items[order[0]], everyone.xy[order[0]]
            return Hydrant(name), xy
        if everyone.origin and name not in town.case.model.network.node_index:
            raise InputError(
                tr(
                    "“{name}” is no hydrant in {file} and no junction of the model. Check the id.",
                    name=name,
                    file=everyone.origin.name,
                )
            )
        junction = hydrants_at_nodes(town.case.layout, [name])
        return junction.items[0], junction.xy[0]

    found = [one(name) for name in names]
    return replace(everyone, items=[hydrant for hydrant, _ in found], xy=np.array([xy for _, xy in found]))


def outlets_of(survey: SnappedNetwork) -> list[Outlet]:
    """Of sites that the user chose, and so of which none may be missing."""
    for site in survey.sites:
        if site.outlet is None:
            raise InputError(f"{site.hydrant.id}: {site.problem}")
    return [site.outlet for site in survey.sites if site.outlet]
