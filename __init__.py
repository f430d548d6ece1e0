"""HydrantFlow: can the water network fight a fire?

QGIS imports this file too, under its own Python, so it loads nothing beyond the standard library
until a name is asked for.
"""

from __future__ import annotations

import configparser
import importlib
import logging
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .errors import InputError
    from .studies.calibrate import calibrate
    from .studies.check import check
    from .studies.compare import compare
    from .studies.connection import connection
    from .studies.coverage import coverage
    from .studies.curve import curve
    from .studies.draw import draw
    from .studies.flowtest import flowtest
    from .studies.load_network import load_network
    from .studies.outage import outage
    from .studies.remedy import remedy
    from .studies.review import review
    from .studies.sprinkler import (
        sprinkler_calc,
        sprinkler_compare,
        sprinkler_layout,
        sprinkler_size,
        sprinkler_slot,
    )
    from .studies.supply import (
        supply_hose,
        supply_intake,
        supply_plan,
        supply_pump,
        supply_relay,
        supply_shuttle,
    )

__all__ = [
    "InputError",
    "calibrate",
    "check",
    "compare",
    "connection",
    "coverage",
    "curve",
    "draw",
    "flowtest",
    "load_network",
    "outage",
    "remedy",
    "review",
    "sprinkler_calc",
    "sprinkler_compare",
    "sprinkler_layout",
    "sprinkler_size",
    "sprinkler_slot",
    "supply_hose",
    "supply_intake",
    "supply_plan",
    "supply_pump",
    "supply_relay",
    "supply_shuttle",
]


def _read_version() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(Path(__file__).with_name("metadata.txt"), encoding="utf-8")
    return metadata["general"]["version"]


__version__ = _read_version()

logging.getLogger(__name__).addHandler(logging.NullHandler())


def classFactory(iface: Any) -> Any:
    """QGIS's way into the plugin."""
    from .plugin.main import HydrantFlowPlugin

    return HydrantFlowPlugin(iface)


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .catalogue import STUDIES

    homes = {study.name: f".studies.{study.group or study.name}" for study in STUDIES}
    home = homes.get(name, ".errors")
    return getattr(importlib.import_module(home, __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
