"""Write a report as HTML and as PDF."""

from __future__ import annotations

import base64
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path
from typing import Any

import jinja2
from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle

from ..catalogue.wire import made_by
from ..language import current
from ..layers.palette import OUTLINE
from .blocks import Banner, Block, Bullets, Heading, Picture, Signature, Table, Title
from .charts import BOLD, FONT, PAGE_WIDTH, load_fonts, to_svg

_MARGIN = (A4[0] - PAGE_WIDTH) / 2 - 6  # a frame has six points of padding
_FAINT = "#555e66"


def write_reports(folder: Path, blocks: Sequence[Block], record: dict[str, Any]) -> None:
    """``report.html`` and ``report.pdf``."""
    _write_html(folder / "report.html", blocks, made_by(record))
    _write_pdf(folder / "report.pdf", blocks, made_by(record))


def _write_html(path: Path, blocks: Sequence[Block], footer: str) -> None:
    def as_address(drawing: Any) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(to_svg(drawing).encode()).decode()

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True
    )
    page = templates.get_template("report.html").render(
        blocks=blocks, footer=footer, language=current(), as_address=as_address
    )
    path.write_text(page, encoding="utf-8")


def _write_pdf(path: Path, blocks: Sequence[Block], footer: str) -> None:
    def add_footer(canvas: Any, document: Any) -> None:
        canvas.setFont(FONT, 7)
        canvas.setFillColor(HexColor(_FAINT))
        canvas.drawString(_MARGIN + 6, 24, footer)
        canvas.drawRightString(A4[0] - _MARGIN - 6, 24, str(document.page))

    load_fonts()
    parts = [part for block in blocks for part in _parts(block)][1:]  # the first title needs no new page
    title = next(block.text for block in blocks if isinstance(block, Title))
    document = platypus.SimpleDocTemplate(
        str(path),
        pagesize=A4,
        leftMargin=_MARGIN,
        rightMargin=_MARGIN,
        topMargin=36,
        bottomMargin=38,
        title=title,
        lang=current(),
    )
    document.build(parts, onFirstPage=add_footer, onLaterPages=add_footer)


def _paragraph(
    text: str,
    size: float = 8.5,
    font: str = FONT,
    colour: str = OUTLINE,
    bullet: str | None = None,
    **more: Any,
) -> Any:
    style = ParagraphStyle(
        "",
        fontName=font,
        fontSize=size,
        leading=1.3 * size,
        textColor=HexColor(colour),
        bulletFontName=FONT,
        **more,
    )
    return platypus.Paragraph(escape(text), style, bulletText=bullet)


def _parts(block: Block) -> Iterator[Any]:
    match block:
        case Title(text, subtitle):
            yield platypus.PageBreak()
            yield _paragraph(text, 15, BOLD)
            yield _paragraph(subtitle, 8, colour=_FAINT, spaceAfter=8)
        case Banner(text, colour, lines):
            content = [_paragraph(text, 13, BOLD), *(_paragraph(line, 9, spaceBefore=3) for line in lines)]
            style = [
                ("BACKGROUND", (0, 0), (0, 0), HexColor(colour)),
                ("BACKGROUND", (1, 0), (1, 0), HexColor("#f3f5f7")),
                ("LEFTPADDING", (0, 0), (0, 0), 0),
                ("BOTTOMPADDING", (0, 0), (-1, -1), 8),
            ]
            yield platypus.Table([["", content]], [7, PAGE_WIDTH - 7], style=style)
        case Heading(text):
            yield _paragraph(text, 10, BOLD, spaceBefore=10, spaceAfter=3, keepWithNext=True)
        case Bullets(lines, small):
            if small:
                yield platypus.Spacer(0, 4)
            yield from (
                _paragraph(
                    line, 7.5 if small else 8.5, bullet=None if small else "•", leftIndent=6 if small else 10
                )
                for line in lines
            )
        case Table():
            yield _table(block)
        case Picture(drawing):
            yield drawing
        case Signature(captions):
            yield platypus.Spacer(0, 38)
            cells = [cell for caption in captions for cell in (_paragraph(caption, 7.5), "")][:-1]
            widths = [width for _ in captions for width in ((PAGE_WIDTH + 16) / len(captions) - 16, 16)][:-1]
            lines_above = [
                ("LINEABOVE", (column, 0), (column, 0), 0.5, HexColor(OUTLINE))
                for column in range(0, len(cells), 2)
            ]
            yield platypus.Table([cells], widths, style=lines_above)


def _table(block: Table) -> Any:
    first = 1 if block.header else 0
    cells = [[_paragraph(cell, 7.5, BOLD) for cell in block.header]] * first
    cells += [
        [_paragraph(cell, 7.5, BOLD if place in block.marked or len(row) == 1 else FONT) for cell in row]
        for place, row in enumerate(block.rows)
    ]
    everywhere = (0, 0), (-1, -1)
    style = [
        ("LINEBELOW", *everywhere, 0.4, HexColor("#dde1e5")),
        ("VALIGN", *everywhere, "TOP"),
        *((side + "PADDING", *everywhere, 2) for side in ("TOP", "BOTTOM", "RIGHT")),
        *[("BACKGROUND", (0, 0), (-1, 0), HexColor("#eef1f4"))] * first,
        *(("BACKGROUND", (0, row + first), (-1, row + first), HexColor("#fdecea")) for row in block.marked),
        *(
            ("SPAN", (0, place + first), (-1, place + first))
            for place, row in enumerate(block.rows)
            if len(row) == 1
        ),
    ]
    return platypus.Table(
        cells, [PAGE_WIDTH * width for width in block.widths], style=style, repeatRows=first
    )
