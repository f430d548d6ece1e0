"""How a study and its parameters are described."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, auto

from ..errors import input_error
from ..language import N_, is_command_line, number, tr
from ..units import RATIO, Dimension, DisplayUnit
from .choices import ChoiceList

#: The commands that have subcommands, with their titles.
GROUPS = {
    "supply": N_("Hoses, pumps, relays and tankers"),
    "sprinkler": N_("The pipework of sprinkler systems"),
}


class Type(Enum):
    """What a parameter holds, which decides its flag, its widget and how it is parsed."""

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
    #: Several texts: a repeated flag, or separated by semicolons.
    LIST = auto()
    POINT = auto()
    COUNT = auto()
    SWITCH = auto()


@dataclass(frozen=True)
class Bounds:
    """The range that a number must lie in, in the product's own unit."""

    low: float = -math.inf
    high: float = math.inf
    excludes_low: bool = False


ANY_NUMBER, NOT_NEGATIVE, ABOVE_ZERO = Bounds(), Bounds(0), Bounds(0, excludes_low=True)


@dataclass(frozen=True)
class Parameter:
    """One argument of a study, with its unit, default and bounds.

    ``name`` is the Python argument. The flag and the Processing parameter are spelt from it.
    ``parent`` is the layer that the parameter is about, as a column is.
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
    #: What a number measures. A bare number is in the dimension's first unit.
    dimension: Dimension | None = None
    bounds: Bounds = ANY_NUMBER
    choices: tuple[str, ...] = ()
    #: The value that is used when none is given, as a user would give it.
    default: float | str | None = None
    #: What a form shows in the empty field, where the default is no single value.
    when_empty: str = ""
    #: The list that a form offers, besides any ``choices``.
    picked_from: ChoiceList | None = None
    #: A bare pressure up to this is too low to be meant in metres, and may be in bar.
    bar_up_to: float = 0.0
    #: Whether ``off`` can be given instead of a number.
    may_be_off: bool = False

    @property
    def flag(self) -> str:
        # A name that is a keyword in Python ends in an underscore, which its flag does not.
        return "--" + self.name.rstrip("_").replace("_", "-")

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
        """The parameter's name in an error: its label, and its flag for a user of the command line."""
        return (
            f"{tr(self.label)} ({self.flag})"
            if is_command_line() and not self.is_positional
            else tr(self.label)
        )

    @property
    def explanation(self) -> str:
        """The help text, followed by the unit, the bounds, the choices and the default."""
        sentences = [tr(self.help)] if self.help else []
        if self.choices:
            sentences.append(tr("Use one of {names}.", names=", ".join(self.choices)))
        if self._unit:
            sentences.append(tr("A bare number is in {unit}.", unit=self._unit))
        if self.bar_up_to:
            text = N_("Give its unit, since a bare number up to {value} may be meant as bar.")
            sentences.append(tr(text, value=number(self.bar_up_to, 2)))
        return " ".join([*sentences, *self._bounds_and_default()])

    @property
    def explanation_in_form(self) -> str:
        """The help text with the bounds and the default, for a form that shows the units and the choices."""
        return " ".join([tr(self.help) if self.help else "", *self._bounds_and_default()]).strip()

    def _bounds_and_default(self) -> list[str]:
        sentences = []
        if math.isfinite(self.bounds.high):
            low, high = self._shown(self.bounds.low), self._shown(self.bounds.high)
            sentences.append(tr("It can be from {low} to {high}.", low=low, high=high))
        if self.default is not None:
            sentences.append(tr("The default is {value}.", value=self._shown(self.default)))
        return sentences

    def parse_number(self, value: float | str, where: str = "") -> float:
        """Read a number with or without its unit, and check it against the bounds.

        ``where`` names the place in an error, for a value that comes from a file.
        """
        dimension, bounds, where = self.dimension or RATIO, self.bounds, where or self.in_errors
        if bounds.excludes_low:
            amount = dimension.positive(value, where)
        else:
            amount = (dimension.not_negative if bounds == NOT_NEGATIVE else dimension.parse)(value, where)
        if not bounds.low <= amount <= bounds.high:
            low, high = f"{bounds.low:g}", f"{bounds.high:g}"
            raise input_error("{where} must be from {low} to {high}.", where=where, low=low, high=high)
        return amount

    @property
    def _unit(self) -> str:
        if self.dimension is None or self.dimension is RATIO:
            return ""
        return DisplayUnit(self.dimension, next(iter(self.dimension.units))).label

    def _shown(self, value: float | str) -> str:
        return value if isinstance(value, str) else f"{number(value, 3)} {self._unit}".rstrip()


@dataclass(frozen=True)
class Study:
    """One study, as the command line, Processing and the panel offer it.

    ``name`` is the Python function and the Processing id, and ``result`` is the class that it returns.
    ``layers`` are in drawing order, top first. The panel lists the layer ``table`` by ``table_columns``.
    """

    name: str
    result: str
    title: str
    summary: str
    parameters: tuple[Parameter, ...]
    geopackage: str = ""
    layers: tuple[str, ...] = ()
    table: str = ""
    table_columns: tuple[str, ...] = ()
    #: A second layer that the panel lists, and shows first.
    detail_table: str = ""
    detail_columns: tuple[str, ...] = ()
    #: Whether its users count in l/min and bar, whatever the standard's units are.
    in_trade_units: bool = False
    #: Groups of parameters. A form asks for at least one of each group before it runs the study.
    needs_any: tuple[tuple[str, ...], ...] = ()
    #: The parameter that a click on the map sets.
    clicked: str | None = None
    #: A picture that the panel shows.
    chart: str | None = None
    #: Pairs of parameters of which exactly one must be given, and pairs of which at most one may be.
    either: tuple[tuple[str, str], ...] = ()
    not_both: tuple[tuple[str, str], ...] = ()

    @property
    def group(self) -> str | None:
        """The command that this study is a subcommand of, if any."""
        first = self.name.partition("_")[0]
        return first if first in GROUPS else None

    @property
    def command(self) -> str:
        """What is typed after ``hydrantflow``: one word, or a group and a word."""
        return self.name.replace("_", " " if self.group else "-")

    def __getitem__(self, name: str) -> Parameter:
        return next(parameter for parameter in self.parameters if parameter.name == name)
