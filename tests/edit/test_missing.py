import numpy as np
import pytest
import shapely

from curvseg_cli import segment
from tests.figures import photograph, square, whole

TRUTH = square(50, 50, 60, 10)


@pytest.mark.parametrize("options", [{}, {"fit": False}, {"preset": "paper"}, {"min_area": 50}])
@pytest.mark.parametrize("share", [0.001, 0.03])
def test_a_pixel_without_data_is_never_object(share, options):
    image = photograph(TRUTH, 100, 100, noise=0.1)
    rows, columns = np.nonzero(np.random.default_rng(0).random(image.shape) < share)
    image[rows, columns] = np.nan
    found = whole(segment(image, **options))
    assert found.is_valid
    assert not shapely.intersects_xy(found, columns + 0.5, rows + 0.5).any()
    assert found.area == pytest.approx(TRUTH.area * (1 - share), rel=0.03)


def test_a_ceiling_that_leaves_no_vertices_to_cut_one_out_says_so():
    image = photograph(TRUTH, 100, 100, noise=0.1)
    image[50, 50] = np.nan
    report = segment(image, points=4).report
    assert report["points"] == 4
    assert "without data" in report["warnings"][-1]
