"""EPANET's errors about a model, traced to the lines of the user's file."""

import re

from ...errors import InputError
from ...language import ntr, tr
from .text import LINE_MARK, LINK_SECTIONS, NODE_SECTIONS, ModelText

_ERROR = re.compile(r"(?:Input )?Error (\d+):\s*(.*?):?$")
_SUMMARY_CODES = ("110", "200")  # these only say that other errors came before
_MAX_SHOWN = 5
_SUBJECT = re.compile(r"\b(tank|node|pump|valve|link|curve|pattern)\b(?: with ID:)?\s+(\S+)\s*$", re.I)
#: Where each kind of subject is defined, if it is not a link.
_SECTIONS = {"tank": NODE_SECTIONS, "node": NODE_SECTIONS, "curve": ("CURVES",), "pattern": ("PATTERNS",)}


def parse_errors(report: str, text: ModelText) -> list[tuple[int | None, str]]:
    """List each error in EPANET's report, with the user's line number where it has one."""
    lines = [line.strip() for line in report.splitlines()]
    errors: dict[tuple[int | None, str], bool] = {}
    for line, echo in zip(lines, [*lines[1:], ""], strict=True):
        if error := _ERROR.match(line):
            message = text.with_names(" ".join(f"Error {error[1]}: {error[2]}".split()))
            errors[_locate(error[2], echo, text), message] = error[1] in _SUMMARY_CODES
    return [key for key, summary in errors.items() if not summary] or list(errors)


def _locate(message: str, echo: str, text: ModelText) -> int | None:
    """Find the user's line that an error is about. ``echo`` is the line that follows it in the report."""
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
    if (subject := _SUBJECT.search(message)) is None:
        return None
    where = _SECTIONS.get(subject[1].lower(), LINK_SECTIONS)
    return next((row.line for row in text.section(*where) if row.tokens[0] == subject[2]), None)


def cannot_open_error(name: str, source_lines: list[str], errors: list[tuple[int | None, str]]) -> InputError:
    """Make the error for a model that no EPANET opens, quoting the lines at fault."""
    parts = [tr("EPANET cannot open {file}.", file=name)]
    for line, message in errors[:_MAX_SHOWN]:
        if line:
            quoted = " ".join(source_lines[line - 1].split())[:120]
            parts.append(tr("  line {line}: {message}: “{text}”", line=line, message=message, text=quoted))
        else:
            parts.append(f"  {message}")
    if len(errors) > _MAX_SHOWN:
        parts.append(ntr("  and {count} more error", "  and {count} more errors", len(errors) - _MAX_SHOWN))
    return InputError("\n".join([*parts, tr("Correct the model and run again.")]))
