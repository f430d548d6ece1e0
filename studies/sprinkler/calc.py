"""The demand of given pipework."""

from __future__ import annotations

import os
from collections.abc import Iterable

from ...catalogue import CALC
from ...layers.pipework import read_pipework
from ...layers.registers.reader import Source
from ..arguments import Asked
from ..case import Arguments
from ..common.argument_types import Quantity
from ..result import run_and_write
from .brief import convergence_as_input_error, given_supply
from .calculation import Calculation
from .result import Sprinklers, assemble


class CalculationResult(Sprinklers):
    _study = CALC


def sprinkler_calc(
    nodes: Source,
    pipes: Source,
    source: str,
    *,
    supply: Iterable[str] | Quantity | os.PathLike[str] | None = None,
    hazard_class: str | None = None,
    encoding: str | None = None,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> CalculationResult:
    """Find the flow and pressure at ``source`` at which the worst open head just gets its due.

    ``nodes`` and ``pipes`` are files or DataFrames. The other arguments are the flags of
    ``hydrantflow sprinkler calc``. The result can be given to :func:`connection` as its ``system``.
    """
    return run_and_write(CalculationResult, _calc, locals())


@convergence_as_input_error()
def _calc(given: Arguments) -> CalculationResult:
    asked = Asked(CALC, given)
    supply, supply_origin = given_supply(asked)
    read = read_pipework(given["nodes"], given["pipes"], str(given["source"]), given["encoding"])
    favourable = read.favourable if len(read.favourable) else None
    solved = Calculation(
        read.system, supply, read.open, favourable, read.open if favourable is None else favourable
    )
    return assemble(
        CalculationResult, asked, solved, inputs=read.inputs | {"supply": supply_origin}, warnings=read.notes
    )
