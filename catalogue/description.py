"""How a study and its parameters are described."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from ..language import later, tr

#: The commands that have subcommands, with their titles.
GROUPS = {
    "supply": later("Hoses, pumps, relays and tankers"),
    "sprinkler": later("The pipework of sprinkler systems"),
}


class Type(Enum):
    MODEL = auto()
    TABLE = auto()
    POINTS = auto()
    LINES = auto()
    POLYGONS = auto()
    #: Points or polygons.
    PLACES = auto()
    RASTER = auto()
    #: A result folder.
    FOLDER = auto()
    FIELD = auto()
    CRS = auto()
    STANDARD = auto()
    FILE = auto()
    TEXT = auto()
    #: Several texts: a repeated flag, or parted by semicolons.
    LIST = auto()
    POINT = auto()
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
    required: bool = False
    is_positional: bool = False

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def is_layer(self) -> bool:
        return self.type in (Type.TABLE, Type.POINTS, Type.LINES, Type.POLYGONS, Type.PLACES)

    @property
    def is_file(self) -> bool:
        return self.is_layer or self.type in (Type.MODEL, Type.RASTER, Type.STANDARD, Type.FILE)

    @property
    def is_needed(self) -> bool:
        return self.required or self.is_positional

    @property
    def in_errors(self) -> str:
        """A name that users of QGIS and of the command line both recognise."""
        return tr(self.label) if self.is_positional else f"{tr(self.label)} ({self.flag})"


@dataclass(frozen=True)
class Study:
    """``name`` is the Python function and the Processing id. ``layers`` are in drawing order, top first.

    The panel lists the layer ``table``, if there is one, by ``table_columns``.
    """

    name: str
    title: str
    summary: str
    parameters: tuple[Parameter, ...]
    geopackage: str = ""
    layers: tuple[str, ...] = ()
    table: str = ""
    table_columns: tuple[str, ...] = ()
    #: The parameter that a click on the map sets.
    clicked: str | None = None
    #: A picture that the panel shows.
    chart: str | None = None

    @property
    def group(self) -> str | None:
        first = self.name.partition("_")[0]
        return first if first in GROUPS else None

    @property
    def command(self) -> str:
        """What is typed after ``hydrantflow``: one word, or a group and a word."""
        return self.name.replace("_", " " if self.group else "-")

    def __getitem__(self, name: str) -> Parameter:
        return next(parameter for parameter in self.parameters if parameter.name == name)
