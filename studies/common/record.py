"""The record of a run, ``run.json``: everything that is needed to trust the run or to repeat it."""

import json
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

from ... import __version__
from ...catalogue import Study
from ...catalogue.protocol import RECORD_FILE
from ...errors import InputError, input_error
from ...files import InputOrigin, decode, read_input
from ...language import current
from ...layers.crs import crs_name
from ...standards.formatting import standard_to_record
from ...standards.standard import Standard
from .analysis.steady_state import SolvedNetwork

FORMAT_VERSION = 1


def run_record(
    study: Study,
    standard: Standard | None,
    *,
    inputs: dict[str, InputOrigin | None],
    settings: dict[str, Any],
    summary: list[str],
    assumptions: list[str],
    warnings: list[str],
    epanet_version: str | None = None,
) -> dict[str, Any]:
    """Make the record of a run. ``inputs`` are the files that were read, by their roles."""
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
            role: input_record(origin)
            for role, origin in (inputs | {"standard": standard and standard.origin}).items()
            if origin
        },
        "settings": settings,
        "standard": standard and standard_to_record(standard),
    }


def issue_date(record: dict[str, Any]) -> date:
    """Return the day of a run, in the time zone of this computer."""
    return datetime.fromisoformat(record["created"]).astimezone().date()


def input_record(origin: InputOrigin) -> dict[str, Any]:
    """Describe an input for ``run.json``."""
    record = {"name": origin.name, "path": origin.path and str(origin.path), "sha256": origin.sha256}
    if origin.qgis_layer is None:
        return record
    return record | {"qgis_layer": dict(zip(("id", "sha256"), origin.qgis_layer, strict=True))}


def model_run_record(
    study: Study,
    solved: SolvedNetwork,
    *,
    inputs: dict[str, InputOrigin | None],
    settings: dict[str, Any],
    **sentences: list[str],
) -> dict[str, Any]:
    """Make the record of a study of a model. ``sentences`` are the summary, the assumptions and the warnings."""
    scenario, options = solved.scenario, solved.scenario.options
    model_settings = {
        "crs": scenario.layout.crs and crs_name(scenario.layout.crs),
        "time": options.time,
        "design_time_s": solved.state.snapshot.time_s,
        "least_demand_time_s": solved.state.min_demand.time_s,
        "demand_factor": options.demand_factor,
        "encoding": options.encoding,
        "ignored_sections": list(scenario.model.ignored),
        "removed_limits": [key for key in options.standard.limits if key not in scenario.standard.limits],
    }
    inputs = {"network": scenario.model.origin, **inputs}
    version, settings = scenario.model.network.epanet_version, model_settings | settings
    return run_record(
        study, scenario.standard, inputs=inputs, settings=settings, epanet_version=version, **sentences
    )


def read_record(folder: Path) -> tuple[dict[str, Any], InputOrigin]:
    """Read the ``run.json`` of a result folder. The origin that is returned with it is named after the folder."""
    folder = folder.parent if folder.is_file() else folder
    data, file = read_input(folder / RECORD_FILE)
    try:
        record = json.loads(decode(data, RECORD_FILE).text)
        is_newer = record["format_version"] > FORMAT_VERSION
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise damaged_results(folder, error) from error
    if is_newer:
        raise input_error(
            "{file} has format version {version}. Upgrade HydrantFlow to read it.",
            file=folder,
            version=record["format_version"],
        )
    return record, InputOrigin(folder.resolve().name, file.path, file.sha256)


def damaged_results(folder: Path, error: Exception) -> InputError:
    """Make the error for a result folder that cannot be read."""
    return input_error(
        "The results in {folder} are damaged ({reason}). Run that study again.",
        folder=folder,
        reason=str(error)[:120],
    )
