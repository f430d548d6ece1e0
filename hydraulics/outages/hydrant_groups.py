"""Where a fire needs several hydrants: the outages that take their total from them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from ..extended_period import Snapshot
from ..group import GroupFlow, flows_for_total, most_with_full_shares, with_duration
from ..limits import Limit, Limits, Outlet, by_node
from ..network import Network
from .screen import Effect, Screen
from .segments import Outage
from .solver import OutageSolver, OutageState


@dataclass(frozen=True)
class HydrantGroup:
    """A hydrant, its neighbours, and what each gives at once with all in service. ``aim_lps`` is ample in all."""

    outlets: tuple[Outlet, ...]
    intact: GroupFlow
    total_lps: float
    aim_lps: float


@dataclass(frozen=True)
class Shortfalls:
    """Outages by their place: those that leave less than the aim, and the total that is left."""

    totals_lps: tuple[tuple[int, float], ...] = ()
    #: With these the first hydrant does not even give its own share.
    vital: tuple[int, ...] = ()
    unsolved: tuple[int, ...] = ()
    solves: int = 0
    #: What limits the least of those totals.
    limited_by: Limit | None = None


class ShortfallFinder:
    """What leaves the first hydrant dry is left out: that is its own pipe, or fails it alone."""

    def __init__(
        self,
        network: Network,
        moment: Snapshot,
        limits: Limits,
        outages: list[Outage],
        effects: list[Effect],
        tries_all: bool,
    ) -> None:
        self._bench = OutageSolver(network, moment, limits, outages)
        self._screen = None if tries_all else Screen(self._bench, effects)
        self._cutting = defaultdict(set)
        for place, effect in enumerate(effects):
            for node in effect.cut_outlets:
                self._cutting[node].add(place)

    def __call__(self, team: HydrantGroup) -> Shortfalls:
        bench, before = self._bench, self._bench.solves
        first = team.outlets[0]
        drawing = flows_for_total(team.outlets, team.intact, team.aim_lps)
        totals: dict[int, GroupFlow] = {}
        vital, unsolved = list[int](), list[int]()
        for place in sorted(set(self._suspects(drawing)) - self._cutting[first.node]):
            shut = bench.shut(place)
            if not shut.checker:
                unsolved.append(place)
                continue
            solve = partial(bench.solve, shut)
            found: GroupFlow | None = GroupFlow(tuple(drawing.values()), None, None)
            outlets = list(drawing)
            if not (is_ample := self._holds(shut, drawing)):
                outlets = [outlet for outlet in team.outlets if not shut.cut_off[outlet.node]]
                found = most_with_full_shares(solve, shut.checker, outlets)
            if found is None:
                (vital if solve({first.node: first.required_lps}) else unsolved).append(place)
                continue
            found = with_duration(solve, bench.duration(shut), outlets, found, team.total_lps)
            if found is None:
                unsolved.append(place)
            elif found.limited_by is Limit.DURATION or (not is_ample and found.total_lps < team.aim_lps):
                totals[place] = found
        least = min(totals.values(), key=lambda group: group.total_lps, default=None)
        return Shortfalls(
            tuple((place, group.total_lps) for place, group in totals.items()),
            tuple(vital),
            tuple(unsolved),
            bench.solves - before,
            least.limited_by if least else None,
        )

    def _suspects(self, drawing: dict[Outlet, float]) -> Iterator[int]:
        outlets, flows = list(drawing), list(drawing.values())
        if self._screen and (drawn := self._bench.solve(None, by_node(outlets, flows))):
            yield from (place for place, _ in self._screen.suspects(outlets, flows, drawn))
            yield from (place for outlet in outlets for place in self._cutting[outlet.node])
            if self._bench.moment.changes_during_fire:
                yield from self._screen.may_shorten(outlets, flows, drawn)
        else:
            yield from range(len(self._bench.outages))

    def _holds(self, shut: OutageState, drawing: dict[Outlet, float]) -> bool:
        outlets, flows = list(drawing), list(drawing.values())
        if not shut.checker or any(shut.cut_off[outlet.node] for outlet in outlets):
            return False
        solution = self._bench.solve(shut, by_node(outlets, flows))
        return solution is not None and not shut.checker.breach(solution, outlets, flows)
