import json

import pytest
from shapely import box

from curvseg_cli.compare.compare import Thresholds, compare_files
from tests.command import curvseg

LEFT, RIGHT, BOTH = box(0, 0, 10, 10), box(10, 0, 20, 10), box(0, 0, 20, 10)


def compared(tmp_path, *sides):
    for name, side in zip("ab", sides, strict=True):
        features = [
            {"type": "Feature", "geometry": shape.__geo_interface__, "properties": {"label": label}}
            for shape, label in side
        ]
        (tmp_path / name).write_text(json.dumps(features))
    return compare_files(tmp_path / "a", tmp_path / "b", Thresholds(1, 0.99, ignore_counts=True))


def test_swapped_labels_differ_unless_one_side_has_none(tmp_path):
    swapped = compared(tmp_path, [(LEFT, 1), (RIGHT, 2)], [(LEFT, 2), (RIGHT, 1)])
    assert (swapped.iou, swapped.max_distance, swapped.agree) == (0, 10, False)
    assert compared(tmp_path, [(LEFT, 1), (RIGHT, 2)], [(RIGHT, None), (LEFT, None)]).agree
    assert compared(tmp_path, [(LEFT, 1), (RIGHT, 2)], [(RIGHT, 2), (LEFT, 1)]).agree


def test_a_moved_border_counts_for_both_labels(tmp_path):
    moved = compared(tmp_path, [(LEFT, 1), (RIGHT, 9)], [(box(0, 0, 12, 10), 1), (box(12, 0, 20, 10), 9)])
    assert (moved.iou, moved.max_distance) == pytest.approx((180 / 220, 2), abs=1e-6)


@pytest.mark.parametrize("label", [1, 3])
def test_a_label_on_one_side_only_is_named(tmp_path, label):
    comparison = compared(tmp_path, [(LEFT, 1), (RIGHT, 2)], [(LEFT, label)])
    assert "only in the result" in comparison.differences[0] and comparison.differences[0].endswith("2")
    assert comparison.iou == (0.5 if label == 1 else 0)


def test_objects_that_touch_are_not_one(tmp_path):
    comparison = compared(tmp_path, [(LEFT, None), (RIGHT, None)], [(BOTH, None)])
    assert (comparison.objects, comparison.iou, comparison.max_distance) == (
        {"result": 2, "reference": 1},
        1,
        5,
    )


def test_labels_that_overlap_cover_their_area_once(tmp_path):
    assert compared(tmp_path, [(BOTH, 1), (RIGHT, 2)], [(BOTH, None)]).iou == 1


@pytest.mark.parametrize(("labels", "is_said"), [((2, 1), True), ((None, None), False)])
def test_the_output_says_when_labels_were_matched(tmp_path, labels, is_said):
    compared(tmp_path, [(LEFT, 1), (RIGHT, 2)], zip((LEFT, RIGHT), labels, strict=True))
    assert (b"label by label" in curvseg("compare", tmp_path / "a", tmp_path / "b").out) == is_said
