"""How each status looks in QGIS, on the web map and in reports. The plugin imports this too."""

from __future__ import annotations

from typing import NamedTuple

from ..language import later


class Look(NamedTuple):
    """Shape, hue and lightness all differ, so that any one of them is enough to tell two apart."""

    label: str
    colour: str
    shape: str


#: Worst first.
STATUS_LOOKS = {
    "fail": Look(later("Fail"), "#d7191c", "triangle"),
    "not_assessed": Look(later("Not assessed"), "#9aa0a6", "square"),
    "marginal": Look(later("Marginal"), "#ffc20a", "diamond"),
    "pass": Look(later("Pass"), "#0b5cad", "circle"),
}
SEVERITY_LOOKS = {
    "serious": STATUS_LOOKS["fail"]._replace(label=later("Serious")),
    "warning": STATUS_LOOKS["marginal"]._replace(label=later("Worth a look")),
}
EFFECT_LOOKS = {
    "cut_off": STATUS_LOOKS["not_assessed"]._replace(label=later("Cut off")),
    "too_low": STATUS_LOOKS["fail"]._replace(label=later("Too low")),
    "large_drop": STATUS_LOOKS["marginal"]._replace(label=later("Large drop")),
    "small_drop": Look(later("Small drop"), "#8fc1e8", "circle"),
    "unaffected": Look(later("Unaffected"), "#ffffff", "circle"),
}
DRAW_LOOK = Look(later("Draw"), "#00843d", "square")
VERDICT_LOOKS = {
    "refused": STATUS_LOOKS["fail"]._replace(label=later("Refused")),
    "not_assessed": STATUS_LOOKS["not_assessed"],
    "approved_with_conditions": STATUS_LOOKS["marginal"]._replace(label=later("Approved with conditions")),
    "approved": STATUS_LOOKS["pass"]._replace(label=later("Approved")),
}
#: An outlook never looks like a pass.
TEST_LOOKS = {
    "fail": STATUS_LOOKS["fail"],
    "unlikely": Look(later("Unlikely"), "#f58518", "triangle"),
    "not_assessed": STATUS_LOOKS["not_assessed"],
    "doubtful": STATUS_LOOKS["marginal"]._replace(label=later("Doubtful")),
    "likely": Look(later("Likely"), "#8fc1e8", "diamond"),
    "pass": STATUS_LOOKS["pass"],
}
AGREEMENT_LOOKS = {
    "disagrees": STATUS_LOOKS["fail"]._replace(label=later("Does not match")),
    "not_assessed": STATUS_LOOKS["not_assessed"],
    "agrees": STATUS_LOOKS["pass"]._replace(label=later("Matches")),
}
COVER_LOOKS = {
    "uncovered": STATUS_LOOKS["fail"]._replace(label=later("Not covered")),
    "not_assessed": STATUS_LOOKS["not_assessed"],
    "alternative": STATUS_LOOKS["marginal"]._replace(label=later("Alternative system")),
    "conventional": STATUS_LOOKS["pass"]._replace(label=later("Conventional")),
}
OUTCOME_LOOKS = {
    "no_pipe_helps": STATUS_LOOKS["fail"]._replace(label=later("No pipe helps")),
    "unmended": Look(later("Still fails"), "#f58518", "diamond"),
    "not_assessed": STATUS_LOOKS["not_assessed"],
    "mended": Look(later("Mended"), "#1a9e55", "diamond"),
    "passed": Look(later("Passed already"), "#8fc1e8", "circle"),
}
CHANGE_LOOKS = {
    "worse": STATUS_LOOKS["fail"]._replace(label=later("Worse")),
    "lost_verdict": STATUS_LOOKS["not_assessed"]._replace(label=later("No longer assessed")),
    "removed": Look(later("Removed"), "#20262c", "triangle"),
    "added": Look(later("Added"), "#1a9e55", "square"),
    "new_verdict": STATUS_LOOKS["marginal"]._replace(label=later("Assessed now")),
    "better": STATUS_LOOKS["pass"]._replace(label=later("Better")),
    "unchanged": EFFECT_LOOKS["unaffected"]._replace(label=later("Unchanged")),
}
METHOD_LOOKS = {
    "direct": Look(later("Direct lay"), "#00843d", "circle"),
    "relay": Look(later("Relay"), "#b0179c", "diamond"),
    "shuttle": Look(later("Shuttle"), "#f26b1d", "square"),
}
#: Everything by which a table of results can be ranked.
LOOKS = {
    **STATUS_LOOKS,
    **SEVERITY_LOOKS,
    **EFFECT_LOOKS,
    **VERDICT_LOOKS,
    **TEST_LOOKS,
    **AGREEMENT_LOOKS,
    **COVER_LOOKS,
    **OUTCOME_LOOKS,
    **CHANGE_LOOKS,
}
TOO_FAST = "#f26b1d"
OUTLINE = "#20262c"
PIPE = "#7d97ad"
HIGHLIGHT = "#b0179c"
SPOTLIGHT = "#00b4d8"
FACILITY = "#24485f"
#: The upper bore of each class of pipe in mm, and its line width in mm on paper.
PIPE_WIDTHS = ((90, 0.2), (130, 0.4), (200, 0.65), (float("inf"), 1.0))
#: Light to dark, for ordered classes.
RAMP = ("#fde725", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154")
#: NFPA 291: class, least flow in gpm, bonnet colour.
NFPA_CLASSES = (("C", 0, "#d7191c"), ("B", 500, "#f58518"), ("A", 1000, "#2ca02c"), ("AA", 1500, "#56b4e9"))
AREA_FILLS = ("#dcebd3", "#f6e3c5", "#dfe0f2", "#d3e6ee", "#efd5dd", "#dcd3cb")
