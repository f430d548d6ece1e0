"""Read the files of the supply studies, and look up the equipment and the hydrants that their options name."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...catalogue import HOSE, INTAKE, PLAN, RELAY, SHUTTLE
from ...errors import InputError, input_error, not_none
from ...files import InputOrigin, unknown_key_error
from ...hydraulics.supply.lays import HoseLay, Jet
from ...hydraulics.supply.relay import GroundProfile
from ...hydraulics.supply.shuttle import Tanker
from ...hydraulics.supply.sources import HydrantSupply
from ...language import tr
from ...layers.areas import assign_area_types
from ...layers.crs import parse_crs, reproject_xy
from ...layers.surroundings.streets import Streets
from ...layers.surroundings.terrain import HoseRoute, Terrain, read_route
from ...standards.supply.equipment import Equipment, find_item, pick_item
from ...standards.supply.lay_files import parse_single_line, read_lay
from ...standards.verdict import Status
from ...units import VOLUME
from ..common.options import either_error, required
from ..review.stored import StoredReview, open_review
from .analysis.equipment import IntakeLay
from .analysis.hydrant_curves import trace_curves
from .analysis.plan import FireSite
from .options import HoseOptions, HydrantSupplyOptions, IntakeLayOptions, PlanOptions, RelayOptions

#: How far from the network a fire may be.
_MAX_AWAY_M = 20_000


@dataclass(frozen=True, eq=False)
class SupplyHydrant:
    """The reviewed hydrant that a study draws from, with its curve and the warnings about it."""

    review: StoredReview
    curve: HydrantSupply
    warnings: list[str]


def choose_intake(options: IntakeLayOptions, equipment: Equipment) -> IntakeLay:
    """Put together the standpipe and the hose between a hydrant and an engine."""
    hose = pick_item(equipment.hoses, options.hose, INTAKE["hose"].in_errors)
    if options.friction is not None:
        hose = replace(hose, k=None, table=(), friction=options.friction)
    static_m = options.lift_m + options.end_pressure_m
    return IntakeLay(equipment.fittings["standpipe"], hose, options.length_m, options.lines, static_m)


def choose_tanker(name: str, equipment: Equipment) -> Tanker:
    """Find a tanker by its name. If the name is a volume, return the standard tanker with that volume."""
    where = SHUTTLE["tanker"].in_errors
    if tanker := find_item(equipment.tankers, name):
        return tanker
    try:
        return replace(equipment.tankers["standard"], volume_m3=VOLUME.positive(name, where))
    except InputError:
        raise unknown_key_error(where, name, [*equipment.tankers, "8m3"]) from None


def choose_hydrant(options: HydrantSupplyOptions) -> SupplyHydrant | None:
    """Find the hydrant that the user named in a review, with its curve. Returns None if no review is given."""
    if options.review is None:
        return None
    review = open_review(options.review)
    index = review.index_of(required(options.at, INTAKE["at"]))
    status, verdict = review.rows[index]["status"], f"{options.at}: {review.rows[index]['message']}"
    if status == Status.NOT_ASSESSED:
        raise InputError(f"{verdict} {tr('Choose another hydrant.')}")
    curves, lacks_model = trace_curves(review, options.network, [(index,)])
    if not curves:
        raise InputError(f"{options.at}: " + tr("EPANET crashed or hung on this hydrant."))
    warnings = [review.missing_model_warning] if lacks_model else []
    return SupplyHydrant(review, curves[index,], warnings + ([verdict] if status == Status.FAIL else []))


def choose_lay(options: HoseOptions) -> tuple[HoseLay, str, InputOrigin | None]:
    """Read a lay or a single line, and set the flow that is wanted at each nozzle.

    Returns the lay, its title, and its file if it has one.
    """

    def wanted_lps(jet: Jet) -> float | None:
        rated_lps = jet.nozzle.flow_lps(jet.nozzle.working_m) if jet.nozzle else None
        return options.flow_lps or jet.wanted_lps or rated_lps

    equipment, origin = options.inventory, None
    if options.lay is None:
        words = " ".join(options.line).split()
        lay = parse_single_line(words, options.rise_m, equipment, HOSE["line"].in_errors)
        title = " ".join(words)
    else:
        lay, title, origin = read_lay(options.lay, equipment)
    jets = tuple(replace(jet, wanted_lps=wanted_lps(jet)) for jet in lay.jets)
    if options.pump_pressure_m is None and not all(jet.wanted_lps for jet in jets):
        raise either_error(HOSE["flow"], HOSE["pump_pressure"])
    return replace(lay, jets=jets), title, origin


def read_ground(
    options: RelayOptions, terrain: Terrain | None
) -> tuple[GroundProfile, HoseRoute | None, bool]:
    """Find the ground along a relay. Returns its profile, any route, and whether an even slope is assumed."""
    route = read_route(options.route.source, **options.route.reader_arguments) if options.route else None
    line_m = route.line_m if route else None
    if terrain:
        if not route or not line_m:
            raise input_error("A terrain model needs a route that is a line (--route).")
        return terrain.profile(line_m, route.projection), route, False
    if route and route.profile:
        if options.rise_m is not None:
            raise either_error(RELAY["rise"], RELAY["route"])
        return route.profile, route, False
    length_m = line_m.length if line_m else required(options.length_m, RELAY["length"])
    return GroundProfile(np.array([0, length_m]), np.array([0, options.rise_m or 0.0])), route, True


def locate_fire(options: PlanOptions, review: StoredReview) -> FireSite:
    """Place the fire on the review's map, find its area type, and read the roads and the terrain around it."""
    crs = None if options.xy_crs is None else parse_crs(options.xy_crs, PLAN["xy_crs"].in_errors)
    xy = reproject_xy(np.array([options.xy]), crs, review.extent.crs)
    xy_m = review.extent.projection.xy(xy)
    if not np.isfinite(xy_m).all() or shapely.Point(xy_m[0]).distance(review.extent.extent_m) > _MAX_AWAY_M:
        raise input_error(
            "{where} is far from the network. Give the easting first, and check its coordinate system (--xy-crs).",
            where=PLAN["xy"].in_errors,
        )
    points = np.array([shapely.Point(xy[0])])
    ((area, source),) = assign_area_types([""], points, review.zoning, review.default_area, review.standard)
    point_m = review.extent.projection.shapes(points)[0]
    terrain = None if options.terrain is None else Terrain(options.terrain)
    layer = review.read_roads(options.roads)
    roads, origin, notes = layer.road_network(options.join_crossings) if layer else (None, None, [])
    streets = Streets.of(layer) if layer else None
    return FireSite(
        point_m, not_none(area, "the fire's area type"), source, terrain, roads, origin, notes, streets
    )
