"""The algorithm of any study, built from its description in the catalogue."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFolderDestination,
    QgsProcessingUtils,
)

from ...catalogue import Study
from ...catalogue.description import GROUPS
from ...catalogue.protocol import Request
from ...language import LANGUAGES, current, tr
from ...layers.fields import LAYER_LABELS
from ...scratch import temporary_folder
from .. import results
from ..engine import consent, profile
from ..result_folder import ResultFolder, dated_folder
from .base import BaseAlgorithm, absolute, plain_errors
from .parameters import ArgumentBuilder, advanced, definitions, enum_parameter, help_text, offered_parameters

OUTPUT = "OUTPUT"
LOAD = "LOAD"
LANGUAGE = "LANG"


class StudyAlgorithm(BaseAlgorithm):
    """The Processing algorithm that runs one study in the engine and loads its results."""

    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study = study
        self._result: ResultFolder | None = None

    def createInstance(self) -> StudyAlgorithm:
        return StudyAlgorithm(self._study)

    def name(self) -> str:
        return self._study.name

    def displayName(self) -> str:
        return tr(self._study.title)

    def groupId(self) -> str:
        return self._study.group or ""

    def group(self) -> str:
        return tr(GROUPS.get(self.groupId(), ""))

    def shortHelpString(self) -> str:
        main = [parameter for parameter in offered_parameters(self._study) if not parameter.advanced]
        lines = [
            f"<b>{escape(tr(parameter.label))}</b>: {escape(help_text(parameter))}" for parameter in main
        ]
        return "\n".join([escape(tr(self._study.summary)), *lines])

    def initAlgorithm(self, config: Any = None) -> None:
        for parameter in offered_parameters(self._study):
            for definition in definitions(parameter):
                self.addParameter(definition)
        language = enum_parameter(LANGUAGE, tr("Language of the results"), list(LANGUAGES), current())
        self.addParameter(advanced(language))
        self.addParameter(QgsProcessingParameterBoolean(LOAD, tr("Add the results to the project"), True))
        self.addParameter(QgsProcessingParameterFolderDestination(OUTPUT, tr("Result folder")))
        for name in self._study.layers:
            self.addOutput(QgsProcessingOutputVectorLayer(f"{OUTPUT}_{name.upper()}", tr(LAYER_LABELS[name])))

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any
    ) -> bool:
        """Ask for consent to any set-up, and choose the result folder.

        Both must happen on the main thread, since one asks the user and the other looks at the project.
        """
        with plain_errors():
            self._pending_setup = profile.saved_options() if consent.needs_setup() else None
        folder = Path(absolute(self.parameterAsFileOutput(parameters, OUTPUT, context)))
        is_temporary = folder.is_relative_to(QgsProcessingUtils.tempFolder())
        first_input = self.parameterAsString(parameters, self._study.parameters[0].name.upper(), context)
        self._group_key = "|".join([self._study.name, first_input, "" if is_temporary else str(folder)])
        self._folder = folder
        # Windows cannot replace a file that is open, and elsewhere a loaded layer would go stale.
        if results.is_in_use(folder, context.project()):
            self._folder = dated_folder(folder)
            feedback.pushInfo(
                tr("The last results are in use, so the new ones go to {folder}.", folder=self._folder)
            )
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        """Set the engine up if that was agreed, run the study, and report its summary and warnings."""
        with plain_errors(), temporary_folder() as scratch:
            builder = ArgumentBuilder(self, parameters, context, scratch)
            flags = builder.arguments(self._study)
            if self._pending_setup:
                profile.install(self._pending_setup, feedback)
            feedback.setProgressText(tr("Calculating"))
            feedback.setProgress(1)
            language = self.parameterAsEnumString(parameters, LANGUAGE, context)
            arguments = [*self._study.command.split(), f"--out={self._folder}", *flags]
            request = {
                "kind": Request.STUDY,
                "language": language,
                "arguments": arguments,
                "layers": builder.layers,
            }
            profile.resident.request(profile.installation(), request, profile.listener(feedback))
        result = ResultFolder.read(self._folder)
        for line in (*result.record["summary"], *result.record["assumptions"]):
            feedback.pushInfo(line)
        for warning in result.record["warnings"]:
            feedback.pushWarning(warning)
        if self.parameterAsBoolean(parameters, LOAD, context):
            self._result = result
        return {
            OUTPUT: str(self._folder),
            **{f"{OUTPUT}_{name.upper()}": result.uri(name) for name in result.feature_counts},
        }

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: Any) -> dict[str, Any]:
        """Add the results to the project, if the user wants that."""
        if self._result and context.project():
            results.add_from_any_thread(self._result, context.project(), self._group_key)
        return {}
