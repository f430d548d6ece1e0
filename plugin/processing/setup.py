"""The algorithm ``hydrantflow:setup_engine``."""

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
from ..engine.installer import SetupOptions
from ..engine.proxy import proxy_variables
from .base import BaseAlgorithm, absolute, plain_errors


class SetupAlgorithm(BaseAlgorithm):
    """The algorithm that sets up or repairs the engine, and remembers the options that worked."""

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
        saved = profile.saved_options()
        for parameter in (
            QgsProcessingParameterFile(
                "WHEELS",
                tr("Folder of wheels (downloaded .whl packages)"),
                compat.FOLDER,
                defaultValue=saved.wheels or None,
                optional=True,
            ),
            QgsProcessingParameterFile(
                "PYTHON",
                tr("Python 3.11, 3.12 or 3.13"),
                defaultValue=saved.python or None,
                optional=True,
                fileFilter="* (*)",
            ),
            QgsProcessingParameterBoolean(
                "AS_IT_IS", tr("That Python has the packages: install nothing"), saved.install_nothing
            ),
        ):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputFolder("OUTPUT", tr("The engine's folder")))

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any
    ) -> bool:
        """Read the set-up options from the parameters."""
        # A field that was emptied must not fall back to its default, which is the last choice.
        python, wheels = (
            ""
            if name in parameters and not parameters[name]
            else self.parameterAsFile(parameters, name, context)
            for name in ("PYTHON", "WHEELS")
        )
        install_nothing = self.parameterAsBoolean(parameters, "AS_IT_IS", context)
        self._options = SetupOptions(
            absolute(python), install_nothing, absolute(wheels), proxy_for=proxy_variables
        )
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        with plain_errors():
            profile.install(self._options, feedback)
        profile.save_options(self._options.python, self._options.install_nothing, self._options.wheels)
        feedback.pushInfo(tr("The engine is ready."))
        return {"OUTPUT": str(profile.installation().folder)}
