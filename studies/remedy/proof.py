"""Plan the works, review the upgraded model afresh, and plan again for whatever that shows."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from ...errors import not_none
from ...files import Origin
from ...hydraulics.extended_period import Snapshot
from ...hydraulics.inp.rewrite import with_pipes
from ...hydraulics.model import crashed_on, open_model
from ...hydraulics.remedy.candidates import CandidateSizes, Design
from ...hydraulics.remedy.evaluator import FireFlowConstraint
from ...hydraulics.remedy.resumable import LEG_EFFORT, STARTS, Checkpoint, ResumableSearch, Stage
from ...hydraulics.remedy.steps import Programme
from ...standards.verdict import PASSING, Status
from ..common.analysis.worst_case import severity_key
from ..common.argument_types import Progress
from ..common.inputs import StudyInputs
from ..review.analysis import Assessment, Hour, assess
from .brief import Brief

UPGRADED = "upgraded.inp"
_MOST_ROUNDS = 6
_EFFORT = 5000


@dataclass(frozen=True, eq=False)
class Proof:
    """``town`` has the upgraded model, and ``after`` is its review."""

    candidate_sizes: CandidateSizes
    programme: Programme
    before: Assessment
    town: StudyInputs
    after: Assessment
    solves: int = 0

    def hydrants(self, before: bool, after: bool) -> set[int]:
        """Those that passed, or did not, before and after."""
        passed, passes = (one.table["status"].isin(PASSING) for one in (self.before, self.after))
        return set(passed.index[(passed == before) & (passes == after)])


def upgraded(town: StudyInputs, candidate_sizes: CandidateSizes, design: Design) -> StudyInputs:
    """The town with its model file rewritten, and opened anew."""
    case, model = town.case, town.case.model
    link_of = {name: link for link, name in enumerate(model.network.link_ids)}
    bores = {
        link_of[
            candidate_sizes.network.link_ids[candidate_sizes.pieces[pipe][0]]
        ]: candidate_sizes.sizes.bore_mm[size]
        for pipe, size in design.items()
    }
    data = with_pipes(
        model.source, model.text, model.network, dict.fromkeys(bores, candidate_sizes.roughness), bores
    )
    new = open_model(
        data,
        Origin(UPGRADED, None, hashlib.sha256(data).hexdigest()),
        case.workers,
        case.encoding,
        bool(model.ignored),
    )
    return replace(town, case=replace(case, model=new, layout=replace(case.layout, network=new.network)))


def plan_and_prove(town: StudyInputs, brief: Brief, progress: Progress | None) -> Proof:
    """New pipes change the tanks' levels and may bring a neighbour to fail, which only the fresh review shows."""
    before = assess(town, progress)
    candidate_sizes, wants = (
        CandidateSizes(before.survey.network, brief.sizes, brief.roughness),
        _Wants(before, brief.spare),
    )
    nothing = Programme((), (), 0)
    proof = best = Proof(candidate_sizes, nothing, before, town, before)
    failing, solves = set(before.table.index[before.table["status"] == Status.FAIL]), before.solves

    def prove(programme: Programme) -> Proof:
        nonlocal solves
        changed = upgraded(town, candidate_sizes, programme.design) if programme.design else town
        after = assess(changed, progress) if programme.design else before
        solves += after.solves
        return Proof(candidate_sizes, programme, before, changed, after)

    def merit(one: Proof) -> tuple[bool, int, float]:
        return (
            not one.hydrants(True, False),
            len(one.hydrants(False, True) & failing),
            -candidate_sizes.cost(one.programme.design),
        )

    unmet = failing
    for _ in range(_MOST_ROUNDS):
        if not wants.add(proof.after, unmet, proof.hydrants(True, False)):
            break
        task = partial(
            ResumableSearch,
            candidate_sizes,
            wants.moments,
            town.limits,
            wants.needs,
            brief.budget,
            LEG_EFFORT,
        )
        found = _searched(town, task, proof.programme.design, len(wants.needs), progress)
        solves += sum(one.solves for one in found)
        proof = prove(max(found, key=lambda one: (len(one.mended), -candidate_sizes.cost(one.design))))
        best = max(proof, best, key=merit)
        unmet = proof.programme.mended - proof.hydrants(False, True)
    # No hydrant that passed may fail, so a programme that still does harm loses its last steps.
    while proof.hydrants(True, False) and len(proof.programme.mended) > merit(best)[1]:
        steps = proof.programme.steps
        proof = prove(replace(proof.programme, steps=steps[: 2 * len(steps) // 3]))
        best = max(proof, best, key=merit)
    return replace(best, programme=replace(best.programme, hopeless=proof.programme.hopeless), solves=solves)


def _searched(
    town: StudyInputs,
    task: Callable[[], ResumableSearch],
    design: Design,
    need_count: int,
    progress: Progress | None,
) -> list[Programme]:
    """From each start, a leg at a time. A start that crashes the solver is dropped."""
    going = [replace(start, works=tuple(sorted(design.items()))) for start in STARTS]
    found: list[Programme] = []
    while going:
        if progress:
            left = sum(1 - one.share_done(need_count) for one in going) / len(STARTS)
            progress(int(100 * (1 - left)), 100)
        answers = town.solve_each(task, going, None, effort=_EFFORT, kept_as=Checkpoint)
        moved = [one.after(answer) for one, answer in zip(going, answers, strict=True) if answer]
        found += [one.programme for one in moved if one.stage is Stage.DONE]
        going = [one for one in moved if one.stage is not Stage.DONE]
    if not found:
        raise crashed_on(town.case.model.origin.name)
    if progress:
        progress(100, 100)
    return found


class _Wants:
    """The needs so far, and the moments that they are at."""

    def __init__(self, before: Assessment, spare: float) -> None:
        self._tokens, self._spare = before.survey.network.node_tokens, spare
        self.moments: list[Snapshot] = []
        self.needs: list[FireFlowConstraint] = []

    def add(self, assessed: Assessment, targets: set[int], guards: set[int]) -> bool:
        """What these hydrants fail at in a review. Returns whether anything was added."""
        # A hydrant between two mains goes to the thinner, so new pipes could move it. The moments then do not fit.
        if assessed.survey.network.node_tokens != self._tokens:
            return False
        count = len(self.needs)
        for hydrant in sorted(targets | guards):
            for reading in assessed.survey.readings_of[hydrant]:
                hour = min(
                    assessed.hours, key=lambda hour: severity_key(hour.rows[reading], "available_flow_lps")
                )
                if hour.rows[reading]["status"] == Status.FAIL:
                    needs = self._needs(hour, reading, hydrant in guards)
                    self.needs += [need for need in needs if need not in self.needs]
        return len(self.needs) > count

    def _needs(self, hour: Hour, reading: int, guard: bool) -> Iterator[FireFlowConstraint]:
        site, hydrant = hour.survey.readings[reading], hour.survey.hydrant_of[reading]
        group = hour.groups.get(reading)
        moment = hour.survey.state.moment
        outlet, area = not_none(site.outlet, "the outlet"), not_none(site.area, "the area type")
        if moment not in self.moments:
            self.moments.append(moment)
        place = self.moments.index(moment)
        factor = 1 if guard else 1 + self._spare
        capacity = hour.capacities[outlet]
        yield FireFlowConstraint(
            hydrant,
            place,
            (outlet,),
            (factor * area.required_lps,),
            guard,
            capacity.pressure_fall_m,
        )
        if group and group.flow:
            # The shares that gave the most are kept, with a little over, since the review's own search stops just short.
            total_lps = 1.015 * factor * area.total_lps
            drawing = {
                outlet: max(flow * total_lps / group.flow.total_lps, outlet.required_lps)
                for outlet, flow in zip(group.outlets, group.flow.flows_lps, strict=True)
                if flow
            }
            yield FireFlowConstraint(
                hydrant, place, tuple(drawing), tuple(drawing.values()), guard, group.flow.pressure_fall_m
            )
