"""Whether a register says that a hydrant is in service."""

from __future__ import annotations

from ..language import tr
from .registers.cells import is_blank
from .registers.columns import Column, fold
from .registers.register import Register

_IN_SERVICE = Column("in_service i_drift is_active active aktiv operable enabled")
_OUT_OF_SERVICE = Column("out_of_service ur_drift ur_funktion inactive avstängd slopad abandoned")
_STATUS = Column(
    "driftstatus service_status operational_status lifecycle_status hydrant_status status tillstånd"
)
SERVICE_COLUMNS = (_IN_SERVICE, _OUT_OF_SERVICE, _STATUS)


def _words(text: str) -> set[str]:
    return {fold(word) for word in text.split(",")}


YES = _words("1, true, t, yes, y, x, ja, j, sant")
NO = _words("0, false, f, no, n, nej, falskt")
_WORKING = _words(
    "in service, in use, active, ok, operational, existing, i drift, drift, aktiv, i bruk, befintlig"
)
_NOT_WORKING = _words(
    "out of service, not in service, oos, inactive, inoperable, abandoned, removed, retired, broken, closed, "
    "planned, proposed, decommissioned, ur drift, ej i drift, ur funktion, ur bruk, inaktiv, avstängd, stängd, "
    "slopad, borttagen, riven, trasig, planerad, projekterad"
)


def read_service_status(register: Register) -> tuple[str | None, list[tuple[str | None, tuple[str, ...]]]]:
    """The headings used, and for each row why it is out of service, and any caveat."""
    verdicts: list[tuple[str | None, tuple[str, ...]]] = [(None, ())] * len(register.rows)
    used = []
    for column, good, bad in (
        (_IN_SERVICE, YES, NO),
        (_OUT_OF_SERVICE, NO, YES),
        (_STATUS, set(), set()),
    ):
        if (heading := register.find(column)) is None:
            continue
        used.append(heading)
        good, bad = good | _WORKING, bad | _NOT_WORKING
        for place, text in enumerate(register.texts(heading)):
            problem, caveats = verdicts[place]
            if fold(text) in bad:
                problem = tr(
                    "The register has it out of service ({column}: {value}).", column=heading, value=text
                )
            elif fold(text) not in good and not is_blank(text):
                caveats += (
                    tr("It is taken to be in service ({column}: {value}).", column=heading, value=text),
                )
            verdicts[place] = (problem, caveats)
    return ", ".join(used) or None, verdicts
