"""Re-solves a sample of the review's passes on every public model, with the independent audit.

Each model is reviewed as A1 and A2, at the peak and at time 0, and the sample favours the passes with least to
spare. The target is no finding. Name models to audit only those.
"""

from __future__ import annotations

import os
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

import hydrantflow

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.audit import Audit, CannotAudit, audit_passes, passes, sample_of_passes
from support.places import model_path

SEED = 13
CITY_JUNCTIONS = 5000
# Each pass is simulated from the model's start, so a late design time in a large model affords few.
JUNCTION_HOURS = 1_000_000
SHOWN = 5


def audit_model(path: Path, folder: str) -> Counter:
    """Prints a model's line and its findings, and returns its counts."""
    try:
        junctions = Audit(path, 0, folder).junction_ids
    except CannotAudit as error:
        print(f"{path.stem}: NOT AUDITED: {error}", flush=True)
        return Counter(incomplete=1)
    if not junctions:
        print(f"{path.stem}: no pass to audit (it has no junction)", flush=True)
        return Counter()
    reviewed, most = (20, 2) if len(junctions) > CITY_JUNCTIONS else (200, 12)
    counts, lines, done = Counter[str](), [], set()
    for area in ("A1", "A2"):
        for time in ("peak", 0):
            if (area, time) in done:  # the peak is at time 0
                continue
            lot = random.Random(f"{SEED} {area} {time}")
            nodes = lot.sample(junctions, min(reviewed, len(junctions)))
            review = hydrantflow.review(path, nodes=nodes, area_type=area, time=time, workers=1)
            time_s = review.record["settings"]["design_time_s"]
            done.add((area, time_s))
            case = f"{area} at {time_s // 3600}:{time_s % 3600 // 60:02}"
            afforded = JUNCTION_HOURS // (len(junctions) * (1 + time_s // 3600))
            rows = sample_of_passes(review, max(1, min(most, afforded)), SEED)
            counts.update(reviewed=len(nodes), passes=len(passes(review)))
            if rows.empty:
                reasons = ", ".join(
                    f"{n} {code}" for code, n in review.hydrants["reason"].value_counts().items()
                )
                lines.append(f"{case}: no pass to audit ({reasons})")
                continue
            try:
                found = audit_passes(path, review, rows, folder)
            except CannotAudit as error:
                lines.append(f"{case}: NOT AUDITED: {error}")
                counts["incomplete"] = 1
                continue
            faults = [f"{case}, hydrant {name}: FINDING {fault}" for name, fault in found if fault.counts]
            apart = [f"{case}, hydrant {name}: {fault}" for name, fault in found if not fault.counts]
            counts.update(solved=len(rows), findings=len(faults), negative=len(apart))
            for group in (faults, apart):
                lines += group[:SHOWN] + [f"{case}: and {len(group) - SHOWN} more"] * (len(group) > SHOWN)
    print(f"{path.stem}: {summary(counts)}", *lines, sep="\n    ", flush=True)
    return counts + Counter(audited=int(counts["solved"] > 0))


def summary(counts: Counter) -> str:
    return (
        f"{counts['solved']} re-solved of {counts['passes']} passes in {counts['reviewed']} verdicts, "
        f"{counts['findings']} findings, {counts['negative']} junctions turning negative"
    )


def main(names: list[str]) -> int:
    paths = sorted(model_path("Net3").parent.glob("*.inp"))
    folder = os.environ.get("HYDRANTFLOW_TEST_DATA")
    shared = sorted(Path(folder, "networks").glob("*.inp")) if folder else []
    if not shared:
        print("NOT AUDITED: the models in $HYDRANTFLOW_TEST_DATA/networks, since none was found")
    paths = [model_path(name) for name in names] or paths + shared
    with tempfile.TemporaryDirectory() as scratch:
        totals = sum((audit_model(path.resolve(), scratch) for path in paths), Counter())
    print(
        f"Total: {summary(totals)}. Of {len(paths)} models, {totals['audited']} had passes re-solved, "
        f"and {totals['incomplete']} could not be audited, wholly or in part."
    )
    return int(totals["findings"] > 0 or not totals["solved"])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
