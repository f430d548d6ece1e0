"""The worst hour of the day, and what changed between two reviews."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import hydrantflow as hf

from support.models import inp, street
from support.places import model_path


def test_the_worst_hour_is_the_least_of_a_review_at_every_hour():
    path, nodes = model_path("Net1"), ["10", "13", "23", "32"]
    worst = hf.review(path, nodes=nodes, time="worst", max_flow=900).hydrants.set_index("hydrant_id")
    hours = pd.DataFrame(
        {
            f"{hour}:00": hf.review(path, nodes=nodes, time=hour, max_flow=900)
            .hydrants.set_index("hydrant_id")
            .available_flow_lps
            for hour in range(24)
        }
    )
    assert list(worst.available_flow_lps) == pytest.approx(list(hours.min(axis=1)), rel=0.005)
    assert list(worst.worst_time) == list(hours.idxmin(axis=1))
    assert len(set(worst.worst_time)) > 1


NIGHT = inp(
    junctions="A 10 0 | B 10 18 dairy | TOWN 10 50 town",
    reservoirs="R 70",
    pipes="P1 R A 400 125 120 | P2 A B 80 300 120 | P3 R TOWN 100 400 120",
    coordinates="R 0 400 | A -40 0 | B 40 0 | TOWN 0 900",
    # The dairy starts after a fire at the town's peak is over.
    patterns="town 1 0.1 0.1 0.1 0.1 0.1 | dairy 0 0 0 0 0 1",
    times="Duration 6",
)


def test_what_builds_on_a_review_keeps_to_its_worst_hour(write, tmp_path):
    yard = gpd.GeoDataFrame({"area_type": ["B3"]}, geometry=[shapely.Point(0, -20)])
    found = {}
    for time in ("peak", "worst"):
        hf.review(write(NIGHT), nodes="A,B", time=time, out=tmp_path / time)
        intake = hf.supply_intake(tmp_path / time, "A", hose="150").record["usable_flow_lps"]
        found[time] = hf.coverage(tmp_path / time, yard).layers["buildings"].status[0], intake
    assert (found["peak"][0], found["worst"][0]) == ("conventional", "uncovered")
    assert found["worst"][1] < 0.8 * found["peak"][1]
    assert "time peak → worst" in hf.compare(tmp_path / "peak", tmp_path / "worst").warnings[0]
    assert list(hf.outage(write(NIGHT), nodes="A", time="worst").tables["hydrants"].status) == ["fail"]
    with pytest.raises(hf.InputError, match="not a time"):
        hf.draw(write(NIGHT), ["A=5"], time="worst")


def test_every_kind_of_change(write, command, tmp_path):
    def register(**statuses):
        places = {"same": 390, "worse": 1190, "lost": 380, "found": 370, "old": 360, "new": 350}
        rows = {"id": list(statuses), "status": list(statuses.values())}
        return gpd.GeoDataFrame(rows, geometry=[shapely.Point(places[name], 1) for name in statuses])

    on, off = "i drift", "ur drift"
    first = hf.review(
        write(street()),
        register(same=on, worse=on, lost=on, found=off, old=on),
        area_type="A1",
        out=tmp_path / "a",
    )
    rusted = write(street().replace("400 100 120", "400 70 80"), "rusted.inp")
    second = hf.review(
        rusted, register(new=on, found=on, lost=off, worse=on, same=on), area_type="A1", out=tmp_path / "b"
    )
    result = command("compare", "a", "b", "--out", "changes", "--json").json()
    rows = {row["hydrant_id"]: row for row in result["hydrants"]}
    assert {name: row["change"] for name, row in rows.items()} == {
        "same": "unchanged",
        "worse": "worse",
        "lost": "lost_verdict",
        "found": "new_verdict",
        "old": "removed",
        "new": "added",
    }
    assert rows["worse"]["flow_change_lps"] == pytest.approx(
        second.hydrants.available_flow_lps[3] - first.hydrants.available_flow_lps[1]
    )
    assert result["summary"][-1] == "Passed before and fail now: worse."
    assert result["warnings"] == second.warnings and len(second.warnings) == 1  # that the map is schematic
    assert (
        gpd.read_file(tmp_path / "changes" / "compare.gpkg", layer="hydrants")
        .set_index("hydrant_id")
        .geometry["old"]
        .x
        == 360
    )
    assert hf.compare(second, first).record["counts"]["better"] == 1
    assert "does not hold a review" in command("compare", "a", "changes").stderr
