"""The public function, its options and its result."""

import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import imageio.v3 as iio
import numpy as np
import pytest
import shapely

import curvseg_cli
from curvseg_cli import CurvsegError, parameters, segment
from tests.figures import disc, eight_bit, keyhole, square

IMAGE = eight_bit(keyhole(), 160, 140)
REPORT_KEYS = """format_version curvseg_version input fingerprint status error warnings width height
parameters objects holes points area perimeter steps t stopped wall_seconds cpu_seconds"""


def test_the_public_names_exist_and_cost_nothing_until_used():
    assert all(hasattr(curvseg_cli, name) for name in curvseg_cli.__all__)
    code = "import sys, curvseg_cli; print(sorted({'numpy', 'numba'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_a_file_and_its_array_give_one_result_and_the_array_is_untouched(tmp_path):
    iio.imwrite(tmp_path / "a.png", IMAGE)
    from_file = segment(tmp_path / "a.png")
    assert from_file.polygons == segment(IMAGE).polygons == segment(str(tmp_path / "a.png")).polygons
    assert from_file.report["input"] == str(tmp_path / "a.png")
    for options in ({}, {"levels": "full"}, {"preset": "paper", "fit": True}):
        array = (IMAGE / 255).astype(np.float32)
        segment(array, **options)
        np.testing.assert_array_equal(array, (IMAGE / 255).astype(np.float32))


def test_the_report_and_the_features_describe_the_polygons():
    result = segment(IMAGE)
    report, features = result.report, result.__geo_interface__["features"]
    assert set(REPORT_KEYS.split()) <= set(report)
    assert (report["width"], report["height"], report["objects"], report["holes"]) == (160, 140, 2, 1)
    assert (report["area"], report["perimeter"]) == pytest.approx(
        (keyhole().area, keyhole().length), rel=0.003
    )
    assert report["parameters"]["f_min"] < 0 < report["parameters"]["f_max"]
    assert set(report["cpu_seconds"]) == {"total", "read", "force", "start", "evolve", "fit", "polygons"}
    assert [shapely.geometry.shape(feature["geometry"]) for feature in features] == result.polygons
    assert features[1]["properties"]["measurements"] == pytest.approx(
        {"area": 225, "perimeter": 60}, rel=0.005
    )


def test_a_folder_of_starts_is_matched_by_name_and_lost_outlines_are_counted(tmp_path):
    iio.imwrite(tmp_path / "a.png", eight_bit(disc(30, 30, 15), 100, 100))
    (tmp_path / "starts").mkdir()
    (tmp_path / "starts/a.geojson").write_text(
        shapely.to_geojson(square(30, 30, 20).union(square(80, 80, 10)))
    )
    report = segment(tmp_path / "a.png", start=tmp_path / "starts").report
    assert (report["objects"], report["warnings"]) == (1, ["1 of the outlines from --start found no object"])


@pytest.mark.parametrize(
    ("options", "wanted"),
    [
        ({}, {"preset": "auto", "points": None, "fit": True, "start": "auto"}),
        ({"points": 40, "f_min": -5}, {"preset": "auto", "points": 40, "f_min": -5, "f_max": None}),
        ({"epsilon": 0}, {"preset": "paper", "points": 250, "epsilon": 0, "fit": False, "levels": "full"}),
        ({"omega": 1}, {"preset": "paper", "f_min": -100, "f_max": 100, "start": "circle", "min_area": 0}),
        ({"lambda_": 2}, {"preset": "paper", "lambda": 2, "epsilon": 0.2, "omega": 50000}),
        ({"t_end": 1, "preset": "auto"}, {"preset": "auto", "t_end": 1}),
        ({"t_end": 1, "tolerance": 1}, {"preset": "paper", "points": None, "fit": True}),
        ({"preset": "paper", "levels": "200,10"}, {"object": "dark", "levels": [200, 10]}),
    ],
)
def test_a_preset_only_supplies_defaults(options, wanted):
    resolved = parameters.resolve(**options).as_report()
    assert {name: resolved[name] for name in wanted} == wanted


@pytest.mark.parametrize(
    ("options", "named"),
    [
        *(({"epsilon": value}, "--epsilon") for value in (-0.1, 1, math.nan, "0.2")),
        *(({"points": value}, "--points") for value in (2, 4.5, 10**9, True)),
        ({"omega": math.inf}, "--omega"),
        ({"f_min": 0}, "--f-min"),
        ({"f_max": -1}, "--f-max"),
        ({"lambda_": 0}, "--lambda"),
        ({"t_end": -1}, "--t-end"),
        ({"min_area": -1}, "--min-area"),
        ({"tolerance": 0}, "--tolerance"),
        ({"tolerance": 1, "points": 9}, "give one"),
        ({"tolerance": 1, "fit": False}, "--no-fit"),
        *(({"levels": value}, "--levels") for value in ("1", "1,1", "nan,1", "a,b", 3)),
        ({"levels": (0, 9), "object": "dark"}, "--object"),
        ({"preset": "fast"}, "--preset"),
        ({"start": 3}, "--start"),
        ({"colour": "red"}, "unknown option: colour"),
        ({"snapshots": 1}, "snapshots"),
        *(({"page": value}, "page") for value in (0, 2, "all")),
    ],
)
def test_a_bad_option_gets_one_line_that_names_it(options, named):
    with pytest.raises(CurvsegError, match=f"^[^\n]*{named}[^\n]*$"):
        segment(IMAGE, **options)


def test_a_stack_says_that_it_has_more_pages(tmp_path):
    iio.imwrite(tmp_path / "a.tif", np.stack((IMAGE, 0 * IMAGE)))
    assert "first of 2 pages" in segment(tmp_path / "a.tif").report["warnings"][0]
    assert [segment(tmp_path / "a.tif", page=page).report["warnings"] for page in (1, 2)] == [
        [],
        ["no objects found"],
    ]


def test_an_unreadable_file_is_named(tmp_path):
    with pytest.raises(CurvsegError, match=r"missing\.png: no such file"):
        segment(tmp_path / "missing.png")


def test_threads_may_share_the_function():
    shapes = [disc(40 + number, 50, 10 + 2 * number) for number in range(8)]
    noise = np.random.default_rng(0).normal(0, 12, (100, 100))
    images = [eight_bit(shape, 100, 100) + noise for shape in shapes]
    expected = [segment(image).polygons for image in images]
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)  # so that threads take turns within every stage
    try:
        with ThreadPoolExecutor(4) as threads:
            found = [result.polygons for result in threads.map(segment, 4 * images)]
    finally:
        sys.setswitchinterval(usual)
    assert found == 4 * expected
    assert [polygon.area for (polygon,) in expected] == pytest.approx([one.area for one in shapes], rel=0.05)
