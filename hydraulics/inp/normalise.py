"""The normalising of any vendor's model file into rows that mean to EPANET what the file did."""

import difflib
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from ...errors import InputError, input_error
from ...language import listing, tr
from . import sections
from .text import NODE_SECTIONS, InpRow, ModelText

MAX_NODES = 1_000_000

_MAX_ID_LENGTH = 31
_MAX_TOKENS = 40
_PATTERN_ROW = 12
_DISABLED = "DISABLED"
LINE_END = re.compile(r"\r*\n|\r")
TOKEN = re.compile(r'"([^"]*)"?|([^ \t]+)')
_HEADER = re.compile(r"\[\s*([^\]]*?)\s*(?:\]|$)")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
# Options that name files, that concern water quality, or that allow an emitter's backflow, which is never solved.
_DROPPED_OPTION = re.compile(r"HYDR|MAP\b|VERI|QUAL|DIFF|TOLE|BACK\S* ALLOW", re.IGNORECASE)
# EPANET would take a vendor's start date for the time of day.
_DROPPED_TIME = re.compile(r"(START|END)\S* DATE", re.IGNORECASE)


@dataclass(frozen=True)
class NormalisedModel:
    """A normalised model: its rows, notes on what was set aside, and the sections ignored although they may matter."""

    text: ModelText
    notes: tuple[str, ...]
    ignored: tuple[str, ...]


class _Aliases:
    """The plain ASCII tokens that stand in for ids which EPANET or WNTR cannot take."""

    def __init__(self, source: str) -> None:
        self.prefix = next(prefix for n in range(len(source) + 1) if (prefix := f"~{n}~") not in source)
        self.tokens: dict[str, str] = {}

    def token(self, word: str) -> str:
        """Return a word as it is if it is safe, or else its alias."""
        plain = word.isascii() and word.isprintable() and " " not in word and word[:1] not in '["'
        if plain and (len(word) <= _MAX_ID_LENGTH or _NUMBER.fullmatch(word)):
            return word
        return self.tokens.setdefault(word, f"{self.prefix}{len(self.tokens)}")


def normalise(source: str, name: str, ignore_unsupported: bool = False) -> NormalisedModel:
    """Read the decoded text of the model file ``name`` into rows.

    It raises :class:`InputError` for a vendor's section that may change the hydraulics, unless
    ``ignore_unsupported`` is set.
    """
    aliases = _Aliases(source)
    rows: list[InpRow] = []
    vendor_lines: dict[str, int] = {}
    vendor_rows: Counter[str] = Counter()
    section, nodes, has_long_pattern = "", 0, False
    # Old editors end a file with Ctrl-Z or pad it with zeros.
    for number, line in enumerate(LINE_END.split(source.rstrip("\x00\x1a")), start=1):
        data = line.partition(";")[0].strip()
        if not data:
            continue
        if header := _HEADER.match(data):
            standard = sections.standard_name(header[1].upper())
            if standard == "END":
                break
            if standard or section != "TITLE" or data.endswith("]"):
                section = standard or header[1].upper()
                if section not in sections.KEPT + sections.SKIPPED:
                    vendor_lines.setdefault(section, number)
        elif section in sections.KEPT:
            words = [quoted or bare for quoted, bare in TOKEN.findall(data)]
            if section == "RULES" and words[0].upper() == _DISABLED:
                _drop_last_rule(rows)
            elif not _is_dropped(section, words):
                has_long_pattern |= section == "PATTERNS" and len(words) > _MAX_TOKENS
                rows += _rows(section, tuple(map(aliases.token, words)), number)
            nodes += section in NODE_SECTIONS
            if nodes > MAX_NODES:
                raise input_error(
                    "{file} has over {limit} nodes, which is the limit. Cut it to the area under study.",
                    file=name,
                    limit=MAX_NODES,
                )
        elif section in vendor_lines:
            vendor_rows[section] += 1
    if not nodes:
        raise input_error(
            "{file} has no [JUNCTIONS] or other nodes, so it is not an EPANET model. "
            "Export the network as an .inp file.",
            file=name,
        )
    ignored = [vendor for vendor in vendor_rows if not sections.is_harmless(vendor)]
    if ignored and not ignore_unsupported:
        raise _unsupported_error(name, {vendor: vendor_lines[vendor] for vendor in ignored})
    dropped = [vendor for vendor in vendor_lines if vendor not in ignored]
    text = ModelText(tuple(rows), aliases.prefix, tuple(aliases.tokens))
    return NormalisedModel(text, tuple(_notes(name, rows, dropped, has_long_pattern)), tuple(ignored))


def _rows(section: str, tokens: tuple[str, ...], line: int) -> list[InpRow]:
    """Turn a line into rows, corrected where EPANET would misread it.

    EPANET drops the end of a long pattern, and takes a tank without a diameter for a boundless reservoir even if
    a curve gives its volume.
    """
    if section == "TANKS" and _has_curve_but_no_diameter(tokens):
        return [InpRow(section, (*tokens[:5], "1", *tokens[6:]), line)]
    if section != "PATTERNS" or len(tokens) <= _PATTERN_ROW:
        return [InpRow(section, tokens, line)]
    starts = range(1, len(tokens), _PATTERN_ROW)
    return [InpRow(section, (tokens[0], *tokens[start : start + _PATTERN_ROW]), line) for start in starts]


def _has_curve_but_no_diameter(tank: tuple[str, ...]) -> bool:
    return len(tank) > 7 and tank[7] != "*" and bool(_NUMBER.fullmatch(tank[5])) and float(tank[5]) == 0


def _drop_last_rule(rows: list[InpRow]) -> None:
    """Remove the rows of the rule that was read last, which has turned out to be disabled."""
    while rows and rows[-1].section == "RULES":
        if rows.pop().tokens[0].upper() == "RULE":
            return


def _is_dropped(section: str, words: list[str]) -> bool:
    """Tell whether a line of a kept section must be withheld from EPANET."""
    # EPANET fires a disabled control on a junction's pressure, and 2.2 fires every disabled one.
    if section == "CONTROLS":
        return words[-1].upper() == _DISABLED
    pattern = {"OPTIONS": _DROPPED_OPTION, "TIMES": _DROPPED_TIME}.get(section)
    return pattern is not None and pattern.match(" ".join(words)) is not None


def _unsupported_error(name: str, lines: dict[str, int]) -> InputError:
    """Make the error for vendor sections that may change the hydraulics, given with their line numbers."""
    parts = []
    for section, line in lines.items():
        parts.append(
            tr(
                "{file}, line {line}: [{section}] holds {contents}, which may change the hydraulics "
                "and cannot be honoured.",
                file=name,
                line=line,
                section=section,
                contents=tr(sections.contents(section)),
            )
        )
        for meant in difflib.get_close_matches(section, sections.KEPT, n=1, cutoff=0.8):
            parts.append(tr("Did you mean [{section}]?", section=meant))
    remedy = tr(
        "Model it with EPANET's own elements, or go on without it by choosing to ignore unsupported "
        "sections (--ignore-unsupported)."
    )
    return InputError(" ".join([*parts, remedy]))


def _notes(name: str, rows: list[InpRow], dropped: list[str], has_long_pattern: bool) -> Iterator[str]:
    """Word the notes on sections that were left out, and on lines that are too long for EPANET."""
    if dropped:
        yield tr(
            "{file}: left out {sections}, as empty or without bearing on the results.",
            file=name,
            sections=listing([f"[{section}]" for section in dropped]),
        )
    if overlong := [str(row.line) for row in rows if len(row.tokens) > _MAX_TOKENS]:
        yield tr(
            "{file}, line {lines}: EPANET reads only the first {count} items of a line. "
            "Split the line if the rest should count.",
            file=name,
            lines=listing(overlong),
            count=_MAX_TOKENS,
        )
    if has_long_pattern:
        yield tr(
            "{file} has a pattern with over {count} items on a line. All are used here, "
            "but EPANET's own program reads only that many. Split the line.",
            file=name,
            count=_MAX_TOKENS,
        )
