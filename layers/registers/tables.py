"""Readers of registers in CSV files and Excel workbooks."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import Any

import shapely

from ...errors import InputError, input_error
from ...files import InputOrigin, check_size, decode
from ...language import tr
from ..crs import WGS84
from . import columns
from .cells import DIMENSIONS, as_text
from .columns import normalise_heading
from .register import MAX_ROWS, Register, TableSchema, check_row_count, choose_layer

#: The non-empty lines of a table, each with its number and its cells.
Lines = list[tuple[int, list[str]]]

_DELIMITERS = ";,\t|"
_LINES_BEFORE_HEADER = 30
_LABEL = re.compile(r"[(\[]\D+[)\]]|[yåmd]{1,4}(?:[-/.][yåmd]{1,4}){2}", re.IGNORECASE)


def read_csv(data: bytes, origin: InputOrigin, schema: TableSchema, encoding: str | None) -> Register:
    """Read a text table, with the delimiter that gives the most recognised headings."""
    decoded = decode(data, origin.name, encoding)
    csv.field_size_limit(max(csv.field_size_limit(), min(len(data), 2**31 - 1)))  # WKT polygons are long

    def score(delimiter: str) -> tuple[int, int]:
        header = _header(list(islice(_csv_lines(decoded.text, delimiter), _LINES_BEFORE_HEADER)), schema)
        return _count_recognised(header, schema), len(header)

    delimiter = max(_DELIMITERS, key=score)
    lines = list(islice(_csv_lines(decoded.text, delimiter), MAX_ROWS + _LINES_BEFORE_HEADER + 1))
    register = _build_register(lines, origin, schema, None if delimiter == "," else ",")
    register.notes += decoded.notes(origin.name)
    # A quotation mark that is never closed swallows the rows after it.
    multiline = [row for row, cells in lines if any("\n" in cell and delimiter in cell for cell in cells)]
    if multiline:
        _refuse_open_quote(decoded.text, delimiter, origin.name, multiline[0])
    return register


def _csv_lines(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each non-empty row of a text table, with the number of the line that it starts on."""
    stream = io.StringIO(text.rstrip("\x00\x1a"), newline=None)
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    line = 1
    for cells in reader:
        if any(texts := [as_text(cell) for cell in cells]):
            yield line, texts
        line = reader.line_num + 1


def _refuse_open_quote(text: str, delimiter: str, name: str, row: int) -> None:
    """Raise an error that points to ``row`` if the table's quoting is broken."""
    try:
        stream = io.StringIO(text, newline=None)
        list(csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise input_error(
            "{file}, row {row}: a quotation mark is never closed. Close or remove it.", file=name, row=row
        ) from error


def read_workbook(data: bytes, origin: InputOrigin, schema: TableSchema, sheet: str | None) -> Register:
    """Read one sheet of an .xlsx workbook, with the values that Excel last computed."""
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_size(origin.name, sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {worksheet.title: _sheet_lines(worksheet) for worksheet in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of its zip and XML readers through
        raise input_error(
            "{file} is not a readable workbook. Open it in Excel and save it as .xlsx.", file=origin.name
        ) from error
    fitting = [title for title, lines in sheets.items() if _count_recognised(_header(lines, schema), schema)]
    chosen = choose_layer(origin.name, list(sheets), fitting, schema, sheet)
    return _build_register(sheets[chosen], origin, schema, ",")


def _sheet_lines(worksheet: Any) -> Lines:
    """Read the non-empty rows of a worksheet, with their numbers."""
    worksheet.reset_dimensions()  # some programs state a size that leaves rows out
    rows = ([_cell_text(cell) for cell in cells] for cells in worksheet.iter_rows())
    return [(line, texts) for line, texts in enumerate(rows, start=1) if any(texts)]


def _cell_text(cell: Any) -> str:
    """Convert a worksheet's cell to text, with any leading zeros that its format shows."""
    if isinstance(cell.value, int) and re.fullmatch(r"0{2,}", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))  # 7, shown as 007
    return as_text(cell.value)


def _count_recognised(headings: list[str], schema: TableSchema) -> int:
    """Count the headings that fit the schema, and the columns of positions among them."""
    positions = sum(
        any(column.rank(heading) is not None for heading in headings) for column in columns.POSITION_COLUMNS
    )
    return schema.count_recognised(headings) + positions


def _header_index(lines: Lines, schema: TableSchema) -> int:
    """Find the header: the first line with the most known headings, or else with the most cells.

    A title has few of either.
    """
    head = lines[:_LINES_BEFORE_HEADER]
    fits = [(_count_recognised(cells, schema), sum(map(bool, cells))) for _, cells in head]
    known = max(fit[0] for fit in fits)
    return [fit[0] for fit in fits].index(known) if known else fits.index(max(fits))


def _header(lines: Lines, schema: TableSchema) -> list[str]:
    """Return the cells of a table's header, or none if the table is empty."""
    return lines[_header_index(lines, schema)][1] if lines else []


def _build_register(
    lines: Lines, origin: InputOrigin, schema: TableSchema, decimal_sign: str | None
) -> Register:
    """Build a register from a table's lines, leaving out titles, repeated headers and a row of units."""
    if not lines:
        return Register(origin, [], {})
    header_index = _header_index(lines, schema)
    header_line, header = lines[header_index]
    body = [(line, cells) for line, cells in lines[header_index + 1 :] if cells != header]
    units: list[str] = []
    if body and _holds_units(body[0][1]):
        units = body.pop(0)[1]
        header = [
            _with_unit(heading, unit, schema) for heading, unit in zip_longest(header, units, fillvalue="")
        ]
    check_row_count(origin.name, len(body))

    cells: dict[str, list[str]] = {}
    for index, heading in enumerate(header):
        values = [row[index] if index < len(row) else "" for _, row in body]
        if heading and cells.setdefault(heading, values) != values and _count_recognised([heading], schema):
            raise input_error(
                "{file}, row {row}: two columns are called “{column}”. Rename one.",
                file=origin.name,
                row=header_line,
                column=heading,
            )
    register = Register(origin, [line for line, _ in body], cells, decimal_sign=decimal_sign)
    register.units = dict(zip(header, units, strict=False))
    for index, (_, row) in enumerate(body):
        if decimal_sign is None and any(row[len(header) :]):
            register.problems[index] = tr(
                "{file}, row {row} has more cells than the header, perhaps from a decimal comma. "
                "Put such a cell in quotes.",
                **register.locate(index),
            )
    return register


def _holds_units(cells: list[str]) -> bool:
    """Tell whether a row holds only units or words in brackets, such as ``(text), m, m, (mm)``."""
    words = [cell for cell in cells if normalise_heading(cell)]
    are_units = [any(dimension.unit(cell.strip("()[]. ")) for dimension in DIMENSIONS) for cell in words]
    are_labels = [bool(_LABEL.fullmatch(cell)) for cell in words]
    return bool(words) and all(map(max, are_units, are_labels))


def _with_unit(heading: str, unit: str, schema: TableSchema) -> str:
    """Append a unit from the row under the header to a quantity's heading, if the schema still knows it."""
    measured = any(column.dimension and column.rank(heading) is not None for column in schema.columns)
    joined = f"{heading} {unit}"
    return joined.strip() if measured and schema.count_recognised([joined]) else heading


def add_positions(register: Register) -> None:
    """Give a table the geometry that its columns hold, if they hold any."""
    if heading := register.find(columns.WKT):
        texts = [text or None for text in register.texts(heading)]
        shapes = list(shapely.from_wkt(texts, on_invalid="ignore"))
        if any(shape is not None for shape in shapes):
            register.geometry = shapes
            return
    for pair in columns.COORDINATE_PAIRS:
        if all(register.find(column) for column in pair):
            xs, ys = (register.numbers(register.find(column), column) for column in pair)
            register.geometry = [
                None if x is None or y is None else shapely.Point(x, y) for x, y in zip(xs, ys, strict=True)
            ]
            if pair[0] is columns.LONGITUDE:
                register.crs = WGS84
            return
