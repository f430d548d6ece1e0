"""The command of any study, built from its description in the catalogue."""

import argparse
import importlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..catalogue import Study, Type
from ..language import tr
from .terminal import AddCommand, print_json, print_list, print_summary, progress_bar


def define(add: AddCommand, study: Study) -> argparse.ArgumentParser:
    """Add a study's command with an argument for each of its parameters, and return its parser."""
    command = add(study.command, tr(study.title), tr(study.summary))
    required = [
        parameter.metavar if parameter.is_positional else f"{parameter.flag} {parameter.metavar or 'X Y'}"
        for parameter in study.parameters
        if parameter.is_needed
    ]
    command.usage = " ".join(map(str, ["%(prog)s", *required, "[--out DIR] [options]"]))
    command.add_argument(
        "--out", metavar="DIR", help=tr("The folder for the results. Without it nothing is written.")
    )
    advanced = command.add_argument_group(tr("more options"))
    for parameter in study.parameters:
        group = advanced if parameter.advanced else command
        text = f"{tr(parameter.label)}. {parameter.explanation}".rstrip()
        text = text.replace("%", "%%") + (" " + tr("Required.") if parameter.required else "")
        if parameter.is_positional:
            group.add_argument(parameter.name, metavar=parameter.metavar, help=text)
        elif parameter.type is Type.SWITCH:
            group.add_argument(parameter.flag, action="store_true", default=None, help=text)
        elif parameter.type is Type.LIST:
            group.add_argument(
                parameter.flag,
                dest=parameter.name,
                metavar=parameter.metavar,
                action="extend",
                nargs="+",
                help=text,
            )
        elif parameter.type is Type.POINT:
            group.add_argument(parameter.flag, metavar=("X", "Y"), nargs=2, help=text)
        else:
            convert = int if parameter.type is Type.COUNT else str
            group.add_argument(parameter.flag, metavar=parameter.metavar, type=convert, help=text)
    command.set_defaults(run=_run, study=study)
    return command


def _run(arguments: argparse.Namespace) -> None:
    result = call_study(arguments.study, given_options(arguments), arguments.out)
    print_result(result, arguments.out, arguments.json)


def given_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Pick the arguments for a study's public function out of its parsed command."""
    study = arguments.study
    options = {parameter.name: getattr(arguments, parameter.name) for parameter in study.parameters}
    return {name: value for name, value in options.items() if value is not None or study[name].required}


def call_study(study: Study, options: dict[str, Any], out: str | None) -> Any:
    """Call a study's public function with a progress bar, and return its result."""
    with progress_bar() as progress:
        return call_with_progress(study, options, out, progress)


def call_with_progress(
    study: Study, options: dict[str, Any], out: str | None, progress: Callable[[int, int], None]
) -> Any:
    """Call a study's public function, which reports to ``progress`` if it can, and return its result."""
    function = getattr(importlib.import_module("..", __package__), study.name)
    reports_progress = "progress" in inspect.signature(function).parameters
    return function(**options, out=out, **({"progress": progress} if reports_progress else {}))


def print_result(result: Any, out: str | None, as_json: bool) -> None:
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
        print_list(tr("Results"), [str(Path(out, name)) for name in result._written_files()])
