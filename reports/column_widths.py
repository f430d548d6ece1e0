"""Column widths for a crowded table, in which no figure may be broken across lines."""

from reportlab.pdfbase.pdfmetrics import stringWidth

from .charts import BOLD, PAGE_WIDTH, load_fonts

#: The size of a table's type, and a cell's padding with a little to spare, in points.
_FONT_SIZE, _PADDING = 7.5, 8.5
_MIN_TEXT_SHARE = 0.15


def fitted_widths(header: list[str], rows: list[list[str]], number_columns: frozenset[int]) -> list[float]:
    """Give each number column the share of the page that its longest word needs, and divide the rest evenly."""
    load_fonts()

    def needed_share(column: int) -> float:
        words = {word for row in (header, *rows) for word in row[column].split()}
        return (max(stringWidth(word, BOLD, _FONT_SIZE) for word in words) + _PADDING) / PAGE_WIDTH

    needed = {column: needed_share(column) for column in number_columns}
    rest = max(1 - sum(needed.values()), _MIN_TEXT_SHARE) / (len(header) - len(needed))
    shares = [needed.get(column, rest) for column in range(len(header))]
    return [share / sum(shares) for share in shares]
