"""A result whose files are made from its tables, its report and its map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ..layers.writing import records, write_csv
from ..reports.blocks import Block
from ..reports.formats import write_reports
from ..reports.webmap import View, write_map
from ..standards.standard import Standard
from .result import Result


@dataclass(frozen=True, eq=False, repr=False)
class Bundle(Result):
    """``tables`` are the content of the CSV files, by their names."""

    tables: dict[str, pd.DataFrame] = field(kw_only=True, default_factory=dict)
    _files: dict[str, bytes] = field(kw_only=True, default_factory=dict)
    _report: Sequence[Block] = field(kw_only=True, default=())
    _map: tuple[View, Standard] | None = field(kw_only=True, default=None)

    def _as_json(self) -> dict[str, Any]:
        return self.record | {name: records(table) for name, table in self.tables.items()}

    def _write_other_files(self, folder: Path) -> None:
        for name, table in self.tables.items():
            write_csv(folder / f"{name}.csv", table)
        for name, content in self._files.items():
            (folder / name).write_bytes(content)
        if self._report:
            write_reports(folder, self._report, self.record)
        if self._map:
            write_map(
                folder / "map.html", self.layers, self._map[0], self.record, self._map[1], self._basemap
            )


def table_of(rows: Sequence[dict[str, Any]], columns: dict[str, str]) -> pd.DataFrame:
    """Rows with these columns and types, however few the rows are."""
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)
