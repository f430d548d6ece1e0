"""The places that statements are asked for, and the hydrants and tested points that are snapped with them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....hydraulics.epanet.project import Floats
from ....layers.capacity_tests.reading import CapacityTest
from ....layers.crs import reproject_xy
from ....layers.hydrants import Hydrant, LateralSpec
from ....layers.registers.register import Register
from ...common.analysis.snapping import nearest_hydrants
from ...common.inputs import StudyInputs

#: A file's tests, and the register that they were read from.
FlowTests = tuple[Sequence[CapacityTest], Register]

_AT_THE_MAIN = LateralSpec(0.0, None, 0.0)


@dataclass(frozen=True, eq=False)
class Place:
    """A place in the model's coordinates, or at a junction, with what is needed there."""

    xy: Floats
    node: str = ""
    ground_m: float | None = None
    needed_lps: float | None = None
    needed_m: float | None = None
    #: What a flow test may call it.
    names: tuple[str, ...] = ()
    #: Why its row cannot be used, as the reader worded it.
    problem: str | None = None


@dataclass(frozen=True, eq=False)
class StatementPoints:
    """The real hydrants, the requested places and the tested points, in one list.

    ``inputs`` holds that list in place of its hydrants, so that all are snapped alike. ``hydrants`` and
    ``places`` are indices in it.
    """

    inputs: StudyInputs
    hydrants: range
    places: range


def gather_points(inputs: StudyInputs, places: Sequence[Place], tests: FlowTests | None) -> StatementPoints:
    """List the real hydrants, then the places, and then the other points at which a flow test was made."""
    layout, register = inputs.scenario.layout, inputs.hydrants
    node_index = layout.network.node_index
    items, xy = list[Hydrant](), list[Floats]()

    def add(item: Hydrant, position: Floats) -> None:
        node = node_index.get(item.node) if np.isnan(position).any() else None
        items.append(item)
        xy.append(position if node is None else layout.geometry.node_xy[node])

    def as_inputs() -> StudyInputs:
        return replace(inputs, hydrants=replace(register, items=items, xy=np.reshape(xy, (-1, 2))))

    for hydrant, position in zip(register.items, register.xy, strict=True) if register.are_real else ():
        add(replace(hydrant, area_type=""), position)  # a statement judges no hydrant against an area
    count = len(items)
    for place in places:
        add(replace(_on_main("", place.node), ground_m=place.ground_m, problem=place.problem), place.xy)
    known = {hydrant.id for hydrant in items[:count]}
    for test in tests[0] if tests else ():
        names = [test.circumstances[key] for key in ("hydrant_id", "node_id")]
        if test.point is None:
            names.append(test.circumstances["site"])
        names = [name for name in names if name] or ([test.id] if test.point is None else [])
        if known.intersection(names):
            continue
        if node := next((name for name in names if name in node_index), None):
            known.add(node)
            add(_on_main(node, node), np.full(2, np.nan))
        elif tests and test.point is not None:
            position = reproject_xy(np.array(test.point.coords)[:, :2], tests[1].crs, layout.crs)[0]
            if not (nearest_hydrants(as_inputs(), position)[1] <= inputs.options.snap_tolerance_m).any():
                add(_on_main("", ""), position)
    return StatementPoints(as_inputs(), range(count), range(count, count + len(places)))


def _on_main(name: str, node: str) -> Hydrant:
    return Hydrant(name, node=node, lateral=_AT_THE_MAIN, may_name_junction=False)
