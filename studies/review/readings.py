"""One row for a hydrant whose input can be read in several ways. It passes only if every reading does."""

from __future__ import annotations

import math
from typing import Any

from ...language import tr
from ...standards.reasons import Reason
from ...standards.verdict import PASSING, Status
from ..town.sites import Site
from ..town.survey import SnappedNetwork

Row = dict[str, Any]

#: Another main whose flow is over this share of the nearest one's makes no difference.
_ALIKE_SHARE = 0.95


def severity_key(row: Row, flow: str) -> tuple[int, float, float]:
    """The worst comes first. Of hours that all reach the end of the search, that with the least pressure."""
    residual_m = row.get("residual_pressure_m", math.inf)
    return (
        list(Status).index(row["status"]),
        row.get(flow) or 0.0,
        -math.inf if math.isnan(residual_m) else residual_m,
    )


def row_for_each_hydrant(survey: SnappedNetwork, rows: list[Row], flow: str) -> list[Row]:
    """From a row for each of the survey's readings. ``flow`` is the column that tells which is the weakest."""
    return [
        _of_all_readings([(survey.readings[index], rows[index]) for index in readings], flow)
        for readings in survey.readings_of
    ]


def _of_all_readings(readings: list[tuple[Site, Row]], flow: str) -> Row:
    row = _of_all_mains([(site, row) for site, row in readings if not site.is_on_highest_ground], flow)
    for site, raised in readings:
        if site.is_on_highest_ground and row["status"] in PASSING:
            if raised["status"] not in PASSING:
                return _withheld(row, Reason.DOUBTFUL_GROUND, " ".join((site.ground_doubt, *site.caveats)))
            if raised["status"] == Status.MARGINAL:
                row = row | {"status": raised["status"], "reason": raised["reason"]}
    return row


def _of_all_mains(readings: list[tuple[Site, Row]], flow: str) -> Row:
    ranked = sorted(readings, key=lambda reading: severity_key(reading[1], flow))
    (weakest, worst), (strongest, best) = ranked[0], ranked[-1]
    if worst["status"] == best["status"] and (worst.get(flow) or 0) >= _ALIKE_SHARE * (best.get(flow) or 0):
        return readings[0][1]
    mains = {"weak": weakest.main, "strong": strongest.main}
    if best["status"] in PASSING and worst["status"] not in PASSING:
        said = tr(
            "It passes on main {strong} but not on {weak}, and they are about equally near. "
            "Move it onto its main, or name that in a column pipe_id. On {weak}:",
            **mains,
        )
        return _withheld(worst, Reason.AMBIGUOUS_MAIN, f"{said} {worst['message']}")
    said = tr("It is judged on main {weak}, although the stronger {strong} is about as near.", **mains)
    return worst | {"message": f"{worst['message']} {said}"}


def _withheld(row: Row, reason: Reason, message: str) -> Row:
    return row | {"status": Status.NOT_ASSESSED.value, "reason": reason.value, "message": message}
