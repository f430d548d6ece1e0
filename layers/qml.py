"""QGIS layer styles, written as QML without QGIS."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, tostring  # nosec B405 # It only writes XML.

from . import fields
from .palette import OUTLINE


@dataclass(frozen=True)
class MapSymbol:
    """One of QGIS's simple symbols. Its ``type`` is ``marker``, ``line`` or ``fill``."""

    type: str
    properties: dict[str, str]


@dataclass(frozen=True)
class StyleRule:
    """A legend entry: the symbol for the features that match the QGIS expression ``where``.

    Earlier rules are drawn on top. The features are hidden when the map is zoomed out beyond
    1:``below_scale``.
    """

    label: str
    symbol: MapSymbol
    where: str = ""
    below_scale: int | None = None


@dataclass(frozen=True)
class LayerStyle:
    """A named style of a layer.

    Attributes
    ----------
    label
        The column that is written beside each feature, at scales closer than 1:``label_scale``.
    tip
        A caption and a QGIS expression for each line of the map tip. By default it shows every column
        but the register's own.
    """

    name: str
    rules: Sequence[StyleRule]
    label: str | None = None
    label_scale: int = 4000
    tip: Sequence[tuple[str, str]] = ()


def _rgba(colour: str, alpha: int = 255) -> str:
    """Convert ``#rrggbb`` to QGIS's ``r,g,b,a``."""
    return ",".join(str(part) for part in (*bytes.fromhex(colour[1:]), alpha))


def marker(
    shape: str, colour: str, size_mm: float, outline: str = OUTLINE, hollow: bool = False
) -> MapSymbol:
    """Make a point symbol, sized so that all shapes appear about equally large."""
    # These shapes fill less of their box than a circle does, or more.
    size_mm *= {"triangle": 1.3, "diamond": 1.3, "square": 0.9}.get(shape, 1)
    properties = {
        "name": shape,
        "color": _rgba(colour, 0 if hollow else 255),
        "size": f"{size_mm:.2f}",
        "outline_color": _rgba(outline),
        "outline_width": "0.4" if hollow else "0.15",
    }
    return MapSymbol("marker", properties)


def line(colour: str, width_mm: float, dashed: bool = False) -> MapSymbol:
    """Make a line symbol."""
    properties = {"line_color": _rgba(colour), "line_width": str(width_mm), "joinstyle": "round"}
    return MapSymbol("line", properties | ({"line_style": "dot"} if dashed else {"capstyle": "round"}))


def fill(colour: str, solid: bool = False) -> MapSymbol:
    """Make a polygon symbol, which is translucent unless it is ``solid``."""
    inside = _rgba(colour, 255 if solid else 150)
    return MapSymbol("fill", {"color": inside, "outline_color": _rgba(colour), "outline_width": "0.3"})


def literal(text: str) -> str:
    """Quote a text as a string in a QGIS expression."""
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def to_qml(style: LayerStyle, columns: Iterable[str]) -> str:
    """Write a style as QML for QGIS 3.22 and later, with an alias for each of the layer's columns."""
    columns = list(columns)
    root = Element(
        "qgis", version="3.22.0", styleCategories="Symbology|Labeling|Fields|MapTips|LayerConfiguration"
    )
    root.set("labelsEnabled", "1" if style.label else "0")
    _add_renderer(root, style.rules)
    if style.label:
        _add_labels(root, style.label, style.label_scale)
    aliases = SubElement(root, "aliases")
    for column in columns:
        SubElement(aliases, "alias", field=column, name=fields.alias(column))
    SubElement(root, "previewExpression").text = f'"{columns[0]}"'
    tip = style.tip or [(fields.alias(name), f'"{name}"') for name in columns if name in fields.LABELS]
    SubElement(root, "mapTip", enabled="1").text = _map_tip(tip)
    return tostring(root, encoding="unicode")


def _add_renderer(root: Element, rules: Sequence[StyleRule]) -> None:
    """Add a rule-based renderer that draws earlier rules on top."""
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer", symbollevels="1")
    rule_list = SubElement(renderer, "rules", key="root")
    symbols = SubElement(renderer, "symbols")
    for index, rule in enumerate(rules):
        entry = SubElement(rule_list, "rule", key=f"rule{index}", symbol=str(index), label=rule.label)
        if rule.where:
            entry.set("filter", rule.where)
        if rule.below_scale:
            entry.set("scalemaxdenom", str(rule.below_scale))
        symbol = SubElement(symbols, "symbol", name=str(index), type=rule.symbol.type, alpha="1")
        layer_class = "Simple" + rule.symbol.type.title()
        attributes = {"class": layer_class, "pass": str(len(rules) - index), "enabled": "1"}
        options = SubElement(SubElement(symbol, "layer", attributes), "Option", type="Map")
        for name, value in rule.symbol.properties.items():
            SubElement(options, "Option", name=name, value=value, type="QString")


def _add_labels(root: Element, column: str, scale: int) -> None:
    """Add labels from a column, shown at scales closer than 1:``scale``."""
    settings = SubElement(SubElement(root, "labeling", type="simple"), "settings")
    text = SubElement(
        settings, "text-style", fieldName=column, fontSize="8", textColor=_rgba(OUTLINE), allowHtml="0"
    )
    text.attrib |= {"fontFamily": "Arial", "fontWeight": "50", "textOpacity": "1", "multilineHeight": "1"}
    white = _rgba("#ffffff")
    SubElement(text, "text-buffer", bufferDraw="1", bufferSize="0.8", bufferColor=white, bufferOpacity="1")
    SubElement(settings, "placement", placement="0", dist="2", distUnits="MM", priority="5")
    SubElement(settings, "rendering", scaleVisibility="1", scaleMin="0", scaleMax=str(scale), drawLabels="1")


def _map_tip(lines: Sequence[tuple[str, str]]) -> str:
    """Write the HTML of a map tip. Every value is escaped, so that markup in an id stays text."""

    def escaped(expression: str) -> str:
        return f"[% replace(replace(coalesce(to_string({expression}), ''), '&', '&amp;'), '<', '&lt;') %]"

    rows = "".join(
        f'<tr><td style="color:#555;white-space:nowrap" valign="top">{caption}</td><td>{escaped(expression)}</td></tr>'
        for caption, expression in lines
    )
    return f'<table width="340" style="font:9pt sans-serif">{rows}</table>'
