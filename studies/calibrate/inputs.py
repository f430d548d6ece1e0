"""Look up where each capacity test was made."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError, input_error
from ...hydraulics.epanet.project import Floats
from ...layers.alignment import align_to_network
from ...layers.capacity_tests.reading import CapacityTest
from ...layers.crs import coordinates_of
from ...layers.hydrants import Hydrant, HydrantSet, hydrants_at_nodes
from ...layers.registers.register import Register
from ..common.choosing import choose_hydrants
from ..common.inputs import StudyInputs


def locate_tests(
    inputs: StudyInputs, tests: Sequence[CapacityTest], register: Register
) -> tuple[HydrantSet, Sequence[str]]:
    """Find a hydrant to stand for each test. Returns them, and notes on the tests' coordinates."""
    xy = coordinates_of(np.array([test.point for test in tests], object))
    layout, tolerance_m = inputs.scenario.layout, inputs.options.snap_tolerance_m
    aligned = align_to_network(xy, register.crs, register.origin.name, layout, tolerance_m)
    located = [_locate(inputs, test, point) for test, point in zip(tests, aligned.xy, strict=True)]
    hydrants, positions = zip(*located, strict=True)
    return replace(inputs.hydrants, items=list(hydrants), xy=np.array(positions)), aligned.notes


def _locate(inputs: StudyInputs, test: CapacityTest, xy: Floats) -> tuple[Hydrant, Floats]:
    """Locate a test by its node, else its hydrant in the register, else its coordinates, else its site's name.

    A test that cannot be located gets a hydrant with a problem, so that the other tests can still be used.
    """
    try:
        if node_id := test.circumstances["node_id"]:
            chosen = hydrants_at_nodes(inputs.scenario.layout, [node_id])
        elif not np.isnan(xy).any() and not (test.circumstances["hydrant_id"] and inputs.hydrants.origin):
            return Hydrant(test.id), xy
        elif name := test.circumstances["hydrant_id"] or test.circumstances["site"]:
            chosen = choose_hydrants(inputs, [name], None)
        else:
            raise input_error("The test has no place. Give it a node_id, a hydrant_id or coordinates.")
    except InputError as error:
        return Hydrant(test.id, problem=str(error)), np.full(2, np.nan)
    return chosen.items[0], chosen.xy[0]
