"""Error, segments and time of --colours beside vtracer, and the picture of both."""

import io
import re
import tempfile
from pathlib import Path

import numpy as np
import vtracer
from matplotlib.figure import Figure
from PIL import Image

import curvseg_cli
from benchmarks.drawings import DRAWINGS, colour_error, drawn, svg_of
from benchmarks.plots import panels
from benchmarks.tables import at_most, table
from benchmarks.timing import fastest

# The side in px, the ground and the file's suffix.
VERSIONS = {
    "PNG, 600 px": (600, "white", "png"),
    "Transparent, 300 px": (300, None, "png"),
    "JPEG, 300 px": (300, "white", "jpg"),
    "PNG, 100 px": (100, "white", "png"),
}
QUALITY = 85
ENLARGED = 4
MOST_TIME = 3.0  # times that without --colours
SHOWN = (128, 8)  # px of the pictured drawing, and how often it is enlarged
SHOWN_ROWS = 0.8  # of its height; the rest is empty


def _ours(image: Path, colours: str | None = "auto") -> str:
    curvseg_cli.segment(image, colours=colours, curves=True).write(image.with_suffix(".svg"))
    return image.with_suffix(".svg").read_text(encoding="utf-8")


def _theirs(image: Path, scale: int = 1) -> str:
    if scale == 1:
        return vtracer.convert_raw_image_to_svg(image.read_bytes(), image.suffix[1:])
    small, file = Image.open(image), io.BytesIO()
    small.resize((scale * small.width, scale * small.height), Image.Resampling.BICUBIC).save(
        file, "bmp" if small.mode == "RGB" else "png"
    )
    return vtracer.convert_raw_image_to_svg(file.getvalue())


def _segments(svg: str) -> int:
    return sum(len(re.findall("[LC]", path)) for path in re.findall(r'\sd="([^"]*)"', svg))


def _figures(image: Path, truth: str, side: int, rounds: int) -> list[float]:
    """Error and segments of each tracer, and our time over theirs and over that with one ink."""
    calls = {
        "ours": lambda: _ours(image),
        "theirs": lambda: _theirs(image),
        "one ink": lambda: _ours(image, None),
    }
    results = (_ours(image), _theirs(image), _theirs(image, ENLARGED))
    ours, *others = fastest(calls, rounds).values()
    scores = [figure for svg in results for figure in (colour_error(svg, truth, side), _segments(svg))]
    return [*scores, *(ours / other for other in others)]


def measure(short: bool) -> list[str]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for version, (side, ground, suffix) in list(VERSIONS.items())[-1 if short else 0 :]:
            image, figures = Path(folder) / f"drawing.{suffix}", []
            for truth in map(svg_of, DRAWINGS.values()):
                drawn(truth, side, ground).save(image, quality=QUALITY)
                figures.append(_figures(image, truth, side, 1 if short else 5))
            *scores, of_theirs, of_one_ink = np.median(figures, axis=0)
            cells = (f"{error:.3f} ({count:.0f})" for error, count in np.reshape(scores, (-1, 2)))
            rows.append([version, *cells, f"{of_theirs:.2f} ×", at_most(of_one_ink, MOST_TIME)])
    tracers = ["`--colours auto --curves`", "vtracer", "vtracer, enlarged"]
    return [table(["Error in px (segments)", *tracers, "Time ÷ vtracer's", "Time ÷ one ink's"], rows)]


def colours() -> Figure:
    (figure, grid), truth, (side, zoom) = panels(1, 3, 3.8), svg_of(DRAWINGS["cartoon"]), SHOWN
    figure.set_figheight(SHOWN_ROWS * figure.get_figheight() + 0.2)
    with tempfile.TemporaryDirectory() as folder:
        (pixels := drawn(truth, side)).save(image := Path(folder) / "drawing.png")
        shown = {f"{side} × {side} px": pixels}
        for name, svg in (("curvseg", _ours(image)), ("vtracer", _theirs(image))):
            title = f"{name}: {_segments(svg)} segments, {colour_error(svg, truth, side):.2f} px off"
            shown[title] = drawn(svg, zoom * side, fine=1)
    for axes, (title, picture) in zip(grid.flat, shown.items(), strict=True):
        axes.imshow(picture, interpolation="nearest" if picture is pixels else "antialiased")
        axes.set_title(title, fontsize=12)
        axes.set_ylim(SHOWN_ROWS * picture.height, 0)
        axes.set_axis_off()
    return figure
