"""The ``hydrantflow`` command. Heavy libraries load only once a command runs."""

import io
import sys
from collections.abc import Sequence

from .. import logs
from ..catalogue.protocol import ERROR_PREFIX
from ..language import use_language
from .parser import build_parser
from .running import explain, interrupt_when_terminated, run_and_log
from .terminal import printable


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code.

    The code is 0 when the study ran, whatever its verdicts, 2 for bad input, 1 for a fault in HydrantFlow and
    130 when the run was cancelled.
    """
    argv = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    interrupt_when_terminated()
    logs.start_logging()
    # The language is found before parsing, so that the help and errors about flags are in it too.
    with use_language("sv" if " --lang sv " in f" {' '.join(argv)} ".replace("--lang=", "--lang ") else "en"):
        try:
            parser = build_parser()
            arguments = parser.parse_args(argv)
            if "command_name" in arguments:
                run_and_log(arguments)
            elif "run" in arguments:
                arguments.run(arguments)
            else:
                parser.print_help()
        except BrokenPipeError:  # the program that reads the output, such as head, has closed it
            sys.stdout = None
        except (KeyboardInterrupt, Exception) as error:
            if "--debug" in argv:
                raise
            message, code = explain(error)
            print(ERROR_PREFIX + printable(message), file=sys.stderr)
            return code
    return 0
