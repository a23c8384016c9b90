"""Tables beside scikit-image's measurements of our own label images."""

import io

import numpy as np
import pytest
import shapely
import tifffile
from skimage.measure import regionprops

from curvseg_cli.measure.table import table_of
from curvseg_cli.raster import bands
from curvseg_cli.read.images import picture_from_array, read_picture
from curvseg_cli.writers import render
from tests.read.savings import by_pillow, by_tifffile
from tests.writers.subjects import random_polygons, subject_of

RANDOM = np.random.default_rng(0)
BYTES, FLOATS = RANDOM.integers(0, 256, (24, 24, 4), np.uint8), RANDOM.normal(size=(24, 24, 6)).astype("f4")
HYPER = {"imagej": True, "metadata": {"axes": "ZCYX"}}
CASES = {
    "PNG": (by_pillow(BYTES[..., :3], "PNG"), {}, BYTES[..., :3]),
    "one colour": (by_tifffile(BYTES), {"channel": 2}, BYTES),
    "bands": (by_tifffile(FLOATS, photometric="minisblack", planarconfig="contig"), {}, FLOATS),
    "inverted": (by_tifffile(BYTES[..., 0], photometric="miniswhite"), {}, BYTES[..., :1]),
    "channels": (
        by_tifffile(np.moveaxis(FLOATS, 2, 0).reshape(2, 3, 24, 24), **HYPER),
        {"channel": 3, "page": 4},
        FLOATS[..., 3:],
    ),
}


def table(polygons, picture):
    subject = subject_of(polygons, picture=picture)
    return table_of(subject.regions, picture, subject.report), subject


@pytest.mark.parametrize("crop", [None, (3, 2, 20, 21)])
@pytest.mark.parametrize("name", CASES)
def test_every_band_is_measured_as_regionprops_does(name, crop, monkeypatch):
    monkeypatch.setattr(bands, "BAND_PIXELS", 100)
    data, options, truth = CASES[name]
    halves = shapely.polygons([[(3, 2), (23, 2), (3, 23)], [(23, 2), (23, 23), (3, 23)]])
    polygons = shapely.get_parts(shapely.intersection(shapely.union_all(random_polygons(3)), halves))
    columns, subject = table(polygons[shapely.area(polygons) > 3], read_picture(data, crop=crop, **options))
    objects = regionprops(tifffile.imread(io.BytesIO(render("labels", subject))), truth.astype(float))
    assert len(objects) > 1 and list(columns)[-1] == f"max_{truth.shape[2]}"
    assert (set(columns["z"]), set(columns["t"])) == ({2 if name == "channels" else 1}, {1})
    for row, found in enumerate(objects):
        expected = {"mean": found.intensity_mean, "min": found.intensity_min, "max": found.intensity_max}
        for statistic, values in (expected | {"sum": found.intensity_mean * found.area}).items():
            ours = [columns[f"{statistic}_{band + 1}"][row] for band in range(truth.shape[2])]
            assert ours == pytest.approx(np.ravel(values), rel=1e-9)


def test_pixels_without_data_do_not_count_and_an_object_without_pixels_has_no_mean():
    image = np.arange(24.0).reshape(4, 6)
    image[3, 4] = np.nan
    columns, _ = table([shapely.box(3, 3, 6, 4), shapely.box(0.6, 0.6, 1, 1)], picture_from_array(image))
    assert [columns[f"{name}_1"] for name in ("mean", "sum", "min", "max")] == [
        [22, None],
        [44, 0],
        [21, None],
        [23, None],
    ]
