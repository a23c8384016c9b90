"""The picture of --curves beside potrace, with the nodes of both."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

import curvseg_cli
from benchmarks.curve_peers import Ring, flattened, potrace, rings_of, shape_of
from benchmarks.plots import ORANGE, WHOLE, Window, panels, show
from sample_images import catalogue
from sample_images.drawing.raster import blurred

TEAL = "#14a596"
CORNER = np.radians(5)  # a node whose tangent jumps by more is drawn as a square
SMALLEST = 300  # px²; the S has specks, which neither tracer's count should hold
# Each sample, the place to show, and the σ in px of the blur that potrace gets it with.
VIEWS: list[tuple[str, Window, float]] = [
    ("true-kanji", WHOLE, 0.6),
    ("true-kanji", (30, 310, 100), 0.6),
    ("noisy-s", (375, 68, 75), 1.0),
    ("silhouette", (295, 255, 75), 0.6),
]


def _draw(axes: Axes, sample: str, window: Window, name: str, rings: list[Ring], colour: str) -> None:
    rings = [ring for ring in rings if shapely.Polygon(flattened(ring)).area >= SMALLEST]
    truth = catalogue.truth(sample)
    error = (shape_of(rings) ^ truth).area / truth.length
    show(axes, sample, [], f"{name}: {sum(map(len, rings))} segments, {error:.2f} px off", window)
    axes.title.set_fontsize(12)
    size = 4 if window == WHOLE else 7
    for ring in rings:
        axes.fill(*flattened(ring).T, fill=False, color=colour, linewidth=size / 4)
        leaving, arriving = (ring[:, 1] - ring[:, 0]) @ (1, 1j), (ring[:, 3] - ring[:, 2]) @ (1, 1j)
        sharp = np.abs(np.angle(leaving * np.roll(arriving, 1).conj())) > CORNER
        for marker, nodes in (("s", ring[sharp, 0]), ("o", ring[~sharp, 0])):
            axes.plot(*nodes.T, marker, color=colour, markersize=size, markeredgewidth=0)


def curves() -> Figure:
    figure, grid = panels(2, len(VIEWS), 3.4)
    for (ours, theirs), (sample, window, sigma) in zip(grid.T, VIEWS, strict=True):
        path = catalogue.image_path(sample)
        paths = curvseg_cli.segment(path, curves=True).paths
        _draw(ours, sample, window, "curvseg", rings_of(" ".join(paths)), ORANGE)
        plane = blurred(np.asarray(Image.open(path).convert("L")) / 255, sigma)
        _draw(theirs, sample, window, "potrace", potrace(plane), TEAL)
    return figure
