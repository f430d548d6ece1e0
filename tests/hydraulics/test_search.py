"""The search, on curves whose answer is known."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from hydrantflow.hydraulics.flow_search import FlowTrial, largest_flow


def search(usage, required=20.0):
    def attempt(flow):
        found = usage(flow)
        return FlowTrial(flow, None if found is None else np.array(found))

    trials = [attempt(required)]
    floor = required if trials[0].usage.max() <= 1 else 0.0
    return largest_flow(attempt, trials, slice(None), floor, 200.0), len(trials)


@given(st.lists(st.tuples(st.floats(0.5, 400), st.floats(1, 2)), min_size=1, max_size=6))
def test_power_laws_are_solved_from_below_in_few_trials(limits):
    bound, trials = search(lambda flow: [(flow / root) ** power for root, power in limits])
    root = min(200, *(root for root, _ in limits))
    assert root - max(0.006 * root, 0.06) <= bound.flow_lps <= root * (1 + 1e-9)
    assert trials <= 6


@given(st.floats(0.5, 199), st.floats(0, 0.99))
def test_a_sudden_drop_is_found_by_the_bracket(edge, plateau):
    bound, _ = search(lambda flow: [plateau if flow <= edge else 50.0])
    assert bound.flow_lps <= edge
    assert bound.flow_lps == approx(edge, rel=0.01, abs=0.1)


def test_a_failure_at_the_required_flow_caps_the_answer_although_more_would_hold():
    bound, _ = search(lambda flow: [(flow / 15) ** 2 if flow < 25 else 0.1])
    assert bound.flow_lps == approx(15, rel=0.01)


def test_solves_that_stop_converging_end_the_search_and_say_so():
    bound, _ = search(lambda flow: [(flow / 150) ** 2] if flow < 60 else None)
    assert bound.unconverged_above
    assert 59.4 < bound.flow_lps < 60
