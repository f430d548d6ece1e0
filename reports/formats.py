"""The formats of a document: HTML by Jinja, PDF by ReportLab, and Word by python-docx."""

import base64
from collections.abc import Sequence
from pathlib import Path

import jinja2
from reportlab.graphics.shapes import Drawing

from ..language import current
from .blocks import Block
from .charts import to_svg
from .letterhead import Letterhead
from .pdf import write_pdf


def write_document(path: Path, blocks: Sequence[Block], letterhead: Letterhead, footer: str) -> None:
    """Write blocks in the format that the path's suffix names: ``.html``, ``.pdf`` or ``.docx``."""
    if path.suffix == ".docx":
        from .word import write_word  # few studies need python-docx

        write_word(path, blocks, letterhead, footer)
    else:
        {".html": _write_html, ".pdf": write_pdf}[path.suffix](path, blocks, letterhead, footer)


def _write_html(path: Path, blocks: Sequence[Block], letterhead: Letterhead, footer: str) -> None:
    """Write one self-contained page, with each picture embedded as SVG."""

    def data_url(drawing: Drawing) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(to_svg(drawing).encode()).decode()

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True
    )
    page = templates.get_template("report.html").render(
        blocks=blocks,
        letterhead=letterhead,
        footer=footer,
        language=current(),
        data_url=data_url,
    )
    path.write_text(page, encoding="utf-8", errors="replace")
