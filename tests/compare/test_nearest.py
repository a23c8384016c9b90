"""The index finds a segment as near as any, whether its boxes or its search answer."""

import numpy as np
import pytest
import shapely

from curvseg_cli.compare.nearest import SegmentIndex, distances_to


@pytest.mark.parametrize("length", [0.05, 3, 80], ids=["far apart", "near", "crowded"])
def test_against_every_segment(length):
    random = np.random.default_rng(0)
    starts, points = random.uniform(0, 30, (300, 2)), random.uniform(-5, 35, (2500, 2))
    segments = np.stack([starts, starts + random.normal(0, length, starts.shape)], axis=1)
    truth = shapely.distance(shapely.points(points), shapely.multilinestrings(shapely.linestrings(segments)))
    assert distances_to(points, SegmentIndex(segments).nearest(points)) == pytest.approx(truth, abs=1e-9)
