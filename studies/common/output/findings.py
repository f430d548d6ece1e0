"""The faults of a model's nodes and links, in sentences."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from ....hydraulics.epanet.codes import HeadlossFormula
from ....hydraulics.epanet.project import Mask
from ....language import N_, listing, number, tr
from ....layers.fields import DEVICE_LIMITS, FINDING_LABELS
from ....units import MIN_SHOWN_M
from ..analysis.findings import Fault, Finding, find_element_faults
from .state_notes import StateNotes

_FORMULA_NAMES = {
    HeadlossFormula.HAZEN_WILLIAMS: "Hazen-Williams",
    HeadlossFormula.DARCY_WEISBACH: "Darcy-Weisbach",
    HeadlossFormula.CHEZY_MANNING: "Chezy-Manning",
}
_REMEDIES = {
    Fault.CUT_OFF: N_("Add the missing pipe, or open the link that should feed this part."),
    Fault.VALVE_HEAD_GAIN: N_("Turn the valve round, or check its setting: a valve can only lose head."),
    Fault.VALVE_SETTING: N_("Check its setting, and the demand behind it."),
    Fault.PUMP_CURVE: N_("Extend its curve from the pump's data sheet, or check the demand."),
    Fault.MISSING_ELEVATION: N_("Enter the ground level: a missing one flatters the pressure."),
    Fault.ROUGHNESS: N_("Check the Headloss option, and the unit of the roughness."),
    Fault.BORE: N_("Check the Units option: bores are in mm with metric flows and in inches with US flows."),
    Fault.NEGATIVE_PRESSURE: N_("Check the elevation, the demand, and the pipes and pumps upstream."),
    Fault.LENGTH: N_("Check the length, and the Units option."),
    Fault.CONSTANT_POWER: N_("Enter a head curve: without one a pump gives any flow that is asked of it."),
}


@dataclass(frozen=True, eq=False)
class FindingWording(StateNotes):
    """Words every finding of a solved network: those of the simulation, and those of its nodes and links."""

    def describe(self, finding: Finding) -> str:
        """Say what was found."""
        standard, value, reference = self.solved.scenario.standard, finding.value, finding.reference
        match finding.fault:
            case Fault.CUT_OFF if self._is_joined[finding.node]:
                return tr("It lies behind closed links.")
            case Fault.CUT_OFF:
                return tr("No link joins it to a tank or source.")
            case Fault.NEGATIVE_PRESSURE:
                shown = standard.pressure.above_zero if value < MIN_SHOWN_M else standard.pressure
                return tr("Its pressure is {pressure} before any draw.", pressure=shown(value))
            case Fault.NO_DEMAND:
                return tr("Nobody uses any water in the model, which flatters every hydrant.")
            case Fault.PUMP_CURVE:
                flows = {"flow": standard.flow(value), "end": standard.flow(reference)}
                return tr("It gives {flow}, and its curve ends at {end}.", **flows)
            case Fault.VALVE_HEAD_GAIN:
                return tr("It adds {head} to the water that passes it.", head=standard.pressure(value))
            case Fault.VALVE_SETTING:
                return tr("The demand behind it is more than its setting lets through.")
            case Fault.MISSING_ELEVATION if finding.node is None:
                return tr("Every junction has the elevation 0, so the ground is taken as flat.")
            case Fault.MISSING_ELEVATION:
                levels = {"level": number(value), "around": number(reference)}
                return tr("Its elevation is {level} m, among junctions at {around} m.", **levels)
            case Fault.ROUGHNESS:
                values = {"value": number(value, 4), "formula": _FORMULA_NAMES[self.solved.network.formula]}
                return tr("Its roughness of {value} does not fit {formula}.", **values)
            case Fault.BORE:
                return tr("Its bore is {value} mm.", value=number(value, 3))
            case Fault.CONSTANT_POWER:
                return tr("It is given by its power alone.")
            case Fault.LENGTH:
                lengths = {"length": number(value, 0), "drawn": number(reference, 0)}
                return tr("It is {length} m long in the model but {drawn} m on the map.", **lengths)
        return super().describe(finding)

    def with_remedy(self, finding: Finding) -> str:
        """Say what was found, and what to do about it."""
        remedy = f" {tr(_REMEDIES[finding.fault])}" if finding.fault in _REMEDIES else ""
        return self.describe(finding) + remedy

    def summarise(self, findings: Iterable[Finding]) -> list[str]:
        """Give one sentence for all the findings of each fault."""
        sentences, network = [], self.solved.scenario.model.network
        for fault, group in groupby(findings, key=lambda finding: finding.fault):
            members = [(finding, finding.element_id(network)) for finding in group]
            sentences += [self.describe(finding) for finding, name in members if name is None]
            if ids := [name for _, name in members if name is not None]:
                first, _ = members[0]
                detail = f"{self.describe(first)} " if fault in DEVICE_LIMITS and len(ids) == 1 else ""
                label, remedy = tr(FINDING_LABELS[fault]), tr(_REMEDIES[fault])
                sentences.append(f"{label}: {listing(ids)}. {detail}{remedy}")
        return sentences

    @property
    def serious_faults(self) -> list[str]:
        """The warnings on the serious faults of the model's nodes and links."""
        return self.summarise(finding for finding in find_element_faults(self.solved) if finding.serious)

    @cached_property
    def _is_joined(self) -> Mask:
        return self.solved.scenario.model.network.supplied()
