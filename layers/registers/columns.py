"""Recognition of a column, and of its unit, by its Swedish or English heading."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, cached_property

from ...units import Dimension

_SHAPEFILE_NAME_LENGTH = 10
_SUFFIXES = {
    **dict.fromkeys(("lps", "lsek", "lsec", "dm3s"), "ls"),
    **dict.fromkeys(("lpm", "dm3min"), "lmin"),
    **dict.fromkeys(("usgpm", "galmin"), "gpm"),
    **dict.fromkeys(("mvp", "mh2o"), "m"),
    **dict.fromkeys(("inch", "inches"), "in"),
    "cmh": "m3h",
    "psig": "psi",
    "feet": "ft",
}


def normalise_heading(text: str) -> str:
    """Reduce a text to lower case without accents, spaces or punctuation: ``Markhöjd (m)`` is ``markhojdm``."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text).casefold() if letter.isalnum())


@cache
def _unit_sizes(dimension: Dimension | None) -> dict[str, float]:
    """Map each normalised spelling of a dimension's units to its size in the product's own unit."""
    units = {normalise_heading(unit): size for unit, size in dimension.units.items()} if dimension else {}
    units.pop(
        "", None
    )  # a sign such as % has no spelling, and a heading without a unit must not get its size
    units |= {spelling: units[unit] for spelling, unit in _SUFFIXES.items() if unit in units}
    if "m" in units:
        units |= {"moh": 1.0, "rh2000": 1.0}  # metres above the sea, in Swedish registers
    return units


def unit_ending(heading: str, dimension: Dimension | None) -> float | None:
    """Return the size of the unit that any heading's last words spell, as in ``Durchfluss (l/min)``."""
    words = [normalise_heading(word) for word in re.findall(r"[^\W_]+", heading)]
    endings = ("".join(words[start:]) for start in range(len(words)))
    sizes = _unit_sizes(dimension)
    return next((sizes[ending] for ending in endings if ending in sizes), None)


@dataclass(frozen=True)
class Column:
    """A column to look for in a register.

    Attributes
    ----------
    headings
        The headings that it may have, separated by spaces, with the most specific first.
    dimension
        What it measures, if it holds a quantity with a unit.
    is_ratio
        True for a column of numbers that have no unit.
    """

    headings: str
    dimension: Dimension | None = None
    is_ratio: bool = False

    @cached_property
    def _spellings(self) -> dict[str, tuple[int, float | None]]:
        """The rank and the unit of each spelling of a heading, whole or cut short as in a Shapefile."""
        units = {"": None, **_unit_sizes(self.dimension)}
        spellings: dict[str, tuple[int, float | None]] = {}
        for rank, heading in enumerate(self.headings.split()):
            for name in (heading, heading[:_SHAPEFILE_NAME_LENGTH]):
                for suffix, size in units.items():
                    spellings.setdefault(normalise_heading(name) + suffix, (rank, size))
        return spellings

    def rank(self, heading: str) -> int | None:
        """Rank how well a heading fits this column: 0 is best, and None is not at all."""
        spelling = self._spellings.get(normalise_heading(heading))
        return spelling[0] if spelling else None

    def states_unit(self, heading: str) -> bool:
        """Tell whether a heading ends in a unit."""
        return self.unit_size(heading) is not None

    def unit_size(self, heading: str) -> float | None:
        """Return the size of the unit that a heading ends in, or None if it states none."""
        spelling = self._spellings.get(normalise_heading(heading))
        return spelling[1] if spelling else unit_ending(heading, self.dimension)


EASTING = Column("easting east e öst östlig e_koord e_koordinat")
NORTHING = Column("northing north n norr nordlig n_koord n_koordinat")
X = Column("x x_coord x_coordinate x_koord x_koordinat point_x")
Y = Column("y y_coord y_coordinate y_koord y_koordinat point_y")
LONGITUDE = Column("longitude longitud lon long lng")
LATITUDE = Column("latitude latitud lat")
WKT = Column("wkt geometry geom wkt_geom geometri")
COORDINATE_PAIRS = ((EASTING, NORTHING), (X, Y), (LONGITUDE, LATITUDE))
COORDINATES = tuple(column for pair in COORDINATE_PAIRS for column in pair)
POSITION_COLUMNS = (*COORDINATES, WKT)
