"""Worker slots on a Dask cluster, or on any other ``concurrent.futures`` executor."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from .. import __version__
from ..errors import InputError, input_error
from .epanet import library
from .workers import SolverLost, WorkerSlot, is_crash

Result = TypeVar("Result")

_CONNECT_S, _HANDSHAKE_S = 10, 120


def _report_versions(backend: str) -> tuple[str, bool]:
    """Return a remote worker's HydrantFlow version, and whether it loads this EPANET."""
    return __version__, library.load(backend) is not None


class _ClusterSlot:
    """A slot that runs one job at a time on an executor which others use too.

    A job that hangs there is given up, not killed.
    """

    def __init__(self, executor: Executor, name: str, crashes: tuple[type[Exception], ...]) -> None:
        self._executor, self._name, self._crashes = executor, name, crashes
        self._stopped: Future[Any] = Future()
        self._lock = threading.Lock()

    def call(self, timeout_s: float, function: Callable[..., Result], *arguments: Any) -> Result:
        try:
            job = self._executor.submit(function, *arguments)
            wait([job, self._stopped], timeout_s, FIRST_COMPLETED)
            if job.done():
                return job.result()
        except self._crashes as error:
            raise SolverLost from error
        except (CancelledError, BrokenExecutor, OSError, RuntimeError) as error:
            if isinstance(error, OSError) and is_crash(error):
                raise SolverLost from error
            raise _cluster_error(self._name, error) from error
        job.cancel()
        raise CancelledError if self._stopped.done() else SolverLost

    def stop(self, *, for_good: bool = False) -> None:
        with self._lock:
            if for_good and not self._stopped.done():
                self._stopped.set_result(None)


def _cluster_error(name: str, error: BaseException) -> InputError:
    """Make the error for a cluster that cannot run the jobs."""
    return input_error(
        "The cluster at {address} cannot be used ({reason}). Check that it runs, and that its scheduler and "
        "workers have HydrantFlow {version} with the same EPANET.",
        address=name,
        reason=f"{type(error).__name__}: {error}"[:200].rstrip(": "),
        version=__version__,
    )


@contextmanager
def cluster_slots(scheduler: str | Executor, count: int | None, backend: str) -> Iterator[list[WorkerSlot]]:
    """Connect to a scheduler's address or an executor, check its versions, and yield ``count`` worker slots.

    By default there is one for each thread of a Dask cluster, or with another executor for each local core.
    """
    with ExitStack() as stack:
        if isinstance(scheduler, Executor):
            executor = scheduler
            name = type(scheduler).__name__
            crashes = tuple[type[Exception], ...]()
            threads = os.cpu_count() or 1
        else:
            try:
                import distributed
            except ImportError:
                raise input_error('--scheduler needs Dask. Install it with: pip install ".[dask]"') from None
            try:
                # A client given a bad address prints a traceback as it is collected.
                distributed.comm.get_address_host(scheduler)
                client = stack.enter_context(
                    distributed.Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
                )
            except (OSError, ValueError) as error:
                raise _cluster_error(scheduler, error) from error
            executor = client.get_executor(pure=False)
            name = scheduler
            crashes = (distributed.KilledWorker,)
            threads = sum(client.nthreads().values()) or 1
        slots: list[WorkerSlot] = [_ClusterSlot(executor, name, crashes) for _ in range(count or threads)]
        try:
            if (answer := slots[0].call(_HANDSHAKE_S, _report_versions, backend)) != (__version__, True):
                raise ValueError(f"HydrantFlow {answer[0]}" if answer[1] else f"EPANET {backend}")
        except (SolverLost, ImportError, ValueError) as error:
            raise _cluster_error(name, error) from error
        yield slots
