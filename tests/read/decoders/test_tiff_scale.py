import numpy as np
import pytest
import rasterio

from curvseg_cli.read.images import read_picture
from tests.read.savings import GREY, by_tifffile


def ome(**metadata):
    return by_tifffile(GREY, ome=True, metadata=metadata)


def imagej(unit, resolution, **options):
    return by_tifffile(GREY, imagej=True, resolution=resolution, metadata={"unit": unit}, **options)


@pytest.mark.parametrize(
    ("data", "size"),
    [
        (ome(PhysicalSizeX=0.325, PhysicalSizeY=0.5), (0.325, 0.5, "um")),
        (ome(PhysicalSizeX=2, PhysicalSizeXUnit="µm"), (2, 2, "um")),
        (ome(PhysicalSizeX=80, PhysicalSizeXUnit="nm", PhysicalSizeY=0.1), (80, 100, "nm")),
        (imagej("micron", (4, 2)), (0.25, 0.5, "um")),
        (imagej("\\u00B5m", (4, 4)), (0.25, 0.25, "um")),
        (imagej("cm", (100, 100)), (0.1, 0.1, "mm")),
        (imagej("nm", (4, 2), extratags=[(274, "H", 1, 6, True)]), (0.5, 0.25, "nm")),
    ],
    ids=range(7),
)
def test_a_microscope_states_its_pixel_size(data, size):
    assert read_picture(data).pixel_size == pytest.approx(size)


@pytest.mark.parametrize(
    "data",
    [
        ome(),
        ome(PhysicalSizeX=0),
        imagej("pixel", (1, 1)),
        imagej("inch", (72, 72)),
        by_tifffile(GREY, resolution=(300, 300)),
    ],
    ids=["none", "zero", "pixel", "72 dpi", "plain resolution"],
)
def test_no_pixel_size_is_invented(data):
    assert read_picture(data).pixel_size is None


@pytest.mark.parametrize(
    ("crs", "turn", "options", "size"),
    [
        ("EPSG:32633", 0, {}, (10, 20, "m")),
        ("EPSG:32633", 30, {"geotiff_version": "1.1"}, (10, 20, "m")),
        ("EPSG:2263", 0, {}, (3.048006, 6.096012, "m")),  # in US survey feet
        ("EPSG:2314", 0, {}, (3.047973, 6.095945, "m")),  # in Clarke's feet
        ("EPSG:4326", 0, {}, None),
    ],
)
@pytest.mark.parametrize("anchor", ["Area", "Point"])
def test_a_map_has_the_grid_that_gdal_reads(tmp_path, crs, turn, options, size, anchor):
    cosine, sine = np.cos(np.radians(turn)), np.sin(np.radians(turn))
    transform = rasterio.Affine(10 * cosine, 20 * sine, 40, 10 * sine, -20 * cosine, 50)
    with rasterio.open(
        tmp_path / "a.tif", "w", "GTiff", 40, 24, 1, crs, transform, "uint8", **options
    ) as file:
        file.update_tags(AREA_OR_POINT=anchor)
        file.write(GREY, 1)
    picture = read_picture(tmp_path / "a.tif")
    assert picture.pixel_size == (size and pytest.approx(size))
    assert np.allclose(picture.map_grid.matrix.ravel(), transform[:6])
    assert f"EPSG:{picture.map_grid.epsg}" == crs


@pytest.mark.parametrize(
    ("crs", "metres"), [("ESRI:54009", 10), ("+proj=laea +units=km", 1e4), ("+proj=laea +to_meter=3", 30)]
)
def test_a_system_without_a_code_has_a_pixel_size(tmp_path, crs, metres):
    with rasterio.open(
        tmp_path / "a.tif", "w", "GTiff", 40, 24, 1, crs, rasterio.Affine.scale(10, -10), "uint8"
    ):
        pass
    picture = read_picture(tmp_path / "a.tif")
    assert (picture.pixel_size, picture.map_grid.epsg) == ((metres, metres, "m"), None)
