"""The two formats of a report: HTML by Jinja, and PDF by ReportLab."""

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

from ..catalogue.protocol import software_credit
from ..language import current
from ..layers.palette import OUTLINE
from .blocks import Banner, Block, Bullets, Heading, Picture, ReportTable, Signature, Title
from .charts import BOLD, FONT, PAGE_WIDTH, load_fonts, to_svg

_MARGIN = (A4[0] - PAGE_WIDTH) / 2 - 6  # a frame has six points of padding
_GREY = "#555e66"


def write_reports(folder: Path, blocks: Sequence[Block], record: dict[str, Any]) -> None:
    """Write the blocks as ``report.html`` and ``report.pdf``, with a footer from the run's record."""
    _write_html(folder / "report.html", blocks, software_credit(record))
    _write_pdf(folder / "report.pdf", blocks, software_credit(record))


def _write_html(path: Path, blocks: Sequence[Block], footer: str) -> None:
    """Write one self-contained page, with each picture embedded as SVG."""

    def data_url(drawing: Any) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(to_svg(drawing).encode()).decode()

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True
    )
    page = templates.get_template("report.html").render(
        blocks=blocks, footer=footer, language=current(), data_url=data_url
    )
    path.write_text(page, encoding="utf-8")


def _write_pdf(path: Path, blocks: Sequence[Block], footer: str) -> None:
    """Write A4 pages, each with the footer and its number."""

    def add_footer(canvas: Any, document: Any) -> None:
        canvas.setFont(FONT, 7)
        canvas.setFillColor(HexColor(_GREY))
        canvas.drawString(_MARGIN + 6, 24, footer)
        canvas.drawRightString(A4[0] - _MARGIN - 6, 24, str(document.page))

    load_fonts()
    # The first flowable is the first title's page break, which would leave an empty page.
    flowables = [flowable for block in blocks for flowable in _flowables(block)][1:]
    title = next(block.text for block in blocks if isinstance(block, Title))
    margins = {"leftMargin": _MARGIN, "rightMargin": _MARGIN, "topMargin": 36, "bottomMargin": 38}
    document = platypus.SimpleDocTemplate(str(path), pagesize=A4, title=title, lang=current(), **margins)
    document.build(flowables, onFirstPage=add_footer, onLaterPages=add_footer)


def _paragraph(
    text: str,
    size: float = 8.5,
    font: str = FONT,
    colour: str = OUTLINE,
    bullet: str | None = None,
    **options: Any,
) -> Any:
    """Make a paragraph of plain text, escaped so that ReportLab reads no markup in it."""
    style = ParagraphStyle(
        "",
        fontName=font,
        bulletFontName=FONT,
        fontSize=size,
        leading=1.3 * size,
        textColor=HexColor(colour),
        **options,
    )
    return platypus.Paragraph(escape(text), style, bulletText=bullet)


def _flowables(block: Block) -> Iterator[Any]:
    """Yield the pieces that ReportLab lays out for a block."""
    match block:
        case Title(text, subtitle):
            yield platypus.PageBreak()
            yield _paragraph(text, 15, BOLD)
            yield _paragraph(subtitle, 8, colour=_GREY, spaceAfter=8)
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
        case Bullets(lines, small=True):
            yield platypus.Spacer(0, 4)
            yield from (_paragraph(line, 7.5, leftIndent=6) for line in lines)
        case Bullets(lines):
            yield from (_paragraph(line, bullet="•", leftIndent=10) for line in lines)
        case ReportTable():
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


def _table(block: ReportTable) -> Any:
    """Make a ReportLab table whose header is repeated on each page."""
    header_rows = 1 if block.header else 0
    cells = [[_paragraph(cell, 7.5, BOLD) for cell in block.header]] * header_rows
    all_cells = (0, 0), (-1, -1)
    style: list[tuple[Any, ...]] = [
        ("LINEBELOW", *all_cells, 0.4, HexColor("#dde1e5")),
        ("VALIGN", *all_cells, "TOP"),
        *((side + "PADDING", *all_cells, 2) for side in ("TOP", "BOTTOM", "RIGHT")),
        *[("BACKGROUND", (0, 0), (-1, 0), HexColor("#eef1f4"))] * header_rows,
    ]
    for index, row in enumerate(block.rows):
        is_marked, is_subheading = index in block.marked, len(row) == 1
        whole_row = (0, len(cells)), (-1, len(cells))
        cells.append([_paragraph(cell, 7.5, BOLD if is_marked or is_subheading else FONT) for cell in row])
        if is_marked:
            style.append(("BACKGROUND", *whole_row, HexColor("#fdecea")))
        if is_subheading:
            style.append(("SPAN", *whole_row))
    widths = [PAGE_WIDTH * width for width in block.widths]
    return platypus.Table(cells, widths, style=style, repeatRows=header_rows)
