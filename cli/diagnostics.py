"""``hydrantflow diagnostics``: print what a bug report needs, without any of the user's data."""

import argparse
import importlib
import locale
import os
import platform
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from .. import __version__, logs, packages
from ..language import tr
from .terminal import AddCommand, print_json


def define(add: AddCommand) -> argparse.ArgumentParser:
    """Add the ``diagnostics`` command, and return its parser."""
    command = add(
        "diagnostics",
        tr("Print what a bug report needs"),
        tr(
            "Prints versions and the log of the latest runs. It holds no file name, address, id or figure of yours."
        ),
    )
    command.set_defaults(run=_run)
    return command


def _run(arguments: argparse.Namespace) -> None:
    report = _report()
    if arguments.json:
        print_json(report)
        return
    log = report.pop("log")
    for heading, value in report.items():
        if isinstance(value, dict):
            value = [f"{name} {detail}" for name, detail in value.items()]
        text = ", ".join(value) or "none" if isinstance(value, list) else value
        print(f"{heading.replace('_', ' ')}: {text}")
    print("log:", *log, sep="\n  ")


def _report() -> dict[str, Any]:
    """Collect the versions, the traits of the system and the end of the log.

    The report is in English whatever the language, since the developers read it.
    """
    failed_imports, installed = _failed_imports(), packages.installed_versions()
    return {
        "hydrantflow": __version__,
        "python": f"{platform.python_version()} {sysconfig.get_platform()}",
        "system": platform.platform(),
        "cores": os.cpu_count(),
        "encoding": locale.getencoding(),
        "temporary_folder": logs.describe_folder(Path(tempfile.gettempdir())),
        "epanet": [] if "numpy" in failed_imports else _epanet_versions(),
        "libraries": _libraries(),
        "failed_imports": failed_imports,
        "untested_versions": packages.untested_versions(installed),
        "packages": installed,
        "log": logs.recent_lines(),
    }


def _failed_imports() -> dict[str, str]:
    """Import every module that the studies need, and return the error codes of those that fail."""
    failed = {}
    for module in packages.MODULES:
        try:
            importlib.import_module(module)
        except Exception as error:  # a damaged package can raise anything
            failed[module] = f"({logs.error_codes(f'{type(error).__name__}: {error}')})"
    return failed


def _epanet_versions() -> list[str]:
    """Return the version of each EPANET library that can be loaded."""
    from ..hydraulics.epanet import library

    return [library.version(loaded) for name in library.backends() if (loaded := library.load(name))]


def _libraries() -> dict[str, str]:
    """Return the versions of the compiled libraries, with "?" where the package could not be imported."""
    return {
        "GDAL": getattr(sys.modules.get("pyogrio"), "__gdal_version_string__", "?"),
        "PROJ": getattr(sys.modules.get("pyproj"), "proj_version_str", "?"),
        "GEOS": getattr(sys.modules.get("shapely"), "geos_version_string", "?"),
    }
