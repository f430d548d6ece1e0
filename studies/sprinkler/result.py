"""A calculated system as tables and a record, and as the input of a connection."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from ...catalogue.wire import RECORD_FILE
from ...errors import InputError
from ...files import Origin
from ...hydraulics.sprinklers import pipes
from ...language import tr
from ...layers.pipework import fittings_text
from ...reports.blocks import Block
from ...reports.charts import to_svg
from ...units import BAR
from ..arguments import Asked
from ..bundle import Bundle
from ..result import read_record, record_of
from .brief import hazard_name
from .calculation import Calculation
from .plan import plan_drawing
from .sheet import sheet

SYSTEM_FILES: tuple[str, ...] = (
    "report.pdf",
    "report.html",
    "plan.svg",
    "heads.csv",
    "nodes.csv",
    "pipes.csv",
)


class Sprinklers(Bundle):
    """``record`` has ``flow_lpm`` and ``pressure_bar``, and ``tables`` the ``heads``, ``nodes`` and ``pipes``."""

    _other_files = SYSTEM_FILES


Kind = TypeVar("Kind", bound=Sprinklers)
SystemSource: TypeAlias = str | os.PathLike[str] | Sprinklers


def assemble(
    kind: type[Kind],
    asked: Asked,
    solved: Calculation,
    *,
    inputs: dict[str, Origin | None],
    assumptions: Sequence[str] = (),
    warnings: Sequence[str] = (),
    more_lines: Sequence[str] = (),
    more_tables: dict[str, pd.DataFrame] | None = None,
    more_blocks: Sequence[Block] = (),
) -> Kind:
    own = [tr("Friction is by Hazen-Williams in its sprinkler form. Velocity pressure is left out.")]
    if (solved.system.total_length_m == solved.system.length_m).all():
        own.append(tr("No fittings are given, so the lengths are taken to include them."))
    if solved.favourable is None:
        own.append(tr("The open heads are taken to be the worst area of operation. No other was tried."))
    record = record_of(
        asked.study,
        None,
        inputs=inputs,
        settings=asked.as_record(),
        summary=[*solved.in_words(), *more_lines],
        assumptions=[*assumptions, *own],
        warnings=list(warnings),
    )
    source = solved.system.node_ids[solved.system.source]
    record |= {"hazard_class": hazard_name(asked), "source": source, **solved.figures()}
    nodes, drawing = _nodes(solved), plan_drawing(solved)
    heads = nodes[nodes["open"]].drop(columns=["open", "favourable", "x_m", "y_m"]).reset_index(drop=True)
    return kind(
        {},
        record,
        tables={"heads": heads, "nodes": nodes, "pipes": _pipes(solved), **(more_tables or {})},
        _files={"plan.svg": to_svg(drawing).encode()},
        _report=list(sheet(solved, record, drawing, more_blocks)),
    )


def _nodes(solved: Calculation) -> pd.DataFrame:
    """With the columns that ``sprinkler calc`` reads, and then the results."""
    system = solved.system
    flows = solved.flows
    every = np.arange(len(solved.system.node_ids))
    given = np.full(len(every), np.nan)
    given[flows.heads] = 60 * flows.head_lps
    return pd.DataFrame(
        {
            "id": system.node_ids,
            "elevation_m": system.elevation_m,
            "k_factor": np.where(system.k > 0, system.k, np.nan),
            "min_flow_lpm": np.where(system.k > 0, 60 * system.due_lps, np.nan),
            "open": np.isin(every, solved.worst),
            "favourable": np.isin(every, [] if solved.favourable is None else solved.favourable),
            "x_m": system.xy[:, 0],
            "y_m": system.xy[:, 1],
            "flow_lpm": given,
            "pressure_bar": flows.pressure_m / BAR.size,
        }
    ).round(5)


def _pipes(solved: Calculation) -> pd.DataFrame:
    system, flow_lps = solved.system, solved.flows.pipe_lps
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
            "velocity_ms": pipes.speed_ms(flow_lps, system.bore_mm),
            "loss_bar": system.resistance * np.abs(flow_lps) ** pipes.EXPONENT / BAR.size,
        }
    ).round(5)


@dataclass(frozen=True)
class Demand:
    """What a connection needs of a system, in L/s and m."""

    flow_lps: float
    pressure_m: float
    curve: tuple[tuple[float, float], ...]
    favourable_curve: tuple[tuple[float, float], ...] | None
    hazard_name: str | None
    #: Why its own calculation is not sound.
    faults: tuple[str, ...]
    #: The fault, if its pipework climbs higher than its demand lifts the water.
    vacuum: str | None = None
    #: Above the valve. A result of release 0.1.0 does not say.
    highest_head_m: float | None = None


def open_system(source: SystemSource) -> tuple[Demand, Origin | None]:
    record, origin = (source.record, None) if isinstance(source, Sprinklers) else read_record(Path(source))

    def point(given: dict[str, Any]) -> tuple[float, float]:
        return given["flow_lpm"] / 60, given["pressure_bar"] * BAR.size

    try:
        curve, favourable = (
            record[name] and tuple(map(point, record[name])) for name in ("demand_curve", "favourable_curve")
        )
        fast = ", ".join(breach["pipe"] for breach in record["velocity_breaches"])
        faults = [tr("Too fast: {pipes}.", pipes=fast)] if fast else []
        vacuum = None
        if high := ", ".join(record["under_vacuum"]):
            vacuum = tr("At that demand {nodes} would be under vacuum, so the system needs more.", nodes=high)
        hazard, height_m = record["hazard_class"], record.get("highest_head_m")
        return Demand(*point(record), curve, favourable, hazard, tuple(faults), vacuum, height_m), origin
    except (LookupError, TypeError):
        raise InputError(
            tr(
                "{file} is not that of a sprinkler system. Give the folder that “hydrantflow sprinkler” wrote.",
                file=Path(str(source), RECORD_FILE),
            )
        ) from None
