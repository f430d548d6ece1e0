"""How a study and its parameters are described."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from ..language import tr


class Type(Enum):
    MODEL = auto()
    POINTS = auto()
    POLYGONS = auto()
    FIELD = auto()
    CRS = auto()
    STANDARD = auto()
    TEXT = auto()
    COUNT = auto()
    SWITCH = auto()


@dataclass(frozen=True)
class Parameter:
    """``name`` is the Python argument. The flag and the Processing parameter are spelt from it.

    Defaults belong to the study's function. ``parent`` is the layer that a parameter is about.
    """

    name: str
    type: Type
    label: str
    help: str
    metavar: str | None = None
    advanced: bool = False
    parent: str | None = None

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def in_errors(self) -> str:
        """A name that users of QGIS and of the command line both recognise."""
        return f"{tr(self.label)} ({self.flag})"


@dataclass(frozen=True)
class Study:
    """``name`` is the Python function and the Processing id. ``layers`` are in drawing order, top first.

    The panel lists the first layer in a table of ``table_columns``.
    """

    name: str
    title: str
    summary: str
    parameters: tuple[Parameter, ...]
    geopackage: str
    layers: tuple[str, ...]
    table_columns: tuple[str, ...] = ()

    @property
    def command(self) -> str:
        return self.name.replace("_", "-")

    def __getitem__(self, name: str) -> Parameter:
        return next(parameter for parameter in self.parameters if parameter.name == name)
