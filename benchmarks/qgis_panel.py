"""Time the panel in the real QGIS against the same studies as cold commands, in one run. Needs QGIS and Xvfb.

Each study is run once in the panel, and then timed at five other places: from the click until its result is shown.
The command is run straight after each click, for the same place and by the same Python.
"""

import json
import runpy
import statistics
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
TARGETS = {"curve": 8, "connection": 4}


def main() -> None:
    run_script_in_qgis = runpy.run_path(str(HERE.parent / "tests/plugin/in_qgis.py"))["run_script_in_qgis"]
    with tempfile.TemporaryDirectory() as name:
        done = run_script_in_qgis(Path(name), HERE / "in_qgis/time_panel.py", ENGINE_PYTHON=sys.executable)
        if done.returncode:
            sys.exit(f"QGIS could not time the panel:\n{done.stderr[-3000:]}")
        timings = json.loads(Path(name, "timings.json").read_text(encoding="utf-8"))
    print(f"QGIS {timings['qgis']}, the sample town")
    missed = []
    for study, target in TARGETS.items():
        panel_s, cold_s = zip(*timings[study], strict=True)
        ratio = statistics.median(cold_s) / statistics.median(panel_s)
        ratios = ", ".join(f"{cold / panel:.1f}" for panel, cold in timings[study])
        print(
            f"{study:12}panel {statistics.median(panel_s):.2f} s, cold {statistics.median(cold_s):.2f} s: "
            f"{ratio:.1f} times as fast (each: {ratios}; target {target})"
        )
        missed += [study] if ratio < target else []
    if missed:
        sys.exit(f"Under its target: {', '.join(missed)}")


if __name__ == "__main__":
    main()
