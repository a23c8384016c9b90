"""GeoPackages as GDAL and SQLite read them, against where GDAL has the raster's pixels."""

import sqlite3

import numpy as np
import pyogrio.raw
import pytest
import rasterio
import rasterio.features
import shapely
import tifffile
from rasterio import Affine
from rasterio.control import GroundControlPoint
from rasterio.crs import CRS

from curvseg_cli import writers
from tests.command import in_empty_folder, segment  # noqa: F401
from tests.writers.subjects import FIGURE, HEIGHT, WIDTH, centres_in, geotiff, subject_of

pytestmark = [
    pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning"),
    pytest.mark.filterwarnings("ignore::PendingDeprecationWarning:rasterio"),
    pytest.mark.filterwarnings("ignore:.*(non conformant file extension|'crs' was not provided)"),
]

UTM = ("EPSG:32633", Affine(30, 0, 400000, 0, -30, 5600000))


def read(source):
    about, _, geometries, columns = pyogrio.raw.read(source)
    return about["crs"], shapely.from_wkb(geometries), dict(zip(about["fields"], columns, strict=True))


@pytest.mark.parametrize(
    ("crs", "transform"),
    [
        UTM,
        ("EPSG:3035", Affine(8, 5, 2500000, 6, -9, 4500000)),
        ("EPSG:4326", Affine(1e-6, 0, 13, 0, -1e-6, 50)),
        ("+proj=laea +lat_0=12 +lon_0=34 +datum=WGS84 +units=km", Affine(2, 0, 0, 0, 3, 70)),
        (None, UTM[1]),
    ],
)
def test_lies_on_the_raster_in_its_own_system(tmp_path, crs, transform):
    subject = subject_of(source=geotiff(tmp_path / "a.tif", crs, transform))
    stated, shapes, fields = read(writers.render("gpkg", subject))
    assert (stated and CRS.from_user_input(stated)) == (crs and CRS.from_user_input(crs))
    burnt = rasterio.features.rasterize(shapes, (HEIGHT, WIDTH), transform=transform)
    assert np.array_equal(burnt, centres_in(FIGURE))
    assert shapely.is_valid(shapes).all() and shapely.is_ccw(shapely.get_exterior_ring(shapes)).all()
    assert fields["area"] / abs(transform.determinant) == pytest.approx(shapely.area(FIGURE), rel=1e-5)
    assert fields["perimeter"] / shapely.length(shapes) == pytest.approx(1, rel=1e-5)
    assert writers.warnings(["gpkg"], subject) == []


def test_fields_are_flat_and_null_where_there_is_nothing_to_say(tmp_path):
    def rows(**fields):
        (tmp_path / "a.gpkg").write_bytes(writers.render("gpkg", subject_of(**fields)))
        with sqlite3.connect(tmp_path / "a.gpkg") as database:
            return database.execute("select fid, label, class from objects").fetchall()

    assert rows() == [(1, None, None), (2, None, None), (3, None, None)]
    assert rows(labels=[2**60 + 1, 5, 5], kind="instances")[0] == (1, 2**60 + 1, None)
    named = rows(labels=[0, 7, 2], kind="classes", names={7: "道'; 😀"})
    assert named == [(1, 0, "class 0"), (2, 7, "道'; 😀"), (3, 2, "class 2")]
    assert rows(polygons=[]) == []


def test_without_a_map_grid_it_is_in_pixels_and_says_so_if_that_surprises(tmp_path):
    points = [GroundControlPoint(i, i * i, i, i) for i in range(3)]
    for source, warned in ((b"", 0), (geotiff(tmp_path / "a.tif", UTM[0], None, gcps=points), 1)):
        subject = subject_of(source=source)
        crs, shapes, _ = read(writers.render("gpkg", subject))
        assert crs is None and shapely.equals(shapes, FIGURE).all()
        assert len(writers.warnings(["gpkg"], subject)) == warned


def test_a_stack_in_one_directory_has_all_its_pages(tmp_path):
    tifffile.imwrite("a.tif", np.stack([centres_in(FIGURE)] * 2).astype("u1"), imagej=True, truncate=True)
    assert segment("a.tif", "--page", "2", "-o", "a.gpkg").status == 0
    assert len(read("a.gpkg")[1]) == len(FIGURE)


def test_a_named_file_of_a_plain_mask_lies_where_its_image_does(tmp_path):
    (tmp_path / "images").mkdir()
    geotiff(tmp_path / "images/a.tif", *UTM)
    classes = np.ones((HEIGHT, WIDTH), np.uint8)
    classes[:, 100:] = 2
    tifffile.imwrite("a_mask.tif", classes)
    assert segment("a_mask.tif", "--images", "images", "--kind", "classes", "-o", "a.gpkg").status == 0
    crs, shapes, fields = read("a.gpkg")
    assert (crs, shapes[1].bounds) == (UTM[0], (403000, 5597000, 404800, 5600000))
    assert (list(fields["label"]), list(fields["area"])) == ([1, 2], [9e6, 5.4e6])
