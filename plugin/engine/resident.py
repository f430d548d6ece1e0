"""The engine's process that stays up between runs, and is reached only through its own pipes."""

from __future__ import annotations

import json
import logging
import queue
import subprocess  # nosec B404 # For its constants. The module process starts the engine.
import threading
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from ...catalogue.protocol import ERROR_PREFIX
from ...language import tr
from ...scratch import temporary_folder
from . import process
from .installation import EngineRecord, Installation, RunListener
from .process import EngineError, RunCancelled

#: After so long without a request the engine ends, which gives all its memory back.
IDLE_S = 600.0
_KEPT_LINES = 60

_log = logging.getLogger(__name__)


class _EngineProcess:
    """One process of the engine. ``replies`` ends with None, and ``output`` has the last lines that it printed."""

    def __init__(self, installation: Installation, record: EngineRecord) -> None:
        self.made_from = (installation.folder, record)
        self.replies: queue.Queue[str | None] = queue.Queue()
        self.output: deque[str | None] = deque(maxlen=_KEPT_LINES)
        self.is_stopped = False
        self._ending = threading.Lock()
        with ExitStack() as cleanup:
            command = (record.python, "-m", "hydrantflow.cli.resident")
            scratch, variables = cleanup.enter_context(temporary_folder()), installation.variables(record)
            self.popen = process.start(
                command, scratch, variables, stdin=subprocess.PIPE, stderr=subprocess.PIPE
            )
            self._cleanup = cleanup.pop_all()
        process.read_in_background(self.popen.stdout, self.replies.put)
        self._output_reader = process.read_in_background(self.popen.stderr, self.output.append)

    def send(self, request: Mapping[str, Any]) -> None:
        """Write a request. If the process has died, the end of its replies shows that."""
        with suppress(OSError, ValueError):
            if self.popen.stdin:
                self.popen.stdin.write(json.dumps(request) + "\n")
                self.popen.stdin.flush()

    def end(self) -> None:
        """End the process and its workers, and remove its scratch files."""
        with self._ending:
            if self.is_stopped:
                return
            self.is_stopped = True
            process.terminate(self.popen)
            with suppress(OSError):
                if self.popen.stdin:
                    self.popen.stdin.close()
            self.popen.wait()
            self._output_reader.join(1)
            self._cleanup.close()


class ResidentEngine:
    """The engine that stays up. It serves one request at a time, from any thread, and the others wait their turn."""

    def __init__(self, idle_s: float = IDLE_S) -> None:
        self.idle_s = idle_s
        self._turn = threading.Lock()
        self._process: _EngineProcess | None = None
        self._idle_timer: threading.Timer | None = None

    @property
    def process_id(self) -> int | None:
        """The id of the engine's process, or None if it is not running."""
        current = self._process
        return current.popen.pid if current and not current.is_stopped else None

    def start(self, installation: Installation) -> None:
        """Start the engine in the background unless it is up, so that it has loaded before it is needed."""
        if self._turn.acquire(blocking=False):
            try:
                with suppress(EngineError):
                    self._running(installation)
            finally:
                self._release_engine()

    def request(self, installation: Installation, request: Mapping[str, Any], listener: RunListener) -> Any:
        """Send a request and return its answer. Raises :class:`EngineError` or :class:`RunCancelled`.

        After a cancel or a crash a new process is started at once, for the next request.
        """
        with self._acquire_engine(listener):
            earlier = self._process
            engine = self._running(installation)
            reply = self._exchange(installation, engine, request, listener)
            if reply is None and engine is earlier:  # it died while it was idle
                engine.end()
                engine = self._running(installation)
                reply = self._exchange(installation, engine, request, listener)
            if reply and "answer" in reply:
                return reply["answer"]
            if reply and not reply["is_fault"]:
                raise EngineError(reply["error"])
            engine.end()
            lines = [ERROR_PREFIX + reply["error"]] if reply else list(filter(None, engine.output))
            error = installation.failure(engine.made_from[1], engine.popen.returncode, lines)
            if reply is not None and not installation.required_record().is_damaged:
                self._running(installation)
            raise error

    def stop(self) -> None:
        """End the engine now. A request that it is serving is cancelled."""
        if self._idle_timer:
            self._idle_timer.cancel()
        if current := self._process:
            current.end()

    def shut_down(self) -> None:
        """End the engine, and wait until no thread is about to start it again."""
        self.stop()
        while not self._turn.acquire(timeout=process.POLL_S):
            self.stop()
        self.stop()
        self._turn.release()

    @contextmanager
    def stopped(self, listener: RunListener) -> Iterator[None]:
        """Wait for any run, and keep the engine down inside a ``with`` block, so that its files can be replaced."""
        with self._acquire_engine(listener):
            self.stop()
            yield

    def _exchange(
        self,
        installation: Installation,
        engine: _EngineProcess,
        request: Mapping[str, Any],
        listener: RunListener,
    ) -> dict[str, Any] | None:
        """Send a request and return the last reply: None if the engine never began, and empty if it died at work."""
        engine.send(request)
        last: dict[str, Any] | None = None
        try:
            while (line := process.next_line(engine.replies, listener.is_cancelled)) is not None:
                if not line.startswith("{"):  # printed as Python started, before the pipe was made private
                    continue
                reply, last = json.loads(line), {}
                if "progress" in reply:
                    listener.report_work(*reply["progress"])
                elif "started" not in reply:
                    return reply
        except BaseException as error:
            was_stopped = engine.is_stopped
            engine.end()
            if isinstance(error, RunCancelled) and not was_stopped:
                self._running(installation)
            raise
        if engine.is_stopped:
            raise RunCancelled
        return last

    def _running(self, installation: Installation) -> _EngineProcess:
        """Return the engine's process, which is started anew if it has ended or its installation has changed."""
        record, current = installation.required_record(), self._process
        if current and not current.is_stopped:
            if current.popen.poll() is None and current.made_from == (installation.folder, record):
                return current
            current.end()
        try:
            self._process = _EngineProcess(installation, record)
        except OSError as error:
            raise installation.failure(record, 0, [f"{type(error).__name__}: {error}"]) from error
        _log.info("The engine was started.")
        return self._process

    @contextmanager
    def _acquire_engine(self, listener: RunListener) -> Iterator[None]:
        """Wait until no other request is being served. A cancel during the wait leaves that one running."""
        is_told = False
        while not self._turn.acquire(timeout=5 * process.POLL_S):
            if listener.is_cancelled():
                raise RunCancelled
            if not is_told:
                listener.log(tr("Waiting for another calculation to finish"))
                is_told = True
        try:
            if listener.is_cancelled():
                raise RunCancelled
            yield
        finally:
            self._release_engine()

    def _release_engine(self) -> None:
        """Let the next request in, and begin counting the idle time anew."""
        if self._idle_timer:
            self._idle_timer.cancel()
        if self.process_id is not None:
            self._idle_timer = threading.Timer(self.idle_s, self._stop_if_idle)
            self._idle_timer.daemon = True
            self._idle_timer.start()
        self._turn.release()

    def _stop_if_idle(self) -> None:
        if self._turn.acquire(blocking=False):
            try:
                self.stop()
                _log.info("The engine was idle, and has ended.")
            finally:
                self._turn.release()
