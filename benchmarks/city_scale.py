"""Reviews of 2,000 hydrants on two city models, each against the public models on either side of a tenth its size.

The targets are under 1 GB for the worker, and a time for each hydrant that grows no faster than the network.
That time runs from the first hydrant's answer to the last, with one worker.
"""

from __future__ import annotations

import random
import sys
import time
from pathlib import Path

import psutil

import hydrantflow

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.places import model_path

CITIES = {"BWSN_Network_2": ("ky4", "MICROPOLIS_v1"), "vitens_benchmark": ("EXN", "Net6")}
HYDRANTS, MOST_BYTES = 2000, 10**9


def measure(name: str) -> tuple[int, float, int]:
    """The junctions, the seconds for each hydrant, and the worker's greatest memory."""
    junctions = list(hydrantflow.load_network(model_path(name)).layers["junctions"]["node_id"])
    marks, sizes = [], list[int]()

    def watch(done: int, _: int) -> None:
        marks.append((time.perf_counter(), done))
        sizes.extend(child.memory_info().rss for child in psutil.Process().children())

    began = time.perf_counter()
    nodes = random.Random(1).sample(junctions, min(HYDRANTS, len(junctions)))
    review = hydrantflow.review(model_path(name), nodes=nodes, workers=1, progress=watch)
    each = (marks[-1][0] - marks[0][0]) / (marks[-1][1] - marks[0][1])
    print(
        f"{name}: {len(junctions)} junctions, {len(nodes)} hydrants in {time.perf_counter() - began:.0f} s, "
        f"{1000 * each:.1f} ms each, {max(sizes) / 10**6:.0f} MB, {review.counts}"
    )
    return len(junctions), each, max(sizes)


def main() -> bool:
    met = True
    for city, smaller in CITIES.items():
        size, each, memory = measure(city)
        for name in smaller:
            small_size, small_each, _ = measure(name)
            print(
                f"  {city} is {size / small_size:.1f} times {name}, and takes {each / small_each:.1f} times as long"
            )
            met &= each / small_each <= size / small_size and memory < MOST_BYTES
    return met


if __name__ == "__main__":
    sys.exit(int(not main()))
