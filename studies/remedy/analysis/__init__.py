"""What an upgrade comes to: its works and steps, each hydrant's outcome, and the age of the water."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ....hydraulics.age import age_h, residence_h
from ....hydraulics.epanet.project import Floats
from ....hydraulics.extended_period import DAY_S, simulate
from ....hydraulics.limits import Limit
from ....standards.verdict import PASSING, Status
from ...common.analysis.snapping import SnappedNetwork
from ...common.analysis.worst_case import Row
from ...common.argument_types import Progress
from ...common.inputs import StudyInputs
from ...common.scenario import Scenario
from ..inputs import UpgradeBasis
from .planning import ReviewedUpgrade, plan_upgrade

#: The water's mean age at the consumers before and after, weighted by demand, and the node where it rises most.
_Ageing = tuple[float, float, int]


class UpgradeObstacle(Enum):
    """Why a hydrant that failed is not mended. With the last three, no pipe helps."""

    HARMS_OTHERS = auto()
    BUDGET = auto()
    DURATION = auto()
    HIGH_GROUND = auto()
    SUPPLY = auto()


@dataclass(frozen=True, eq=False)
class RemedyAnalysis:
    """The best upgrade, with the rows of its tables. Each pair holds the figures before and after it."""

    upgrade: ReviewedUpgrade
    #: A row for each pipe to replace. Its ``link`` is the index in the user's network.
    works: list[Row]
    steps: list[Row]
    #: For each hydrant, the columns that the remedy adds to its review, and its ``obstacle`` if it has one.
    outcomes: list[Row]
    #: The water's age at each node.
    ages_h: tuple[Floats, Floats]
    ageing: _Ageing | None

    @property
    def cost(self) -> float:
        """The cost of all the works."""
        return sum(work["cost"] for work in self.works)


def find_remedy(inputs: StudyInputs, basis: UpgradeBasis, progress: Progress | None) -> RemedyAnalysis:
    """Plan an upgrade, list its works, and find what they do to each hydrant and to the water's age."""
    upgrade = plan_upgrade(inputs, basis, progress)
    residence_before_h, age_before_h = _water_times_h(inputs.scenario)
    residence_after_h, age_after_h = _water_times_h(upgrade.inputs.scenario)
    works = list(_work_rows(upgrade, residence_before_h, residence_after_h))
    outcomes = list(_outcome_rows(upgrade, basis))
    ageing = _find_ageing(upgrade.before.snapped, age_before_h, age_after_h) if works else None
    steps = list(_step_rows(works, outcomes))
    return RemedyAnalysis(upgrade, works, steps, outcomes, (age_before_h, age_after_h), ageing)


def _water_times_h(scenario: Scenario) -> tuple[Floats, Floats]:
    """Simulate the first day, and return the hours that water spends in each link and its age at each node."""
    model, factor, times_s = scenario.model, scenario.options.demand_factor, range(0, DAY_S, 3600)
    snapshots = model.run(scenario.workers, simulate, model.network, scenario.time_s, factor, times_s)[2:]
    return residence_h(model.network, snapshots), age_h(model.network, snapshots)


def _find_ageing(snapped: SnappedNetwork, before_h: Floats, after_h: Floats) -> _Ageing | None:
    """Compare the ages at the consumers at which both are known. The answer is None if there are none."""
    same_nodes = snapped.network.indices_of(snapped.scenario.model.network.node_tokens)
    demand_lps = snapped.state.snapshot.demand_lps[same_nodes]
    if not len(nodes := np.flatnonzero((demand_lps > 0) & np.isfinite(before_h + after_h))):
        return None
    before, after = (np.average(ages[nodes], weights=demand_lps[nodes]) for ages in (before_h, after_h))
    return before, after, nodes[(after_h - before_h)[nodes].argmax()]


def _work_rows(upgrade: ReviewedUpgrade, before_h: Floats, after_h: Floats) -> Iterator[Row]:
    """Yield a row for each pipe to replace. ``before_h`` and ``after_h`` are the links' residence times."""

    def rounded(hours: float) -> float | None:
        return round(float(hours), 2) if math.isfinite(hours) else None

    candidates, own_network = upgrade.candidates, upgrade.before.snapped.scenario.model.network
    link_index = {name: link for link, name in enumerate(own_network.link_ids)}
    for step, works in enumerate((works for works, _ in upgrade.programme.steps if works), start=1):
        for pipe, size in works:
            first_piece = candidates.pieces[pipe][0]
            link = link_index[candidates.network.link_ids[first_piece]]
            yield {
                "link": link,
                "link_id": own_network.link_ids[link],
                "step": step,
                "size": candidates.sizes.names[size],
                "length_m": round(candidates.length_m[pipe], 1),
                "bore_before_mm": round(candidates.network.bore_mm[first_piece], 1),
                "bore_mm": candidates.sizes.bore_mm[size],
                "cost": round(candidates.price(pipe, size), 2),
                "residence_before_h": rounded(before_h[link]),
                "residence_after_h": rounded(after_h[link]),
            }


def _outcome_rows(upgrade: ReviewedUpgrade, basis: UpgradeBasis) -> Iterator[Row]:
    """Tell what became of each hydrant. One that is mended without being planned for counts to the last step."""
    step_of, last_step = dict[int, int](), 0
    for works, mended in upgrade.programme.steps:
        last_step += bool(works)
        step_of |= dict.fromkeys(mended, max(last_step, 1))
    min_pressure_m = upgrade.before.snapped.scenario.standard.limits["min_pressure"].value
    for index, (before, after) in enumerate(zip(upgrade.before.rows, upgrade.after.rows, strict=True)):
        step, obstacle = None, None
        if before["status"] != Status.FAIL:
            outcome = "passed" if before["status"] in PASSING else "not_assessed"
        elif after["status"] in PASSING:
            outcome, step = "mended", step_of.get(index, last_step)
        elif index in upgrade.programme.hopeless:
            outcome, obstacle = "no_pipe_helps", _why_no_pipe_helps(before, after, min_pressure_m)
        else:
            outcome = "unmended"
            obstacle = UpgradeObstacle.HARMS_OTHERS if math.isinf(basis.budget) else UpgradeObstacle.BUDGET
        yield {
            "hydrant_id": after["hydrant_id"],
            "outcome": outcome,
            "step": step,
            "obstacle": obstacle,
            "status_before": before["status"],
            "flow_before_lps": before.get("available_flow_lps"),
        }


def _why_no_pipe_helps(before: Row, after: Row, min_pressure_m: float) -> UpgradeObstacle:
    if Limit.DURATION in (before["reason"], after["reason"]):
        return UpgradeObstacle.DURATION
    # Pipes only take friction away, so the pressure at the least demand is about the most that they can give.
    is_too_high = before["max_static_pressure_m"] < min_pressure_m + 1
    return UpgradeObstacle.HIGH_GROUND if is_too_high else UpgradeObstacle.SUPPLY


def _step_rows(works: list[Row], outcomes: list[Row]) -> Iterator[Row]:
    cost_so_far = mended_so_far = 0
    for step in dict.fromkeys(work["step"] for work in works):
        own_works = [work for work in works if work["step"] == step]
        mended = [row["hydrant_id"] for row in outcomes if row["step"] == step]
        cost = sum(work["cost"] for work in own_works)
        cost_so_far, mended_so_far = cost_so_far + cost, mended_so_far + len(mended)
        yield {
            "step": step,
            "link_ids": ", ".join(work["link_id"] for work in own_works),
            "length_m": round(sum(work["length_m"] for work in own_works), 1),
            "cost": round(cost, 2),
            "mended": len(mended),
            "cost_so_far": round(cost_so_far, 2),
            "mended_so_far": mended_so_far,
            "hydrant_ids": ", ".join(mended) or None,
        }
