"""What a calibration found and assumed, and why a test was not replayed, in sentences."""

from collections import Counter
from collections.abc import Iterator

from ....errors import InputError, input_error
from ....hydraulics.field.fitting import DROP_ERROR, GAUGE_ERROR_M
from ....language import N_, listing, ntr, number, tr
from ....standards.standard import Standard
from ....units import format_time
from ...common.analysis.snapping import SnappedNetwork
from ...common.output.sites import describe_problem
from ...common.output.state_notes import StateNotes
from ...common.scenario import Scenario
from ...flowtest.output.wording import FAULTS
from ..analysis import CalibrationAnalysis, ReplayedTest
from ..analysis.cases import PlacedTest, ReplayObstacle, blocking_faults

_OBSTACLES = {
    ReplayObstacle.PUMP_RUNNING: N_("A pump ran during the test, and the model does not have it."),
    ReplayObstacle.UNKNOWN_GAUGE: N_("The gauge “{value}” is not known. Write main or service."),
    ReplayObstacle.INVALID_TIME: N_("“{value}” is not a time of day. Write it as 14:30."),
    ReplayObstacle.UNKNOWN_LINK: N_("{file} has no link “{name}” to shut. Check the id."),
    ReplayObstacle.ON_SHUT_PIPE: N_(
        "The test lies on {pipe}, which is shut, and on which side is not known. Give a node_id."
    ),
    ReplayObstacle.CUT_OFF: N_("With these valves shut the model gives it no water. Check them."),
    ReplayObstacle.NOT_CONVERGED: N_("EPANET does not converge at one of its flows."),
}


def messages(calibration: CalibrationAnalysis) -> list[str]:
    """Write each test's message: how it compares with the model, or why it was not replayed."""
    scenario = calibration.snapped.scenario
    return [
        _describe_replay(replay, scenario.standard) if replay else _describe_obstacle(placed, scenario)
        for placed, replay in zip(calibration.placed, calibration.replays, strict=True)
    ]


def nothing_replayed_error(snapped: SnappedNetwork, first: PlacedTest, file: str) -> InputError:
    """Make the error for a table in which no test can be replayed, with the first test as an example."""
    reason = StateNotes(snapped).doubt or _describe_obstacle(first, snapped.scenario)
    return input_error(
        "No test in {file} can be replayed. {test}: {reason}", file=file, test=first.test.id, reason=reason
    )


def summary(calibration: CalibrationAnalysis) -> Iterator[str]:
    """Sum up a calibration: the tests used, any shut valve, the errors, and each group's roughness."""
    scenario, errors, groups = calibration.snapped.scenario, calibration.errors, calibration.group_table
    yield ntr(
        "{model} fitted to {used} of {count} test",
        "{model} fitted to {used} of {count} tests",
        len(calibration.placed),
        model=scenario.model.origin.name,
        used=len(calibration.replayed),
    )
    if calibration.suspects["clear"].any():
        yield f"{tr('Suspected of being shut')}: {', '.join(calibration.suspects['link_id'][:3])}."
    if errors["left_out_m"] is not None and errors["original_m"] is not None:
        yield tr(
            "The error on tests left out of the fit is {after}, against {before} with the original model.",
            after=scenario.standard.pressure(errors["left_out_m"]),
            before=scenario.standard.pressure(errors["original_m"]),
        )
    for row in groups[groups["determined"]].to_dict("records"):
        group, before, after = row["group"], number(row["original_roughness"], 3), number(row["roughness"], 3)
        yield tr("{group}: roughness from {before} to {after}.", group=group, before=before, after=after)
    if undetermined := list(groups["group"][~groups["determined"]]):
        yield tr("The tests cannot determine: {groups}.", groups=listing(undetermined))


def warnings(calibration: CalibrationAnalysis) -> Iterator[str]:
    """Say what makes the fit doubtful, and name the tests and groups that need a look."""
    tests, groups, suspects = calibration.tests, calibration.group_table, calibration.suspects
    likeliest = ", ".join(suspects["link_id"][:3])
    if len(suspects) and not suspects["clear"][0]:
        yield tr(
            "A shut valve would explain the tests somewhat better, but so might chance. The likeliest are {links}.",
            links=likeliest,
        )
    elif len(suspects):
        yield tr(
            "A shut valve explains the tests better than roughness does. Look first at {links}. The fit takes "
            "the first as shut, but the new model has it open and is too optimistic until it is.",
            links=likeliest,
        )
    if not calibration.fit.converged:
        yield tr("The fit did not settle, perhaps because a pump or valve switches. Do not rely on it.")
    if calibration.is_no_better:
        yield tr(
            "The fit predicts left-out tests little or no better than the original model. Do not rely on it."
        )
    if names := list(tests["test_id"][tests["status"] == "not_assessed"]):
        yield tr("Not replayed, for the reasons in the table: {names}.", names=listing(names))
    if names := list(tests["test_id"][tests["status"] == "disagrees"]):
        yield tr("The fitted model does not match: {names}.", names=listing(names))
    if names := list(calibration.static_mismatches):
        yield tr(
            "The static pressure is over 5 m from the model's. Check the place and the gauge's level: {names}.",
            names=listing(names),
        )
    if names := list(groups["group"][groups["at_bound"]]):
        text = N_("The roughness reached its bound, so a bore or a valve may be wrong instead: {names}.")
        yield tr(text, names=listing(names))
    if names := list(calibration.smoother_groups):
        yield tr("Made smoother than before, which raises the fire flows: {names}.", names=listing(names))


def assumptions(calibration: CalibrationAnalysis) -> Iterator[str]:
    """Say what was assumed about the readings, and about the tests that leave something out."""
    replayed = [(replay.placed.test, replay.case) for replay in calibration.replayed]
    yield tr(
        "Only the drop from the static pressure is fitted. A reading is taken to be good to {error} "
        "plus {share} % of the drop.",
        error=f"{number(GAUGE_ERROR_M)} {tr('m')}",
        share=number(100 * DROP_ERROR),
    )
    if any(not test.circumstances["gauge"] for test, _ in replayed):
        yield tr(
            "Without a column gauge, a one-row test is taken as measured on the main, and any other behind a service."
        )
    if untimed := [test.id for test, _ in replayed if not test.circumstances["time"]]:
        text = N_("Replayed at {time} from the model's start, for want of a time: {names}.")
        yield tr(text, time=format_time(calibration.snapped.state.snapshot.time_s), names=listing(untimed))
    if unshut := [test.id for test, case in replayed if test.circumstances["valve_case"] and not case.closed]:
        text = N_("Replayed with all valves as in the model, since the column closed names none: {names}.")
        yield tr(text, names=listing(unshut))
    uses = Counter(case.service for _, case in replayed)
    if alone := [test.id for test, case in replayed if case.service is not None and uses[case.service] == 1]:
        yield tr(
            "One test cannot tell a service's loss from rough mains or a shut valve, and when it is left out "
            "that loss is unknown: {names}.",
            names=listing(alone),
        )
    if len(calibration.services):
        yield tr(
            "The new model holds no service losses. They are in services.csv, and hold together with that model."
        )


def _describe_replay(replay: ReplayedTest, standard: Standard) -> str:
    return tr(
        "At {flow} the pressure fell by {measured}, against {original} in the original model. "
        "The fit has {mains} in the mains and {service} in the service.",
        flow=standard.flow(replay.case.flows_lps[-1]),
        measured=standard.pressure(replay.measured_m[-1]),
        original=standard.pressure(replay.drops.before_m[-1]),
        mains=standard.pressure(replay.drops.mains_m[-1]),
        service=standard.pressure(replay.drops.service_m[-1]),
    )


def _describe_obstacle(placed: PlacedTest, scenario: Scenario) -> str:
    """Say why a test was not replayed. It has no obstacle of its own only if the whole fit failed."""
    if placed.obstacle is None:
        return tr("It is cut off, or EPANET does not converge.")
    if placed.obstacle is ReplayObstacle.BAD_READINGS:
        return " ".join(placed.test.problems or [tr(FAULTS[fault]) for fault in blocking_faults(placed.test)])
    if placed.obstacle is ReplayObstacle.SITE_PROBLEM:
        return describe_problem(placed.site, scenario.standard)
    text = placed.faulty_text
    return tr(_OBSTACLES[placed.obstacle], value=text, name=text, pipe=text, file=scenario.model.origin.name)
