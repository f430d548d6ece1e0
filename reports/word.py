"""A document for Word, with real styles, tables and page numbers, so that it can be edited."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import docx
from docx.enum.section import WD_SECTION
from docx.oxml.ns import qn
from docx.shared import Mm, Pt

from ..language import current
from . import blocks as kinds
from .blocks import Block, Heading, ReportTable, Title, xml_safe
from .charts import PAGE_WIDTH
from .letterhead import Letterhead, split_documents
from .paper import BANNER_FILL, LOGO_BOX, MARKED_FILL, RULE, footer_text
from .raster import to_png
from .word_styles import TABLE_STYLE, border, define_styles, element, shading


def write_word(path: Path, blocks: Sequence[Block], letterhead: Letterhead, footer: str) -> None:
    """Write blocks as a Word file of A4 pages, each with the letterhead, the footer and its number."""
    writer, documents = _WordWriter(letterhead), split_documents(blocks)
    for document in documents:
        title = next(block for block in document if isinstance(block, Title))
        writer.start_document(footer_text(footer, title.case), is_alone=len(documents) == 1)
        for index in range(len(document)):
            writer.add(document, index)
    writer.save(path, next(block.text for block in blocks if isinstance(block, Title)), footer)


class _WordWriter:
    """A Word file that blocks are added to. Each document in it is a section."""

    def __init__(self, letterhead: Letterhead) -> None:
        self._file, self._letterhead = docx.Document(), letterhead
        self._style_ids = define_styles(self._file)
        self._last_paragraph: Any = None
        self._is_empty, self._breaks_page, self._bookmarks = True, False, 0
        section = self._file.sections[0]
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin = section.right_margin = Pt((Mm(210).pt - PAGE_WIDTH) / 2)
        section.top_margin, section.bottom_margin = Pt(40), Pt(48)
        section.header_distance, section.footer_distance = Pt(32), Pt(24)
        if letterhead.utility:
            self._add_page_header(section.header, letterhead.utility)

    def start_document(self, footer: str, is_alone: bool) -> None:
        """Start a section whose pages are numbered from one."""
        section = self._file.sections[0] if self._is_empty else self._file.add_section(WD_SECTION.NEW_PAGE)
        if self._is_empty:  # later sections copy it
            section._sectPr.find(qn("w:pgMar")).addnext(element("pgNumType", start=1))
        self._is_empty, section.footer.is_linked_to_previous = False, False
        line = self._fill(section.footer.paragraphs[0], footer, "Footer")
        line.add_run("\t")
        _add_field(line, "PAGE")
        if is_alone:  # LibreOffice cannot count the pages of one section
            line.add_run(" (")
            _add_field(line, "NUMPAGES")
            line.add_run(")")

    def add(self, blocks: Sequence[Block], index: int) -> None:
        """Add one of a document's blocks."""
        following = blocks[index + 1] if index + 1 < len(blocks) else None
        match block := blocks[index]:
            case Title(text, subtitle):
                self._breaks_page = index > 0
                self._paragraph(text, "Title")
                self._paragraph(subtitle, "Subtitle")
            case kinds.Banner():
                self._add_banner(block)
            case Heading(text, level):
                heading = self._paragraph(text, f"Heading {level}")
                if any(isinstance(earlier, kinds.Contents) for earlier in blocks[:index]):
                    self._bookmark(heading, index)
            case kinds.Text(text):
                paragraph = self._paragraph(text, "Normal")
                paragraph.paragraph_format.keep_with_next = isinstance(following, ReportTable) or None
            case kinds.Bullets(lines, small):
                for line in lines:
                    self._paragraph(line, "Note" if small else "List Bullet")
            case ReportTable():
                self._add_table(block)
            case kinds.Picture(drawing, description):
                _add_picture(self._paragraph("", "Figure"), to_png(drawing), drawing.width, description)
            case kinds.Signature(captions):
                self._add_signature(captions)
            case kinds.NewPage():
                self._breaks_page = True
            case kinds.Contents(caption):
                self._paragraph(caption, "TOC Heading")
                self._add_contents(blocks, index)
        is_table = isinstance(block, ReportTable | kinds.Banner | kinds.Signature)
        if is_table and isinstance(following, ReportTable | kinds.Banner | None):
            self._paragraph("", "Table Gap")  # Word joins tables that touch

    def save(self, path: Path, title: str, credit: str) -> None:
        """Save the file with its properties, and without the blank document's preview picture."""
        properties, author = self._file.core_properties, xml_safe(self._letterhead.utility or "")
        properties.title, properties.comments, properties.language = xml_safe(title)[:255], credit, current()
        properties.author = properties.last_modified_by = author
        properties.created = properties.modified = datetime.now(UTC)
        relationships = self._file.part.package.rels
        for key in [key for key, link in relationships.items() if link.reltype.endswith("/thumbnail")]:
            del relationships[key]
        for compatibility in self._file.settings.element.xpath(
            "w:compat/w:compatSetting[@w:name='compatibilityMode']"
        ):
            compatibility.set(qn("w:val"), "15")  # Word 2013 and later, so it opens without that mode
        self._file.save(str(path))

    def _fill(self, paragraph: Any, text: str, style: str) -> Any:
        paragraph._p.style = self._style_ids[
            style
        ]  # by its id, since a lookup by name is slow in long tables
        if text:
            paragraph.add_run(" ".join(xml_safe(text).splitlines()))
        return paragraph

    def _paragraph(self, text: str, style: str) -> Any:
        paragraph = self._last_paragraph = self._fill(self._file.add_paragraph(), text, style)
        if self._breaks_page:
            paragraph.paragraph_format.page_break_before, self._breaks_page = True, False
        return paragraph

    def _new_table(self, shares: Sequence[float]) -> Any:
        if self._breaks_page:
            self._paragraph("", "Table Gap")
        table = self._file.add_table(0, len(shares))
        table.autofit = False
        for column, share in zip(table.columns, shares, strict=True):
            column.width = Pt(share * PAGE_WIDTH)
        return table

    def _add_page_header(self, header: Any, utility: str) -> None:
        table = header.add_table(1, 2, Pt(PAGE_WIDTH))
        table.autofit = False
        left, right = table.rows[0].cells
        widths = (LOGO_BOX[0] + 15, PAGE_WIDTH - LOGO_BOX[0] - 15)
        for cell, column, width in zip((left, right), table.columns, widths, strict=True):
            cell.width = column.width = Pt(width)
            cell._tc.get_or_add_tcPr().append(element("tcBorders", border("bottom", RULE, 0.5)))
        logo_line = self._fill(left.paragraphs[0], "", "Header")
        if logo := self._letterhead.logo:
            _add_picture(logo_line, logo.png, logo.size_within(*LOGO_BOX)[0], utility)
        self._fill(right.paragraphs[0], utility, "Sender")
        for line in self._letterhead.contact:
            self._fill(right.add_paragraph(), line, "Sender Contact")
        table._tbl.addnext(header.paragraphs[0]._p)  # a header must end with a paragraph

    def _add_banner(self, block: kinds.Banner) -> None:
        (cell,) = self._new_table([1.0]).add_row().cells
        cell._tc.get_or_add_tcPr().extend(
            [element("tcBorders", border("left", block.colour, 6)), shading(BANNER_FILL)]
        )
        self._fill(cell.paragraphs[0], block.text, "Verdict")
        for line in block.lines:
            self._fill(cell.add_paragraph(), line, "Verdict Text")

    def _add_table(self, block: ReportTable) -> None:
        table = self._new_table(block.widths)
        table.style = TABLE_STYLE
        if block.header:
            self._add_row(table, block, block.header, " Heading")._tr.trPr.append(element("tblHeader"))
        else:  # the style shades the first row of a table that has a header
            table._tbl.tblPr.find(qn("w:tblLook")).attrib.update({qn("w:firstRow"): "0", qn("w:val"): "0400"})
        for index, texts in enumerate(block.rows):
            if block.is_subheading(texts):
                cells = table.add_row().cells
                self._fill(_merged(cells).paragraphs[0], texts[0], "Table Heading")
                continue
            row = self._add_row(table, block, texts, "")
            for cell in row.cells if index in block.marked else ():
                cell._tc.get_or_add_tcPr().append(shading(MARKED_FILL))

    def _add_row(self, table: Any, block: ReportTable, texts: list[str], style_suffix: str) -> Any:
        row = table.add_row()
        row._tr.get_or_add_trPr().append(element("cantSplit"))
        for column, (cell, text) in enumerate(zip(row.cells, texts, strict=False)):
            is_number = column in block.number_columns
            style = f"Table Number{style_suffix}" if is_number else f"Table{style_suffix or ' Text'}"
            self._fill(cell.paragraphs[0], text, style)
        return row

    def _add_signature(self, captions: list[str]) -> None:
        self._last_paragraph.paragraph_format.keep_with_next = True  # a signature is not left alone on a page
        self._paragraph("", "Signing Space")
        gap = 16 / PAGE_WIDTH
        shares = [share for _ in captions for share in ((1 + gap) / len(captions) - gap, gap)][:-1]
        for cell, caption in zip(self._new_table(shares).add_row().cells[::2], captions, strict=True):
            cell._tc.get_or_add_tcPr().append(element("tcBorders", border("top", "#000000", 0.5)))
            self._fill(cell.paragraphs[0], caption, "Note")

    def _bookmark(self, paragraph: Any, index: int) -> None:
        self._bookmarks += 1
        paragraph._p.pPr.addnext(element("bookmarkStart", id=self._bookmarks, name=f"_Toc{index}"))
        paragraph._p.append(element("bookmarkEnd", id=self._bookmarks))

    def _add_contents(self, blocks: Sequence[Block], start: int) -> None:
        """Add a table of contents that Word can update. It has links and no page numbers, which only Word knows."""
        lines = []
        for index, block in enumerate(blocks[start:], start):
            if isinstance(block, Heading) and block.level == 1:
                lines.append(line := self._paragraph("", "toc 1"))
                if len(lines) == 1:
                    _start_field(line, r'TOC \o "1-1" \h \n')
                line._p.append(
                    element("hyperlink", line.add_run(xml_safe(block.text))._r, anchor=f"_Toc{index}")
                )
        if lines:
            lines[-1].add_run()._r.append(element("fldChar", fldCharType="end"))


def _add_picture(paragraph: Any, png: bytes, width: float, description: str) -> None:
    inline = paragraph.add_run().add_picture(io.BytesIO(png), Pt(width))._inline
    inline.docPr.set("descr", xml_safe(description))
    inline.attrib.update(
        dict.fromkeys(("distT", "distB", "distL", "distR"), "0")
    )  # or LibreOffice indents it


def _merged(cells: Sequence[Any]) -> Any:
    """Make the first cell of a row span it. python-docx's own merge searches the whole table each time."""
    for cell in cells[1:]:
        cell._tc.getparent().remove(cell._tc)
    cells[0].width, cells[0]._tc.grid_span = Pt(PAGE_WIDTH), len(cells)
    return cells[0]


def _start_field(paragraph: Any, instruction: str) -> None:
    code = element("instrText")
    code.text = instruction
    for part in (element("fldChar", fldCharType="begin"), code, element("fldChar", fldCharType="separate")):
        paragraph.add_run()._r.append(part)


def _add_field(paragraph: Any, instruction: str) -> None:
    """Add a field that Word fills in as it lays out the page."""
    _start_field(paragraph, instruction)
    paragraph.add_run("1")
    paragraph.add_run()._r.append(element("fldChar", fldCharType="end"))
