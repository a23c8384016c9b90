"""A GeoPackage in the raster's own coordinate system, or in pixels if it has none."""

import io
from typing import Any
from warnings import filterwarnings

import numpy as np
import pyogrio
import pyogrio.raw
import shapely

from curvseg_cli.regions.features import class_name, has_classes
from curvseg_cli.units import MEASURE_DECIMALS
from curvseg_cli.writers.georeference import place_of
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import printable

LAYER = "objects"
VERSION = "1.2"  # of the standard; GDAL before 3.7 warns of 1.4, which adds nothing for polygons
DATE = "1970-01-01T00:00:00.000Z"  # the format wants one, and every run is to give the same bytes


def render(subject: Subject) -> bytes:
    regions, place = subject.regions, place_of(subject)
    shapes = shapely.orient_polygons(shapely.transform(np.array(regions.polygons, object), place.to_map))
    labels = [0] * len(shapes) if regions.labels is None else regions.labels
    names = {label: printable(class_name(regions, label)) for label in set(labels) if has_classes(regions)}
    fields: dict[str, Any] = {
        "label": np.array(labels, np.int64),
        "class": np.array([names.get(label) for label in labels], object),
        "area": shapely.area(shapes),
        "perimeter": shapely.length(shapes),
    }
    if regions.scores is not None:
        fields["score"] = np.round(regions.scores, MEASURE_DECIMALS)
    nulls = {"label": np.full(len(shapes), regions.labels is None)}
    filterwarnings("ignore", "'crs' was not provided")  # for good: threads share the filters
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": DATE})
    pyogrio.raw.write(
        file := io.BytesIO(),
        shapely.to_wkb(shapes),
        list(fields.values()),
        list(fields),
        field_mask=[nulls.get(name) for name in fields],
        layer=LAYER,
        driver="GPKG",
        geometry_type="Polygon",
        crs=place.crs.to_wkt(version="WKT2_2019") if place.crs else None,
        dataset_options={"VERSION": VERSION},
    )
    return file.getvalue()


def warnings(subject: Subject) -> list[str]:
    fault = place_of(subject).fault
    return [f"the GeoPackage is in pixels: {fault}"] if fault else []
