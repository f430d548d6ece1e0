"""The check of a model: what is wrong or doubtful in it, before anyone relies on it."""

from typing import Any

from ...catalogue import CHECK
from ...catalogue.profiles import DEFAULT_STANDARD
from ..common.analysis.findings import find_element_faults, find_simulation_faults
from ..common.analysis.steady_state import solve_design_state
from ..common.argument_types import FilePath, NetworkSource, Quantity
from ..common.docstrings import documented
from ..common.option_groups import ModelStudyOptions
from ..common.runner import run_study
from ..common.scenario import open_scenario
from .output import CheckResult, build_result


@documented(CHECK)
def check(
    network: NetworkSource,
    *,
    standard: FilePath = DEFAULT_STANDARD,
    crs: Any = None,
    time: str | float = "peak",
    demand_factor: Quantity = 1.0,
    encoding: str | None = None,
    ignore_unsupported: bool = False,
    lang: str | None = None,
    out: FilePath | None = None,
) -> CheckResult:
    """Tell whether a model is fit for a review, and list what is wrong or doubtful in it."""
    return run_study(CheckResult, ModelStudyOptions, _check, locals())


def _check(options: ModelStudyOptions) -> CheckResult:
    with open_scenario(options.model) as scenario:
        solved = solve_design_state(scenario, scenario.model)
        findings = [*find_simulation_faults(solved), *find_element_faults(solved)]
        return build_result(solved, sorted(findings, key=lambda finding: not finding.serious))
