"""GeoJSON in pixels, through GDAL, and by QuPath's rules."""

import json

import pyogrio.raw
import pytest
import shapely

from curvseg_cli.writers import render
from tests.writers.subjects import FIGURE, subject_of


@pytest.mark.parametrize("polygons", [FIGURE, []])
def test_gdal_reads_the_same_polygons(polygons):
    geometries = pyogrio.raw.read(render("geojson", subject_of(polygons)))[2]
    assert list(shapely.from_wkb(geometries)) == polygons


def test_is_what_qupath_takes():
    features = json.loads(render("geojson", subject_of()))["features"]
    for feature, polygon in zip(features, FIGURE, strict=True):
        sizes = pytest.approx({"area": polygon.area, "perimeter": polygon.length}, abs=1e-4)
        assert feature["properties"] == {"objectType": "annotation", "measurements": sizes}
        snapped = shapely.set_precision(shapely.geometry.shape(feature["geometry"]), 0.01, mode="pointwise")
        assert snapped == polygon
