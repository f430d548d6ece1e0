"""The page for a study whose result is a picture."""

from __future__ import annotations

import base64
from html import escape

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QColor, QTextDocument
from qgis.PyQt.QtWidgets import QTextEdit

from ...language import tr
from ..results import Result
from .results_page import notes_html

_SHARPNESS = 2  # pixels drawn for each one shown


class ChartPage(QTextEdit):
    def __init__(self) -> None:
        super().__init__()
        self.setReadOnly(True)
        self.setPlaceholderText(
            tr("Choose “A hydrant's curve” under Settings, and click a hydrant on the map.")
        )

    def show_chart(self, result: Result) -> None:
        width = self.parentWidget().width() - 40
        # By content, since QGIS's cache would keep showing an earlier file of the same name.
        content = base64.b64encode((result.folder / str(result.study.chart)).read_bytes()).decode()
        self.image, _ = QgsApplication.svgCache().svgAsImage(
            f"base64:{content}", _SHARPNESS * width, QColor(), QColor(), 1, 1
        )
        self.clear()
        self.document().addResource(
            QTextDocument.ResourceType.ImageResource,
            QUrl("chart"),
            self.image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation),
        )
        lines = "".join(f"<p>{escape(line)}</p>" for line in result.record["summary"][1:])
        self.setHtml(f'<img src="chart">{lines}{notes_html(result.record)}')
