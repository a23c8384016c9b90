"""Small images with what tiles could cut, and tiles to match."""

import numpy as np
import pytest
import shapely
import tifffile

import curvseg_cli
from curvseg_cli.find import large
from curvseg_cli.read import images, picture
from curvseg_cli.tiles import whole
from sample_images.drawing.raster import coverage

WIDTH, HEIGHT, SIDE = 300, 230, 64
TINY = {
    (images, "TILED_PIXELS"): 20_000,
    (picture, "STRIP_PIXELS"): 10_000,
    (whole, "SIDE"): SIDE,
    (whole, "MARGIN"): 24,
    (whole, "CLUMP_MARGIN"): 48,
    (large, "PATCH"): 32,
}


def shrink(monkeypatch):
    for (module, name), value in TINY.items():
        monkeypatch.setattr(module, name, value)


def shapes(seed):
    """A ring and a river across all tiles, and discs and turned squares between them."""
    random, x = np.random.default_rng(seed), np.linspace(-9, WIDTH + 9, 200)
    ring = shapely.Point(150, 110).buffer(95, 90).difference(shapely.Point(152, 111).buffer(84, 90))
    river = shapely.LineString(np.column_stack((x, 128 + 25 * np.sin(x / 30 + seed)))).buffer(3.5)
    found = [(ring | river) & shapely.box(0, 0, WIDTH, HEIGHT)]
    for index in range(120):
        place = random.uniform((0, 0), (WIDTH, HEIGHT))
        place[index % 2] = round(place[index % 2] / SIDE) * SIDE + random.uniform(-9, 9)
        shape = shapely.Point(place).buffer(random.uniform(4, 12), 40 if index % 3 else 1)
        shape = shapely.affinity.rotate(shape, random.uniform(0, 90)) & shapely.box(0, 0, WIDTH, HEIGHT)
        if shape.area > 30 and shapely.distance(shape, found).min() > 4:
            found.append(shape)
    return found


def drawn(found, seed=0, noise=0.0):
    shares = coverage(shapely.union_all(found), WIDTH, HEIGHT)
    return np.rint(200 - 150 * shares + np.random.default_rng(seed).normal(0, noise, shares.shape)).astype(
        "u1"
    )


def clumps(seed):
    """Pairs of discs that overlap."""
    random = np.random.default_rng(seed)
    middles = (np.arange(30, WIDTH, 55) + 1j * np.arange(30, HEIGHT, 50)[:, None]).ravel()
    apart = 8.5 * np.exp(1j * random.uniform(0, np.pi, len(middles)))
    return [shapely.Point(at.real, at.imag).buffer(10, 30) for at in (*middles + apart, *middles - apart)]


def labelled(seed):
    """Cells that touch, with the shapes over them."""
    random, (y, x) = np.random.default_rng(seed), np.mgrid[:HEIGHT, :WIDTH]
    seeds = random.uniform((0, 0), (WIDTH, HEIGHT), (30, 2))
    cells = np.hypot(x[..., None] - seeds[:, 0], y[..., None] - seeds[:, 1]).argmin(axis=2)
    return np.where(drawn(shapes(seed)) < 125, 99, cells % 7 * 1000).astype(np.uint16)


def painted(seed):
    """The shapes in red, over a blue disc on white."""
    image = np.full((HEIGHT, WIDTH, 3), 255.0)
    for shape, colour in (
        (shapely.Point(140, 120).buffer(70, 60), (0, 60, 200)),
        (shapely.union_all(shapes(seed)), (220, 30, 0)),
    ):
        image += coverage(shape, WIDTH, HEIGHT)[..., None] * (colour - image)
    return np.rint(image).astype(np.uint8)


def both(image, path, **options):
    """The results of the whole image, and of its tiles."""
    tifffile.imwrite(path, image, tile=(32, 32))
    first = curvseg_cli.segment(path, **options)
    with pytest.MonkeyPatch.context() as monkeypatch:
        shrink(monkeypatch)
        return first, curvseg_cli.segment(path, **options)


def distances(first, second):
    """px between each object of one result and its like in the other: on average, and at most."""
    ours, theirs = np.array(first.polygons), np.array(second.polygons)
    assert len(ours) == len(theirs) and first.report["holes"] == second.report["holes"]
    likes = shapely.area(shapely.intersection(ours[:, None], theirs)).argmax(axis=1)
    assert first.labels == (second.labels and [second.labels[like] for like in likes])
    apart = shapely.area(shapely.symmetric_difference(ours, theirs[likes])) / shapely.length(ours)
    return apart, shapely.hausdorff_distance(ours, theirs[likes])
