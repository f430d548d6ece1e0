"""The ``coverage`` function: from a review and buildings to a result."""

from __future__ import annotations

import os
from contextlib import ExitStack
from functools import cache
from typing import Any

from ...catalogue import COVERAGE
from ...errors import InputError
from ...files import Origin
from ...language import tr
from ...layers.areas import assign_area_types, known_area
from ...layers.registers.reader import Source
from ...layers.surroundings.reading import read_buildings
from ...units import LENGTH
from ..arguments import Asked
from ..case import Arguments
from ..common.argument_types import Progress, Quantity
from ..result import run_and_write
from ..review.stored import ReviewSource, open_review
from .duration import judge_through_time
from .proposals import propose
from .result import CoverageResult, assemble
from .retiring import retirable
from .scene import Scene


def coverage(
    review: ReviewSource,
    buildings: Source,
    roads: Source | None = None,
    *,
    area_type: str | None = None,
    reach: Quantity | None = None,
    buildings_id_field: str | None = None,
    buildings_area_field: str | None = None,
    buildings_layer: str | None = None,
    buildings_crs: Any = None,
    roads_layer: str | None = None,
    roads_crs: Any = None,
    join_crossings: bool = False,
    network: str | os.PathLike[str] | None = None,
    encoding: str | None = None,
    workers: int | None = None,
    basemap: str | None = None,
    basemap_credit: str | None = None,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> CoverageResult:
    """Tell for every building whether enough water reaches it, and how.

    ``review`` is a result folder, or what :func:`review` returned. The other arguments are the flags of
    ``hydrantflow coverage``. The result's ``layers["buildings"]`` has a row for each building.
    """
    return run_and_write(CoverageResult, _coverage, locals())


def _coverage(given: Arguments) -> CoverageResult:
    asked = Asked(COVERAGE, given)
    review = open_review(given["review"])
    standard = review.standard
    model = review.find_model(given["network"])
    if (reach_m := asked.optional("reach", LENGTH.positive) or standard.limit("reach")) is None:
        raise InputError(
            tr(
                "{standard} gives no greatest distance from hydrant to building. Set one (--reach).",
                standard=standard.title,
            )
        )
    elsewhere = review.area_elsewhere
    if given["area_type"] is not None:
        elsewhere = known_area(standard, str(given["area_type"]), asked.where("area_type"))
    fields = given["buildings_id_field"], given["buildings_area_field"]
    buildings = read_buildings(
        given["buildings"], review.frame, standard, *fields, **asked.reading("buildings")
    )
    roads, roads_origin, road_notes = review.roads(asked)
    typed = assign_area_types(buildings.area_types, buildings.shapes, review.zoning, elsewhere, standard)
    areas = [None if place in buildings.problems else area for place, (area, _) in enumerate(typed)]
    inputs: dict[str, Origin | None] = review.inputs | {"buildings": buildings.origin, "roads": roads_origin}

    with ExitStack() as stack:
        open_town = cache(
            lambda: stack.enter_context(review.reopened(model, given["workers"])) if model else None
        )
        sources = [source for _, source in typed]
        scene = Scene(review, buildings, areas, sources, roads, reach_m, open_town, given["progress"])
        scene, findings = judge_through_time(scene)
        proposals = propose(scene, findings)
    warnings = [*buildings.notes, *road_notes, *([] if model else [review.without_model])]
    return assemble(
        scene, findings, retirable(scene, findings), proposals, inputs, asked.as_record(), warnings
    )
