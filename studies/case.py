"""What every study of a model starts from: the model, its map, the standard and the time."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from ..catalogue import REVIEW
from ..errors import InputError
from ..hydraulics.cluster import cluster_slots
from ..hydraulics.extended_period import pattern_period_s
from ..hydraulics.model import Model, load_model
from ..hydraulics.state import DesignState, design_state
from ..hydraulics.workers import Workers
from ..language import LANGUAGES, current, tr, use_language
from ..layers.network_map import NetworkMap, map_network
from ..standards.loading import load_standard
from ..standards.standard import Standard
from ..units import RATIO, format_time, parse_time

if TYPE_CHECKING:
    from wntr.network import WaterNetworkModel

    NetworkSource: TypeAlias = str | os.PathLike[str] | WaterNetworkModel

#: The arguments of a study's public function, by name.
Arguments = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Scenario:
    """``time_s`` is None for the peak. With ``every_hour`` each hydrant is judged at its own worst."""

    model: Model
    layout: NetworkMap
    standard: Standard
    time_s: int | None
    demand_factor: float
    encoding: str | None
    workers: Workers
    every_hour: bool = False

    def design_state(self, model: Model, *, hourly: bool = False) -> DesignState:
        """The design state of the model, or of an edited form of it."""
        return model.run(self.workers, design_state, model.network, self.time_s, self.demand_factor, hourly)


@contextmanager
def in_language(lang: str | None) -> Iterator[None]:
    if lang is not None and lang not in LANGUAGES:
        raise InputError(tr("“{value}” is not a language. Use en or sv.", value=lang))
    with use_language(lang or current()):
        yield


@contextmanager
def open_scenario(given: Arguments, *, takes_worst: bool) -> Iterator[Scenario]:
    """Check the settings, load the model, and keep its workers for the length of a ``with`` block."""
    profile = (
        given["standard"] if isinstance(given["standard"], Standard) else load_standard(given["standard"])
    )
    every_hour = takes_worst and str(given["time"]).strip().lower() == "worst"
    time_s = None if every_hour else parse_time(given["time"], REVIEW["time"].in_errors)
    factor = RATIO.not_negative(given["demand_factor"], REVIEW["demand_factor"].in_errors)
    with Workers() as workers, ExitStack() as stack:
        model = load_model(
            given["network"],
            workers,
            encoding=given["encoding"],
            ignore_unsupported=given["ignore_unsupported"],
        )
        last_s = max(model.network.duration_s, pattern_period_s(model.network))
        if time_s is not None and time_s > last_s:
            raise InputError(
                tr(
                    "{where}: {time} is after the end of {file}. Give a time up to {last}.",
                    where=REVIEW["time"].in_errors,
                    time=format_time(time_s),
                    file=model.origin.name,
                    last=format_time(last_s),
                )
            )
        if given.get("scheduler") is not None:
            lanes = cluster_slots(given["scheduler"], given["workers"], model.network.backend)
            workers.elsewhere = stack.enter_context(lanes)
        layout = map_network(model, given["crs"])
        yield Scenario(model, layout, profile, time_s, factor, given["encoding"], workers, every_hour)
