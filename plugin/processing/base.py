"""What all our algorithms share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException
from qgis.PyQt.QtGui import QIcon

from ...language import tr
from .. import ICON
from ..engine.process import Cancelled, EngineError


class Algorithm(QgsProcessingAlgorithm):
    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON


@contextmanager
def plain_errors() -> Iterator[None]:
    """Processing shows a traceback for any exception but its own."""
    try:
        yield
    except EngineError as error:
        raise QgsProcessingException(str(error)) from None
    except Cancelled:
        raise QgsProcessingException(tr("Cancelled. Earlier results are as they were.")) from None


def absolute(path: str) -> str:
    """The engine runs in another folder. Links are kept, since a virtual environment's python is one."""
    return str(Path(path).absolute()) if path else ""
