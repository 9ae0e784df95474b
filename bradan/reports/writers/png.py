"""A report's charts as PNG images, for Word."""

import io
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath, text_to_path
from matplotlib.transforms import Affine2D
from PIL import Image

from bradan.core.model.content import Chart
from bradan.reports import line_plots
from bradan.reports.document import Document
from bradan.reports.drawing import DPI, as_png, blaming, laid_out
from bradan.reports.line_plots import LinePlot, Strokes, Words
from bradan.reports.wording import printable

_PIXELS_A_POINT = DPI / 72
_MARKS = {"dots": Path.circle(radius=0.5), "diamonds": Path.unit_regular_polygon(4)}
_SHIFTS = {"start": 0, "middle": 0.5, "end": 1}


def drawn(chart: Chart, document: Document) -> bytes:
    """A chart as a PNG file. Use it in `house_style`."""
    if isinstance(chart.draw, LinePlot):
        return _line_plot(chart.draw, document)
    figure = laid_out(chart, document.stamp, document.language)
    with blaming(chart):
        return as_png(figure)


def _line_plot(plot: LinePlot, document: Document) -> bytes:
    pixels = round(plot.size[0] * DPI), round(plot.size[1] * DPI)
    to_pixels = Affine2D().scale(_PIXELS_A_POINT, -_PIXELS_A_POINT).translate(0, pixels[1])
    canvas: Any = RendererAgg(*pixels, DPI)  # type: ignore[no-untyped-call]
    np.asarray(canvas.buffer_rgba()).fill(255)
    for shape in plot.set_out(document.language, document.stamp):
        pen, colour = canvas.new_gc(), to_rgba(shape.colour)
        pen.set_linewidth(0)
        if isinstance(shape, Words):
            outline, width = _lettering(shape.text)
            x, y = shape.at[0] - _SHIFTS[shape.anchor] * width * shape.size, shape.at[1]
            place = Affine2D.from_values(shape.size, 0, 0, -shape.size, x, y).get_matrix()
            pen.set_snap(False)
            canvas.draw_path(pen, outline, Affine2D(to_pixels.get_matrix() @ place), colour)
        elif shape.style in _MARKS:
            size = shape.width * _PIXELS_A_POINT * (1 if shape.style == "dots" else 0.71)
            mark, scale = _MARKS[shape.style], Affine2D().scale(size)
            canvas.draw_markers(pen, mark, scale, _path(shape), to_pixels, colour)
        else:
            pen.set_foreground(colour)
            pen.set_linewidth(shape.width)
            if shape.style == "dashed":
                pen.set_dashes(0, [line_plots.DASH, line_plots.GAP])
            canvas.draw_path(pen, _path(shape), to_pixels)
    # With a palette, the file is a third of the size and is compressed in a third of the time.
    image = Image.frombuffer("RGBA", pixels, canvas.buffer_rgba()).convert("RGB")
    image, file = image.quantize(method=Image.Quantize.FASTOCTREE), io.BytesIO()
    # The palette averages the paper with the palest edges, which would show as a grey box.
    image.putpalette([255 if tone > 250 else tone for tone in image.getpalette() or ()])
    image.save(file, "png", compress_level=2)
    return file.getvalue()


def _path(strokes: Strokes) -> Path:
    codes = [Path.LINETO if n else Path.MOVETO for run in strokes.runs for n in range(len(run))]
    return Path([point for run in strokes.runs for point in run], codes)


@lru_cache(maxsize=1024)
def _lettering(text: str) -> tuple[Path, float]:
    """The outline of some text, and its width, for letters one unit high."""
    font, text = FontProperties(size=100), printable(text)
    outline = TextPath((0, 0), text.replace("$", r"\$"), prop=font)
    width = text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
    return Path(np.asarray(outline.vertices) / 100, outline.codes), width / 100
