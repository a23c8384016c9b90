import numpy as np
import pytest
import shapely

from curvseg_cli.measure.feret import feret_diameters


def test_feret_diameters_are_those_of_a_search_through_all_vertices():
    random = np.random.default_rng(0)
    clouds = [random.normal(size=(count, 2)) * (9, 3) for count in range(3, 100)]
    clouds += [random.integers(0, 6, (12, 2)) for _ in range(200)]  # rich in parallel edges
    hulls = shapely.convex_hull([shapely.multipoints(cloud) for cloud in clouds])
    longest, narrowest = feret_diameters(hulls)
    assert longest == pytest.approx(
        [np.linalg.norm(cloud - cloud[:, None], axis=2).max() for cloud in clouds]
    )
    for hull, width in zip(hulls, narrowest, strict=True):
        points = shapely.get_coordinates(hull)
        normals = np.diff(points, axis=0)[:, ::-1] * (1, -1)
        assert width == pytest.approx((np.ptp(points @ normals.T, axis=0) / np.hypot(*normals.T)).min())
