"""The public functions document themselves, and their options are read as the catalogue says."""

import inspect
import pydoc
import re
import typing
from dataclasses import FrozenInstanceError, dataclass, replace

import pytest

import hydrantflow as hf
from hydrantflow.catalogue import REVIEW, STUDIES, Type
from hydrantflow.catalogue.description import Bounds
from hydrantflow.catalogue.parameters import option, quantity
from hydrantflow.studies.common.options import Options, parse_options
from hydrantflow.studies.review.options import ReviewOptions
from hydrantflow.units import PRESSURE, RATIO

every_study = pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.name)


def described(function):
    """What ``help()`` says of each parameter."""
    text = inspect.getdoc(function).partition("Parameters\n----------\n")[2].partition("\n\nReturns")[0]
    return {name: " ".join(body.split()) for name, body in re.findall(r"^(\w+)\n((?: +.*\n?)+)", text, re.M)}


@every_study
def test_help_gives_every_parameter_with_its_unit_and_default(study):
    function = getattr(hf, study.name)
    texts = described(function)
    assert list(texts) == list(inspect.signature(function).parameters)
    for parameter in study.parameters:
        assert re.search("default|required", texts[parameter.name]), parameter.name
        if parameter.dimension not in (None, RATIO):
            assert f"in {next(iter(parameter.dimension.units))}." in texts[parameter.name]
    assert re.search(
        rf"Returns\s+-+\s+{study.result}\s+\w", pydoc.render_doc(function, renderer=pydoc.plaintext)
    )


def test_help_on_a_quantity_reads_as_the_manual_has_it():
    assert described(hf.review)["snap_tolerance"].endswith("A bare number is in m. The default is 30 m.")
    assert "from 1 to 256" in described(hf.review)["workers"]


@every_study
def test_the_type_hints_resolve_and_name_an_exported_result(study):
    function, result = getattr(hf, study.name), getattr(hf, study.result)
    hints = typing.get_type_hints(function)
    assert hints.pop("return") is result
    assert hints.keys() == inspect.signature(function).parameters.keys()
    assert issubclass(result, hf.Result)
    assert {"layers", "record", "tables"} <= typing.get_type_hints(result).keys()
    assert {study.name, study.result} <= set(hf.__all__)


@every_study
def test_a_default_in_a_signature_is_the_catalogues(study):
    signature = inspect.signature(getattr(hf, study.name)).parameters
    assert signature.keys() - {"lang", "out", "progress"} == {
        parameter.name for parameter in study.parameters
    }
    for parameter in study.parameters:
        unset = {Type.SWITCH: False, Type.LIST: ()}.get(parameter.type)
        assert signature[parameter.name].default in (inspect.Parameter.empty, None, unset, parameter.default)
        assert "The default is" not in parameter.help or parameter.default is None


def test_options_are_typed_frozen_and_in_the_products_units():
    arguments = dict.fromkeys(inspect.signature(hf.review).parameters)
    arguments |= {"network": "a.inp", "max_flow": "1200 l/min", "time": "7:30", "system_pressure": "off"}
    options = parse_options(ReviewOptions, REVIEW, arguments)
    assert (options.hydrants.max_flow_lps, options.hydrants.snap_tolerance_m) == (pytest.approx(20), 30)
    assert options.model.time == 27_000
    assert "system_pressure" in options.model.standard.limits
    assert "system_pressure" not in options.model.standard_with_overrides().limits
    with pytest.raises(FrozenInstanceError):
        options.hydrants.max_flow_lps = 5


def test_a_new_option_needs_only_its_line_in_the_catalogue_and_its_field():
    margin = quantity("margin", "Margin", "", PRESSURE, Bounds(0, 20), default="0.5 bar")
    method = option("method", "Method", "", "NAME", choices=("least_cost", "fastest"))
    study = replace(REVIEW, parameters=(margin, method))

    @dataclass(frozen=True)
    class NewOptions(Options):
        margin_m: float
        method: str | None

    assert parse_options(NewOptions, study, {}) == NewOptions(pytest.approx(5.0986, abs=1e-4), None)
    assert parse_options(NewOptions, study, {"margin": 0, "method": "Least-Cost"}) == NewOptions(
        0, "least_cost"
    )
    with pytest.raises(hf.InputError, match=r"Margin \(--margin\) must be from 0 to 20"):
        parse_options(NewOptions, study, {"margin": "3 bar"})
    with pytest.raises(hf.InputError, match=r"--method\): Use one of least_cost, fastest"):
        parse_options(NewOptions, study, {"method": "best"})
