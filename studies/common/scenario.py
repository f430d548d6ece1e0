"""What every study of a model starts from: the model, its map, the standard and the time."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from ...catalogue.parameters import TIME_OR_WORST
from ...errors import input_error
from ...hydraulics.cluster import cluster_slots
from ...hydraulics.extended_period import pattern_period_s
from ...hydraulics.model import Model, load_model
from ...hydraulics.study_cache import study_workers
from ...hydraulics.workers import Workers
from ...layers.network_map import NetworkMap, map_network
from ...standards.standard import Standard
from ...units import format_time
from .option_groups import ModelOptions


@dataclass(frozen=True, eq=False)
class Scenario:
    """A loaded model with its map, the standard in force, and the processes that solve it."""

    options: ModelOptions
    model: Model
    layout: NetworkMap
    standard: Standard
    workers: Workers

    @property
    def time_s(self) -> int | None:
        """The time that the user chose, or None to start from the peak demand."""
        return self.options.time if isinstance(self.options.time, int) else None

    @property
    def every_hour(self) -> bool:
        """Whether each hydrant is judged at its own worst hour."""
        return self.options.time == "worst"


@contextmanager
def open_scenario(options: ModelOptions) -> Iterator[Scenario]:
    """Load the model, and keep its workers for the length of a ``with`` block."""
    with study_workers() as workers, ExitStack() as stack:
        model = load_model(
            options.network, workers, encoding=options.encoding, ignore_unsupported=options.ignore_unsupported
        )
        last_s = max(model.network.duration_s, pattern_period_s(model.network))
        if isinstance(options.time, int) and options.time > last_s:
            raise input_error(
                "{where}: {time} is after the end of {file}. Give a time up to {last}.",
                where=TIME_OR_WORST.in_errors,
                time=format_time(options.time),
                file=model.origin.name,
                last=format_time(last_s),
            )
        if options.scheduler is not None:
            slots = cluster_slots(options.scheduler, options.workers, model.network.backend)
            workers.remote_slots = stack.enter_context(slots)
        layout = map_network(model, options.crs)
        yield Scenario(options, model, layout, options.standard_with_overrides(), workers)
