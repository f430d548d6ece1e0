"""A calibration as tables: tests, readings, groups, services and suspects."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...hydraulics.epanet.project import Floats
from ...hydraulics.field.calibration import Calibrated, ReplayedDrops
from ...hydraulics.field.fitting import error_m
from ...hydraulics.field.replay import ReplayCase
from ...hydraulics.field.roughness import RoughnessGroups
from ...language import listing, tr
from ..common.analysis.snapping import SnappedNetwork
from ..common.inputs import StudyInputs
from .entries import Entry

#: A group is determined where the tests at least halve the doubt about it.
_DETERMINED = 0.5
_AGREES = 3  # expected errors
STATIC_DOUBT_M = 5.0
_TEST_FIGURES = [
    "flow_lps",
    "measured_drop_m",
    "original_drop_m",
    "mains_drop_m",
    "service_drop_m",
    "left_out_drop_m",
    "static_error_m",
]


def rms(errors: Iterable[Floats]) -> float | None:
    """Over the readings with flow."""
    flowing = [value for error in errors for value in error[1:]]
    return float(np.sqrt(np.mean(np.square(flowing)))) if flowing else None


def measured_m(trial: ReplayCase) -> Floats:
    return trial.pressures_m[0] - trial.pressures_m


@dataclass(frozen=True, eq=False)
class Fitted:
    town: StudyInputs
    survey: SnappedNetwork
    entries: list[Entry]
    group_names: list[str]
    groups: RoughnessGroups
    calibrated: Calibrated

    @cached_property
    def _entered(self) -> list[tuple[Entry, ReplayCase]]:
        return [(entry, entry.trial) for entry in self.entries if entry.trial]

    @cached_property
    def replayed(self) -> list[tuple[Entry, ReplayCase, ReplayedDrops]]:
        return [(*self._entered[place], outcome) for place, outcome in self.calibrated.outcomes.items()]

    def errors(self) -> dict[str, float | None]:
        """The root mean square error of the drop. The last two are over the same tests."""
        seen = [(measured_m(trial), outcome) for _, trial, outcome in self.replayed]
        unseen = [(drop, one.before_m, one.left_out_m) for drop, one in seen if one.left_out_m is not None]
        return {
            "fitted_m": rms(drop - one.mains_m - one.service_m for drop, one in seen),
            "original_m": rms(drop - before for drop, before, _ in unseen),
            "left_out_m": rms(drop - predicted for drop, _, predicted in unseen),
        }

    @cached_property
    def tests(self) -> pd.DataFrame:
        described = {entry: self._replayed(entry, trial, outcome) for entry, trial, outcome in self.replayed}
        cut_off = {self._entered[place][0] for place in self.calibrated.cut_off}
        rows = []
        for entry in self.entries:
            node, about = entry.site.node, entry.test.about
            trouble = (
                tr("With these valves shut the model gives it no water. Check them.")
                if entry in cut_off
                else tr("EPANET does not converge at one of its flows.")
            )
            row = {"test_id": entry.test.id, "status": "not_assessed", "message": entry.problem or trouble}
            row |= {"site": about["site"], "date": about["date"]}
            rows.append(
                row
                | {"node_id": "" if node is None else self.survey.network.node_ids[node]}
                | described.get(entry, {})
            )
        columns = ["test_id", "status", "site", "date", "node_id", *_TEST_FIGURES, "message"]
        return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_TEST_FIGURES, float)).round(3)

    def _replayed(self, entry: Entry, trial: ReplayCase, outcome: ReplayedDrops) -> dict[str, Any]:
        show = self.town.case.standard.pressure
        measured = measured_m(trial)
        agrees = (
            np.abs(measured - outcome.mains_m - outcome.service_m)
            <= _AGREES * (error_m(trial) + error_m(trial)[0])
        ).all()
        message = tr(
            "At {flow} the pressure fell by {measured}, against {original} in the original model. "
            "The fit has {mains} in the mains and {service} in the service.",
            flow=self.town.case.standard.flow(trial.flows_lps[-1]),
            measured=show(measured[-1]),
            original=show(outcome.before_m[-1]),
            mains=show(outcome.mains_m[-1]),
            service=show(outcome.service_m[-1]),
        )
        figures = (
            trial.flows_lps[-1],
            measured[-1],
            outcome.before_m[-1],
            outcome.mains_m[-1],
            outcome.service_m[-1],
            None if outcome.left_out_m is None else outcome.left_out_m[-1],
            outcome.static_head_m - entry.gauge_level_m - trial.pressures_m[0],
        )
        status = "agrees" if agrees else "disagrees"
        return {"status": status, "message": message, **dict(zip(_TEST_FIGURES, figures, strict=True))}

    @cached_property
    def readings(self) -> pd.DataFrame:
        tables = [
            pd.DataFrame(
                {
                    "test_id": entry.test.id,
                    "flow_lps": trial.flows_lps,
                    "pressure_m": trial.pressures_m,
                    "measured_drop_m": measured_m(trial),
                    "original_drop_m": outcome.before_m,
                    "mains_drop_m": outcome.mains_m,
                    "service_drop_m": outcome.service_m,
                    "left_out_drop_m": np.nan if outcome.left_out_m is None else outcome.left_out_m,
                }
            )
            for entry, trial, outcome in self.replayed
        ]
        return pd.concat(tables, ignore_index=True).round(3)

    @cached_property
    def group_table(self) -> pd.DataFrame:
        groups, logs, network = self.groups, self.calibrated.logs, self.groups.network
        deviations, (low, high) = self.calibrated.log_deviations, groups.bounds
        original = groups.mean(network.roughness)
        return pd.DataFrame(
            {
                "group": self.group_names,
                "pipes": [len({network.link_ids[link] for link in links}) for links in groups.members],
                "length_m": [round(network.length_m[links].sum(), 1) for links in groups.members],
                "original_roughness": original,
                "roughness": original * np.exp(logs),
                "least_roughness": original * np.exp(np.maximum(logs - 2 * deviations, low)),
                "most_roughness": original * np.exp(np.minimum(logs + 2 * deviations, high)),
                "factor": np.exp(logs),
                "determined": deviations < _DETERMINED * groups.spread,
                "at_bound": (logs != 0) & (np.minimum(logs - low, high - logs) < 1e-3),
            }
        ).round(5)

    @cached_property
    def services(self) -> pd.DataFrame:
        """With the columns of an application, so that ``connection`` reads it as it is."""
        calibrated = self.calibrated
        own_nodes = self.town.case.model.network.node_index
        rows = {}
        for entry, trial, _ in self.replayed:
            if (service := trial.service) is not None:
                node_id = self.survey.network.node_ids[trial.node]
                level = entry.test.figures.get("gauge_level")
                rows[service] = (
                    entry.test.about["site"] or entry.test.about["hydrant_id"] or entry.test.id,
                    *((node_id, np.nan, np.nan) if node_id in own_nodes else (None, *entry.xy)),
                    round(calibrated.losses_m[service], 3),
                    round(calibrated.service_flows_lps[service], 3),
                    round(2 * calibrated.loss_deviations_m[service], 3),
                    np.nan if level is None else round(level - entry.site.ground_m, 3),
                )
        places = ["property", "node_id", "easting", "northing"]
        figures = ["measured_loss_m", "measured_flow_lps", "plus_minus_m", "valve_height_m"]
        return pd.DataFrame(rows.values(), columns=[*places, *figures])

    @cached_property
    def suspects(self) -> pd.DataFrame:
        rows = [
            (
                rank,
                self.survey.network.link_ids[suspect.link],
                round(suspect.explained, 3),
                suspect.is_clear,
                listing([self.replayed[place][0].test.id for place in np.flatnonzero(suspect.affected)]),
            )
            for rank, suspect in enumerate(self.calibrated.suspects, start=1)
        ]
        return pd.DataFrame(rows, columns=["rank", "link_id", "explained_share", "clear", "tests"])
