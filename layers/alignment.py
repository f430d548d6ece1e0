"""Bring a register's positions onto the network, or say why they are not on it."""

from __future__ import annotations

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
from ..language import number, tr
from ..units import FOOT_M
from .crs import WGS84, crs_name, reproject_xy
from .network_map import NetworkMap

# SWEREF 99 TM and its twelve zones, RT 90, degrees and Web Mercator.
_USUAL_SUSPECTS = (*range(3006, 3019), 3021, 4326, 3857)
_SAMPLE = 60
_WELL_ON = 0.8  # shares of the points that lie within the tolerance of a main
_FOUND = 0.5
_OFF = 0.1
_FAR_M = 10_000
_A_PAGE = 10
_MANY = 20_000  # points to try, where only a few may lie on the model
_A_FEW = 3

#: How well points lie on the network, larger being better.
Fit = tuple[float, bool]


class MisalignmentCause(NamedTuple):
    """A mistake that would explain the positions. ``blamed`` is ``model``, ``register`` or ``both``."""

    fit: Fit
    blamed: str
    text: str


@dataclass(frozen=True, eq=False)
class Aligned:
    """Positions in the model's coordinates; NaN where there is none."""

    xy: Floats
    notes: tuple[str, ...] = ()


def align(xy: Floats, crs: pyproj.CRS | None, name: str, layout: NetworkMap, tolerance_m: float) -> Aligned:
    """Reproject the points of the register ``name``, and refuse them if they miss the network."""
    moved = _finite(reproject_xy(xy, crs, layout.crs))
    given = np.flatnonzero(~np.isnan(xy[:, 0]))
    if not len(given) or not len(layout.mains):
        return Aligned(moved)
    distances = layout.distances_m(moved[given])
    share = float(np.mean(distances <= tolerance_m))
    if share >= _WELL_ON:
        return Aligned(moved)

    sample = xy[given[:: max(1, len(given) // _SAMPLE)]]
    # Swedish registers call the northing X. Far from the network it cannot be a near miss.
    far = distances.min() > _FAR_M
    if far and _fit(reproject_xy(sample[:, ::-1], crs, layout.crs), layout, tolerance_m):
        note = tr("In {file} X is the northing, so X and Y were swapped.", file=name)
        return Aligned(_finite(reproject_xy(xy[:, ::-1], crs, layout.crs)), (note,))

    summary = tr(
        "{near} of the {count} positions in {file} lie within {tolerance} m of a main in {model}.",
        near=int((distances <= tolerance_m).sum()),
        count=len(given),
        file=name,
        tolerance=number(tolerance_m),
        model=layout.name,
    )
    unexplained = tr("Check that both cover the same town, and check their coordinate systems.")
    only_warn = share > _OFF or not (far or len(given) >= _A_PAGE)
    whole: list[MisalignmentCause] = []
    part: list[MisalignmentCause] = []
    if not only_warn or not _lines_the_mains(distances, tolerance_m):
        many = xy[given[:: math.ceil(len(given) / _MANY)]]
        least = max(_A_FEW, 2 * share * len(many))
        for blamed, text, tried in _causes(sample, many, crs, layout):
            if fit := _fit(tried[: len(sample)], layout, tolerance_m):
                whole.append(MisalignmentCause(fit, blamed, text))
            elif fit := _part_fit(tried[len(sample) :], layout, tolerance_m, least):
                part.append(MisalignmentCause(fit, blamed, text))
    if whole:
        summary += " " + _hint(whole)
    elif part:
        covered = tr("The model may cover only a part of the register, and the positions there should fit.")
        summary += f" {covered} {_hint(part)}"
    else:
        summary += " " + unexplained
    if only_warn or (share > 0 and not whole):  # perhaps a region's register and the model of one town
        return Aligned(moved, (summary,))
    raise InputError(summary)


def _hint(causes: list[MisalignmentCause]) -> str:
    """Word the mistake that fits best, and the best in the other file, as the points cannot tell which is true."""
    texts: dict[str, str] = {}
    for cause in sorted(causes, key=lambda cause: cause.fit, reverse=True):
        texts.setdefault(cause.blamed, cause.text)
    either = tr("Either the model or the register may have the wrong coordinate system, so check both.")
    return " ".join([*texts.values(), either])


def _finite(xy: Floats) -> Floats:
    return np.where(np.isfinite(xy).all(axis=1, keepdims=True), xy, np.nan)


def _fit(xy: Floats, layout: NetworkMap, tolerance_m: float) -> Fit | None:
    """How well points lie on the network, larger being better; None if they do not."""
    distances = layout.distances_m(xy)
    share = float(np.mean(distances <= tolerance_m))
    # Coarse, so that of systems that nearly coincide the first and likeliest one wins.
    return (round(share, 1), bool(np.median(distances) <= tolerance_m / 3)) if share >= _FOUND else None


def _part_fit(xy: Floats, layout: NetworkMap, tolerance_m: float, least: float) -> Fit | None:
    """Like :func:`_fit`, by those points alone that fall where the model is. At least ``least`` must fit."""
    nodes = layout.drawing.node_xy
    low, high = np.nanmin(nodes, axis=0), np.nanmax(nodes, axis=0)
    margin = (high - low).max()
    distances = layout.distances_m(xy[((low - margin <= xy) & (xy <= high + margin)).all(axis=1)])
    near = distances[distances <= tolerance_m]
    if len(near) < least or not _lines_the_mains(distances, tolerance_m):
        return None
    return round(float(np.log2(len(near)))), bool(np.median(near) <= tolerance_m / 3)


def _lines_the_mains(distances: Floats, tolerance_m: float) -> bool:
    """Tell whether the points around the mains keep close to them. Those that land there by chance do not."""
    around = distances[distances <= 2 * tolerance_m]
    return len(around) >= _A_FEW and bool(np.median(around) <= tolerance_m / 2)


def _causes(
    sample: Floats, many: Floats, crs: pyproj.CRS | None, layout: NetworkMap
) -> Iterator[tuple[str, str, Floats]]:
    """Yield each possible mistake: in which file, in words, and where both sets of points would lie without it."""
    model_centre = np.nanmedian(layout.drawing.node_xy, axis=0)[None]
    centre = np.median(sample, axis=0)[None]
    xy = np.vstack([sample, many])
    for points in (xy, xy[:, ::-1]):
        if layout.crs is not None:
            for suspect in _suspects(model_centre, layout.crs):
                cause = tr(
                    "They do if the register is in {crs}. Set that as its coordinate system (--hydrants-crs).",
                    crs=crs_name(suspect),
                )
                yield "register", cause, reproject_xy(points, suspect, layout.crs)
        own = crs or (WGS84 if (np.abs(sample) <= 180).all() else None)
        if own is not None:
            for suspect in _suspects(centre if points is xy else centre[:, ::-1], own):
                cause = tr(
                    "They do if the model is in {crs}. Set that as its coordinate system (--crs).",
                    crs=crs_name(suspect),
                )
                if crs is None:
                    cause += " " + tr("The register is in degrees (--hydrants-crs EPSG:4326).")
                yield "model", cause, reproject_xy(points, own, suspect)
        elif layout.crs is None:
            national = pyproj.CRS.from_epsg(_USUAL_SUSPECTS[0])
            zones = [pyproj.CRS.from_epsg(code) for code in _USUAL_SUSPECTS[1:14]]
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


def _suspects(xy: Floats, crs: pyproj.CRS) -> list[pyproj.CRS]:
    """The usual Swedish systems, and every one that is made for the place."""
    codes = list(_USUAL_SUSPECTS)
    longitude, latitude = reproject_xy(xy, crs, WGS84)[0]
    if abs(longitude) <= 180 and abs(latitude) <= 90:
        place = AreaOfInterest(longitude, latitude, longitude, latitude)
        local = [info for info in query_crs_info("EPSG", PJType.PROJECTED_CRS, place) if info.area_of_use]
        codes += [int(info.code) for info in local if 0 < info.area_of_use.east - info.area_of_use.west < 30]  # type: ignore[union-attr]
    suspects = []
    for code in dict.fromkeys(codes):
        suspect = pyproj.CRS.from_epsg(code)
        try:
            reproject_xy(xy, crs, suspect)
        except pyproj.exceptions.ProjError:
            continue
        suspects.append(suspect)
    return suspects
