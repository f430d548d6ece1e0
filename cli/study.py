"""The command of any study, built from its description in the catalogue."""

from __future__ import annotations

import argparse
import importlib
import inspect
from functools import partial
from pathlib import Path
from typing import Any

from ..catalogue import Study, Type
from ..language import tr
from .terminal import AddCommand, print_json, print_list, printable, progress_bar


def define(add: AddCommand, study: Study) -> argparse.ArgumentParser:
    command = add(study.command, tr(study.title), tr(study.summary))
    command.add_argument(
        "--out", metavar="DIR", help=tr("The folder for the results. Without it nothing is written.")
    )
    more = command.add_argument_group(tr("more options"))
    for parameter in study.parameters:
        group, hint = more if parameter.advanced else command, f"{tr(parameter.label)}. {tr(parameter.help)}"
        if parameter.is_positional:
            group.add_argument(parameter.name, metavar=parameter.metavar, help=hint)
        elif parameter.type is Type.SWITCH:
            group.add_argument(parameter.flag, action="store_true", default=None, help=hint)
        elif parameter.type is Type.LIST:
            group.add_argument(
                parameter.flag, metavar=parameter.metavar, action="extend", nargs="+", help=hint
            )
        elif parameter.type is Type.POINT:
            group.add_argument(parameter.flag, metavar=("X", "Y"), nargs=2, help=hint)
        else:
            kind = int if parameter.type is Type.COUNT else str
            group.add_argument(parameter.flag, metavar=parameter.metavar, type=kind, help=hint)
    command.set_defaults(run=partial(_run, study))
    return command


def _run(study: Study, arguments: argparse.Namespace) -> None:
    given = {parameter.name: getattr(arguments, parameter.name) for parameter in study.parameters}
    run_and_print(
        study,
        {name: value for name, value in given.items() if value is not None},
        arguments.out,
        arguments.json,
    )


def run_and_print(study: Study, given: dict[str, Any], out: str | None, as_json: bool) -> None:
    """Call the study's public function, and print its summary or its JSON."""
    with progress_bar() as progress:
        function = getattr(importlib.import_module("..", __package__), study.name)
        reports_progress = "progress" in inspect.signature(function).parameters
        result = function(**given, out=out, **({"progress": progress} if reports_progress else {}))
    if as_json:
        print_json(result._as_json())
        return
    headline, *lines = result.record["summary"]
    print(printable("\n  ".join([headline, *lines])))
    print_list(tr("Warnings"), result.warnings)
    print_list(tr("Assumptions"), result.assumptions)
    if out is None:
        print("\n" + tr("Nothing was written. Add --out DIR to keep the results."))
    else:
        print_list(tr("Results"), [str(Path(out, name)) for name in result._file_names()])
