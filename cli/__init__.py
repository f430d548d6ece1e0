"""The ``hydrantflow`` command. Heavy libraries load only once a command runs."""

import argparse
import io
import logging
import signal
import sys
import time
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__, logs
from ..catalogue import STUDIES
from ..catalogue.description import GROUPS
from ..catalogue.protocol import ERROR_PREFIX
from ..errors import InputError, input_error
from ..language import LANGUAGES, tr, use_language
from . import demo, diagnostics, standards, study
from .terminal import printable

_EXIT_BAD_INPUT = 2
_EXIT_FAULT = 1
_EXIT_INTERRUPTED = 130

_log = logging.getLogger(__name__)


class _Parser(argparse.ArgumentParser):
    """An argument parser that raises :class:`InputError` instead of printing its usage and exiting."""

    def error(self, message: str) -> NoReturn:
        raise input_error("{problem}. See “{command} --help”.", problem=message, command=self.prog)


def _parser() -> argparse.ArgumentParser:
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


def _interrupt(*_: object) -> None:
    """Handle a request to terminate like Ctrl-C, so that the run cleans up after itself."""
    raise KeyboardInterrupt


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code.

    The code is 0 when the study ran, whatever its verdicts, 2 for bad input, 1 for a fault in HydrantFlow and
    130 when the run was cancelled.
    """
    argv = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    signal.signal(signal.SIGTERM, _interrupt)
    logs.start_logging()
    # The language is found before parsing, so that the help and errors about flags are in it too.
    with use_language("sv" if " --lang sv " in f" {' '.join(argv)} ".replace("--lang=", "--lang ") else "en"):
        try:
            parser = _parser()
            arguments = parser.parse_args(argv)
            if "command_name" in arguments:
                _run_and_log(arguments)
            elif "run" in arguments:
                arguments.run(arguments)
            else:
                parser.print_help()
        except BrokenPipeError:  # the program that reads the output, such as head, has closed it
            sys.stdout = None
        except (KeyboardInterrupt, Exception) as error:
            if "--debug" in argv:
                raise
            message, code = _explain(error)
            print(ERROR_PREFIX + printable(message), file=sys.stderr)
            return code
    return 0


def _run_and_log(arguments: argparse.Namespace) -> None:
    """Run a command, and log the names of its options and how it ended."""
    name, started = arguments.command_name, time.monotonic()
    options = [key for key, value in vars(arguments).items() if value and key not in ("run", "command_name")]
    _log.info("%s (%s) started with: %s", name, __version__, ", ".join(options) or "no options")
    try:
        arguments.run(arguments)
    except (KeyboardInterrupt, BrokenPipeError):
        _log.info("%s was cancelled.", name)
        raise
    except InputError as error:
        _log.warning("%s refused its input: %s", name, logs.describe_fault(error, max_frames=3))
        raise
    except Exception as error:
        _log.error("%s failed: %s", name, logs.describe_fault(error))
        raise
    _log.info("%s finished in %.1f s.", name, time.monotonic() - started)


def _explain(error: BaseException) -> tuple[str, int]:
    """Return the message and the exit code for an error that ended a command."""
    if isinstance(error, KeyboardInterrupt):
        return tr("Cancelled. Earlier results are as they were."), _EXIT_INTERRUPTED
    if isinstance(error, InputError):
        return str(error), _EXIT_BAD_INPUT
    if isinstance(error, OSError):
        message = tr("{reason}. Check the free disk space and your rights, and run again.", reason=error)
        return message, _EXIT_BAD_INPUT
    fault = f"{type(error).__name__}: {error}"
    return tr(
        "HydrantFlow failed ({fault}). Report it with the output of “hydrantflow diagnostics”, or in QGIS "
        "with Plugins > HydrantFlow > Copy diagnostics.",
        fault=fault,
    ), _EXIT_FAULT
