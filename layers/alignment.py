"""Alignment of a register's positions with the network, and the likely cause where they miss it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyproj
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType

from ..errors import InputError
from ..hydraulics.epanet.project import Floats
from ..language import ntr, number, tr
from ..units import FOOT_M
from .crs import WGS84, crs_name, reproject_xy
from .network_map import NetworkMap

# SWEREF 99 TM and its twelve zones, RT 90, degrees and Web Mercator.
_COMMON_EPSG_CODES = (*range(3006, 3019), 3021, 4326, 3857)
_SAMPLE_SIZE = 60
# Shares of the points that lie within the tolerance of a main.
_ALIGNED_SHARE = 0.8  # from here nothing is remarked on
_FITTING_SHARE = 0.5  # from here a correction of the positions is taken to explain them
_MISSING_SHARE = 0.1  # up to here the register may be refused
_FAR_M = 10_000
_MIN_POINTS_TO_REFUSE = 10  # fewer are refused only if all are far away
_LARGE_SAMPLE_SIZE = 20_000  # points to try, where only a few may lie on the model
_MIN_POINTS = 3

#: How well points lie on the network. A larger score is a better fit.
_FitScore = tuple[float, bool]


class MisalignmentCause(NamedTuple):
    """A mistake in a coordinate system that would explain why positions miss the network.

    ``blamed`` is the file that has the mistake: ``model``, ``register`` or ``both``. ``text`` tells the user.
    """

    score: _FitScore
    blamed: str
    text: str


@dataclass(frozen=True, eq=False)
class AlignedPoints:
    """A register's positions in the model's coordinates, with notes for the user.

    A row without a position has NaN.
    """

    xy: Floats
    notes: tuple[str, ...] = ()


def align_to_network(
    xy: Floats, crs: pyproj.CRS | None, name: str, layout: NetworkMap, tolerance_m: float
) -> AlignedPoints:
    """Reproject the points of the register ``name`` to the model's coordinates, and check that they fit.

    X and Y are swapped if only that puts the points on the network. Where too few lie within the tolerance of
    a main, a note gives the likely cause. Where next to none do, that is raised as an ``InputError``.
    """
    model_xy = _nan_unless_finite(reproject_xy(xy, crs, layout.crs))
    located = np.flatnonzero(~np.isnan(xy[:, 0]))
    if not len(located) or not len(layout.mains):
        return AlignedPoints(model_xy)
    distances = layout.distances_m(model_xy[located])
    share = float(np.mean(distances <= tolerance_m))
    if share >= _ALIGNED_SHARE:
        return AlignedPoints(model_xy)

    sample = xy[located[:: max(1, len(located) // _SAMPLE_SIZE)]]
    # Swedish registers call the northing X. Swap only points so far away that they cannot be a near miss.
    is_far = distances.min() > _FAR_M
    if is_far and _fit_score(reproject_xy(sample[:, ::-1], crs, layout.crs), layout, tolerance_m):
        note = tr("In {file} X is the northing, so X and Y were swapped.", file=name)
        return AlignedPoints(_nan_unless_finite(reproject_xy(xy[:, ::-1], crs, layout.crs)), (note,))

    summary = ntr(
        "{near} of {count} position in {file} lies within {tolerance} m of a main in {model}.",
        "{near} of the {count} positions in {file} lie within {tolerance} m of a main in {model}.",
        len(located),
        near=int((distances <= tolerance_m).sum()),
        file=name,
        tolerance=number(tolerance_m),
        model=layout.name,
    )
    only_warn = share > _MISSING_SHARE or not (is_far or len(located) >= _MIN_POINTS_TO_REFUSE)
    causes: list[MisalignmentCause] = []
    partial_causes: list[MisalignmentCause] = []
    if not only_warn or not _follows_the_mains(distances, tolerance_m):
        large_sample = xy[located[:: math.ceil(len(located) / _LARGE_SAMPLE_SIZE)]]
        min_count = max(_MIN_POINTS, 2 * share * len(large_sample))
        for blamed, text, corrected in _candidate_causes(sample, large_sample, crs, layout):
            if score := _fit_score(corrected[: len(sample)], layout, tolerance_m):
                causes.append(MisalignmentCause(score, blamed, text))
            elif score := _partial_fit_score(corrected[len(sample) :], layout, tolerance_m, min_count):
                partial_causes.append(MisalignmentCause(score, blamed, text))
    if causes:
        summary += " " + _describe_causes(causes)
    elif partial_causes:
        covered = tr("The model may cover only a part of the register, and the positions there should fit.")
        summary += f" {covered} {_describe_causes(partial_causes)}"
    else:
        summary += " " + tr("Check that both cover the same town, and check their coordinate systems.")
    if only_warn or (share > 0 and not causes):  # perhaps a region's register and the model of one town
        return AlignedPoints(model_xy, (summary,))
    raise InputError(summary)


def _describe_causes(causes: list[MisalignmentCause]) -> str:
    """Describe the best-fitting mistake in each file, since the points cannot tell which file is wrong."""
    texts: dict[str, str] = {}
    for cause in sorted(causes, key=lambda cause: cause.score, reverse=True):
        texts.setdefault(cause.blamed, cause.text)
    either = tr("Either the model or the register may have the wrong coordinate system, so check both.")
    return " ".join([*texts.values(), either])


def _nan_unless_finite(xy: Floats) -> Floats:
    """Replace with NaN each position that could not be reprojected."""
    return np.where(np.isfinite(xy).all(axis=1, keepdims=True), xy, np.nan)


def _fit_score(xy: Floats, layout: NetworkMap, tolerance_m: float) -> _FitScore | None:
    """Score how well points lie on the network, or return None if too few do."""
    distances = layout.distances_m(xy)
    share = float(np.mean(distances <= tolerance_m))
    # The score is coarse, so that the first and likeliest of several nearly equal systems wins.
    score = round(share, 1), bool(np.median(distances) <= tolerance_m / 3)
    return score if share >= _FITTING_SHARE else None


def _partial_fit_score(
    xy: Floats, layout: NetworkMap, tolerance_m: float, min_count: float
) -> _FitScore | None:
    """Score only the points that fall around the model, for a register that covers a larger region.

    Return None unless at least ``min_count`` of them lie on the mains.
    """
    nodes = layout.geometry.node_xy
    low, high = np.nanmin(nodes, axis=0), np.nanmax(nodes, axis=0)
    margin = (high - low).max()
    distances = layout.distances_m(xy[((low - margin <= xy) & (xy <= high + margin)).all(axis=1)])
    near = distances[distances <= tolerance_m]
    if len(near) < min_count or not _follows_the_mains(distances, tolerance_m):
        return None
    return round(float(np.log2(len(near)))), bool(np.median(near) <= tolerance_m / 3)


def _follows_the_mains(distances: Floats, tolerance_m: float) -> bool:
    """Tell whether the points around the mains keep close to them.

    Points that land there by chance do not.
    """
    around = distances[distances <= 2 * tolerance_m]
    return len(around) >= _MIN_POINTS and bool(np.median(around) <= tolerance_m / 2)


def _candidate_causes(
    sample: Floats, large_sample: Floats, crs: pyproj.CRS | None, layout: NetworkMap
) -> Iterator[tuple[str, str, Floats]]:
    """Yield each possible mistake: the file to blame, its description, and the points with it corrected.

    The points are those of ``sample`` followed by those of ``large_sample``.
    """
    model_centre = np.nanmedian(layout.geometry.node_xy, axis=0)[None]
    centre = np.median(sample, axis=0)[None]
    xy = np.vstack([sample, large_sample])
    for points in (xy, xy[:, ::-1]):
        if layout.crs is not None:
            for candidate in _candidate_systems(model_centre, layout.crs):
                cause = tr(
                    "They do if the register is in {crs}. Set that as its coordinate system (--hydrants-crs).",
                    crs=crs_name(candidate),
                )
                yield "register", cause, reproject_xy(points, candidate, layout.crs)
        register_crs = crs or (WGS84 if (np.abs(sample) <= 180).all() else None)
        if register_crs is not None:
            for candidate in _candidate_systems(centre if points is xy else centre[:, ::-1], register_crs):
                cause = tr(
                    "They do if the model is in {crs}. Set that as its coordinate system (--crs).",
                    crs=crs_name(candidate),
                )
                if crs is None:
                    cause += " " + tr("The register is in degrees (--hydrants-crs EPSG:4326).")
                yield "model", cause, reproject_xy(points, register_crs, candidate)
        elif layout.crs is None:
            national = pyproj.CRS.from_epsg(_COMMON_EPSG_CODES[0])
            zones = [pyproj.CRS.from_epsg(code) for code in _COMMON_EPSG_CODES[1:14]]
            for source, target in (pair for zone in zones for pair in ((zone, national), (national, zone))):
                cause = tr(
                    "They do if the register is in {register} and the model in {model}. "
                    "Set both (--hydrants-crs, --crs).",
                    register=crs_name(source),
                    model=crs_name(target),
                )
                yield "both", cause, reproject_xy(points, source, target)
    for factor in (FOOT_M, 1 / FOOT_M):
        cause = tr(
            "They do if one of the two is in feet and the other in metres. Set both (--hydrants-crs, --crs)."
        )
        yield "both", cause, xy * factor


def _candidate_systems(xy: Floats, crs: pyproj.CRS) -> list[pyproj.CRS]:
    """List the coordinate systems to try: the common Swedish ones, and each that is made for the location."""
    codes = list(_COMMON_EPSG_CODES)
    longitude, latitude = reproject_xy(xy, crs, WGS84)[0]
    if abs(longitude) <= 180 and abs(latitude) <= 90:
        location = AreaOfInterest(longitude, latitude, longitude, latitude)
        local = [info for info in query_crs_info("EPSG", PJType.PROJECTED_CRS, location) if info.area_of_use]
        codes += [int(info.code) for info in local if 0 < info.area_of_use.east - info.area_of_use.west < 30]  # type: ignore[union-attr]
    candidates = []
    for code in dict.fromkeys(codes):
        candidate = pyproj.CRS.from_epsg(code)
        try:
            reproject_xy(xy, crs, candidate)
        except pyproj.exceptions.ProjError:
            continue
        candidates.append(candidate)
    return candidates
