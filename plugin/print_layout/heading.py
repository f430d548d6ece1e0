"""What stands at the top and bottom of the pages: the title, the utility's letterhead and the footer."""

from __future__ import annotations

import base64
from pathlib import Path
from typing import Any

from qgis.core import QgsLayout, QgsLayoutItem, QgsLayoutItemPicture
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage

from ...catalogue.letterhead import CASE_PARAMETERS
from ...catalogue.protocol import software_credit
from ...language import tr
from .. import compat
from ..result_folder import ResultFolder, created_at
from .columns import GAP, MARGIN, PAGE_HEIGHT, PAGE_WIDTH, TEXT_WIDTH
from .text import Box, TextStyle, TextStyles, add_item, add_label, add_template

_TOP = 11
_LETTERHEAD_WIDTH, _LOGO_WIDTH, _LOGO_HEIGHT = 125, 45, 18
_MAX_CONTACT_LINES = 6
_PAGE_NUMBER_WIDTH = 40
_STALE_NOTICE = "stale_notice"


def letterhead(result: ResultFolder) -> dict[str, Any]:
    """Return the letterhead of a result, which is empty if it was made without a utility file."""
    return result.record.get("letterhead") or {}


def sheet_title(result: ResultFolder) -> str:
    """Word the title, which names the town if that is known."""
    town = letterhead(result).get("town")
    return f"{tr(result.study.title)}: {town}" if town else result.title


def case_lines(result: ResultFolder) -> list[str]:
    """List what the letterhead says about the case, such as its number."""
    given = letterhead(result)
    return [f"{tr(one.label)}: {given[one.name]}" for one in CASE_PARAMETERS if given.get(one.name)]


def add_heading(layout: QgsLayout, result: ResultFolder, styles: TextStyles, too_long: list[str]) -> float:
    """Add the title, the headline and the letterhead to the first page, and return their lower edge.

    A text that would crowd out the map is shortened here, and added whole to ``too_long``.
    """
    letterhead_bottom = _add_letterhead(layout, result, styles, too_long)
    width = TEXT_WIDTH - (_LETTERHEAD_WIDTH + GAP if letterhead_bottom > _TOP else 0)
    top: float = _TOP
    for name, text, style in (
        ("title", sheet_title(result), styles.title),
        ("subtitle", _headline(result), styles.subtitle),
    ):
        top = (
            _add_lines(layout, name, style.wrap_at_most(text, width, 2, too_long), style, MARGIN, top, width)
            + 1
        )
    return max(top, letterhead_bottom)


def _headline(result: ResultFolder) -> str:
    """Return the first line of the summary, with the town in place of the model's file if a town is known."""
    file = result.subject["name"]
    return result.record["summary"][0].replace(file, letterhead(result).get("town") or file)


def _add_lines(
    layout: QgsLayout, name: str, lines: list[str], style: TextStyle, left: float, top: float, width: float
) -> float:
    """Add lines to the first page, and return their lower edge."""
    box = Box(left, top, width, style.height(lines))
    if lines:
        add_label(layout, name, lines, style, box)
    return box.bottom


def _add_letterhead(
    layout: QgsLayout, result: ResultFolder, styles: TextStyles, too_long: list[str]
) -> float:
    """Add the utility's logo, name and contact in the upper right corner, and return their lower edge."""
    given, right = letterhead(result), PAGE_WIDTH - MARGIN
    logo_width = _add_logo(layout, result.folder / Path(given["logo"]).name) if given.get("logo") else 0
    left = right - _LETTERHEAD_WIDTH
    width = _LETTERHEAD_WIDTH - (logo_width + 4 if logo_width else 0)
    name = styles.heading.wrap_at_most(given["utility"], width, 2, too_long) if given.get("utility") else []
    contact = [line for text in given.get("contact") or () for line in styles.body.wrap(text, width)]
    if len(contact) > _MAX_CONTACT_LINES:
        joined = " · ".join(given["contact"])
        contact = styles.body.wrap_at_most(joined, width, _MAX_CONTACT_LINES, too_long)
    bottom = _add_lines(layout, "utility", name, styles.heading, left, _TOP, width)
    bottom = _add_lines(layout, "contact", contact, styles.body, left, bottom, width)
    for label in filter(None, map(layout.itemById, ("utility", "contact"))):
        label.setHAlign(Qt.AlignmentFlag.AlignRight)
    return max(bottom, _TOP + (_LOGO_HEIGHT if logo_width else 0))


def _add_logo(layout: QgsLayout, path: Path) -> float:
    """Embed a logo in the layout, and return its width. One that cannot be read is left out, with no width."""
    if (image := QImage(str(path))).isNull():
        return 0
    width = min(_LOGO_WIDTH, _LOGO_HEIGHT * image.width() / image.height())
    logo = QgsLayoutItemPicture(layout)
    logo.setPicturePath("base64:" + base64.b64encode(path.read_bytes()).decode(), compat.RASTER_PICTURE)
    logo.setPictureAnchor(QgsLayoutItem.ReferencePoint.UpperRight)
    add_item(layout, logo, "logo", Box(PAGE_WIDTH - MARGIN - width, _TOP, width, _LOGO_HEIGHT))
    return width


def add_page_margins(layout: QgsLayout, result: ResultFolder, styles: TextStyles, *, is_atlas: bool) -> None:
    """Give every page its footer, its number and room for a notice that it is stale, and the later ones the title."""
    record, subject, count = result.record, result.subject, layout.pageCollection().pageCount()
    width = TEXT_WIDTH - _PAGE_NUMBER_WIDTH
    source = f"{subject['name']} SHA-256 {subject['sha256'][:16]}"
    footer = f"{software_credit(record)} · {created_at(record):%Y-%m-%d} · {source}"
    footer_lines = styles.small.wrap_at_most(footer, width, 3, [])
    title = styles.heading.wrap_at_most(sheet_title(result), TEXT_WIDTH, 2, [])
    for page in range(count):
        box = Box(MARGIN, PAGE_HEIGHT - MARGIN - 2, width, styles.small.height(footer_lines), page)
        add_label(layout, "footer", footer_lines, styles.small, box)
        add_label(layout, _STALE_NOTICE, [], styles.alert, Box(MARGIN, _TOP - 4.5, TEXT_WIDTH, 4.4, page))
        if page:
            box_of_title = Box(MARGIN, _TOP + 1, TEXT_WIDTH, styles.heading.height(title), page)
            add_label(layout, "running_title", title, styles.heading, box_of_title)
        if is_atlas:
            number = tr("Notes, page {page} of {pages}", page=page, pages=count - 1) if page else ""
        else:
            number = tr("Page {page} of {pages}", page=page + 1, pages=count) if count > 1 else ""
        if number:
            box = box._replace(left=MARGIN + width, width=_PAGE_NUMBER_WIDTH)
            add_template(layout, "page_number", number, styles.small, box).setHAlign(
                Qt.AlignmentFlag.AlignRight
            )


def show_stale_notice(layout: QgsLayout) -> None:
    """Say at the top of every page that the result may no longer hold."""
    for item in layout.items():
        if isinstance(item, QgsLayoutItem) and item.id().startswith(_STALE_NOTICE):
            item.setText(
                tr("This result may no longer hold. Run the study again before you rely on this sheet.")
            )
