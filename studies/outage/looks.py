"""Outages in QGIS and on the web map."""

from __future__ import annotations

import geopandas as gpd
import numpy as np

from ...language import tr
from ...layers import styles
from ...layers.fields import LABELS
from ...layers.palette import HIGHLIGHT, STATUS_SYMBOLOGY
from ...layers.qml import Rule, Style, line
from ...layers.writing import records
from ...reports.webmap import Overlay, Spot, View
from ...standards.standard import Standard

#: The least number of dependent hydrants in each class, with its colour and its width in mm.
_CLASSES = ((10, "#5c0a50", 1.8), (3, HIGHLIGHT, 1.2), (1, "#e08ad4", 0.8))


def _class_labels() -> list[str]:
    highs = [None, *(least - 1 for least, *_ in _CLASSES)]
    spans = [
        f"≥ {least}" if high is None else f"{least}–{high}"
        for (least, *_), high in zip(_CLASSES, highs, strict=False)
    ]
    return [f"{tr(LABELS['dependent_hydrants'])}: {span}" for span in spans]


def outage_style() -> Style:
    highs = [10**9, *(least for least, *_ in _CLASSES)]
    rules = [
        Rule(label, line(colour, width), f'"dependent_hydrants" >= {least} AND "dependent_hydrants" < {high}')
        for label, (least, colour, width), high in zip(_class_labels(), _CLASSES, highs, strict=False)
    ]
    return Style(tr(LABELS["dependent_hydrants"]), rules)


def map_view(layers: dict[str, gpd.GeoDataFrame], standard: Standard) -> View:
    flows = ("worst_flow_lps", "available_flow_lps", "required_flow_lps")
    outages = layers["outages"]
    spots = [
        Spot(
            id=row["hydrant_id"],
            status=row["status"],
            rank=round((row["worst_flow_lps"] or 0) / (row["required_flow_lps"] or 1), 3),
            brief=row["worst_outage_id"] or "",
            message=row["message"],
            figures=[
                None if row[name] is None else standard.flow.against(row[name], row["required_flow_lps"])
                for name in flows
            ],
            pipe=row["worst_outage_id"],
        )
        for row in records(layers["hydrants"])
    ]
    classes = np.searchsorted([-least for least, *_ in _CLASSES], -outages["dependent_hydrants"].to_numpy())
    overlays = [
        Overlay(label, colour, outages.geometry[classes == place], size=4 * width)
        for place, (label, (_, colour, width)) in enumerate(zip(_class_labels(), _CLASSES, strict=True))
    ]
    return View(
        tr("Hydrants with their worst outage"),
        STATUS_SYMBOLOGY,
        styles.status_meanings(standard),
        [tr(LABELS[name]) for name in flows],
        spots,
        layers["hydrants"].geometry,
        with_summary=True,
        overlays=overlays,
    )
