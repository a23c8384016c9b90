"""A TIFF in which each pixel has the label, or else the number, of the object that holds its centre."""

import io

import numpy as np
import tifffile

from curvseg_cli.raster.scanline import fill
from curvseg_cli.writers.subject import Subject

LEAST_TYPE = np.uint16  # so that the images of one run seldom differ in type
DEFLATE_LEVEL = 1  # flat patches shrink at any level, and this one is the quickest


def render(subject: Subject) -> bytes:
    regions, picture = subject.regions, subject.picture
    values = np.arange(1, len(regions.polygons) + 1) if regions.labels is None else np.array(regions.labels)
    dtype = np.promote_types(LEAST_TYPE, np.min_scalar_type(int(values.max(initial=0))))
    image = fill(regions.polygons, picture.width, picture.height, values.astype(dtype))
    file = io.BytesIO()
    deflate = {"level": DEFLATE_LEVEL}
    tifffile.imwrite(file, image, compression="zlib", compressionargs=deflate, metadata=None, maxworkers=1)
    return file.getvalue()


def warnings(subject: Subject) -> list[str]:
    if subject.regions.labels is not None and 0 in subject.regions.labels:
        return ["in -f labels, the objects with label 0 cannot be told from the background"]
    return []
