"""The tracer of labels against a list of the pixels' sides."""

from itertools import pairwise

import numpy as np
import pytest

from curvseg_cli.geometry.dissolve import parted
from curvseg_cli.raster.borders import trace_borders


def naive_sides(image):
    """Each side between two labels, from its top left end, with the labels on its left and right."""
    padded, sides = np.pad(image, 1), []
    for y, x in np.ndindex(image.shape[0] + 1, image.shape[1] + 1):
        here, above, before = padded[y + 1, x + 1], padded[y, x + 1], padded[y + 1, x]
        sides += [((x, y), (x + 1, y), here, above), ((x, y), (x, y + 1), before, here)]
    return sorted(side for side in sides if side[2] != side[3])


@pytest.mark.parametrize("is_parted", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_every_side_between_two_labels_is_in_just_one_chain(seed, is_parted):
    random = np.random.default_rng(seed)
    image = random.integers(0, 2 + seed % 3, random.integers(1, 9, 2), np.int32).repeat(1 + seed % 2, axis=1)
    borders, sides = parted(trace_borders(image)) if is_parted else trace_borders(image), []
    stepped = borders.subdivided(np.maximum(borders.sizes.edges.astype(int), 1))
    for chain, points in enumerate(stepped.arrays()):
        nodes = [tuple(point) for point in points.tolist()]
        left, right = borders.left[chain], borders.right[chain]
        for a, b in pairwise(nodes + nodes[: int(borders.closed[chain])]):
            sides.append((a, b, left, right) if a < b else (b, a, right, left))
    assert sorted(sides) == naive_sides(image)
    assert (np.bincount(borders.junctions.ravel()) >= 3).all()
