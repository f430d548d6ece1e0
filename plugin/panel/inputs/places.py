"""The inputs for places: a position or a hydrant."""

from __future__ import annotations

import re

from qgis.core import QgsPointXY

from ....catalogue import Type
from ....language import tr
from .base import TextInput

_POINT = re.compile(r"(-?\d+(?:\.\d+)?) *, *(-?\d+(?:\.\d+)?)")


def parse_position(text: str) -> QgsPointXY | None:
    """Read a place that is written as X,Y, or return None for any other."""
    match = _POINT.fullmatch(text.strip())
    return QgsPointXY(float(match[1]), float(match[2])) if match else None


def split_pairs(text: str) -> list[tuple[str, str]]:
    """Split a text such as ``A=20; B`` into pairs, such as a place and its flow. The second may be empty."""
    parts = (part.strip().rpartition("=") for part in text.split(";") if part.strip())
    return [(place.strip(), last.strip()) if sign else (last, "") for place, sign, last in parts]


class PlaceInput(TextInput):
    """An input for a position, or for the ids or positions of hydrants."""

    def places(self) -> list[str]:
        """List the places, each an id or X,Y."""
        return [place for place, _ in split_pairs(self.text())]

    def add_place(self, place: str) -> None:
        """Take a place that was clicked, instead of the earlier one."""
        self.set_text(place)

    def check(self) -> None:
        if self.parameter.type is Type.POINT and parse_position(self.text()) is None:
            raise self.error(tr("Click on the map, or type X,Y with decimal points and the easting first."))
