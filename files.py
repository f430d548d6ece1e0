"""Users' files as bytes and as text, whichever program saved them."""

from __future__ import annotations

import codecs
import difflib
import hashlib
import os
import re
import tomllib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .errors import InputError
from .language import tr

MAX_FILE_BYTES = 500 * 1024**2
_MOST_LEVELS = 32

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Bytes that are Central European letters in Windows-1250, and signs that no Western word holds
# in Windows-1252. "m³" is the common exception.
_CENTRAL = re.compile(
    rb"[\x8d\x8f\x9d]"
    rb"|(?<=[A-Za-z\xc0-\xff])[\x8c\x9c\x9f\xa3\xa5\xaf\xb9\xbf]"
    rb"|[\x8c\x9c\x9f\xa3\xa5\xaf\xb3\xb9\xbf](?=[A-Za-z\xc0-\xff])"
    rb"|(?<=[A-Za-ln-z\xc0-\xff])\xb3"
)
_STRAY = re.compile("[\udc80-\udcff]")
_NORDIC = re.compile(rb"[\xc5\xe5]")


@dataclass(frozen=True)
class Origin:
    """Where an input came from, for messages and for the run's record."""

    name: str
    path: Path | None = None
    sha256: str | None = None


@dataclass(frozen=True)
class Decoded:
    """Text, and the code page if it had to be guessed between two that read it differently."""

    text: str
    guessed: str | None = None

    def notes(self, name: str) -> list[str]:
        if self.guessed is None:
            return []
        return [
            tr(
                "{file} does not say how its letters are stored and was read as {encoding}. "
                "If names look wrong, set the encoding or save the file as UTF-8.",
                file=name,
                encoding=self.guessed,
            )
        ]


def check_size(name: str, size: int) -> None:
    """Refuse an input that is far beyond real use before any of it is read."""
    if size > MAX_FILE_BYTES:
        raise InputError(
            tr(
                "{file} holds {size} MB, over the limit of {limit} MB. Cut it to the area under study.",
                file=name,
                size=size // 1024**2,
                limit=MAX_FILE_BYTES // 1024**2,
            )
        )


def read_input(path: str | os.PathLike[str]) -> tuple[bytes, Origin]:
    """The bytes of an input file, with their checksum."""
    path = Path(path)
    try:
        if not path.is_file():
            raise InputError(tr("{file}: there is no such file. Check the path.", file=path))
        check_size(path.name, path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(
            tr(
                "{file} cannot be read: {reason}. Close it in other programs and check your rights.",
                file=path,
                reason=error.strerror,
            )
        ) from error
    name = os.fsencode(path.name).decode("utf-8", "replace")  # a name on Linux need not be text
    return data, Origin(name, path.resolve(), hashlib.sha256(data).hexdigest())


def reversible_codec(data: bytes) -> str:
    """A codec that finds the ASCII in a file, and writes every byte back as it was."""
    for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if data.startswith("\ufeff".encode(name)):
            return name
    return _unmarked_utf16(data) or "latin-1"


def decode(data: bytes, name: str, encoding: str | None = None) -> Decoded:
    """Decode by the file's own mark, else as UTF-8, else by ``encoding`` or a Windows code page."""
    known = next((codec for mark, codec in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if known is None:
        try:
            return Decoded(data.decode("utf-8"))
        except UnicodeDecodeError:
            known = encoding
    if known is None and (patched := _mostly_utf8(data)):
        return Decoded(patched, "UTF-8")
    if known is None:
        central = len(_CENTRAL.findall(data)) > len(_NORDIC.findall(data))
        readings = {page: data.decode(page, "replace") for page in ("Windows-1252", "Windows-1250")}
        page = "Windows-1250" if central else "Windows-1252"
        return Decoded(readings[page], page if len(set(readings.values())) > 1 else None)
    try:
        return Decoded(data.decode(known))
    except (UnicodeError, LookupError) as error:
        raise InputError(
            tr(
                "{file} cannot be read as {encoding}. Check the encoding's name, or save the file as UTF-8.",
                file=name,
                encoding=known,
            )
        ) from error


def _mostly_utf8(data: bytes) -> str | None:
    """UTF-8 into which an older program has put a few Windows letters."""
    text = data.decode("utf-8", "surrogateescape")
    if 2 * len(_STRAY.findall(text)) >= len(re.findall(r"[^\x00-\x7f]", text)):
        return None
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def read_toml(path: str | os.PathLike[str], newest_version: int) -> tuple[dict[str, Any], Origin]:
    """A TOML file of a format that carries a version."""
    data, origin = read_input(path)
    file = origin.name
    try:
        table = tomllib.loads(re.sub(r"\r\n?", "\n", decode(data, file).text).replace("\xa0", " "))
    except RecursionError as error:
        raise nested_too_deeply(file) from error
    except ValueError as error:  # also a whole number with thousands of digits
        raise InputError(
            tr(
                "{file} is not valid TOML: {reason}. A value with a unit or a decimal comma needs "
                'straight quotes: "2,5 bar".',
                file=file,
                reason=error,
            )
        ) from error
    _check_nesting(table, file)
    version = table.get("format_version", 1)
    if str(version) not in map(str, range(1, newest_version + 1)):
        raise InputError(
            tr(
                "{file} has format version {version}. Upgrade HydrantFlow to read it.",
                file=file,
                version=version,
            )
        )
    return table, origin


def _check_nesting(table: dict[str, Any], file: str) -> None:
    """Refuse what dotted keys can nest deeper than any later step could follow."""
    level: list[Any] = [table]
    for _ in range(_MOST_LEVELS):
        groups = (one.values() if isinstance(one, dict) else one for one in level)
        level = [value for group in groups for value in group if isinstance(value, dict | list)]
    if level:
        raise nested_too_deeply(file)


def nested_too_deeply(file: str) -> InputError:
    """Make the refusal of a file whose lists or tables lie too deep inside each other."""
    return InputError(
        tr(
            "{file} is nested too deeply to be read. Check that it is the right file, and remove the extra levels.",
            file=file,
        )
    )


def check_keys(table: dict[str, Any], known: Collection[str], where: str) -> None:
    """Refuse an unknown key, since a misspelt one that was skipped could leave a laxer value in force."""
    for key in table:
        if key not in known:
            raise unknown_key(where, key, known)


def unknown_key(where: str, key: str, known: Collection[str]) -> InputError:
    options = difflib.get_close_matches(key, known, n=1, cutoff=0.8) or known
    return InputError(
        tr("{where}: “{key}” is not known. Use {options}.", where=where, key=key, options=", ".join(options))
    )
