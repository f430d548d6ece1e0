"""The card of one row in a result. A hydrant's has its verdict, reason, curve, tests and what limits it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from html import escape

from ...catalogue import REMEDY, REVIEW
from ...catalogue.protocol import Request
from ...language import current, listing, tr
from ...layers.fields import LABELS
from ...layers.palette import ALL_SYMBOLOGY
from ..engine.query import EngineQuery
from ..result_folder import ResultFolder
from .browser import PictureBrowser, notes_html
from .cells import STATUS_COLUMNS, CellFormat, Row
from .table import SHORT_COLOUR, UNSURE_COLOUR, flow_colour, status_icon

#: What a hydrant's card lists above its message and under its curve, where its row has a value.
_DECIDING_FIGURES = ("worst_flow_lps", "available_flow_lps", "group_flow_lps", "limited_by")
_FURTHER_FIGURES = (
    *("status_before", "flow_before_lps", "worst_outage_id", "group_ids", "bottleneck_pipe_id"),
    *("static_pressure_m", "residual_pressure_m", "lasts_min", "worst_time", "area_type", "node_id"),
)


class ResultCard(PictureBrowser):
    """The pane under the table. It shows a result's summary or the card of one row, and then the run's notes."""

    def __init__(self) -> None:
        super().__init__()
        self.row: Row | None = None
        self.curve_query = EngineQuery(self)
        self._html_around_curve = ("", "")
        self.curve_query.answered.connect(self._show_curve)

    def show_summary(self, result: ResultFolder | None, lines: Iterable[str] = ()) -> None:
        """Show these lines of a result's summary, or nothing for None."""
        self.row = None
        self.curve_query.ask(None)
        summary = "<br>".join(map(escape, lines))
        self.setHtml((f"<p>{summary}</p>" if summary else "") + notes_html(result.record) if result else "")

    def show_row(
        self, result: ResultFolder, row: Row, columns: tuple[str, ...], main_rows: list[Row]
    ) -> None:
        """Show the card of a row in the table with these ``columns``. ``main_rows`` are the main table's."""
        self.row, cells = row, CellFormat(result)
        is_hydrant = columns[0] == "hydrant_id" and "required_flow_lps" in row and "status" in row
        figures = list(_figures(cells, row, _FURTHER_FIGURES if is_hydrant else columns[1:]))
        if columns[0] == "link_id":
            mended = [other["hydrant_id"] for other in main_rows if other["step"] == row["step"]]
            figures.append((tr("Hydrants that the step mends"), escape(listing(mended, 30))))
        own = [
            (name, escape(row[name])) for name in result.record.get("register_columns", ()) if row.get(name)
        ]
        deciding = _table("", list(_figures(cells, row, _DECIDING_FIGURES))) if is_hydrant else ""
        opening = (
            self._heading(result, row, columns) + deciding + f"<p>{escape(row.get('message') or '')}</p>"
        )
        tests = _tests_html(result, row, cells) if is_hydrant else ""
        rest = _table("", figures) + tests + _table(tr("From the register"), own) + notes_html(result.record)
        self._html_around_curve = opening, rest
        if is_hydrant and result.study in (REVIEW, REMEDY) and row["available_flow_lps"] is not None:
            request = {"kind": Request.HYDRANT_CURVE, "language": current(), "folder": str(result.folder)}
            self.curve_query.ask(request | {"row": row["fid"] - 1})
            self.setHtml(opening + _remark(tr("Solving its curve…")) + rest)
        else:
            self.curve_query.ask(None)
            self.setHtml(opening + rest)

    def _heading(self, result: ResultFolder, row: Row, columns: tuple[str, ...]) -> str:
        """Write the row's id and status, with its symbol, its cause and its address."""
        cells, title = CellFormat(result), escape(row[columns[0]] or "")
        if columns[1] not in STATUS_COLUMNS:
            return f"<h3>{title}</h3>"
        status = row[columns[1]]
        symbol = self.picture_html(status, status_icon(status).pixmap(32, 32).toImage(), 16)
        details = [row.get(result.record.get("address_column") or "")]
        if columns[1] == "outcome":
            details.append(tr("After the works: {status}", status=cells.text(row, "status")))
        details.append(cells.text(row, "reason"))
        subtitle = " · ".join(escape(detail) for detail in details if detail)
        verdict = f"{symbol} {title}: {tr(ALL_SYMBOLOGY[status].label)}"
        return f'<p style="margin-bottom: 4px"><big><b>{verdict}</b></big><br>{subtitle}</p>'

    def _show_curve(self, svg: str | None, error: str) -> None:
        scrolled, (opening, rest) = self.verticalScrollBar().value(), self._html_around_curve
        curve = f"<p>{self.chart_html(svg.encode(), min(self.width(), 420))}</p>" if svg else _remark(error)
        self.setHtml(opening + curve + rest)
        self.verticalScrollBar().setValue(scrolled)


def _figures(cells: CellFormat, row: Row, columns: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Give the caption and the HTML of each of these columns that has a value in the row."""
    for name in columns:
        is_heading = name in STATUS_COLUMNS and name != "status_before"
        if not is_heading and (text := escape(cells.with_unit(row, name))):
            if name == "limited_by" and row["critical_id"] and row[name] != "hydrant_pressure":
                text += f" ({escape(row['critical_id'])})"
            colour, caption = flow_colour(row, name), cells.label(name)
            caption = (
                tr("{flow} / required", flow=caption) if " / " in text and name.endswith("_lps") else caption
            )
            yield caption, f'<b style="color: {colour}">{text}</b>' if colour else text


def _tests_html(result: ResultFolder, row: Row, cells: CellFormat) -> str:
    """List a hydrant's flow tests, or say that it has none."""
    own = (row["hydrant_id"], row.get("register_row"))
    stored = result.record.get("flow_tests", ())
    tests = [test for test in stored if (test["hydrant_id"], test["register_row"]) == own]
    if not tests and row.get("test_id"):  # an earlier release stored only the deciding one
        last = (row["test_flow_lps"], row["test_pressure_m"])
        is_against = row.get("reason") == "flow_test"
        tests = [row | {"readings": [] if None in last else [last], "is_against": is_against}]
    lines = []
    for test in tests:
        sentences = list(_test_sentences(test, row["required_flow_lps"], cells))
        if len(tests) > 1 and test["is_deciding"]:
            sentences.append(tr("This one counts."))
        lines.append((" ".join(filter(None, (test["test_id"], test["date"]))), " ".join(sentences)))
    return _table(tr("Flow tests"), lines) or _remark(tr("No flow test of this hydrant was used."))


def _test_sentences(test: Row, required_lps: float, cells: CellFormat) -> Iterator[str]:
    """Give a test's highest reading, the flow that it points to, and whether it speaks against a pass, as HTML."""
    if test["readings"]:
        flow_lps, pressure_m = max(test["readings"])
        yield tr("{flow} at {pressure}.", flow=cells.flow(flow_lps), pressure=cells.pressure(pressure_m))
    if test["tested_flow_lps"] is not None:
        yield f"{tr(LABELS['tested_flow_lps'])}: {cells.flow.against(test['tested_flow_lps'], required_lps)}."
    if test["is_against"]:
        yield f'<span style="color: {SHORT_COLOUR}">{tr("It speaks against a pass.")}</span>'


def _table(heading: str, lines: list[tuple[str, str]]) -> str:
    """Lay out captions with their HTML under a heading, or nothing if there are none."""
    rows = "".join(
        f'<tr><td style="color: {UNSURE_COLOUR}; padding-right: 8px">{escape(caption)}</td><td>{html}</td></tr>'
        for caption, html in lines
    )
    title = f'<p style="margin-bottom: 0"><b>{heading}</b></p>' if heading else ""
    return f"{title}<table>{rows}</table>" if rows else ""


def _remark(text: str) -> str:
    return f'<p style="color: {UNSURE_COLOUR}">{escape(text)}</p>'
