"""On seeded random networks without controls, a change for the worse never improves a verdict."""

import copy
import os
import random
from itertools import pairwise

import pandas as pd
import pytest

import hydrantflow as hf

from support.models import inp

ORDER = ["fail", "not_assessed", "marginal", "pass"]
VERDICTS = ["refused", "not_assessed", "approved_with_conditions", "approved"]
SEEDS = int(os.environ.get("HYDRANTFLOW_TEST_SEEDS", 4))
NAMES = [f"N{number}" for number in range(7)]


def random_network(dice, loops):
    """Some junctions stand so high that they are near their limit, past it or under zero."""
    pairs = [
        ("R", "N0"),
        *((dice.choice(NAMES[:number]), name) for number, name in enumerate(NAMES) if number),
    ]
    pairs += [("R", dice.choice(NAMES)), *(dice.sample(NAMES, 2) for _ in range(loops))] if loops else []
    return {
        "head": 60.0,
        "ground": {name: dice.choice([dice.uniform(0, 25)] * 5 + [dice.uniform(38, 60)]) for name in NAMES},
        "demand": {name: dice.choice([0, 0.5, 2]) for name in NAMES},
        "leak": {},
        "pipes": [(*pair, dice.randint(50, 400), dice.choice([125, 150, 200, 250, 300])) for pair in pairs],
    }


def text_of(network):
    return inp(
        junctions="|".join(f"{name} {network['ground'][name]} {network['demand'][name]}" for name in NAMES),
        reservoirs=f"R {network['head']}",
        pipes="|".join(
            f"P{n} {a} {b} {length} {bore} 120" for n, (a, b, length, bore) in enumerate(network["pipes"])
        ),
        emitters="|".join(f"{name} {size}" for name, size in network["leak"].items()),
    )


def ever_worse(dice, network, changes):
    """The network, and then the same after each change in turn."""
    yield network
    for change in changes:
        network = copy.deepcopy(network)
        name = dice.choice(NAMES)
        if change == "demand":
            network["demand"][name] += dice.uniform(0.5, 9)
        elif change == "much more demand":
            network["demand"][name] += 20
        elif change == "leak":
            network["leak"][name] = network["leak"].get(name, 0) + dice.uniform(0.1, 1)
        elif change == "source":
            network["head"] -= dice.uniform(0.3, 4)
        elif change == "much lower source":
            network["head"] -= 20
        else:
            network["ground"][max(NAMES, key=network["ground"].get)] += dice.uniform(0.5, 7)
        yield network


def ranks(path, studies, **limits):
    """Each junction's verdict in each study, as a number that is larger the better it is."""
    found = []
    if "review" in studies:
        found += map(ORDER.index, hf.review(path, area_type="A1", **limits).hydrants.status)
    if "outage" in studies:
        found += map(ORDER.index, hf.outage(path, area_type="A1", **limits).tables["hydrants"].status)
    layer = pd.DataFrame({"node": NAMES[::3], "flow_lps": 6, "pressure_m": 25})
    return [
        *found,
        *map(VERDICTS.index, hf.connection(path, applications=layer, **limits).applications.verdict),
    ]


def assert_never_better(course):
    for step, (before, after) in enumerate(pairwise(course)):
        assert [
            index for index, pair in enumerate(zip(before, after, strict=True)) if pair[1] > pair[0]
        ] == [], step
    assert sum(course[-1]) < sum(course[0]), "the changes must matter, or the test shows nothing"


@pytest.mark.parametrize("seed", range(SEEDS))
def test_under_the_pressure_limits(write, seed):
    dice = random.Random(seed)
    changes = [*dice.sample(["demand", "leak", "source", "consumer"], 4), "consumer", "much lower source"]
    limits = {"system_pressure": dice.choice([0, 14]), "max_velocity": "off"}
    networks = ever_worse(dice, random_network(dice, loops=2), changes)
    assert_never_better([ranks(write(text_of(one)), ("review", "outage"), **limits) for one in networks])


@pytest.mark.parametrize("seed", range(SEEDS))
def test_under_the_velocity_limit_on_trees(write, seed):
    dice = random.Random(seed)
    tree = random_network(dice, loops=0)
    # With a wide feed and pressure to spare, it is the velocity that decides.
    tree["head"], tree["pipes"][0] = 100.0, ("R", "N0", 100, 200)
    networks = ever_worse(dice, tree, ["demand", "leak", "demand", "demand", "demand", "much more demand"])
    assert_never_better([ranks(write(text_of(one)), ("review",), max_velocity=0.9) for one in networks])


@pytest.mark.parametrize("seed", range(SEEDS))
def test_with_one_more_failing_test(write, seed):
    dice = random.Random(seed)
    path, rows, course = write(text_of(random_network(dice, loops=2) | {"head": 80.0})), [], []

    def add(name, residual_m, flow_lps):
        date = dice.choice(["", "2015", "2020-06-01", "3/4/2020", "2024-01-15", "spring"])
        rows.insert(dice.randint(0, len(rows)), (name, date, 50, residual_m, flow_lps))

    for name in NAMES:
        add(name, *dice.choice([(40, 30), (40, 30), (5, 4)]))
    for _ in range(5):
        tests = pd.DataFrame(rows, columns=["hydrant_id", "date", "static_m", "residual_m", "flow_lps"])
        course.append(list(map(ORDER.index, hf.review(path, area_type="A1", tests=tests).hydrants.status)))
        for name in dice.sample(NAMES, 2):
            add(name, *dice.choice([(5, 4), (0, 0), (14, 9)]))
    assert_never_better(course)
