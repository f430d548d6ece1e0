"""The styles of the result layers. The first style of a layer is its default."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import cycle, pairwise

from ..language import number, tr
from ..standards.standard import Standard
from ..standards.verdict import MARGIN
from ..units import FLOW, DisplayUnit
from . import fields
from .palette import (
    AREA_FILLS,
    FACILITY,
    HIGHLIGHT,
    NFPA_CLASSES,
    PIPE,
    PIPE_WIDTHS,
    RAMP,
    STATUS_SYMBOLOGY,
    Symbology,
)
from .qml import Rule, Style, Symbol, fill, line, literal, marker

_HYDRANT_MM = 2.6
_JUNCTION_SCALE = 5000


def status_meanings(standard: Standard) -> dict[str, str]:
    """What each status means under a standard, for legends."""
    values = {
        "pressure": standard.pressure(standard.limits["min_pressure"].value),
        "share": number(100 * (1 + MARGIN)),
    }
    return {
        "fail": tr("too little at {pressure}", pressure=values["pressure"]),
        "not_assessed": tr("see its reason"),
        "marginal": tr("100–{share} % of need", share=values["share"]),
        "pass": tr("≥ {share} % of need", share=values["share"]),
    }


def hydrant_styles(standard: Standard) -> list[Style]:
    """By status, available flow, static pressure and NFPA class."""
    tip = _hydrant_tip(standard)

    def style(name: str, rules: list[Rule]) -> Style:
        return Style(name, rules, label="hydrant_id", tip=tip)

    meanings = status_meanings(standard)
    by_status = [
        Rule(
            f"{tr(look.label)}: {meanings[status]}",
            marker(look.shape, look.colour, _HYDRANT_MM),
            f"\"status\" = '{status}'",
        )
        for status, look in STATUS_SYMBOLOGY.items()
    ]
    lowest = standard.limits["min_pressure"].value
    highest = standard.limit("max_static_pressure")
    if highest is not None:
        label = tr("Static pressure over {pressure}", pressure=standard.pressure(highest))
        by_status.append(
            Rule(label, marker("circle", HIGHLIGHT, 4.4, HIGHLIGHT, hollow=True), '"over_max_pressure"')
        )

    flows = sorted(
        {flow for area in standard.areas.values() for flow in (area.required_lps, area.total_lps)}
    )[:4]
    flows.append(2 * flows[-1])
    top = highest if highest is not None and highest > lowest else lowest + 60
    pressures = [lowest + (top - lowest) * share for share in (0, 0.25, 0.5, 0.75, 1)]
    pressures[1:-1] = [
        round(value / standard.pressure.size, standard.pressure.decimals - 1) * standard.pressure.size
        for value in pressures[1:-1]
    ]
    gpm = DisplayUnit(FLOW, "gpm")
    nfpa = _classes(
        "available_flow_lps",
        [least * gpm.size for _, least, _ in NFPA_CLASSES[1:]],
        gpm,
        [colour for *_, colour in NFPA_CLASSES],
        [f"{name}: " for name, *_ in NFPA_CLASSES],
    )
    return [
        style(tr("Status"), by_status),
        style(tr("Available flow"), _classes("available_flow_lps", flows, standard.flow, RAMP)),
        style(tr("Static pressure"), _classes("static_pressure_m", pressures, standard.pressure, RAMP)),
        style(tr("NFPA 291 colours, at {pressure}", pressure=standard.pressure(lowest)), nfpa),
    ]


def _classes(
    column: str,
    breaks: Sequence[float],
    show: Callable[[float], str],
    colours: Sequence[str],
    names: Sequence[str] = (),
) -> list[Rule]:
    """A rule for each interval. A hydrant that was not assessed shows as that, whatever figures it has."""
    assessed = f'"status" <> \'not_assessed\' AND "{column}" IS NOT NULL'
    rules = []
    for place, (low, high) in enumerate(pairwise([None, *breaks, None])):
        tests = [assessed]
        tests += [] if low is None else [f'"{column}" >= {low:.3f}']
        tests += [] if high is None else [f'"{column}" < {high:.3f}']
        if low is None or high is None:
            label = f"< {show(breaks[0])}" if low is None else f"≥ {show(low)}"
        else:
            label = f"{show(low).split()[0]}–{show(high)}"
        prefix = names[place] if names else ""
        rules.append(Rule(prefix + label, marker("circle", colours[place], _HYDRANT_MM), " AND ".join(tests)))
    look = STATUS_SYMBOLOGY["not_assessed"]
    return [*rules, Rule(tr(look.label), marker(look.shape, look.colour, _HYDRANT_MM), f"NOT ({assessed})")]


def _hydrant_tip(standard: Standard) -> list[tuple[str, str]]:
    def amount(column: str, display: DisplayUnit) -> tuple[str, str]:
        steps = 10**display.decimals
        value = f'floor("{column}" / {display.size!r} * {steps} + 0.01) / {steps}'
        return tr(
            fields.LABELS[column]
        ), f"format_number({value}, {display.decimals}) || ' ' || {literal(display.label)}"

    statuses = " ".join(
        f"WHEN \"status\" = '{key}' THEN {literal(tr(look.label))}" for key, look in STATUS_SYMBOLOGY.items()
    )
    return [
        (fields.alias("hydrant_id"), '"hydrant_id"'),
        (fields.alias("status"), f"CASE {statuses} END"),
        amount("available_flow_lps", standard.flow),
        amount("required_flow_lps", standard.flow),
        amount("static_pressure_m", standard.pressure),
        (fields.alias("message"), '"message"'),
    ]


def category_styles(
    looks: Mapping[str, Symbology], column: str, id_column: str, size_mm: float = _HYDRANT_MM
) -> list[Style]:
    """For any layer of points whose rows have a look and a message."""
    (style,) = ruled_styles(looks, lambda look: marker(look.shape, look.colour, size_mm), id_column, column)
    return [replace(style, label=id_column)]


def ruled_styles(
    looks: Mapping[str, Symbology],
    symbol: Callable[[Symbology], Symbol],
    id_column: str,
    column: str = "status",
) -> list[Style]:
    """The same for any geometry, without labels."""
    rules = [Rule(tr(look.label), symbol(look), f"\"{column}\" = '{key}'") for key, look in looks.items()]
    tip = [(fields.alias(name), f'"{name}"') for name in (id_column, "message")]
    return [Style(tr(fields.LABELS[column]), rules, tip=tip)]


def lighten(colour: str) -> str:
    """For a wash under other layers."""
    return "#" + bytes(191 + part // 4 for part in bytes.fromhex(colour[1:])).hex()


def point_styles(look: Symbology, id_column: str) -> list[Style]:
    """For a few points that must stand out."""
    return [
        Style(
            tr(look.label), [Rule(tr(look.label), marker(look.shape, look.colour, 4.4))], id_column, 100_000
        )
    ]


def network_styles(marked: Sequence[tuple[str, str, str]] = ()) -> dict[str, list[Style]]:
    """A style for each layer of a network. ``marked`` pipes are a label, a colour and the column that says so."""
    pipes = [Rule(tr("Closed"), line("#000000", 0.5, dashed=True), 'NOT "is_open"')]
    pipes += [
        Rule(label, line(colour, 0.6 + 0.7 * place), f'"{column}"')
        for place, (label, colour, column) in enumerate(marked)
    ]
    low = 0.0
    for high, width in PIPE_WIDTHS:
        bounded = high != float("inf")
        label = (f"{low:g}–{high:g} mm" if low else f"< {high:g} mm") if bounded else f"≥ {low:g} mm"
        pipes.append(
            Rule(
                label,
                line(PIPE, width),
                f'"bore_mm" >= {low}' + (f' AND "bore_mm" < {high}' if bounded else ""),
            )
        )
        low = high
    tanks = [
        Rule(tr("Tank"), marker("hexagon", FACILITY, 4, "#ffffff"), "\"kind\" = 'tank'"),
        Rule(tr("Source"), marker("pentagon", FACILITY, 4, "#ffffff"), "\"kind\" = 'reservoir'"),
    ]
    name = tr("Network")
    return {
        "pipes": [Style(name, pipes)],
        "junctions": [
            Style(
                name,
                [Rule(tr("Junction"), marker("circle", PIPE, 1, PIPE), below_scale=_JUNCTION_SCALE)],
                "node_id",
                1000,
            )
        ],
        "tanks": [Style(name, tanks, "node_id", 50_000)],
        "pumps": [Style(name, [Rule(tr("Pump"), marker("star", FACILITY, 4, "#ffffff"))], "link_id")],
        "valves": [
            Style(name, [Rule(tr("Valve"), marker("cross_fill", FACILITY, 2.6, "#ffffff"))], "link_id", 2000)
        ],
    }


def area_colours(standard: Standard) -> dict[str, str]:
    return dict(zip(standard.areas, cycle(AREA_FILLS), strict=False))


def area_styles(standard: Standard, present: set[str]) -> list[Style]:
    """The area types that occur, each with what it requires."""
    rules = [
        Rule(
            f"{name}: {standard.flow(standard.areas[name].required_lps)}",
            fill(colour),
            f'"area_type" = {literal(name)}',
        )
        for name, colour in area_colours(standard).items()
        if name in present
    ]
    return [Style(tr("Area type"), rules)]
