import numpy as np
import pytest
import shapely
from skimage.measure import label as numbered_pieces

from curvseg_cli.raster.borders import painted, trace_borders
from curvseg_cli.trace.pixels import from_pixels


def random_map(seed):
    random = np.random.default_rng(seed)
    image = random.integers(0, 5, random.integers(1, 9, 2), np.int32).repeat(1 + seed % 3, axis=0)
    return image, from_pixels(image, 5, 10_000), random


@pytest.mark.parametrize("seed", range(20))
def test_the_pieces_of_a_map_are_those_of_its_pixels(seed):
    image, partition, _ = random_map(seed)
    pieces, truth = partition.in_pieces(), numbered_pieces(image, connectivity=1)
    found = pieces.objects[painted(pieces.borders, *image.shape[::-1])]
    assert (
        len(set(zip(found.flat, truth.flat, strict=True))) == len(np.unique(truth)) == len(np.unique(found))
    )
    assert pieces.areas()[1:].tolist() == np.bincount(found.ravel())[1:].tolist()
    assert pieces.areas()[1:].tolist() == shapely.area(pieces.polygons()).tolist()


@pytest.mark.parametrize("seed", range(20))
def test_relabelling_a_map_gives_the_borders_of_the_relabelled_pixels(seed):
    image, partition, random = random_map(seed)
    partition.objects[1:] = random.integers(0, 3, 4)
    expected = partition.objects[image].astype(np.int32)
    found, traced = partition.outlines(), trace_borders(expected)
    assert np.array_equal(painted(found, *image.shape[::-1]), expected)
    assert sorted(map(tuple, found.xy)) == sorted(map(tuple, traced.xy))
    assert (len(found), found.closed.sum()) == (len(traced), traced.closed.sum())
