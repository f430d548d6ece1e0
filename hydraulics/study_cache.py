"""What a process that runs study after study keeps between them: its workers, and its latest models and states."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from copy import deepcopy
from typing import Any, TypeVar

from .workers import Workers

Value = TypeVar("Value")

_MAX_VALUES = 24
#: A value's memory grows with the model text among its sources, and is up to about 13 times their size.
_MAX_SOURCE_BYTES = 30 * 1024**2


class _StudyCache:
    """The kept workers, and the kept values by the checksum of what they were computed from, oldest first."""

    def __init__(self) -> None:
        self.cleanup = ExitStack()
        self._workers: Workers | None = None
        # Studies get copies, so that none can change what a later one starts from.
        self._values: dict[bytes, Any] = {}
        self._source_bytes: dict[bytes, int] = {}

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
        parts = [part if isinstance(part, bytes) else ascii(part).encode() for part in sources]
        key = b"".join(hashlib.sha256(part).digest() for part in parts)
        value: Value = self._values.pop(key) if key in self._values else compute()
        self._values[key], self._source_bytes[key] = value, sum(map(len, parts))
        while len(self._values) > _MAX_VALUES or sum(self._source_bytes.values()) > _MAX_SOURCE_BYTES:
            oldest = next(iter(self._values))
            del self._values[oldest], self._source_bytes[oldest]
        return deepcopy(value)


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
