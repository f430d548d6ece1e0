"""A document as A4 pages of PDF, laid out by ReportLab."""

import io
import itertools
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle

from ..language import current
from ..layers.palette import OUTLINE
from . import blocks as kinds
from .blocks import Block, Heading, ReportTable, Title, xml_safe
from .charts import BOLD, FONT, PAGE_WIDTH, load_fonts
from .letterhead import Letterhead
from .paper import BANNER_FILL, GREY, HEADER_FILL, LOGO_BOX, MARKED_FILL, RULE, footer_text

_LEFT = (A4[0] - PAGE_WIDTH) / 2
_TOP, _BOTTOM = A4[1] - 36, 46
#: A long table is laid out in pieces of this many rows, since ReportLab's time grows with their square.
_ROWS_AT_ONCE = 120
#: A row of a table is not split between pages, so a text that could be taller than this goes on in further rows.
_MAX_LINES_IN_ROW, _WIDEST_CHARACTER = 50, 7.5


def write_pdf(path: Path, blocks: Sequence[Block], letterhead: Letterhead, footer: str) -> None:
    """Write blocks as A4 pages, each with the letterhead, the footer and its number."""
    load_fonts()
    flowables = [flowable for index in range(len(blocks)) for flowable in _flowables(blocks, index)]
    title = next(block.text for block in blocks if isinstance(block, Title))
    for before, flowable in itertools.pairwise(flowables):
        if getattr(flowable, "is_signature", False) and isinstance(before, platypus.Paragraph):
            before.keepWithNext = True  # a signature is not left alone on a page
    # The first flowable is the first title's page break, which would leave an empty page.
    _Pages(path, title, letterhead, footer).build([*flowables[1:], _EndOfFile()])


class _EndOfFile(platypus.flowables.NullDraw):
    """An empty flowable that tells the pages that the last document has ended."""

    _ZEROSIZE = True

    def wrap(self, *_: float) -> tuple[float, float]:
        return 0, 0


class _OptionalPicture(platypus.Flowable):
    """A drawing that takes no room, and is not drawn, if it does not fit on the page."""

    _ZEROSIZE = True

    def __init__(self, drawing: Any) -> None:
        super().__init__()
        self._drawing, self._fits = drawing, False

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        needed = self._drawing.height + 8
        self._fits = needed <= height
        return width, needed if self._fits else 0

    def draw(self) -> None:
        if self._fits:
            self._drawing.drawOn(self.canv, 0, 0)


class _PageNumberOf(platypus.Flowable):
    """The number of the page that a later heading falls on. It is a PDF form, which is filled in then."""

    def __init__(self, key: str) -> None:
        super().__init__()
        self._key, self.width, self.height = key, 30, 11

    def draw(self) -> None:
        self.canv.doForm(f"page-of-{self._key}")
        self.canv.linkRect(
            "", self._key, (self.width - PAGE_WIDTH, 0, self.width, self.height), thickness=0, relative=1
        )


class _Pages(platypus.BaseDocTemplate):
    """The pages of one or more documents, each of which numbers its own as ``2 (5)``."""

    def __init__(self, path: Path, title: str, letterhead: Letterhead, footer: str) -> None:
        author = xml_safe(letterhead.utility or "")
        super().__init__(
            str(path),
            pagesize=A4,
            title=xml_safe(title),
            author=author,
            subject="",
            creator=footer,
            lang=current(),
        )
        self._credit = self._footer = footer
        self._page_header, self._first_page = _page_header(letterhead), 1
        head_height = self._page_header.wrap(PAGE_WIDTH, A4[1])[1] + 12 if self._page_header else 0
        paddings = dict.fromkeys(("leftPadding", "rightPadding", "topPadding", "bottomPadding"), 0)
        frame = platypus.Frame(_LEFT, _BOTTOM, PAGE_WIDTH, _TOP - head_height - _BOTTOM, **paddings)
        self.addPageTemplates(platypus.PageTemplate(frames=[frame], onPageEnd=self._finish_page))

    def _finish_page(self, canvas: Any, _: Any) -> None:
        if self._page_header:
            self._page_header.drawOn(canvas, _LEFT, _TOP - self._page_header.wrap(PAGE_WIDTH, A4[1])[1])
        footer = _paragraph(self._footer, 7, colour=GREY)
        footer.drawOn(canvas, _LEFT, 33 - footer.wrap(PAGE_WIDTH - 50, _BOTTOM)[1])
        canvas.doForm(f"number-of-{self.page}")

    def afterFlowable(self, flowable: Any) -> None:
        """Note where a document or a section starts, for the page numbers, the contents and the bookmarks."""
        block, key = getattr(flowable, "block", None), getattr(flowable, "key", "")
        if isinstance(flowable, _EndOfFile):
            self._number_pages(self.page)
        elif isinstance(block, Title):
            if block.case is not None:
                self._number_pages(self.page - 1)
                self._footer = footer_text(self._credit, block.case)
            self._bookmark(block.text, key, 0)
        elif isinstance(block, Heading) and block.level == 1:
            self._bookmark(block.text, key, 1)
            self._fill_form(f"page-of-{key}", str(self.page - self._first_page + 1), (30, 2.5), 8.5, OUTLINE)

    def _bookmark(self, text: str, key: str, level: int) -> None:
        self.canv.bookmarkPage(key)
        self.canv.addOutlineEntry(xml_safe(text), key, level)

    def _number_pages(self, last_page: int) -> None:
        """Number the pages of the document that has ended."""
        pages = range(self._first_page, last_page + 1)
        for number, page in enumerate(pages, 1):
            self._fill_form(
                f"number-of-{page}", f"{number} ({len(pages)})", (_LEFT + PAGE_WIDTH, 26), 7, GREY
            )
        self._first_page = last_page + 1

    def _fill_form(
        self, name: str, text: str, right_end: tuple[float, float], size: float, colour: str
    ) -> None:
        self.canv.beginForm(name)
        self.canv.setFont(FONT, size)
        self.canv.setFillColor(HexColor(colour))
        self.canv.drawRightString(*right_end, text)
        self.canv.endForm()


def _page_header(letterhead: Letterhead) -> Any:
    """Make the head of every page, or return None if no utility is named."""
    if not letterhead.utility:
        return None
    logo: Any = ""
    if letterhead.logo:
        logo = platypus.Image(io.BytesIO(letterhead.logo.png), *letterhead.logo.size_within(*LOGO_BOX))
    lines = [_paragraph(letterhead.utility, 9, BOLD, alignment=TA_RIGHT)]
    lines += [_paragraph(line, 7, colour=GREY, alignment=TA_RIGHT) for line in letterhead.contact]
    style = [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LINEBELOW", (0, 0), (-1, -1), 0.5, HexColor(RULE)),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 5),
        *((side + "PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT", "TOP")),
    ]
    return platypus.Table([[logo, lines]], [LOGO_BOX[0] + 10, PAGE_WIDTH - LOGO_BOX[0] - 10], style=style)


@cache
def _style(size: float, font: str, colour: str, **options: Any) -> ParagraphStyle:
    fonts = {"fontName": font, "bulletFontName": FONT, "fontSize": size, "leading": 1.3 * size}
    return ParagraphStyle("", textColor=HexColor(colour), **fonts, **options)


def _paragraph(
    text: str,
    size: float = 8.5,
    font: str = FONT,
    colour: str = OUTLINE,
    bullet: str | None = None,
    **options: Any,
) -> Any:
    """Make a paragraph of plain text, escaped so that ReportLab reads no markup in it."""
    return platypus.Paragraph(
        escape(xml_safe(text)), _style(size, font, colour, **options), bulletText=bullet
    )


def _flowables(blocks: Sequence[Block], index: int) -> Iterator[Any]:
    """Yield the pieces that ReportLab lays out for one of the blocks."""

    def bookmarked(paragraph: Any) -> Any:
        paragraph.block, paragraph.key = blocks[index], str(index)
        return paragraph

    following = blocks[index + 1] if index + 1 < len(blocks) else None
    match block := blocks[index]:
        case Title(text, subtitle):
            yield platypus.PageBreak()
            yield bookmarked(_paragraph(text, 15, BOLD))
            yield _paragraph(subtitle, 8, colour=GREY, spaceAfter=8)
        case kinds.Banner():
            yield _banner(block)
        case Heading(text, level):
            # A heading that is kept with a whole list or table would leave much of a page empty.
            is_before_picture = isinstance(following, kinds.Picture)
            if not is_before_picture:
                is_before_table = any(
                    isinstance(one, ReportTable | Heading) for one in blocks[index + 1 : index + 3]
                )
                yield platypus.CondPageBreak(110 if is_before_table else 55)
            size, space = (10.5, 11) if level == 1 else (9, 8)
            options: dict[str, Any] = {
                "spaceBefore": space,
                "spaceAfter": 3,
                "keepWithNext": is_before_picture,
            }
            yield bookmarked(_paragraph(text, size, BOLD, **options))
        case kinds.Text(text):
            yield _paragraph(text, spaceBefore=3, spaceAfter=4)
        case kinds.Bullets(lines, small=True):
            yield platypus.Spacer(0, 4)
            yield from (_paragraph(line, 7.5, leftIndent=6, spaceAfter=1) for line in lines)
        case kinds.Bullets(lines):
            yield from (_paragraph(line, bullet="•", leftIndent=10, spaceAfter=1.5) for line in lines)
        case ReportTable():
            table = _with_short_rows(block)
            yield (
                _LongTable(table)
                if len(table.rows) > _ROWS_AT_ONCE
                else _table(table, range(len(table.rows)))
            )
            if isinstance(following, kinds.Banner | kinds.Picture | ReportTable):
                yield platypus.Spacer(0, 8)
        case kinds.Picture(drawing, is_optional=True):
            yield _OptionalPicture(drawing)
        case kinds.Picture(drawing):
            if isinstance(blocks[index - 1], kinds.Bullets):
                yield platypus.Spacer(0, 8)
            yield drawing
        case kinds.Signature(captions):
            lines_to_sign = _signature(captions)
            lines_to_sign.is_signature = True
            yield lines_to_sign
        case kinds.NewPage():
            yield platypus.PageBreak()
        case kinds.Contents(caption):
            yield _paragraph(caption, 10.5, BOLD, spaceAfter=3)
            yield _contents(blocks, index)


def _banner(block: kinds.Banner) -> Any:
    rows = [["", _paragraph(block.text, 13, BOLD)], *(["", _paragraph(line, 9)] for line in block.lines)]
    style = [
        ("BACKGROUND", (0, 0), (0, -1), HexColor(block.colour)),
        ("BACKGROUND", (1, 0), (1, -1), HexColor(BANNER_FILL)),
        ("LEFTPADDING", (0, 0), (0, -1), 0),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 0),
        ("BOTTOMPADDING", (0, -1), (-1, -1), 8),
    ]
    return platypus.Table(rows, [7, PAGE_WIDTH - 7], style=style, splitInRow=_is_tall(block.lines))


def _signature(captions: list[str]) -> Any:
    cells = [cell for caption in captions for cell in (_paragraph(caption, 7.5), "")][:-1]
    widths = [width for _ in captions for width in ((PAGE_WIDTH + 16) / len(captions) - 16, 16)][:-1]
    lines = [
        ("LINEABOVE", (column, 1), (column, 1), 0.5, HexColor(OUTLINE)) for column in range(0, len(cells), 2)
    ]
    return platypus.Table(
        [[""] * len(cells), cells], widths, [38, None], style=[*lines, ("NOSPLIT", (0, 0), (-1, -1))]
    )


def _contents(blocks: Sequence[Block], start: int) -> Any:
    rows = [
        [_paragraph(block.text), _PageNumberOf(str(index))]
        for index, block in enumerate(blocks[start:], start)
        if isinstance(block, Heading) and block.level == 1
    ]
    style = [
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, HexColor(RULE)),
        *((side + "PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT")),
        *((side + "PADDING", (0, 0), (-1, -1), 1.5) for side in ("TOP", "BOTTOM")),
    ]
    return platypus.Table(rows, [PAGE_WIDTH - 30, 30], style=style)


def _is_tall(paragraphs: list[str]) -> bool:
    return any(len(text) > _characters_in_cell(1.0) for text in paragraphs)


def _characters_in_cell(share_of_page: float) -> int:
    return _MAX_LINES_IN_ROW * max(1, int((share_of_page * PAGE_WIDTH - 12) / _WIDEST_CHARACTER))


def _with_short_rows(block: ReportTable) -> ReportTable:
    """Return a table in which every row fits on a page."""
    rows, marked = list[list[str]](), set[int]()
    for index, row in enumerate(block.rows):
        limits = map(_characters_in_cell, [1.0] if block.is_subheading(row) else block.widths)
        parts = [
            textwrap.wrap(text, limit) if len(text) > limit else [text]
            for text, limit in zip(row, limits, strict=False)
        ]
        for continued in itertools.zip_longest(*parts, fillvalue=""):
            marked |= {len(rows)} if index in block.marked else set()
            rows.append(list(continued))
    return replace(block, rows=rows, marked=frozenset(marked))


class _LongTable(platypus.Flowable):
    """The rows of a long table from ``start`` on, of which only about a page's worth are laid out at a time."""

    def __init__(self, block: ReportTable, start: int = 0) -> None:
        super().__init__()
        self._block, self._start = block, start

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        return width, height + 1  # it never fits, so it is always split

    def split(self, width: float, height: float) -> list[Any]:
        block, start = self._block, self._start
        end = min(start + _ROWS_AT_ONCE, len(block.rows))
        table = _table(block, range(start, end))
        if end == len(block.rows):
            pieces = [table] if table.wrap(width, height)[1] <= height else table.split(width, height)
        elif pieces := table.split(width, height)[:1]:
            end = start + len(pieces[0]._cellvalues) - bool(block.header)
        return [*pieces, _LongTable(block, end)] if pieces and end < len(block.rows) else pieces


def _table(block: ReportTable, row_indices: range) -> Any:
    """Make a ReportLab table of some of a block's rows, whose header is repeated on each page."""

    def cells_of(row: list[str], font: str) -> list[Any]:
        return [
            _paragraph(cell, 7.5, font, alignment=TA_RIGHT if column in block.number_columns else TA_LEFT)
            for column, cell in enumerate(row)
        ]

    header_rows = 1 if block.header else 0
    cells = [cells_of(block.header, BOLD)] * header_rows
    all_cells = (0, 0), (-1, -1)
    style: list[tuple[Any, ...]] = [
        ("LINEBELOW", *all_cells, 0.4, HexColor(RULE)),
        ("VALIGN", *all_cells, "TOP"),
        *((side + "PADDING", *all_cells, 2) for side in ("TOP", "BOTTOM", "RIGHT")),
        *[("BACKGROUND", (0, 0), (-1, 0), HexColor(HEADER_FILL))] * header_rows,
    ]
    for column in block.number_columns:  # a text after a number needs more room between them
        if column + 1 < len(block.widths) and column + 1 not in block.number_columns:
            style.append(("LEFTPADDING", (column + 1, 0), (column + 1, -1), 10))
    for index in row_indices:
        row = block.rows[index]
        is_marked, is_subheading = index in block.marked, block.is_subheading(row)
        whole_row = (0, len(cells)), (-1, len(cells))
        if is_subheading and index + 1 in row_indices:
            style.append(("NOSPLIT", (0, len(cells)), (-1, len(cells) + 1)))
        cells.append(cells_of(row, BOLD if is_marked or is_subheading else FONT))
        if is_marked:
            style.append(("BACKGROUND", *whole_row, HexColor(MARKED_FILL)))
        if is_subheading:
            style.append(("SPAN", *whole_row))
    widths = [PAGE_WIDTH * width for width in block.widths]
    return platypus.Table(cells, widths, style=style, repeatRows=header_rows)
