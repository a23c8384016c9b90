"""Arrays, polygons and dicts take the place of files, and a result gives what the command writes."""

import csv
import pickle

import numpy as np
import pytest
import shapely
import tifffile

from curvseg_cli import CurvsegError, segment
from tests import command
from tests.figures import disc, eight_bit, mask

DISCS = [disc(20, 20, 12), disc(41, 22, 11), disc(75, 20, 6)]
IMAGE = eight_bit(shapely.union_all(DISCS), 90, 40)
SEEDS = 7 * mask(disc(20, 20, 4), 90, 40) + 3 * mask(disc(41, 22, 4), 90, 40)


def test_a_start_is_an_array_of_labels_or_an_earlier_result():
    result = segment(IMAGE, start=SEEDS)
    assert result.labels == segment(IMAGE, start=result).labels == [7, 3]
    assert type(result.report["parameters"]["start"]) is str


@pytest.mark.parametrize("start", [DISCS[2], DISCS[2:], np.array(DISCS[2:]), mask(DISCS[2], 90, 40)])
def test_a_start_is_a_mask_or_polygons(start):
    result = segment(IMAGE, start=start)
    assert result.labels is None and result.report["area"] == pytest.approx(DISCS[2].area, rel=0.01)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"start": SEEDS[1:]}, "size"),
        ({"start": [1, 2]}, "start must be"),
        ({"start": [DISCS[0], None]}, "start must be"),
        ({"start": np.indices(IMAGE.shape).sum(axis=0) % 2, "max_outline": 1000}, "--max-outline"),
        (
            {"start": [shapely.box(0, y, 90, y + 0.5) for y in range(40)], "max_outline": 1000},
            "--max-outline",
        ),
        ({"classes": {}}, "classes must"),
        ({"classes": {"cell": 1}}, "classes must"),
    ],
)
def test_what_will_not_do_is_refused(options, words):
    with pytest.raises(CurvsegError, match=words):
        segment(IMAGE, **options)


def test_a_result_writes_the_files_of_the_command_and_has_its_table(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", IMAGE, imagej=True, resolution=(2, 2), metadata={"unit": "um"})
    formats = "svg,geojson,csv,labels,mask,overlay,yolo"
    assert command.segment(tmp_path / "a.tif", "-o", tmp_path / "out", "-f", formats).status == 0
    result = pickle.loads(pickle.dumps(segment(tmp_path / "a.tif")))
    for suffix in (".svg", ".geojson", ".csv", ".labels.tif", ".mask.png", ".overlay.png", ".txt"):
        result.write(tmp_path / f"b{suffix}")
        assert (tmp_path / f"b{suffix}").read_bytes() == (tmp_path / f"out/a{suffix}").read_bytes(), suffix
    rows = list(csv.DictReader((tmp_path / "b.csv").read_text("utf-8-sig").splitlines()))
    for name in ("scaled_area", "mean_1"):
        assert result.table[name] == [float(row[name]) for row in rows]
    for name in ("a.tif", "b.png", "b.pdf", "b"):
        with pytest.raises(CurvsegError, match=name):
            result.write(tmp_path / name)


def test_the_result_of_an_array_writes_its_labels(tmp_path):
    segment(SEEDS, kind="instances", pixel_edges=True).write(str(tmp_path / "a.TIF"))
    assert np.array_equal(tifffile.imread(tmp_path / "a.TIF"), SEEDS)
