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
from .terminal import AddCommand, print_json, print_list, print_summary, progress_bar


def define(add: AddCommand, study: Study) -> argparse.ArgumentParser:
    command = add(study.command, tr(study.title), tr(study.summary))
    needed = [
        one.metavar if one.is_positional else f"{one.flag} {one.metavar or 'X Y'}"
        for one in study.parameters
        if one.is_needed
    ]
    command.usage = " ".join(map(str, ["%(prog)s", *needed, "[--out DIR] [options]"]))
    command.add_argument(
        "--out", metavar="DIR", help=tr("The folder for the results. Without it nothing is written.")
    )
    more = command.add_argument_group(tr("more options"))
    for parameter in study.parameters:
        group = more if parameter.advanced else command
        hint = f"{tr(parameter.label)}. {parameter.explanation}".rstrip()
        hint = hint.replace("%", "%%") + (" " + tr("Required.") if parameter.required else "")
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
    given = {name: value for name, value in given.items() if value is not None or study[name].required}
    show(call(study, given, arguments.out), arguments.out, arguments.json)


def call(study: Study, given: dict[str, Any], out: str | None) -> Any:
    """The study's public function, with a progress bar."""
    with progress_bar() as progress:
        function = getattr(importlib.import_module("..", __package__), study.name)
        reports_progress = "progress" in inspect.signature(function).parameters
        return function(**given, out=out, **({"progress": progress} if reports_progress else {}))


def show(result: Any, out: str | None, as_json: bool) -> None:
    """Print a result's summary, or its JSON."""
    if as_json:
        print_json(result._as_json())
        return
    print_summary(result.record["summary"])
    print_list(tr("Warnings"), result.warnings)
    print_list(tr("Assumptions"), result.assumptions)
    if out is None:
        print("\n" + tr("Nothing was written. Add --out DIR to keep the results."))
    else:
        print_list(tr("Results"), [str(Path(out, name)) for name in result._file_names()])
