"""The page for a study whose result is a picture."""

from __future__ import annotations

from html import escape

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QImageReader, QTextDocument
from qgis.PyQt.QtWidgets import QTextEdit

from ...language import tr
from ..results import Result
from .results_page import notes_html


class ChartPage(QTextEdit):
    def __init__(self) -> None:
        super().__init__()
        self.setReadOnly(True)
        self.setPlaceholderText(
            tr("Choose “A hydrant's curve” under Settings, and click a hydrant on the map.")
        )

    def show_chart(self, result: Result) -> None:
        reader = QImageReader(str(result.folder / str(result.study.chart)))
        width, ratio = self.parentWidget().width() - 40, self.devicePixelRatioF()
        reader.setScaledSize(reader.size() * (width * ratio / max(reader.size().width(), 1)))
        self.image = reader.read()
        self.clear()
        self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl("chart"), self.image)
        lines = "".join(f"<p>{escape(line)}</p>" for line in result.record["summary"][1:])
        self.setHtml(f'<img src="chart" width="{width}">{lines}{notes_html(result.record)}')
