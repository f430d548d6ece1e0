"""The engine that stays up for QGIS, and answers requests on its standard input until that is closed.

It is no public command. :mod:`hydrantflow.catalogue.protocol` describes the requests and the replies.
"""

import importlib
import json
import os
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import IO, Any

from .. import logs
from ..language import use_language
from .requests import answer
from .running import EXIT_FAULT, explain, interrupt_when_terminated

#: What is imported while the engine waits for its first request, the most urgent first.
_PRELOADED = (
    "wntr",
    "hydrantflow.studies.review",
    "hydrantflow.studies.curve.stored",
    "hydrantflow.reports.figures",
    "hydrantflow.studies.connection",
    "hydrantflow.studies.draw",
)
_GRACE_S = 3


def serve() -> None:
    """Answer each request in turn. It returns when QGIS has gone or cancelled, and after a fault."""
    incoming, outgoing = _private_pipes()
    interrupt_when_terminated()
    logs.start_logging()
    waiting: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_read_requests, args=(incoming, waiting), daemon=True).start()
    lock = threading.Lock()

    def reply(**message: Any) -> None:
        with lock:  # progress comes from several threads
            outgoing.write(json.dumps(message).encode() + b"\n")
            outgoing.flush()

    from ..hydraulics.study_cache import keep_between_studies

    with suppress(KeyboardInterrupt, BrokenPipeError), keep_between_studies():
        imports = (partial(importlib.import_module, name) for name in _PRELOADED)
        preparations: list[Callable[[], object]] = [_start_worker, *imports]
        while True:
            while preparations and waiting.empty():
                with suppress(Exception):  # the first request that needs it reports the error
                    preparations.pop(0)()
            if not (line := waiting.get()) or not _serve_one(json.loads(line), reply):
                return


def _serve_one(request: dict[str, Any], reply: Callable[..., None]) -> bool:
    """Answer one request, and tell whether the engine can be trusted with another."""
    reply(started=True)
    with use_language(request["language"]):
        try:
            reply(answer=answer(request, lambda done, total: reply(progress=[done, total])))
        except Exception as error:
            message, code = explain(error)
            reply(error=message, is_fault=code == EXIT_FAULT)
            return code != EXIT_FAULT
    return True


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Take standard input and output for the protocol alone, so that no library or worker can disturb it.

    On Windows this also keeps libraries from hanging as they load, on an input that a thread is reading.
    """
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return incoming, outgoing


def _read_requests(incoming: IO[bytes], waiting: queue.Queue[bytes]) -> None:
    """Queue each request. The input ends when QGIS does, however that happens, and the engine then ends too."""
    for line in incoming:
        waiting.put(line)
    waiting.put(b"")
    time.sleep(0.5)
    os.kill(os.getpid(), signal.SIGTERM)  # a study is still running
    time.sleep(_GRACE_S)
    os._exit(1)


def _start_worker() -> None:
    """Start the first worker, and have it load what it solves with."""
    from ..hydraulics.study_cache import study_workers

    with study_workers() as workers:
        workers.call(60, _load_solvers)


def _load_solvers() -> None:
    for name in ("state", "fire_demands", "group_flow"):
        importlib.import_module(f"hydrantflow.hydraulics.{name}")


if __name__ == "__main__":
    serve()
    sys.stderr.flush()
    os._exit(0)  # Python would wait for the reading thread's input, and unload its libraries for nothing
