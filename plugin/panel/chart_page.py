"""The panel's page for a study whose result is a chart or a few figures."""

from __future__ import annotations

from html import escape

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImageReader, QTextDocument
from qgis.PyQt.QtWidgets import QTextBrowser

from ...language import tr
from ..results import ResultFolder
from .results_page import notes_html


class ChartPage(QTextBrowser):
    """A page that shows a result's summary, chart and notes, with links to its files."""

    def __init__(self) -> None:
        super().__init__()
        self.setOpenLinks(False)
        self.anchorClicked.connect(QDesktopServices.openUrl)
        self.setPlaceholderText(
            tr("Choose “A hydrant's curve” under Settings, and click a hydrant on the map.")
        )

    def show_chart(self, result: ResultFolder) -> None:
        """Show a result in place of the last one."""
        self.clear()
        picture = self._picture(str(result.folder / result.study.chart)) if result.study.chart else ""
        headline, *lines = map(escape, result.record["summary"])
        links = " · ".join(
            f'<a href="{escape(path.absolute().as_uri())}">{label}</a>'
            for label, path in (
                (tr("Report"), result.folder / "report.pdf"),
                (tr("Open folder"), result.folder),
            )
            if path.exists()
        )
        self.setHtml(
            f"<p><b>{headline}</b></p>{picture}<p>{'<br>'.join(lines)}</p><p>{links}</p>{notes_html(result.record)}"
        )

    def _picture(self, path: str) -> str:
        """Load an image at the width of the page, and return the HTML that shows it."""
        reader = QImageReader(path)
        width = self.parentWidget().width() - 40
        ratio = self.devicePixelRatioF()
        reader.setScaledSize(reader.size() * (width * ratio / max(reader.size().width(), 1)))
        self.image = reader.read()
        self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl("chart"), self.image)
        return f'<p><img src="chart" width="{width}"></p>'
