"""What a calibration found and assumed, in sentences."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...hydraulics.field.fitting import DROP_ERROR, GAUGE_ERROR_M
from ...language import N_, listing, number, tr
from ...units import format_time
from .tables import STATIC_DOUBT_M, Fitted


def summary(fitted: Fitted) -> Iterator[str]:
    show = fitted.town.case.standard.pressure
    errors = fitted.errors()
    groups = fitted.group_table
    yield tr(
        "{model} fitted to {count} of {total} tests",
        model=fitted.town.case.model.origin.name,
        count=len(fitted.replayed),
        total=len(fitted.entries),
    )
    if fitted.suspects["clear"].any():
        yield f"{tr('Suspected of being shut')}: {', '.join(fitted.suspects['link_id'][:3])}."
    if errors["left_out_m"] is not None and errors["original_m"] is not None:
        yield tr(
            "The error on tests left out of the fit is {after}, against {before} with the original model.",
            after=show(errors["left_out_m"]),
            before=show(errors["original_m"]),
        )
    for row in groups[groups["determined"]].to_dict("records"):
        yield tr(
            "{group}: roughness from {before} to {after}.",
            group=row["group"],
            before=number(row["original_roughness"], 3),
            after=number(row["roughness"], 3),
        )
    if not groups["determined"].all():
        yield tr(
            "The tests cannot determine: {groups}.",
            groups=listing(list(groups["group"][~groups["determined"]])),
        )


def warnings(fitted: Fitted) -> Iterator[str]:
    tests = fitted.tests
    groups = fitted.group_table
    errors = fitted.errors()
    suspects = fitted.suspects
    if len(suspects) and not suspects["clear"][0]:
        yield tr(
            "A shut valve would explain the tests somewhat better, but so might chance. The likeliest are {links}.",
            links=", ".join(suspects["link_id"][:3]),
        )
    elif len(suspects):
        yield tr(
            "A shut valve explains the tests better than roughness does. Look first at {links}. The fit takes "
            "the first as shut, but the new model has it open and is too optimistic until it is.",
            links=", ".join(suspects["link_id"][:3]),
        )
    if not fitted.calibrated.settled:
        yield tr("The fit did not settle, perhaps because a pump or valve switches. Do not rely on it.")
    if errors["left_out_m"] is None or errors["left_out_m"] > 0.9 * (errors["original_m"] or 0):
        yield tr(
            "The fit predicts left-out tests little or no better than the original model. Do not rely on it."
        )
    smoother = np.log(groups["factor"]) * fitted.groups.rougher < -0.1 * fitted.groups.spread
    for text, names in (
        (
            N_("Not replayed, for the reasons in the table: {names}."),
            tests["test_id"][tests["status"] == "not_assessed"],
        ),
        (
            N_("The fitted model does not match: {names}."),
            tests["test_id"][tests["status"] == "disagrees"],
        ),
        (
            N_(
                "The static pressure is over 5 m from the model's. Check the place and the gauge's level: {names}."
            ),
            tests["test_id"][tests["static_error_m"].abs() > STATIC_DOUBT_M],
        ),
        (
            N_("The roughness reached its bound, so a bore or a valve may be wrong instead: {names}."),
            groups["group"][groups["at_bound"]],
        ),
        (
            N_("Made smoother than before, which raises the fire flows: {names}."),
            groups["group"][smoother],
        ),
    ):
        if len(names):
            yield tr(text, names=listing(list(names)))


def assumptions(fitted: Fitted) -> Iterator[str]:
    replayed = fitted.replayed
    yield tr(
        "Only the drop from the static pressure is fitted. A reading is taken to be good to {error} "
        "plus {share} % of the drop.",
        error=f"{number(GAUGE_ERROR_M)} {tr('m')}",
        share=number(100 * DROP_ERROR),
    )
    if any(not entry.test.about["gauge"] for entry, *_ in replayed):
        yield tr(
            "Without a column gauge, a one-row test is taken as measured on the main, and any other behind a service."
        )
    if untimed := [entry.test.id for entry, *_ in replayed if not entry.test.about["time"]]:
        time = format_time(fitted.survey.state.moment.time_s)
        yield tr(
            "Replayed at {time} from the model's start, for want of a time: {names}.",
            time=time,
            names=listing(untimed),
        )
    if unshut := [
        entry.test.id for entry, trial, _ in replayed if entry.test.about["valve_case"] and not trial.closed
    ]:
        yield tr(
            "Replayed with all valves as in the model, since the column closed names none: {names}.",
            names=listing(unshut),
        )
    uses = Counter(trial.service for _, trial, _ in replayed)
    if alone := [
        entry.test.id
        for entry, trial, _ in replayed
        if trial.service is not None and uses[trial.service] == 1
    ]:
        yield tr(
            "One test cannot tell a service's loss from rough mains or a shut valve, and when it is left out "
            "that loss is unknown: {names}.",
            names=listing(alone),
        )
    if len(fitted.services):
        yield tr(
            "The new model holds no service losses. They are in services.csv, and hold together with that model."
        )
