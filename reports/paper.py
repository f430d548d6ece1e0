"""The colours, sizes and footer that a document has both as PDF and in Word."""

from ..language import tr
from .blocks import CaseDetails

GREY, RULE = "#555e66", "#dde1e5"
BANNER_FILL, HEADER_FILL, MARKED_FILL = "#f3f5f7", "#eef1f4", "#fdecea"
#: The greatest width and height of the logo, in points.
LOGO_BOX = (170, 40)


def footer_text(credit: str, case: CaseDetails | None) -> str:
    """Write the foot of a page: the case's number, if it has one, and the programs that made the document."""
    return f"{tr('Case number')} {case.case_number} · {credit}" if case and case.case_number else credit
