"""The colours and marker shapes of statuses and network elements, in QGIS, on the web map and in reports.

The plugin imports this module, so it must run on Python 3.9 with only the standard library.
"""

from __future__ import annotations

from typing import NamedTuple

from ..language import N_


class Symbology(NamedTuple):
    """How one status is drawn: its untranslated label, its colour and its marker shape.

    Within a legend, shape, hue and lightness all differ, so that any one of them is enough to tell two
    statuses apart.
    """

    label: str
    colour: str
    shape: str


#: Worst first.
STATUS_SYMBOLOGY = {
    "fail": Symbology(N_("Fail"), "#d7191c", "triangle"),
    "not_assessed": Symbology(N_("Not assessed"), "#9aa0a6", "square"),
    "marginal": Symbology(N_("Marginal"), "#ffc20a", "diamond"),
    "pass": Symbology(N_("Pass"), "#0b5cad", "circle"),
}
SEVERITY_SYMBOLOGY = {
    "serious": STATUS_SYMBOLOGY["fail"]._replace(label=N_("Serious")),
    "warning": STATUS_SYMBOLOGY["marginal"]._replace(label=N_("Worth a look")),
}
EFFECT_SYMBOLOGY = {
    "cut_off": STATUS_SYMBOLOGY["not_assessed"]._replace(label=N_("Cut off")),
    "too_low": STATUS_SYMBOLOGY["fail"]._replace(label=N_("Too low")),
    "large_drop": STATUS_SYMBOLOGY["marginal"]._replace(label=N_("Large drop")),
    "small_drop": Symbology(N_("Small drop"), "#8fc1e8", "circle"),
    "unaffected": Symbology(N_("Unaffected"), "#ffffff", "circle"),
}
DRAW_SYMBOLOGY = Symbology(N_("Draw"), "#00843d", "square")
DRAW_STATUS_SYMBOLOGY = {
    "breaks_limit": Symbology(N_("Draw that breaks a limit"), "#7f0000", "square"),
    "draw_not_assessed": STATUS_SYMBOLOGY["not_assessed"]._replace(label=N_("Draw that is not assessed")),
    "has_side_effects": Symbology(N_("Draw with side effects"), "#f58518", "square"),
    "within_limits": DRAW_SYMBOLOGY._replace(label=N_("Draw within the limits")),
}
#: For a place that has no verdict, and so must not be drawn like a pass.
PLACE_SYMBOLOGY = Symbology(N_("Hydrant"), "#ffffff", "circle")
VERDICT_SYMBOLOGY = {
    "refused": STATUS_SYMBOLOGY["fail"]._replace(label=N_("Refused")),
    "not_assessed": STATUS_SYMBOLOGY["not_assessed"],
    "approved_with_conditions": STATUS_SYMBOLOGY["marginal"]._replace(label=N_("Approved with conditions")),
    "approved": STATUS_SYMBOLOGY["pass"]._replace(label=N_("Approved")),
}
#: For capacity statements. A letter with figures approves nothing, so it is not drawn like a pass.
STATEMENT_SYMBOLOGY = {
    "no_flow": STATUS_SYMBOLOGY["fail"]._replace(label=N_("No flow")),
    "not_assessed": STATUS_SYMBOLOGY["not_assessed"],
    "with_reservations": STATUS_SYMBOLOGY["marginal"]._replace(label=N_("Stated with reservations")),
    "stated": Symbology(N_("Stated"), "#8fc1e8", "circle"),
}
#: What a crew can expect of a hydrant, worst first.
CREW_SYMBOLOGY = {
    "do_not_use": STATUS_SYMBOLOGY["fail"]._replace(label=N_("Do not use")),
    "not_assessed": STATUS_SYMBOLOGY["not_assessed"]._replace(label=N_("Unknown flow")),
    "limited": STATUS_SYMBOLOGY["marginal"]._replace(label=N_("Limited flow")),
    "usable": STATUS_SYMBOLOGY["pass"]._replace(label=N_("Can be used")),
}
#: For capacity tests. An extrapolated status, such as "likely", must never be drawn like a pass.
TEST_SYMBOLOGY = {
    "fail": STATUS_SYMBOLOGY["fail"],
    "unlikely": Symbology(N_("Unlikely"), "#f58518", "triangle"),
    "not_assessed": STATUS_SYMBOLOGY["not_assessed"],
    "doubtful": STATUS_SYMBOLOGY["marginal"]._replace(label=N_("Doubtful")),
    "likely": Symbology(N_("Likely"), "#8fc1e8", "diamond"),
    "pass": STATUS_SYMBOLOGY["pass"],
}
AGREEMENT_SYMBOLOGY = {
    "disagrees": STATUS_SYMBOLOGY["fail"]._replace(label=N_("Does not match")),
    "not_assessed": STATUS_SYMBOLOGY["not_assessed"],
    "agrees": STATUS_SYMBOLOGY["pass"]._replace(label=N_("Matches")),
}
COVER_SYMBOLOGY = {
    "uncovered": STATUS_SYMBOLOGY["fail"]._replace(label=N_("Not covered")),
    "not_assessed": STATUS_SYMBOLOGY["not_assessed"],
    "alternative": STATUS_SYMBOLOGY["marginal"]._replace(label=N_("Alternative system")),
    "conventional": STATUS_SYMBOLOGY["pass"]._replace(label=N_("Conventional")),
}
OUTCOME_SYMBOLOGY = {
    "no_pipe_helps": STATUS_SYMBOLOGY["fail"]._replace(label=N_("No pipe helps")),
    "unmended": Symbology(N_("Still fails"), "#f58518", "diamond"),
    "not_assessed": STATUS_SYMBOLOGY["not_assessed"],
    "mended": Symbology(N_("Mended"), "#1a9e55", "diamond"),
    "passed": Symbology(N_("Passed already"), "#8fc1e8", "circle"),
}
CHANGE_SYMBOLOGY = {
    "worse": STATUS_SYMBOLOGY["fail"]._replace(label=N_("Worse")),
    "lost_verdict": STATUS_SYMBOLOGY["not_assessed"]._replace(label=N_("No longer assessed")),
    "removed": Symbology(N_("Removed"), "#20262c", "triangle"),
    "added": Symbology(N_("Added"), "#1a9e55", "square"),
    "new_verdict": STATUS_SYMBOLOGY["marginal"]._replace(label=N_("Assessed now")),
    "better": STATUS_SYMBOLOGY["pass"]._replace(label=N_("Better")),
    "unchanged": EFFECT_SYMBOLOGY["unaffected"]._replace(label=N_("Unchanged")),
}
METHOD_SYMBOLOGY = {
    "direct": Symbology(N_("Direct lay"), "#00843d", "circle"),
    "relay": Symbology(N_("Relay"), "#b0179c", "diamond"),
    "shuttle": Symbology(N_("Shuttle"), "#f26b1d", "square"),
}
#: Every status by which a table of results can be ranked.
ALL_SYMBOLOGY = {
    **STATUS_SYMBOLOGY,
    **SEVERITY_SYMBOLOGY,
    **EFFECT_SYMBOLOGY,
    **DRAW_STATUS_SYMBOLOGY,
    **VERDICT_SYMBOLOGY,
    **TEST_SYMBOLOGY,
    **AGREEMENT_SYMBOLOGY,
    **COVER_SYMBOLOGY,
    **OUTCOME_SYMBOLOGY,
    **CHANGE_SYMBOLOGY,
    **{use: symbology for use, symbology in CREW_SYMBOLOGY.items() if use not in STATUS_SYMBOLOGY},
    **STATEMENT_SYMBOLOGY,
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
#: The bonnet colour of each class in NFPA 291.
NFPA_COLOURS = {"C": "#d7191c", "B": "#f58518", "A": "#2ca02c", "AA": "#56b4e9"}
AREA_FILLS = ("#dcebd3", "#f6e3c5", "#dfe0f2", "#d3e6ee", "#efd5dd", "#dcd3cb")
