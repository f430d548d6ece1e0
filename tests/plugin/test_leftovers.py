"""One case's details are not carried unasked to another's document in the panel."""

import pytest

from hydrantflow.catalogue import CONNECTION, FLOWTEST, PLAN, STATEMENT
from hydrantflow.catalogue.letterhead import CASE_PARAMETERS
from hydrantflow.plugin.panel.leftovers import Leftovers

CASE = {"case_number": "VA 1", "applicant": "Alfa AB", "officer": "Ann"}


def form(study, **values):
    """Return the inputs that a study shows, and their texts. Each study has its own inputs for the case."""
    own = {parameter.name for parameter in CASE_PARAMETERS}
    shown = {f"{study.name}_{one.name}" if one.name in own else one.name: one for one in study.parameters}
    return shown, {name: values.get(parameter.name, "") for name, parameter in shown.items()}


def left(leftovers, study, **values):
    shown, texts = form(study, **values)
    found = leftovers.find(study, shown, texts)
    return {shown[name].name for name in found[1]} if found else set()


@pytest.mark.parametrize(
    ("study", "before", "change", "expected"),
    [
        (CONNECTION, {"node": "A"}, {"node": "B"}, {"case_number", "applicant"}),
        (CONNECTION, {"node": "A", "property": "Eken"}, {"node": "B"}, set()),
        (CONNECTION, {"node": "A"}, {"property": "Eken", "address": "Gatan 1"}, set()),
        (CONNECTION, {"node": "A"}, {"flow": "900 l/min"}, set()),
        (CONNECTION, {"node": "A", "address": "Gatan 1"}, {"case_number": "VA 2"}, {"applicant", "address"}),
        (CONNECTION, {"node": "A"}, {"node": "B", "case_number": "VA 2", "applicant": "Beta AB"}, set()),
        (
            CONNECTION,
            {"application": "a.toml"},
            {"application": "", "xy": "1, 2"},
            {"case_number", "applicant"},
        ),
        (
            CONNECTION,
            {"node": "A", "property": "Eken", "booster": "2 bar"},
            {"property": "Asken"},
            {"booster", "case_number", "applicant"},
        ),
        (FLOWTEST, {"tests": "a.csv"}, {"tests": "b.csv"}, {"case_number", "applicant"}),
        (PLAN, {"xy": "1, 2"}, {"xy": "3, 4"}, {"case_number", "applicant"}),
    ],
)
def test_what_is_left_of_the_last_case(study, before, change, expected):
    leftovers = Leftovers()
    leftovers.accept(form(study, **CASE | before)[1])
    assert left(leftovers, study, **CASE | before | change) == expected
    leftovers.accept(form(study, **CASE | before | change)[1])
    assert left(leftovers, study, **CASE | before | change) == set()


def test_a_place_that_another_study_moved_is_another_case():
    leftovers = Leftovers()
    leftovers.accept(form(CONNECTION, xy="1, 2", **CASE)[1])
    leftovers.accept(form(PLAN, xy="3, 4")[1])
    assert left(leftovers, CONNECTION, xy="3, 4", **CASE) == {"case_number", "applicant"}


def test_a_ground_level_is_not_carried_to_the_statement_for_another_place():
    leftovers = Leftovers()
    leftovers.accept(form(STATEMENT, xy="1, 2", ground_level="12 m")[1])
    assert left(leftovers, STATEMENT, xy="1, 2", ground_level="12 m") == set()
    assert left(leftovers, STATEMENT, xy="3, 4", ground_level="12 m") == {"ground_level"}
