"""The remedy's cost over the optimum of an exhaustive search, on random small networks. The target is at most 1.1."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import hydrantflow

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.exhaustive import PRICES, every_choice, small_network

SEEDS, TARGET = range(100, 200), 1.1


def ratio(seed: int, folder: Path) -> float:
    text, nodes, pipes = small_network(seed)
    costs, passes = every_choice(nodes, pipes)
    (folder / "model.inp").write_text(text)
    result = hydrantflow.remedy(folder / "model.inp", prices=PRICES, area_type="A2", workers=1)
    least = costs[passes.sum(axis=1) == passes.sum(axis=1).max()].min()
    mends_all = result.record["statuses_after"]["fail"] <= 5 - passes.sum(axis=1).max()
    return (result.record["cost"] / least if least else 1.0) if mends_all else float("inf")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        ratios = {seed: ratio(seed, Path(name)) for seed in SEEDS}
    above = {seed: round(float(one), 3) for seed, one in ratios.items() if one > 1.0001}
    print(f"{len(ratios) - len(above)} of {len(ratios)} at the optimum; the others by seed: {above}")
    sys.exit(int(max(ratios.values()) > TARGET))
