"""The ``calibrate`` study."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

import numpy as np

from ...catalogue.profiles import DEFAULT_STANDARD
from ...errors import InputError
from ...hydraulics.field.calibration import calibrate_groups
from ...hydraulics.field.roughness import RoughnessGroups
from ...language import tr
from ...layers.capacity_tests.columns import TableOptions
from ...layers.capacity_tests.reading import read_tests
from ...layers.pipe_groups import group_pipes
from ...layers.registers.reader import Source
from ..case import Arguments
from ..common.argument_types import Quantity
from ..common.inputs import read_town
from ..common.option_groups import SNAP_TOLERANCE_M
from ..common.scenario import Scenario
from ..result import run_study
from .entries import enter
from .result import CalibrationResult, assemble
from .tables import Fitted

if TYPE_CHECKING:
    from ..common.argument_types import NetworkSource


def calibrate(
    network: NetworkSource,
    tests: Source,
    *,
    group_by: str | None = None,
    pipes: Source | None = None,
    hydrants: Source | None = None,
    standard: str | os.PathLike[str] = DEFAULT_STANDARD,
    crs: Any = None,
    time: str | float = "peak",
    demand_factor: Quantity = 1.0,
    encoding: str | None = None,
    ignore_unsupported: bool = False,
    tests_layer: str | None = None,
    tests_crs: Any = None,
    flow_field: str | None = None,
    pressure_field: str | None = None,
    static_field: str | None = None,
    residual_field: str | None = None,
    date_field: str | None = None,
    hydrant_field: str | None = None,
    flow_unit: str | None = None,
    pressure_unit: str | None = None,
    id_field: str | None = None,
    node_field: str | None = None,
    ground_field: str | None = None,
    hydrants_layer: str | None = None,
    hydrants_crs: Any = None,
    snap_tolerance: Quantity = SNAP_TOLERANCE_M,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> CalibrationResult:
    """Replay capacity tests in a model, and fit its roughness and each service's loss to them.

    ``group_by`` is ``tag``, ``material``, ``age`` or ``size``, or several parted by commas. ``pipes`` is
    a table with the material and the year. ``time`` is for tests that state none. The other
    arguments are those of :func:`review`.
    """
    return run_study(CalibrationResult, _calibrate, locals())


def _calibrate(case: Scenario, given: Arguments) -> CalibrationResult:
    town = read_town(case, given)
    tests, register = read_tests(
        given["tests"],
        TableOptions.from_arguments(given),
        layer=given["tests_layer"],
        crs=given["tests_crs"],
        encoding=case.encoding,
    )
    grouping = group_pipes(case.layout, given["group_by"], given["pipes"], case.encoding)
    survey, entries, notes = enter(town, tests, register)
    network = survey.network
    members: dict[str, list[int]] = {name: [] for name in sorted(set(grouping.names.values()))}
    for link in np.flatnonzero(network.is_pipe).tolist():
        members[grouping.names[network.link_ids[link]]].append(link)
    groups = RoughnessGroups(network, [np.array(links) for links in members.values()])
    trials = [entry.trial for entry in entries if entry.trial]
    calibrated = None
    if trials and not survey.notes.doubt:
        calibrated = survey.model.run(
            case.workers, calibrate_groups, groups, trials, case.demand_factor, effort=len(trials)
        )
    if calibrated is None:
        reason = survey.notes.doubt or entries[0].problem or tr("It is cut off, or EPANET does not converge.")
        raise InputError(
            tr(
                "No test in {file} can be replayed. {test}: {reason}",
                file=register.origin.name,
                test=tests[0].id,
                reason=reason,
            )
        )
    fitted = Fitted(town, survey, entries, list(members), groups, calibrated)
    return assemble(fitted, register, grouping, [*register.notes, *notes, *grouping.notes])
