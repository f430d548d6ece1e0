"""The figures of a report: where each hydrant lies, the counts by area, and what the further results add."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import shapely

from ....hydraulics.epanet.project import Floats
from ....layers.crs import coordinates_of
from ....standards.reasons import Reason
from ....standards.verdict import PASSING, Status
from ...review.analysis.flow_tests import measured_to_model_ratio
from ..inputs import ReportInputs
from .crew import CrewHydrant, crew_hydrants
from .map_sheets import SheetExtent, divide_into_sheets

Key = TypeVar("Key", bound=Hashable)

#: A hydrant farther than this from the rectangle round the pipes is misplaced, and is left off the maps.
_MAX_OFF_NETWORK_M = 2000.0


@dataclass(frozen=True)
class WorkStep:
    """One step of a remedy: its pipes, their length and cost, and the hydrants that it mends, by index."""

    number: int
    pipes: list[str]
    length_m: float
    cost: float
    mended: list[int]


@dataclass(frozen=True, eq=False)
class ReportAnalysis:
    """What a report says of a review. Hydrants are given by their index in it.

    Attributes
    ----------
    xy_m
        Each hydrant's position in metres, or NaN if it is on no map.
    by_status
        The hydrants of each status, in the order of their ids.
    districts
        Each hydrant's district, or None.
    sheet_numbers
        The number of the map sheet that each hydrant lies on, if it lies on one.
    weaker_than_model
        The mended hydrants whose flow test shows less than the model, which a remedy does not allow for.
    failing_in_outage, unknown_in_outage
        The hydrants that pass the review, but fail or cannot be assessed in their worst outage.
    """

    inputs: ReportInputs
    xy_m: Floats
    by_status: dict[Status, list[int]]
    districts: list[str | None]
    sheets: list[SheetExtent]
    sheet_numbers: dict[int, int]
    crew: list[CrewHydrant]
    steps: list[WorkStep]
    weaker_than_model: list[int]
    failing_in_outage: list[int]
    unknown_in_outage: list[int]

    @property
    def mended(self) -> list[int]:
        """The failing hydrants that the works mend."""
        return [hydrant for step in self.steps for hydrant in step.mended]

    @property
    def unmended(self) -> list[int]:
        """The failing hydrants that the works do not mend, in the order of their ids."""
        mended = set(self.mended)
        return [hydrant for hydrant in self.by_status[Status.FAIL] if hydrant not in mended]

    @property
    def step_numbers(self) -> dict[int, int]:
        """The number of the step that mends each hydrant."""
        return {hydrant: step.number for step in self.steps for hydrant in step.mended}

    @property
    def out_of_service(self) -> list[int]:
        """The hydrants that the register has as out of service."""
        rows = self.inputs.review.rows
        return [
            one
            for one in self.by_status[Status.NOT_ASSESSED]
            if rows[one].get("reason") == Reason.OUT_OF_SERVICE
        ]

    @property
    def passing_with_caveats(self) -> dict[int, list[str]]:
        """What the review found doubtful in the rows of the hydrants that pass or are marginal."""
        review = self.inputs.review
        caveats = {entry["index"]: entry["sentences"] for entry in review.record.get("caveats", ())}
        return {
            index: sentences
            for index, sentences in caveats.items()
            if review.rows[index]["status"] in PASSING
        }

    def counts_by(self, keys: Iterable[Key]) -> dict[Key, Counter[str]]:
        """Count the statuses of the hydrants that share each key. ``keys`` has one for each hydrant."""
        counts: dict[Key, Counter[str]] = {}
        for key, row in zip(keys, self.inputs.review.rows, strict=True):
            counts.setdefault(key, Counter())[row["status"]] += 1
        return counts


def analyse(inputs: ReportInputs, is_for_crew: bool) -> ReportAnalysis:
    """Work out a report's figures. A crew's maps label every hydrant, and the utility's those that do not pass."""
    rows, xy_m = inputs.review.rows, _positions_m(inputs)
    in_order = sorted(range(len(rows)), key=lambda hydrant: natural_order(rows[hydrant]["hydrant_id"]))
    by_status = {status: [one for one in in_order if rows[one]["status"] == status] for status in Status}
    sheets = divide_into_sheets(xy_m, np.array([is_for_crew or row["status"] not in PASSING for row in rows]))
    steps = _work_steps(inputs, by_status[Status.FAIL])
    outage = inputs.supplements.outage
    in_outage = {
        one: outage.rows["hydrants"][one]["status"]
        for one in in_order
        if outage and rows[one]["status"] in PASSING
    }
    return ReportAnalysis(
        inputs,
        xy_m,
        by_status,
        _districts(inputs),
        sheets,
        {hydrant: number for number, sheet in enumerate(sheets, 1) for hydrant in sheet.hydrants.tolist()},
        crew_hydrants(inputs, xy_m),
        steps,
        [hydrant for step in steps for hydrant in step.mended if measured_to_model_ratio(rows[hydrant]) < 1],
        [hydrant for hydrant, status in in_outage.items() if status == Status.FAIL],
        [hydrant for hydrant, status in in_outage.items() if status == Status.NOT_ASSESSED],
    )


def natural_order(name: str) -> list[tuple[str, int, str]]:
    """Sort key that puts BP2 before BP10."""
    parts = re.findall(r"([^0-9]*)0*([0-9]*)", name.casefold())
    return [(letters, len(digits), digits) for letters, digits in parts]


def _positions_m(inputs: ReportInputs) -> Floats:
    if inputs.extent is None:
        return np.full((len(inputs.review.rows), 2), np.nan)
    points = inputs.extent.projection.shapes(inputs.points.copy())
    if len(pipe_xy := shapely.get_coordinates(inputs.review.in_metres("pipes"))):
        network = shapely.box(*pipe_xy.min(axis=0), *pipe_xy.max(axis=0))
        with np.errstate(invalid="ignore"):
            points[~shapely.dwithin(points, network, _MAX_OFF_NETWORK_M)] = None
    return coordinates_of(points)


def _districts(inputs: ReportInputs) -> list[str | None]:
    """Find each hydrant's district. Where districts overlap, it belongs to the smallest."""
    names: list[str | None] = [None] * len(inputs.review.rows)
    if districts := inputs.districts:
        pairs = shapely.STRtree(districts.shapes).query(inputs.points, "intersects").T.tolist()
        areas = shapely.area(districts.shapes)
        for hydrant, district in sorted(pairs, key=lambda pair: -areas[pair[1]]):
            names[hydrant] = districts.names[district]
    return names


def _work_steps(inputs: ReportInputs, failing: list[int]) -> list[WorkStep]:
    if not (remedy := inputs.supplements.remedy):
        return []
    works: dict[int, list[dict]] = {}
    for work in remedy.rows["works"]:
        works.setdefault(int(work["step"]), []).append(work)
    mended: dict[int, list[int]] = {}
    for hydrant in failing:
        if (row := remedy.rows["hydrants"][hydrant])["outcome"] == "mended":
            mended.setdefault(int(row["step"] or max(works, default=0)), []).append(hydrant)
    return [
        WorkStep(
            number,
            [work["link_id"] for work in pipes],
            sum(work["length_m"] for work in pipes),
            sum(work["cost"] for work in pipes),
            mended.get(number, []),
        )
        for number, pipes in sorted(works.items())
    ]
