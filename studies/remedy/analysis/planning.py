"""Plan the replacements, review the upgraded model afresh, and plan again for whatever that shows."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from ....catalogue.remedies import UPGRADED_FILE
from ....errors import not_none
from ....files import InputOrigin
from ....hydraulics.extended_period import Snapshot
from ....hydraulics.inp.rewrite import rewrite_pipes
from ....hydraulics.model import crashed_on, open_model
from ....hydraulics.remedy.candidates import CandidateSizes, Design
from ....hydraulics.remedy.evaluator import FireFlowConstraint
from ....hydraulics.remedy.programme import UpgradeProgramme
from ....hydraulics.remedy.resumable import (
    CHECKPOINT_EFFORT,
    STARTS,
    Checkpoint,
    ResumableSearch,
    SearchStage,
)
from ....standards.verdict import PASSING, Status
from ...common.analysis.solving import solve_each
from ...common.analysis.worst_case import severity_key
from ...common.argument_types import Progress
from ...common.inputs import StudyInputs
from ...review.analysis import Assessment, HourAssessment, assess
from ..inputs import UpgradeBasis

_MAX_ROUNDS = 6
#: How many single hydrants take as long to solve as the search from one checkpoint to the next.
_EFFORT = 5000


@dataclass(frozen=True, eq=False)
class ReviewedUpgrade:
    """A programme of replacements, with the reviews of the model before and after it.

    ``inputs`` hold the upgraded model, which ``after`` is the review of.
    """

    candidates: CandidateSizes
    programme: UpgradeProgramme
    before: Assessment
    inputs: StudyInputs
    after: Assessment
    solves: int = 0

    @property
    def mended(self) -> set[int]:
        """The indices of the hydrants that failed before and pass after."""
        return _with_status(self.before, Status.FAIL) & _with_status(self.after, *PASSING)

    @property
    def harmed(self) -> set[int]:
        """The indices of the hydrants that passed before and no longer do."""
        return _with_status(self.before, *PASSING) - _with_status(self.after, *PASSING)

    def merit(self) -> tuple[bool, int, float]:
        """Return the key by which the best upgrade is greatest: no harm, then most mended, then least cost."""
        return not self.harmed, len(self.mended), -self.candidates.cost(self.programme.design)


def plan_upgrade(inputs: StudyInputs, basis: UpgradeBasis, progress: Progress | None) -> ReviewedUpgrade:
    """Search for replacements and review the upgraded model, in rounds, and return the best upgrade.

    New pipes change the tanks' levels and may bring a neighbour to fail, which only the fresh review shows.
    """
    before = assess(inputs, progress)
    candidates = CandidateSizes(before.snapped.network, basis.sizes, basis.roughness)
    planner, solves = _UpgradePlanner(inputs, basis, candidates), before.solves
    latest = best = ReviewedUpgrade(candidates, UpgradeProgramme((), (), 0), before, inputs, before)

    def reviewed(programme: UpgradeProgramme) -> ReviewedUpgrade:
        nonlocal solves
        upgraded = _with_new_pipes(inputs, candidates, programme.design) if programme.design else inputs
        after = assess(upgraded, progress) if programme.design else before
        solves += after.solves
        return ReviewedUpgrade(candidates, programme, before, upgraded, after)

    unmet = _with_status(before, Status.FAIL)
    for _ in range(_MAX_ROUNDS):
        if not planner.add_constraints(latest.after, unmet, latest.harmed):
            break
        programmes = planner.search(latest.programme.design, progress)
        solves += sum(programme.solves for programme in programmes)
        latest = reviewed(max(programmes, key=lambda plan: (len(plan.mended), -candidates.cost(plan.design))))
        best = max(latest, best, key=ReviewedUpgrade.merit)
        unmet = latest.programme.mended - latest.mended
    # No hydrant that passed may fail, so a programme that still does harm loses its last steps.
    while latest.harmed and len(latest.programme.mended) > len(best.mended):
        steps = latest.programme.steps
        latest = reviewed(replace(latest.programme, steps=steps[: 2 * len(steps) // 3]))
        best = max(latest, best, key=ReviewedUpgrade.merit)
    return replace(best, programme=replace(best.programme, hopeless=latest.programme.hopeless), solves=solves)


def _with_status(assessment: Assessment, *statuses: Status) -> set[int]:
    return {index for index, row in enumerate(assessment.rows) if row["status"] in statuses}


def _with_new_pipes(inputs: StudyInputs, candidates: CandidateSizes, design: Design) -> StudyInputs:
    """Write a design's pipes into the model's file, and open that as the model of the same inputs."""
    scenario, model = inputs.scenario, inputs.scenario.model
    link_index = {name: link for link, name in enumerate(model.network.link_ids)}
    bores_mm = {
        link_index[candidates.network.link_ids[candidates.pieces[pipe][0]]]: candidates.sizes.bore_mm[size]
        for pipe, size in design.items()
    }
    roughness = dict.fromkeys(bores_mm, candidates.roughness)
    data = rewrite_pipes(model.source, model.text, model.network, roughness, bores_mm)
    origin = InputOrigin(UPGRADED_FILE, None, hashlib.sha256(data).hexdigest())
    upgraded = open_model(data, origin, scenario.workers, scenario.options.encoding, bool(model.ignored))
    layout = replace(scenario.layout, network=upgraded.network)
    return replace(inputs, scenario=replace(scenario, model=upgraded, layout=layout))


class _UpgradePlanner:
    """Collects the fire flow constraints that the reviews show, and searches for programmes that meet them."""

    def __init__(self, inputs: StudyInputs, basis: UpgradeBasis, candidates: CandidateSizes) -> None:
        self._inputs, self._basis, self._candidates = inputs, basis, candidates
        self._snapshots: list[Snapshot] = []
        self._constraints: list[FireFlowConstraint] = []

    def add_constraints(self, review: Assessment, to_mend: set[int], to_protect: set[int]) -> bool:
        """Add the draws that these hydrants fail at in their worst hours. Returns whether any was new."""
        # A hydrant between two mains goes to the thinner, so new pipes could move it. The snapshots then do not fit.
        if review.snapped.network.node_tokens != self._candidates.network.node_tokens:
            return False
        count = len(self._constraints)
        for hydrant in sorted(to_mend | to_protect):
            for index in review.snapped.sites_of[hydrant]:
                rows = {hour: hour.ratings[index].row for hour in review.hours}
                hour = min(rows, key=lambda hour: severity_key(rows[hour], "available_flow_lps"))
                if rows[hour]["status"] == Status.FAIL:
                    draws = self._draws(hour, index, hydrant in to_protect)
                    self._constraints += [draw for draw in draws if draw not in self._constraints]
        return len(self._constraints) > count

    def search(self, design: Design, progress: Progress | None) -> list[UpgradeProgramme]:
        """Search on from a design, in each of the starting ways. One that crashes the solver is dropped."""
        problem = self._candidates, self._snapshots, self._inputs.limits, self._constraints
        task = partial(ResumableSearch, *problem, self._basis.budget, CHECKPOINT_EFFORT)
        running = [replace(start, works=tuple(sorted(design.items()))) for start in STARTS]
        programmes: list[UpgradeProgramme] = []
        while running:
            if progress:
                starts_left = sum(1 - point.share_done(len(self._constraints)) for point in running)
                progress(int(100 * (1 - starts_left / len(STARTS))), 100)
            answers = solve_each(self._inputs, task, running, None, effort=_EFFORT, journal_as=Checkpoint)
            reached = [point.after(answer) for point, answer in zip(running, answers, strict=True) if answer]
            programmes += [point.programme for point in reached if point.stage is SearchStage.DONE]
            running = [point for point in reached if point.stage is not SearchStage.DONE]
        if not programmes:
            raise crashed_on(self._inputs.scenario.model.origin.name)
        if progress:
            progress(100, 100)
        return programmes

    def _draws(self, hour: HourAssessment, index: int, is_protected: bool) -> Iterator[FireFlowConstraint]:
        """Yield a site's own draw, and that of its group. A protected one needs nothing spare."""
        site, hydrant = hour.snapped.all_sites[index], hour.snapped.hydrant_of[index]
        outlet, area = not_none(site.outlet, "the outlet"), not_none(site.area, "the area type")
        if (snapshot := hour.snapped.state.snapshot) not in self._snapshots:
            self._snapshots.append(snapshot)
        draw = partial(FireFlowConstraint, hydrant, self._snapshots.index(snapshot))
        factor, capacity = 1 if is_protected else 1 + self._basis.spare, hour.capacities[outlet]
        yield draw((outlet,), (factor * area.required_lps,), is_protected, capacity.pressure_fall_m)
        if (group := hour.groups.get(index)) and group.flow:
            # The shares that gave the most are kept, with a little over, since the review's own search stops just short.
            total_lps = 1.015 * factor * area.total_lps
            flows_lps = {
                member: max(flow_lps * total_lps / group.flow.total_lps, member.required_lps)
                for member, flow_lps in zip(group.outlets, group.flow.flows_lps, strict=True)
                if flow_lps
            }
            yield draw(tuple(flows_lps), tuple(flows_lps.values()), is_protected, group.flow.pressure_fall_m)
