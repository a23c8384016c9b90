"""The size of a TIFF's pixels in the world, from OME, ImageJ, Aperio or GeoTIFF metadata."""

import contextlib
import math
import re
from functools import partial
from typing import Any

import numpy as np
from tifffile import TiffFile, TiffPage

from curvseg_cli.read.decoders.tiff_pages import ome_images
from curvseg_cli.read.picture import MapGrid, PixelSize

METRES = {"nm": 1e-9, "um": 1e-6, "mm": 1e-3, "m": 1.0}  # in the units that results use
# Other units and spellings, in lower case: the unit to use instead, and how many of it they are.
UNITS = {
    **{unit: (unit, 1.0) for unit in METRES},
    **dict.fromkeys(("µm", "μm", "\\u00b5m", "micron", "micrometer", "micrometre"), ("um", 1.0)),
    **dict.fromkeys(("å", "\\u00c5", "angstrom"), ("nm", 0.1)),
    **dict.fromkeys(("nanometer", "nanometre"), ("nm", 1.0)),
    **dict.fromkeys(("millimeter", "millimetre"), ("mm", 1.0)),
    **dict.fromkeys(("meter", "metre"), ("m", 1.0)),
    **dict.fromkeys(("in", "inch", "inche"), ("mm", 25.4)),
    **{"pm": ("nm", 1e-3), "cm": ("mm", 10.0), "km": ("m", 1e3)},
}
SCREEN_DPIS = (72, 96)  # what programs write when nobody has chosen, and ImageJ keeps as a scale
# By EPSG code: metre, foot, US survey foot, Clarke's foot, nautical mile, kilometre, mile and yard.
GEOTIFF_METRES = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937, 9005: 0.3047972654}
GEOTIFF_METRES |= {9030: 1852.0, 9036: 1000.0, 9093: 1609.344, 9096: 0.9144}
PROJECTED, GEOGRAPHIC, PIXEL_IS_POINT, USER_DEFINED = 1, 2, 2, 32767  # values of GeoTIFF keys
MAX_SHEAR = 1e-6  # cosine of the angle between rows and columns; a sheared pixel has no two sizes
MALFORMED = (LookupError, TypeError, ValueError, ZeroDivisionError)


def pixel_size(tiff: TiffFile, page: TiffPage, image: int | None) -> PixelSize | None:
    """`image` is the page's among those in the OME metadata. Malformed metadata count as none."""
    for source in (partial(_from_ome, image=image), _from_imagej, _from_aperio, _from_geotiff):
        with contextlib.suppress(*MALFORMED):
            size = source(tiff, page)
            if size and 0 < size.x < math.inf and 0 < size.y < math.inf:
                return size
    return None


def _from_ome(tiff: TiffFile, page: TiffPage, image: int | None) -> PixelSize | None:
    """If the page's image is not known, all of its width must agree."""
    sizes, images = set(), ome_images(tiff)
    for stated, *_ in images if image is None else [images[image]]:
        if int(stated["SizeX"]) == page.imagewidth:
            x, x_unit = float(stated["PhysicalSizeX"]), stated.get("PhysicalSizeXUnit", "um")
            y_unit = stated.get("PhysicalSizeYUnit", "um") if "PhysicalSizeY" in stated else x_unit
            sizes.add(_in_one_unit(x, x_unit, float(stated.get("PhysicalSizeY", x)), y_unit))
    return sizes.pop() if len(sizes) == 1 else None


def _from_aperio(tiff: TiffFile, page: TiffPage) -> PixelSize | None:
    stated = re.match(r"Aperio.*\|\s*MPP\s*=\s*([\d.]+)", tiff.pages.first.description, re.DOTALL)
    return PixelSize(float(stated[1]), float(stated[1]), "um") if stated else None


def _from_imagej(tiff: TiffFile, page: TiffPage) -> PixelSize | None:
    """The resolution tags hold pixels a unit, and the description names the unit."""
    stated = tiff.imagej_metadata or {}
    unit = str(stated["unit"])
    x, y = (page.tags[name].value for name in ("XResolution", "YResolution"))
    size = _in_one_unit(x[1] / x[0], unit, y[1] / y[0], str(stated.get("yunit", unit)))
    dpi = 0.0254 / (size.x * METRES[size.unit])
    return None if round(dpi, 1) in SCREEN_DPIS else size


def _in_one_unit(x: float, x_unit: str, y: float, y_unit: str) -> PixelSize:
    (unit, x_factor), (other, y_factor) = (UNITS[name.lower().removesuffix("s")] for name in (x_unit, y_unit))
    return PixelSize(x * x_factor, y * y_factor * (METRES[other] / METRES[unit]), unit)


def _from_geotiff(tiff: TiffFile, page: TiffPage) -> PixelSize | None:
    grid = map_grid(page)
    keys = page.geotiff_tags or {}
    if grid is None or not _is_projected(keys):
        return None
    across, down = grid.matrix[:, :2].T * _metres_a_unit(keys, grid.epsg)
    x, y = math.hypot(*across), math.hypot(*down)
    return PixelSize(x, y, "m") if abs(across @ down) <= MAX_SHEAR * x * y else None


def _is_projected(keys: dict[str, Any]) -> bool:
    """A projection that GeoTIFF has no code for, such as Mollweide's, makes the model user-defined."""
    model = keys.get("GTModelTypeGeoKey")
    return model == PROJECTED or (model != GEOGRAPHIC and "ProjLinearUnitsGeoKey" in keys)


def _metres_a_unit(keys: dict[str, Any], epsg: int | None) -> float:
    """Since GeoTIFF 1.1 the unit may be left to the system's code, which takes the geo extra to look up."""
    if metres := GEOTIFF_METRES.get(
        keys.get("ProjLinearUnitsGeoKey", 0), keys.get("ProjLinearUnitSizeGeoKey")
    ):
        return float(metres)
    try:
        from rasterio.crs import CRS
    except ImportError:
        return math.nan
    return float(CRS.from_epsg(epsg).linear_units_factor[1])


def map_grid(page: TiffPage) -> MapGrid | None:
    with contextlib.suppress(*MALFORMED):
        keys = page.geotiff_tags or {}
        if "ModelTransformation" in keys:
            matrix = np.array(keys["ModelTransformation"], float).reshape(4, 4)[:2, [0, 1, 3]]
        else:
            width, height = keys["ModelPixelScale"][:2]
            column, row, _, x, y, _ = keys["ModelTiepoint"]
            matrix = np.array([[width, 0, x - column * width], [0, -height, y + row * height]], float)
        if keys.get("GTRasterTypeGeoKey") == PIXEL_IS_POINT:
            matrix[:, 2] -= matrix[:, :2].sum(axis=1) / 2
        system = "ProjectedCSTypeGeoKey" if _is_projected(keys) else "GeographicTypeGeoKey"
        code = int(keys.get(system, USER_DEFINED))
        if np.isfinite(matrix).all() and np.linalg.det(matrix[:, :2]):
            return MapGrid(matrix, None if code == USER_DEFINED else code)
    return None
