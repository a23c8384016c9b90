import numpy as np

from curvseg_cli.find.coverage import Coverage


def test_a_coverage_of_one_channel_has_background_0_and_object_1():
    coverage = Coverage(values=np.zeros((1, 3, 5), np.float32))
    assert (coverage.width, coverage.height) == (5, 3)
    assert coverage.levels.tolist() == [[0], [1]]
