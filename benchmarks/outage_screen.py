"""The outage screen against trying every pipe at every junction of Net3 and Modena.

The targets are the same flow to 1 % or 0.1 L/s, and on Modena at most a fifth of the solves.
"""

from __future__ import annotations

import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import hydrantflow

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.outages import every_pipe
from support.places import model_path


def compare(name: str, most_share: float) -> bool:
    path = model_path(name).resolve()
    result = hydrantflow.outage(path, time=0)
    table = result.tables["hydrants"].query("status != 'not_assessed'")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        flows, solves = every_pipe(path, list(table["hydrant_id"]))
    worst = table["hydrant_id"].map(lambda name: min(flows[name].values()))
    vital = table["hydrant_id"].map(lambda name: sum(flow < 20 for flow in flows[name].values())) * (
        table["intact_status"] != "fail"
    )
    misses = int(((table["worst_flow_lps"] - worst).abs() > (0.01 * worst).clip(lower=0.1)).sum())
    share = result.record["solves"] / solves
    print(
        f"{name}: {misses} of {len(table)} flows differ, {table['vital_outages'].sum()} of {vital.sum()} "
        f"dependencies found, with {100 * share:.1f} % of the solves"
    )
    return not misses and share <= most_share


if __name__ == "__main__":
    sys.exit(int(not all([compare("Net3", 1), compare("modena", 0.2)])))
