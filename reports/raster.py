"""A chart or a map as PNG, for Word. ReportLab's own rasteriser needs Cairo, so Matplotlib's Agg draws it."""

import io
import math

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from PIL import Image
from reportlab.graphics import shapes

from .charts import font_path

_DPI = 200
_PIXELS_PER_POINT = _DPI / 72
#: Matplotlib's codes for the points of each of ReportLab's operators: move, line, curve and close.
_CODES = ([Path.MOVETO], [Path.LINETO], [Path.CURVE4] * 3, [Path.CLOSEPOLY])


def to_png(drawing: shapes.Drawing) -> bytes:
    """Draw a drawing that :mod:`.figures` has made, which holds only paths and groups of one text."""
    size = math.ceil(drawing.width * _PIXELS_PER_POINT), math.ceil(drawing.height * _PIXELS_PER_POINT)
    renderer = RendererAgg(*size, _DPI)
    for shape in drawing.contents:
        if isinstance(shape, shapes.Path):
            _draw_path(renderer, shape)
        else:
            _draw_text(renderer, shape)
    drawn = Image.frombuffer("RGBA", size, bytes(renderer.buffer_rgba()))
    page = Image.alpha_composite(Image.new("RGBA", size, "white"), drawn)
    page.convert("RGB").save(png := io.BytesIO(), "PNG", dpi=(_DPI, _DPI), compress_level=3)
    return png.getvalue()


def _draw_path(renderer: RendererAgg, shape: shapes.Path) -> None:
    points = iter(zip(shape.points[::2], shape.points[1::2], strict=True))
    codes = [code for operator in shape.operators for code in _CODES[operator]]
    vertices = [(0.0, 0.0) if code == Path.CLOSEPOLY else next(points) for code in codes]
    pen = renderer.new_gc()
    pen.set_snap(False)
    pen.set_linewidth(shape.strokeWidth if shape.strokeColor else 0)
    pen.set_dashes(0, shape.strokeDashArray)
    if shape.strokeColor:
        pen.set_foreground(shape.strokeColor.rgba())
    fill = shape.fillColor.rgba() if shape.fillColor else None
    renderer.draw_path(pen, Path(vertices, codes), Affine2D().scale(_PIXELS_PER_POINT), fill)


def _draw_text(renderer: RendererAgg, group: shapes.Group) -> None:
    (text,), (cosine, sine, _, _, x, y) = group.contents, group.transform
    pen = renderer.new_gc()
    pen.set_foreground(text.fillColor.rgba())
    font = FontProperties(fname=font_path(text.fontName), size=text.fontSize)
    position = x * _PIXELS_PER_POINT, renderer.height - y * _PIXELS_PER_POINT
    renderer.draw_text(pen, *position, text.text, font, math.degrees(math.atan2(sine, cosine)))
