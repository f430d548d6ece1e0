"""The packages that this Python has, set against the versions that were tested."""

from __future__ import annotations

import importlib
import importlib.metadata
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
    found = {}
    for name in tested_versions():
        try:
            found[name] = importlib.metadata.version(name)
        except importlib.metadata.PackageNotFoundError:
            continue
    return found


def untested_versions() -> list[str]:
    """Name each installed package that is not of the tested version, as ``numpy 2.3.0``."""
    tested = tested_versions()
    return [f"{name} {version}" for name, version in installed_versions().items() if version != tested[name]]


def check() -> None:
    """Import every module, and print the untested versions. The plugin's set-up runs this."""
    for module in MODULES:
        importlib.import_module(module)
    for package in untested_versions():
        print(UNTESTED_PREFIX + package)
