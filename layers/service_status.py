"""The service status of hydrants, read from whichever columns of a register speak of it."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from ..language import listing, tr
from ..standards.reasons import Reason
from .registers.columns import Column, normalise_heading
from .registers.register import Register

_IN_SERVICE = Column(
    "in_service i_drift i_bruk in_use is_active active active_flag drift aktiv operable operational enabled"
)
_OUT_OF_SERVICE = Column(
    "out_of_service out_of_order retired oos ur_drift ur_funktion inactive avstängd slopad abandoned"
)
_STATUS = Column(
    "driftstatus service_status operational_status lifecycle_status hydrant_status status tillstånd driftläge"
)
SERVICE_COLUMNS = (_IN_SERVICE, _OUT_OF_SERVICE, _STATUS)
#: Any heading that holds one of these is a status, unless it is the date of one.
_STATUS_HEADING = re.compile(r"status|lifecycle|(?:service|operating|operational)state")
_DATE_HEADING = re.compile(r"(?<!up)date|datum|updated|andrad")
#: The date on which a hydrant was taken out of service.
_END_DATE = Column(
    "retired_date retire_date date_retired abandoned_date date_abandoned removed_date slopad_datum"
)
#: Free text, which counts only where it says that the hydrant does not work.
_REMARKS = Column(
    "condition state skick funktion remark remarks comment comments note notes anmärkning kommentar notering"
)


def _words(text: str) -> set[str]:
    """Split a list of words at its commas, and normalise each."""
    return {normalise_heading(word) for word in text.split(",")}


YES = _words("1, true, t, yes, y, x, ja, j, sant")
NO = _words("0, false, f, no, n, nej, falskt")
_WORKING = _words(
    "in service, in use, in operation, active, ok, operational, operable, working, existing, "
    "i drift, drift, aktiv, i bruk, befintlig, fungerar, fungerande, i funktion"
)
_NOT_WORKING = re.compile(
    r"\b(out[ -]of[ -](service|order|use)|(not|non)[ -]?(in service|in use|operational|operable|working)|oos"
    r"|inactive|inoperable|inoperative|abandoned|retired|decommissioned|bagged|no water"
    r"|ur (drift|funktion|bruk)|(ej|inte) i (drift|bruk)|fungerar (ej|inte)|inget vatten"
    r"|inaktiv|avstängd|slopad|nedlagd)\b"
    # These also describe a cap or a sign, so they count only by themselves.
    r"|^(removed|broken|closed|defective|planned|proposed|stängd|borttagen|riven|trasig|defekt|planerad|projekterad)$",
    re.IGNORECASE,
)
_MAX_LISTED = 12


@dataclass(frozen=True)
class ServiceStatus:
    """What a register's row says of whether its hydrant is in service.

    A hydrant with a ``problem`` is not assessed, and ``reason`` is then the code.
    """

    problem: str | None = None
    reason: Reason = Reason.OUT_OF_SERVICE
    caveats: tuple[str, ...] = ()


def read_service_status(
    register: Register, in_service: Collection[str] = ()
) -> tuple[list[ServiceStatus], dict[str, dict[str, int]]]:
    """Read each row's service status from every status column.

    Also return the values in those columns with their counts, by heading. ``in_service`` holds further values
    that the user says mean in service.
    """
    user_values = {normalise_heading(value) for value in in_service}
    working = _WORKING | user_values
    statuses = [ServiceStatus()] * len(register.rows)
    value_counts = {}
    for heading, cells in register.cells.items():
        is_remark = _REMARKS.rank(heading) is not None
        flags = _flag_values(heading, cells)
        if not any(cells) or not (flags or is_remark or _is_status(heading)):
            continue
        if not is_remark:
            value_counts[heading] = dict(Counter(filter(None, cells)).most_common())
        good, bad = flags or (set(), set())
        # Under a heading such as out_of_service, a word like active can be read both ways.
        is_negative, good = good is NO, good | (user_values if good is NO else working)
        for index, text in enumerate(cells):
            cell, value = {"column": heading, "value": text}, normalise_heading(text)
            if value in bad or (value not in working and _NOT_WORKING.search(text)):
                statuses[index] = ServiceStatus(
                    tr("The register has it out of service ({column}: {value}).", **cell)
                )
            elif is_remark or statuses[index].problem or ("?" not in text and value in good):
                continue
            elif text and not (text in "-–—" and is_negative):
                problem = tr(
                    "Its status is not plainly in service ({column}: {value}). If that means in service, "
                    "say so (--in-service).",
                    **cell,
                )
                statuses[index] = ServiceStatus(problem, Reason.UNCLEAR_STATUS)
            elif not is_negative:
                caveat = tr("Its {column} is empty, and it is taken to be in service.", column=heading)
                statuses[index] = ServiceStatus(caveats=(*statuses[index].caveats, caveat))
    return statuses, value_counts


def _flag_values(heading: str, cells: list[str]) -> tuple[set[str], set[str]] | None:
    """Return the values that mean in service and those that mean out of it, for a column of yes and no.

    A column of end dates counts as one, with any date for out of service. Any other column gives None.
    """
    if _END_DATE.rank(heading) is not None:
        return NO, {normalise_heading(cell) for cell in cells if re.search("[1-9]", cell)}
    if _IN_SERVICE.rank(heading) is not None:
        return YES, NO
    return (NO, YES) if _OUT_OF_SERVICE.rank(heading) is not None else None


def _is_status(heading: str) -> bool:
    """Tell whether a heading is that of a status, and not of the date of one."""
    if _STATUS.rank(heading) is not None:
        return True
    normalised = normalise_heading(heading)
    return bool(_STATUS_HEADING.search(normalised)) and not _DATE_HEADING.search(normalised)


def describe_status_values(file: str, value_counts: dict[str, dict[str, int]]) -> list[str]:
    """Word a sentence for each status column, with its values and how many rows have each."""
    return [
        tr(
            "Values under {column} in {file}: {values}.",
            column=heading,
            file=file,
            values=listing([f"{value} ({count})" for value, count in counts.items()], _MAX_LISTED),
        )
        for heading, counts in value_counts.items()
    ]
