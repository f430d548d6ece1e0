"""``hydrantflow demo``: review the synthetic sample town."""

from __future__ import annotations

import argparse

from ..catalogue import REVIEW
from ..language import tr
from ..sample_networks import TOWN
from .study import run_and_print
from .terminal import AddCommand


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
    command.set_defaults(
        run=lambda arguments: run_and_print(REVIEW, dict(TOWN), arguments.out, arguments.json)
    )
    return command
