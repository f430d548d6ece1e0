"""What the form offers and assumes under the standard and the equipment in use: lists, units and defaults."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...catalogue import CONNECTION, Parameter, Study
from ...catalogue.choices import ChoiceList, read_shipped_choices
from ...catalogue.protocol import Request
from ...language import N_, current, number, tr
from ...units import BAR, FLOW, LPM, PRESSURE, DisplayUnit
from ..engine.query import EngineQuery
from ..result_folder import READ_ERRORS, read_run_record

#: The parameters that replace a limit of the standard, and so are in its units in every study.
_LIMITS = ("min_pressure", "system_pressure", "max_velocity", "reach")
_CHOICE_LABELS = {
    "residential": N_("Residential"),
    "tree": N_("Tree"),
    "loop": N_("Looped tree"),
    "grid": N_("Grid"),
    "rule_of_thumb": N_("Rule of thumb"),
    "mean_gradient": N_("Mean gradient"),
    "limited_spread": N_("Limited spread"),
    "least_cost": N_("Least cost"),
    "surface": N_("Pipe surface"),
    "volume": N_("Volume"),
    "utility": N_("The utility"),
    "fire_service": N_("The fire service"),
}


class OwnFileChoices(QObject):
    """The choices in the user's own standard or equipment file, which only the engine can read.

    ``arrived`` is emitted when it has answered. ``error`` is then what it found wrong with the file, if anything.
    """

    arrived = pyqtSignal()

    def __init__(self, parameter_name: str, parent: QObject) -> None:
        super().__init__(parent)
        self.query = EngineQuery(self)
        self.error = ""
        self._request: dict[str, Any] = {"kind": Request.CHOICES, "parameter": parameter_name}
        self._choices: dict[str, Any] | None = None
        self.query.answered.connect(self._store_choices)

    def of_file(self, path: str) -> dict[str, Any] | None:
        """Return a file's choices, or None while they are unknown. A new or changed file is asked about."""
        changed_ns = None
        with suppress(OSError):
            changed_ns = Path(path).stat().st_mtime_ns
        request = self._request | {"path": path, "changed_ns": changed_ns, "language": current()}
        if request != self._request:
            self._request, self._choices, self.error = request, None, ""
            self.query.ask(request if changed_ns else None)
        return self._choices

    def ask_again(self) -> None:
        """Ask again if there has been no answer, as before the engine was set up."""
        if self._choices is None and self._request.get("changed_ns") and not self.query.is_waiting:
            self.query.ask(self._request)

    def _store_choices(self, choices: dict[str, Any] | None, error: str) -> None:
        self._choices, self.error = choices, error
        self.arrived.emit()


def standard_of_review(folder: str) -> dict[str, Any] | None:
    """Describe the standard of a stored review like a shipped one, or return None if it cannot be read."""
    with suppress(*READ_ERRORS):
        standard = read_run_record(Path(folder))[0]["standard"]
        flows = ("hydrant_flow_lps", "total_flow_lps")
        return {
            "units": standard["units"],
            "limits": {key.rpartition("_")[0]: limit["value"] for key, limit in standard["limits"].items()},
            "default_area": None,  # a building takes that of the review's areas first
            "areas": {
                name: [area["description"], *(area.get(key, area[flows[0]])["value"] for key in flows)]
                for name, area in standard["areas"].items()
            },
        }
    return None


class FormChoices:
    """The lists, units and defaults of one study's form. A standard or equipment of None is not known yet."""

    def __init__(
        self, study: Study, standard: dict[str, Any] | None, equipment: dict[str, Any] | None
    ) -> None:
        self._study, self._standard, self._equipment = study, standard, equipment

    def usual_unit(self, parameter: Parameter) -> str | None:
        """Return the unit that an empty flow or pressure starts with: the trade's, or else the standard's."""
        kind = {FLOW: "flow", PRESSURE: "pressure"}.get(parameter.dimension or FLOW)
        if kind and self._study.in_trade_units and parameter.name not in _LIMITS:
            return (LPM if kind == "flow" else BAR).unit
        return self._standard["units"][kind] if kind and self._standard else None

    def choices(self, parameter: Parameter) -> dict[str, str] | None:
        """Return the values of a list with their labels, or None if they are not known yet."""
        kind, equipment = parameter.picked_from, self._equipment
        if kind is ChoiceList.AREA_TYPES:
            return self._standard and {name: self._area_label(name) for name in self._standard["areas"]}
        if kind is ChoiceList.HOSES:
            hoses = equipment["hoses"].items() if equipment else ()
            return equipment and {name: f"{name} ({number(bore_mm)} mm)" for name, bore_mm in hoses}
        if kind is ChoiceList.TANKERS:
            tankers = equipment["tankers"].items() if equipment else ()
            return equipment and {name: f"{name} ({number(volume_m3)} m³)" for name, volume_m3 in tankers}
        if kind is ChoiceList.PUMPS:
            return equipment and {name: name for name in equipment["pumps"]}
        if kind in (ChoiceList.FLOW_UNITS, ChoiceList.PRESSURE_UNITS):
            dimension = FLOW if kind is ChoiceList.FLOW_UNITS else PRESSURE
            return {unit: DisplayUnit(dimension, unit).label for unit in dimension.units}
        classes = read_shipped_choices()["hazard_classes"][
            "connection" if self._study is CONNECTION else "sprinkler"
        ]
        return {name: tr(_CHOICE_LABELS.get(name, name)) for name in parameter.choices or classes}

    def default(self, parameter: Parameter) -> float | str:
        """Say what holds while an input is empty. A quantity's is a number in its base unit, if it has one."""
        standard, default = self._standard, parameter.default
        if standard and self._study is CONNECTION and parameter.name == "max_velocity":
            return standard["connection_velocity"] or tr("No limit")
        if parameter.name in _LIMITS:
            return (
                standard["limits"].get(parameter.name, tr("No limit")) if standard else tr("The standard's")
            )
        if parameter.picked_from is ChoiceList.AREA_TYPES:
            name = standard and standard["default_area"]
            return tr("Assume {area}", area=self._area_label(name)) if name else tr("Assume the standard's")
        if default is not None and (parameter.choices or parameter.picked_from):
            return tr("Default: {value}", value=(self.choices(parameter) or {}).get(str(default), default))
        if default is not None:
            return default if parameter.dimension else str(default)
        if parameter.when_empty:
            return tr(parameter.when_empty)
        if parameter.is_needed or any(parameter.name in group for group in self._study.needs_any):
            return ""
        return tr("Not given") if parameter.dimension else tr("None") if parameter.is_file else ""

    def _area_label(self, name: str) -> str:
        """Label an area type with its flows and its description."""
        standard = self._standard or {}
        description, required_lps, total_lps = standard["areas"][name]
        flow = DisplayUnit(FLOW, standard["units"]["flow"])
        flows = [
            flow(required_lps),
            *([tr("{total} in all", total=flow(total_lps))] * (total_lps > required_lps)),
        ]
        return f"{name}: {', '.join(flows)}" + (f" – {tr(description)}" if description else "")
