"""The model's coordinate system: that of its .prj file, and those that could be offered for it."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)

from ...language import tr

_FIRST_COORDINATES = re.compile(
    rb"(?im)^\s*\[COORDINATES\][^\[]*?^[^;\n]+?\s(-?[1-9]\d*\.?\d*)\s+(-?[1-9]\d*\.?\d*)\s*(?:;|$)"
)
_MARGIN_DEGREES = 8  # towns use a national zone well outside its official area
_NEAR_DEGREES = 0.5


def crs_of_prj(model: str) -> QgsCoordinateReferenceSystem:
    """Read the CRS from the .prj file beside a model. It is invalid if there is none."""
    with suppress(OSError, ValueError):
        return QgsCoordinateReferenceSystem.fromWkt(
            Path(model).with_suffix(".prj").read_text(errors="replace")
        )
    return QgsCoordinateReferenceSystem()


def describe_crs(crs: QgsCoordinateReferenceSystem) -> str:
    """Name a CRS for people."""
    return " – ".join(filter(None, (crs.authid(), crs.description()))) or tr("a coordinate system of its own")


def offers(model: str, hydrants: QgsVectorLayer | None) -> list[tuple[QgsCoordinateReferenceSystem, str]]:
    """List the CRS of the hydrant layer and that of the project, each with a sentence that offers it.

    One that would put the model far from the hydrants, or far outside its own area, is left out.
    """
    project_crs, offered = QgsProject.instance().crs(), []
    if hydrants is not None and hydrants.crs().isValid():
        offered.append(
            (hydrants.crs(), tr("Use {crs}, as the hydrant layer", crs=describe_crs(hydrants.crs())))
        )
    if project_crs.isValid() and all(crs != project_crs for crs, _ in offered):
        offered.append((project_crs, tr("Use {crs}, as the project", crs=describe_crs(project_crs))))
    point = None
    with suppress(OSError):
        point = _first_point(model, Path(model).stat().st_mtime_ns)
    return [(crs, text) for crs, text in offered if point is None or _could_be_in(crs, point, hydrants)]


def transformed(
    point: QgsPointXY, source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> QgsPointXY | None:
    """Transform a point, or return None if that fails. If either CRS is unknown, it stays as it is."""
    with suppress(QgsCsException):
        return QgsCoordinateTransform(source, target, QgsProject.instance()).transform(point)
    return None


@lru_cache(maxsize=4)
def _first_point(model: str, changed_ns: int) -> tuple[float, float] | None:
    """Find the position of one node in a model file, which is read again only once it has changed."""
    match = _FIRST_COORDINATES.search(Path(model).read_bytes())
    return (float(match[1]), float(match[2])) if match else None


def _could_be_in(
    crs: QgsCoordinateReferenceSystem, xy: tuple[float, float], hydrants: QgsVectorLayer | None
) -> bool:
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    if (place := transformed(QgsPointXY(*xy), crs, degrees)) is None:
        return False
    if hydrants is not None and hydrants.crs().isValid() and not hydrants.extent().isNull():
        centre = transformed(hydrants.extent().center(), hydrants.crs(), degrees)
        return centre is not None and centre.distance(place) < _NEAR_DEGREES
    return crs.bounds().isNull() or crs.bounds().buffered(_MARGIN_DEGREES).contains(place)
