"""The styles of a Word document. All of its formatting is in them, so that an editor can change it in one place."""

from typing import Any

from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Pt, RGBColor

from ..language import current
from ..layers.palette import OUTLINE
from .charts import PAGE_WIDTH
from .paper import GREY, HEADER_FILL, RULE

TABLE_STYLE = "Report Table"
_FONT = "Arial"
#: Each paragraph style's size, whether it is bold, its colour, and the space before and after it, in points.
_PARAGRAPH_STYLES = {
    "Normal": (9.5, False, OUTLINE, 3, 4),
    "Title": (17, True, OUTLINE, 0, 2),
    "Subtitle": (9, False, GREY, 0, 8),
    "Heading 1": (12, True, OUTLINE, 11, 3),
    "Heading 2": (10, True, OUTLINE, 8, 3),
    "TOC Heading": (12, True, OUTLINE, 0, 3),
    "toc 1": (9.5, False, OUTLINE, 0, 2),
    "List Bullet": (9.5, False, OUTLINE, 0, 2),
    "Note": (8, False, OUTLINE, 2, 0),
    "Verdict": (14, True, OUTLINE, 4, 2),
    "Verdict Text": (9.5, False, OUTLINE, 0, 3),
    "Figure": (9.5, False, OUTLINE, 2, 2),
    "Table Text": (8, False, OUTLINE, 0, 0),
    "Table Number": (8, False, OUTLINE, 0, 0),
    "Table Heading": (8, True, OUTLINE, 0, 0),
    "Table Number Heading": (8, True, OUTLINE, 0, 0),
    "Table Gap": (4, False, OUTLINE, 0, 0),
    "Signing Space": (9.5, False, OUTLINE, 28, 0),
    "Header": (7.5, False, GREY, 0, 0),
    "Sender": (9.5, True, OUTLINE, 0, 0),
    "Sender Contact": (7.5, False, GREY, 0, 0),
    "Footer": (7.5, False, GREY, 0, 0),
}
_RIGHT_ALIGNED = ("Table Number", "Table Number Heading", "Sender", "Sender Contact")
_KEPT_WITH_NEXT = ("Table Heading", "Table Number Heading", "Verdict", "Signing Space")


def element(tag: str, *children: Any, **attributes: object) -> Any:
    """Make a WordprocessingML element, for what python-docx has no method for."""
    made = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})
    made.extend(children)
    return made


def border(side: str, colour: str, points: float) -> Any:
    """Make a solid border for one side of a cell or a table."""
    return element(side, val="single", sz=round(8 * points), space=0, color=colour.lstrip("#"))


def shading(colour: str) -> Any:
    """Make the background of a cell."""
    return element("shd", val="clear", color="auto", fill=colour.lstrip("#"))


def define_styles(document: Document) -> dict[str, str]:
    """Set up the styles in python-docx's blank document, and return each paragraph style's id by its name."""
    styles, ids = document.styles, {}
    for name, (size, is_bold, colour, before, after) in _PARAGRAPH_STYLES.items():
        style = (
            styles[name]
            if name in styles
            else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, name.islower())
        )
        # The blank document's own fonts, borders and tabs would otherwise stay.
        for inherited in style.element.xpath(
            "w:rPr | w:pPr/w:pBdr | w:pPr/w:tabs | w:pPr/w:contextualSpacing"
        ):
            inherited.getparent().remove(inherited)
        font, spacing = style.font, style.paragraph_format
        if name != "Normal" and style.base_style is None:
            style.base_style = styles["Normal"]
        font.name, font.size, font.bold = _FONT if name == "Normal" else None, Pt(size), is_bold
        font.color.rgb = RGBColor.from_string(colour.lstrip("#"))
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0
        if name in _RIGHT_ALIGNED:
            spacing.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        if name in _KEPT_WITH_NEXT:
            spacing.keep_with_next = True
        ids[name] = style.style_id
    styles["Footer"].paragraph_format.tab_stops.add_tab_stop(Pt(PAGE_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
    for language in styles.element.xpath("w:docDefaults//w:lang"):
        language.set(qn("w:val"), {"en": "en-GB", "sv": "sv-SE"}[current()])
    _define_table_style(document)
    return ids


def _define_table_style(document: Document) -> None:
    style = document.styles.add_style(TABLE_STYLE, WD_STYLE_TYPE.TABLE)
    style.base_style = document.styles["Normal Table"]
    borders = element("tblBorders", *(border(side, RULE, 0.5) for side in ("bottom", "insideH")))
    twentieths = {"top": 35, "left": 90, "bottom": 35, "right": 50}  # of a point
    margins = element("tblCellMar", *(element(side, w=size, type="dxa") for side, size in twentieths.items()))
    style.element.append(element("tblPr", borders, margins))
    style.element.append(element("tblStylePr", element("tcPr", shading(HEADER_FILL)), type="firstRow"))
