"""Time curvseg and its peers from a file to polygons, on the images in FOLDER. Subfolders are kinds."""

import statistics
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click
import numpy as np
import skimage
from PIL import Image
from skimage.filters import gaussian
from skimage.segmentation import active_contour, morphological_chan_vese

import curvseg_cli
from benchmarks import peers, stand_ins
from benchmarks.folders import FOLDER, images_by_kind
from benchmarks.scripts import scikit_recipe
from benchmarks.scripts.scikit_recipe import read_grey
from benchmarks.tables import at_most, table
from benchmarks.timing import fastest
from sample_images import catalogue

SHIPPED = Path(skimage.__file__).parent / "data"  # the real images in scikit-image's wheel
ROUNDS = 21
SNAKE_POINTS = 250  # as in the paper's preset
CHAN_VESE_STEPS = 35  # as in scikit-image's example
MEAN_RATIO, WORST_RATIO = 0.6, 1.2  # of scikit-image's time

Kinds = dict[str, list[Path]]


def snake(path: Path) -> object:
    smooth, angles = gaussian(read_grey(path), 3), np.linspace(0, 2 * np.pi, SNAKE_POINTS, endpoint=False)
    return active_contour(smooth, len(smooth) / 2 * (1 + np.column_stack((np.sin(angles), np.cos(angles)))))


def chan_vese(path: Path) -> object:
    return morphological_chan_vese(read_grey(path), CHAN_VESE_STEPS)


QUICK: dict[str, Callable[[Path], object]] = {
    "curvseg": curvseg_cli.segment,
    "scikit-image": scikit_recipe.outlines,
    "potrace": peers.potrace_outlines,
    "OpenCV": peers.opencv_outlines,
}
SLOW: dict[str, Callable[[Path], object]] = {
    "curvseg `--preset paper`": partial(curvseg_cli.segment, preset="paper"),
    "scikit-image `active_contour`": snake,
    "scikit-image `morphological_chan_vese`": chan_vese,
}


def _saved(folder: Path, name: str, pixels: np.ndarray, mode: str = "L") -> Path:
    Image.fromarray(pixels).convert(mode).save(path := folder / f"{name}.png")
    return path


def _usual_kinds(folder: Path) -> Kinds:
    """Microscopes' programs often save grey as RGB, and so these do."""
    saved, micrograph = partial(_saved, folder), stand_ins.micrograph
    page = saved("page", read_grey(SHIPPED / "page.png"))  # without the profile that OpenCV complains of
    return {
        "Glyph, clean": [catalogue.image_path("kanji"), catalogue.image_path("true-kanji")],
        "Glyph, noisy": [catalogue.image_path("noisy-s")],
        "Grains": [catalogue.image_path("particles")],
        "Documents": [saved("print", stand_ins.old_print()), page],
        "Particles": [
            saved("particles", micrograph((700, 512), 40, 32, 1.5, ground=0.25), "RGB"),
            SHIPPED / "coins.png",
        ],
        "Nuclei": [
            saved("few-nuclei", micrograph((256, 256), 22, 9, 1.2), "RGBA"),
            saved("many-nuclei", micrograph((696, 520), 120, 16, 1.2), "RGBA"),
        ],
        "Large cells": [saved("cells", micrograph((1344, 1024), 42, 52, 2.5), "RGB"), SHIPPED / "cell.png"],
    }


def _busy_kinds(folder: Path) -> Kinds:
    return {
        "Gravel": [SHIPPED / "gravel.png"],
        "Halftone": [_saved(folder, "halftone", stand_ins.halftone(600))],
    }


def _milliseconds(routes: dict[str, Callable[[Path], object]], path: Path, rounds: int) -> list[float]:
    calls = {name: partial(route, path) for name, route in routes.items()}
    return [1e3 * seconds for seconds in fastest(calls, rounds).values()]


def _timed(title: str, kinds: Kinds, rounds: int) -> tuple[str, dict[str, float]]:
    """The table of each kind's mean time, and ours as a multiple of scikit-image's."""
    rows, ratios = [], {}
    for kind, paths in kinds.items():
        times = np.mean([_milliseconds(QUICK, path, rounds) for path in paths], axis=0)
        ratios[kind] = times[0] / times[1]
        rows.append([kind, *(f"{time:.1f}" for time in times), f"{ratios[kind]:.2f} ×"])
    return table([f"{title}, CPU time in ms", *QUICK, "curvseg ÷ scikit-image"], rows), ratios


def compared(kinds: Kinds, rounds: int) -> list[str]:
    times, ratios = _timed("Kind", kinds, rounds)
    worst = max(ratios, key=ratios.get)
    summary = [
        ["Geometric mean", at_most(statistics.geometric_mean(ratios.values()), MEAN_RATIO)],
        [f"The slowest kind: {worst}", at_most(ratios[worst], WORST_RATIO)],
    ]
    return [times, table([f"Over these {len(kinds)} kinds", "curvseg ÷ scikit-image"], summary)]


def measure(short: bool) -> list[str]:
    rounds = 2 if short else ROUNDS
    with tempfile.TemporaryDirectory() as name:
        usual = compared(_usual_kinds(Path(name)), rounds)
        busy, _ = _timed("Busy image", _busy_kinds(Path(name)), max(rounds // 4, 2))
    slow = zip(SLOW, _milliseconds(SLOW, catalogue.image_path("kanji"), 1), strict=True)
    rows = ([name, f"{time:,.0f}"] for name, time in slow)
    return [*usual, busy, table(["Other moving curves, on the kanji", "CPU time in ms"], rows)]


@click.command(help=__doc__)
@click.argument("folder", type=FOLDER)
@click.option("--rounds", type=click.IntRange(2), default=3, help="Runs of each; the least time counts.")
def main(folder: Path, rounds: int) -> None:
    click.echo("\n\n".join(compared(images_by_kind(folder), rounds)))


if __name__ == "__main__":
    main()
