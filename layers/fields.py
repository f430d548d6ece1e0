"""What people call each column of the results. The plugin imports this too."""

from __future__ import annotations

from ..language import later, tr

LABELS = {
    "hydrant_id": later("Hydrant"),
    "node_id": later("Node"),
    "status": later("Status"),
    "area_type": later("Area type"),
    "area_source": later("Area type from"),
    "required_flow_lps": later("Required flow"),
    "available_flow_lps": later("Available flow"),
    "hydrant_flow_lps": later("Flow by own pressure"),
    "static_pressure_m": later("Static pressure"),
    "residual_pressure_m": later("Residual pressure"),
    "max_static_pressure_m": later("Highest static pressure"),
    "over_max_pressure": later("Over the greatest pressure"),
    "limited_by": later("Limited by"),
    "critical_id": later("Limit reached at"),
    "bottleneck_pipe_id": later("Pipe with the greatest loss"),
    "bottleneck_loss_m": later("Loss in that pipe"),
    "switched_links": later("Pumps and valves that switched"),
    "group_flow_lps": later("Flow with its neighbours"),
    "group_ids": later("Hydrants that draw together"),
    "effect": later("Effect"),
    "pressure_before_m": later("Pressure before"),
    "pressure_drop_m": later("Drop in pressure"),
    "flow_before_lps": later("Flow before"),
    "too_fast": later("Too fast"),
    "reversed": later("Reversed"),
    "may_discolour": later("May discolour the water"),
    "draw_id": later("Draw"),
    "application_id": later("Property"),
    "verdict": later("Verdict"),
    "max_flow_lps": later("Largest flow"),
    "feeds": later("Feeds"),
    "ground_level_m": later("Ground level"),
    "ground_source": later("Ground level from"),
    "snap_distance_m": later("Distance to the main"),
    "register_row": later("Row in the register"),
    "message": later("Reason"),
    "element_id": later("Element"),
    "element": later("Kind"),
    "severity": later("Severity"),
    "finding": later("Finding"),
    "link_id": later("Link"),
    "from_node": later("From node"),
    "to_node": later("To node"),
    "kind": later("Kind"),
    "tag": later("Tag"),
    "length_m": later("Length"),
    "bore_mm": later("Bore"),
    "roughness": later("Roughness"),
    "is_open": later("Open"),
    "flow_lps": later("Flow"),
    "velocity_ms": later("Velocity"),
    "failing_hydrants": later("Failing hydrants that lose most here"),
    "elevation_m": later("Elevation"),
    "demand_lps": later("Demand"),
    "pressure_m": later("Pressure"),
    "head_m": later("Head"),
    "test_id": later("Test"),
    "site": later("Site"),
    "date": later("Date"),
    "valve_case": later("Valve case"),
    "pump": later("Pump"),
    "last_flow_lps": later("Highest flow read"),
    "last_pressure_m": later("Pressure at that flow"),
    "design_flow_lps": later("Design flow"),
    "design_pressure_m": later("Design pressure"),
    "lowest_pressure_m": later("Lowest model"),
    "highest_pressure_m": later("Highest model"),
    "rated_flow_lps": later("Flow rated by NFPA 291"),
    "test_flow_lps": later("Highest flow read"),
    "test_pressure_m": later("Pressure at that flow"),
    "tested_flow_lps": later("Flow by its test"),
    "measured_drop_m": later("Measured drop"),
    "original_drop_m": later("Original model's drop"),
    "mains_drop_m": later("Drop in the mains"),
    "service_drop_m": later("Drop in the service"),
    "left_out_drop_m": later("Drop predicted when left out"),
    "static_error_m": later("Modelled less measured static pressure"),
    "original_roughness": later("Original roughness"),
    "group": later("Group"),
    "determined": later("Roughness determined"),
    "suspect_rank": later("Rank as a suspect"),
    "nfpa_class": later("NFPA class"),
    "suggests_shut_valve": later("Suggests a shut valve"),
}
LAYER_LABELS = {
    "hydrants": later("Hydrants"),
    "nodes": later("Junctions"),
    "draws": later("Draws"),
    "applications": later("Applications"),
    "tests": later("Capacity tests"),
    "findings": later("Findings"),
    "tanks": later("Tanks and sources"),
    "pumps": later("Pumps"),
    "valves": later("Valves"),
    "junctions": later("Junctions"),
    "pipes": later("Pipes"),
    "areas": later("Areas"),
}
LIMIT_LABELS = {
    "hydrant_pressure": later("Own pressure"),
    "system_pressure": later("A consumer's pressure"),
    "velocity": later("Velocity"),
    "max_flow": later("End of the search"),
}
FINDING_LABELS = {
    "not_converged": later("EPANET does not converge"),
    "uncertain": later("Uncertain solution"),
    "unbalanced": later("The simulation did not always converge"),
    "ignored_section": later("Ignored section"),
    "cut_off": later("Cut off from every source"),
    "missing_elevation": later("Elevation looks missing"),
    "roughness": later("Roughness does not fit the formula"),
    "bore": later("Implausible bore"),
    "negative_pressure": later("Negative pressure before any draw"),
    "empty_tank": later("Empty tank"),
    "length": later("Length differs from the map"),
    "constant_power": later("Pump without a curve"),
    "no_demand": later("No demand"),
}
#: For each column of codes, what people call them.
CODE_LABELS = {"limited_by": LIMIT_LABELS, "finding": FINDING_LABELS}


def unit_of(column: str) -> str | None:
    """The unit that a column's name ends in."""
    if column.endswith("_m"):
        return tr("m") if any(word in column for word in ("pressure", "loss", "drop")) else "m"
    return {"lps": tr("L/s"), "mm": "mm", "ms": "m/s"}.get(column.rpartition("_")[2])


def alias(column: str) -> str:
    """The label with its unit."""
    label, unit = tr(LABELS.get(column, column)), unit_of(column)
    return f"{label} ({unit})" if unit else label
