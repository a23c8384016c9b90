"""What all figures share: how outlines are drawn over an image, and how a figure is saved."""

import io
from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from sample_images import catalogue

FOLDER = Path(__file__).parent.parent / "docs" / "figures"
DPI = 120
COLOURS = 128  # in a saved figure: enough for smooth lines and light, at a third of the size
NEARLY_WHITE = 248  # from which a colour of that palette is the margin's, and stays pure white
ORANGE = "#ff5a1f"

Window = tuple[float, float, float]  # left, top and side in px
WHOLE: Window = (0, 0, 600)


def panels(rows: int, columns: int, side: float) -> tuple[Figure, np.ndarray]:
    """A grid of square panels of `side` inches, with room for a title above each row."""
    figure = Figure(figsize=(columns * side, rows * (side + 0.3)), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False)


def show(
    axes: Axes, sample: str, polygons: list[shapely.Polygon], title: str, window: Window = WHOLE
) -> None:
    """The polygons and their vertices over a sample. A small window shows the single pixels."""
    left, top, side = window
    zoom = (WHOLE[2] / side) ** 0.45
    axes.imshow(
        Image.open(catalogue.image_path(sample)),
        cmap="gray",
        vmin=-25,
        vmax=275,
        extent=(0, WHOLE[2], WHOLE[2], 0),
        interpolation="antialiased" if window == WHOLE else "nearest",
    )
    style = {"color": ORANGE, "linewidth": 0.8 * zoom, "markersize": 2.2 * zoom, "markeredgewidth": 0}
    for ring in shapely.get_rings(polygons):
        axes.plot(*ring.xy, "o-", **style)
    axes.set(xlim=(left, left + side), ylim=(top + side, top))
    axes.set_title(title, fontsize=10)
    axes.set_axis_off()


def save(figure: Figure, name: str) -> None:
    """As a PNG with a palette."""
    buffer = io.BytesIO()
    figure.savefig(buffer, dpi=DPI)
    image = Image.open(buffer).convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=2)
    palette = np.reshape(image.getpalette(), (-1, 3))
    palette[palette.min(axis=1) >= NEARLY_WHITE] = 255
    image.putpalette(palette.ravel().tolist())
    image.save(FOLDER / f"{name}.png", optimize=True)
