"""The independent audit: that it reports each kind of fault, and that it finds none in the review's passes."""

import random

import pytest

import hydrantflow

from support.audit import Audit, CannotAudit, audit_passes, sample_of_passes
from support.places import model_path, public, where_ky10_has_passes

FIRE_S = 5000
SOURCE = "[RESERVOIRS]\nR 50\n"
# A 100 mm main that loses 2.5 m at 5 L/s, 9 m at 10 L/s and 32 m at 20 L/s.
THIN = "500 100 120"
WIDE = "200 300 120"


def audit_of(folder, text, time_s=0, hours=24):
    path = folder / "model.inp"
    path.write_text(f"{text}\n[TIMES]\nDuration {hours}\n[OPTIONS]\nUnits LPS\n[END]\n")
    return Audit(path, time_s, folder)


def faults(audit, flow_lps, duration_s=FIRE_S):
    return {(finding.kind, finding.element) for finding in audit.findings("H", flow_lps, duration_s)}


def crest(level, length=150, demand=0):
    """A main that passes a crest C on its way down to the hydrant."""
    return f"[JUNCTIONS]\nC {level} {demand}\nH 0\n{SOURCE}[PIPES]\nP1 R C {length} 100 120\nP2 C H {WIDE}\n"


def valve(kind, setting):
    return (
        f"[JUNCTIONS]\nA 0\nB 0\nH 0\n{SOURCE}[PIPES]\nP1 R A {THIN}\nP2 B H {WIDE}\n"
        f"[VALVES]\nV A B 200 {kind} {setting}\n"
    )


def tower(demand=0):
    """A tank that holds 39 m³, and is the only source."""
    return f"[JUNCTIONS]\nH 0 {demand}\n[TANKS]\nT 40 2 0 4 5 0\n[PIPES]\nP T H {WIDE}\n"


# For each fault: the model, a draw that it bears, a draw that it does not, and what the audit must report.
FAULTS = {
    "controls that hunt": (
        f"[JUNCTIONS]\nH 0\n{SOURCE}[PIPES]\nP1 R H {THIN}\nP2 R H {WIDE} 0 Closed\n"
        "[CONTROLS]\nLINK P2 OPEN IF NODE H BELOW 30\nLINK P2 CLOSED IF NODE H ABOVE 40\n",
        5,
        20,
        {("not_converged", "H")},
    ),
    "a weak hydrant": (
        f"[JUNCTIONS]\nH 10\n{SOURCE}[PIPES]\nP R H {THIN}\n",
        10,
        20,
        {("hydrant_pressure", "H")},
    ),
    "a crest without demand": (crest(45), 10, 20, {("under_floor", "C"), ("turns_negative", "C")}),
    "a crest that is already under zero": (crest(52), 0.5, 5, {("under_floor", "C")}),
    "a consumer beside the source": (crest(47, 90, 0.1), 10, 20, {("under_floor", "C")}),
    "a siphon beside the source": (crest(55, 90), 10, 22, {("under_floor", "C"), ("vacuum", "C")}),
    "a leak that feeds the fire": (crest(45) + "[EMITTERS]\nC 0.5\n", 5, 20, {("emitter_inflow", "C")}),
    "a pump past its curve": (
        f"[JUNCTIONS]\nA 0\nH 0\n{SOURCE}[PIPES]\nP A H {WIDE}\n[PUMPS]\nU R A HEAD K\n[CURVES]\nK 5 5\n",
        12,
        13,
        {("pump_curve", "U")},
    ),
    "a flow-control valve overrun": (valve("FCV", 8), 5, 10, {("valve_setting", "V")}),
    "a tank that runs dry": (tower(), 5, 10, {("tank_runs_dry", "T"), ("pressure_does_not_last", "H")}),
    "a source that falls during the fire": (
        f"[JUNCTIONS]\nH 0\n[RESERVOIRS]\nR 50 L\n[PIPES]\nP R H {THIN}\n[PATTERNS]\nL 1 0.4\n",
        5,
        10,
        {("pressure_does_not_last", "H")},
    ),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_reported_only_at_the_draw_that_causes_it(name, tmp_path):
    text, borne_lps, too_much_lps, expected = FAULTS[name]
    audit = audit_of(tmp_path, text)
    assert not faults(audit, borne_lps)
    assert expected <= faults(audit, too_much_lps)


def test_a_draw_through_a_closed_pipe_is_reported(tmp_path):
    audit = audit_of(tmp_path, f"[JUNCTIONS]\nH 0\n{SOURCE}[PIPES]\nP R H {WIDE} 0 Closed\n")
    assert ("closed_link_flow", "H") in faults(audit, 10)


def test_a_reducing_valve_that_is_forced_open_is_reported(tmp_path):
    text = (
        f"[JUNCTIONS]\nW 0 -5\nB 0\nH 0\n{SOURCE}[PIPES]\nP1 R H {WIDE}\nP2 B H {WIDE}\n"
        "[VALVES]\nV W B 200 PRV 20\n"
    )
    assert faults(audit_of(tmp_path, text), 10) == {("valve_setting", "V")}


# EPANET 2.3 throttles the valve and shuts the tank in these two models, so the fault is planted in what it solves.
def test_a_sustaining_valve_under_its_setting_is_reported(tmp_path, monkeypatch):
    audit = audit_of(tmp_path, valve("PSV", 30))
    assert not faults(audit, 10)
    solved = audit._state

    def set_to_45_m(*arguments):
        state = solved(*arguments)
        state.settings[audit.links.index("V")] = 45
        return state

    monkeypatch.setattr(audit, "_state", set_to_45_m)
    assert not faults(audit, 5)
    assert faults(audit, 10) == {("valve_setting", "V")}


def test_flow_out_of_an_empty_tank_is_reported(tmp_path):
    audit = audit_of(tmp_path, tower())
    assert not faults(audit, 5)
    audit.min_levels[audit.nodes.index("T")] = 1.5
    assert ("empty_tank_flow", "T") in faults(audit, 5)


def test_a_reversed_pressure_breaker_is_reported(tmp_path):
    assert not faults(audit_of(tmp_path, valve("PBV", 10)), 10)
    backwards = valve("PBV", 10).replace("V A B", "V B A")
    assert faults(audit_of(tmp_path, backwards), 10) == {("valve_head_gain", "V")}


def test_a_valve_that_the_model_holds_open_has_no_setting_to_keep(tmp_path):
    assert not faults(audit_of(tmp_path, valve("PRV", 20) + "[STATUS]\nV Open\n"), 10)


def test_suction_within_its_floor_is_reported_apart(tmp_path):
    (finding,) = audit_of(tmp_path, crest(47, 90)).findings("H", 20, FIRE_S)
    assert (finding.kind, finding.counts) == ("turns_negative", False)


def test_a_model_without_duration_keeps_its_tanks_until_the_design_time(tmp_path):
    assert not faults(audit_of(tmp_path, tower(1), time_s=36000, hours=0), 5)
    assert ("tank_runs_dry", "T") in faults(audit_of(tmp_path, tower(1), time_s=28800, hours=24), 5)


def test_no_pattern_or_multiplier_scales_the_draw(tmp_path):
    text = f"[JUNCTIONS]\nH 10\n{SOURCE}[PIPES]\nP R H {THIN}\n[PATTERNS]\n1 0.1\n[OPTIONS]\nDemand Multiplier 0.1\n"
    assert ("hydrant_pressure", "H") in faults(audit_of(tmp_path, text), 20)


def test_a_file_that_epanet_refuses_is_not_taken_as_sound(tmp_path):
    with pytest.raises(CannotAudit, match="does not open"):
        audit_of(tmp_path, f"[JUNCTIONS]\nH 0\n{SOURCE}[PIPES]\nP R nowhere {THIN}\n")


@pytest.mark.parametrize(
    ("name", "time", "reviewed"),
    [
        ("Net3", 0, 92),
        ("ky4", 0, 60),
        ("Net6", 0, 30),
        pytest.param("ky10", 0, 60, marks=where_ky10_has_passes),
        public("Richmond_standard", 0, 30),
        public("Richmond_standard", "peak", 30),
        public("CTOWN", "peak", 60),
        public("EXN", "peak", 600),
        public("MICROPOLIS_v1", "peak", 40),
        public("L-TOWN", "peak", 40),
    ],
)
def test_passes_hold_when_solved_again(name, time, reviewed, tmp_path):
    path = model_path(name)
    nodes = random.Random(13).sample(Audit(path, 0, tmp_path).junction_ids, reviewed)
    review = hydrantflow.review(path, nodes=nodes, area_type="A1", time=time, workers=1)
    rows = sample_of_passes(review, 4, seed=13)
    assert len(rows)
    found = audit_passes(path, review, rows, tmp_path)
    assert not [f"{junction}: {finding}" for junction, finding in found if finding.counts]
