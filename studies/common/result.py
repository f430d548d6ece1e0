"""The one kind of result that every study returns, and the folder that it is written to."""

import json
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, Self

import geopandas as gpd
import pandas as pd

from ...catalogue import STUDIES, Study
from ...catalogue.protocol import RECORD_FILE, software_credit
from ...errors import input_error, not_none
from ...language import use_language
from ...layers import result_folder, writing
from ...layers.qml import LayerStyle
from ...reports.blocks import Block
from ...reports.formats import write_document
from ...reports.letterhead import LOGO_FILE, Letterhead
from ...reports.webmap import Basemap, MapView, write_map
from ...standards.standard import Standard
from .argument_types import FilePath
from .record import input_record, issue_date


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What a study found. Every study returns a subclass of this.

    Attributes
    ----------
    layers
        The layers of its GeoPackage, as GeoDataFrames by name.
    record
        The content of ``run.json``: the summary, warnings, assumptions, inputs, settings and main figures.
    tables
        The content of its CSV files, as DataFrames by name.
    """

    layers: dict[str, gpd.GeoDataFrame]
    record: dict[str, Any]
    _: KW_ONLY
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    _styles: dict[str, list[LayerStyle]] = field(default_factory=dict)
    #: The content of any further files, such as charts, by their names.
    _files: dict[str, bytes] = field(default_factory=dict)
    _report: Sequence[Block] = ()
    #: What builds the web map's content when it is written, and the standard whose units it is shown in.
    _map_view: Callable[[], MapView] | None = None
    _standard: Standard | None = None
    _basemap: Basemap | None = None
    _letterhead: Letterhead = field(default_factory=Letterhead)

    _study: ClassVar[Study]
    #: The files that the study can write, besides its GeoPackage and ``run.json``.
    _other_files: ClassVar[tuple[str, ...]] = ()
    #: The files that the report is written to. Each one's suffix gives its format.
    _report_files: ClassVar[tuple[str, ...]] = ("report.html", "report.pdf")

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.record['summary'][0]}>"

    @property
    def warnings(self) -> list[str]:
        """What may make the result wrong."""
        return self.record["warnings"]

    @property
    def assumptions(self) -> list[str]:
        """What the result takes for granted."""
        return self.record["assumptions"]

    def write(self, folder: FilePath) -> None:
        """Write the result folder. If that fails, the results already in it stay as they were."""
        with use_language(self.record["language"]):
            input_paths = (source["path"] for source in self.record["inputs"].values())
            self._check_destination(
                Path(folder), input_paths, LOGO_FILE, *self._files, *map("{}.csv".format, self.tables)
            )
            with result_folder.staging_folder(Path(folder)) as stage:
                self._write_files(stage)

    def _write_files(self, folder: Path) -> None:
        if self._study.geopackage:
            writing.write_geopackage(folder / self._study.geopackage, self.layers, self._styles)
        writing.write_json(folder / RECORD_FILE, self.record)
        for name, table in self.tables.items():
            writing.write_csv(folder / f"{name}.csv", table)
        for name, content in self._files.items():
            (folder / name).write_bytes(content)
        if self._letterhead.logo and self._study.geopackage:
            (folder / LOGO_FILE).write_bytes(self._letterhead.logo.png)
        for name in self._report_files if self._report else ():
            self._write_document(folder / name, self._report)
        if self._map_view:
            standard = not_none(self._standard, "the map's standard")
            layers, view = self._map_layers(), self._map_view()
            write_map(
                folder / "map.html", layers, view, self.record, standard, self._basemap, self._letterhead
            )

    def _write_document(self, path: Path, blocks: Sequence[Block]) -> None:
        """Write blocks on the letterhead, in the format that the path's suffix names."""
        on_letterhead = list(self._letterhead.applied_to(blocks, issue_date(self.record)))
        write_document(path, on_letterhead, self._letterhead, software_credit(self.record))

    def _with_letterhead(self, letterhead: Letterhead) -> Self:
        """Return the result with a letterhead for its documents, which is also put in its record."""
        if letterhead == Letterhead():
            return self
        described = letterhead.to_record(issue_date(self.record), bool(self._study.geopackage))
        inputs = self.record["inputs"] | {role: input_record(one) for role, one in letterhead.origins.items()}
        record = self.record | {"inputs": inputs, "letterhead": described}
        return replace(self, record=record, _letterhead=letterhead)

    def _map_layers(self) -> dict[str, gpd.GeoDataFrame]:
        """Return the layers that the web map draws the network from."""
        return self.layers

    def _as_json(self) -> dict[str, Any]:
        """Return what ``--json`` prints."""
        return self.record | {name: writing.records(table) for name, table in self.tables.items()}

    def _written_files(self) -> tuple[str, ...]:
        """Return the names of the files that this result writes."""
        return self._file_names()

    @classmethod
    def _file_names(cls) -> tuple[str, ...]:
        return (*cls._other_files, *filter(None, [cls._study.geopackage]), RECORD_FILE)

    @classmethod
    def _check_destination(cls, folder: Path, inputs: Iterable[Any], *further_files: str) -> None:
        """Refuse a folder in which writing would replace an input, or the results of another study."""
        paths = [Path(source) for source in inputs if isinstance(source, str | os.PathLike)]
        result_folder.clear_staging_folders(folder)  # first, as it can bring back earlier results
        result_folder.check_destination(folder, (*cls._file_names(), *further_files), paths)
        for other in STUDIES:  # they would lose their run.json
            if other is not cls._study and _holds_results_of(folder, other):
                raise input_error(
                    "{folder} holds the results of “{study}”. Choose another folder.",
                    folder=folder,
                    study=other.command,
                )


def table_of(rows: Sequence[dict[str, Any]], columns: dict[str, str]) -> pd.DataFrame:
    """Make a table with these columns and types, however few the rows are."""
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)


def _holds_results_of(folder: Path, study: Study) -> bool:
    if study.geopackage:
        return (folder / study.geopackage).exists()
    try:
        return json.loads((folder / RECORD_FILE).read_bytes())["study"] == study.name
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return False
