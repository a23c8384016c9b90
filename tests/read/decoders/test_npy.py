import io

import numpy as np
import pytest

from curvseg_cli.errors import InputError
from curvseg_cli.read.images import read_picture
from tests.read.savings import GREY, NOISE


def saved(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(
    ("array", "options"),
    [
        (GREY.astype(">i4"), {}),
        (GREY[None, None], {}),
        (np.dstack([GREY] * 3), {}),
        (np.dstack([NOISE] * 8 + [GREY]), {"channel": 9}),
        (np.stack([NOISE, GREY, NOISE]), {"page": 2}),
        (np.stack([np.dstack([NOISE] * 3), np.dstack([GREY] * 3)]), {"page": 2}),
    ],
)
def test_each_shape_is_read_from_a_file_and_from_bytes(tmp_path, array, options, order):
    data = saved(np.asarray(array, order=order))
    (tmp_path / "a.npy").write_bytes(data)
    for source in (data, tmp_path / "a.npy"):
        assert np.array_equal(read_picture(source, **options).grey, GREY)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (saved(np.array({"masks": GREY})), "pickled"),
        (saved(np.zeros(5)), "shape"),
        (saved(np.zeros((0, 5))), "shape"),
        (saved(GREY * 1j), "real numbers"),
        (saved(GREY)[:-1], "truncated"),
        (saved(GREY)[:30], "truncated"),
    ],
    ids=range(6),
)
def test_what_is_no_image_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        read_picture(data)
