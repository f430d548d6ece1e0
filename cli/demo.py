"""``hydrantflow demo``: review the synthetic sample town, and check the hydrant coverage of its buildings."""

import argparse
from pathlib import Path

from ..catalogue import COVERAGE, REVIEW
from ..language import tr
from ..sample_networks import BUILDINGS, STREETS, TOWN
from .study import call_study, print_result
from .terminal import AddCommand, print_list, print_summary


def define(add: AddCommand) -> argparse.ArgumentParser:
    """Add the ``demo`` command, and return its parser."""
    command = add(
        "demo",
        tr("Review the sample town"),
        tr(
            "Reviews Provköping, a synthetic Swedish town that comes with HydrantFlow. run.json names its files."
        ),
    )
    command.add_argument(
        "--out", metavar="DIR", default="demo", help=tr("The folder for the results; demo by default.")
    )
    command.set_defaults(run=_run)
    return command


def _run(arguments: argparse.Namespace) -> None:
    review = call_study(REVIEW, dict(TOWN), arguments.out)
    folder = Path(arguments.out, "coverage")
    options = {"review": arguments.out, "buildings": BUILDINGS, "roads": STREETS}
    coverage = call_study(COVERAGE, options, str(folder))
    print_result(review, arguments.out, arguments.json)
    if not arguments.json:
        print()
        print_summary(coverage.record["summary"])
        print_list(tr("Results"), [str(folder / name) for name in coverage._file_names()])
