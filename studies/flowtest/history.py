"""A site's tests over the years."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ...hydraulics.field.curves import FRICTION_EXPONENT, lowest_by_flow
from ...layers.registers.columns import normalise_heading
from .analysis import FlowTestAnalysis

#: A loss that has grown by this share, and by this many metres, suggests a shut valve.
SUSPECT_GROWTH, SUSPECT_M = 0.3, 2.0


@dataclass(frozen=True, eq=False)
class Change:
    """The loss from the static pressure in two tests, at the highest flow that both reached."""

    earlier: FlowTestAnalysis
    flow_lps: float
    earlier_loss_m: float
    loss_m: float
    static_change_m: float

    @property
    def growth_m(self) -> float:
        return self.loss_m - self.earlier_loss_m

    @property
    def suggests_shut_valve(self) -> bool:
        return self.growth_m >= max(SUSPECT_M, SUSPECT_GROWTH * self.earlier_loss_m)


def site_of(analysis: FlowTestAnalysis) -> str:
    about = analysis.test.about
    return about["site"] or about["hydrant_id"] or about["node_id"]


def changes(analyses: Sequence[FlowTestAnalysis]) -> Iterator[tuple[FlowTestAnalysis, Change]]:
    """Each test against the best earlier one with the same site, valves and pump.

    The best rather than the last, or a valve that stays shut would be flagged only once.
    """
    series: dict[tuple[str, ...], list[tuple[date, FlowTestAnalysis]]] = {}
    for one in analyses:
        if site_of(one) and one.test.day and one.is_believed:
            circumstances = (
                normalise_heading(one.test.about[name]) for name in ("valve_case", "closed", "gauge")
            )
            series.setdefault(
                (
                    site_of(one).casefold(),
                    normalise_heading(one.test.about["pump"]) if one.test.has_pump else "",
                    *circumstances,
                ),
                [],
            ).append((one.test.day, one))
    for tests in series.values():
        for day, one in tests:
            if found := [_change(earlier, one) for then, earlier in tests if then < day]:
                yield one, max(found, key=lambda change: (change.suggests_shut_valve, change.growth_m))


def _change(earlier: FlowTestAnalysis, later: FlowTestAnalysis) -> Change:
    curves = [np.array(lowest_by_flow(one.test.readings)).T for one in (earlier, later)]
    flow = float(min(flows[-1] for flows, _ in curves))
    before, after = (
        float(pressures[0] - np.interp(flow**FRICTION_EXPONENT, flows**FRICTION_EXPONENT, pressures))
        for flows, pressures in curves
    )
    return Change(earlier, flow, before, after, float(curves[1][1][0] - curves[0][1][0]))
