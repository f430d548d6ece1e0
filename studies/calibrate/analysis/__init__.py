"""Fit a model to the tests, and judge the fit: which tests it matches, and which groups are determined."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ....hydraulics.epanet.project import Floats
from ....hydraulics.field.calibration import ReplayedDrops, RoughnessCalibration, calibrate_groups
from ....hydraulics.field.fitting import error_m
from ....hydraulics.field.replay import ReplayCase
from ....hydraulics.field.roughness import RoughnessGroups
from ....layers.pipe_groups import PipeGroups
from ...common.analysis.snapping import SnappedNetwork
from .cases import PlacedTest, ReplayObstacle

#: A group is determined where the tests at least halve the doubt about it.
_DETERMINED_SHARE = 0.5
#: A test agrees with the fit where every reading is within so many expected errors of it.
_MAX_EXPECTED_ERRORS = 3
_MAX_STATIC_ERROR_M = 5.0
_DROP_COLUMNS = ("measured_drop_m", "original_drop_m", "mains_drop_m", "service_drop_m", "left_out_drop_m")


@dataclass(frozen=True, eq=False)
class ReplayedTest:
    """A test with the drops from the static pressure that the model gives at its readings."""

    placed: PlacedTest
    case: ReplayCase
    drops: ReplayedDrops

    @property
    def measured_m(self) -> Floats:
        """The measured drop at each reading."""
        return self.case.pressures_m[0] - self.case.pressures_m

    @property
    def misfit_m(self) -> Floats:
        """How much more the pressure fell at each reading than in the fitted mains and service."""
        return self.measured_m - self.drops.mains_m - self.drops.service_m

    @property
    def drop_columns(self) -> dict[str, Floats]:
        """The measured and the modelled drops at each reading, by their columns in the tables."""
        drops = self.drops
        left_out_m = np.full_like(drops.before_m, np.nan) if drops.left_out_m is None else drops.left_out_m
        values = (self.measured_m, drops.before_m, drops.mains_m, drops.service_m, left_out_m)
        return dict(zip(_DROP_COLUMNS, values, strict=True))

    @property
    def row(self) -> dict[str, Any]:
        """The test's status, its figures at the last reading, and the model's error in the static pressure."""
        expected_m = error_m(self.case)
        agrees = (np.abs(self.misfit_m) <= _MAX_EXPECTED_ERRORS * (expected_m + expected_m[0])).all()
        return {
            "status": "agrees" if agrees else "disagrees",
            "flow_lps": self.case.flows_lps[-1],
            **{column: drops_m[-1] for column, drops_m in self.drop_columns.items()},
            "static_error_m": self.drops.static_head_m - self.placed.gauge_level_m - self.case.pressures_m[0],
        }


@dataclass(frozen=True, eq=False)
class CalibrationAnalysis:
    """A fitted model, and the tables of its tests, readings, groups, services and suspected valves."""

    snapped: SnappedNetwork
    placed: list[PlacedTest]
    #: The replay of each of ``placed``, or None for a test with an obstacle.
    replays: list[ReplayedTest | None]
    grouping: PipeGroups
    #: The names of the ``groups``, in their order.
    group_names: list[str]
    groups: RoughnessGroups
    fit: RoughnessCalibration

    @cached_property
    def replayed(self) -> list[ReplayedTest]:
        """The tests that were replayed."""
        return [replay for replay in self.replays if replay]

    @cached_property
    def errors(self) -> dict[str, float | None]:
        """The root mean square errors of the drop.

        That of the original model is over the same tests as that of the fits which left a test out.
        """
        predictions = ((test, test.drops.left_out_m) for test in self.replayed)
        left_out = [(test, drops_m) for test, drops_m in predictions if drops_m is not None]
        return {
            "fitted_m": _rms(test.misfit_m for test in self.replayed),
            "original_m": _rms(test.measured_m - test.drops.before_m for test, _ in left_out),
            "left_out_m": _rms(test.measured_m - predicted_m for test, predicted_m in left_out),
        }

    @property
    def is_no_better(self) -> bool:
        """Whether the fit fails to predict left-out tests at least a tenth better than the original model."""
        left_out_m = self.errors["left_out_m"]
        return left_out_m is None or left_out_m > 0.9 * (self.errors["original_m"] or 0)

    @property
    def static_mismatches(self) -> pd.Series:
        """The ids of the tests whose static pressure is far from the model's."""
        return self.tests["test_id"][self.tests["static_error_m"].abs() > _MAX_STATIC_ERROR_M]

    @property
    def smoother_groups(self) -> pd.Series:
        """The names of the groups that the fit has made markedly smoother."""
        roughening = np.log(self.group_table["factor"]) * self.groups.rougher
        return self.group_table["group"][roughening < -0.1 * self.groups.spread]

    @cached_property
    def pipe_factors(self) -> dict[str, float]:
        """The factor that each pipe's roughness is multiplied by, by the pipe's id."""
        factors = dict(zip(self.group_names, np.exp(self.fit.log_factors).tolist(), strict=True))
        return {pipe_id: factors[group] for pipe_id, group in self.grouping.names.items()}

    @property
    def changed_roughness(self) -> dict[int, float]:
        """The new roughness of each pipe that changes, by its index in the user's own model."""
        original = self.snapped.scenario.model.network
        return {
            link: original.roughness[link] * factor
            for link in np.flatnonzero(original.is_pipe).tolist()
            if (factor := self.pipe_factors[original.link_ids[link]]) != 1
        }

    @cached_property
    def tests(self) -> pd.DataFrame:
        """One row for each test, whether it was replayed or not."""
        rows = []
        for placed, replay in zip(self.placed, self.replays, strict=True):
            test, node = placed.test, placed.site.node
            row = {"test_id": test.id, "site": test.circumstances["site"], "date": test.circumstances["date"]}
            row["node_id"] = "" if node is None else self.snapped.network.node_ids[node]
            rows.append(row | (replay.row if replay else {"status": "not_assessed"}))
        numbers = ["flow_lps", *_DROP_COLUMNS, "static_error_m"]
        return pd.DataFrame(rows, columns=["test_id", "status", "site", "date", "node_id", *numbers]).round(3)

    @cached_property
    def readings(self) -> pd.DataFrame:
        """One row for each reading of the replayed tests."""
        tables = []
        for test in self.replayed:
            readings = {"flow_lps": test.case.flows_lps, "pressure_m": test.case.pressures_m}
            tables.append(pd.DataFrame({"test_id": test.placed.test.id, **readings, **test.drop_columns}))
        return pd.concat(tables, ignore_index=True).round(3)

    @cached_property
    def group_table(self) -> pd.DataFrame:
        """One row for each group of pipes, with its roughness and the likely range of that."""
        groups, log_factors, network = self.groups, self.fit.log_factors, self.groups.network
        deviations, (low, high) = self.fit.log_deviations, groups.bounds
        original = groups.mean(network.roughness)
        return pd.DataFrame(
            {
                "group": self.group_names,
                "pipes": [len({network.link_ids[link] for link in links}) for links in groups.members],
                "length_m": [round(network.length_m[links].sum(), 1) for links in groups.members],
                "original_roughness": original,
                "roughness": original * np.exp(log_factors),
                "least_roughness": original * np.exp(np.maximum(log_factors - 2 * deviations, low)),
                "most_roughness": original * np.exp(np.minimum(log_factors + 2 * deviations, high)),
                "factor": np.exp(log_factors),
                "determined": deviations < _DETERMINED_SHARE * groups.spread,
                "at_bound": (log_factors != 0) & (np.minimum(log_factors - low, high - log_factors) < 1e-3),
            }
        ).round(5)

    @cached_property
    def services(self) -> pd.DataFrame:
        """One row for each service pipe, with the columns of an application, so that ``connection`` reads it."""
        original_nodes, rows = self.snapped.scenario.model.network.node_index, {}
        for placed, case in ((test.placed, test.case) for test in self.replayed):
            if (service := case.service) is not None:
                node_id = self.snapped.network.node_ids[case.node]
                level_m, circumstances = placed.test.quantities.get("gauge_level"), placed.test.circumstances
                rows[service] = (
                    circumstances["site"] or circumstances["hydrant_id"] or placed.test.id,
                    *((node_id, np.nan, np.nan) if node_id in original_nodes else (None, *placed.xy)),
                    round(self.fit.losses_m[service], 3),
                    round(self.fit.service_flows_lps[service], 3),
                    round(2 * self.fit.loss_deviations_m[service], 3),
                    np.nan if level_m is None else round(level_m - placed.site.ground_m, 3),
                )
        numbers = ["measured_loss_m", "measured_flow_lps", "plus_minus_m", "valve_height_m"]
        return pd.DataFrame(rows.values(), columns=["property", "node_id", "easting", "northing", *numbers])

    @cached_property
    def suspects(self) -> pd.DataFrame:
        """The links that may be shut, the likeliest first, each with a list of the tests that it affects."""
        rows = [
            (
                rank,
                self.snapped.network.link_ids[suspect.link],
                round(suspect.explained, 3),
                suspect.is_clear,
                [self.replayed[index].placed.test.id for index in np.flatnonzero(suspect.affected)],
            )
            for rank, suspect in enumerate(self.fit.suspects, start=1)
        ]
        return pd.DataFrame(rows, columns=["rank", "link_id", "explained_share", "clear", "tests"])


def fit_model(
    snapped: SnappedNetwork, placed: list[PlacedTest], grouping: PipeGroups
) -> CalibrationAnalysis | None:
    """Fit each group's roughness and each service's loss. Returns None if no test can be replayed."""
    scenario, network = snapped.scenario, snapped.network
    members: dict[str, list[int]] = {name: [] for name in sorted(set(grouping.names.values()))}
    for link in np.flatnonzero(network.is_pipe).tolist():
        members[grouping.names[network.link_ids[link]]].append(link)
    groups = RoughnessGroups(network, [np.array(links) for links in members.values()])
    cases = [test.case for test in placed if test.case]
    if not cases or snapped.doubt:
        return None
    factor = scenario.options.demand_factor
    fit = snapped.model.run(scenario.workers, calibrate_groups, groups, cases, factor, effort=len(cases))
    if fit is None:
        return None
    placed, replays = list(placed), list[ReplayedTest | None]([None] * len(placed))
    for case_index, index in enumerate([index for index, test in enumerate(placed) if test.case]):
        if case_index in fit.outcomes:
            replays[index] = ReplayedTest(placed[index], cases[case_index], fit.outcomes[case_index])
        else:
            obstacle = ReplayObstacle.CUT_OFF if case_index in fit.cut_off else ReplayObstacle.NOT_CONVERGED
            placed[index] = replace(placed[index], case=None, obstacle=obstacle)
    return CalibrationAnalysis(snapped, placed, replays, grouping, list(members), groups, fit)


def _rms(errors: Iterable[Floats]) -> float | None:
    """Return the root mean square of some tests' errors, without those of their static readings."""
    flowing = [value for error in errors for value in error[1:]]
    return float(np.sqrt(np.mean(np.square(flowing)))) if flowing else None
