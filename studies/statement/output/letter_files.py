"""The files of each applicant's own letter, and those that an earlier run left in the same folder."""

import re
import unicodedata
from collections.abc import Collection
from datetime import datetime
from pathlib import Path

from ....errors import input_error
from ..inputs import StatementRequest

SUFFIXES = (".pdf", ".docx")
SUPERSEDED_FOLDER = "superseded"
_LETTER_FILE = re.compile(r"letter-\d{3,}(-.*)?\.(pdf|docx)")
_MAX_NAME_LENGTH = 40


def letter_stem(number: int, request: StatementRequest) -> str:
    """Name a letter's files by its number in the batch, and by its own id or address in plain letters."""
    name = request.id or request.case.case_number or request.property_name or request.address
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return f"letter-{number:03d}-{'-'.join(re.findall('[a-z0-9]+', plain))[:_MAX_NAME_LENGTH]}".rstrip("-")


def letters_in(folder: Path) -> list[str]:
    """List the names of the letters in a result folder."""
    files = folder.iterdir() if folder.is_dir() else ()
    return sorted(path.name for path in files if _LETTER_FILE.fullmatch(path.name) and path.is_file())


def move_to_superseded(folder: Path, names: Collection[str]) -> None:
    """Move earlier letters to a folder of their own. None is deleted, since one may have been edited."""
    target = folder / SUPERSEDED_FOLDER / datetime.now().strftime("%Y-%m-%d_%H%M%S_%f")
    for name in names:
        try:
            target.mkdir(parents=True, exist_ok=True)
            (folder / name).rename(target / name)
        except OSError as error:
            raise input_error(
                "The new letters were written, but {path} is from an earlier run and could not be moved "
                "({reason}). Remove the letters that statements.csv does not list.",
                path=folder / name,
                reason=error.strerror,
            ) from error
