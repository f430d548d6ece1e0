"""A model is given as WNTR's only if WNTR holds what EPANET read."""

from pathlib import Path

import pytest
import wntr

import hydrantflow as hf
from hydrantflow.hydraulics.model import load_model
from hydrantflow.hydraulics.wntr_model import to_wntr
from hydrantflow.hydraulics.workers import Workers
from hydrantflow.sample_networks import TOWN

from support.models import inp, single_pipe, street

LIBRARY = Path(wntr.__file__).parent / "library" / "networks"
RULE = "RULE night | IF SYSTEM CLOCKTIME >= {} | THEN PIPE P3 STATUS IS CLOSED"
VALVE = {"pipes": "P1 R A 400 200 120 | P3 B C 400 100 120", "valves": "V A B 150 PRV 300 0"}


@pytest.fixture(scope="module")
def convert():
    with Workers() as workers:
        yield lambda source: to_wntr(load_model(source, workers))


@pytest.mark.parametrize(
    "path", [TOWN["network"], LIBRARY / "Net1.inp", LIBRARY / "Net3.inp"], ids=["town", "Net1", "Net3"]
)
def test_wntrs_own_simulator_finds_the_pressures_of_load_network(path, tmp_path, monkeypatch):
    result = hf.load_network(path, time="2:00")
    layers, model = result.layers, result.to_wntr()
    junctions = layers["junctions"].set_index("node_id")
    assert model.junction_name_list == list(junctions.index)
    assert model.pipe_name_list == list(layers["pipes"]["link_id"])
    assert model.name == Path(path).name
    junctions = junctions.dropna(subset="pressure_m")  # those that closed pipes cut off have none
    model.options.time.duration = 7200
    monkeypatch.chdir(tmp_path)
    # WNTRSimulator has no Darcy-Weisbach, which the town uses.
    simulator = wntr.sim.EpanetSimulator if path == TOWN["network"] else wntr.sim.WNTRSimulator
    pressures = simulator(model).run_sim().node["pressure"].loc[7200, junctions.index]
    assert pressures.tolist() == pytest.approx(junctions["pressure_m"].tolist(), abs=0.1)


def test_ids_beyond_ascii_stay_with_their_geometry_and_nothing_is_written(
    convert, write, tmp_path, monkeypatch
):
    text = inp(
        junctions="Växjö 10 1 år | Ö1 5 0 | Ö2 5 0",
        reservoirs="Sjön 60",
        pipes="Rör Sjön Växjö 500 100 120 | Ö Ö1 Ö2 10 100 120",  # the second is an island
        patterns="år 1 2",
        coordinates="Sjön 1 2 | Växjö 500 7 | gone 3 3",
        vertices="Rör 250 40",
        tags='LINK Rör "grått järn"',
    )
    monkeypatch.chdir(tmp_path)
    model = convert(write(text.encode("cp1252")))
    assert (model.node_name_list, model.link_name_list) == (["Växjö", "Ö1", "Ö2", "Sjön"], ["Rör", "Ö"])
    node, pipe = model.get_node("Växjö"), model.get_link("Rör")
    assert (node.coordinates, node.demand_timeseries_list.at(3600)) == ((500, 7), pytest.approx(0.002))
    assert (pipe.vertices, pipe.tag) == ([(250, 40)], "grått järn")
    assert [path.name for path in tmp_path.iterdir()] == ["model.inp"]


def test_junctions_without_coordinates_do_not_become_neighbours(write):
    # Each gives its own 20 L/s, but not the 40 L/s of a fire, so they could pass only together.
    pipes = "P1 R A 10 300 120 | P2 A B 200 100 120 | P3 A C 200 100 120"
    path = write(
        inp(
            junctions="A 10 0 | B 10 0 | C 10 0",
            reservoirs="R 60",
            pipes=pipes,
            coordinates="R 900 900 | A 910 900",
        )
    )
    from_file, from_copy = (
        hf.review(model, nodes="B,C", area_type="B4") for model in (path, hf.load_network(path).to_wntr())
    )
    assert list(from_copy.hydrants.status) == list(from_file.hydrants.status) == ["fail", "fail"]


def test_a_section_that_was_ignored_is_not_dropped_silently(write):
    loaded = hf.load_network(write(single_pipe(vsd_pumps="U 1")), ignore_unsupported=True)
    with pytest.raises(hf.InputError, match=r"no section \[VSD_PUMPS\]"):
        loaded.to_wntr()


def test_a_model_given_as_wntrs_comes_back_as_a_copy(convert):
    original = wntr.network.WaterNetworkModel(str(LIBRARY / "Net1.inp"))
    original.get_link("10").diameter = 0.4
    model = convert(original)
    assert model is not original
    assert model.describe(1)["Links"] == original.describe(1)["Links"]
    assert (model.get_link("10").diameter, model.num_controls) == (pytest.approx(0.4), 2)


def test_a_model_without_units_is_in_epanets_default(convert, write):
    assert convert(write(single_pipe(options="Headloss H-W"))).get_link("P").length == pytest.approx(152.4)


@pytest.mark.parametrize("backend", ["2.2", "2.3"])
def test_rules_emitters_and_a_default_pattern_are_kept(convert, write, monkeypatch, backend):
    monkeypatch.setenv("HYDRANTFLOW_EPANET", backend)
    text = street(
        junctions="A 10 1 1 | B 14 2 | C 18 0",
        patterns="1 1 2",
        curves="unused 1 1",
        emitters="B 0.5",
        rules=RULE.format("8:00"),
        times="Duration 12",
    )
    model = convert(write(text))
    assert model.control_name_list == ["night"]
    assert model.get_node("B").emitter_coefficient == pytest.approx(0.0005)
    assert model.get_node("B").demand_timeseries_list.at(3600) == pytest.approx(0.004)


@pytest.mark.parametrize(
    ("sections", "reason"),
    [
        ({"rules": RULE.format("8 AM")}, "cannot read “IF SYSTEM CLOCKTIME >= 8 AM”"),
        ({"options": "Units LPS | Pattern gone", "patterns": "day 1 2"}, "cannot read it: .*pattern.*gone"),
        ({"junctions": 'A 10 0 | B 14 0 | C 18 0 | "Main St" 9 0'}, "no space in an id, and “Main St”"),
        ({"times": "Duration 24 | Pattern Timestep 90 MIN"}, "PATTERN TIMESTEP 1:30:00” to “.* 90:00:00"),
        ({"times": "Start Clocktime 12:30"}, "CLOCKTIME 12:30:00” to “START CLOCKTIME 0:30:00"),
        ({"rules": RULE.format("24:00")}, r"\[RULES\] night, .*24:00:00” to .*12:00:00"),
        ({"rules": RULE.format("8:00"), "times": "Hydraulic Timestep 0:10"}, "RULE TIMESTEP 0:01:00"),
        (VALVE | {"options": "Units LPS | Pressure kPa"}, "“PRESSURE KPA” to “PRESSURE METERS”"),
        (
            {"pumps": "U R A HEAD K SPEED 1.3", "curves": "K 20 30", "status": "U 1"},
            r"\[PUMPS\], WNTR changes “U R A HEAD K” to “U R A HEAD K SPEED 1.3",
        ),
        # Only the simulation shows this one.
        (
            {"emitters": "C 5", "options": "Units GPM | Emitter Exponent 1"},
            r"the (head at node|flow in link) \w+ in hour 0 from",
        ),
    ],
)
def test_what_wntr_refuses_or_changes_is_named(convert, write, sections, reason):
    with pytest.raises(hf.InputError, match=rf"^model\.inp cannot .*{reason}.*Rewrite that part"):
        convert(write(street(**sections)))
