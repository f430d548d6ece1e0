"""Tanker shuttles, against published trials and a slow simulation."""

import random

import numpy as np
import pytest
from scipy.optimize import brentq

import hydrantflow as hf
from hydrantflow.hydraulics.supply.shuttle import Tanker, TankerShuttle
from hydrantflow.standards.supply import DEMAND_STEPS

from support.supply import lpm

approx = pytest.approx


def test_a_tanker_gives_what_it_did_in_the_trials_and_beats_hose_from_about_500_m():
    def tanker(distance):
        return lpm(hf.supply_shuttle(distance, fill_flow="1200 l/min", tankers=1), "sustained_flow_lps")

    def hose(distance):
        return lpm(hf.supply_hose(line=f"76={distance}", pump_pressure="6.5 bar"))

    assert tanker(1000) == approx(550, rel=0.02)
    assert brentq(lambda distance: tanker(distance) - hose(distance), 100, 2000, xtol=1) == approx(
        500, rel=0.1
    )


def test_the_hydrant_caps_a_shuttle_and_the_last_step_can_lapse():
    weak = {"distance": 3000, "fill_flow": "500 l/min"}
    assert hf.supply_shuttle(**weak, flow="600 l/min").record["tankers_needed"] is None
    assert lpm(hf.supply_shuttle(**weak, tankers=9), "sustained_flow_lps") == approx(10_000 / 21, abs=0.1)
    whole, short = (hf.supply_shuttle(**weak, detached=detached) for detached in (False, True))
    assert whole.record["tankers_needed"] > short.record["tankers_needed"]
    assert whole.tables["steps"][["until_min", "flow_lps"]].to_numpy() * (1, 60) == approx(
        np.array([[15, 200], [45, 400], [120, 600]]), abs=0.1
    )


def second_by_second(shuttle, count):
    """When the basin is first empty, by moving every tanker a second at a time."""
    load = shuttle.load_l
    handling = round(shuttle.tanker.handling_s)
    at_fire, at_hydrant, driving = [load] * count, 0, []
    basin, coupling, filling = 0.0, 0, 0
    for now in range(7200):
        at_fire += [load for due, to_fire in driving if due == now and to_fire]
        at_hydrant += sum(due == now and not to_fire for due, to_fire in driving)
        basin -= next(flow for until, flow in DEMAND_STEPS if now < until)
        if at_fire and coupling:
            coupling -= 1
        elif at_fire:
            given = min(at_fire[0], shuttle.tanker.discharge_lps, load - basin)
            basin, at_fire[0] = basin + given, at_fire[0] - given
            if at_fire[0] <= 0:
                at_fire, coupling = at_fire[1:], handling
                driving.append((now + round(shuttle.drive_s), False))
        if at_hydrant and (filling := filling + 1) >= shuttle.at_hydrant_s:
            at_hydrant, filling = at_hydrant - 1, 0
            driving.append((now + round(shuttle.drive_s), True))
        if basin < -1e-6:
            return now
    return None


@pytest.mark.parametrize("seed", range(15))
def test_the_water_lasts_as_long_as_in_a_slow_simulation(seed):
    dice = random.Random(seed)
    tanker = Tanker("", dice.choice((3, 6, 10)), 11, 33, 33, 60)
    shuttle = TankerShuttle(tanker, dice.uniform(500, 6000), dice.uniform(8, 25))
    count = dice.randint(1, 3)
    assert shuttle.runs_dry_s(count, DEMAND_STEPS) == approx(second_by_second(shuttle, count), abs=15)
