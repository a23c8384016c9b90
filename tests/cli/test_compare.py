import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from PIL import Image
from shapely import box

from tests.command import curvseg

PLATE = box(10, 10, 210, 110)
SPECK = box(210.2, 10, 210.6, 10.4)  # too near and too small to fail any check but the count


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(name, *shapes):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    features = [{"type": "Feature", "geometry": shape.__geo_interface__} for shape in shapes]
    Path(name).write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return name


def save_plate_mask(name, width=220):
    Image.fromarray(np.pad(np.ones((100, 200), bool), ((10, 5), (10, width - 210)))).save(name)
    return name


def run(*words):
    status, out, err = curvseg("compare", *words)
    return SimpleNamespace(exit_code=status, stdout=out.decode(), stderr=err)


def figures(first, second, *flags):
    outcome = run(save("a.geojson", *first), save("b.geojson", *second), "--json", *flags)
    report = json.loads(outcome.stdout)
    assert outcome.exit_code == (0 if report["agree"] else 1)
    return report


def test_the_line_for_people():
    outcome = run(save("a.geojson", PLATE), save("b.geojson", box(10, 10, 210, 110.5)))
    assert (outcome.exit_code, outcome.stderr) == (0, "")
    assert outcome.stdout == (
        "a.geojson agrees: IoU 0.9950, mean distance 0.167 px, largest 0.500 px, "
        "objects 1 vs 1, holes 0 vs 0\n"
    )


def test_the_figures_for_programs():
    assert figures([PLATE - box(20, 20, 30, 30)], [PLATE]) == {
        "agree": False,
        "result": "a.geojson",
        "reference": "b.geojson",
        "by_label": False,
        "iou": 0.995,
        "mean_distance": pytest.approx((2 * 100 + 2 * 150) / 1240, rel=3e-3),
        "max_distance": 20,
        "objects": {"result": 1, "reference": 1},
        "holes": {"result": 1, "reference": 0},
        "differences": [
            "20 px apart, over --max-distance 1",
            "other number of holes, which --ignore-counts allows",
        ],
        "error": None,
        "warnings": [],
    }


@pytest.mark.parametrize(
    ("shapes", "flags"),
    [
        ([box(10, 10, 211.5, 110)], ["--max-distance", "1.5"]),
        ([box(10.5, 10.5, 209.5, 109.5)], ["--min-iou", "0.98505"]),
        ([PLATE, SPECK], ["--ignore-counts"]),
        ([PLATE - box(10.2, 20, 10.6, 21)], ["--ignore-counts"]),
    ],
)
def test_each_check_fails_alone_and_its_flag_allows_the_limit_itself(shapes, flags):
    (difference,) = figures(shapes, [PLATE])["differences"]
    assert flags[0] in difference
    assert figures(shapes, [PLATE], *flags)["agree"]


def test_the_order_of_objects_and_vertices_does_not_count_even_with_no_slack():
    disc = shapely.Point(300.1, 7.3).buffer(5)
    shuffled = [shapely.segmentize(disc, 0.2).reverse(), PLATE.reverse()]
    assert figures([PLATE, disc], shuffled, "--max-distance", "0", "--min-iou", "1")["agree"]


def test_the_overlap_of_one_large_object_with_many():
    large = shapely.segmentize(PLATE, 1)
    small = [box(x, 100, x + 2, 120) for x in range(20, 200, 9)]
    assert figures([large], small)["iou"] == round(400 / 20400, 6)


def test_two_empty_results_agree_and_one_fails():
    assert figures([], [])["agree"]
    lenient = ("--ignore-counts", "--min-iou", "0", "--max-distance", "1e9")
    assert figures([], [PLATE], *lenient)["differences"] == ["the result is empty"]
    assert figures([PLATE], [], *lenient)["differences"] == ["the reference is empty"]
    assert "IoU 0.0000, objects 1 vs 0" in run("a.geojson", "b.geojson").stdout


def test_a_mask_may_stand_on_either_side():
    files = save("a.geojson", PLATE), save_plate_mask("a.png")
    for pair in (files, files[::-1]):
        assert run(*pair, "--max-distance", "0", "--min-iou", "1").exit_code == 0


def test_masks_of_different_sizes_differ():
    outcome = run(save_plate_mask("a.png"), save_plate_mask("b.png", 230))
    assert outcome.exit_code == 1
    assert "220 × 115 and 230 × 115" in outcome.stdout


def test_folders_go_on_after_a_fault():
    for name in ("out/a.geojson", "out/b.geojson", "out/sub/c.geojson", "ref/a.geojson", "ref/b.geojson"):
        save(name, PLATE)
    save("ref/d.geojson")
    Path("out/a.geojson").write_text("{")
    outcome = run("out", "ref", "--json")
    reports = [json.loads(line) for line in outcome.stdout.splitlines()]
    assert outcome.exit_code == 1
    assert [(report["agree"], report["differences"]) for report in reports] == [
        (False, []),
        (True, []),
        (False, ["no partner in ref"]),
        (False, ["no partner in out"]),
    ]
    assert "out/a.geojson: not valid JSON" in reports[0]["error"]
    assert outcome.stderr.splitlines() == [f"error: {reports[0]['error']}", "1 of 4 agree"]


def test_folders_that_agree():
    save("out/a.geojson", PLATE)
    Path("ref").mkdir()
    save_plate_mask("ref/a.png")
    outcome = run("out", "ref")
    assert (outcome.exit_code, outcome.stdout.splitlines()[-1]) == (0, "1 of 1 agree")


@pytest.mark.parametrize(
    ("paths", "cause"),
    [
        (("a.geojson", "gone"), "gone: no such file"),
        (("gone", "empty"), "gone: no such file"),
        (("empty", "empty"), "nothing to compare"),
    ],
)
def test_nothing_to_compare_is_no_success(paths, cause):
    save("a.geojson")
    Path("empty").mkdir()
    outcome = run(*paths)
    (line,) = outcome.stderr.splitlines()
    assert outcome.exit_code == 1
    assert cause in line


def test_what_was_mended_is_mentioned_under_a_safe_name():
    outcome = run(save("\x1b[2J\n.geojson", PLATE, PLATE), save("b.geojson", PLATE))
    assert outcome.stderr.startswith(r"warning: \x1b[2J\n.geojson: polygons that overlap")
    assert outcome.stdout.startswith(r"\x1b[2J\n.geojson agrees")


@pytest.mark.parametrize("flag", ["--max-distance", "--min-iou"])
@pytest.mark.parametrize("value", ["nan", "inf", "-0.1", "much"])
def test_a_threshold_out_of_range_is_wrong_usage(flag, value):
    outcome = run(save("a.geojson"), "a.geojson", flag, value)
    assert outcome.exit_code == 2
    assert flag in outcome.stderr


def test_other_wrong_usage():
    assert run(save("a.geojson"), "a.geojson", "--min-iou", "99").exit_code == 2
    assert run("a.geojson", ".").exit_code == 2


@pytest.mark.parametrize(("words", "imported"), [("--help", "[]"), ("a.geojson a.geojson", "['numpy']")])
def test_help_needs_no_numpy_and_comparing_geojson_no_numba(words, imported):
    save("a.geojson", PLATE)
    script = (
        "import sys; from curvseg_cli.cli.compare import compare; compare(standalone_mode=False);"
        "print(sorted({'numpy', 'numba'} & set(sys.modules)))"
    )
    outcome = subprocess.run([sys.executable, "-c", script, *words.split()], capture_output=True, text=True)
    assert outcome.stdout.splitlines()[-1] == imported
