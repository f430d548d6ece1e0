"""Criticality for fires that need several hydrants: the outages that take the total flow from a group."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from ..group_flow import GroupFlow, flows_for_total, max_group_flow, with_duration
from ..limits import Limit, Outlet, by_node
from .screen import ScreenedOutageTask
from .solver import OutageState


@dataclass(frozen=True)
class HydrantGroup:
    """A hydrant and its neighbours, with what each gives at once when everything is in service.

    ``total_lps`` is the flow that a fire needs of them. ``aim_lps`` is a total that is ample.
    """

    outlets: tuple[Outlet, ...]
    intact: GroupFlow
    total_lps: float
    aim_lps: float


@dataclass(frozen=True)
class GroupShortfalls:
    """The outages that leave a group less than its aim, each by its index and with the total that is left.

    ``unsolved`` are the outages with which EPANET does not converge.
    """

    totals_lps: tuple[tuple[int, float], ...] = ()
    #: The outages with which the first hydrant does not even give its own share.
    vital: tuple[int, ...] = ()
    unsolved: tuple[int, ...] = ()
    solves: int = 0
    #: The limit that binds the lowest of the totals.
    limited_by: Limit | None = None


class ShortfallFinder(ScreenedOutageTask):
    """A worker task that finds the outages under which a group of hydrants falls short.

    An outage that cuts off the first hydrant is left out: it is that hydrant's own pipe, or fails it by itself.
    """

    def __call__(self, hydrants: HydrantGroup) -> GroupShortfalls:
        solver, before = self._solver, self._solver.solves
        first = hydrants.outlets[0]
        flowing = flows_for_total(hydrants.outlets, hydrants.intact, hydrants.aim_lps)
        totals: dict[int, GroupFlow] = {}
        vital, unsolved = list[int](), list[int]()
        for index in sorted(set(self._candidates(flowing)) - self._cutting[first.node]):
            state = solver.state_with(index)
            if not state.checker:
                unsolved.append(index)
                continue
            solve = partial(solver.solve, state)
            result: GroupFlow | None = GroupFlow(tuple(flowing.values()), None, None)
            outlets = list(flowing)
            if not (is_ample := self._holds(state, flowing)):
                outlets = [outlet for outlet in hydrants.outlets if not state.cut_off[outlet.node]]
                result = max_group_flow(solve, state.checker, outlets)
            if result is None:
                (vital if solve({first.node: first.required_lps}) else unsolved).append(index)
                continue
            result = with_duration(solve, solver.duration(state), outlets, result, hydrants.total_lps)
            if result is None:
                unsolved.append(index)
            elif result.limited_by is Limit.DURATION or (
                not is_ample and result.total_lps < hydrants.aim_lps
            ):
                totals[index] = result
        lowest = min(totals.values(), key=lambda group: group.total_lps, default=None)
        totals_lps = tuple((index, group.total_lps) for index, group in totals.items())
        limited_by = lowest.limited_by if lowest else None
        return GroupShortfalls(totals_lps, tuple(vital), tuple(unsolved), solver.solves - before, limited_by)

    def _candidates(self, flowing: dict[Outlet, float]) -> Iterator[int]:
        """Yield the outages that may harm these flows. That is all of them if the screen cannot be used."""
        outlets, flows = list(flowing), list(flowing.values())
        if self._screen and (drawn := self._solver.solve(None, by_node(outlets, flows))):
            yield from (index for index, _ in self._screen.candidates(outlets, flows, drawn))
            yield from (index for outlet in outlets for index in self._cutting[outlet.node])
            if self._solver.snapshot.changes_during_fire:
                yield from self._screen.may_shorten(outlets, flows, drawn)
        else:
            yield from range(len(self._solver.outages))

    def _holds(self, state: OutageState, flowing: dict[Outlet, float]) -> bool:
        """Tell whether these flows keep every limit under an outage."""
        outlets, flows = list(flowing), list(flowing.values())
        if not state.checker or any(state.cut_off[outlet.node] for outlet in outlets):
            return False
        solution = self._solver.solve(state, by_node(outlets, flows))
        return solution is not None and not state.checker.breach(solution, outlets, flows)
