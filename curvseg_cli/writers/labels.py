"""A TIFF in which each pixel has the label, or else the number, of the object that holds its centre."""

import io
import zlib
from functools import partial

import numpy as np
import tifffile

from curvseg_cli.raster.scanline import fill, filled_rows
from curvseg_cli.writers.encode import ROWS
from curvseg_cli.writers.subject import Subject

LEAST_TYPE = np.uint16  # so that the images of one run seldom differ in type
DEFLATE_LEVEL = 1  # flat patches shrink at any level, and this one is the quickest


def render(subject: Subject) -> bytes:
    regions, picture = subject.regions, subject.picture
    values = np.arange(1, len(regions.polygons) + 1) if regions.labels is None else np.array(regions.labels)
    dtype = np.promote_types(LEAST_TYPE, np.min_scalar_type(int(values.max(initial=0))))
    file, scene = io.BytesIO(), (regions.polygons, picture.width, picture.height, values.astype(dtype))
    write = partial(tifffile.imwrite, file, compression="zlib", metadata=None, maxworkers=1)
    if picture.tiled:
        strips = (zlib.compress(rows.data, DEFLATE_LEVEL) for rows in filled_rows(*scene, ROWS))
        write(strips, shape=picture.whole.shape, dtype=dtype, rowsperstrip=ROWS)
    else:
        write(fill(*scene), compressionargs={"level": DEFLATE_LEVEL})
    return file.getvalue()


def warnings(subject: Subject) -> list[str]:
    if subject.regions.labels is not None and 0 in subject.regions.labels:
        return ["in -f labels, the objects with label 0 cannot be told from the background"]
    return []
