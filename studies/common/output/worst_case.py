"""A hydrant's worst case as a row of results, with its message."""

from collections.abc import Callable

from ....language import N_, tr
from ....layers.required_flows import REQUIRED_COLUMNS
from ....standards.reasons import Reason
from ....units import format_time
from ..analysis.worst_case import Rating, Row, WorstCase
from .sites import describe_ground_doubt, describe_other_time, site_caveats
from .state_notes import describe_time


def worded_row(case: WorstCase[Rating], describe_rating: Callable[[Rating], str]) -> Row:
    """Return a hydrant's row with its ``message``, and with its ``worst_time`` if it has one."""
    row, sentences = dict(case.row), [describe_rating(case.rating)]
    if case.doubtful_site:
        sentences = [describe_ground_doubt(case.doubtful_site), *site_caveats(case.doubtful_site)]
    elif case.stronger_site:
        mains = {"weak": case.rating.site.main, "strong": case.stronger_site.main}
        if row["reason"] == Reason.AMBIGUOUS_MAIN:
            text = N_(
                "It passes on main {strong} but not on {weak}, and they are about equally near. "
                "Move it onto its main, or name that in a column pipe_id. On {weak}:"
            )
            sentences.insert(0, tr(text, **mains))
        else:
            text = N_("It is judged on main {weak}, although the stronger {strong} is about as near.")
            sentences.append(tr(text, **mains))
    if (time_s := case.worst_time_s) is not None:
        row["worst_time"] = format_time(time_s)
        time = describe_time(case.rating.snapped.network, time_s)
        sentences.append(tr("Its worst hour is {time}.", time=time))
        sentences += _lower_flow_at_another_hour(case)
    if case.other_time_s is not None:
        sentences.append(describe_other_time(case.other_time_s))
    return row | {"message": " ".join(sentences)}


def _lower_flow_at_another_hour(case: WorstCase[Rating]) -> list[str]:
    """Explain a flow in the row that is under the one in the message, which is that of the deciding hour."""
    unit = case.rating.snapped.scenario.standard.flow
    for column in REQUIRED_COLUMNS:
        least_lps, own_lps = case.row.get(column), case.rating.row.get(column)
        if least_lps is not None and own_lps is not None and least_lps < own_lps:
            flow = unit.against(least_lps, case.row["required_flow_lps"])
            return [tr("At another hour it gives as little as {flow}.", flow=flow)]
    return []
