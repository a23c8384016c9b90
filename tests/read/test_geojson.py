import json

import numpy as np
import pyogrio.raw
import pytest
import shapely

from curvseg_cli.errors import InputError
from curvseg_cli.read import limits
from curvseg_cli.read.geojson import parse_geojson
from curvseg_cli.read.outlines import read_outlines

PLATE = shapely.Polygon([(1.5, 1), (40, 1), (40, 30.25), (2, 20)], [[(5, 5), (5, 9), (9, 9)]])
CHIP = shapely.box(50, 1, 60, 8)
BOTH = shapely.MultiPolygon([PLATE, CHIP])


def feature(shape, **more):
    return {"type": "Feature", "geometry": shape and shape.__geo_interface__, "properties": {}} | more


def collection(*shapes):
    return {"type": "FeatureCollection", "features": [feature(shape) for shape in shapes]}


def polygon(*rings):
    return {"type": "Polygon", "coordinates": rings}


def parse(document):
    polygons, warnings, *_ = parse_geojson(
        document if isinstance(document, bytes) else json.dumps(document).encode()
    )
    shape = shapely.MultiPolygon(polygons)
    assert shape.is_valid and not shape.has_z
    return shape, warnings


def lines(start):
    return "".join(f"{start}{json.dumps(feature(shape))}\r\n" for shape in (PLATE, CHIP)).encode()


FORMS = {
    "collection": collection(PLATE, CHIP),
    "bare geometry": BOTH.__geo_interface__,
    "feature": feature(BOTH),
    "list of geometries": [PLATE.__geo_interface__, CHIP.__geo_interface__],
    "geometry collection": shapely.GeometryCollection([PLATE, CHIP]).__geo_interface__,
    "QuPath": [
        feature(PLATE, id="PathAnnotationObject", properties={"measurements": [{"value": float("nan")}]}),
        feature(CHIP, nucleusGeometry=CHIP.buffer(-2).__geo_interface__, properties={"objectType": "cell"}),
    ],
    "heights": collection(shapely.force_3d(BOTH, 7)),
    "open rings": [polygon(*(ring.coords[:-1] for ring in shapely.get_rings(part))) for part in BOTH.geoms],
    "other winding": collection(BOTH.reverse()),
    "a feature a line": lines(""),
    "text sequence": lines("\x1e"),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_shapes(name):
    assert parse(FORMS[name])[0].normalize() == BOTH.normalize()
    assert parse(FORMS[name])[1] == []


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_gives_the_same_shapes(encoding):
    text = json.dumps(feature(BOTH, properties={"name": "größe"}), ensure_ascii=False, indent=1)
    assert parse(text.encode(encoding)) == (BOTH, [])


@pytest.mark.parametrize("sign", [1, -1])
def test_a_layer_from_gdal_is_read_and_turned_over_if_drawn_below_the_axis(tmp_path, sign):
    drawn = shapely.transform(BOTH, lambda points: points * (1, sign))
    path = tmp_path / "layer.geojson"
    pyogrio.raw.write(
        path, np.array([drawn.wkb], object), [], [], geometry_type="MultiPolygon", crs="EPSG:3857"
    )
    polygons, _, warnings, *_ = read_outlines(path)
    shape = shapely.MultiPolygon(polygons)
    assert shape.equals(BOTH)
    assert len(warnings) == (sign < 0)


@pytest.mark.parametrize("document", [collection(), [], polygon()])
def test_nothing_is_no_polygon(document):
    assert parse_geojson(json.dumps(document).encode())[:2] == ([], [])


def test_what_has_no_area_is_passed_over_with_a_warning():
    shape, (warning,) = parse(collection(CHIP, shapely.Point(1, 2), None))
    assert shape.equals(CHIP)
    assert "1 Point, 1 Feature without geometry" in warning


def test_a_ring_that_crosses_itself_keeps_both_loops():
    shape, (warning,) = parse(polygon([[0, 0], [4, 4], [4, 0], [0, 4], [0, 0]]))
    assert (shape.area, len(shape.geoms)) == (8, 2)
    assert "mended 1 of 1" in warning


@pytest.mark.parametrize(("left", "area"), [(55, 105), (50, 70)])
def test_features_that_overlap_are_merged(left, area):
    shape, (warning,) = parse(collection(CHIP, shapely.box(left, 1, left + 10, 8)))
    assert (shape.area, len(shape.geoms)) == (area, 1)
    assert "2 became 1" in warning


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (b" \r\n", "the file is empty"),
        (b"x,y\n1,2\n", "neither a mask image nor GeoJSON"),
        (b'{"type": "Polygon",\n"coordinates": [[[1', "breaks off at line 2"),
        ('{"name": "表示", "type": "Polygon"}'.encode("cp932"), "save it as UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
        ({"images": []}, 'with a "type"'),
        ({"type": "Topology"}, "unknown type 'Topology'"),
        ({"type": "FeatureCollection"}, 'list of "features"'),
        (polygon([0, 0], [4, 0], [4, 4]), "list of rings"),
        (polygon([[0, 0], [4], [4, 4]]), "list of rings"),
        (polygon([[0, 0], "40", [4, 4]]), "list of rings"),
        (polygon(BOTH.__geo_interface__["coordinates"][0]), "no polygon with an area"),
        (polygon([[0, 0], [4, None], [4, 4]]), "NaN, null"),
        (polygon([[0, 0], [4, 1e300], [4, 4]]), "larger than"),
        (polygon([[0, 0], [1, 1], [2, 2]]), "no polygon with an area"),
        (collection(shapely.MultiPoint([(3, 4)]), shapely.Point(1, 2)), "only 1 MultiPoint, 1 Point"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named(document, cause):
    with pytest.raises(InputError, match=cause):
        parse(document)


def test_the_vertices_are_limited(monkeypatch):
    monkeypatch.setattr(limits, "MAX_POINTS", 11)
    assert parse(collection(BOTH))[0] == BOTH
    monkeypatch.setattr(limits, "MAX_POINTS", 10)
    with pytest.raises(InputError, match="over 10 vertices"):
        parse(collection(BOTH))
