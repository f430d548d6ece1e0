"""The packages that are installed in this Python, compared with the versions that were tested."""

from __future__ import annotations

import importlib
import importlib.metadata
from contextlib import suppress
from pathlib import Path

CONSTRAINTS = Path(__file__).with_name("constraints.txt")

#: The modules that the studies import. Between them they load every compiled library.
MODULES = (
    "numpy",
    "scipy.optimize",
    "scipy.sparse.linalg",
    "pandas",
    "shapely",
    "pyproj",
    "pyogrio",
    "geopandas",
    "rasterio",
    "networkx",
    "matplotlib",
    "reportlab.platypus",
    "docx",
    "openpyxl",
    "jinja2",
    "folium",
    "xstatic.pkg.leaflet",
    "psutil",
    "loky",
    "tqdm",
    "wntr",
)
UNTESTED_PREFIX = "untested: "


def tested_versions() -> dict[str, str]:
    """Return the version that ``constraints.txt`` pins for each package."""
    lines = CONSTRAINTS.read_text(encoding="utf-8").splitlines()
    return dict(line.split("==") for line in lines if not line.startswith("#"))


def installed_versions() -> dict[str, str]:
    """Return the installed version of each pinned package that this Python has."""
    versions = {}
    for name in tested_versions():
        with suppress(importlib.metadata.PackageNotFoundError):
            versions[name] = importlib.metadata.version(name)
    return versions


def untested_versions(installed: dict[str, str] | None = None) -> list[str]:
    """List each installed package that is not of the tested version, as ``numpy 2.3.0``.

    A caller that has already read the installed versions can pass them as ``installed``.
    """
    tested, installed = tested_versions(), installed or installed_versions()
    return [f"{name} {version}" for name, version in installed.items() if version != tested[name]]


def check() -> None:
    """Import every module, and print the untested versions. The plugin's set-up runs this."""
    for module in MODULES:
        importlib.import_module(module)
    for package in untested_versions():
        print(UNTESTED_PREFIX + package)
