"""Read the review, the buildings and the roads of a coverage study."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from ...catalogue import COVERAGE
from ...errors import input_error
from ...layers.areas import assign_area_types, parse_area_type
from ...layers.surroundings.reading import read_buildings
from ..review.stored import open_review
from .analysis.problem import CoverageProblem
from .options import CoverageOptions


@contextmanager
def open_problem(options: CoverageOptions) -> Iterator[CoverageProblem]:
    """Read the inputs. The model is opened when it is first needed, and stays open to the end of the block."""
    review = open_review(options.review)
    standard, model, default_area = review.standard, review.find_model(options.network), review.default_area
    if (reach_m := options.reach_m or standard.limit("reach")) is None:
        raise input_error(
            "{standard} gives no greatest distance from hydrant to building. Set one (--reach).",
            standard=standard.title,
        )
    if options.area_type is not None:
        default_area = parse_area_type(standard, options.area_type, COVERAGE["area_type"].in_errors)
    file, fields = options.buildings, (options.buildings_id_field, options.buildings_area_field)
    buildings = read_buildings(file.source, review.extent, standard, *fields, **file.reader_arguments)
    road_layer = review.read_roads(options.roads)
    roads, roads_origin, road_warnings = (
        road_layer.road_network(options.join_crossings) if road_layer else (None, None, [])
    )
    types = assign_area_types(buildings.area_types, buildings.shapes, review.zoning, default_area, standard)
    with ExitStack() as stack:
        yield CoverageProblem(
            review,
            buildings,
            [None if index in buildings.problems else area for index, (area, _) in enumerate(types)],
            [source for _, source in types],
            roads,
            reach_m,
            cache(lambda: stack.enter_context(review.reopen(model, options.workers)) if model else None),
            options.progress,
            review.origins | {"buildings": buildings.origin, "roads": roads_origin},
            [*buildings.notes, *road_warnings, *([] if model else [review.missing_model_warning])],
        )
