"""A study's parameters as Processing parameters, and their values as command-line arguments for the engine."""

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
    QgsProcessingUtils,
    QgsVectorLayer,
)

from ...catalogue import Parameter, Study, Type
from ...catalogue.parameters import XY_CRS
from ...catalogue.profiles import DEFAULT_STANDARD, shipped_standards
from ...language import tr
from .. import compat
from ..cautions import WATCHED_LAYERS, layer_checksum
from ..engine.process import EngineError
from .base import absolute
from .export import crs_text, export_layer, file_of

STANDARD_FILE = "STANDARD_FILE"
MODEL_FILES = "EPANET (*.inp *.INP);;* (*)"
_PLAIN_FILES = (".csv", ".txt", ".tsv", ".xlsx", ".geojson")


def offered_parameters(study: Study) -> list[Parameter]:
    """List the parameters of a study that QGIS offers.

    Those that choose a file's layer and CRS are left out, since a QGIS layer has already settled both.
    """
    return [
        parameter
        for parameter in study.parameters
        if parameter.parent is None or parameter.type is Type.FIELD
    ]


def definitions(parameter: Parameter) -> list[QgsProcessingParameterDefinition]:
    """Make the Processing definition of a parameter. A standard gets a second one, for the user's own file."""
    name, label = parameter.name.upper(), tr(parameter.label)
    parent = (parameter.parent or "").upper()
    optional = not parameter.is_needed

    def features(source_type: Any) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFeatureSource(name, label, [source_type], optional=optional)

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
        Type.STANDARD: lambda: enum_parameter(name, label, shipped_standards(), DEFAULT_STANDARD),
        Type.FILE: lambda: QgsProcessingParameterFile(name, label, extension="toml", optional=True),
        Type.LIST: lambda: QgsProcessingParameterString(name, label, optional=True),
        Type.POINT: lambda: QgsProcessingParameterPoint(name, label, optional=optional),
        Type.TEXT: lambda: QgsProcessingParameterString(name, label, optional=optional),
        Type.COUNT: lambda: QgsProcessingParameterNumber(name, label, optional=True, minValue=1),
        Type.SWITCH: lambda: QgsProcessingParameterBoolean(name, label, False),
    }[parameter.type]()
    definition.setHelp(help_text(parameter))
    if parameter.advanced:
        advanced(definition)
    if parameter.type is not Type.STANDARD:
        return [definition]
    file = QgsProcessingParameterFile(STANDARD_FILE, tr("Your own standard"), extension="toml", optional=True)
    return [definition, advanced(file)]


def help_text(parameter: Parameter) -> str:
    """Return a parameter's full help, with its unit, bounds and default, for Processing."""
    how_to_list = tr("Separate several values with semicolons.") if parameter.type is Type.LIST else ""
    return f"{parameter.explanation} {how_to_list}".strip()


def enum_parameter(name: str, label: str, options: list[str], default: str) -> QgsProcessingParameterEnum:
    """Define a parameter whose value is one of ``options``.

    The value is the option's name and not its index, so that saved models keep their meaning when options are
    added.
    """
    return QgsProcessingParameterEnum(name, label, options, defaultValue=default, usesStaticStrings=True)


def advanced(definition: QgsProcessingParameterDefinition) -> QgsProcessingParameterDefinition:
    """Mark a definition as advanced, and return it."""
    definition.setFlags(definition.flags() | compat.ADVANCED)
    return definition


class ArgumentBuilder:
    """The converter of one run's Processing values to command-line arguments.

    Layers that the engine cannot read where they are get exported to the folder ``scratch``. ``layers`` then
    tells the engine which layer is behind each file, for its messages and its record.
    """

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
        scratch: Path,
    ) -> None:
        self._algorithm = algorithm
        self._values = values
        self._context = context
        self._scratch = scratch
        self.layers: list[dict[str, Any]] = []

    def arguments(self, study: Study) -> list[str]:
        """Return the arguments for the study's command: the flags, and then any positional ones."""
        # With "=" and "--", no value can be taken for a flag.
        flags, positional = [], []
        for parameter in offered_parameters(study):
            texts = []
            if parameter.type is Type.SWITCH:
                flags += [parameter.flag] if self._get("Boolean", parameter.name.upper()) else []
            elif parameter.type is Type.POINT:
                flags += self._point(parameter)
            elif parameter.is_layer and not self._is_empty(parameter):
                path, layer_flags = self._layer(study, parameter)
                flags += layer_flags
                texts = [str(path)]
            elif parameter.type is Type.LIST:
                texts = [part.strip() for part in self._text(parameter).split(";")]
            else:
                texts = [self._text(parameter)]
            if parameter.is_positional:
                positional += [text for text in texts if text]
            else:
                flags += [f"{parameter.flag}={text}" for text in texts if text]
        return [*flags, "--", *positional] if positional else flags

    def _get(self, type_name: str, name: str) -> Any:
        """Read a value with one of the algorithm's ``parameterAs...`` methods."""
        return getattr(self._algorithm, "parameterAs" + type_name)(self._values, name, self._context)

    def _point(self, parameter: Parameter) -> list[str]:
        """Return the flags for a point and its CRS, which is its own or else the project's.

        If the user has set a CRS for the point, that flag comes later and so replaces this one.
        """
        name = parameter.name.upper()
        if not self._values.get(name):
            return []
        point = self._get("Point", name)
        crs = crs_text(self._get("PointCrs", name))
        crs_flags = [f"{XY_CRS.flag}={crs}"] if crs else []
        return [parameter.flag, f"{point.x():.9f}", f"{point.y():.9f}", *crs_flags]

    def _is_empty(self, parameter: Parameter) -> bool:
        return compat.null_to_none(self._values.get(parameter.name.upper())) in (None, "")

    def _layer(self, study: Study, parameter: Parameter) -> tuple[Path, list[str]]:
        """Return the layer's own file or else an export of it, and any flag that chooses the layer in that file."""
        name = parameter.name.upper()
        value = self._values[name]
        if self._is_plain_file(value):
            return Path(value).absolute(), []
        source = self._get("Source", name)
        if source is None:
            raise EngineError(
                tr("{where}: the layer cannot be read. Check its source.", where=tr(parameter.label))
            )
        is_filtered = bool(getattr(value, "filterExpression", ""))
        value = value.source if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
        layer = self._algorithm.parameterAsVectorLayer({name: value}, name, self._context)
        layer_name = source.sourceName() if layer is None else layer.name()
        is_watched = layer is not None and parameter.name in WATCHED_LAYERS
        identity = {"id": layer.id(), "sha256": layer_checksum(layer)} if is_watched else {}
        if is_watched and 0 <= source.featureCount() < layer.featureCount():
            identity["selection"] = source.featureCount(), layer.featureCount()
        if stored := layer is not None and not is_filtered and file_of(layer, source.featureCount()):
            path, table = stored[0].absolute(), stored[1]
            flags = [other.flag for other in study.parameters if other.name == f"{parameter.name}_layer"]
            # Two layers in one file could not both give it their name.
            if (flags or not table) and all(other["file"] != str(path) for other in self.layers):
                self.layers.append({"file": str(path), "name": layer_name, "is_export": False, **identity})
                return path, [f"{flag}={table}" for flag in flags if table]
        path = export_layer(source, self._scratch / parameter.name, layer)
        layer_name = layer_name or tr(parameter.label)
        self.layers.append({"file": str(path), "name": layer_name, "is_export": True, **identity})
        return path, []

    def _is_plain_file(self, value: Any) -> bool:
        """Tell whether a value is a file with one table, which the engine reads better than QGIS would."""
        if not isinstance(value, str) or Path(value).suffix.lower() not in _PLAIN_FILES:
            return False
        if (
            not Path(value).is_file()
            or QgsProcessingUtils.mapLayerFromString(value, self._context, False) is not None
        ):
            return False
        is_workbook = Path(value).suffix.lower() == ".xlsx"
        return not is_workbook or len(QgsVectorLayer(value, "", "ogr").dataProvider().subLayers()) == 1

    def _text(self, parameter: Parameter) -> str:
        """Return a value as command-line text, or "" if it is not set."""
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
            return crs_text(crs) or (self._values[name] if isinstance(self._values[name], str) else "")
        if parameter.type is Type.COUNT:
            return str(self._get("Int", name))
        return self._get("String", name).strip()
