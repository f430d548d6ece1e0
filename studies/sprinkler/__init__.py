"""The sprinkler studies, which go from a hazard class or from pipework to the demand on the main."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date

from ...catalogue import CALC, COMPARE_KINDS, LAYOUT, SIZE, SLOT
from ...errors import input_error
from ...hydraulics.sprinklers.solver import ConvergenceError
from ...layers.registers.reader import TableSource
from ..common.argument_types import FilePath, Progress, Quantity
from ..common.docstrings import documented
from ..common.options import required
from ..common.runner import run_study
from .analysis.calculation import calculate_pipework
from .analysis.sizing import compare_kinds, compare_methods, layout_method, size_pipes
from .analysis.slot import size_slot
from .inputs import lay_out_floor, read_floor, read_own_pipework, read_sprinkler_inputs
from .options import SlotOptions, SprinklerOptions
from .output.comparison import LayoutComparison, SizingResult, comparison_result, sizing_result
from .output.slot import SlotResult, slot_result
from .output.system import CalculationResult, LayoutResult, layout_result, system_result


@documented(CALC)
def sprinkler_calc(
    nodes: TableSource,
    pipes: TableSource,
    source: str,
    *,
    supply: Iterable[str] | Quantity | os.PathLike[str] | None = None,
    hazard_class: str | None = None,
    encoding: str | None = None,
    utility: FilePath | None = None,
    town: str | None = None,
    case_number: str | None = None,
    applicant: str | None = None,
    officer: str | None = None,
    valid_until: date | str | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
) -> CalculationResult:
    """Find the flow and pressure at the source at which every open head gets at least its minimum flow.

    The result can be given to :func:`connection` as its ``system``.
    """
    return run_study(CalculationResult, SprinklerOptions, _calc, locals())


@documented(LAYOUT)
def sprinkler_layout(
    hazard_class: str,
    length: Quantity,
    width: Quantity,
    height: Quantity,
    *,
    kind: str | None = None,
    supply: Iterable[str] | Quantity | os.PathLike[str] | None = None,
    dry: bool = False,
    feed_length: Quantity | None = None,
    k_factor: Quantity | None = None,
    c: Quantity | None = None,
    method: str | None = None,
    margin: Quantity | None = None,
    spread: Quantity | None = None,
    cost: str | None = None,
    prices: TableSource | None = None,
    encoding: str | None = None,
    utility: FilePath | None = None,
    town: str | None = None,
    case_number: str | None = None,
    applicant: str | None = None,
    officer: str | None = None,
    valid_until: date | str | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
    progress: Progress | None = None,
) -> LayoutResult:
    """Lay out and size a system for a rectangular floor, and find its worst and most favourable areas.

    The result can be given to :func:`connection` as its ``system``.
    """
    return run_study(LayoutResult, SprinklerOptions, _layout, locals())


@documented(SIZE)
def sprinkler_size(
    supply: Iterable[str] | Quantity | os.PathLike[str],
    *,
    nodes: TableSource | None = None,
    pipes: TableSource | None = None,
    source: str | None = None,
    hazard_class: str | None = None,
    length: Quantity | None = None,
    width: Quantity | None = None,
    height: Quantity | None = None,
    kind: str | None = None,
    dry: bool = False,
    feed_length: Quantity | None = None,
    k_factor: Quantity | None = None,
    c: Quantity | None = None,
    method: str | None = None,
    margin: Quantity | None = None,
    spread: Quantity | None = None,
    cost: str | None = None,
    prices: TableSource | None = None,
    encoding: str | None = None,
    utility: FilePath | None = None,
    town: str | None = None,
    case_number: str | None = None,
    applicant: str | None = None,
    officer: str | None = None,
    valid_until: date | str | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
    progress: Progress | None = None,
) -> SizingResult:
    """Size the pipes of a floor's system, or of your own pipework, by four methods, and compare them.

    Give either a floor (``hazard_class``, ``length``, ``width`` and ``height``) or pipework (``nodes``,
    ``pipes`` and ``source``).
    """
    return run_study(SizingResult, SprinklerOptions, _size, locals())


@documented(COMPARE_KINDS)
def sprinkler_compare(
    hazard_class: str,
    length: Quantity,
    width: Quantity,
    height: Quantity,
    supply: Iterable[str] | Quantity | os.PathLike[str],
    *,
    dry: bool = False,
    feed_length: Quantity | None = None,
    k_factor: Quantity | None = None,
    c: Quantity | None = None,
    method: str | None = None,
    margin: Quantity | None = None,
    spread: Quantity | None = None,
    cost: str | None = None,
    prices: TableSource | None = None,
    encoding: str | None = None,
    utility: FilePath | None = None,
    town: str | None = None,
    case_number: str | None = None,
    applicant: str | None = None,
    officer: str | None = None,
    valid_until: date | str | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
    progress: Progress | None = None,
) -> LayoutComparison:
    """Lay out and size a tree, a looped tree and a grid for one floor, and compare them."""
    return run_study(LayoutComparison, SprinklerOptions, _compare, locals())


@documented(SLOT)
def sprinkler_slot(
    length: Quantity,
    slot_width: Quantity,
    flow: Quantity,
    *,
    bore: Quantity | None = None,
    ratio: Quantity | None = None,
    holes: int | None = None,
    c: Quantity | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
) -> SlotResult:
    """Check that the pipe of a slot sprinkler gives an even flow, or find the smallest pipe that does."""
    return run_study(SlotResult, SlotOptions, _slot, locals())


@contextmanager
def _convergence_as_input_error() -> Iterator[None]:
    """Turn a failure of the pipework's solver into an error that tells the user what to check."""
    try:
        yield
    except ConvergenceError:
        raise input_error(
            "The flows in the pipework do not settle. Check its bores, lengths and K-factors."
        ) from None


@_convergence_as_input_error()
def _calc(options: SprinklerOptions) -> CalculationResult:
    inputs, pipework = read_sprinkler_inputs(options), read_own_pipework(options)
    return system_result(CalculationResult, inputs, calculate_pipework(pipework, inputs.supply), pipework)


@_convergence_as_input_error()
def _layout(options: SprinklerOptions) -> LayoutResult:
    floor, design = read_floor(options)
    layout, inputs = lay_out_floor(options.floor.kind, floor, design), read_sprinkler_inputs(options)
    if (method := layout_method(inputs)) != "rule_of_thumb":
        required(inputs.supply, LAYOUT["supply"])
    return layout_result(inputs, size_pipes(inputs, layout, [method])[method], design, method)


@_convergence_as_input_error()
def _size(options: SprinklerOptions) -> SizingResult:
    if options.nodes:
        inputs, pipework = read_sprinkler_inputs(options), read_own_pipework(options)
        return sizing_result(inputs, compare_methods(inputs, pipework), pipework=pipework)
    floor, design = read_floor(options)
    layout, inputs = lay_out_floor(options.floor.kind, floor, design), read_sprinkler_inputs(options)
    return sizing_result(inputs, compare_methods(inputs, layout), design=design)


@_convergence_as_input_error()
def _compare(options: SprinklerOptions) -> LayoutComparison:
    floor, design = read_floor(options)
    inputs = read_sprinkler_inputs(options)
    return comparison_result(inputs, compare_kinds(inputs, floor, design), floor, design)


@_convergence_as_input_error()
def _slot(options: SlotOptions) -> SlotResult:
    return slot_result(options, size_slot(options))
