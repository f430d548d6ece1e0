"""Recognise a column by its Swedish or English heading."""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass
from functools import cached_property

from ...units import Kind

_SHAPEFILE_NAME_LENGTH = 10
_SUFFIXES = {"lps": "ls", "lpm": "lmin", "mvp": "m", "mh2o": "m", "cmh": "m3h"}


def fold(text: str) -> str:
    """Lower case, without accents, spaces or punctuation: ``Markhöjd (m)`` is ``markhojdm``."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text).casefold() if letter.isalnum())


@dataclass(frozen=True)
class Column:
    """A column that we look for. ``headings`` are parted by spaces, the most telling first."""

    headings: str
    kind: Kind | None = None

    @cached_property
    def _spellings(self) -> dict[str, tuple[int, float]]:
        units = {"": 1.0} | (
            {fold(unit): size for unit, size in self.kind.units.items()} if self.kind else {}
        )
        units |= {spelling: units[unit] for spelling, unit in _SUFFIXES.items() if unit in units}
        if "m" in units:
            units |= {"moh": 1.0, "rh2000": 1.0}  # metres above the sea, in Swedish registers
        spellings: dict[str, tuple[int, float]] = {}
        for rank, heading in enumerate(self.headings.split()):
            for suffix, size in units.items():
                spellings.setdefault(fold(heading) + suffix, (rank, size))
            spellings.setdefault(fold(heading[:_SHAPEFILE_NAME_LENGTH]), (rank, 1.0))
        return spellings

    def rank(self, heading: str) -> int | None:
        """How well a heading fits: 0 is best, None is not at all."""
        found = self._spellings.get(fold(heading))
        return found[0] if found else None

    def states_unit(self, heading: str) -> bool:
        """Whether a heading that fits ends in a unit."""
        names = self.headings.split()
        return all(fold(heading) not in (fold(name), fold(name[:_SHAPEFILE_NAME_LENGTH])) for name in names)

    def unit_size(self, heading: str) -> float:
        """The unit that a heading ends in, in the product's own unit."""
        if found := self._spellings.get(fold(heading)):
            return found[1]
        last_word = "".join(letter if letter.isalnum() else " " for letter in heading).split()[1:][-1:]
        unit = self.kind.unit(last_word[0]) if self.kind and last_word else None
        return self.kind.units[unit] if self.kind and unit else 1.0


EASTING = Column("easting east e öst östlig e_koord e_koordinat")
NORTHING = Column("northing north n norr nordlig n_koord n_koordinat")
X = Column("x x_coord x_coordinate x_koord x_koordinat point_x")
Y = Column("y y_coord y_coordinate y_koord y_koordinat point_y")
LONGITUDE = Column("longitude longitud lon long lng")
LATITUDE = Column("latitude latitud lat")
WKT = Column("wkt geometry geom wkt_geom geometri")
POSITION_COLUMNS = (EASTING, NORTHING, X, Y, LONGITUDE, LATITUDE, WKT)
