"""Worker processes that run EPANET, so that a crash or a hang costs one item and not the run."""

import ctypes
import logging
import os
import signal
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor, as_completed
from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path
from typing import Any, Protocol, TypeVar

import loky
import psutil

from ..scratch import remove_folder, temporary_folder

Item = TypeVar("Item")
Result = TypeVar("Result")

_BATCH_S = 0.2
# loky would take a large model's memory for a leak, and restart its worker.
_ENVIRONMENT = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "LOKY_MAX_MEMORY_LEAK_SIZE": "2e9"}

_NO_CRASH_DIALOGS = 0x0003  # SEM_FAILCRITICALERRORS and SEM_NOGPFAULTERRORBOX

_log = logging.getLogger(__name__)
_current_job = threading.local()  # in a worker: the task that each item is passed to, and the key of its job


class SolverLost(Exception):
    """A worker died, or gave no answer in time."""


def _start_worker(folder: str, parent: int) -> None:
    """Set up a new worker process, which works in the temporary folder and ends with its parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when to stop
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetErrorMode(_NO_CRASH_DIALOGS)
    os.chdir(folder)  # EPANET makes scratch files in the current folder
    tempfile.tempdir = folder
    threading.Thread(target=_exit_with_parent, args=(parent, folder), daemon=True).start()


def _exit_with_parent(parent: int, folder: str) -> None:
    """Wait until the parent process is gone, then remove the temporary folder and end this worker."""
    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    except psutil.NoSuchProcess:
        pass
    os.chdir(Path(folder).parent)  # Windows cannot remove a process's current folder
    remove_folder(Path(folder))
    os._exit(1)


def is_crash(error: OSError) -> bool:
    """Tell whether an error is a crash in a C library, which ctypes on Windows catches and raises."""
    # It words the common ones, and gives the others their status code, which is negative.
    return str(error).startswith("exception: ") or (getattr(error, "winerror", None) or 0) < 0


def _exiting_on_crash(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a function in a worker. A crash ends the worker on every system, as its memory cannot be trusted."""
    try:
        return function(*arguments)
    except OSError as error:
        if is_crash(error):
            os._exit(1)
        raise


def _run_batch(
    key: str, make_task: Callable[[], Callable[[Any], Any]] | None, items: Sequence[Any]
) -> list[Any] | None:
    """Pass a batch of items to a job's task, in a worker.

    It returns None to ask for the job's ``make_task``, which is too large to be sent with every batch.
    """
    if getattr(_current_job, "key", None) != key:
        if make_task is None:
            return None
        _current_job.key = _current_job.task = None  # frees the last model before the next one opens
        _current_job.task, _current_job.key = make_task(), key
    return [_current_job.task(item) for item in items]


class WorkerSlot(Protocol):
    """A worker that runs one function at a time, on this computer or on a cluster."""

    def call(self, timeout_s: float, function: Callable[..., Result], *arguments: Any) -> Result:
        """Run a function. Raises :class:`SolverLost` if it crashes or does not return in time."""

    def stop(self, *, for_good: bool = False) -> None:
        """Give up the worker. With ``for_good`` no other takes its place."""


class _LocalSlot:
    """One worker, started when needed and replaced when lost.

    loky starts a fresh interpreter on every system, as spawn does, but without running the user's
    script again, so that needs no ``if __name__ == "__main__"``.
    """

    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._executor: loky.ProcessPoolExecutor | None = None
        self._lock = threading.Lock()
        self._closed = False

    def call(self, timeout_s: float, function: Callable[..., Result], *arguments: Any) -> Result:
        try:
            with self._lock:
                if self._closed:
                    raise RuntimeError("the workers have been closed")
                if self._executor is None:
                    self._executor = loky.ProcessPoolExecutor(
                        1, initializer=_start_worker, initargs=(self._folder, os.getpid()), env=_ENVIRONMENT
                    )
                future = self._executor.submit(_exiting_on_crash, function, *arguments)
            return future.result(timeout_s)
        except (BrokenExecutor, TimeoutError) as error:
            _log.warning("A worker %s.", "hung" if isinstance(error, TimeoutError) else "crashed")
            self.stop()
            raise SolverLost from error

    def stop(self, *, for_good: bool = False) -> None:
        with self._lock:
            self._closed |= for_good
            if self._executor:
                self._executor.shutdown(kill_workers=True)
                self._executor = None


class Workers(AbstractContextManager["Workers"]):
    """Worker processes and their temporary folder, for the length of a ``with`` block."""

    def __init__(self) -> None:
        self._cleanup = ExitStack()
        self._folder = str(self._cleanup.enter_context(temporary_folder()))
        self._slots: list[WorkerSlot] = [_LocalSlot(self._folder)]
        #: Where :meth:`map` runs, if not on this computer.
        self.remote_slots: list[WorkerSlot] = []
        #: Whether they have been ended for good, as after an error.
        self.is_stopped = False

    def __exit__(self, *_: object) -> None:
        self._stop()
        self._cleanup.close()

    def _stop(self) -> None:
        self.is_stopped = True
        for slot in (*self._slots, *self.remote_slots):
            slot.stop(for_good=True)

    def replace_lost(self) -> None:
        """Give up any worker that has died while it was idle, so that the next model is not blamed for that."""
        for slot in self._slots:
            with suppress(SolverLost):
                slot.call(timeout_for(0), os.getpid)

    def call(self, timeout_s: float, function: Callable[..., Result], *arguments: Any) -> Result:
        """Run one function in a worker. Raises :class:`SolverLost` if it does not come back."""
        return self._slots[0].call(timeout_s, function, *arguments)

    def map(
        self,
        make_task: Callable[[], Callable[[Item], Result]],
        items: Sequence[Item],
        *,
        count: int,
        timeout_s: float,
        finished: Callable[[int, Sequence[Result | None]], None],
    ) -> None:
        """Pass each item to a task that each of ``count`` workers makes once.

        ``finished`` gets each batch of results, with the index of its first item. The result is None for an item
        that kills its worker or keeps it beyond ``timeout_s``.
        """
        lock, key, taken = threading.Lock(), uuid.uuid4().hex, 0

        def run(slot: WorkerSlot, batch: Sequence[Item]) -> Sequence[Result | None]:
            """Run a batch. If the worker is lost, run its items one by one to find the cause."""
            try:
                answers = slot.call(timeout_s, _run_batch, key, None, batch)
                return answers or slot.call(2 * timeout_s, _run_batch, key, make_task, batch) or []
            except SolverLost:
                return [None] if len(batch) == 1 else [run(slot, [item])[0] for item in batch]

        def drain(slot: WorkerSlot) -> None:
            """Run batches until no item is left, sizing each to take about the same time."""
            nonlocal taken
            slot.call(timeout_s, _run_batch, key, make_task, [])
            size = 1
            while True:
                with lock:
                    start, taken = taken, min(taken + size, len(items))
                    batch = items[start:taken]
                if not batch:
                    return
                began = time.perf_counter()
                answers = run(slot, batch)
                size = max(1, min(4 * size, int(_BATCH_S * len(batch) / (time.perf_counter() - began))))
                with lock:
                    finished(start, answers)

        count = min(count, len(items))
        if not self.remote_slots:
            self._slots += [_LocalSlot(self._folder) for _ in range(count - len(self._slots))]
        slots = (self.remote_slots or self._slots)[:count]
        with ThreadPoolExecutor(max(count, 1)) as threads:
            try:
                for future in as_completed([threads.submit(drain, slot) for slot in slots]):
                    future.result()
            except BaseException:
                self._stop()
                raise


def worthwhile_workers(item_count: int, node_count: int) -> int:
    """Choose a number of workers: one for each core, but none that would take longer to start than to work."""
    return max(1, min(loky.cpu_count(), item_count * node_count // 300_000))


def timeout_for(node_count: int) -> float:
    """Return the seconds after which one hydrant counts as hung, which is some thousand times what one takes."""
    return 60 + node_count / 200
