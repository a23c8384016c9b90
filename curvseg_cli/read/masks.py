"""Which pixels of a mask are object, and their exact outlines."""

from typing import TYPE_CHECKING

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.parameters import DEFAULT_MAX_OUTLINE
from curvseg_cli.raster.budget import admit
from curvseg_cli.read.labelled import Patches, is_labelled, is_two_valued
from curvseg_cli.read.labels import Labels
from curvseg_cli.read.picture import Picture

if TYPE_CHECKING:
    from curvseg_cli.geometry.faces import Pieces

Mask = NDArray[np.bool_]


def object_pixels(picture: Picture) -> tuple[Mask, list[str]]:
    """White is object: the higher of two values, any label above 0, or a probability above a half."""
    stored, warnings = picture.stored, []
    grey = stored.values if stored and stored.is_tinted else picture.grey
    low, high = float(grey.min()), float(grey.max())
    ground = max(low, 0.0)
    whole = grey.dtype.kind == "u" or np.array_equal(grey, np.rint(grey))
    if whole and low == high:
        level = 0.0
    elif (
        whole and (is_two_valued(grey) or is_labelled(picture, is_mask=True))
    ) or low < -1 < 0 < high:  # or logits
        level = ground
    else:
        level = sum(picture.full_range) / 2
        probability = not whole and 0 <= low <= high <= 1
        if not probability and not (whole and low < level < high):
            level = (low + high) / 2
            warnings.append(
                f"the mask has soft edges and no standard range: values above {level:g} count as object"
            )
    inside = grey > level
    if picture.missing is not None:
        inside &= ~picture.missing
    if all(side.all() for side in (inside[0], inside[-1], inside[:, 0], inside[:, -1])) and not inside.all():
        warnings.append("the mask's whole border is object: invert it if it shows black objects on white")
    return inside, warnings


def outline_pixels(inside: Mask, max_outline: int = DEFAULT_MAX_OUTLINE) -> list[shapely.Polygon]:
    """The polygons that cover exactly these pixels. Pixels that meet only at a corner are not joined."""
    pieces = _pieces(inside.astype(np.int32), max_outline)
    # The flow's bytes depend on where its start's rings begin, and that on this order and winding.
    return list(shapely.reverse(pieces.polygons[np.argsort(pieces.faces)]))


def outline_labels(labels: Labels, max_outline: int) -> tuple[list[shapely.Polygon], list[int]]:
    """The same for each label: its pieces, and the label of each piece."""
    pieces = _pieces(labels.image, max_outline)
    return list(pieces.polygons), labels.values[pieces.regions - 1].tolist()


def _pieces(image: NDArray[np.int32], max_outline: int) -> "Pieces":
    from curvseg_cli.geometry.faces import Faces  # only a mask needs kernels
    from curvseg_cli.raster.borders import trace_borders

    patches = Patches.of(image)
    admit(sum(map(np.count_nonzero, patches)), abs(patches.count(image > 0)), max_outline)
    return Faces(trace_borders(image, limit=max_outline)).pieces()
