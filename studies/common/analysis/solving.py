"""Spread a study's solves over the workers, with progress and a journal."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from ....hydraulics.model import crashed_on
from ....hydraulics.workers import SolverLost, timeout_for, worthwhile_workers
from ..argument_types import Progress
from ..inputs import StudyInputs
from .journal import fingerprint

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def solve_each(
    inputs: StudyInputs,
    make_task: Callable[[], Callable[[Item], Answer | None]],
    items: Sequence[Item],
    progress: Progress | None,
    *,
    effort: int = 1,
    journal_as: type[Answer] | None = None,
) -> list[Answer | None]:
    """Solve each item in a worker, by the task that ``make_task`` builds there. An answer of None marks a crash.

    ``effort`` is how many hydrants one item is worth. Answers of the class ``journal_as`` go into the
    journal, and those that are there already are not solved again.
    """
    scenario, journal = inputs.scenario, inputs.journal
    job = fingerprint(make_task, items) if journal_as else ""
    answers: dict[int, Answer | None] = dict(journal.recall(job, journal_as)) if journal_as else {}
    pending = [index for index in range(len(items)) if index not in answers]

    def finished(start: int, solved: Sequence[Answer | None]) -> None:
        batch = list(zip(pending[start : start + len(solved)], solved, strict=True))
        answers.update(batch)
        if journal_as:
            journal.append(job, batch)
        if progress:
            progress(len(answers), len(items))

    workers, node_count = scenario.workers, len(scenario.model.network.node_ids)
    count = len(workers.remote_slots) or scenario.options.workers
    try:
        workers.map(
            make_task,
            [items[index] for index in pending],
            count=count or worthwhile_workers(effort * len(pending), node_count),
            timeout_s=effort * timeout_for(node_count),
            finished=finished,
        )
    except SolverLost as error:
        raise crashed_on(scenario.model.origin.name) from error
    return [answers[index] for index in range(len(items))]


def progress_of_part(progress: Progress | None, part: int, parts: int) -> Progress | None:
    """Return the progress function for one of several equal jobs that share a progress bar."""
    return progress and (lambda done, total: progress(part * total + done, parts * total))
