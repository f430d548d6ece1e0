"""Coverage, against brute force."""

import itertools
import json
import math
import random
import shutil

import geopandas as gpd
import networkx as nx
import pandas as pd
import pytest
import shapely

import hydrantflow as hf
from hydrantflow.sample_networks import BUILDINGS, STREETS, TOWN
from hydrantflow.studies.coverage.analysis.set_cover import min_hitting_set

from support.models import flow_for, hazen_williams, inp, street

SIDE, BLOCK = 6, 140
NEEDS = {"A1": 10, "A2": 20, "B1": 10}


def points(rows, **columns):
    return gpd.GeoDataFrame(
        {"id": [f"b{index}" for index in range(len(rows))], **columns}, geometry=shapely.points(rows)
    )


def lines(*rows):
    return gpd.GeoDataFrame(geometry=[shapely.LineString(row) for row in rows])


@pytest.fixture(scope="module", params=range(3))
def small_town(request, tmp_path_factory):
    """A thinned grid of thin mains under its roads, a lane out of town, and buildings strewn around."""
    dice = random.Random(request.param)
    grid = nx.grid_2d_graph(SIDE, SIDE)
    kept = nx.random_spanning_tree(grid, seed=request.param)
    kept.add_edges_from(dice.sample(list(grid.edges), 12))
    names = {corner: f"N{corner[0]}{corner[1]}" for corner in grid}
    path = tmp_path_factory.mktemp("small") / "model.inp"
    mains = [
        f"P{n} {names[a]} {names[b]} {BLOCK} {dice.choice((80, 100, 150))} 120"
        for n, (a, b) in enumerate(kept.edges)
    ]
    path.write_text(
        inp(
            junctions=" | ".join(f"{name} 0 0.1" for name in names.values()),
            reservoirs="R 55",
            pipes=" | ".join(["F R N00 140 300 120", *mains]),
            coordinates=" | ".join(
                ["R -140 0", *(f"{name} {BLOCK * x} {BLOCK * y}" for (x, y), name in names.items())]
            ),
        )
    )
    review = hf.review(
        path, nodes=dice.sample(sorted(names.values()), 24), area_type="A1", out=path.parent / "review"
    )
    roads = [[(BLOCK * x, BLOCK * y) for x, y in edge] for edge in kept.edges] + [[(0, 0), (0, -1500)]]
    places = [(dice.uniform(-50, 750), dice.uniform(-50, 750)) for _ in range(140)]
    places += [(dice.uniform(5, 30), dice.uniform(-1500, 0)) for _ in range(20)]
    return review, path, lines(*roads), points(places, area_type=dice.choices(list(NEEDS), k=len(places)))


def every_distance(hydrants, buildings, roads):
    if roads is None:
        return [[building.distance(hydrant) for hydrant in hydrants] for building in buildings]
    between = nx.floyd_warshall(nx.Graph((*line.coords, {"weight": line.length}) for line in roads.geometry))

    def foot(point):
        line = min(roads.geometry, key=point.distance)
        along = line.project(point)
        return line, along, point.distance(line), {line.coords[0]: along, line.coords[1]: line.length - along}

    def distance(one, other):
        around = min(
            a + between[start][end] + b for start, a in one[3].items() for end, b in other[3].items()
        )
        return one[2] + other[2] + min(around, abs(one[1] - other[1]) if one[0] is other[0] else math.inf)

    feet = [foot(hydrant) for hydrant in hydrants]
    return [[distance(own, other) for other in feet] for own in map(foot, buildings)]


def brute_force(hydrants, buildings, roads):
    found = []
    for kind, distances in zip(
        buildings.area_type, every_distance(hydrants.geometry, buildings.geometry, roads), strict=True
    ):

        def nearest(flow, distances=distances):
            pairs = zip(distances, hydrants.available_flow_lps, strict=True)
            return min((distance for distance, given in pairs if given >= flow), default=math.inf)

        if nearest(NEEDS[kind]) <= 75:
            found.append(("conventional", nearest(NEEDS[kind])))
        else:
            found.append(
                ("alternative", nearest(15))
                if kind != "A2" and nearest(15) <= 1000
                else ("uncovered", math.nan)
            )
    return [status for status, _ in found], [distance for _, distance in found]


@pytest.mark.parametrize("by_road", [False, True])
def test_coverage_retiring_and_new_hydrants_match_brute_force(small_town, by_road):
    review, model, roads, buildings = small_town
    roads = roads if by_road else None
    result = hf.coverage(model.parent / "review", buildings, roads)
    table = result.layers["buildings"]
    statuses, distances = brute_force(review.hydrants, buildings, roads)
    assert list(table.status) == statuses
    assert set(statuses) == {"conventional", "alternative", "uncovered"}
    assert list(table.distance_m) == pytest.approx(distances, abs=0.06, nan_ok=True)
    assert set(table.distance_kind) == {"road" if by_road else "straight_line"}

    left = review.hydrants[~result.layers["hydrants"].can_be_retired.to_numpy()]
    assert brute_force(left, buildings, roads)[0] == statuses

    new = result.layers["new_hydrants"]
    built = hf.review(
        model, new[["new_hydrant_id", "geometry"]], id_field="new_hydrant_id", area_type="A1"
    ).hydrants
    after = brute_force(pd.concat([review.hydrants, built]), buildings, roads)[0]
    mended = [old == "uncovered" != now for old, now in zip(statuses, after, strict=True)]
    assert any(mended)
    assert mended == list(table.new_hydrant_id.notna())


@pytest.mark.parametrize("seed", range(30))
def test_the_fewest_are_as_few_as_by_trying_every_choice(seed):
    dice = random.Random(seed)
    needs = [set(dice.sample(range(11), dice.randint(1 + seed % 2, 4))) for _ in range(14)]
    least = next(
        size
        for size in range(12)
        for choice in itertools.combinations(range(11), size)
        if all(need & set(choice) for need in needs)
    )
    chosen, proven = min_hitting_set(needs)
    assert (len(chosen), proven) == (least, True)
    assert all(need & chosen for need in needs)


def test_a_large_component_gets_a_choice_with_nothing_to_spare():
    needs = [{index, index + 1, index + 2} for index in range(900)]
    chosen, proven = min_hitting_set(needs)
    assert not proven
    assert all(need & chosen for need in needs)
    assert {min(need & chosen) for need in needs if len(need & chosen) == 1} == chosen


def test_twins_are_not_both_retired_nor_the_one_that_fills_the_tankers(write):
    hydrants = points([(300, 1), (310, 1), (700, 1), (390, 1)])
    review = hf.review(write(street()), hydrants, area_type="A1")
    retired = hf.coverage(review, points([(305, 20), (700, 990)])).layers["hydrants"].can_be_retired
    assert (sum(retired[:2]), retired[2], retired[3]) == (1, False, True)


def yard(pipes):
    return inp(
        junctions="A 10 0 | B 10 0", reservoirs="R 70", pipes=pipes, coordinates="R 0 400 | A -40 0 | B 40 0"
    )


@pytest.mark.parametrize(
    ("pipes", "status", "mains"),
    [
        ("P1 R A 400 105 120 | P2 R B 400 105 120", "conventional", 2),
        ("P1 R A 400 105 120 | P2 A B 80 300 120", "uncovered", 1),
    ],
)
def test_a_total_counts_only_if_the_hydrants_give_it_at_once(pipes, status, mains, write, tmp_path):
    model = write(yard(pipes))
    each = flow_for(lambda flow: hazen_williams(flow, 400, 105), 45)
    review = hf.review(model, area_type="A2", out=tmp_path / "review")
    assert list(review.hydrants.available_flow_lps) == pytest.approx([each] * 2, rel=0.01)
    assert 20 < each < 40
    building = points([(0, -20)], area_type=["B3"])
    row = hf.coverage(tmp_path / "review", building).layers["buildings"].iloc[0]
    assert row.status == status
    assert f"give {int(mains * each)}" in row.message or f"give {int(mains * each) - 1}" in row.message

    moved = model.rename(tmp_path / "elsewhere.inp")
    without = hf.coverage(tmp_path / "review", building)
    assert without.layers["buildings"].status[0] == "not_assessed"
    assert "--network" in without.warnings[0]
    assert hf.coverage(tmp_path / "review", building, network=moved).layers["buildings"].status[0] == status
    with pytest.raises(hf.InputError, match="not the model that was reviewed"):
        hf.coverage(tmp_path / "review", building, network=write(street(), "other.inp"))


def test_hydrants_at_once_keep_their_laterals(write, tmp_path):
    register = points([(-40, 0), (40, 0)], lateral_length=[45, 45], lateral_bore=[70, 70])
    review = hf.review(write(yard("P1 R A 400 125 120 | P2 R B 400 125 120")), register, area_type="A2")
    row = hf.coverage(review, points([(0, -20)], area_type=["B3"])).layers["buildings"].iloc[0]
    each = flow_for(lambda flow: hazen_williams(flow, 400, 125) + hazen_williams(flow, 45, 70, 100), 45)
    assert (row.group_ids, row.available_flow_lps) == ("b0, b1", pytest.approx(2 * each, rel=0.015))


def test_a_hydrant_out_of_service_or_weaker_by_its_test_does_not_count(write):
    tests = pd.DataFrame(
        {"test_id": "t", "hydrant_id": "b1", "flow_lps": [0, 5, 10, 15], "pressure_m": [58, 53, 40, 20]}
    )
    register = points([(100, 1), (300, 1)], status=["ur drift", "i drift"])
    review = hf.review(write(street()), register, area_type="A1", tests=tests)
    assert (review.hydrants.status[1], review.hydrants.available_flow_lps[1] > 40) == ("pass", True)
    table = hf.coverage(review, points([(100, 20), (300, 20)]), area_type="A2").layers["buildings"]
    assert list(table.status) == ["uncovered", "uncovered"]
    assert "not assessed" in table.message[0]


def test_tankers_serve_only_where_the_standard_allows(write):
    house = points([(400, 500)])
    assert hf.coverage(hf.review(write(street()), area_type="A1"), house).record["counts"]["alternative"] == 1
    assert (
        hf.coverage(hf.review(write(street()), standard="pl-2009"), house).record["counts"]["uncovered"] == 1
    )
    with pytest.raises(hf.InputError, match="--reach"):
        hf.coverage(hf.review(write(street()), standard="nfpa-291"), house)


def test_roads_join_at_a_loose_end_but_not_at_a_bridge(write):
    review = hf.review(write(street()), nodes="A", area_type="A2")
    house = points([(420, 30)])
    main = [(300, 0), (500, 0)]
    assert (
        hf.coverage(review, house, lines(main, [(420, 0.4), (420, 90)])).layers["buildings"].distance_m[0]
        == 50
    )
    crossing = lines(main, [(420, -50), (420, 90)])
    bridged = hf.coverage(review, house, crossing)
    assert bridged.layers["buildings"].status[0] == "uncovered"
    assert "--join-crossings" in bridged.warnings[0]
    assert hf.coverage(review, house, crossing, join_crossings=True).layers["buildings"].distance_m[0] == 50


def test_the_gap_is_what_lies_over_half_the_spacing_from_a_hydrant(write):
    review = hf.review(write(street()), points([(50, 1), (190, 1), (600, 1)]), area_type="A1")
    gaps = hf.coverage(review, points([(300, 20), (450, 20)])).layers["gaps"]
    assert [gap.bounds for gap in gaps.geometry] == [pytest.approx((265, 0, 525, 0))]


def test_stored_water_by_zone(write):
    model = inp(
        junctions="A 10 0 | B 0 0 | B2 0 1 | C 60 0 | C2 60 1 | D 0 0",
        reservoirs="R 40",
        tanks="T 60 4 1 6 10 0",
        pipes="P1 T A 100 200 120 | P2 B B2 100 200 120 | P3 C C2 100 200 120 | P4 R D 100 200 120",
        valves="V A B 200 PRV 30",
        pumps="U A C HEAD 1",
        curves="1 20 40",
        coordinates="T 0 0 | A 100 0 | B 100 -200 | B2 200 -200 | C 100 200 | C2 200 200 | R 0 500 | D 100 500",
    )
    houses = points([(50, 5), (150, -205), (150, 205), (50, 505)], area_type=["B3", "A2", "A1", "A1"])
    zones = hf.coverage(hf.review(write(model), time=0), houses).layers["zones"]
    stored = round(math.pi * 25 * 3, 1)
    assert set(zip(zones.status, zones.stored_m3, zones.upstream_m3, zones.required_m3, strict=True)) == {
        ("fail", stored, 0, 400),
        ("pass", 0, stored, 200),
        ("fail", 0, 0, 50),
        ("not_assessed", 0, 0, 50),
    }


def test_bad_rows_are_kept_and_bad_files_refused(write, tmp_path):
    hf.review(write(street(500_000, 6_400_000)), crs=3006, out=tmp_path / "review")
    table = write("id;x;y;områdestyp\n=a;6400020;500400;A1\nb;;;A1\nc;6400020;500400;Z9\n", "adresser.csv")
    result = hf.coverage(tmp_path / "review", table, out=tmp_path / "out")
    written = pd.read_csv(tmp_path / "out" / "buildings.csv")
    assert list(written.columns[:4]) == ["building_id", "status", "hydrant_id", "distance_m"]
    assert list(written.status) == ["conventional", "not_assessed", "not_assessed"]
    assert written.building_id[0] == "'=a"
    assert "swapped" in result.warnings[0]
    with pytest.raises(hf.InputError, match="--buildings-crs"):
        hf.coverage(tmp_path / "review", points([(15, 57)]))
    with pytest.raises(hf.InputError, match="holds no lines"):
        hf.coverage(tmp_path / "review", table, table)
    with pytest.raises(hf.InputError, match="does not hold a review"):
        hf.coverage(tmp_path / "out", table)
    with pytest.raises(hf.InputError, match="holds the results of “review”"):
        hf.coverage(tmp_path / "review", table, out=tmp_path / "review")
    record = tmp_path / "review" / "run.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"format_version": 2}))
    with pytest.raises(hf.InputError, match="Upgrade"):
        hf.coverage(tmp_path / "review", table)
    record.write_text("{")
    with pytest.raises(hf.InputError, match="damaged"):
        hf.coverage(tmp_path / "review", table)


def test_the_demo_shows_all_three_kinds_and_a_moved_folder_still_opens(command, tmp_path):
    assert "Alternative system" in command("demo").stdout
    table = pd.read_csv(tmp_path / "demo" / "coverage" / "buildings.csv")
    assert set(table.status) == {"conventional", "alternative", "uncovered"}
    assert table.status.value_counts().min() > 50
    shutil.move(tmp_path / "demo", tmp_path / "flyttad")
    in_degrees = gpd.read_file(BUILDINGS).to_crs(4326)
    assert list(hf.coverage(tmp_path / "flyttad", in_degrees, STREETS).layers["buildings"].status) == list(
        table.status
    )
    assert TOWN["network"].name in (tmp_path / "flyttad" / "coverage" / "map.html").read_text(
        encoding="utf-8"
    )
