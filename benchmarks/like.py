"""--like beside scikit-image's multiscale_basic_features with a random forest, from three examples.

With IMAGES and MASKS, laid out as for benchmarks.real, on those. The examples are spread over each kind.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from unittest import mock

import click
import numpy as np
from PIL import Image
from skimage.feature import multiscale_basic_features
from sklearn.ensemble import RandomForestClassifier

import curvseg_cli
from benchmarks.dishes import dish, save_examples
from benchmarks.folders import FOLDER, images_by_kind
from benchmarks.real import dice
from benchmarks.tables import at_most, table
from benchmarks.timing import cost
from curvseg_cli.raster.scanline import fill

SIDE = 1000  # px
PLACES = (1 / 6, 3 / 6, 5 / 6)  # of the examples in their kind's list
PEER_SAMPLES = 10_000  # pixels of each class and example
HEAD = ["", "Dice: no flags", "--like", "Forest", "Learning: --like", "Forest", "An image: --like", "Forest"]
HEAD += ["--like ÷ no flags"]

Case = tuple[np.ndarray, np.ndarray]  # an image, and which of its pixels are object


def _forest(examples: list[Case]) -> Callable[[np.ndarray], np.ndarray]:
    """As in scikit-image's gallery, but with edges too, each image scaled by itself, and sampled pixels."""

    def features(image: np.ndarray) -> np.ndarray:
        scaled = ((image - np.median(image)) / image.std()).astype(np.float32)
        axis = -1 if image.ndim > 2 else None
        planes = multiscale_basic_features(scaled, sigma_min=1, sigma_max=16, channel_axis=axis)
        return planes.reshape(-1, planes.shape[-1])

    random, inputs, labels = np.random.default_rng(0), [], []
    for image, truth in examples:
        drawn = [random.choice(np.flatnonzero(side), PEER_SAMPLES) for side in (truth, ~truth)]
        chosen = np.concatenate((*drawn, random.integers(truth.size, size=PEER_SAMPLES)))
        inputs.append(features(image)[chosen])
        labels.append(truth.ravel()[chosen])
    forest = RandomForestClassifier(50, max_depth=10, max_samples=0.25, random_state=0)
    forest.fit(np.concatenate(inputs), np.concatenate(labels))
    return lambda image: forest.predict(features(image)).reshape(image.shape[:2])


def _ours(image: np.ndarray, **options: object) -> np.ndarray:
    polygons = curvseg_cli.segment(image, **options).polygons
    return fill(polygons, *image.shape[1::-1], np.ones(len(polygons), bool))


def _row(name: str, cases: list[Case]) -> list[str]:
    """Times are CPU times, from an array to the pixels that are object. Ours go through polygons."""
    shown = sorted({int(place * len(cases)) for place in PLACES})
    examples, others = [cases[at] for at in shown], [case for at, case in enumerate(cases) if at not in shown]
    _ours(examples[0][0])  # loads the kernels
    with tempfile.TemporaryDirectory() as folder, mock.patch("curvseg_cli.find.learning.root") as cache:
        cache.return_value = Path(folder)
        save_examples(examples, Path(folder))
        began = time.process_time()
        _ours(examples[0][0], like=folder)
        between, forest = time.process_time(), _forest(examples)
        learning = between - began, time.process_time() - between
        methods = (_ours, lambda image: _ours(image, like=folder), forest)
        scores, seconds = np.zeros((2, len(methods)))
        for image, truth in others:
            for index, method in enumerate(methods):
                began = time.process_time()
                scores[index] += dice(method(image), truth) / len(others)
                seconds[index] += (time.process_time() - began) / len(others)
    return [
        name,
        *(f"{score:.3f}" for score in scores),
        at_most(learning[0], 10, "s"),
        f"{learning[1]:.2f} s",
        *(f"{1000 * spent:,.0f} ms" for spent in seconds[1:]),
        at_most(seconds[1] / seconds[0], 3),
    ]


def _memory(side: int, width: int) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        save_examples([dish(400, 0, width)], Path(name))
        peaks = []
        for size in (100, 100, side):  # the first learns
            Image.fromarray(dish(size, 1, width)[0]).save(path := Path(name, "input.png"), compress_level=1)
            peaks.append(cost("segment", path, "--like", name, "-o", Path(name, "out.geojson"), "-q").peak)
    return [
        f"Worms {width} px wide, {side:,} px square",
        at_most((peaks[2] - peaks[1]) / side**2, 40, "bytes"),
    ]


def measure(short: bool) -> list[str]:
    side, widths = (SIDE // 3, (7,)) if short else (SIDE, (3, 7, 20))
    rows = [
        _row(f"Worms {width} px wide, {side:,} px square", [dish(side, seed, width) for seed in range(6)])
        for width in widths
    ]
    return [
        table(HEAD, rows),
        table(["Peak memory", "A pixel"], [_memory(3 * side, width) for width in widths]),
    ]


@click.command(help=__doc__)
@click.argument("images", type=FOLDER)
@click.argument("masks", type=FOLDER)
def main(images: Path, masks: Path) -> None:
    def read(path: Path) -> Case:
        (mask,) = (masks / path.relative_to(images)).parent.glob(f"{path.stem}.*")
        with Image.open(path) as image:
            pixels = np.asarray(image.convert("RGB") if image.mode in ("P", "RGBA") else image)
        is_grey = pixels.ndim > 2 and (pixels == pixels[..., :1]).all()
        return pixels[..., 0] if is_grey else pixels, np.atleast_3d(Image.open(mask)).any(axis=2)

    kinds = images_by_kind(images)
    click.echo(table(HEAD, [_row(kind, list(map(read, paths))) for kind, paths in kinds.items()]))


if __name__ == "__main__":
    main()
