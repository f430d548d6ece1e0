"""The reader of the utility file, which holds the utility's name, town, logo, contact and standard terms."""

import io
import os
from datetime import date
from pathlib import Path
from typing import Any

from PIL import Image, ImageOps

from ..errors import input_error
from ..files import InputOrigin, read_input, read_toml
from ..language import N_
from ..standards.toml_table import TomlTable
from .letterhead import Letterhead, Logo

DATE_NOT_USED = N_(
    "That date was not used. The document has the run's date or the utility's standard validity, if there is one."
)
_FORMAT_VERSION = 1
_KEYS = ("format_version", "name", "town", "logo", "contact", "valid_months", "terms")
#: The studies that can have terms of their own, after those for ``all``.
_TERMS_KEYS = ("all", "report", "statement", "connection")
#: The studies whose documents get the standard validity.
_WITH_VALIDITY = ("statement", "connection")
#: The head of a page has room for this much.
_MAX_CONTACT_LINES, _MAX_LINE_LENGTH = 5, 100
_MAX_VALID_MONTHS = 120
_MAX_LOGO_PIXELS = 900


def read_utility_file(path: str | os.PathLike[str], study: str) -> Letterhead:
    """Read the letterhead that a utility file gives the documents of one study."""
    content, origin = read_toml(path, _FORMAT_VERSION)
    table = TomlTable(content, origin.name, _KEYS)
    name = _line(table["name"], f"{origin.name}, name")
    town = _line(table["town"], f"{origin.name}, town") if "town" in table else None
    contact = _contact(table)
    months = _valid_months(table)
    logo, origins = None, {"utility": origin}
    if "logo" in table:
        logo_path = Path(path).parent / _text(table["logo"], f"{origin.name}, logo")
        logo, origins["logo"] = _read_logo(logo_path, f"{origin.name}, logo")
    valid_months = months if study in _WITH_VALIDITY else None
    return Letterhead(name, town, logo, contact, _terms(table, study), valid_months, origins=origins)


def parse_valid_until(value: object, where: str) -> date:
    """Read the last day of a document's validity, which may not have passed."""
    try:
        day = date.fromisoformat(str(value).strip().removesuffix(" 00:00:00").removesuffix("T00:00:00"))
    except ValueError as error:
        raise input_error(
            "{where}: “{value}” is not a date. Write it as year-month-day, such as 2030-06-30.",
            where=where,
            value=value,
        ) from error
    if day < date.today():
        raise input_error("{where}: {value} has passed. Give a later day.", where=where, value=day)
    return day


def _text(value: Any, where: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise input_error("{where} must be a text in quotes, and not an empty one.", where=where)
    return value.strip()


def _line(value: Any, where: str) -> str:
    if len(line := " ".join(_text(value, where).split())) > _MAX_LINE_LENGTH:
        raise input_error(
            "{where} has more than {count} characters in a line. Shorten it.",
            where=where,
            count=_MAX_LINE_LENGTH,
        )
    return line


def _contact(table: TomlTable) -> tuple[str, ...]:
    where = f"{table.where}, contact"
    lines = [
        line for text in table.as_list("contact") for line in _text(text, where).splitlines() if line.strip()
    ]
    if len(lines) > _MAX_CONTACT_LINES:
        raise input_error(
            "{where} has more than {count} lines. Join some, or move them to the terms.",
            where=where,
            count=_MAX_CONTACT_LINES,
        )
    return tuple(_line(line, where) for line in lines)


def _valid_months(table: TomlTable) -> int | None:
    if "valid_months" not in table:
        return None
    if (months := str(table["valid_months"]).strip()) not in map(str, range(1, _MAX_VALID_MONTHS + 1)):
        raise input_error(
            "{where} must be a whole number from 1 to {high}.",
            where=f"{table.where}, valid_months",
            high=_MAX_VALID_MONTHS,
        )
    return int(months)


def _terms(table: TomlTable, study: str) -> tuple[str, ...]:
    """Return the paragraphs for all documents and then those for a study's own, after checking every one."""
    content = table.table.get("terms", {})
    terms = TomlTable(
        content if isinstance(content, dict) else {"all": content}, f"{table.where}, terms", _TERMS_KEYS
    )
    texts = {key: [_text(text, f"{terms.where}.{key}") for text in terms.as_list(key)] for key in _TERMS_KEYS}
    paragraphs = (part for text in (*texts["all"], *texts.get(study, ())) for part in text.split("\n\n"))
    return tuple(" ".join(paragraph.split()) for paragraph in paragraphs if paragraph.strip())


def _read_logo(path: Path, where: str) -> tuple[Logo, InputOrigin]:
    """Read a picture and save its pixels anew, so that nothing hidden in its file reaches a document."""
    if not os.path.isfile(path):  # noqa: PTH113 # Unlike Path.is_file, it accepts a name that is too long.
        raise input_error(
            "{where}: there is no file {path}. Give its path from the folder of the utility file.",
            where=where,
            path=path,
        )
    data, origin = read_input(path)
    try:
        with Image.open(io.BytesIO(data), formats=("PNG", "JPEG")) as stored:
            picture = ImageOps.exif_transpose(stored).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise input_error(
            "{where}: {file} cannot be read as a picture. Save the logo as PNG or JPEG.",
            where=where,
            file=origin.name,
        ) from error
    picture.thumbnail((_MAX_LOGO_PIXELS, _MAX_LOGO_PIXELS))
    picture.info.clear()
    picture.save(png := io.BytesIO(), "PNG")
    return Logo(png.getvalue(), picture.width / picture.height), origin
