"""The best direct lay, relay and shuttle for one fire."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...hydraulics.epanet.project import Floats
from ...hydraulics.supply.pumps import PumpClass
from ...hydraulics.supply.relay import Pressures, Profile, Station, place_pumps
from ...hydraulics.supply.shuttle import Shuttle, Tanker
from ...hydraulics.supply.sources import Source
from .kit import Intake
from .relay import INLET_M

_NEAREST, _NEAREST_STRONG, _MOST_AT_ONCE = 6, 3, 3
_LEAST_USEFUL_LPS = 2.0
_LINES = (1, 2)
#: A pump is taken to be as much trouble as this much hose.
_PUMP_WORTH_M = 300


@dataclass(frozen=True)
class Branch:
    """From one hydrant: ``relays`` side by side, each with these ``stations`` and ``lines`` hoses."""

    hydrant: int
    flow_lps: float
    length_m: float
    lines: int = 0
    relays: int = 1
    stations: tuple[Station, ...] = ()


@dataclass(frozen=True)
class Option:
    branches: tuple[Branch, ...]
    tankers: int = 0
    cycle_s: float = 0.0

    @property
    def flow_lps(self) -> float:
        return sum(branch.flow_lps for branch in self.branches)

    @property
    def hose_m(self) -> float:
        return sum(branch.relays * branch.lines * branch.length_m for branch in self.branches)

    @property
    def pumps(self) -> int:
        return sum(branch.relays * len(branch.stations) for branch in self.branches)


def worth_trying(
    distances_m: Floats, usable_lps: Floats, need_lps: float, may_share: list[bool]
) -> list[tuple[int, ...]]:
    """The nearest hydrants alone, the nearest strong ones, and the nearest few at once."""
    order = [
        one
        for one in np.argsort(distances_m, kind="stable").tolist()
        if distances_m[one] < math.inf and usable_lps[one] >= _LEAST_USEFUL_LPS
    ]
    singles = order[:_NEAREST]
    for least_lps in (need_lps, 2 * need_lps):
        singles += [one for one in order if usable_lps[one] >= least_lps][:_NEAREST_STRONG]
    groups = [(one,) for one in singles]
    for least_lps in (0.0, need_lps / 2):
        able = [one for one in order if may_share[one] and usable_lps[one] >= least_lps]
        groups += [tuple(able[:count]) for count in range(2, min(_MOST_AT_ONCE, len(able)) + 1)]
    return list(dict.fromkeys(groups))


@dataclass(frozen=True, eq=False)
class Planner:
    """``profiles`` run from each hydrant to the fire."""

    need_lps: float
    sources: dict[tuple[int, ...], Source]
    profiles: dict[int, Profile]
    intake: Intake
    pump: PumpClass
    tanker: Tanker

    def best(self) -> dict[str, Option | None]:
        """For each method what meets the need with the least equipment, or else what gives the most."""

        def trouble(option: Option) -> tuple[float, ...]:
            length_m = sum(branch.length_m for branch in option.branches)
            short = (
                0.0
                if option.flow_lps >= self.need_lps - 1e-6
                else 1 + round(20 * (1 - option.flow_lps / self.need_lps))
            )
            return short, option.tankers, option.hose_m + _PUMP_WORTH_M * option.pumps, length_m

        methods = {"direct": self._direct, "relay": self._relay, "shuttle": self._shuttle}
        return {
            name: min(
                (
                    one
                    for group, source in self.sources.items()
                    for one in method(group, source)
                    if one.flow_lps > 0
                ),
                key=trouble,
                default=None,
            )
            for name, method in methods.items()
        }

    def _shares(self, group: tuple[int, ...], source: Source, total_lps: float) -> list[tuple[int, float]]:
        return [
            (one, share * total_lps)
            for one, share in zip(group, source.shares.tolist(), strict=True)
            if share
        ]

    def _direct(self, group: tuple[int, ...], source: Source) -> Iterator[Option]:
        """The hydrant's own pressure drives the water to an engine at the fire."""

        def need_m(hydrant: int, lines: int, flow_lps: float) -> float:
            profile, hose = self.profiles[hydrant], self.intake.hose
            laid_m = max(hose.lengths(profile.length_m), 1) * hose.length_m
            gradient = hose.loss_m(flow_lps / lines, laid_m) / max(profile.length_m, 1e-9)
            return self.intake.standpipe.loss_m(flow_lps) + profile.head_needed_m(
                gradient, self.intake.static_m
            )

        for lines in _LINES:
            total = min(source.meets([partial(need_m, one, lines) for one in group]), source.most_lps)
            yield Option(
                tuple(
                    Branch(one, flow, self.profiles[one].length_m, lines)
                    for one, flow in self._shares(group, source, total)
                )
            )

    def _at_the_hydrant(self, source: Source) -> float:
        return min(source.meets([self.intake.need_m] * len(source.shares)), source.most_lps)

    @property
    def pressures(self) -> Pressures:
        return Pressures(
            min(self.pump.duties[0].pressure_m, self.intake.hose.most_pressure_m), INLET_M, INLET_M
        )

    def _relay(self, group: tuple[int, ...], source: Source) -> Iterator[Option]:
        hose = self.intake.hose
        shares = self._shares(group, source, min(self._at_the_hydrant(source), self.need_lps))
        for lines in _LINES:
            branches = []
            for hydrant, flow in shares:
                relays = max(math.ceil(flow / self.pump.duties[0].flow_lps - 1e-9), 1)
                profile = self.profiles[hydrant]
                gradient = hose.loss_m(flow / relays / lines, 1.0)
                if stations := place_pumps(profile, gradient, self.pressures, step_m=hose.length_m):
                    branches.append(Branch(hydrant, flow, profile.length_m, lines, relays, tuple(stations)))
            yield Option(tuple(branches))

    def _shuttle(self, group: tuple[int, ...], source: Source) -> Iterator[Option]:
        if len(group) == 1 and (fill_lps := self._at_the_hydrant(source)):
            shuttle = Shuttle(self.tanker, self.profiles[group[0]].length_m, fill_lps)
            tankers = shuttle.tankers_for(min(self.need_lps, shuttle.sustained_lps(math.inf))) or 1
            yield Option(
                (Branch(group[0], shuttle.sustained_lps(tankers), shuttle.distance_m),),
                tankers,
                shuttle.cycle_s,
            )
