"""The best direct lay, relay and shuttle for one fire."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from ....hydraulics.supply.equipment import Hose
from ....hydraulics.supply.pumps import PumpClass
from ....hydraulics.supply.relay import GroundProfile, RelayPressures, RelayStation, place_pumps
from ....hydraulics.supply.shuttle import Tanker, TankerShuttle
from ....hydraulics.supply.sources import HydrantSupply
from .equipment import IntakeLay
from .hydrant_curves import Group

#: A flow this far below the required one still meets it.
TOLERANCE_LPS = 1e-6
_LINE_COUNTS = (1, 2)
#: A pump is taken to be as much work as this much hose.
_HOSE_PER_PUMP_M = 300


@dataclass(frozen=True, eq=False)
class PlanEquipment:
    """The equipment that a plan uses. The intake's hose is also that of the direct lays and the relays."""

    intake: IntakeLay
    pump: PumpClass
    pump_inlet_m: float
    tanker: Tanker


@dataclass(frozen=True)
class HydrantBranch:
    """The water's way from one hydrant to the fire.

    It has ``relays`` side by side, each with these ``stations`` and with ``lines`` hoses. A shuttle has no lines.
    """

    hydrant: int
    flow_lps: float
    length_m: float
    lines: int = 0
    relays: int = 1
    stations: tuple[RelayStation, ...] = ()
    #: The highest pressure in its hoses.
    highest_m: float = 0.0

    @property
    def total_lines(self) -> int:
        """The hoses side by side in all the relays."""
        return self.relays * self.lines

    @property
    def pumps(self) -> int:
        """The pumps in all the relays."""
        return self.relays * len(self.stations)


@dataclass(frozen=True)
class SupplyScheme:
    """One way to bring water to a fire, from one hydrant or several. Only a shuttle has tankers and a cycle."""

    branches: tuple[HydrantBranch, ...]
    tankers: int = 0
    cycle_s: float = 0.0
    #: Whether a hose would see more pressure than it is made for.
    is_over_pressure: bool = False

    @property
    def flow_lps(self) -> float:
        """The flow that arrives at the fire."""
        return sum(branch.flow_lps for branch in self.branches)

    @property
    def pumps(self) -> int:
        """The pumps in all the branches."""
        return sum(branch.pumps for branch in self.branches)

    def meets(self, required_lps: float) -> bool:
        """Tell whether the scheme brings a required flow, with hoses that hold."""
        return self.flow_lps >= required_lps - TOLERANCE_LPS and not self.is_over_pressure


def laid_length_m(hose: Hose, distance_m: float) -> float:
    """Round a distance up to whole lengths of hose, and to at least one."""
    return max(hose.lengths(distance_m), 1) * hose.length_m


@dataclass(frozen=True, eq=False)
class SchemeSearch:
    """The search for each method's best scheme. ``profiles`` are the ground from each hydrant to the fire."""

    required_lps: float
    curves: dict[Group, HydrantSupply]
    profiles: dict[int, GroundProfile]
    equipment: PlanEquipment

    def best_by_method(self) -> dict[str, SupplyScheme | None]:
        """Choose for each method what brings the required flow with the least equipment, or else the most water."""
        best = {}
        for name, method in (("direct", self._direct), ("relay", self._relay), ("shuttle", self._shuttle)):
            schemes = (scheme for group, curve in self.curves.items() for scheme in method(group, curve))
            flowing = (scheme for scheme in schemes if scheme.flow_lps > 0)
            best[name] = min(flowing, key=self._cost, default=None)
        return best

    def _cost(self, scheme: SupplyScheme) -> tuple[float, ...]:
        """Return the sort key of a scheme: its shortfall in steps of 5 %, tankers, hose and pumps, and distance."""
        deficit = 1 - scheme.flow_lps / self.required_lps
        shortfall = 0 if scheme.meets(self.required_lps) else 1 + round(20 * deficit)
        hose_m = sum(branch.total_lines * branch.length_m for branch in scheme.branches)
        length_m = sum(branch.length_m for branch in scheme.branches)
        return shortfall, scheme.tankers, hose_m + _HOSE_PER_PUMP_M * scheme.pumps, length_m

    def _direct(self, group: Group, curve: HydrantSupply) -> Iterator[SupplyScheme]:
        """Yield the lays in which the hydrants' own pressure drives the water to an engine at the fire."""
        intake, hose = self.equipment.intake, self.equipment.intake.hose

        def required_pressure_m(hydrant: int, lines: int, flow_lps: float) -> float:
            profile = self.profiles[hydrant]
            loss_m = hose.loss_m(flow_lps / lines, laid_length_m(hose, profile.length_m))
            gradient = loss_m / max(profile.length_m, 1e-9)
            return intake.standpipe.loss_m(flow_lps) + profile.head_needed_m(gradient, intake.static_m)

        # With the flow shut off at the engine, the lowest point has the static pressure and the whole fall to it.
        highest_m = {
            hydrant: float(
                static_m + self.profiles[hydrant].height_m[0] - self.profiles[hydrant].height_m.min()
            )
            for hydrant, static_m in zip(group, curve.pressure_m[0], strict=True)
        }
        for lines in _LINE_COUNTS:
            total_lps = curve.meets([partial(required_pressure_m, hydrant, lines) for hydrant in group])
            branches = (
                HydrantBranch(
                    hydrant, flow_lps, self.profiles[hydrant].length_m, lines, highest_m=highest_m[hydrant]
                )
                for hydrant, flow_lps in _split_flow(group, curve, min(total_lps, curve.max_lps))
            )
            yield self._with_hoses(tuple(branches))

    def _relay(self, group: Group, curve: HydrantSupply) -> Iterator[SupplyScheme]:
        """Yield the relays that begin with a pump at each hydrant."""
        intake, inlet_m = self.equipment.intake, self.equipment.pump_inlet_m
        hose, nominal = intake.hose, self.equipment.pump.duties[0]
        pressures = RelayPressures(min(nominal.pressure_m, hose.max_pressure_m), inlet_m, inlet_m)
        flows = _split_flow(group, curve, min(intake.usable_flow_lps(curve), self.required_lps))
        for lines in _LINE_COUNTS:
            branches = []
            for hydrant, flow_lps in flows:
                relays = max(math.ceil(flow_lps / nominal.flow_lps - 1e-9), 1)
                profile, gradient = self.profiles[hydrant], hose.loss_m(flow_lps / relays / lines, 1.0)
                if stations := tuple(place_pumps(profile, gradient, pressures, step_m=hose.length_m) or ()):
                    highest_m = max(station.highest_m for station in stations)
                    branches += [
                        HydrantBranch(hydrant, flow_lps, profile.length_m, lines, relays, stations, highest_m)
                    ]
            yield self._with_hoses(tuple(branches))

    def _with_hoses(self, branches: tuple[HydrantBranch, ...]) -> SupplyScheme:
        max_m = self.equipment.intake.hose.max_pressure_m
        return SupplyScheme(branches, is_over_pressure=any(branch.highest_m > max_m for branch in branches))

    def _shuttle(self, group: Group, curve: HydrantSupply) -> Iterator[SupplyScheme]:
        """Yield the shuttle that fills at a single hydrant."""
        if len(group) == 1 and (fill_lps := self.equipment.intake.usable_flow_lps(curve)):
            shuttle = TankerShuttle(self.equipment.tanker, self.profiles[group[0]].length_m, fill_lps)
            tankers = shuttle.tankers_for(min(self.required_lps, shuttle.sustained_lps(math.inf))) or 1
            branch = HydrantBranch(group[0], shuttle.sustained_lps(tankers), shuttle.distance_m)
            yield SupplyScheme((branch,), tankers, shuttle.cycle_s)


def _split_flow(group: Group, curve: HydrantSupply, total_lps: float) -> list[tuple[int, float]]:
    """Divide a total among the hydrants of a group, leaving out those that give nothing."""
    shares = zip(group, curve.shares.tolist(), strict=True)
    return [(hydrant, share * total_lps) for hydrant, share in shares if share]
