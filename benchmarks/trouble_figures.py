"""The pictures of docs/troubleshooting.md: drawn scenes, without and with the flag that mends them."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from numpy.typing import NDArray

import curvseg_cli
from benchmarks.dishes import dish, save_examples
from benchmarks.plots import ORANGE

SIDE = 128  # px
NOISE = 3.0  # grey values
Y, X = np.mgrid[:SIDE, :SIDE] + 0.5

Image = NDArray[Any]


def discs(*circles: tuple[float, float, float]) -> Image:
    """The share of each pixel that lies in any of them. Each is x, y and radius."""
    return np.asarray(np.max([(r + 0.5 - np.hypot(X - x, Y - y)).clip(0, 1) for x, y, r in circles], axis=0))


def photographed(scene: Image) -> Image:
    noise = np.random.default_rng(0).normal(0, NOISE, scene.shape)
    return np.asarray((scene + noise).round().clip(0, 255), np.uint8)


def scenes() -> Iterator[tuple[str, Image, dict[str, Any]]]:
    """Each with its name and the options that mend it."""
    three = discs((36, 36, 20), (92, 44, 16), (58, 86, 17))
    yield "polarity", photographed(190 - 130 * three), {"object": "bright"}

    red, blue = discs((36, 36, 20), (90, 92, 18))[..., None], discs((92, 36, 16), (38, 92, 17))[..., None]
    yield "colour", photographed(230 - red * (30, 170, 170) - blue * (170, 150, 30)), {"object": "red"}

    cells, nuclei = discs((40, 44, 30), (90, 90, 28)), discs((44, 40, 16), (86, 92, 15))
    yield "levels", photographed(30 + 130 * cells + 60 * nuclei), {"levels": (160, 220)}

    banner = np.where(Y > 110, 10 + 235 * ((abs(Y - 119) < 3) & (abs(X - 96) < 22)), 60 + 130 * three)
    yield "banner", photographed(banner), {"crop": (0, 0, SIDE, 110)}

    yield "no-data", photographed(190 - 130 * three) * (X + Y < 190), {"ignore": 0}

    clump = discs((42, 46, 24), (82, 50, 22), (62, 86, 22))
    yield "touching", photographed(60 + 130 * clump), {"separate": True}

    glare = discs((32, 32, 7), (90, 42, 5), (55, 83, 6))
    yield "holes", photographed(190 - 130 * (three - glare)), {"fill_holes": True}

    dust = discs((105, 100, 3), (16, 78, 2.5), (70, 14, 3), (88, 76, 2.5), (28, 112, 3))
    yield "specks", photographed(60 + 130 * (three + dust)), {"min_area": 50}

    cut = discs((124, 100, 19), (4, 112, 20))
    yield "border", photographed(60 + 130 * (three + cut)), {"drop_border": True}

    with tempfile.TemporaryDirectory() as folder:
        save_examples([dish(2 * SIDE, seed) for seed in range(3)], Path(folder))
        yield "like", dish(2 * SIDE, 3)[0], {"like": folder}


def before_and_after(image: Image, options: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(2.05, 1.0))
    grid = figure.subplots(1, 2, gridspec_kw={"left": 0, "right": 1, "bottom": 0, "top": 1, "wspace": 0.05})
    for axes, given in zip(grid, ({}, options), strict=True):
        axes.imshow(image, cmap="gray", vmin=0, vmax=255, extent=(0, *image.shape[1::-1], 0))
        for ring in shapely.get_rings(curvseg_cli.segment(image, **given).polygons):
            axes.plot(*ring.xy, color=ORANGE, linewidth=1.2)
        axes.set_axis_off()
    return figure
