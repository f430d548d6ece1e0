"""The journal of what a long run has solved so far, kept in its result folder so that a stopped run can go on."""

import hashlib
import json
import time
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, fields, is_dataclass
from enum import Enum
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, get_args, get_type_hints

import numpy as np

from .... import __version__
from ....catalogue.protocol import JOURNAL_FILE

Answer = TypeVar("Answer")

#: A run that is over sooner than this leaves no trace.
LONG_RUN_S = 5.0
_FORMAT_VERSION = 1


def fingerprint(*parts: Any) -> str:
    """Hash everything that an answer rests on. Another release's answers are never taken for this one's."""
    digest = hashlib.sha256(f"{_FORMAT_VERSION} {__version__}".encode())

    def add(part: Any) -> None:
        if isinstance(part, partial):
            add((part.func.__qualname__, part.args, sorted(part.keywords.items())))
        elif is_dataclass(part):
            add([getattr(part, field.name) for field in fields(part)])
        elif isinstance(part, np.ndarray):
            digest.update(repr(part.shape).encode() + part.tobytes())
        elif isinstance(part, list | tuple) and not all(isinstance(item, str | int | float) for item in part):
            digest.update(f"[{len(part)}".encode())
            for item in part:
                add(item)
        else:
            digest.update(f"{part!a};".encode())

    add(parts)
    return digest.hexdigest()


class Journal:
    """The solved answers of a run, on disk.

    Each batch is a line of JSON with the job's fingerprint, and the answers by their item's index.
    """

    def __init__(self, folder: Path | None) -> None:
        self._path = folder and folder / JOURNAL_FILE
        self._began, self._unwritten = time.monotonic(), ["\n"]  # a killed run may have left half a line
        self._stored: dict[str, dict[int, Any]] = defaultdict(dict)
        #: How many answers came from a stopped run.
        self.recalled = 0
        if self._path and self._path.is_file():
            for line in self._path.read_bytes().splitlines():
                with suppress(ValueError, TypeError, RecursionError):
                    job, answers = json.loads(line)
                    self._stored[job].update(answers)

    def recall(self, job: str, answer_class: type[Answer]) -> dict[int, Answer]:
        """Return the answers that a stopped run left for a job, by their item's index."""
        stored = self._stored.pop(job, {})
        try:
            answers = {index: _from_json(answer_class, answer) for index, answer in stored.items()}
        except (ValueError, TypeError, LookupError):
            return {}
        self.recalled += len(answers)
        return answers

    def append(self, job: str, answers: Iterable[tuple[int, Any]]) -> None:
        """Add a batch of answers. A crash is left out, so that the next run tries again, and a full disk is ignored."""
        if self._path is None:
            return
        batch = [(index, asdict(answer)) for index, answer in answers if answer]
        self._unwritten.append(json.dumps([job, batch]) + "\n")
        if time.monotonic() - self._began >= LONG_RUN_S:
            with suppress(OSError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                with self._path.open("a", encoding="ascii") as stream:
                    stream.writelines(self._unwritten)
                self._unwritten = []


@cache
def _enum_fields(answer_class: type) -> dict[str, type[Enum] | None]:
    """Map each field of a class of answers to its enum, if it holds one."""

    def enum_in(hint: Any) -> type[Enum] | None:
        classes = (part for part in (hint, *get_args(hint)) if isinstance(part, type))
        return next((part for part in classes if issubclass(part, Enum)), None)

    return {name: enum_in(hint) for name, hint in get_type_hints(answer_class).items()}


def _from_json(answer_class: Any, answer: dict[str, Any]) -> Any:
    """Rebuild an answer, with the enums and tuples that JSON lost."""

    def frozen(value: Any) -> Any:
        return tuple(map(frozen, value)) if isinstance(value, list) else value

    values = {
        name: enum(answer[name]) if enum and answer[name] else frozen(answer[name])
        for name, enum in _enum_fields(answer_class).items()
    }
    return answer_class(**values)
