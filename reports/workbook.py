"""An Excel workbook whose numbers are numbers and whose text stays text, in any language of Excel."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from .blocks import xml_safe
from .paper import HEADER_FILL

CellValue: TypeAlias = str | float | int | None

_MAX_CELL_CHARACTERS = 32_767
_MIN_WIDTH, _MAX_WIDTH = 11, 70
#: Excel reads this pattern in a text as the code of a character.
_CHARACTER_CODE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class Worksheet:
    """A table with a header, which gets filters. With ``is_prose`` it gets none, and its text wraps."""

    name: str
    header: list[str]
    rows: Sequence[Sequence[CellValue]]
    is_prose: bool = False


def workbook_bytes(sheets: Iterable[Worksheet], title: str, author: str | None) -> bytes:
    """Write worksheets as the content of an ``.xlsx`` file."""
    book = Workbook(write_only=True)
    book.properties.title, book.properties.creator = xml_safe(title), xml_safe(author or "HydrantFlow")
    for content in sheets:
        _add_sheet(book.create_sheet(content.name), content)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _add_sheet(sheet: Any, content: Worksheet) -> None:
    for index, caption in enumerate(content.header):
        longest_cell = max(
            (len(str(row[index])) for row in content.rows if row[index] is not None), default=0
        )
        longest_word = max(map(len, caption.split()), default=0)
        width = max(_MIN_WIDTH, longest_cell + 2, longest_word + 5, len(caption) // 2)
        sheet.column_dimensions[get_column_letter(index + 1)].width = min(
            width, _MAX_WIDTH * (1 + content.is_prose)
        )
    sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", 9  # A4
    sheet.print_title_rows = "1:1"
    if not content.is_prose:
        sheet.freeze_panes = "B2"
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(content.header))}{len(content.rows) + 1}"
        sheet.row_dimensions[1].height = 46
    wrapped = Alignment(wrap_text=True, vertical="top")
    header = [_cell(sheet, caption) for caption in content.header]
    for cell in header:
        cell.font, cell.fill, cell.alignment = Font(bold=True), PatternFill("solid", HEADER_FILL[1:]), wrapped
    sheet.append(header)
    for row in content.rows:
        cells = [_cell(sheet, value) for value in row]
        for cell in filter(None, cells) if content.is_prose else ():
            cell.alignment = wrapped
        sheet.append(cells)


def _cell(sheet: Any, value: CellValue) -> Any:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return None
    if not isinstance(value, str):
        return WriteOnlyCell(sheet, value)
    cell = WriteOnlyCell(sheet, _CHARACTER_CODE.sub("_x005F_", xml_safe(value))[:_MAX_CELL_CHARACTERS])
    # It is neither a formula nor a date, and the quote prefix keeps it so when the cell is edited.
    cell.data_type, cell.quotePrefix = "s", True
    return cell
