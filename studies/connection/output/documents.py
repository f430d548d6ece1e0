"""The files that hold each applicant's own decision, when a run decides several."""

import json
import re
import unicodedata
from pathlib import Path
from typing import Any

from ....catalogue.protocol import RECORD_FILE

_SUFFIXES = (".pdf", ".docx")
_MAX_NAME_LENGTH = 50
_OWN_FILE = re.compile(r"decision-\d+[a-z0-9-]*\.(pdf|docx)")


def document_names(position: int, count: int, label: str) -> list[str]:
    """Name the files of the application at a ``position`` from 1, which keeps those with one ``label`` apart."""
    if count == 1:
        return [f"report{suffix}" for suffix in _SUFFIXES]
    letters = (letter for letter in unicodedata.normalize("NFKD", label) if not unicodedata.combining(letter))
    words = "-".join(re.findall("[a-z0-9]+", "".join(letters).lower()))[:_MAX_NAME_LENGTH]
    stem = f"decision-{position:0{len(str(count))}d}-{words}".rstrip("-")
    return [stem + suffix for suffix in _SUFFIXES]


def own_files(decision: dict[str, Any]) -> list[str]:
    """List the files that hold one decision of several."""
    return [name for name in decision["documents"] if _OWN_FILE.fullmatch(name)]


def earlier_files(folder: Path) -> list[str]:
    """List the files of single decisions that the last run in a folder wrote. No other file is ours to remove."""
    try:
        decisions = json.loads((folder / RECORD_FILE).read_bytes())["decisions"]
        return [name for decision in decisions for name in own_files(decision)]
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return []
