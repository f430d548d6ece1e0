"""The files that make up a GIS dataset, on disk or in a zip."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePosixPath

from ...errors import input_error
from ...files import InputOrigin, check_size, read_input

GEODATABASE = ".gdb"
#: By the main file's suffix, the files that may lie beside it. The order is that of preference in a zip.
COMPANIONS = {
    ".gpkg": (),
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    GEODATABASE: (),
    ".tab": (".dat", ".dbf", ".map", ".id"),
    ".mif": (".mid",),
    ".gml": (".xsd",),
    ".kml": (),
}
_REQUIRED = {".shp": (".shx", ".dbf"), ".tab": (".map", ".id"), ".mif": (".mid",)}
_GEODATABASE_CATALOGUE = "a00000001.gdbtable"
_GEODATABASE_FILE = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]", re.IGNORECASE)
# GDAL goes by a file's content, and these make it open other files or addresses.
_EXTERNAL_LINK = re.compile(
    rb"<(?:\w+:)?(?:OGR\w+DataSource|\w+_Capabilities|GDAL_\w+)|^\s*open\s+table\b|\\IsSeamless",
    re.IGNORECASE | re.MULTILINE,
)
_HEAD_BYTES = 64 * 1024


def parts_of(path: Path, name: str) -> dict[str, Path]:
    """Find a dataset's files, by their suffixes. Refuse a dataset that lacks a required file."""
    main_suffix = path.suffix.lower()
    beside = {part.suffix.lower(): part for part in path.parent.iterdir() if part.stem == path.stem}
    companions = {suffix: beside[suffix] for suffix in COMPANIONS[main_suffix] if suffix in beside}
    parts = {main_suffix: path} | companions
    required = _REQUIRED.get(main_suffix, ())
    if main_suffix == ".tab" and parts.keys().isdisjoint(required):
        required = ()  # a table without geometry
    if missing := [suffix for suffix in required if suffix not in parts]:
        raise input_error(
            "{file} lacks its {parts} file. Keep all the files of the layer together.",
            file=name,
            parts=", ".join(missing),
        )
    return parts


def origin_of(path: Path) -> InputOrigin:
    """Check the size of a dataset, and take the checksum of all its files."""
    if path.suffix.lower() == GEODATABASE and path.is_dir():
        if not (path / _GEODATABASE_CATALOGUE).is_file():
            raise input_error(
                "{file} is not a whole file geodatabase. Copy all of its folder.", file=path.name
            )
        origin = InputOrigin(path.name, path.resolve())
        files = sorted(file for file in path.iterdir() if _GEODATABASE_FILE.fullmatch(file.name))
    else:
        origin = read_input(path)[1]
        files = list(parts_of(path, origin.name).values())
    check_size(origin.name, sum(file.stat().st_size for file in files if file.is_file()))
    if files == [path]:
        return origin
    checksum = hashlib.sha256()
    for file in files:
        checksum.update(read_input(file)[0])
    return replace(origin, sha256=checksum.hexdigest())


def read_first_bytes(path: Path, name: str) -> bytes:
    """Read the start of a dataset's main file, and refuse one that only points to data elsewhere."""
    if path.is_dir():
        return b""
    with path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    if not head.startswith(b"SQLite format 3\0") and _EXTERNAL_LINK.search(head):
        raise input_error(
            "{file} only points to data elsewhere. Export the layer itself from your GIS.", file=name
        )
    return head


def datasets_among(members: Iterable[PurePosixPath]) -> dict[str, PurePosixPath]:
    """Find the main file of each dataset in a zip, keyed by its path without the suffix."""
    main_files = [
        _geodatabase_of(member) if member.name.lower() == _GEODATABASE_CATALOGUE else member
        for member in members
        if member.name.lower() == _GEODATABASE_CATALOGUE
        or member.suffix.lower() in COMPANIONS.keys() - {GEODATABASE}
    ]
    main_files.sort(key=lambda main_file: list(COMPANIONS).index(main_file.suffix.lower()))
    datasets: dict[str, PurePosixPath] = {}
    for main_file in main_files:
        datasets.setdefault(str(main_file.with_suffix("")), main_file)
    return datasets


def unpacked_name(member: PurePosixPath, main_file: PurePosixPath) -> str | None:
    """Name a member of a zip for unpacking, or return None if it is no part of the dataset.

    The names are our own, so that no name in the archive decides where a file goes.
    """
    main_suffix, suffix = main_file.suffix.lower(), member.suffix.lower()
    if main_suffix == GEODATABASE:
        is_part = _GEODATABASE_FILE.fullmatch(member.name) and _geodatabase_of(member) == main_file
        return f"layer{main_suffix}/{member.name.lower()}" if is_part else None
    is_part = suffix in (main_suffix, *COMPANIONS[main_suffix])
    return f"layer{suffix}" if is_part and member.with_suffix("") == main_file.with_suffix("") else None


def _geodatabase_of(member: PurePosixPath) -> PurePosixPath:
    """Return the folder of a geodatabase's file, which may have been zipped without the folder's name."""
    folder = member.parent
    return folder if folder.suffix.lower() == GEODATABASE else folder / f"geodatabase{GEODATABASE}"
