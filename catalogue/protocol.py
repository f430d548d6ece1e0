"""The protocol between the engine and the plugin: the run's record, requests, errors and progress lines.

The engine that stays up reads one request to a line, as JSON with its ``kind`` and ``language``. It replies in
lines of JSON too: ``started``, any ``progress`` as done and total, and then ``answer``, or else ``error``
with ``is_fault``.
"""

from __future__ import annotations

import re
from enum import Enum
from typing import Any

RECORD_FILE = "run.json"
ERROR_PREFIX = "hydrantflow: "
PROGRESS_LINE = "progress {done}/{total}"
PROGRESS_PATTERN = re.compile(r"progress (\d+)/(\d+)")

#: The answers that a stopped run leaves in its result folder, and that a finished run removes.
JOURNAL_FILE = "unfinished.jsonl"


class Request(str, Enum):
    """The kinds of request."""

    #: Run the command with these ``arguments``. ``layers`` gives the ``file``, ``name`` and ``is_export`` of each.
    STUDY = "study"
    #: List the choices in the user's own file at ``path``, which is given as ``parameter``.
    CHOICES = "choices"
    #: Draw the curve of the hydrant in this ``row`` of the review or remedy in ``folder``.
    HYDRANT_CURVE = "hydrant_curve"


def software_credit(record: dict[str, Any]) -> str:
    """Name the programs and versions that made a result, for the foot of a page."""
    product = f"HydrantFlow {record['hydrantflow_version']}"
    return f"{product} · EPANET {record['epanet_version']}" if record["epanet_version"] else product
