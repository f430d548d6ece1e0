"""The labels of the hydrants on a layout's map, which give each one's id and flow."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass

from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSimpleLineCallout,
    QgsTextBufferSettings,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ...catalogue import REMEDY
from ...language import number, tr
from ...layers.fields import LABELS
from ...layers.palette import OUTLINE
from ...units import DisplayUnit
from .. import compat
from ..result_folder import ResultFolder
from .sheet_grid import LabelPosition
from .text import TextStyle

#: The columns with the flow that a study judges. The first that a layer has goes in its labels.
_FLOW_COLUMNS = ("worst_flow_lps", "flow_after_lps", "available_flow_lps")
_POINTS, _HALO_MM, _DISTANCE_MM = 7, 0.5, 2.6
#: An id that is longer than this goes on in another line.
_LETTERS_PER_LINE = 24


@dataclass(frozen=True)
class HydrantLabels:
    """The labels of a result's hydrants, as a QGIS expression, with a sentence that says what they give."""

    expression: str
    explanation: str

    @classmethod
    def of(cls, result: ResultFolder, layer: QgsVectorLayer) -> HydrantLabels:
        """Make the labels of a layer of hydrants, in the current language."""
        columns = layer.fields().names()
        name = f"""trim(regexp_replace(coalesce("hydrant_id", ''), '(.{{{_LETTERS_PER_LINE}}})(?=.)', '\\\\1\\n'))"""
        column = next((column for column in _FLOW_COLUMNS if column in columns), None)
        if column is None:
            return cls(name, "")
        flow_lps, has_tests = f'"{column}"', "tested_flow_lps" in columns
        if has_tests:
            flow_lps = f'if("tested_flow_lps" < {flow_lps}, "tested_flow_lps", {flow_lps})'
        flow = _flow_expression(flow_lps, result.units[0], has_requirement="required_flow_lps" in columns)
        for status in {"status", "status_after"}.intersection(columns):
            flow = f"""if("{status}" = 'not_assessed', NULL, {flow})"""
        caption = tr("Flow after the works") if result.study is REMEDY else tr(LABELS[column])
        explanation = tr("{flow}, rounded down, stands under each hydrant's id.", flow=caption)
        if has_tests:
            explanation += " " + tr("A flow test that shows less counts.")
        return cls(f"concat({name}, '\\n' || {flow})", explanation)

    def sizes(self, layer: QgsVectorLayer) -> dict[int, tuple[float, float]]:
        """Measure the width and height in mm of each feature's label."""
        style, expression = TextStyle(_POINTS), QgsExpression(self.expression)
        context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
        expression.prepare(context)
        sizes = {}
        for feature in layer.getFeatures():
            context.setFeature(feature)
            lines = str(expression.evaluate(context)).split("\n")
            sizes[feature.id()] = (max(map(style.width, lines)) + _HALO_MM, style.height(lines) + _HALO_MM)
        return sizes

    def labeling(self, places: dict[int, LabelPosition] | None = None) -> QgsVectorLayerSimpleLabeling:
        """Make the labeling. QGIS places the labels that it finds room for, unless their ``places`` are given."""
        settings = label_settings(self.expression, _POINTS)
        settings.priority = 10
        callout = QgsSimpleLineCallout()
        callout.setEnabled(True)
        callout.setOffsetFromAnchor(1.3)
        callout.lineSymbol().setWidth(0.15)
        settings.setCallout(callout)
        if places is None:
            settings.placement, settings.dist = compat.AROUND_POINT, _DISTANCE_MM
            settings.obstacleSettings().setFactor(
                2
            )  # outweighs these priorities, so no label hides a hydrant
            failing_first = "if(attribute($currentfeature, 'status') IN ('pass', 'marginal'), 6, 9)"
            settings.dataDefinedProperties().setProperty(
                QgsPalLayerSettings.Property.Priority, QgsProperty.fromExpression(failing_first)
            )
            return QgsVectorLayerSimpleLabeling(settings)
        offsets = {fid: f"{place.right:.2f},{place.down:.2f}" for fid, place in places.items()}
        edges = {fid: [float(f"{edge:.10g}") for edge in place[2:]] for fid, place in places.items()}
        # QGIS would also draw a label that the map's frame cuts through. That one is whole on another sheet.
        is_inside = (
            "@edges[0] >= x_min(@map_extent) AND @edges[1] >= y_min(@map_extent) "
            "AND @edges[2] <= x_max(@map_extent) AND @edges[3] <= y_max(@map_extent)"
        )
        for key, expression in (
            (QgsPalLayerSettings.Property.OffsetXY, _by_feature(offsets)),
            (
                QgsPalLayerSettings.Property.Show,
                f"with_variable('edges', {_by_feature(edges)}, coalesce({is_inside}, false))",
            ),
        ):
            settings.dataDefinedProperties().setProperty(key, QgsProperty.fromExpression(expression))
        compat.show_every_label(settings)
        return QgsVectorLayerSimpleLabeling(settings)


def label_settings(expression: str, points: float) -> QgsPalLayerSettings:
    """Make the settings of dark labels with a white halo, which are centred on their features."""
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(_HALO_MM)
    text_format = compat.text_format(points, False, QColor(OUTLINE))
    text_format.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression = expression, True
    settings.placement, settings.multilineAlign = compat.OVER_POINT, compat.CENTRED_LINES
    settings.setFormat(text_format)
    return settings


def _by_feature(values: Mapping[int, object]) -> str:
    """Write an expression that looks up a value by the feature's id."""
    return f"map_get(from_json('{json.dumps(values, separators=(',', ':'))}'), to_string($id))"


def _flow_expression(flow_lps: str, unit: DisplayUnit, *, has_requirement: bool) -> str:
    """Write the expression of a flow with its unit, rounded down and never up to a requirement that it misses."""
    step = unit.size / 10**unit.decimals
    steps = f"floor({flow_lps} / {step!r} + 0.000001)"
    if has_requirement:
        short = f'max(0, min({steps}, round("required_flow_lps" / {step!r}) - 1))'
        steps = f'if({flow_lps} < "required_flow_lps", {short}, {steps})'
    digits = f"to_string(round({steps} / {10**unit.decimals}, {unit.decimals}))"
    decimal_sign = number(0.5)[1]
    return f"replace({digits}, '.', '{decimal_sign}') || {QgsExpression.quotedString(' ' + unit.label)}"
