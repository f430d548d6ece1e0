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
    from .studies.calibrate import CalibrationResult, calibrate
    from .studies.check import CheckResult, check
    from .studies.common.result import Result
    from .studies.compare import ComparisonResult, compare
    from .studies.connection import ConnectionResult, connection
    from .studies.coverage import CoverageResult, coverage
    from .studies.curve import CurveResult, curve
    from .studies.draw import DrawResult, draw
    from .studies.flowtest import FlowTestResult, flowtest
    from .studies.load_network import NetworkResult, load_network
    from .studies.outage import OutageResult, outage
    from .studies.remedy import RemedyResult, remedy
    from .studies.report import ReportResult, report
    from .studies.review import ReviewResult, review
    from .studies.sprinkler import (
        CalculationResult,
        LayoutComparison,
        LayoutResult,
        SizingResult,
        SlotResult,
        sprinkler_calc,
        sprinkler_compare,
        sprinkler_layout,
        sprinkler_size,
        sprinkler_slot,
    )
    from .studies.statement import StatementResult, statement
    from .studies.supply import (
        HoseResult,
        IntakeResult,
        PlanResult,
        PumpResult,
        RelayResult,
        ShuttleResult,
        supply_hose,
        supply_intake,
        supply_plan,
        supply_pump,
        supply_relay,
        supply_shuttle,
    )

__all__ = [
    "CalculationResult",
    "CalibrationResult",
    "CheckResult",
    "ComparisonResult",
    "ConnectionResult",
    "CoverageResult",
    "CurveResult",
    "DrawResult",
    "FlowTestResult",
    "HoseResult",
    "InputError",
    "IntakeResult",
    "LayoutComparison",
    "LayoutResult",
    "NetworkResult",
    "OutageResult",
    "PlanResult",
    "PumpResult",
    "RelayResult",
    "RemedyResult",
    "ReportResult",
    "Result",
    "ReviewResult",
    "ShuttleResult",
    "SizingResult",
    "SlotResult",
    "StatementResult",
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
    "report",
    "review",
    "sprinkler_calc",
    "sprinkler_compare",
    "sprinkler_layout",
    "sprinkler_size",
    "sprinkler_slot",
    "statement",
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
    """Create the plugin. QGIS calls this when it loads it."""
    from .plugin.main import HydrantFlowPlugin

    return HydrantFlowPlugin(iface)


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .catalogue import STUDIES

    modules = {"InputError": ".errors", "Result": ".studies.common.result"}
    for study in STUDIES:
        modules[study.name] = modules[study.result] = f".studies.{study.group or study.name}"
    return getattr(importlib.import_module(modules[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
