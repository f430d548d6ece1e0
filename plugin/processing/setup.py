"""``hydrantflow:setup_engine``."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputFolder,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
)

from ...language import tr
from .. import compat
from ..engine import profile
from ..engine.installer import Choice
from ..engine.proxy import proxy_variables
from .base import Algorithm, absolute, plain_errors


class SetupAlgorithm(Algorithm):
    def createInstance(self) -> SetupAlgorithm:
        return SetupAlgorithm()

    def name(self) -> str:
        return "setup_engine"

    def displayName(self) -> str:
        return tr("Set up or repair the engine")

    def shortHelpString(self) -> str:
        return tr(
            "The calculations run in a Python of their own, so that QGIS's packages are left as they are. "
            "Run this with nothing filled in to download what it needs into a folder of its own.\n"
            "On a computer without internet, give a folder of wheels, or a Python that already has the packages."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        saved = profile.saved_choice()
        for parameter in (
            QgsProcessingParameterFile(
                "WHEELS",
                tr("Folder of wheels (downloaded .whl packages)"),
                compat.FOLDER,
                "",
                saved.wheels or None,
                True,
            ),
            QgsProcessingParameterFile(
                "PYTHON",
                tr("Python 3.11, 3.12 or 3.13"),
                defaultValue=saved.python or None,
                optional=True,
                fileFilter="* (*)",
            ),
            QgsProcessingParameterBoolean(
                "AS_IT_IS", tr("That Python has the packages: install nothing"), saved.as_it_is
            ),
        ):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputFolder("OUTPUT", tr("The engine's folder")))

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any
    ) -> bool:
        # A field that was emptied must not fall back to its default, which is the last choice.
        python, wheels = (
            ""
            if name in parameters and not parameters[name]
            else self.parameterAsFile(parameters, name, context)
            for name in ("PYTHON", "WHEELS")
        )
        as_it_is = self.parameterAsBoolean(parameters, "AS_IT_IS", context)
        self._choice = Choice(absolute(python), as_it_is, absolute(wheels), proxy_for=proxy_variables)
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        with plain_errors():
            profile.install(self._choice, feedback)
        profile.save_choice(self._choice.python, self._choice.as_it_is, self._choice.wheels)
        feedback.pushInfo(tr("The engine is ready."))
        return {"OUTPUT": str(profile.installation().folder)}
