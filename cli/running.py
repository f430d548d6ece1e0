"""The running of a command: its log, its cancelling, and the message and exit code of an error that ends it."""

import argparse
import logging
import signal
import time

from .. import __version__, logs
from ..errors import InputError
from ..language import tr

_EXIT_BAD_INPUT = 2
EXIT_FAULT = 1
_EXIT_INTERRUPTED = 130

_log = logging.getLogger(__name__)


def interrupt_when_terminated() -> None:
    """Handle a request to terminate like Ctrl-C, so that the run cleans up after itself."""

    def interrupt(*_: object) -> None:
        raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, interrupt)


def run_and_log(arguments: argparse.Namespace) -> None:
    """Run a command, and log the names of its options and how it ended."""
    name, started = arguments.command_name, time.monotonic()
    options = [
        key for key, value in vars(arguments).items() if value and key not in ("run", "command_name", "study")
    ]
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


def explain(error: BaseException) -> tuple[str, int]:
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
    ), EXIT_FAULT
