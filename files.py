"""Reading of users' files as bytes, text or TOML, in whichever encoding they were saved."""

import codecs
import difflib
import hashlib
import os
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .errors import InputError, input_error
from .language import tr

MAX_FILE_BYTES = 500 * 1024**2
_MAX_NESTING_DEPTH = 32

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Bytes that are Central European letters in Windows-1250, but in Windows-1252 are symbols that occur in
# no Western word. "m³" is the common exception.
_CENTRAL_EUROPEAN = re.compile(
    rb"[\x8d\x8f\x9d]"
    rb"|(?<=[A-Za-z\xc0-\xff])[\x8c\x9c\x9f\xa3\xa5\xaf\xb9\xbf]"
    rb"|[\x8c\x9c\x9f\xa3\xa5\xaf\xb3\xb9\xbf](?=[A-Za-z\xc0-\xff])"
    rb"|(?<=[A-Za-ln-z\xc0-\xff])\xb3"
)
_UNDECODED_BYTE = re.compile("[\udc80-\udcff]")
_NORDIC = re.compile(rb"[\xc5\xe5]")


@dataclass(frozen=True)
class InputOrigin:
    """The name, path and checksum of an input, for messages and for the run's record.

    An input that was passed in memory may have only a name. One that was a layer of a QGIS project may have that
    layer's id and a checksum of its features. ``selection`` is the number of them that were read and the number
    in all, if only some were.
    """

    name: str
    path: Path | None = None
    sha256: str | None = None
    qgis_layer: tuple[str, str] | None = None
    selection: tuple[int, int] | None = None


@dataclass(frozen=True)
class DecodedText:
    """The text of a file, with the encoding that was guessed for it.

    The guess is None unless another possible encoding would have given a different text.
    """

    text: str
    guessed_encoding: str | None = None

    def notes(self, name: str) -> list[str]:
        """Return a note that the encoding of the file ``name`` was guessed, or no note if it was not."""
        if self.guessed_encoding is None:
            return []
        return [
            tr(
                "{file} does not say how its letters are stored and was read as {encoding}. "
                "If names look wrong, set the encoding or save the file as UTF-8.",
                file=name,
                encoding=self.guessed_encoding,
            )
        ]


_known_as: ContextVar[Mapping[Path, InputOrigin] | None] = ContextVar("known as", default=None)


@contextmanager
def inputs_known_as(origins: Mapping[Path, InputOrigin]) -> Iterator[None]:
    """Give some files another name and path inside a ``with`` block, such as those of the layers in QGIS."""
    token = _known_as.set(origins)
    try:
        yield
    finally:
        _known_as.reset(token)


def check_size(name: str, size: int) -> None:
    """Refuse an input whose ``size`` in bytes is far beyond real use, before any of it is read."""
    if size > MAX_FILE_BYTES:
        raise input_error(
            "{file} holds {size} MB, over the limit of {limit} MB. Cut it to the area under study.",
            file=name,
            size=size // 1024**2,
            limit=MAX_FILE_BYTES // 1024**2,
        )


def read_input(path: str | os.PathLike[str]) -> tuple[bytes, InputOrigin]:
    """Read an input file, and return its bytes and its origin.

    Raises :class:`InputError` if the file is missing, unreadable or too large.
    """
    path = Path(path)
    try:
        if not path.is_file():
            raise input_error("{file}: there is no such file. Check the path.", file=path)
        check_size(path.name, path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        raise input_error(
            "{file} cannot be read: {reason}. Close it in other programs and check your rights.",
            file=path,
            reason=error.strerror,
        ) from error
    name = os.fsencode(path.name).decode("utf-8", "replace")  # a name on Linux need not be text
    origin = (_known_as.get() or {}).get(path) or InputOrigin(name, path.resolve())
    return data, replace(origin, sha256=hashlib.sha256(data).hexdigest())


def reversible_codec(data: bytes) -> str:
    """Choose a codec that reads the ASCII in a file correctly and writes every byte back unchanged."""
    for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if data.startswith("\ufeff".encode(name)):
            return name
    return _unmarked_utf16(data) or "latin-1"


def decode(data: bytes, name: str, encoding: str | None = None) -> DecodedText:
    """Decode the bytes of the file ``name``.

    A byte order mark, or the look of UTF-16, decides first. Then UTF-8 is tried, and then ``encoding``.
    Without one, the text is read as UTF-8 with a few stray bytes, or else in the likelier of two Windows code
    pages.
    """
    marked = (codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark))
    known = next(marked, None) or _unmarked_utf16(data)
    if known is None:
        try:
            return DecodedText(data.decode("utf-8"))
        except UnicodeDecodeError:
            known = encoding
    if known is None and (repaired := _mostly_utf8(data)):
        return DecodedText(repaired, "UTF-8")
    if known is None:
        is_central = len(_CENTRAL_EUROPEAN.findall(data)) > len(_NORDIC.findall(data))
        texts = {page: data.decode(page, "replace") for page in ("Windows-1252", "Windows-1250")}
        page = "Windows-1250" if is_central else "Windows-1252"
        return DecodedText(texts[page], page if len(set(texts.values())) > 1 else None)
    try:
        return DecodedText(data.decode(known))
    except (UnicodeError, LookupError) as error:
        raise input_error(
            "{file} cannot be read as {encoding}. Check the encoding's name, or save the file as UTF-8.",
            file=name,
            encoding=known,
        ) from error


def _mostly_utf8(data: bytes) -> str | None:
    """Decode UTF-8 into which an older program has put a few Windows-1252 letters.

    Returns None if half or more of the characters outside ASCII are not valid UTF-8.
    """
    text = data.decode("utf-8", "surrogateescape")
    if 2 * len(_UNDECODED_BYTE.findall(text)) >= len(re.findall(r"[^\x00-\x7f]", text)):
        return None
    return _UNDECODED_BYTE.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _unmarked_utf16(data: bytes) -> str | None:
    """Recognise UTF-16 without a byte order mark by its zero bytes, and return its codec or None."""
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def read_toml(path: str | os.PathLike[str], newest_version: int) -> tuple[dict[str, Any], InputOrigin]:
    """Read a TOML file, and return its table and its origin.

    A file whose ``format_version`` is above ``newest_version`` is refused.
    """
    data, origin = read_input(path)
    file = origin.name
    try:
        table = tomllib.loads(re.sub(r"\r\n?", "\n", decode(data, file).text).replace("\xa0", " "))
    except RecursionError as error:
        raise nesting_error(file) from error
    except ValueError as error:  # also a whole number with thousands of digits
        raise input_error(
            "{file} is not valid TOML: {reason}. A value with a unit or a decimal comma needs "
            'straight quotes: "2,5 bar".',
            file=file,
            reason=error,
        ) from error
    _check_nesting(table, file)
    version = table.get("format_version", 1)
    if str(version) not in map(str, range(1, newest_version + 1)):
        raise input_error(
            "{file} has format version {version}. Upgrade HydrantFlow to read it.", file=file, version=version
        )
    return table, origin


def _check_nesting(table: dict[str, Any], file: str) -> None:
    """Refuse a table that is nested deeper than later steps could follow, which dotted keys make possible."""
    level: list[Any] = [table]
    for _ in range(_MAX_NESTING_DEPTH):
        groups = (container.values() if isinstance(container, dict) else container for container in level)
        level = [value for group in groups for value in group if isinstance(value, dict | list)]
    if level:
        raise nesting_error(file)


def nesting_error(file: str) -> InputError:
    """Make the error for a file whose lists or tables are nested too deeply."""
    return input_error(
        "{file} is nested too deeply to be read. Check that it is the right file, and remove the extra levels.",
        file=file,
    )


def check_keys(table: dict[str, Any], known: Collection[str], where: str) -> None:
    """Refuse any key of a table that is not among the ``known`` ones.

    Skipping a misspelt key could leave a laxer value in force.
    """
    for key in table:
        if key not in known:
            raise unknown_key_error(where, key, known)


def unknown_key_error(where: str, key: str, known: Collection[str]) -> InputError:
    """Make the error for an unknown key. It suggests the closest known key, or else lists them all."""
    options = difflib.get_close_matches(key, known, n=1, cutoff=0.8) or known
    return input_error(
        "{where}: “{key}” is not known. Use {options}.", where=where, key=key, options=", ".join(options)
    )
