"""What the results of all studies share: layers, a record of the run, and a folder to keep them in."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import geopandas as gpd

from .. import __version__
from ..catalogue import STUDIES, Study
from ..catalogue.parameters import BASEMAP, TIME_OR_WORST
from ..catalogue.wire import RECORD_FILE
from ..errors import InputError
from ..files import Origin, decode, read_input
from ..hydraulics.state import DesignState
from ..language import current, tr, use_language
from ..language import use_language as in_language
from ..layers import result_folder, writing
from ..layers.crs import crs_name
from ..layers.qml import Style
from ..reports.webmap import Basemap, parse_basemap
from ..standards.listing import as_record
from ..standards.standard import Standard
from .arguments import Asked
from .case import Arguments
from .common.scenario import Scenario, open_scenario

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """``layers`` are the GeoDataFrames by name, and ``record`` is the content of ``run.json``."""

    layers: dict[str, gpd.GeoDataFrame]
    record: dict[str, Any]
    _styles: dict[str, list[Style]] = field(kw_only=True, default_factory=dict)
    _basemap: Basemap | None = field(kw_only=True, default=None)

    _study: ClassVar[Study]
    _other_files: ClassVar[tuple[str, ...]] = ()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.record['summary'][0]}>"

    @property
    def warnings(self) -> list[str]:
        return self.record["warnings"]

    @property
    def assumptions(self) -> list[str]:
        return self.record["assumptions"]

    @classmethod
    def _file_names(cls) -> tuple[str, ...]:
        return (*cls._other_files, *filter(None, [cls._study.geopackage]), RECORD_FILE)

    @classmethod
    def _check_destination(cls, folder: str | os.PathLike[str], inputs: Iterable[Any]) -> None:
        paths = [Path(source) for source in inputs if isinstance(source, str | os.PathLike)]
        result_folder.clear_staging_folders(Path(folder))  # first, as it can bring back earlier results
        result_folder.check_destination(Path(folder), cls._file_names(), paths)
        for other in STUDIES:  # they would lose their run.json
            if other is not cls._study and _holds(Path(folder), other):
                raise InputError(
                    tr(
                        "{folder} holds the results of “{study}”. Choose another folder.",
                        folder=folder,
                        study=other.command,
                    )
                )

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the result folder. If that fails, the results already in it stay as they were."""
        with use_language(self.record["language"]):
            self._check_destination(folder, (source["path"] for source in self.record["inputs"].values()))
            with result_folder.staged(Path(folder)) as stage:
                if self._study.geopackage:
                    writing.write_geopackage(stage / self._study.geopackage, self.layers, self._styles)
                writing.write_json(stage / RECORD_FILE, self.record)
                self._write_other_files(stage)

    def _as_json(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        table = self._study.table
        return self.record | ({table: writing.records(self.layers[table])} if table else {})

    def _write_other_files(self, folder: Path) -> None:
        """Write the files that ``_other_files`` names."""


def _holds(folder: Path, study: Study) -> bool:
    if study.geopackage:
        return (folder / study.geopackage).exists()
    try:
        return json.loads((folder / RECORD_FILE).read_bytes())["study"] == study.name
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return False


def read_record(folder: Path) -> tuple[dict[str, Any], Origin]:
    """The ``run.json`` of a result folder, which the origin is named after."""
    folder = folder.parent if folder.is_file() else folder
    data, file = read_input(folder / RECORD_FILE)
    try:
        record = json.loads(decode(data, RECORD_FILE).text)
        is_newer = record["format_version"] > FORMAT_VERSION
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise damaged(folder, error) from error
    if is_newer:
        raise InputError(
            tr(
                "{file} has format version {version}. Upgrade HydrantFlow to read it.",
                file=folder,
                version=record["format_version"],
            )
        )
    return record, Origin(folder.resolve().name, file.path, file.sha256)


def damaged(folder: Path, error: Exception) -> InputError:
    return InputError(
        tr(
            "The results in {folder} are damaged ({reason}). Run that study again.",
            folder=folder,
            reason=str(error)[:120],
        )
    )


Kind = TypeVar("Kind", bound=Result)


def run_and_write(kind: type[Kind], body: Callable[[Arguments], Kind], given: Arguments) -> Kind:
    """Run a study's body in the chosen language, and write its result if asked to."""
    out = given["out"]
    with in_language(given["lang"]):
        for parameter in kind._study.parameters:
            if parameter.is_needed:
                Asked(kind._study, given).needed(parameter.name)
        basemap = parse_basemap(given.get("basemap"), given.get("basemap_credit"), BASEMAP.in_errors)
        if out is not None:
            kind._check_destination(
                out, (given[parameter.name] for parameter in kind._study.parameters if parameter.is_file)
            )
        result = body(given)
        if basemap:
            result = replace(result, _basemap=basemap)
    if out is not None:
        result.write(out)
    return result


def run_study(kind: type[Kind], body: Callable[[Scenario, Arguments], Kind], given: Arguments) -> Kind:
    """Like :func:`run_and_write`, for a body that needs the opened model."""

    def on_the_model(given: Arguments) -> Kind:
        with open_scenario(given, takes_worst=kind._study["time"] is TIME_OR_WORST) as case:
            return body(case, given)

    return run_and_write(kind, on_the_model, given)


def record_of(
    study: Study,
    standard: Standard | None,
    *,
    inputs: dict[str, Origin | None],
    settings: dict[str, Any],
    summary: list[str],
    assumptions: list[str],
    warnings: list[str],
    epanet_version: str | None = None,
) -> dict[str, Any]:
    """Everything needed to trust a run, or to repeat it."""
    return {
        "format_version": FORMAT_VERSION,
        "study": study.name,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "hydrantflow_version": __version__,
        "epanet_version": epanet_version,
        "language": current(),
        "summary": summary,
        "warnings": warnings,
        "assumptions": assumptions,
        "inputs": {
            role: {"name": origin.name, "path": origin.path and str(origin.path), "sha256": origin.sha256}
            for role, origin in (inputs | {"standard": standard and standard.origin}).items()
            if origin
        },
        "settings": settings,
        "standard": standard and as_record(standard),
    }


def run_record(
    study: Study,
    case: Scenario,
    state: DesignState,
    *,
    inputs: dict[str, Origin | None],
    settings: dict[str, Any],
    summary: list[str],
    assumptions: list[str],
    warnings: list[str],
) -> dict[str, Any]:
    """The record of a study of a model."""
    return record_of(
        study,
        case.standard,
        inputs={"network": case.model.origin, **inputs},
        settings={
            "crs": case.layout.crs and crs_name(case.layout.crs),
            "time": "worst" if case.every_hour else "peak" if case.time_s is None else case.time_s,
            "design_time_s": state.moment.time_s,
            "least_demand_time_s": state.least.time_s,
            "demand_factor": case.demand_factor,
            "encoding": case.encoding,
            "ignored_sections": list(case.model.ignored),
            **settings,
        },
        summary=summary,
        assumptions=assumptions,
        warnings=warnings,
        epanet_version=case.model.network.epanet_version,
    )
