import json
import tracemalloc

import numpy as np
import pytest
import rasterio
import rasterio.warp
import shapely
import shapely.affinity

from curvseg_cli.errors import InputError
from curvseg_cli.read import outlines
from curvseg_cli.read.images import picture_from_array, read_picture
from curvseg_cli.read.outlines import read_outlines
from tests.read.savings import by_pillow, by_tifffile, stack_by_pillow

BOX = shapely.box(3, 2, 9, 5)
MASK = np.pad(np.full((3, 6), 255, np.uint8), ((2, 5), (3, 11)))


def read(tmp_path, content, **options):
    (tmp_path / "outlines").write_bytes(content)
    return read_outlines(tmp_path / "outlines", **options)


def test_the_kind_is_known_by_the_content(tmp_path):
    mask, drawing = read(tmp_path, by_pillow(MASK, "PNG")), read(tmp_path, shapely.to_geojson(BOX).encode())
    assert (mask.size, drawing.size) == ((20, 10), None)
    assert mask.polygons[0].equals(BOX) and drawing.polygons == [BOX]


def test_labels_of_every_colour_are_objects(tmp_path):
    colour = np.dstack([MASK, 0 * MASK, 0 * MASK])
    colour[7:9, 15:17, 2] = 128
    assert sorted(shapely.area(read(tmp_path, by_pillow(colour, "PNG")).polygons)) == [4, 18]


def test_a_mask_drawn_in_black_on_a_clear_layer(tmp_path):
    assert read(tmp_path, by_pillow(np.dstack([0 * MASK, MASK]), "PNG")).polygons[0].equals(BOX)


def test_a_mask_with_more_pages_says_so(tmp_path):
    assert "2 pages" in read(tmp_path, stack_by_pillow([MASK, MASK], "TIFF")).warnings[0]


def test_the_limits_hold(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="--max-pixels"):
        read(tmp_path, by_pillow(MASK, "PNG"), max_pixels=199)
    monkeypatch.setattr(outlines, "MAX_GEOJSON_BYTES", 1000)
    assert read(tmp_path, b"[]".ljust(1000)).polygons == []
    with pytest.raises(InputError, match="over the limit of 1,000 bytes"):
        read(tmp_path, b"[]".ljust(1001))


def features(*pairs, **more):
    members = [
        {"type": "Feature", "geometry": shape.__geo_interface__, "properties": given}
        for shape, given in pairs
    ]
    return json.dumps({"type": "FeatureCollection", "features": members} | more).encode()


NEIGHBOUR = shapely.box(9, 2, 12, 5)


def test_labels_that_touch_stay_apart_in_a_mask(tmp_path):
    labels = MASK.astype(np.uint16)
    labels[2:5, 9:12] = 900
    found = read(tmp_path, by_pillow(labels, "PNG"))
    shapes = dict(zip(found.labels, found.polygons, strict=True))
    assert shapes[255].equals(BOX) and shapes[900].equals(NEIGHBOUR)


@pytest.mark.parametrize(
    ("first", "second", "labels"),
    [
        ({"label": 2**60 + 1}, {"label": "7"}, [2**60 + 1, 7]),
        ({"label": 3.0}, {"label": 3}, [3, 3]),
        ({"label": "a"}, None, None),
    ],
)
def test_outlines_that_touch_stay_apart_in_geojson(tmp_path, first, second, labels):
    found = read(tmp_path, features((BOX, first), (NEIGHBOUR, second)))
    assert (found.polygons, found.labels, found.warnings) == ([BOX, NEIGHBOUR], labels, ())


def test_only_overlaps_within_a_label_are_merged(tmp_path):
    boxes = [(shapely.box(x, 0, x + 3, 1), {"label": label}) for x, label in [(0, 1), (4, 1), (2, 1), (6, 2)]]
    found = read(tmp_path, features(*boxes))
    assert (shapely.area(found.polygons).tolist(), found.labels) == ([7, 3], [1, 2])


def test_classes_keep_their_names_and_colours(tmp_path):
    found = read(
        tmp_path, features((BOX, {"label": 2, "classification": {"name": "car", "color": [9, 8, 7]}}))
    )
    assert (found.kind, found.names, found.colours) == ("classes", {1: "class 1", 2: "car"}, {2: (9, 8, 7)})


def test_a_small_file_takes_little_memory(tmp_path):
    tracemalloc.start()
    read(tmp_path, features((BOX, {})))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


UTM = ("EPSG:32633", rasterio.Affine(10, 0, 5e5, 0, -10, 5e6))
SOUTH = ("EPSG:4326", rasterio.Affine(0.001, 0, 150, 0, -0.001, -33))
COARSE = ("EPSG:4326", rasterio.Affine(1.001, 0, 0, 0, -1.001, 10))


def map_of(tmp_path, crs, transform):
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 20, 10, 1, crs, transform, "uint8") as file:
        file.write(MASK, 1)
    return read_picture(tmp_path / "a.tif")


@pytest.mark.parametrize(
    ("grid", "system", "is_stated"),
    [(UTM, 4326, False), (UTM, 32633, False), (UTM, 3857, True), (SOUTH, 4326, True), (COARSE, 4326, False)],
)
def test_map_coordinates_are_converted_for_a_geotiff(tmp_path, grid, system, is_stated):
    native = shapely.affinity.affine_transform(BOX, grid[1].to_shapely())
    drawn = shapely.geometry.shape(rasterio.warp.transform_geom(grid[0], f"EPSG:{system}", native))
    stated = {"crs": {"properties": {"name": f"urn:ogc:def:crs:EPSG::{system}"}}} if is_stated else {}
    picture = map_of(tmp_path, *grid)
    found = read(tmp_path, features((drawn, {}), **stated), picture=picture)
    assert found.polygons[0].equals_exact(BOX, 1e-4)
    assert len(found.warnings) == (grid is COARSE)
    assert read(tmp_path, features((BOX, {})), picture=picture).polygons == [BOX]


def test_map_coordinates_that_cannot_be_placed_are_refused(tmp_path):
    drawing = features((shapely.box(5, 4, 5.01, 4.01), {}))
    for picture in (picture_from_array(MASK), map_of(tmp_path, *UTM)):
        with pytest.raises(InputError, match="map coordinates"):
            read(tmp_path, drawing, picture=picture)


@pytest.mark.parametrize("values", [(0, 255), (0, 1, 2)])
def test_a_busy_file_is_refused_before_its_polygons_are_made(tmp_path, values):
    board = np.array(values, np.uint8)[np.add(*np.ogrid[:60, :60]) // 2 % len(values)]
    with pytest.raises(InputError, match="--max-outline"):
        read(tmp_path, by_pillow(board, "PNG"), max_outline=3000)
    with pytest.raises(InputError, match="--max-outline"):
        read(tmp_path, features((BOX.buffer(1, 800), {})), max_outline=3000)


def test_a_mask_of_another_size_is_refused_from_its_header(tmp_path):
    with pytest.raises(InputError, match=r"the mask's size is \(9000, 8000\), the image's \(20, 10\)"):
        read(tmp_path, b"P5 9000 8000 255\n", picture=picture_from_array(MASK))


@pytest.mark.parametrize(
    "options",
    [
        {"photometric": "miniswhite"},
        {"imagej": True, "colormap": np.tile(np.arange(256, dtype="u2")[::-1] * 256, (3, 1))},
    ],
)
def test_an_inverting_table_does_not_invert_a_mask(tmp_path, options):
    found = read(tmp_path, by_tifffile(MASK, **options))
    assert found.polygons[0].equals(BOX) and not found.warnings


def test_a_stack_of_masks_gives_each_page_its_own(tmp_path):
    stack = stack_by_pillow([MASK[::-1], MASK], "TIFF")
    found = read(tmp_path, stack, picture=read_picture(stack, page=2, crop=(1, 1, 12, 8)))
    assert found.polygons[0].equals(BOX) and not found.warnings


def qupath(*objects):
    """As QuPath exports them: no label, and no plane for the first."""
    document = json.loads(features(*((shape, {"classification": named}) for shape, named, _ in objects)))
    for feature, (*_, z) in zip(document["features"], objects, strict=True):
        feature["geometry"] |= {"plane": {"c": -1, "z": z, "t": 0}} if z else {}
    return json.dumps(document).encode()


def test_qupaths_classes_have_the_same_labels_on_every_plane(tmp_path):
    tumour, far = {"names": ["Tumor", "Positive"], "color": [200, 0, 0]}, shapely.box(14, 6, 18, 9)
    drawing = qupath((BOX, tumour, 0), (far, None, 0), (NEIGHBOUR, {"name": "Stroma"}, 2), (BOX, tumour, 2))
    stack = stack_by_pillow([MASK] * 3, "TIFF")
    found = [read(tmp_path, drawing, picture=read_picture(stack, page=page)) for page in (1, 2, 3)]
    assert [(one.polygons, one.labels) for one in found] == [
        ([BOX, far], [2, 3]),
        ([], []),
        ([NEIGHBOUR, BOX], [1, 2]),
    ]
    assert found[0].names == found[2].names == {1: "Stroma", 2: "Tumor: Positive", 3: "unclassified"}
    assert found[0].colours == {2: (200, 0, 0)} and not any(one.warnings for one in found)
    alone = read(tmp_path, drawing, picture=picture_from_array(MASK))
    assert alone.polygons == [BOX, far] and "passed over 2 of 4" in alone.warnings[0]
    assert read(tmp_path, drawing).labels is None  # compare must not match numbers that are made up


def test_the_result_of_one_page_can_start_another(tmp_path):
    (path := tmp_path / "a.p0002.geojson").write_bytes(qupath((BOX, None, 1)))
    for picture in (read_picture(stack_by_pillow([MASK] * 3, "TIFF"), page=3), picture_from_array(MASK)):
        assert read_outlines(path, picture=picture).polygons == [BOX]


def test_a_label_comes_back_as_a_measurement_and_null_is_no_name(tmp_path):
    found = read(
        tmp_path, features((BOX, {"measurements": {"label": 1.0}, "classification": {"name": None}}))
    )
    assert (found.labels, found.names) == ([1], {1: "class 1"})
