"""Sizing, spread and slots, against Jensen's figures and brute force."""

import itertools
import math
import random

import numpy as np
import pytest
from scipy.optimize import brentq

import hydrantflow as hf
from hydrantflow.catalogue import SIZE
from hydrantflow.hydraulics.headloss import trade_bore_mm, trade_gradient
from hydrantflow.hydraulics.sprinklers import pipes as sizes
from hydrantflow.hydraulics.sprinklers import spread
from hydrantflow.hydraulics.sprinklers.layouts import KINDS
from hydrantflow.hydraulics.sprinklers.least_cost import least_cost_bores
from hydrantflow.hydraulics.sprinklers.sizing import METHODS
from hydrantflow.hydraulics.velocity import velocity_ms

from support.sprinklers import BAR, frames, loss, one_head

approx = pytest.approx


def test_the_catalogue_offers_every_method_and_kind():
    assert (SIZE["method"].choices, SIZE["kind"].choices) == (METHODS, KINDS)


def test_the_rule_of_thumbs_table():
    flows = 10 / velocity_ms(1 / 60, sizes.STEEL_BORES_MM[:7])
    assert list(flows) == approx([348.6, 607.3, 823.4, 1323.7, 2328.9, 3207.4, 5405.3], abs=0.06)
    assert list(velocity_ms(flows / 60, sizes.STEEL_BORES_MM[2:9])) == approx(
        [4.23, 4.59, 3.54, 4.13, 4.31, 4.36, 4.52], abs=0.006
    )


def size(nodes, pipes, source, supply, method):
    return list(
        hf.sprinkler_size(supply, nodes=nodes, pipes=pipes, source=source, method=method)
        .tables["pipes"]
        .bore_mm
    )


def test_the_rule_of_thumb_and_the_mean_gradient_pick_real_sizes():
    assert [size(*one_head(due=due), "30 bar", "rule_of_thumb") for due in (348, 349)] == [[41.8], [53]]
    # The lift and the head's pressure are taken off the supply, which leaves just enough for 41.8 mm.
    enough = loss(100, 200, 41.8) + (100 / 80) ** 2 + 10 / BAR
    long = one_head(due=100, length=200, height=10)
    assert [size(*long, f"{enough + more} bar", "mean_gradient") for more in (0.002, -0.002)] == [
        [41.8],
        [53],
    ]


def test_the_limited_spread_has_one_gradient_inside_the_area_and_another_outside():
    nodes, pipes = frames(
        [("S", 0, None, None), ("A", 0, 80, 100), ("B", 0, 80, 100)],
        [("S", "A", 100, 53), ("A", "B", 100, 53)],
    )
    inside = (120**2 - 100**2) / 80**2 / 100
    outside = (9 - inside * 100 - (100 / 80) ** 2) / 100
    wanted = [
        min(bore for bore in sizes.STEEL_BORES_MM if loss(flow, 1, bore) <= most)
        for flow, most in ((200, outside), (100, inside))
    ]
    assert size(nodes, pipes, "S", "9 bar", "limited_spread") == wanted == [35.9, 41.8]


@pytest.mark.parametrize(
    ("power", "count", "length", "flow", "first", "second", "cost"),
    [
        (1, 5, 1, 1, 1.1970, 0.9099, 0.9578),
        (2, 5, 1, 1, 1.1605, 0.9181, 0.9270),
        (1, 5, 2, 1, 1.2414, 0.9438, 0.9708),
        (2, 2, 5, 1, 1.0911, 0.9864, 0.9927),
        (1, 5, 1, 0.2, 1.2640, 0.5786, None),
        (2, 10, 1, 0.1, 1.2016, 0.4623, None),
    ],
)
def test_jensens_least_cost(power, count, length, flow, first, second, cost):
    counts, lengths = np.array([1, count]), np.array([1, length])
    bores = least_cost_bores(
        counts, lengths, np.array([1, flow]), power, lengths.sum() * trade_gradient(1, 1, 120), 120
    )
    assert bores[1] / bores[0] == approx(second / first, abs=2e-4)
    if cost:
        assert [*bores, np.average(bores**power, weights=counts * lengths)] == approx(
            [first, second, cost], abs=1e-4
        )


@pytest.mark.parametrize("seed", range(6))
def test_the_least_cost_is_near_that_of_trying_every_size(seed):
    dice = random.Random(seed)
    lengths = [dice.uniform(5, 60) for _ in range(4)]
    supply = dice.uniform(2.5, 6)
    nodes, pipes = frames(
        [("n0", 0, None, None), *((f"n{n}", 3, 80, 90) for n in range(1, 5))],
        [(f"n{n}", f"n{n + 1}", lengths[n], 53) for n in range(4)],
    )

    def holds(bores):
        pressure, flow = (90 / 80) ** 2, 0
        for length, bore in zip(lengths[::-1], bores[::-1], strict=True):
            flow += 80 * math.sqrt(pressure)
            pressure += loss(flow, length, bore)
            if flow / 60_000 / (math.pi * (bore / 2000) ** 2) > 10:
                return False
        return pressure + 3 / BAR <= supply

    least = min(
        np.dot(bores, lengths)
        for bores in itertools.product(sizes.STEEL_BORES_MM[:7], repeat=4)
        if holds(bores)
    )
    chosen = size(nodes, pipes, "n0", f"{supply} bar", "least_cost")
    assert holds(chosen)
    assert np.dot(chosen, lengths) <= 1.05 * least


def test_a_halved_run_and_a_loop_shrink_the_bores():
    assert trade_bore_mm(10, 0.2, 120) / trade_bore_mm(10, 0.1, 120) == approx(0.8673, abs=1e-4)

    def needs(bore, ways):
        nodes, pipes = frames([("S", 0, None, None), ("H", 0, 80, 300)], [("S", "H", 90, bore)] * ways)
        return hf.sprinkler_calc(nodes, pipes, "S").record["pressure_bar"]

    assert brentq(lambda bore: needs(bore, 2) - needs(40, 1), 20, 40, xtol=1e-3) / 40 == approx(
        0.769, abs=1e-3
    )


def test_the_spread_on_a_grid_pipe():
    assert [spread.grid_factor(heads) for heads in range(3, 11)] == approx(
        [0.111, 0.250, 0.400, 0.556, 0.714, 0.875, 1.037, 1.200], abs=6e-4
    )


@pytest.mark.parametrize(
    ("width", "flow", "slot", "friction", "ratios"),
    [
        (1, 600, 0.5, 0.729, (0.813, 0.774, 0.810)),
        (1, 2400, 8.0, 9.478, (0.840, 0.812, 0.839)),
        (2, 1200, 0.5, 2.629, (0.593, 0.398, 0.563)),
        (4, 2400, 0.5, 9.478, (0.362, 0.036, 0.283)),
    ],
)
def test_jensens_slots(width, flow, slot, friction, ratios):
    result = hf.sprinkler_slot(10, width, f"{flow} l/min", bore=125)
    record = result.record
    assert (record["slot_kpa"], record["full_friction_kpa"], 2.85 * record["friction_kpa"]) == approx(
        (slot, friction, friction), abs=1e-3
    )
    assert [record["flow_spread"][name] for name in ("upper_estimate", "lower_estimate", "solved")] == approx(
        ratios, abs=1.5e-3
    )
    assert result.tables["holes"].flow_lpm.min() == approx(flow / 40, rel=1e-4)
    assert record["status"] == ("pass" if width == 1 else "fail")


def test_a_slot_gets_the_least_pipe_that_is_wide_and_even_enough():
    assert [hf.sprinkler_slot(10, 1, 10, ratio=ratio).record["bore_mm"] for ratio in (0.5, 0.8, 0.9)] == [
        125,
        125,
        159.3,
    ]


@pytest.mark.parametrize("study", [hf.sprinkler_size, hf.sprinkler_compare])
@pytest.mark.parametrize("supply", [None, "", " ; ", []])
def test_an_empty_supply_is_a_missing_one(study, supply):
    with pytest.raises(hf.InputError, match=r"Supply \(--supply\) is missing"):
        study(supply=supply, hazard_class="OH1", length=12, width=9, height=3)
