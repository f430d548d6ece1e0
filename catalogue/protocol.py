"""The protocol between the command line and the plugin: the run's record, errors and progress lines."""

from __future__ import annotations

import re
from typing import Any

RECORD_FILE = "run.json"
ERROR_PREFIX = "hydrantflow: "
PROGRESS_LINE = "progress {done}/{total}"
PROGRESS_PATTERN = re.compile(r"progress (\d+)/(\d+)")


def software_credit(record: dict[str, Any]) -> str:
    """Name the programs and versions that made a result, for the foot of a page."""
    product = f"HydrantFlow {record['hydrantflow_version']}"
    return f"{product} · EPANET {record['epanet_version']}" if record["epanet_version"] else product
