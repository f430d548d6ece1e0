"""``hydrantflow demo``: review the synthetic sample town, and cover its buildings."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..catalogue import COVERAGE, REVIEW
from ..language import tr
from ..sample_networks import BUILDINGS, STREETS, TOWN
from .study import call, show
from .terminal import AddCommand, print_list, print_summary


def define(add: AddCommand) -> argparse.ArgumentParser:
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
    review = call(REVIEW, dict(TOWN), arguments.out)
    inner = Path(arguments.out, "coverage")
    covered = call(COVERAGE, {"review": arguments.out, "buildings": BUILDINGS, "roads": STREETS}, str(inner))
    show(review, arguments.out, arguments.json)
    if not arguments.json:
        print()
        print_summary(covered.record["summary"])
        print_list(tr("Results"), [str(inner / name) for name in covered._file_names()])
