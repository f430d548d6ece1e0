"""List what is wrong or doubtful in a model, before anyone relies on it."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from ..catalogue import CHECK
from ..catalogue.profiles import DEFAULT_STANDARD
from ..hydraulics.network import Network
from ..language import tr
from ..layers import styles
from ..layers.network_frames import network_frames
from ..layers.network_map import NetworkMap
from ..layers.palette import SEVERITY_SYMBOLOGY
from ..layers.writing import write_csv
from .case import Arguments, Scenario
from .findings import Finding, find_faults, in_sentences, with_remedy
from .result import Result, run_record, run_study
from .state_notes import describe_state

if TYPE_CHECKING:
    from .case import NetworkSource


@dataclass(frozen=True, eq=False, repr=False)
class CheckResult(Result):
    """What was found in a model, with the model's own layers."""

    _study = CHECK
    _other_files = ("findings.csv",)

    @property
    def findings(self) -> gpd.GeoDataFrame:
        """One row for each finding, the serious ones first."""
        return self.layers["findings"]

    @property
    def fit(self) -> bool:
        """Whether nothing serious was found."""
        return self.record["fit"]

    def _write_other_files(self, folder: Path) -> None:
        write_csv(folder / "findings.csv", self.findings)


def check(
    network: NetworkSource,
    *,
    standard: str | os.PathLike[str] = DEFAULT_STANDARD,
    crs: Any = None,
    time: str | float = "peak",
    demand_factor: float | str = 1.0,
    encoding: str | None = None,
    ignore_unsupported: bool = False,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> CheckResult:
    """Tell whether a model is fit for a review. The arguments are those of :func:`review`."""
    return run_study(CheckResult, _check, locals())


def _check(case: Scenario, _: Arguments) -> CheckResult:
    own = case.model.network
    state = case.design_state(case.model)
    notes = describe_state(case, own, state)
    findings = sorted(
        [*notes.findings, *find_faults(case, own, state)], key=lambda finding: not finding.serious
    )
    table = _as_layer(findings, case.layout)
    counts = {severity: int((table["severity"] == severity).sum()) for severity in SEVERITY_SYMBOLOGY}
    name = case.model.origin.name
    verdict = (
        tr("{model} has faults that can make a review wrong.", model=name)
        if counts["serious"]
        else tr("{model} is fit for a review: nothing serious was found.", model=name)
    )
    record = run_record(
        CHECK,
        case,
        state,
        inputs={},
        settings={},
        summary=[
            verdict,
            *(f"{tr(SEVERITY_SYMBOLOGY[severity].label)}: {count}" for severity, count in counts.items()),
        ],
        assumptions=notes.assumptions,
        warnings=[*_by_severity(findings, own), *notes.about_the_file],
    )
    return CheckResult(
        {"findings": table, **network_frames(case.layout, own, state)},
        record | {"fit": not counts["serious"], "counts": counts},
        _styles={
            "findings": styles.category_styles(SEVERITY_SYMBOLOGY, "severity", "element_id"),
            **styles.network_styles(),
        },
    )


def _by_severity(findings: list[Finding], network: Network) -> list[str]:
    return [
        f"{tr(look.label)}. {sentence}"
        for severity, look in SEVERITY_SYMBOLOGY.items()
        for sentence in in_sentences(
            (finding for finding in findings if finding.severity == severity), network
        )
    ]


def _as_layer(findings: list[Finding], layout: NetworkMap) -> gpd.GeoDataFrame:
    rows, places = [], []
    for finding in findings:
        element, place = "model", None
        if finding.node is not None:
            element, place = "node", layout.points[finding.node]
        elif finding.link is not None:
            element, place = "link", layout.midpoints[finding.link]
        rows.append(
            (
                finding.element_id(layout.network),
                finding.severity,
                finding.kind,
                element,
                with_remedy(finding),
            )
        )
        places.append(place)
    table = pd.DataFrame(
        rows, columns=["element_id", "severity", "finding", "element", "message"], dtype=object
    )
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(places, crs=layout.crs))
