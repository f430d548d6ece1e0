"""Check the fields of one application, wherever they came from, and turn them into an :class:`Application`."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ...catalogue import CONNECTION
from ...errors import InputError
from ...language import N_, tr
from ...standards.connection.hazard import HAZARD_CLASSES
from ...standards.standard import name_key
from ...units import BAR, FLOW, LENGTH, LPM, PRESSURE, DisplayUnit, parse_point
from .analysis.application import NUMBER_PARAMETERS, Application, StatedNumbers, SystemDemand

#: The fields that may be misread. The sprinkler trade writes pressures in bar, and as metres they would flatter.
#: The flows and the length may hold thousands.
_MAY_BE_MISREAD = (
    *("pressure", "strainer_loss", "backflow_loss", "measured_loss"),
    *("flow", "test_flow", "other_flow", "service_length"),
)
_DOUBT = N_("{where}: “{value}” may mean {other}. Write it with its unit and no thousands separator.")


def parse_application(fields: Mapping[str, Any], where: Callable[[str], str], storey_m: float) -> Application:
    """Parse an application from its fields that are not empty, with a stricter form if a number is in doubt.

    ``where`` gives a field's name for an error.
    """
    application, stricter, doubts = _parse(fields, where, storey_m), {}, []
    for name in _MAY_BE_MISREAD:
        dimension, bar_up_to = CONNECTION[name].dimension, CONNECTION[name].bar_up_to
        if dimension and (larger := dimension.larger_meaning(fields.get(name, ""), bar_up_to=bar_up_to)):
            stricter[name] = larger
            unit = {PRESSURE: BAR, FLOW: LPM}.get(dimension, DisplayUnit(LENGTH, "m"))
            doubts.append(tr(_DOUBT, where=where(name), value=fields[name], other=unit(larger)))
    if not stricter:
        return application
    stricter_form = _parse({**fields, **stricter}, where, storey_m)
    return replace(application, stricter=stricter_form, doubts=tuple(doubts))


def _parse(fields: Mapping[str, Any], where: Callable[[str], str], storey_m: float) -> Application:
    def error(name: str, remedy: str) -> InputError:
        return InputError(f"{where(name)}: {remedy}")

    stated = _parse_numbers(fields, where)
    if stated.service_bore_mm is None and (stated.service_length_m or stated.service_k):
        raise error("service_bore", tr("It is needed with a length or fittings."))
    if stated.service_bore_mm is not None and stated.service_length_m is None:
        raise error("service_length", tr("It is needed with a bore."))
    if (stated.measured_loss_m is None) != (stated.measured_flow_lps is None):
        raise error("measured_loss", tr("Give the loss and its flow together."))
    if not isinstance(dry := fields.get("dry", False), bool):
        raise error("dry", tr("Give true or false."))
    if "node" not in fields and "xy" not in fields:
        raise error("node", tr("Give a junction or a position."))
    hazard_name = None
    if "hazard_class" in fields:
        spelling = name_key(str(fields["hazard_class"])).replace("boende", "residential")
        hazard_name = next((name for name in HAZARD_CLASSES if name_key(name) == spelling), None)
        if hazard_name is None:
            raise error("hazard_class", tr("Use one of {names}.", names=", ".join(HAZARD_CLASSES)))
    system: SystemDemand | None = fields.get("system")
    if system:
        if stated.flow_lps is not None or stated.pressure_m is not None:
            raise error("system", tr("Give either a system, or flow and pressure."))
        if system.hazard_name and hazard_name not in (None, system.hazard_name):
            raise error("hazard_class", tr("The system was calculated for {name}.", name=system.hazard_name))
        hazard_name = hazard_name or system.hazard_name
    name, node, area_type = (str(fields.get(key, "")) for key in ("property", "node", "area_type"))
    application = Application(name, node, None, area_type, hazard_name, dry, stated, system, storey_m)
    if not application.demands:
        remedy = tr("Give both flow and pressure, or a hazard class that has a pre-calculated demand.")
        raise error("flow" if stated.flow_lps is None else "pressure", remedy)
    return replace(application, xy=parse_point(fields["xy"], where("xy"))) if "xy" in fields else application


def _parse_numbers(fields: Mapping[str, Any], where: Callable[[str], str]) -> StatedNumbers:
    """Read each numeric field in the unit and within the bounds that the catalogue gives it."""
    numbers = (
        parameter.parse_number(fields[parameter.name], where(parameter.name))
        if parameter.name in fields
        else None
        for parameter in NUMBER_PARAMETERS
    )
    return StatedNumbers(*numbers)
