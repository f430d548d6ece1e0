"""A pane of formatted text with pictures, and the notes of a run as such text."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.PyQt.QtCore import QBuffer, QByteArray, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage, QImageReader, QTextDocument
from qgis.PyQt.QtWidgets import QTextBrowser

from ...language import tr

_MAX_PICTURE_WIDTH = 520


class PictureBrowser(QTextBrowser):
    """A pane whose links open in the system's programs. ``image`` is the last chart that it was given."""

    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self.setOpenLinks(False)
        self.anchorClicked.connect(QDesktopServices.openUrl)

    def chart_html(self, svg: bytes, pane_width: int) -> str:
        """Draw a chart to fit a pane of this width, and return the HTML that shows it."""
        buffer = QBuffer()
        buffer.setData(QByteArray(svg))
        reader, width = QImageReader(buffer, b"svg"), min(pane_width - 40, _MAX_PICTURE_WIDTH)
        reader.setScaledSize(
            reader.size() * (width * self.devicePixelRatioF() / max(reader.size().width(), 1))
        )
        self.image = reader.read()
        return self.picture_html("chart", self.image, width)

    def picture_html(self, name: str, image: QImage, width: int) -> str:
        """Return the HTML that shows an image at this width."""
        self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
        return f'<img src="{name}" width="{width}">'


def notes_html(record: dict[str, Any]) -> str:
    """Format the warnings and assumptions in a run's record as HTML."""
    return "".join(
        f"<p><b>{heading}</b><br>" + "<br>".join(f"• {escape(line)}" for line in record[key]) + "</p>"
        for key, heading in (("warnings", tr("Warnings")), ("assumptions", tr("Assumptions")))
        if record[key]
    )
