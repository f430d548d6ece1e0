"""What is public today. Run this file to record it in tests/released/contract.json before a release."""

import inspect
import json
import tempfile
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely

import hydrantflow as hf
from hydrantflow.catalogue import STUDIES

RELEASED = Path(__file__).resolve().parents[1] / "released"


def smallest_runs(folder):
    """Arguments for each study. Later ones use the results of earlier ones, which go to ``folder``."""
    model, review = {"network": RELEASED / "format_1" / "street.inp", "crs": 3006}, folder / "review"
    house = gpd.GeoDataFrame(geometry=[shapely.Point(489400, 6341020)], crs=3006)
    readings = {"test_id": "t", "node_id": "B", "flow_lps": [0, 10, 20, 30], "pressure_m": [56, 54, 50, 44]}
    floor = {"hazard_class": "OH1", "length": 16, "width": 14, "height": 3, "supply": "4bar"}
    pipework = {name: folder / "sprinkler_layout" / f"{name}.csv" for name in ("nodes", "pipes")}
    return {
        **dict.fromkeys(("check", "load_network", "remedy", "outage"), model),
        "review": model | {"tests": pd.DataFrame(readings), "time": "worst"},
        "report": {"review": review, "audience": "fire-service"},
        "compare": {"before": review, "after": review},
        "coverage": {"review": review, "buildings": house},
        "draw": model | {"at": ["A=10"]},
        "curve": model | {"at": "A"},
        "connection": model | {"node": "A", "flow": 10, "pressure": 20},
        "statement": model | {"node": "A"},
        "flowtest": {"tests": pd.DataFrame(readings)},
        "calibrate": model | {"tests": pd.DataFrame(readings)},
        "supply_plan": {"review": review, "xy": (489400, 6341020)},
        "supply_hose": {"lay": "standard"},
        "supply_intake": {"pressure": 15},
        "supply_pump": {"points": ["0=12bar", "20=10bar"], "pump_class": "II", "lift": 3, "flow": 10},
        "supply_relay": {"flow": 10, "length": 900},
        "supply_shuttle": {"distance": 900, "fill_flow": 15},
        **dict.fromkeys(("sprinkler_layout", "sprinkler_size", "sprinkler_compare"), floor),
        "sprinkler_calc": pipework | {"source": "valve"},
        "sprinkler_slot": {"length": 10, "slot_width": 1, "flow": 10},
    }


def of_call(study):
    """Its flags and Processing parameters are spelt from ``arguments``."""
    own = inspect.signature(getattr(hf, study.name)).parameters.values()
    return {
        "command": study.command.split(),
        "positional": [one.name for one in own if one.kind is one.POSITIONAL_OR_KEYWORD],
        "positional in the command": [one.name for one in study.parameters if one.is_positional],
        "required": [one.name for one in own if one.default is one.empty],
        "arguments": [one.name for one in own],
        "parameters": [one.name for one in study.parameters],
    }


def of_folder(folder):
    """Its files, with the columns of each table and layer and the keys of run.json."""
    found = {"files": sorted(path.name for path in folder.iterdir())}
    found["run.json"] = list(json.loads((folder / "run.json").read_bytes()))
    found |= {path.name: list(pd.read_csv(path)) for path in sorted(folder.glob("*.csv"))}
    for path in folder.glob("*.gpkg"):
        for layer in sorted(set(pyogrio.list_layers(path)[:, 0]) - {"layer_styles"}):
            found[f"layer {layer}"] = list(pyogrio.read_info(path, layer=layer)["fields"])
    return found


def contract(folder):
    studies, found = {study.name: study for study in STUDIES}, {}
    for name, arguments in smallest_runs(folder).items():
        result = getattr(hf, name)(**arguments, out=folder / name)
        attributes = [one for one in dir(result) if not one.startswith("_")]
        found[name] = of_call(studies[name]) | {"attributes": attributes} | of_folder(folder / name)
    assert found.keys() == studies.keys(), "every study needs a smallest run"
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        today = contract(Path(scratch))
    lines = {name: {part: " ".join(words) for part, words in parts.items()} for name, parts in today.items()}
    (RELEASED / "contract.json").write_text(json.dumps(lines, indent=1) + "\n", encoding="utf-8")
