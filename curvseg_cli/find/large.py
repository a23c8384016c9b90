"""The model of an image that is not in memory. It is estimated on a mosaic of patches at full size."""

import math
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from curvseg_cli.errors import NotInTiles
from curvseg_cli.find.estimate import estimate
from curvseg_cli.find.levels import Basis, read_levels
from curvseg_cli.find.model import Model, colours_of, grey_of
from curvseg_cli.find.network import answer
from curvseg_cli.find.noise import pixel_noise
from curvseg_cli.find.objects import LOW_CONFIDENCE
from curvseg_cli.find.planes import Scaling
from curvseg_cli.find.survey import in_pieces, survey, view_of
from curvseg_cli.jit.arrays import Floats, Pixels
from curvseg_cli.parameters import Parameters
from curvseg_cli.read.decoders.channels import LUMINANCE
from curvseg_cli.read.picture import Picture, Window
from curvseg_cli.units import HALF

PATCH = 256  # px on a side
ACROSS = 7  # patches along a side of the mosaic
STRIDE = 32  # px of a view that the network's deepest level takes for one
COARSE = 2.0  # px of an overview; objects that ask for no finer a view than this are found in it


def contrasts_in(picture: Picture, box: Window, tile: Window) -> Floats:
    """The left, the top and the range of values of each patch in a tile of the box, as three rows."""
    part = picture.window(Window(box.x + tile.x, box.y + tile.y, tile.width, tile.height, 2))
    image = (grey_of if part.colour is None else colours_of)(part)
    tops, lefts = (np.arange(0, side, PATCH // 2) for side in image.shape[1:])
    low, high = (end.reduceat(end.reduceat(image, lefts, 2), tops, 1) for end in (np.minimum, np.maximum))
    ranges = np.subtract(high, low, dtype=np.float64).sum(axis=0)
    return np.reshape((*np.meshgrid(tile.x + 2 * lefts, tile.y + 2 * tops), ranges), (3, -1))


def mosaic_of(picture: Picture, box: Window, contrasts: Floats) -> Picture:
    """Its outer patches lie on the box's border, which tells the ground.

    The others are taken at ever longer steps down the order of contrast, so that a few objects show too.
    """
    width, height, inner = min(PATCH, box.width), min(PATCH, box.height), (ACROSS - 2) ** 2
    corners = np.array(
        np.meshgrid(*(np.linspace(0, end, ACROSS) for end in (box.width - width, box.height - height)))
    )
    count = int(np.count_nonzero(contrasts[2])) or 1
    ranks = np.maximum(np.geomspace(1, count, inner).astype(int) - 1, np.arange(inner)) % count
    chosen = contrasts[:2, np.argsort(-contrasts[2], kind="stable")[ranks]]
    corners[:, 1:-1, 1:-1] = np.minimum(chosen, corners[:, -1, -1:]).reshape(2, ACROSS - 2, -1)
    places = (corners.astype(int).reshape(2, -1).T + box[:2]).tolist()
    patches = [picture.window(Window(x, y, width, height)) for x, y in places]

    def laid(parts: list[Any], name: str) -> Any:
        arrays = [getattr(part, name) for part in parts]
        if all(array is None for array in arrays):
            return None
        arrays = [np.zeros((height, width), np.bool_) if array is None else array for array in arrays]
        return np.vstack([np.hstack(arrays[first : first + ACROSS]) for first in range(0, ACROSS**2, ACROSS)])

    stored, first = [patch.stored for patch in patches], patches[ACROSS + 1]
    numbers = first.stored and first.stored._replace(
        **{name: laid(stored, name) for name in ("values", "alpha", "missing")}
    )
    arrays = {name: laid(patches, name) for name in ("grey", "colour", "missing")}
    return replace(first, stored=numbers, bands=(), **arrays)


def model_of(picture: Picture, box: Window, mosaic: Picture, options: Parameters) -> tuple[Model, int]:
    """Also the px on whose multiples a window must begin, or 0 if the model reads each pixel on its own.

    Levels that vary over the mosaic fit no other place. Those of large objects are read in an overview.
    """
    model = estimate(mosaic, options)
    image = model.units.values(model.source(mosaic), mosaic.missing)
    if not np.ptp(model.reader.shares(np.ones_like(image))):
        return _spanning(model, box), 0
    overview = picture.window(box._replace(step=math.isqrt(box.width * box.height // mosaic.grey.size) + 1))
    noise = pixel_noise(image[len(image) // 2], mosaic.missing)
    seen = survey(model.units.values(model.source(overview), overview.missing), noise)
    if seen.block >= COARSE and seen.confidence >= LOW_CONFIDENCE:
        return _spanning(estimate(overview, options), box), 0
    block = round(survey(image, noise).block)
    scaling = Scaling.of(view := view_of(image, block))
    lookout = Lookout(block, scaling, answer(scaling.planes(view)).context, noise)
    chances, found = lookout.chances(view), view_of(model.reader.shares(image.copy())[None], block)[0]
    is_inverse = bool(np.mean(chances * (found - found.mean())) < 0)
    usual = LUMINANCE if len(image) > 1 else np.ones(1, np.float32)
    reading = read_levels(view, 1 - chances if is_inverse else chances, None, image.shape[1:], usual, noise)
    if reading is None:
        raise NotInTiles("an image whose objects are not clear", "--levels B,O gives their levels")
    lookout = lookout._replace(is_inverse=is_inverse, basis=reading.basis)
    return replace(model, reader=lookout, name="local levels"), STRIDE * block


def _spanning(model: Model, box: Window) -> Model:
    """With any grids of levels stretched over the box."""
    reader: Any = model.reader
    if not hasattr(reader, "shape"):
        return model
    changed = reader._replace if isinstance(reader, tuple) else partial(replace, reader)  # type: ignore[attr-defined]
    return replace(model, reader=changed(shape=box.shape))


class Lookout(NamedTuple):
    """Asks the network about each window, with all that it would take from the whole image held fixed."""

    block: int
    scaling: Scaling
    context: Pixels
    noise: float
    is_inverse: bool = False
    basis: Basis | None = None

    def chances(self, view: Pixels) -> Pixels:
        logits = in_pieces(self.scaling.planes(view), self.context).logits
        return np.asarray(HALF + (-HALF if self.is_inverse else HALF) * np.tanh(logits / 2), np.float32)

    def shares(self, image: Pixels, top: int = 0, left: int = 0) -> Pixels:
        beyond = -np.array((0, *image.shape[1:])) % self.block
        view = view_of(np.pad(image, np.outer(beyond, (0, 1)), "edge") if beyond.any() else image, self.block)
        shape = tuple(self.block * side for side in view.shape[1:])
        reading = read_levels(view, self.chances(view), None, shape, view[:, 0, 0], self.noise, self.basis)
        assert reading is not None
        return reading.levels.shares(image)
