"""--colours, from drawings whose shapes and colours are known to the files that are written."""

import io
import pickle
import re
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely
from PIL import Image, ImageFilter

from benchmarks.drawings import DRAWINGS, colour_error, drawn, svg_of
from curvseg_cli import segment
from curvseg_cli.errors import ParameterError
from curvseg_cli.find.swatches import estimate_palette
from curvseg_cli.read.images import picture_from_array
from curvseg_cli.read.picture import Window
from curvseg_cli.read.svg import parse_svg
from tests.command import curvseg

BADGE, FLAG = svg_of(DRAWINGS["badge"]), svg_of(DRAWINGS["flag"])
RED, GREEN, NAVY, YELLOW = "#e0403c", "#1c9c58", "#14213d", "#ffd100"
GRADIENT = np.linspace((255, 136, 0), (136, 0, 255), 120)[None].repeat(60, axis=0).astype(np.uint8)


def pixels(svg=FLAG, side=100, ground="white"):
    return np.asarray(drawn(svg, side, ground))


def written(result, tmp_path, name="a.svg"):
    result.write(tmp_path / name)
    return (tmp_path / name).read_text()


def areas(result):
    """By colour."""
    return dict(zip(result.report["palette"], np.bincount(result.labels, shapely.area(result.polygons))[1:]))  # noqa: B905


@pytest.mark.parametrize(("name", "ground"), [("badge", "white"), ("badge", None), ("flag", "#fdf0d5")])
def test_a_drawing_comes_back_in_its_colours(name, ground, tmp_path):
    truth = svg_of(DRAWINGS[name])
    result = segment(pixels(truth, 160, ground), colours="auto", curves=True)
    assert set(result.report["palette"]) == set(re.findall("#[0-9a-f]{6}", truth))
    assert not result.report["warnings"]
    svg = written(result, tmp_path)
    assert ('<rect id="background"' in svg) == (ground is not None)
    behind = f'<rect width="100" height="100" fill="{ground or "none"}"/>'
    assert colour_error(svg, svg_of(behind + DRAWINGS[name]), 160, 3) < 0.07


def test_labels_count_from_the_largest_colour():
    result = segment(pixels(), colours="auto")
    assert list(areas(result).values()) == sorted(areas(result).values(), reverse=True)
    assert sum(areas(result).values()) == pytest.approx(88 * 58, rel=0.002)
    for feature in result.__geo_interface__["features"]:
        assert feature["properties"]["colour"] == result.report["palette"][feature["properties"]["label"] - 1]


def test_a_jpeg_has_no_more_colours_or_pieces(tmp_path):
    drawn(FLAG, 200).save(tmp_path / "a.jpg", quality=80)
    result = segment(tmp_path / "a.jpg", colours="auto", curves=True)
    assert (len(result.report["palette"]), len(result.polygons)) == (4, 5)
    assert colour_error(written(result, tmp_path), FLAG, 200, 2) < 0.25


def test_a_scan_has_no_more_colours_or_pieces():
    soft = np.asarray(drawn(FLAG, 200, "#f0ead8").filter(ImageFilter.GaussianBlur(1.2)))
    scan = (soft + np.random.default_rng(1).normal(0, 6, soft.shape)).clip(0, 255).astype(np.uint8)
    result = segment(scan, colours="auto")
    assert (len(result.report["palette"]), len(result.polygons)) == (4, 5)


def test_an_icon_of_24_px(tmp_path):
    result = segment(pixels(FLAG, 24, None), colours="auto", curves=True)
    assert set(result.report["palette"]) == {RED, GREEN, NAVY, YELLOW}
    assert colour_error(written(result, tmp_path), FLAG, 24, 8) < 0.1


@pytest.mark.parametrize("width", [1, 1.5, 2.5])
def test_a_colour_that_only_a_thin_line_has(width):
    line = f'<path d="M10 20Q60 5 90 45" fill="none" stroke="#d62728" stroke-width="{width}"/>'
    result = segment(pixels(svg_of(f'<circle cx="40" cy="65" r="25" fill="{NAVY}"/>{line}')), colours="auto")
    assert (result.labels, result.report["palette"][0]) == ([1, 2], NAVY)
    assert list(bytes.fromhex(result.report["palette"][1][1:])) == pytest.approx([0xD6, 0x27, 0x28], abs=8)
    assert result.polygons[1].area == pytest.approx(89.7 * width, rel=0.1)


def test_outlines_of_one_pixel_are_kept_beside_a_like_colour(tmp_path):
    truth = svg_of(DRAWINGS["cartoon"])  # whose pupil is a little darker than its lines
    svg = written(segment(pixels(truth, 96), colours="auto", curves=True), tmp_path)
    assert colour_error(svg, truth, 96) < 0.08  # it is 0.3 without most of them


def test_a_blend_is_not_the_colour_that_it_happens_to_equal():
    shapes = '<circle cx="30" cy="50" r="22"/><circle cx="76" cy="50" r="16" fill="#808080"/>'
    assert segment(pixels(svg_of(shapes)), colours="auto").labels == [1, 2]


def test_a_border_stays_smooth_through_a_junction():
    result = segment(pixels(FLAG, 200), colours="auto", curves=True)
    disc = next(p for p in result.polygons if p.contains(shapely.Point(140, 100)))
    assert np.abs(np.hypot(*(shapely.get_coordinates(disc) - (140, 100)).T) - 26).max() < 0.15


def test_pixel_art_keeps_every_pixel():
    colours = np.array(
        [[255, 255, 255], [20, 20, 20], [220, 40, 40], [150, 20, 20], [128, 128, 128]], np.uint8
    )
    art = np.pad(np.random.default_rng(0).integers(1, 5, (10, 10)), 3)
    result = segment(colours[art], colours="auto", pixel_edges=True)
    assert areas(result) == {f"#{bytes(colours[index]).hex()}": (art == index).sum() for index in range(1, 5)}


def test_a_translucent_colour_stays_so(tmp_path):
    shapes = f'<circle cx="55" cy="55" r="35" opacity=".4"/><circle cx="45" cy="45" r="35" fill="{RED}"/>'
    result = segment(pixels(svg_of(shapes), ground=None), colours="auto", curves=True)
    assert result.report["palette"] == [RED, "#00000066"]
    assert colour_error(written(result, tmp_path), svg_of(shapes), 100) < 0.07


def test_fewer_colours_are_some_of_the_drawing_s_own_and_more_are_not_made_up():
    result = segment(pixels(), colours=3)
    assert len(result.report["palette"]) == 3
    assert set(result.report["palette"]) < {RED, GREEN, NAVY, YELLOW}
    assert len(segment(pixels(), colours=9).report["palette"]) == 4


def test_listed_colours_stand_for_those_near_them_and_others_are_left_out():
    own, result = areas(segment(pixels(), colours="auto")), segment(pixels(), colours="red, #080")
    assert areas(result) == pytest.approx({"#ff0000": own[RED], "#008800": own[GREEN]}, rel=0.01)
    assert YELLOW in result.report["warnings"][0]


def test_a_steep_gradient_on_a_ground_is_not_lost():
    result = segment(np.pad(GRADIENT[:, ::2], ((9, 9), (9, 9), (0, 0)), constant_values=255), colours=3)
    assert (len(result.polygons), result.report["area"]) == (3, pytest.approx(60 * 60, rel=0.02))


def test_the_background_is_any_colour_or_none(tmp_path):
    everything = segment(pixels(), colours="auto", background="none")
    assert sum(areas(everything).values()) == pytest.approx(100 * 100)
    assert "<rect" not in written(everything, tmp_path)
    result = segment(pixels(), colours="auto", background="red")
    assert set(result.report["palette"]) == {"#ffffff", GREEN, NAVY, YELLOW}
    assert f'height="100" fill="{RED}"' in written(result, tmp_path)


def test_a_gradient_becomes_so_many_bands():
    result = segment(GRADIENT, colours=4)
    assert (len(result.polygons), result.report["points"], result.report["warnings"]) == (4, 16, [])
    assert list(areas(result).values()) == pytest.approx([30 * 60] * 4, rel=0.15)


@pytest.mark.parametrize(
    "image", [GRADIENT, np.random.default_rng(0).integers(0, 256, (90, 90, 3), np.uint8)]
)
def test_what_is_no_drawing_is_said_to_be_none(image):
    report = segment(image, colours="auto").report
    assert "no drawing in flat colours" in report["warnings"][0]
    assert report["objects"] < image.size / 100


@pytest.mark.parametrize("shape", [(1, 1), (1, 7, 3), (2, 2, 4), (9, 9, 3)])
@pytest.mark.parametrize("colours", ["auto", 2, "red"])
def test_an_empty_image_has_no_colours(shape, colours, tmp_path):
    result = segment(np.full(shape, 255, np.uint8), colours=colours)
    assert (result.polygons, result.report["palette"]) == ([], [])
    assert "<path" not in written(result, tmp_path)


def test_any_type_of_sample_gives_the_same():
    image = pixels()
    palettes = [
        segment(one, colours="auto").report["palette"] for one in (image, image / 255, image * np.uint16(257))
    ]
    assert palettes[0] == palettes[1] == palettes[2]


def test_a_palette_can_be_sent_and_applied_to_a_window():
    picture = picture_from_array(pixels(BADGE))
    palette = pickle.loads(pickle.dumps(estimate_palette(picture)))
    part = palette.apply(picture.window(Window(20, 30, 60, 50))).regions
    assert np.array_equal(part[7:-7, 7:-7], palette.apply(picture).regions[37:73, 27:73])


@pytest.mark.parametrize(
    ("name", "shape"),
    [("map", {"curves": True}), ("cartoon", {"curves": True}), ("badge", {"arcs": True}), ("badge", {})],
)
def test_the_svg_has_no_hairlines_and_reads_back_as_the_polygons(name, shape, tmp_path):
    result = segment(pixels(svg_of(DRAWINGS[name]), 200, None), colours="auto", **shape)
    svg = written(result, tmp_path)
    groups = ElementTree.fromstring(svg).findall("{*}g")
    assert sorted(group[0].get("fill") for group in groups) == sorted(result.report["palette"])
    inner = shapely.union_all(result.polygons).buffer(-1)
    y, x = (np.indices((310, 310)) + 0.5) * 200 / 310
    opacity = np.asarray(drawn(svg, 310, None, 1))[shapely.contains_xy(inner, x, y), 3]
    assert (opacity < 230).sum() <= 2 * len(result.polygons)  # at junctions; paths that touch leave 500
    read = parse_svg(svg.encode(), 10**7)
    for label in set(result.labels):
        ours, theirs = (
            shapely.union_all([p for p, own in zip(one.polygons, one.labels, strict=True) if own == label])
            for one in (result, read)
        )
        assert (ours ^ theirs).area < 0.03 * ours.length


def test_a_shape_that_is_wholly_covered_has_no_hole(tmp_path):
    shapes = f'<rect x="10" y="10" width="80" height="80" fill="{NAVY}"/>'
    shapes += f'<circle cx="50" cy="50" r="20" fill="{RED}"/>'
    svg = written(segment(pixels(svg_of(shapes)), colours="auto", curves=True), tmp_path)
    assert svg.count("M") == 2


def test_dxf_has_a_layer_for_each_colour(tmp_path):
    drawing = ezdxf.read(io.StringIO(written(segment(pixels(), colours="auto"), tmp_path, "a.dxf")))
    assert {entity.dxf.layer for entity in drawing.modelspace()} == {RED, GREEN, NAVY, YELLOW}


def test_blended_classes_leave_no_gaps():
    names = {RED: "roof", GREEN: "lawn", NAVY: "pond", YELLOW: "sand"}
    result = segment(pixels(ground="black"), classes=names)
    whole = shapely.union_all(result.polygons)
    assert (len(result.polygons), len(whole.interiors), result.report["warnings"]) == (5, 0, [])
    assert whole.area == pytest.approx(88 * 58, rel=0.002)
    assert set(result.labels) == {int(code[1:], 16) for code in names}


@pytest.mark.parametrize(
    "options",
    [{"colours": bad} for bad in (0, 65, 2.5, True, "", "red,", "reddish", [])]
    + [
        {"colours": 2} | other
        for other in ({"object": "dark"}, {"background": 3}, {"preset": "paper"}, {"kind": "logits"})
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(ParameterError, match="--colours"):
        segment(GRADIENT, **options)


@pytest.mark.parametrize("ground", ["white", None])
def test_several_colours_that_were_outlined_as_one_are_reported(ground):
    assert segment(pixels(BADGE, ground=ground)).report["merged_colours"]
    assert not segment(pixels(re.sub("#[0-9a-f]{6}", RED, BADGE), ground=ground)).report["merged_colours"]


def test_the_command_names_the_flag_and_resumes_only_with_the_same_colours(tmp_path):
    Image.fromarray(pixels()).save(tmp_path / "a.png")
    command = ("segment", tmp_path / "a.png", "-o", tmp_path / "out", "--resume")
    assert "--colours auto keeps" in curvseg(*command).err
    runs = [curvseg(*command, "--colors", colours).err for colours in ("auto", "auto", "2")]
    assert ["objects" in run for run in runs] == [True, False, True]
    assert "--colours auto keeps" not in runs[0]
