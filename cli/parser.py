"""The parser of every command's arguments."""

import argparse
from typing import Any, NoReturn

from .. import __version__
from ..catalogue import STUDIES
from ..catalogue.description import GROUPS
from ..errors import input_error
from ..language import LANGUAGES, tr
from . import demo, diagnostics, standards, study


class _Parser(argparse.ArgumentParser):
    """An argument parser that raises :class:`InputError` instead of printing its usage and exiting."""

    def error(self, message: str) -> NoReturn:
        raise input_error("{problem}. See “{command} --help”.", problem=message, command=self.prog)


def build_parser() -> argparse.ArgumentParser:
    """Build the parser of every command, in the current language."""
    parser = _Parser(
        prog="hydrantflow",
        description=tr("Tells a town whether its water network can fight a fire."),
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"hydrantflow {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND")

    groups: dict[str, Any] = {"": commands}

    def add(name: str, title: str, description: str) -> argparse.ArgumentParser:
        """Add a command. A name of two words is a subcommand, whose group is added on first use."""
        group, _, word = name.rpartition(" ")
        if group not in groups:
            parent = add(group, tr(GROUPS[group]), tr(GROUPS[group]) + ".")
            parent.set_defaults(run=lambda _: parent.print_help())
            groups[group] = parent.add_subparsers(metavar="COMMAND")
        return groups[group].add_parser(word, help=title, description=description, allow_abbrev=False)

    for command in (
        demo.define(add),
        *(study.define(add, entry) for entry in STUDIES),
        standards.define(add),
        diagnostics.define(add),
    ):
        command.set_defaults(command_name=command.prog)
        command.add_argument(
            "--json", action="store_true", help=tr("Print the result as JSON, and nothing else.")
        )
        command.add_argument(
            "--lang", choices=LANGUAGES, help=tr("The language of messages, maps and styles.")
        )
        command.add_argument("--debug", action="store_true", help=tr("Show a traceback for an error."))
    return parser
