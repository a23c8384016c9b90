"""Labels in every format, each through a program that reads it."""

import io
import json
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
import tifffile
from ezdxf import decode_dxf_unicode, recover
from pycocotools.coco import COCO
from roifile import ImagejRoi

from curvseg_cli import writers
from curvseg_cli.read.picture import Picture
from curvseg_cli.writers import render
from curvseg_cli.writers.bridge import linked
from tests.writers.subjects import (
    HEIGHT,
    WIDTH,
    centres_in,
    drawn,
    finish,
    pixels_of,
    random_polygons,
    store,
    subject_of,
)

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:pycocotools")

# Label 7 is in two pieces, and label 2 fills the hole of one and borders on label 300.
INNER = shapely.Polygon([(20.27, 30.21), (40.13, 33.39), (27.41, 60.17)])
LEFT = shapely.Polygon([(10, 10), (70.3, 10), (81.7, 45.2), (66.4, 90), (10, 90)]) - INNER
RIGHT = shapely.Polygon([(70.3, 10), (120, 10), (120, 90), (66.4, 90), (81.7, 45.2)])
PIECES, LABELS = [LEFT, RIGHT, shapely.box(130, 20, 150, 40), INNER], [7, 300, 7, 2]
NAMES = {300: 'a <b>&"é', 9: "absent", 2: "道/😀", 7: "road"}
COLOURS = {7: (200, 0, 0), 300: (0, 0, 200), 2: (0, 0, 0)}


def labelled(kind, labels=LABELS, **fields):
    return subject_of(PIECES, labels=labels, kind=kind, **fields)


def mask_of(label):
    return np.any(
        [centres_in([piece]) for piece, own in zip(PIECES, LABELS, strict=True) if own == label], axis=0
    )


def data_set(folder):
    path, warnings = finish(folder, "coco")
    coco = COCO(path)
    return coco, {number: category["name"] for number, category in coco.cats.items()}, warnings


def test_geojson_has_labels_and_for_classes_what_qupath_calls_them():
    def properties(subject):
        return [feature["properties"] for feature in json.loads(render("geojson", subject))["features"]]

    instances = properties(labelled("instances"))
    assert [(one["label"], "classification" in one) for one in instances] == [
        (label, False) for label in LABELS
    ]
    named = properties(labelled("classes", names=NAMES, colours=COLOURS))
    assert named[0]["classification"] == {"name": "road", "color": [200, 0, 0]}
    unnamed = properties(labelled("classes", [255, 1, 1, 1], colours={255: (0, 0, 255)}))
    assert [one["classification"]["name"] for one in unnamed[:2]] == ["#0000ff", "class 1"]


def test_csv_has_the_labels():
    assert [row.split(b",")[15] for row in render("csv", labelled("classes")).splitlines()] == [
        b"label",
        *(b"%d" % label for label in LABELS),
    ]


@pytest.mark.parametrize(
    ("labels", "dtype"),
    [(None, "u2"), (LABELS, "u2"), ([70000, 1, 2, 3], "u4"), ([2**60 + 1, 1, 2, 3], "u8")],
)
def test_the_label_image_has_labels_or_else_numbers(labels, dtype):
    image = tifffile.imread(io.BytesIO(render("labels", labelled("instances", labels))))
    values = zip(PIECES, labels or [1, 2, 3, 4], strict=True)
    assert image.dtype == dtype
    assert image.tolist() == sum(value * centres_in([piece]) for piece, value in values).tolist()


def test_without_objects_the_label_image_is_0():
    assert not tifffile.imread(io.BytesIO(render("labels", subject_of([])))).any()


def test_the_mask_has_no_gap_between_neighbours():
    assert np.array_equal(pixels_of(render("mask", labelled("classes"))) > 0, sum(map(mask_of, COLOURS)))


@pytest.mark.parametrize("stored_as", ["coco", "geojson"])
def test_coco_has_one_annotation_an_instance(tmp_path, stored_as):
    store(tmp_path, labelled("instances"), [stored_as])
    coco, categories, warnings = data_set(tmp_path)
    assert (categories, warnings) == ({1: "object"}, [])
    assert [annotation["label"] for annotation in coco.anns.values()] == [7, 300, 2]
    for annotation in coco.anns.values():
        assert (coco.annToMask(annotation) != mask_of(annotation["label"])).sum() < 20
    assert (coco.anns[1]["bbox"], coco.anns[1]["area"]) == ([10, 10, 140, 80], pytest.approx(LEFT.area + 400))


@pytest.mark.parametrize("stored_as", ["coco", "geojson"])
def test_coco_has_one_annotation_a_piece_of_a_class(tmp_path, stored_as):
    store(tmp_path, labelled("classes", names=NAMES), [stored_as])
    coco, categories, warnings = data_set(tmp_path)
    assert warnings == []
    assert categories == {label: NAMES[label] for label in (NAMES if stored_as == "coco" else LABELS)}
    assert [annotation["category_id"] for annotation in coco.anns.values()] == LABELS
    for annotation, piece in zip(coco.anns.values(), PIECES, strict=True):
        assert (coco.annToMask(annotation) != centres_in([piece])).sum() < 20


def test_coco_gathers_the_categories_of_a_folder_and_warns_where_they_clash(tmp_path):
    store(tmp_path, labelled("classes", [1, 2, 2, 5], name="a.png"), ["coco"])
    store(tmp_path, labelled("classes", [2, 2, 2, 3], name="b.png", names={2: "car", 3: "bus"}), ["coco"])
    store(tmp_path, subject_of([], name="c.png"), ["coco"])
    assert data_set(tmp_path)[1:] == ({1: "class 1", 2: "car", 3: "bus", 5: "class 5"}, [])
    store(tmp_path, labelled("classes", [2] * 4, name="d.png", names={2: "cat"}), ["coco"])
    assert "'car' and 'cat'" in data_set(tmp_path)[2][0]
    store(tmp_path, subject_of(name="d.png"), ["coco"])
    assert "'class 1' and 'object'" in data_set(tmp_path)[2][0]


def yolo_rows(subject):
    rows = [line.split() for line in render("yolo", subject).splitlines()]
    return [int(row[0]) for row in rows], [
        np.array(row[1:], float).reshape(-1, 2) * (WIDTH, HEIGHT) for row in rows
    ]


def test_yolo_has_one_row_an_instance():
    classes, rings = yolo_rows(labelled("instances"))
    assert classes == [0, 0, 0]
    for ring, label in zip(rings, (7, 300, 2), strict=True):
        shape = shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)
        assert np.array_equal(centres_in(shapely.get_parts(shape)), mask_of(label))


def test_yolo_classes_are_the_labels_less_1_or_the_lines_of_the_file():
    assert yolo_rows(labelled("classes"))[0] == [6, 299, 6, 1]
    assert yolo_rows(labelled("classes", names=NAMES))[0] == [3, 0, 3, 2]


@pytest.mark.parametrize("seed", range(6))
def test_links_keep_the_area_and_are_the_shortest(seed):
    random = np.random.default_rng(seed)
    cells = random.permutation(np.argwhere(np.indices((9, 9)).sum(axis=0) % 2))[:15]  # some meet at corners
    pieces = shapely.box(*cells.T, *(cells + 1).T)
    walk = shapely.Polygon(linked([shapely.get_coordinates(piece)[:-1] for piece in pieces]))
    gaps, joined, least = shapely.distance(pieces, pieces[:, None]), [0], 0
    while len(joined) < len(pieces):  # Prim's tree
        reach = gaps[joined].min(axis=0)
        reach[joined] = np.inf
        joined.append(reach.argmin())
        least += reach.min()
    assert (walk.area, walk.length) == pytest.approx((15, 60 + 2 * least))


@pytest.mark.parametrize(
    ("fields", "formats", "expected"),
    [
        ({"guessed": True}, ["coco", "yolo"], ["--kind instances"]),
        ({"guessed": True}, ["svg", "labels", "table"], []),
        ({}, writers.FORMATS, []),
        ({"labels": [0, 1, 1, 2]}, ["yolo", "labels"], ["leaves out 1 ", "label 0"]),
        ({"labels": [0xFF0000, 1, 1, 2]}, ["yolo"], ["--classes"]),
    ],
)
def test_what_may_mislead_is_warned_of_once(fields, formats, expected):
    warnings = writers.warnings(formats, labelled("classes", **fields))
    assert all(words in warning for words, warning in zip(expected, warnings, strict=True))


def test_imagej_has_labels_names_and_colours():
    def rois(subject):
        with zipfile.ZipFile(io.BytesIO(render("imagej", subject))) as archive:
            return {name: ImagejRoi.frombytes(archive.read(name)) for name in archive.namelist()}

    assert [roi.name for roi in rois(labelled("instances")).values()][:2] == [
        "object-1 label 7",
        "object-2 label 300",
    ]
    found = rois(labelled("classes", names=NAMES, colours=COLOURS))
    assert list(found)[2:] == ["object-3 road.roi", "object-4 道__.roi"]
    assert [roi.props for roi in found.values()] == [f"label: {label}\n" for label in LABELS]
    road = found["object-1 road.roi"]
    assert (road.group, road.hexcolor(road.stroke_color)) == (7, "#c80000")


@pytest.mark.parametrize(
    ("kind", "names", "layers"),
    [
        ("instances", None, ["OUTLINES", "HOLES", "OUTLINES", "OUTLINES", "OUTLINES"]),
        ("classes", None, ["class 7", "class 7", "class 300", "class 7", "class 2"]),
        ("classes", NAMES, ["road", "road", "a _b_&_é", "road", "道__"]),
        ("classes", {2: "A", 7: "a", 300: "0"}, ["a (7)", "a (7)", "0 (300)", "a (7)", "A"]),
    ],
)
def test_dxf_has_a_layer_for_each_class_and_a_label_on_each_ring(kind, names, layers):
    drawing, auditor = recover.read(io.BytesIO(render("dxf", labelled(kind, names=names))))
    assert not auditor.has_errors and not auditor.has_fixes
    assert [decode_dxf_unicode(line.dxf.layer) for line in drawing.modelspace()] == layers
    assert [line.get_xdata("CURVSEG")[0].value for line in drawing.modelspace()] == [
        "7",
        "7",
        "300",
        "7",
        "2",
    ]


def test_svg_has_a_colour_for_each_label_and_names_as_text():
    paths = ElementTree.fromstring(render("svg", labelled("classes", names=NAMES))).findall("{*}path")
    fills = [path.get("fill") for path in paths]
    assert len(set(fills)) == 3 and fills[0] == fills[2]
    assert [(int(path.get("data-label")), path[0].text) for path in paths] == [
        (one, NAMES[one]) for one in LABELS
    ]


@pytest.mark.parametrize("zoom", [1, 3])
def test_a_drawing_keeps_its_colours_and_has_no_gaps(zoom):
    shown = drawn(render("svg", labelled("classes", colours=COLOURS)), zoom=zoom)
    assert shown[11 * zoom : 89 * zoom, 11 * zoom : 119 * zoom, 3].min() > 245  # 191 without the seams
    for piece, label in zip(PIECES, LABELS, strict=True):
        x, y = shapely.get_coordinates(piece.point_on_surface())[0]
        assert tuple(shown[int(y * zoom), int(x * zoom)]) == (*COLOURS[label], 255)
    assert shown[..., 3].sum() / 255 / zoom**2 == pytest.approx(110 * 80 + 400, abs=2)


def test_the_overlay_has_each_line_on_its_own_side_in_a_shade_of_its_colour():
    grey = np.full((HEIGHT, WIDTH), 128, np.uint8)
    shown = pixels_of(render("overlay", labelled("classes", colours=COLOURS, grey=grey))).astype(int)
    row = shown[round(45.2 * 6) - 30]
    border = 6 * (81.7 - 11.4 * 5 / 35.2)
    assert np.abs(row[int(border - 2)] - (227, 127, 127)).max() < 40
    assert np.abs(row[int(border + 2)] - (127, 127, 227)).max() < 40
    assert row[50 * 6, 0] > row[50 * 6, 2] and row[100 * 6, 2] > row[100 * 6, 0]
    assert (row[:55] == 128).all()


@pytest.mark.parametrize(("dtype", "scale"), [("u1", 1), ("u2", 16)])
def test_the_overlay_shows_the_colours_of_the_image(dtype, scale):
    colour = np.zeros((24, 24, 3), dtype)
    colour[:, :12], colour[:, 12:] = (255 * scale, 0, 0), (0, 255 * scale, 51 * scale)
    picture = Picture(colour[..., 0].copy(), (0, np.iinfo(dtype).max), colour=colour)
    polygons = [polygon for polygon in random_polygons(1) if polygon.bounds[1] > 2]
    shown = pixels_of(render("overlay", subject_of(polygons, picture=picture)))
    assert shown[0, [0, -1]].tolist() == [[255, 0, 0], [0, 255, 51]]
