"""A study's parameters in Processing, and their values as arguments for the engine."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ...catalogue import Parameter, Study, Type
from ...catalogue.parameters import XY_CRS
from ...catalogue.profiles import DEFAULT_STANDARD, shipped_names
from ...language import tr
from .. import compat
from ..engine.process import EngineError
from .base import absolute
from .export import crs_text, export_layer, file_of

STANDARD_FILE = "STANDARD_FILE"
MODEL_FILES = "EPANET (*.inp *.INP);;* (*)"


def offered(study: Study) -> list[Parameter]:
    """All but those that choose a file's layer and CRS, which a QGIS layer has already settled."""
    return [
        parameter
        for parameter in study.parameters
        if parameter.parent is None or parameter.type is Type.FIELD
    ]


def definitions(parameter: Parameter) -> list[QgsProcessingParameterDefinition]:
    name, label = parameter.name.upper(), tr(parameter.label)
    parent = (parameter.parent or "").upper()
    optional = not parameter.is_needed

    def features(kind: Any) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFeatureSource(name, label, [kind], optional=optional)

    definition = {
        Type.MODEL: lambda: QgsProcessingParameterFile(
            name, label, fileFilter=MODEL_FILES, optional=optional
        ),
        Type.FOLDER: lambda: QgsProcessingParameterFile(name, label, compat.FOLDER, optional=optional),
        Type.RASTER: lambda: QgsProcessingParameterRasterLayer(name, label, optional=optional),
        **dict.fromkeys(
            (Type.TABLE, Type.POINTS, Type.LINES, Type.PLACES), lambda: features(compat.ANY_TABLE)
        ),
        Type.POLYGONS: lambda: features(compat.POLYGONS),
        Type.FIELD: lambda: QgsProcessingParameterField(name, label, None, parent, optional=True),
        Type.CRS: lambda: QgsProcessingParameterCrs(name, label, optional=True),
        Type.STANDARD: lambda: choice(name, label, shipped_names(), DEFAULT_STANDARD),
        Type.FILE: lambda: QgsProcessingParameterFile(name, label, extension="toml", optional=True),
        Type.LIST: lambda: QgsProcessingParameterString(name, label, optional=True),
        Type.POINT: lambda: QgsProcessingParameterPoint(name, label, optional=optional),
        Type.TEXT: lambda: QgsProcessingParameterString(name, label, optional=optional),
        Type.COUNT: lambda: QgsProcessingParameterNumber(name, label, optional=True, minValue=1),
        Type.SWITCH: lambda: QgsProcessingParameterBoolean(name, label, False),
    }[parameter.type]()
    definition.setHelp(help_text(parameter))
    found = [advanced(definition) if parameter.advanced else definition]
    if parameter.type is Type.STANDARD:
        found.append(
            advanced(
                QgsProcessingParameterFile(
                    STANDARD_FILE, tr("Your own standard"), extension="toml", optional=True
                )
            )
        )
    return found


def help_text(parameter: Parameter) -> str:
    return parameter.explanation + (
        " " + tr("Part several with semicolons.") if parameter.type is Type.LIST else ""
    )


def choice(name: str, label: str, options: list[str], default: str) -> QgsProcessingParameterEnum:
    """Chosen by name, so that saved models keep their meaning when options are added."""
    return QgsProcessingParameterEnum(name, label, options, defaultValue=default, usesStaticStrings=True)


def advanced(definition: QgsProcessingParameterDefinition) -> QgsProcessingParameterDefinition:
    definition.setFlags(definition.flags() | compat.ADVANCED)
    return definition


class Values:
    """The values of one run. Layers that the engine cannot read where they are go to ``scratch``."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        given: dict[str, Any],
        context: QgsProcessingContext,
        scratch: Path,
    ) -> None:
        self._algorithm = algorithm
        self._given = given
        self._context = context
        self._scratch = scratch

    def arguments(self, study: Study) -> list[str]:
        # With "=" and "--", no value can be taken for a flag.
        flags, positional = [], []
        for parameter in offered(study):
            if parameter.type is Type.SWITCH:
                flags += [parameter.flag] if self._get("Boolean", parameter.name.upper()) else []
            elif parameter.type is Type.POINT:
                flags += self._point(parameter)
            elif parameter.is_layer and not self._is_empty(parameter):
                path, layer_flags = self._layer(study, parameter)
                flags += layer_flags
                if parameter.is_positional:
                    positional.append(str(path))
                else:
                    flags.append(f"{parameter.flag}={path}")
            elif text := self._text(parameter):
                if parameter.is_positional:
                    positional.append(text)
                elif parameter.type is Type.LIST:
                    flags += [f"{parameter.flag}={part.strip()}" for part in text.split(";") if part.strip()]
                else:
                    flags.append(f"{parameter.flag}={text}")
        return [*flags, "--", *positional] if positional else flags

    def _get(self, kind: str, name: str) -> Any:
        return getattr(self._algorithm, "parameterAs" + kind)(self._given, name, self._context)

    def _point(self, parameter: Parameter) -> list[str]:
        """With its own CRS or the project's. A later flag replaces that, if the user has set one."""
        name = parameter.name.upper()
        if not self._given.get(name):
            return []
        point = self._get("Point", name)
        crs = crs_text(self._get("PointCrs", name))
        return [
            parameter.flag,
            f"{point.x():.9f}",
            f"{point.y():.9f}",
            *([f"{XY_CRS.flag}={crs}"] if crs else []),
        ]

    def _is_empty(self, parameter: Parameter) -> bool:
        return compat.plain(self._given.get(parameter.name.upper())) in (None, "")

    def _layer(self, study: Study, parameter: Parameter) -> tuple[Path, list[str]]:
        """The layer's own file or else an export of it, with any flag that chooses the layer in that file."""
        name = parameter.name.upper()
        source = self._get("Source", name)
        if source is None:
            raise EngineError(self._algorithm.invalidSourceError(self._given, name))
        given = self._given[name]
        if isinstance(given, QgsProcessingFeatureSourceDefinition):
            given = None if getattr(given, "filterExpression", "") else given.source
        layer = self._algorithm.parameterAsVectorLayer({name: given}, name, self._context)
        if stored := layer is not None and file_of(layer, source.featureCount()):
            path, layer_name = stored
            choosers = [one.flag for one in study.parameters if one.name == f"{parameter.name}_layer"]
            if choosers or not layer_name:
                return path.absolute(), [f"{flag}={layer_name}" for flag in choosers if layer_name]
        return export_layer(source, self._scratch / parameter.name), []

    def _text(self, parameter: Parameter) -> str:
        name = parameter.name.upper()
        if parameter.type is Type.STANDARD:
            # Read as text: as an enum, a misspelt name would silently become the default.
            return absolute(self._get("File", STANDARD_FILE)) or self._get("String", name)
        if self._is_empty(parameter):
            return ""
        if parameter.type in (Type.MODEL, Type.FILE, Type.FOLDER):
            return absolute(self._get("File", name))
        if parameter.type is Type.RASTER:
            layer = self._get("RasterLayer", name)
            return absolute(self._get("String", name) if layer is None else layer.source())
        if parameter.type is Type.CRS:
            crs = self._get("Crs", name)
            # Text that QGIS does not know goes on to the engine, which says what is wrong with it.
            return crs_text(crs) or (self._given[name] if isinstance(self._given[name], str) else "")
        if parameter.type is Type.COUNT:
            return str(self._get("Int", name))
        return self._get("String", name).strip()
