"""The names of the units that a register's cells are written in."""

import math
import re

from .columns import Column
from .register import Register

_UNIT_AT_END = re.compile(r"\d\s*(m3/[hs]|[^\d\s.,]\D*)$", re.IGNORECASE)


def stated_units(register: Register, heading: str | None, column: Column) -> list[str | None]:
    """Name each cell's unit: its own, or else its column's. It is None for an empty cell, or if neither has one."""
    if heading is None or (dimension := column.dimension) is None:
        return [None] * len(register.rows)
    size = register.unit_size(heading, column) or math.nan
    of_column = next((unit for unit, other in dimension.units.items() if math.isclose(size, other)), None)

    def unit_of(text: str) -> str | None:
        ending = _UNIT_AT_END.search(text.replace("³", "3"))
        return (dimension.unit(ending[1]) if ending else None) or of_column

    return [unit_of(text) if text else None for text in register.texts(heading)]
