"""The result of a check: its findings as a layer, and its summary."""

import geopandas as gpd
import pandas as pd

from ...catalogue import CHECK
from ...language import tr
from ...layers import styles
from ...layers.network_frames import network_frames
from ...layers.palette import SEVERITY_SYMBOLOGY
from ..common.analysis.findings import Finding
from ..common.analysis.steady_state import SolvedNetwork
from ..common.output.findings import FindingWording
from ..common.record import model_run_record
from ..common.result import Result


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


def build_result(solved: SolvedNetwork, findings: list[Finding]) -> CheckResult:
    """Put the findings into a layer and into warnings, beside the network's layers."""
    wording, name = FindingWording(solved), solved.scenario.model.origin.name
    counts, tallies, warnings = {}, [], []
    for severity, symbology in SEVERITY_SYMBOLOGY.items():
        of_severity = [finding for finding in findings if finding.severity == severity]
        counts[severity] = len(of_severity)
        tallies.append(f"{tr(symbology.label)}: {len(of_severity)}")
        warnings += [f"{tr(symbology.label)}. {sentence}" for sentence in wording.summarise(of_severity)]
    if counts["serious"]:
        verdict = tr("{model} has faults that can make a review wrong.", model=name)
    else:
        verdict = tr("{model} is fit for a review: nothing serious was found.", model=name)
    record = model_run_record(
        CHECK,
        solved,
        inputs={},
        settings={},
        summary=[verdict, *tallies],
        assumptions=wording.assumptions,
        warnings=[*warnings, *wording.about_the_file],
    )
    table = _as_layer(findings, wording)
    finding_styles = styles.category_styles(SEVERITY_SYMBOLOGY, "severity", "element_id")
    return CheckResult(
        {"findings": table, **network_frames(solved.scenario.layout, solved.network, solved.state)},
        record | {"fit": not counts["serious"], "counts": counts},
        tables={"findings": table},
        _styles={"findings": finding_styles, **styles.network_styles()},
    )


def _as_layer(findings: list[Finding], wording: FindingWording) -> gpd.GeoDataFrame:
    layout, rows, points = wording.solved.scenario.layout, [], []
    for finding in findings:
        element, point = "model", None
        if finding.node is not None:
            element, point = "node", layout.points[finding.node]
        elif finding.link is not None:
            element, point = "link", layout.midpoints[finding.link]
        element_id, message = finding.element_id(layout.network), wording.with_remedy(finding)
        rows.append((element_id, finding.severity, finding.fault.value, element, message))
        points.append(point)
    columns = ["element_id", "severity", "finding", "element", "message"]
    table = pd.DataFrame(rows, columns=columns, dtype=object)
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(points, crs=layout.crs))
