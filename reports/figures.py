"""Matplotlib figures as ReportLab drawings. Importing this loads Matplotlib, so do it only to draw.

ReportLab cannot place Matplotlib's own SVG or PDF on a page. So Matplotlib draws onto a ReportLab drawing,
which goes into SVG, HTML and PDF alike as vectors and searchable text, with nothing that Qt cannot render.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Bbox
from reportlab.graphics import shapes
from reportlab.lib.colors import Color
from reportlab.lib.units import inch
from reportlab.pdfbase.pdfmetrics import stringWidth

from ..layers.palette import OUTLINE
from .blocks import xml_safe
from .charts import FONT, PAGE_WIDTH, ChartSeries, load_fonts

_FONT_SIZE, _LEGEND_ROW = 8, 12
#: The width of a legend's symbol with the space round it.
_LEGEND_SYMBOL = 40
_STYLE = {
    "font.size": _FONT_SIZE,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), OUTLINE),
    "text.parse_math": False,  # a $ in a user's id is only a $
    "lines.solid_capstyle": "butt",
    "lines.markeredgecolor": OUTLINE,
    "lines.markeredgewidth": 0.5,
    "lines.linewidth": 1.8,
    "axes.linewidth": 0.6,
    "axes.edgecolor": OUTLINE,
    "legend.frameon": False,
    "legend.borderpad": 0,
}
#: Matplotlib's marker for each shape, and its size in radii.
_MARKERS = {"circle": ("o", 1.9), "square": ("s", 1.8), "triangle": ("^", 2.3), "diamond": ("D", 1.75)}


class _DrawingRenderer(RendererBase):
    """A Matplotlib renderer that adds what is drawn to a ReportLab drawing, in points.

    All text has one font. Qt's SVG Tiny has no clipping paths, so lines are cut at the
    frame of the axes, and markers are left whole.
    """

    def __init__(self, drawing: shapes.Drawing) -> None:
        super().__init__()
        self._drawing = drawing

    def flipy(self) -> bool:
        return False

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        return stringWidth(s, FONT, size), 0.97 * size, 0.21 * size

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, *_: Any, **__: Any
    ) -> None:
        size, colour = prop.get_size_in_points(), Color(*gc.get_rgb())
        text = shapes.Group(shapes.String(0, 0, xml_safe(s), fontName=FONT, fontSize=size, fillColor=colour))
        text.translate(x, y)
        text.rotate(angle)
        self._drawing.add(text)

    def draw_path(self, gc: Any, path: Path, transform: Any, rgbFace: Any = None) -> None:
        shape = shapes.Path(
            fillColor=None if rgbFace is None else Color(*rgbFace),
            strokeColor=Color(*gc.get_rgb()) if gc.get_linewidth() else None,
            strokeWidth=gc.get_linewidth(),
            strokeDashArray=gc.get_dashes()[1],
            strokeLineJoin=1,  # round
        )
        frame = gc.get_clip_rectangle()
        clip = tuple(frame.extents) if frame and rgbFace is None else None
        add = {Path.MOVETO: shape.moveTo, Path.LINETO: shape.lineTo, Path.CURVE4: shape.curveTo}
        for points, code in path.iter_segments(transform, clip=clip, simplify=False):
            if code == Path.CLOSEPOLY:
                shape.closePath()
            else:
                add[code](*points)
        if shape.points:
            self._drawing.add(shape)


def line_style(series: ChartSeries, radius: float = 4.0) -> dict[str, Any]:
    """Give the arguments with which Matplotlib's ``plot`` draws a series. ``radius`` is in points."""
    if series.shape is None:
        return {"color": series.colour, "ls": "--" if series.dashed else "-"}
    marker, size = _MARKERS[series.shape]
    return {
        "color": series.colour,
        "ls": "",
        "marker": marker,
        "ms": size * radius,
        "mew": min(0.5, radius / 7),
    }


@contextmanager
def axes_with_legend(
    width: float, height: float, series: Sequence[ChartSeries], margins: tuple[float, float, float, float]
) -> Iterator[tuple[Axes, shapes.Drawing]]:
    """Give axes to draw on, and the drawing that holds the finished figure once the block has ended.

    Sizes are in points, and ``margins`` are left, bottom, right and top. The legend of the series that have
    a label is added below ``height``. The user's own Matplotlib settings are neither used nor changed.
    """
    load_fonts()
    labelled = [entry for entry in series if entry.label]
    row_width = sum(stringWidth(entry.label, FONT, _FONT_SIZE) + _LEGEND_SYMBOL for entry in labelled)
    columns = max(len(labelled), 1) if row_width <= width else 2 if width >= PAGE_WIDTH else 1
    legend_height = _LEGEND_ROW * math.ceil(len(labelled) / columns) + 4
    drawing = shapes.Drawing(width, height + legend_height)
    left, bottom, right, top = margins
    with style.context(["default", _STYLE]):
        figure = Figure((width / inch, drawing.height / inch), inch)
        frame = Bbox.from_extents(left, legend_height + bottom, width - right, drawing.height - top)
        yield figure.add_axes(frame.transformed(figure.transFigure.inverted()).bounds), drawing
        if labelled:
            handles = [Line2D([], [], **line_style(entry)) for entry in labelled]
            legend = figure.legend(handles, ["-"] * len(handles), loc="lower left", ncols=columns)
            # Before 3.10, Matplotlib leaves out a label that is given with a leading underscore.
            for text, entry in zip(legend.get_texts(), labelled, strict=True):
                text.set_text(entry.label)
        figure.draw(_DrawingRenderer(drawing))
