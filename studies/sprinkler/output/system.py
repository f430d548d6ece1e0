"""The result of calculating one sprinkler system: its tables, record, plan and calculation sheet."""

from collections.abc import Iterable, Sequence
from typing import ClassVar, TypeVar

import numpy as np
import pandas as pd

from ....catalogue import CALC, LAYOUT
from ....hydraulics.headloss import TRADE_FLOW_EXPONENT
from ....hydraulics.sprinklers.layouts import DesignCriteria
from ....hydraulics.velocity import velocity_ms
from ....layers.pipework import Pipework, fittings_text
from ....reports.blocks import Block
from ....reports.charts import to_svg
from ....units import BAR
from ...common.record import run_record
from ...common.result import Result
from ..analysis.calculation import SystemCalculation
from ..inputs import SprinklerInputs
from .plan import plan_drawing
from .sentences import calculation_assumptions, describe_method, floor_assumptions, summarise
from .sheet import calculation_sheet

_TABLE_FILES = ("heads.csv", "nodes.csv", "pipes.csv")


class SprinklerSystemResult(Result):
    """A calculated sprinkler system, which :func:`connection` takes as its ``system``."""

    _other_files: ClassVar[tuple[str, ...]] = ("report.pdf", "report.html", "plan.svg", *_TABLE_FILES)


class CalculationResult(SprinklerSystemResult):
    """The demand of your own pipework, and its verdict against the supply.

    Attributes
    ----------
    record
        Has the demand as ``flow_lpm`` and ``pressure_bar``, with ``status``, ``margin_bar``,
        ``velocity_breaches``, the operating points and the demand curves.
    tables
        Has the open ``heads``, the ``nodes`` and the ``pipes``, with their flows and pressures at the demand.
        :func:`sprinkler_calc` can read the last two again.
    """

    _study = CALC


class LayoutResult(SprinklerSystemResult):
    """A system that is laid out and sized for a floor, with its demand and its verdict against the supply.

    Its ``record`` and its tables ``heads``, ``nodes`` and ``pipes`` are as in :class:`CalculationResult`.
    """

    _study = LAYOUT


AnySystemResult = TypeVar("AnySystemResult", bound=SprinklerSystemResult)


def system_result(
    result_class: type[AnySystemResult],
    inputs: SprinklerInputs,
    calculation: SystemCalculation,
    pipework: Pipework | None = None,
    *,
    assumptions: Iterable[str] = (),
    summary: Sequence[str] = (),
    tables: dict[str, pd.DataFrame] | None = None,
    blocks: Sequence[Block] = (),
) -> AnySystemResult:
    """Put a calculation into a result.

    ``pipework`` is what was read, if the system is the user's own. The keyword arguments are what the study adds.
    """
    record = run_record(
        result_class._study,
        None,
        inputs=(pipework.inputs if pipework else {}) | inputs.origins,
        settings=inputs.options.as_entered,
        summary=[*summarise(calculation), *summary],
        assumptions=[*assumptions, *calculation_assumptions(calculation)],
        warnings=list(pipework.notes if pipework else ()),
    )
    record |= {"hazard_class": inputs.hazard_name, **calculation.figures()}
    nodes, plan = _node_table(calculation), plan_drawing(calculation)
    heads = nodes[nodes["open"]].drop(columns=["open", "favourable", "x_m", "y_m"]).reset_index(drop=True)
    return result_class(
        {},
        record,
        tables={"heads": heads, "nodes": nodes, "pipes": _pipe_table(calculation), **(tables or {})},
        _files={"plan.svg": to_svg(plan).encode()},
        _report=list(calculation_sheet(calculation, record, plan, blocks)),
    )


def layout_result(
    inputs: SprinklerInputs, calculation: SystemCalculation, design: DesignCriteria, method: str
) -> LayoutResult:
    """Put the calculation of a sized layout into a result."""
    assumptions, summary = floor_assumptions(design), [describe_method(method)]
    return system_result(LayoutResult, inputs, calculation, assumptions=assumptions, summary=summary)


def _node_table(calculation: SystemCalculation) -> pd.DataFrame:
    """Make ``nodes.csv``: the columns that ``sprinkler calc`` reads, and then the results."""
    system, flows, favourable = calculation.system, calculation.flows, calculation.favourable
    indices = np.arange(len(system.node_ids))
    discharge_lpm = np.full(len(indices), np.nan)
    discharge_lpm[flows.heads] = 60 * flows.head_lps
    return pd.DataFrame(
        {
            "id": system.node_ids,
            "elevation_m": system.elevation_m,
            "k_factor": np.where(system.k > 0, system.k, np.nan),
            "min_flow_lpm": np.where(system.k > 0, 60 * system.min_flow_lps, np.nan),
            "open": np.isin(indices, calculation.worst),
            "favourable": np.isin(indices, [] if favourable is None else favourable),
            "x_m": system.xy[:, 0],
            "y_m": system.xy[:, 1],
            "flow_lpm": discharge_lpm,
            "pressure_bar": flows.pressure_m / BAR.size,
        }
    ).round(5)


def _pipe_table(calculation: SystemCalculation) -> pd.DataFrame:
    """Make ``pipes.csv``: the columns that ``sprinkler calc`` reads, and then the results."""
    system, flow_lps = calculation.system, calculation.flows.pipe_lps
    return pd.DataFrame(
        {
            "id": system.pipe_ids,
            "from": np.array(system.node_ids)[system.ends[:, 0]],
            "to": np.array(system.node_ids)[system.ends[:, 1]],
            "length_m": system.length_m,
            "bore_mm": system.bore_mm,
            "c": system.c,
            "fittings": [fittings_text(system, pipe) for pipe in range(len(flow_lps))],
            "group": system.groups,
            "equivalent_length_m": system.total_length_m - system.length_m,
            "flow_lpm": 60 * flow_lps,
            "velocity_ms": velocity_ms(flow_lps, system.bore_mm),
            "loss_bar": system.resistance * np.abs(flow_lps) ** TRADE_FLOW_EXPONENT / BAR.size,
        }
    ).round(5)
