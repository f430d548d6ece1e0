"""The water's way from the hydrant to the fire: hoses, pumps, relays and tankers."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from ...catalogue import HOSE, INTAKE, PLAN, PUMP, RELAY, SHUTTLE
from ...errors import input_error
from ...layers.registers.reader import TableSource
from ...layers.surroundings.terrain import Terrain
from ...standards.supply.equipment import pick_item
from ..common.argument_types import FilePath, Quantity
from ..common.docstrings import documented
from ..common.options import required
from ..common.runner import run_study
from ..review.stored import ReviewSource, open_review
from .analysis.hose import analyse_lay
from .analysis.intake import IntakeAnalysis, constant_curve
from .analysis.plan import plan_supply
from .analysis.pump import PumpClassCheck, PumpPerformance, SuctionCheck
from .analysis.relay import RelayAnalysis
from .analysis.schemes import PlanEquipment
from .analysis.shuttle import ShuttleAnalysis
from .inputs import choose_hydrant, choose_intake, choose_lay, choose_tanker, locate_fire, read_ground
from .options import HoseOptions, IntakeOptions, PlanOptions, PumpOptions, RelayOptions, ShuttleOptions
from .output.hose import HoseResult, hose_result
from .output.intake import IntakeResult, intake_result
from .output.plan import PlanResult, plan_result
from .output.pump import PumpResult, pump_result
from .output.relay import RelayResult, relay_result
from .output.shuttle import ShuttleResult, shuttle_result


@documented(PLAN)
def supply_plan(
    review: ReviewSource,
    xy: Sequence[float | str],
    *,
    xy_crs: Any = None,
    fire_flow: Quantity | None = None,
    roads: TableSource | None = None,
    roads_layer: str | None = None,
    roads_crs: Any = None,
    join_crossings: bool = False,
    terrain: FilePath | None = None,
    hose: str | None = None,
    pump_class: str | None = None,
    tanker: Quantity | None = None,
    network: FilePath | None = None,
    equipment: FilePath | None = None,
    utility: FilePath | None = None,
    town: str | None = None,
    case_number: str | None = None,
    applicant: str | None = None,
    officer: str | None = None,
    valid_until: date | str | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
) -> PlanResult:
    """Compare a direct lay, a relay and a tanker shuttle as ways to bring water to a fire at ``xy``.

    ``review`` is a result folder, or what :func:`review` returned.
    """
    return run_study(PlanResult, PlanOptions, _plan, locals())


def _plan(options: PlanOptions) -> PlanResult:
    equipment, review = options.inventory, open_review(options.review)
    intake, tanker = choose_intake(options.intake, equipment), choose_tanker(options.tanker, equipment)
    pump = pick_item(equipment.pumps, options.pump_class, PLAN["pump_class"].in_errors)
    chosen = PlanEquipment(intake, pump, options.inlet_pressure_m, tanker)
    return plan_result(options, plan_supply(options, review, locate_fire(options, review), chosen))


@documented(HOSE)
def supply_hose(
    lay: FilePath | None = None,
    *,
    line: Iterable[str] | str | None = None,
    rise: Quantity | None = None,
    flow: Quantity | None = None,
    pump_pressure: Quantity | None = None,
    equipment: FilePath | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
) -> HoseResult:
    """Find the pump pressure that a hose lay needs for a wanted flow, or its flows at a given pump pressure."""
    return run_study(HoseResult, HoseOptions, _hose, locals())


def _hose(options: HoseOptions) -> HoseResult:
    lay, title, origin = choose_lay(options)
    if (analysis := analyse_lay(lay, options.pump_pressure_m)) is None:
        raise input_error(
            "The flows in {lay} do not settle. Check that water can reach every nozzle.", lay=title
        )
    return hose_result(options, title, origin, analysis)


@documented(INTAKE)
def supply_intake(
    review: ReviewSource | None = None,
    at: str | None = None,
    *,
    pressure: Quantity | None = None,
    hose: str | None = None,
    length: Quantity | None = None,
    lines: int | None = None,
    lift: Quantity | None = None,
    end_pressure: Quantity | None = None,
    friction: Quantity | None = None,
    network: FilePath | None = None,
    equipment: FilePath | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
) -> IntakeResult:
    """Find the flow that reaches an engine from a hydrant, through standpipe and hose.

    The hydrant is one of a review, which is a result folder or what :func:`review` returned, or else it is taken
    to hold a constant pressure.
    """
    return run_study(IntakeResult, IntakeOptions, _intake, locals())


def _intake(options: IntakeOptions) -> IntakeResult:
    intake, hydrant = choose_intake(options.intake, options.inventory), choose_hydrant(options)
    curve = hydrant.curve if hydrant else constant_curve(required(options.pressure_m, INTAKE["pressure"]))
    return intake_result(options, hydrant, IntakeAnalysis(curve, intake))


@documented(PUMP)
def supply_pump(
    points: Iterable[str] | str | None = None,
    *,
    pump_class: str | None = None,
    flow: Quantity | None = None,
    speed: Quantity | None = None,
    coupling: str | None = None,
    second: Iterable[str] | str | None = None,
    lift: Quantity | None = None,
    temperature: Quantity | None = None,
    altitude: Quantity | None = None,
    npsh: Quantity | None = None,
    suction_hose: str | None = None,
    suction_length: Quantity | None = None,
    equipment: FilePath | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
) -> PumpResult:
    """Draw a pump's curve from ``points`` such as ``"1200l/min=10bar@3"``, and check its class and its suction."""
    return run_study(PumpResult, PumpOptions, _pump, locals())


def _pump(options: PumpOptions) -> PumpResult:
    equipment = options.inventory
    performance = class_check = suction = None
    if options.points:
        performance = PumpPerformance(options.points, options)
        if options.pump_class is not None:
            pump_class = pick_item(equipment.pumps, options.pump_class, PUMP["pump_class"].in_errors)
            class_check = PumpClassCheck(options.points, pump_class)
    if options.lift_m is not None:
        flow_lps = required(options.flow_lps, PUMP["flow"])
        hose = pick_item(equipment.hoses, options.suction_hose, PUMP["suction_hose"].in_errors)
        suction = SuctionCheck(options.lift_m, flow_lps, hose, options)
    return pump_result(options, performance, class_check, suction)


@documented(RELAY)
def supply_relay(
    flow: Quantity,
    hose: str | None = None,
    length: Quantity | None = None,
    *,
    rise: Quantity | None = None,
    route: TableSource | None = None,
    route_layer: str | None = None,
    route_crs: Any = None,
    terrain: FilePath | None = None,
    outlet_pressure: Quantity | None = None,
    inlet_pressure: Quantity | None = None,
    end_pressure: Quantity | None = None,
    lines: int | None = None,
    basins: Iterable[int | str] | str | None = None,
    whole_lengths: bool = False,
    equipment: FilePath | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
) -> RelayResult:
    """Place the fewest pumps that bring a flow through a long hose."""
    return run_study(RelayResult, RelayOptions, _relay, locals())


def _relay(options: RelayOptions) -> RelayResult:
    hose = pick_item(options.inventory.hoses, options.hose, RELAY["hose"].in_errors)
    terrain = None if options.terrain is None else Terrain(options.terrain)
    profile, route, is_even_slope = read_ground(options, terrain)
    return relay_result(options, route, terrain, is_even_slope, RelayAnalysis(options, hose, profile))


@documented(SHUTTLE)
def supply_shuttle(
    distance: Quantity,
    review: ReviewSource | None = None,
    at: str | None = None,
    *,
    fill_flow: Quantity | None = None,
    tanker: Quantity | None = None,
    flow: Quantity | None = None,
    detached: bool = False,
    tankers: int | None = None,
    speed: Quantity | None = None,
    network: FilePath | None = None,
    equipment: FilePath | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
) -> ShuttleResult:
    """Find a tanker shuttle's cycle time, the flow that it sustains and the number of tankers that it needs.

    The tankers fill at a given rate, or at a hydrant of a review, which is a result folder or what
    :func:`review` returned.
    """
    return run_study(ShuttleResult, ShuttleOptions, _shuttle, locals())


def _shuttle(options: ShuttleOptions) -> ShuttleResult:
    tanker = choose_tanker(options.tanker, options.inventory)
    # A speed from the equipment file must lie within the option's bounds too.
    tanker = replace(tanker, speed_ms=options.speed_ms or SHUTTLE["speed"].parse_number(tanker.speed_ms))
    intake, hydrant = choose_intake(options.intake, options.inventory), choose_hydrant(options)
    if not (fill_lps := intake.usable_flow_lps(hydrant.curve) if hydrant else options.fill_flow_lps):
        raise input_error(
            "{hydrant} gives no water within the limits. Choose another hydrant.", hydrant=options.at
        )
    return shuttle_result(options, hydrant, intake, ShuttleAnalysis(options, tanker, fill_lps))
