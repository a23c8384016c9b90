"""The map of an image whose pixels each say what region they are."""

from dataclasses import replace

import numpy as np

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.jit.arrays import Flags, LabelImage
from curvseg_cli.raster.borders import painted, trace_borders
from curvseg_cli.raster.budget import admit
from curvseg_cli.read.picture import Picture
from curvseg_cli.units import HALF


def from_pixels(image: LabelImage, regions: int, max_outline: int) -> Partition:
    """The image has the number of each pixel's region, of so many."""
    borders, (height, width) = trace_borders(image, limit=max_outline), image.shape
    admit(round(borders.sizes.edges.sum()), len(borders), max_outline)
    return replace(Partition.of(borders, width, height, regions), stairs=True)


def on_pixel_edges(partition: Partition, missing: Flags | None = None) -> Partition:
    """Each pixel goes to the region that holds its centre, or to the background if it is `missing`."""
    image = painted(partition.borders, partition.width, partition.height)
    if missing is not None:
        image[missing] = 0
    # No limit: the outline has passed it.
    return replace(partition, borders=trace_borders(image, limit=4 * image.size), stairs=True)


def mask_pixels(picture: Picture, coverage: Coverage, polarity: str | None) -> LabelImage | None:
    """The object's pixels, if the picture has just two values. A `polarity` overrules the coverage.

    It is "bright" or "dark", and finds the pixels even where they look like noise.
    """
    present = True if picture.missing is None else ~picture.missing
    values = picture.grey[present]
    low, high = (values.min(), values.max()) if values.size else (0, 0)
    if low == high or not ((values == low) | (values == high)).all():
        return None
    chosen = high if polarity == "bright" else low
    inside = present & (picture.grey == chosen) if polarity else coverage.values[0] > HALF
    return np.asarray(inside, np.int32)
