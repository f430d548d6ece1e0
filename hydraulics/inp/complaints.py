"""EPANET's complaints about a model, pointed at the lines of the user's file."""

import re

from ...errors import InputError
from ...language import ntr, tr
from .text import LINE_MARK, LINK_SECTIONS, NODE_SECTIONS, ModelText

_ERROR = re.compile(r"(?:Input )?Error (\d+):\s*(.*?):?$")
_SUMMARY_CODES = ("110", "200")  # these only say that other errors came before
_MOST_SHOWN = 5


def complaints(report: str, text: ModelText) -> list[tuple[int | None, str]]:
    """Each error in EPANET's report, with the user's line number where it has one."""
    lines = [line.strip() for line in report.splitlines()]
    found: dict[tuple[int | None, str], bool] = {}
    for line, echo in zip(lines, [*lines[1:], ""], strict=True):
        if error := _ERROR.match(line):
            message = text.with_names(" ".join(f"Error {error[1]}: {error[2]}".split()))
            found[_locate(error[2], echo, text), message] = error[1] in _SUMMARY_CODES
    return [key for key, summary in found.items() if not summary] or list(found)


def _locate(message: str, echo: str, text: ModelText) -> int | None:
    if mark := LINE_MARK.search(echo):
        return int(mark[1])
    if rule := re.search(r"\bRule (\S+)", message):
        # A rule's clause is echoed without its comment.
        reached = False
        for row in text.section("RULES"):
            reached = reached or row.tokens[1:2] == (rule[1],)
            if reached and list(row.tokens) == echo.split():
                return row.line
        return None
    # Errors found after reading name an element instead: "... for tank node T1".
    subject = re.search(
        r"\b(tank|node|pump|valve|link|curve|pattern)\b(?: with ID:)?\s+(\S+)\s*$", message, re.I
    )
    if subject is None:
        return None
    where = {
        "tank": NODE_SECTIONS,
        "node": NODE_SECTIONS,
        "curve": ("CURVES",),
        "pattern": ("PATTERNS",),
    }.get(subject[1].lower(), LINK_SECTIONS)
    return next((row.line for row in text.section(*where) if row.tokens[0] == subject[2]), None)


def refusal(name: str, source_lines: list[str], found: list[tuple[int | None, str]]) -> InputError:
    """The error for a model that no EPANET opens."""
    parts = [tr("EPANET cannot open {file}.", file=name)]
    for line, message in found[:_MOST_SHOWN]:
        if line:
            quoted = " ".join(source_lines[line - 1].split())[:120]
            parts.append(tr("  line {line}: {message}: “{text}”", line=line, message=message, text=quoted))
        else:
            parts.append(f"  {message}")
    if len(found) > _MOST_SHOWN:
        parts.append(ntr("  and {count} more error", "  and {count} more errors", len(found) - _MOST_SHOWN))
    return InputError("\n".join([*parts, tr("Correct the model and run again.")]))
