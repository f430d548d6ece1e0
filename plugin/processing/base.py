"""The base class and the helpers that all HydrantFlow's algorithms share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException
from qgis.PyQt.QtGui import QIcon

from ...language import tr
from .. import ICON
from ..engine.process import EngineError, RunCancelled


class BaseAlgorithm(QgsProcessingAlgorithm):
    """A Processing algorithm with HydrantFlow's icon."""

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn the engine's errors into ``QgsProcessingException``, since any other is shown with a traceback."""
    try:
        yield
    except EngineError as error:
        raise QgsProcessingException(str(error)) from None
    except RunCancelled:
        raise QgsProcessingException(tr("Cancelled. Earlier results are as they were.")) from None


def absolute(path: str) -> str:
    """Make a path absolute, since the engine runs in another folder. An empty path stays empty.

    Symbolic links are not resolved, since the Python of a virtual environment is one.
    """
    return str(Path(path).absolute()) if path else ""
