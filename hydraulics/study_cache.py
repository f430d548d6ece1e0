"""What a process that runs study after study keeps between them: its workers, and its latest models and states."""

import hashlib
import pickle  # nosec B403 # Only what this process has pickled itself is ever loaded.
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import TypeVar

from .workers import Workers

Value = TypeVar("Value")

_MAX_VALUES = 24
_MAX_BYTES = 300 * 1024**2


class _StudyCache:
    """The kept workers, and the kept values by the checksum of what they were computed from, oldest first."""

    def __init__(self) -> None:
        self.cleanup = ExitStack()
        self._workers: Workers | None = None
        # Pickled, so that no study can change what a later one starts from.
        self._values: dict[bytes, bytes] = {}

    def workers(self) -> Workers:
        """Return the kept workers, or new ones if an error has stopped those."""
        if self._workers is None or self._workers.is_stopped:
            self.cleanup.close()
            self._workers = self.cleanup.enter_context(Workers())
        else:
            self._workers.replace_lost()
        return self._workers

    def value(self, sources: Sequence[object], compute: Callable[[], Value]) -> Value:
        """Return a copy of the value that was computed from these sources, or compute and keep it."""
        parts = (part if isinstance(part, bytes) else ascii(part).encode() for part in sources)
        key = b"".join(hashlib.sha256(part).digest() for part in parts)
        if key in self._values:
            self._values[key] = self._values.pop(key)
            return pickle.loads(self._values[key])  # nosec B301 # This process pickled it, below.
        value = compute()
        self._values[key] = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        while len(self._values) > _MAX_VALUES or sum(map(len, self._values.values())) > _MAX_BYTES:
            del self._values[next(iter(self._values))]
        return value


_cache: ContextVar[_StudyCache | None] = ContextVar("study cache", default=None)


@contextmanager
def keep_between_studies() -> Iterator[None]:
    """Let the studies in a ``with`` block share their workers, and reuse each other's models and design states."""
    cache = _StudyCache()
    token = _cache.set(cache)
    try:
        with cache.cleanup:
            yield
    finally:
        _cache.reset(token)


@contextmanager
def study_workers() -> Iterator[Workers]:
    """Provide the workers for one study: the kept ones, or else its own."""
    if cache := _cache.get():
        workers = cache.workers()
        try:
            yield workers
        finally:
            workers.remote_slots = []
    else:
        with Workers() as workers:
            yield workers


def cached(sources: Sequence[object], compute: Callable[[], Value]) -> Value:
    """Compute a value, unless it has been kept. ``sources`` must hold the whole content of all that it depends on.

    A file's name or time of change is never enough, so a changed input cannot be missed.
    """
    cache = _cache.get()
    return cache.value(sources, compute) if cache else compute()
