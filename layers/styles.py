"""The QGIS styles of the result layers. The first style of a layer is its default."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import cycle, pairwise

from ..language import number, tr
from ..standards.capacity_test import NFPA_CLASS_MIN_GPM
from ..standards.standard import Standard
from ..standards.verdict import PASS_MARGIN
from ..units import FLOW, DisplayUnit
from . import fields
from .palette import (
    AREA_FILLS,
    FACILITY,
    HIGHLIGHT,
    NFPA_COLOURS,
    PIPE,
    PIPE_WIDTHS,
    RAMP,
    STATUS_SYMBOLOGY,
    Symbology,
)
from .qml import LayerStyle, MapSymbol, StyleRule, fill, line, literal, marker

_HYDRANT_MM = 2.6
_JUNCTION_SCALE = 5000


def status_meanings(standard: Standard, area_types: Iterable[str] = ()) -> dict[str, str]:
    """Explain what each status means under a standard, for legends, with any total of these area types."""
    share = number(100 * (1 + PASS_MARGIN))
    min_pressure = standard.pressure(standard.limits["min_pressure"].value)
    too_little = tr("too little at {pressure}", pressure=min_pressure)
    return {
        "fail": ", ".join(
            [too_little, *(tr("or {cause}", cause=text) for text in _totals(standard, area_types))]
        ),
        "not_assessed": tr("see its reason"),
        "marginal": tr("100–{share} % of need", share=share),
        "pass": tr("≥ {share} % of need", share=share),
    }


def _totals(standard: Standard, area_types: Iterable[str]) -> list[str]:
    """Word the failure to give the total of these area types. The list is empty if none of them has one."""
    areas = [standard.areas[name] for name in set(area_types) & standard.areas.keys()]
    totals_lps = sorted({area.total_lps for area in areas if area.needs_several_hydrants})
    totals = " / ".join(map(standard.flow, totals_lps))
    return [tr("under {total} in all with its neighbours", total=totals)] if totals else []


def status_rules(standard: Standard, area_types: Iterable[str], flow_column: str) -> list[StyleRule]:
    """Make a rule for each status, and one more for hydrants that give their own flow but not a fire's total."""
    meanings, rules = status_meanings(standard), []
    for status, symbology in STATUS_SYMBOLOGY.items():
        label, symbol, where = tr(symbology.label), _status_marker(symbology), f"\"status\" = '{status}'"
        rule = StyleRule(f"{label}: {meanings[status]}", symbol, where)
        if status != "fail" or not (totals := _totals(standard, area_types)):
            rules.append(rule)
            continue
        is_short = f'"{flow_column}" >= "required_flow_lps" AND "group_flow_lps" < "required_total_lps"'
        upside_down = replace(symbol, properties=symbol.properties | {"angle": "180"})
        rules.append(replace(rule, where=f"{where} AND NOT coalesce({is_short}, false)"))
        rules.append(StyleRule(f"{label}: {totals[0]}", upside_down, f"{where} AND {is_short}"))
    return rules


def hydrant_styles(standard: Standard, area_types: Iterable[str]) -> list[LayerStyle]:
    """Make the styles of reviewed hydrants: by status, available flow, static pressure and NFPA class."""
    tip = _hydrant_tip(standard)

    def style(name: str, rules: list[StyleRule]) -> LayerStyle:
        return LayerStyle(name, rules, label="hydrant_id", tip=tip)

    by_status = status_rules(standard, area_types, "available_flow_lps")
    min_m = standard.limits["min_pressure"].value
    max_m = standard.limit("max_static_pressure")
    if max_m is not None:
        label = tr("Static pressure over {pressure}", pressure=standard.pressure(max_m))
        ring = marker("circle", HIGHLIGHT, 4.4, HIGHLIGHT, hollow=True)
        by_status.append(StyleRule(label, ring, '"over_max_pressure"'))

    required = {flow for area in standard.areas.values() for flow in (area.required_lps, area.total_lps)}
    flows = sorted(required)[:4]
    flows.append(2 * flows[-1])
    top_m = max_m if max_m is not None and max_m > min_m else min_m + 60
    pressures = [min_m + (top_m - min_m) * share for share in (0, 0.25, 0.5, 0.75, 1)]
    pressures[1:-1] = [
        round(value / standard.pressure.size, standard.pressure.decimals - 1) * standard.pressure.size
        for value in pressures[1:-1]
    ]
    gpm = DisplayUnit(FLOW, "gpm")
    names, colours = [f"{name}: " for name in NFPA_COLOURS], list(NFPA_COLOURS.values())
    breaks = [min_gpm * gpm.size for min_gpm in NFPA_CLASS_MIN_GPM.values() if min_gpm]
    by_pressure = _interval_rules("static_pressure_m", pressures, standard.pressure, RAMP)
    nfpa = _interval_rules("available_flow_lps", breaks, gpm, colours, names)
    return [
        style(tr("Status"), by_status),
        style(tr("Available flow"), _interval_rules("available_flow_lps", flows, standard.flow, RAMP)),
        style(tr("Static pressure"), by_pressure),
        style(tr("NFPA 291 colours, at {pressure}", pressure=standard.pressure(min_m)), nfpa),
    ]


def _status_marker(symbology: Symbology, size_mm: float = _HYDRANT_MM) -> MapSymbol:
    """Make the marker of a status, in its shape and colour."""
    return marker(symbology.shape, symbology.colour, size_mm)


def _interval_rules(
    column: str,
    breaks: Sequence[float],
    format_value: Callable[[float], str],
    colours: Sequence[str],
    names: Sequence[str] = (),
) -> list[StyleRule]:
    """Make a rule for each interval of a column, below, between and above the breaks.

    A hydrant that was not assessed is shown as such, whatever values it has.
    """
    assessed = f'"status" <> \'not_assessed\' AND "{column}" IS NOT NULL'
    rules = []
    for index, (low, high) in enumerate(pairwise([None, *breaks, None])):
        conditions = [assessed]
        conditions += [] if low is None else [f'"{column}" >= {low:.3f}']
        conditions += [] if high is None else [f'"{column}" < {high:.3f}']
        if low is None or high is None:
            label = f"< {format_value(breaks[0])}" if low is None else f"≥ {format_value(low)}"
        else:
            label = f"{format_value(low).split()[0]}–{format_value(high)}"
        prefix = names[index] if names else ""
        symbol = marker("circle", colours[index], _HYDRANT_MM)
        rules.append(StyleRule(prefix + label, symbol, " AND ".join(conditions)))
    symbology = STATUS_SYMBOLOGY["not_assessed"]
    return [*rules, StyleRule(tr(symbology.label), _status_marker(symbology), f"NOT ({assessed})")]


def _hydrant_tip(standard: Standard) -> list[tuple[str, str]]:
    """Make the lines of a hydrant's map tip, with quantities rounded down in the standard's units."""

    def quantity_line(column: str, display: DisplayUnit) -> tuple[str, str]:
        steps = 10**display.decimals
        value = f'floor("{column}" / {display.size!r} * {steps} + 0.01) / {steps}'
        expression = f"format_number({value}, {display.decimals}) || ' ' || {literal(display.label)}"
        return tr(fields.LABELS[column]), expression

    caption, group_flow = quantity_line("group_flow_lps", standard.flow)
    total = quantity_line("required_total_lps", standard.flow)[1]
    statuses = " ".join(
        f"WHEN \"status\" = '{key}' THEN {literal(tr(symbology.label))}"
        for key, symbology in STATUS_SYMBOLOGY.items()
    )
    return [
        (fields.alias("hydrant_id"), '"hydrant_id"'),
        (fields.alias("status"), f"CASE {statuses} END"),
        quantity_line("available_flow_lps", standard.flow),
        quantity_line("required_flow_lps", standard.flow),
        (caption, f"coalesce({group_flow} || ' / ' || {total}, '–')"),
        quantity_line("static_pressure_m", standard.pressure),
        (fields.alias("message"), '"message"'),
    ]


def category_styles(
    symbologies: Mapping[str, Symbology], column: str, id_column: str, size_mm: float = _HYDRANT_MM
) -> list[LayerStyle]:
    """Style a layer of points by the category in ``column``, with each point labelled by its id.

    The layer must have a column ``message``, which the map tip shows.
    """
    (style,) = rule_based_styles(
        symbologies, lambda symbology: _status_marker(symbology, size_mm), id_column, column
    )
    return [replace(style, label=id_column)]


def rule_based_styles(
    symbologies: Mapping[str, Symbology],
    symbol: Callable[[Symbology], MapSymbol],
    id_column: str,
    column: str = "status",
) -> list[LayerStyle]:
    """Style a layer of any geometry by the category in ``column``, without labels.

    ``symbol`` makes the symbol of each category. The map tip shows the id and the column ``message``.
    """
    rules = [
        StyleRule(tr(symbology.label), symbol(symbology), f"\"{column}\" = '{key}'")
        for key, symbology in symbologies.items()
    ]
    tip = [(fields.alias(name), f'"{name}"') for name in (id_column, "message")]
    return [LayerStyle(tr(fields.LABELS[column]), rules, tip=tip)]


def lighten(colour: str) -> str:
    """Mix a colour with three parts of white, for a background under other layers."""
    return "#" + bytes(191 + part // 4 for part in bytes.fromhex(colour[1:])).hex()


def point_styles(symbology: Symbology, id_column: str) -> list[LayerStyle]:
    """Style a few points that must stand out, with large markers and labels."""
    label = tr(symbology.label)
    return [LayerStyle(label, [StyleRule(label, _status_marker(symbology, 4.4))], id_column, 100_000)]


def network_styles(marked: Sequence[tuple[str, str, str]] = ()) -> dict[str, list[LayerStyle]]:
    """Make a style for each layer of a network, by the layer's name.

    Each item of ``marked`` highlights some pipes. It holds a label, a colour and the column that is true for
    them.
    """
    pipes = [StyleRule(tr("Closed"), line("#000000", 0.5, dashed=True), 'NOT "is_open"')]
    pipes += [
        StyleRule(label, line(colour, 0.6 + 0.7 * index), f'"{column}"')
        for index, (label, colour, column) in enumerate(marked)
    ]
    low = 0.0
    for high, width in PIPE_WIDTHS:
        bounded = high != float("inf")
        label = (f"{low:g}–{high:g} mm" if low else f"< {high:g} mm") if bounded else f"≥ {low:g} mm"
        where = f'"bore_mm" >= {low}' + (f' AND "bore_mm" < {high}' if bounded else "")
        pipes.append(StyleRule(label, line(PIPE, width), where))
        low = high
    tanks = [
        StyleRule(tr("Tank"), marker("hexagon", FACILITY, 4, "#ffffff"), "\"kind\" = 'tank'"),
        StyleRule(tr("Source"), marker("pentagon", FACILITY, 4, "#ffffff"), "\"kind\" = 'reservoir'"),
    ]
    junctions = [StyleRule(tr("Junction"), marker("circle", PIPE, 1, PIPE), below_scale=_JUNCTION_SCALE)]
    pumps = [StyleRule(tr("Pump"), marker("star", FACILITY, 4, "#ffffff"))]
    valves = [StyleRule(tr("Valve"), marker("cross_fill", FACILITY, 2.6, "#ffffff"))]
    name = tr("Network")
    return {
        "pipes": [LayerStyle(name, pipes)],
        "junctions": [LayerStyle(name, junctions, "node_id", 1000)],
        "tanks": [LayerStyle(name, tanks, "node_id", 50_000)],
        "pumps": [LayerStyle(name, pumps, "link_id")],
        "valves": [LayerStyle(name, valves, "link_id", 2000)],
    }


def area_colours(standard: Standard) -> dict[str, str]:
    """Give each of a standard's area types a fill colour."""
    return dict(zip(standard.areas, cycle(AREA_FILLS), strict=False))


def area_styles(standard: Standard, present: set[str]) -> list[LayerStyle]:
    """Style polygons by area type.

    The legend has the types that are ``present``, each with its required flow and any larger total.
    """
    rules = []
    for name, colour in area_colours(standard).items():
        if name in present:
            area = standard.areas[name]
            label = f"{name}: {standard.flow(area.required_lps)}"
            if area.needs_several_hydrants:
                label += ", " + tr("{total} in all", total=standard.flow(area.total_lps))
            rules.append(StyleRule(label, fill(colour), f'"area_type" = {literal(name)}'))
    return [LayerStyle(tr("Area type"), rules)]
