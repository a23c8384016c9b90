"""GeoJSON in longitude and latitude, against projections worked out by hand and against GDAL."""

import json

import numpy as np
import pyogrio.raw
import pytest
import rasterio
import rasterio.features
import rasterio.warp
import shapely
import tifffile
from PIL import Image
from rasterio import Affine
from rasterio.control import GroundControlPoint

from curvseg_cli.errors import InputError
from curvseg_cli.read.images import read_picture
from curvseg_cli.writers import render
from tests.writers.subjects import (
    AWKWARD_NAMES,
    FIGURE,
    HEIGHT,
    WIDTH,
    finish,
    geotiff,
    store,
    subject_of,
)

pytestmark = [
    pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning"),
    pytest.mark.filterwarnings("ignore::PendingDeprecationWarning:rasterio"),
]

RADIUS = 6378137  # m, of Web Mercator's sphere
UTM = ("EPSG:32633", Affine(30, 0, 400000, 0, -30, 5600000))
PLACES = {
    "north up": UTM,
    "south up": ("EPSG:32633", Affine(30, 0, 400000, 0, 30, 5600000)),
    "turned": ("EPSG:32633", Affine(8, 5, 400000, 6, -9, 5600000)),
    "millimetres": ("EPSG:32633", Affine(0.002, 0, 400000, 0, -0.002, 5600000)),
    "northing first": ("EPSG:3035", Affine(20000, 0, 2500000, 0, -20000, 4500000)),
    "feet": ("EPSG:2263", Affine(10, 0, 980000, 0, -10, 200000)),
    "antimeridian": ("EPSG:32760", Affine(1000, 0, 780000, 0, -1000, 8150000)),
    "pole in the body": ("EPSG:3413", Affine(25000, 0, -2500000, 0, -25000, 1000000)),
    "pole in the island": ("EPSG:3031", Affine(25000, 0, -1000000, 0, -25000, 900000)),
    "pole on a vertex": ("EPSG:3031", Affine(10000, 0, -102500, 0, -10000, 81300)),
}


def mapped(source, polygons=FIGURE, **fields):
    """The geometries as GDAL reads them, once they have passed the rules of RFC 7946."""
    content = render("geojson", subject_of(polygons, source=source, coordinates="map", **fields))
    about, _, geometries, _ = pyogrio.raw.read(content)
    shapes = shapely.from_wkb(geometries)
    assert about["crs"] == "EPSG:4326" and "crs" not in json.loads(content)
    assert len(shapes) == len(polygons) and shapely.is_valid(shapes).all()
    assert (np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all()
    for part in shapely.get_parts(shapes):
        assert part.exterior.is_ccw and not any(hole.is_ccw for hole in part.interiors)
    for index, shape in enumerate(shapes):
        assert not shapely.relate_pattern(shape, shapes[:index], "T********").any()
    return shapes


def test_web_mercator_by_its_formula(tmp_path):
    shapes = mapped(geotiff(tmp_path / "a.tif", "EPSG:3857", Affine(2, 0, 1e6, 0, -2, 6e6)))
    x, y = (shapely.get_coordinates(FIGURE) * (2, -2) + (1e6, 6e6)).T / RADIUS
    expected = shapely.multipoints(np.degrees(np.column_stack([x, np.arctan(np.sinh(y))])))
    assert shapely.multipoints(shapely.get_coordinates(shapes)).hausdorff_distance(expected) < 2e-8
    assert shapely.get_num_coordinates(shapes).tolist() == [12, 4, 5]


@pytest.mark.parametrize("place", PLACES)
def test_lands_where_gdal_has_the_image(tmp_path, place):
    crs, transform = PLACES[place]
    shapes = mapped(geotiff(tmp_path / "a.tif", crs, transform))

    def covered(points, shape):
        x, y = (np.column_stack([points, np.ones(len(points))]) @ np.reshape(transform, (3, 3)).T).T[:2]
        return shapely.intersects_xy(shape, *rasterio.warp.transform(crs, "EPSG:4326", x, y))

    for shape, polygon in zip(shapes, FIGURE, strict=True):
        inside, outside = (
            shapely.get_coordinates(polygon.buffer(by).segmentize(0.5)) for by in (-0.02, 0.02)
        )
        assert covered(inside, shape).all() and not covered(outside, shape).any()
        grid = np.mgrid[0.3:WIDTH:2, 0.6:HEIGHT:2].reshape(2, -1).T
        grid = grid[shapely.distance(shapely.points(grid), polygon.boundary) > 0.02]
        assert np.array_equal(covered(grid, shape), shapely.contains_xy(polygon, grid))


def test_an_object_on_the_antimeridian_is_cut_there(tmp_path):
    body, island, _ = mapped(geotiff(tmp_path / "a.tif", "EPSG:4326", Affine(0.1, 0, 173, 0, -0.1, 10)))
    sides = sorted(part.bounds[::2] for part in body.geoms)
    assert sides == [(-180, pytest.approx(186.107 - 360)), (pytest.approx(174.025), 180)]
    assert body.area == pytest.approx(FIGURE[0].area / 100, rel=1e-5)
    assert island.geom_type == "Polygon"


@pytest.mark.parametrize(("west", "width", "north"), [(-180, 360, 90), (0, 360, 90), (-181, 362, 91)])
def test_a_grid_of_the_whole_world(tmp_path, west, width, north):
    transform = Affine(width / WIDTH, 0, west, 0, -2 * north / HEIGHT, north)
    path = geotiff(tmp_path / "a.tif", "EPSG:4326", transform)
    assert mapped(path, [shapely.box(0, 0, WIDTH, HEIGHT)])[0].equals(shapely.box(-180, -90, 180, 90))
    ends = mapped(path, [shapely.box(0, 40, 20, 60), shapely.box(150, 40, 160, 60)])
    assert shapely.area(ends).sum() == pytest.approx(
        (30 * width / WIDTH + 360 - width) * 0.4 * north, rel=1e-4
    )


@pytest.mark.parametrize("place", ["northing first", "pole in the body"])
def test_neighbours_keep_the_same_vertices_along_a_bent_border(tmp_path, place):
    seeds = shapely.multipoints(np.random.default_rng(0).random((300, 2)) * (WIDTH, HEIGHT))
    cells = shapely.get_parts(shapely.voronoi_polygons(seeds))
    cells = cells[shapely.within(cells, shapely.box(0, 0, WIDTH / 2, HEIGHT))]
    cells = shapely.set_precision(cells, 0.01, mode="pointwise")
    shapes = mapped(geotiff(tmp_path / "a.tif", *PLACES[place]), cells, grey=np.zeros((HEIGHT, WIDTH), "u1"))
    assert shapely.get_num_coordinates(shapes).sum() > shapely.get_num_coordinates(cells).sum()
    assert shapely.coverage_is_valid(shapes)
    assert not any(part.interiors for part in shapely.get_parts(shapely.union_all(shapes)))


def test_a_vertex_a_hair_from_a_long_edge_gives_no_overlap(tmp_path):
    path = geotiff(tmp_path / "a.tif", *PLACES["northing first"])
    above = shapely.Polygon([(0, 0), (160, 0), (160, 50.01), (0, 50)])
    below = shapely.Polygon([(0, 100), (160, 100), (159.99, 50.01), (80, 90), (70, 50.01)])
    hole = shapely.Polygon(above.exterior, [[(0.01, 50), (30, 10), (20, 10)]])
    assert hole.is_valid and hole.disjoint(below)
    first, second = mapped(path, [hole, below])
    assert not first.overlaps(second)
    assert [first.area, second.area] == pytest.approx(
        [mapped(path, [one])[0].area for one in (hole, below)], rel=1e-3
    )


@pytest.mark.parametrize("north_of_it", [False, True])
def test_a_tip_a_hair_from_a_bent_edge_stays_out_of_its_neighbour(tmp_path, north_of_it):
    path = geotiff(tmp_path / "a.tif", *PLACES["northing first"])
    side = -1 if north_of_it else 1
    for x in np.arange(0.01, 3, 0.37).round(2):
        wide = shapely.Polygon([(0, 50), (160, 50 - side / 100), (80, 50 - side * 40)])
        tip = shapely.Polygon([(x, 50), (20, 50 + side * 9), (30, 50 + side * 9)])
        assert mapped(path, [wide, tip])[1].area == pytest.approx(mapped(path, [tip])[0].area, rel=1e-2)


def test_an_object_within_another_from_the_far_end_of_the_world_gives_way(tmp_path):
    path = geotiff(tmp_path / "a.tif", "EPSG:4326", Affine(2.5, 0, -180, 0, -1, 50))
    large, small = mapped(path, [shapely.box(0, 0, 40, 90), shapely.box(150, 40, 155, 50)])
    assert (large.area, small.area) == (9000, 0)


@pytest.mark.parametrize("far_side", [0, 100])
def test_a_hole_a_hair_from_a_bent_edge_leaves_a_valid_polygon(tmp_path, far_side):
    path = geotiff(tmp_path / "a.tif", *PLACES["northing first"])
    exterior = [(0, far_side), (160, far_side), (160, 50.01), (0, 50)]
    hole = [(159.99, 50.01) if far_side else (0.01, 50), (80, 30 + far_side / 2), (70, 30 + far_side / 2)]
    assert shapely.Polygon(exterior, [hole]).is_valid
    whole, cut, holed = (
        mapped(path, [shapely.Polygon(*rings)])[0].area for rings in ([exterior], [hole], [exterior, [hole]])
    )
    assert holed == pytest.approx(whole - cut, rel=1e-3)


@pytest.mark.parametrize("orientation", range(2, 9))
def test_the_orientation_tag_does_not_move_it(tmp_path, orientation):
    with tifffile.TiffFile(geotiff(tmp_path / "a.tif", *UTM)) as plain:
        page = plain.pages[0]
        tags = [(tag.code, tag.dtype, tag.count, tag.value) for tag in page.tags if tag.code > 30000]
        tifffile.imwrite(tmp_path / "b.tif", page.asarray(), extratags=[*tags, (274, "H", 1, orientation)])

    def outlines(path):
        picture = read_picture(path)
        found = rasterio.features.shapes(picture.grey, picture.grey > 0)
        return shapely.union_all(
            mapped(path, [shapely.geometry.shape(one) for one, _ in found], picture=picture)
        )

    expected = outlines(tmp_path / "a.tif")
    assert (outlines(tmp_path / "b.tif") ^ expected).area < 1e-3 * expected.area


def test_each_page_has_its_own_place(tmp_path):
    geotiff(tmp_path / "stack.tif", *UTM)
    geotiff(tmp_path / "stack.tif", *PLACES["feet"], APPEND_SUBDATASET="YES")
    alone = mapped(geotiff(tmp_path / "a.tif", *PLACES["feet"]))
    assert list(mapped(tmp_path / "stack.tif", page=2)) == list(alone)
    assert not mapped(tmp_path / "stack.tif")[0].intersects(alone[0])


def test_standard_input_and_any_name_give_the_same(tmp_path):
    path = geotiff(tmp_path / "a.tif", *UTM)
    expected = list(mapped(path))
    assert list(mapped(path.read_bytes())) == expected
    for name in [*AWKWARD_NAMES, "a.zip!b;c.tif"]:
        path = path.rename(tmp_path / name.replace("/", ""))
        assert list(mapped(path)) == expected


def test_no_objects_give_no_features(tmp_path):
    assert len(mapped(geotiff(tmp_path / "a.tif", *UTM), [])) == 0


def test_coco_does_not_take_degrees_for_pixels(tmp_path):
    store(tmp_path, subject_of(source=geotiff(tmp_path / "a.tif", *UTM), coordinates="map"), ["geojson"])
    assert "leaves out 1 of 1" in finish(tmp_path, "coco")[1][0]


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
@pytest.mark.parametrize("polygons", [FIGURE, []])
def test_a_plain_image_is_refused(tmp_path, name, polygons, capfd):
    Image.new("L", (WIDTH, HEIGHT)).save(tmp_path / name)
    with pytest.raises(InputError, match=r"no coordinate system.*--coordinates"):
        mapped(tmp_path / name, polygons)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("crs", "transform", "options", "cause"),
    [
        (None, UTM[1], {}, "no coordinate system"),
        (UTM[0], None, {}, "no position"),
        (UTM[0], None, {"gcps": [GroundControlPoint(i, i * i, i, i) for i in range(3)]}, "gdalwarp"),
        ('LOCAL_CS["site",UNIT["metre",1]]', UTM[1], {}, "no longitude"),
        ("+proj=ortho +datum=WGS84", Affine(1e5, 0, -8e6, 0, -1e5, 5e6), {}, "no longitude"),
        ("EPSG:4326", UTM[1], {}, "no longitude"),
    ],
)
def test_an_image_with_no_place_on_earth_is_refused(tmp_path, crs, transform, options, cause, capfd):
    with pytest.raises(InputError, match=cause):
        mapped(geotiff(tmp_path / "a.tif", crs, transform, **options))
    assert capfd.readouterr().err == ""
