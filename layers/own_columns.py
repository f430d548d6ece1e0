"""A register's own columns, such as the address, which are carried through to the results as text."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any, TypeAlias

import pandas as pd

from .fields import LABELS
from .registers.columns import POSITION_COLUMNS, Column
from .registers.register import Register

#: The text of one row in each of the register's own columns, as pairs of a column and its text.
OwnCells: TypeAlias = tuple[tuple[str, str], ...]

#: A GeoPackage holds 2,000 columns at most.
MAX_OWN_COLUMNS = 1000
_PREFIX = "register_"
_RESERVED = {*LABELS, "fid", "geom", "geometry"}
_ADDRESS = Column(
    "address adress street_address gatuadress belägenhetsadress adres adresse street gata gatunamn "
    "location belägenhet placering läge plats"
)
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def read_own_cells(register: Register, shown_already: Collection[str | None]) -> list[OwnCells]:
    """Return each row's cells, without its position and the columns that are ``shown_already`` in the results.

    A column keeps its heading, unless the results use that name. It then gets ``register_`` before it.
    """
    taken, columns = set(_RESERVED), dict[str, list[str]]()
    for heading in register.cells:
        is_position = register.geometry and any(c.rank(heading) is not None for c in POSITION_COLUMNS)
        if heading in shown_already or is_position or len(columns) == MAX_OWN_COLUMNS:
            continue
        name = " ".join(_UNWRITABLE.sub(" ", heading).split())
        while not name or name.casefold() in taken:
            name = _PREFIX + name
        taken.add(name.casefold())
        columns[name] = [_UNWRITABLE.sub("\ufffd", text) for text in register.texts(heading)]
    return [tuple((name, texts[row]) for name, texts in columns.items()) for row in range(len(register.rows))]


def own_table(rows: Iterable[OwnCells]) -> pd.DataFrame:
    """Make a table of some rows' own cells, with None for an empty one."""
    table = pd.DataFrame([{name: text or None for name, text in cells} for cells in rows], dtype=object)
    return table.where(table.notna(), None)


def own_columns_record(columns: Iterable[str]) -> dict[str, Any]:
    """Name the register's own among a table's columns, and the one with the address, for ``run.json``."""
    own = [name for name in columns if name not in _RESERVED]
    ranks = {name: rank for name in own if (rank := _ADDRESS.rank(name)) is not None}
    return {"register_columns": own, "address_column": min(ranks, key=ranks.__getitem__, default=None)}


def addresses(table: pd.DataFrame) -> Sequence[str]:
    """Return the address in each row of a table, or nothing if it has no such column."""
    column = own_columns_record(table.columns)["address_column"]
    return table[column].fillna("").tolist() if column else ()
