"""The panel's page for a study whose result is a chart or a few figures."""

from __future__ import annotations

from contextlib import suppress
from html import escape

from ...language import tr
from ..cautions import ChosenInput, cautions
from ..result_folder import ResultFolder, created_at
from .browser import PictureBrowser, notes_html
from .form_row import ADVICE_STYLE


class ChartPage(PictureBrowser):
    """A page that shows a result's summary, chart and notes, with links to its files."""

    def __init__(self, chosen_input: ChosenInput) -> None:
        super().__init__()
        self._chosen_input = chosen_input
        self.result: ResultFolder | None = None
        self.setPlaceholderText(
            tr("Choose “A hydrant's curve” under Settings, and click a hydrant on the map.")
        )

    def show_chart(self, result: ResultFolder | None) -> None:
        """Show a result in place of the last one, or empty the page for None."""
        self.clear()
        self.result, picture = result, ""
        if result is None:
            return
        if result.study.chart:
            with suppress(OSError):
                picture = self.chart_html(
                    (result.folder / result.study.chart).read_bytes(), self.parentWidget().width()
                )
        headline, *lines = map(escape, result.record["summary"])
        links = " · ".join(
            f'<a href="{escape(path.absolute().as_uri())}">{label}</a>'
            for label, path in (
                (tr("Report"), result.folder / "report.pdf"),
                ("Word", result.folder / "report.docx"),
                ("Excel", result.folder / "hydrants.xlsx"),
                (tr("Web map"), result.folder / "map.html"),
                (tr("Open folder"), result.folder),
            )
            if path.exists()
        )
        caution = escape(" ".join(cautions(result, self._chosen_input)))
        self.setHtml(
            f"<p><b>{headline}</b> · {created_at(result.record):%Y-%m-%d %H:%M}</p>"
            + (f'<p style="{ADVICE_STYLE}">{caution}</p>' if caution else "")
            + f"<p>{picture}</p><p>{'<br>'.join(lines)}</p><p>{links}</p>{notes_html(result.record)}"
        )
