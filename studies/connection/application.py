"""An application for a sprinkler connection, checked and in the product's units."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...catalogue import CONNECTION
from ...errors import InputError
from ...hydraulics.connection.service import Service
from ...hydraulics.lateral import Lateral
from ...language import number, tr
from ...standards.connection.hazard import HAZARD_CLASSES, ORDINARY, HazardClass
from ...standards.entries import Parse
from ...standards.reasons import Reason
from ...standards.standard import area_key
from ...units import (
    BAR,
    BORE,
    FLOW,
    LENGTH,
    LPM,
    PRESSURE,
    RATIO,
    SPRINKLER_BAR_UP_TO,
    Dimension,
    DisplayUnit,
    parse_point,
)
from ..sprinkler.result import Demand

#: The numeric fields, with their kind and their Swedish headings.
NUMBERS: dict[str, tuple[Dimension, str]] = {
    "flow": (FLOW, "sprinkler_flow flöde sprinklerflöde"),
    "pressure": (PRESSURE, "sprinkler_pressure tryck sprinklertryck"),
    "storeys": (RATIO, "våningar antal_våningar"),
    "highest_head": (LENGTH, "högsta_sprinkler"),
    "highest_tap": (LENGTH, "högsta_tappställe"),
    "test_flow": (FLOW, "provflöde"),
    "other_flow": (FLOW, "övriga_uttag"),
    "booster": (PRESSURE, "tryckstegring"),
    "ground_level": (LENGTH, "markhöjd marknivå"),
    "service_length": (LENGTH, "servislängd"),
    "service_bore": (BORE, "servisdimension"),
    "service_c": (RATIO, ""),
    "service_k": (RATIO, ""),
    "strainer_loss": (PRESSURE, "silförlust"),
    "backflow_loss": (PRESSURE, "återströmningsskydd"),
    "measured_loss": (PRESSURE, "uppmätt_förlust"),
    "measured_flow": (FLOW, "uppmätt_flöde"),
    "valve_height": (LENGTH, "larmventilhöjd"),
}
_ABOVE_ZERO = ("flow", "test_flow", "measured_flow", "storeys", "service_bore", "service_c")
_ANY_SIGN = ("ground_level", "valve_height")
_SERVICE = (
    "service_length",
    "service_bore",
    "service_k",
    "strainer_loss",
    "backflow_loss",
    "measured_loss",
    "valve_height",
)
SERVICE_C = 120.0
_TAP_UNDER_CEILING_M = 1.0
#: The least pressure at a head in any hazard class, 0.35 bar.
_LEAST_HEAD_PRESSURE_M = 0.35 * PRESSURE.units["bar"]
#: A bare figure up to this may be in bar, as the sprinkler trade writes it, and would flatter as metres.
_BAR_UP_TO = {
    "pressure": SPRINKLER_BAR_UP_TO,
    "strainer_loss": 0.5,
    "backflow_loss": 1.5,
    "measured_loss": 1.5,
}
_MAY_HAVE_THOUSANDS = ("flow", "test_flow", "other_flow", "service_length")


@dataclass(frozen=True)
class Application:
    """``numbers`` are the numeric fields that were given. One with a ``problem``, coded as ``reason``, is not decided."""

    name: str
    node: str = ""
    xy: tuple[float, float] | None = None
    area_type: str = ""
    hazard_name: str | None = None
    dry: bool = False
    numbers: dict[str, float] = field(default_factory=dict)
    demands: tuple[tuple[float, float], ...] = ()
    tap_m: float = 0.0
    problem: str | None = None
    system: Demand | None = None
    reason: Reason = Reason.INVALID_INPUT
    #: The application with each doubtful figure in its stricter reading, and a sentence on each.
    stricter: Application | None = None
    doubts: tuple[str, ...] = ()

    @property
    def hazard(self) -> HazardClass:
        return HAZARD_CLASSES[self.hazard_name] if self.hazard_name else ORDINARY

    @property
    def service(self) -> Service | None:
        given = self.numbers.get
        if not any(name in self.numbers for name in _SERVICE):
            return None
        pipe = None
        if bore_mm := given("service_bore"):
            pipe = Lateral(
                given("service_length", 0.0), bore_mm, given("service_k", 0.0), given("service_c", SERVICE_C)
            )
        return Service(
            pipe,
            given("strainer_loss", 0.0),
            given("backflow_loss", 0.0),
            self.demands[-1][0],
            given("valve_height", 0.0),
            given("measured_loss", 0.0),
            given("measured_flow", 1.0),
        )


def parse_application(fields: Mapping[str, Any], where: Callable[[str], str], storey_m: float) -> Application:
    """From the fields that are not empty. ``where`` gives a field's name for an error."""
    application, stricter, doubts = _parse(fields, where, storey_m), {}, []
    for name in (name for name in (*_BAR_UP_TO, *_MAY_HAVE_THOUSANDS) if name in fields):
        kind = NUMBERS[name][0]
        if larger := kind.other_reading(fields[name], bar_up_to=_BAR_UP_TO.get(name, 0.0)):
            stricter[name] = larger
            doubt = tr(
                "{where}: “{value}” may mean {other}. Write it with its unit and no thousands separator.",
                where=where(name),
                value=fields[name],
                other={PRESSURE: BAR, FLOW: LPM}.get(kind, DisplayUnit(LENGTH, "m"))(larger),
            )
            doubts.append(doubt)
    if not stricter:
        return application
    return replace(
        application, stricter=_parse({**fields, **stricter}, where, storey_m), doubts=tuple(doubts)
    )


def _parse(fields: Mapping[str, Any], where: Callable[[str], str], storey_m: float) -> Application:
    def lacking(name: str, reason: str) -> InputError:
        return InputError(f"{where(name)}: {reason}")

    numbers = {name: _parser(name)(fields[name], where(name)) for name in NUMBERS if name in fields}
    if "service_bore" not in numbers and (numbers.get("service_length") or numbers.get("service_k")):
        raise lacking("service_bore", tr("It is needed with a length or fittings."))
    if "service_bore" in numbers and "service_length" not in numbers:
        raise lacking("service_length", tr("It is needed with a bore."))
    if ("measured_loss" in numbers) != ("measured_flow" in numbers):
        raise lacking("measured_loss", tr("Give the loss and its flow together."))
    if not isinstance(fields.get("dry", False), bool):
        raise lacking("dry", tr("Give true or false."))
    if "node" not in fields and "xy" not in fields:
        raise lacking("node", tr("Give a junction or a position."))

    hazard_name = None
    if "hazard_class" in fields:
        spelt = area_key(str(fields["hazard_class"])).replace("boende", "residential")
        hazard_name = next((name for name in HAZARD_CLASSES if area_key(name) == spelt), None)
        if hazard_name is None:
            raise lacking("hazard_class", tr("Use one of {names}.", names=", ".join(HAZARD_CLASSES)))
    system: Demand | None = fields.get("system")
    if system:
        if "flow" in numbers or "pressure" in numbers:
            raise lacking("system", tr("Give either a system, or flow and pressure."))
        if system.hazard_name and hazard_name not in (None, system.hazard_name):
            raise lacking(
                "hazard_class", tr("The system was calculated for {name}.", name=system.hazard_name)
            )
        hazard_name = hazard_name or system.hazard_name
        demands: tuple[tuple[float, float], ...] = ((system.flow_lps, system.pressure_m),)
    elif "flow" in numbers and "pressure" in numbers:
        demands = ((numbers["flow"], numbers["pressure"]),)
    else:
        table = HAZARD_CLASSES.get(hazard_name or "")
        table = HAZARD_CLASSES.get(table.when_dry or "") if table and fields.get("dry") else table
        if "flow" in numbers or "pressure" in numbers or not table or not table.demands:
            missing = "pressure" if "flow" in numbers else "flow"
            raise lacking(
                missing,
                tr("Give both flow and pressure, or a hazard class that has a pre-calculated demand."),
            )
        lift_m = numbers.get("highest_head", _assumed_lift_m(numbers, storey_m))
        demands = tuple(
            (flow * FLOW.units["l/min"], bar * PRESSURE.units["bar"] + lift_m) for flow, bar in table.demands
        )

    head_m = numbers.get("highest_head", system.highest_head_m if system else None)
    ceilings_m = [
        storey_m * numbers.get("storeys", 0),
        0.0 if head_m is None else head_m + numbers.get("valve_height", 0),
    ]
    tap_m = max(max(ceilings_m) - _TAP_UNDER_CEILING_M, 0.0)
    problem = (system and system.vacuum) or _below_the_heads(numbers, storey_m)
    return Application(
        name=str(fields.get("property", "")),
        node=str(fields.get("node", "")),
        xy=parse_point(fields["xy"], where("xy")) if "xy" in fields else None,
        area_type=str(fields.get("area_type", "")),
        hazard_name=hazard_name,
        dry=fields.get("dry", False),
        numbers=numbers,
        demands=demands,
        tap_m=numbers.get("highest_tap", tap_m),
        system=system,
        problem=problem,
        reason=Reason.DEMAND_BELOW_HEADS,
    )


def _assumed_lift_m(numbers: Mapping[str, float], storey_m: float) -> float:
    """The height of the top ceiling over the valve. A valve in the basement has that much more to lift."""
    ceiling_m = storey_m * numbers.get("storeys", 1)
    if "storeys" not in numbers and "highest_tap" in numbers:
        ceiling_m = max(ceiling_m, numbers["highest_tap"] + _TAP_UNDER_CEILING_M)
    return ceiling_m - min(numbers.get("valve_height", 0.0), 0.0)


def _below_the_heads(numbers: Mapping[str, float], storey_m: float) -> str | None:
    """Say so if a stated pressure cannot even lift the water to the highest head and open it."""
    if "pressure" not in numbers or not numbers.keys() & {"highest_head", "storeys"}:
        return None
    # The storeys tell only that there are heads above the top floor.
    lift_m = numbers.get(
        "highest_head", storey_m * (numbers.get("storeys", 1) - 1) - numbers.get("valve_height", 0.0)
    )
    if numbers["pressure"] >= lift_m + _LEAST_HEAD_PRESSURE_M * ("highest_head" in numbers):
        return None
    return tr(
        "A pressure of {pressure} at the valve cannot feed heads {height} m above it. "
        "Give the demand with its lift, and check its unit.",
        pressure=BAR(numbers["pressure"]),
        height=number(lift_m),
    )


def _parser(name: str) -> Parse:
    kind = NUMBERS[name][0]
    if name in _ABOVE_ZERO:
        return kind.positive
    return kind.parse if name in _ANY_SIGN else kind.not_negative


def field_label(name: str) -> str:
    return tr(CONNECTION[name].label)
