"""The registration of HydrantFlow's algorithms: one for each study in the catalogue, and the set-up."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ...catalogue import STUDIES
from .. import ICON
from .setup import SetupAlgorithm
from .study import StudyAlgorithm

PROVIDER_ID = "hydrantflow"


class HydrantFlowProvider(QgsProcessingProvider):
    """The Processing provider that lists HydrantFlow's algorithms in the toolbox."""

    def id(self) -> str:
        return PROVIDER_ID

    def name(self) -> str:
        return "HydrantFlow"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def loadAlgorithms(self) -> None:
        for study in STUDIES:
            self.addAlgorithm(StudyAlgorithm(study))
        self.addAlgorithm(SetupAlgorithm())
