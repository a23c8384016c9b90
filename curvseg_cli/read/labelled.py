"""The numbers of a picture as labels, and the one test of whether that is what they are."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.read.picture import Picture, Stored

Numbers = NDArray[Any]  # (height, width), one a pixel

SAMPLE_ROWS = 24  # rows that are looked at first; they rule out nearly every ordinary image
MAX_FLEETING_SHARE = 0.35  # of the runs are 1 px long; labels over 4 px wide have 0.1, soft edges over 0.6
MAX_SMOOTH_SHARE = 0.1  # the same, for outlines that somebody drew rather than a threshold on texture
MAX_DRAWN_PIECES = 10  # of one value; a threshold on texture gives more
MAX_GRADUAL_SHARE = 0.7  # of the borders lead to the next shade; rows of labels in reading order have 0.5
MAX_NESTED = 4  # shades that may lie one inside the next and still be classes, as in a cell or an eye
MAX_COUNTED = 32  # values that stay under this look black, so nobody meant them as brightness
NEAR_WHITE = 240  # of 255; shades from here on are one white that was retouched
MAX_SPECKLED = 64  # classes; the legends of land cover have up to 44
SPECKLE_PIXELS = 1 << 18  # px from which speckle is judged, so that the image's size does not matter
MIN_SOLID_SHARE = (
    0.15  # of a class's pixels start a flat square; 0.2 do under 40% speckle, 0.05 of photon counts
)
# Of the borders that would skip a shade by chance, so many must. Colours have no one order, and skip more.
MIN_SKIPS, MIN_COLOUR_SKIPS = 0.7, 0.9  # a sharp photograph of 16 greys has 0.5
MIN_GRID = 12  # rows and columns of equal blocks from which an image counts as enlarged


class Patches(NamedTuple):
    """Which pixels differ from their neighbours."""

    across: NDArray[np.bool_]  # (height, width - 1): from the one on the right
    down: NDArray[np.bool_]  # (height - 1, width): from the one below

    @classmethod
    def of(cls, numbers: Numbers) -> "Patches":
        return cls(numbers[:, 1:] != numbers[:, :-1], numbers[1:] != numbers[:-1])

    def flat_squares(self) -> NDArray[np.bool_]:
        """The top left pixels of the squares of 2 × 2 px that have one value."""
        return ~(self.across[:-1] | self.across[1:] | self.down[:, 1:])

    def count(self, chosen: NDArray[np.bool_]) -> int:
        """The patches that the chosen pixels form, less their holes: Euler's vertices - edges + faces."""
        edges = np.count_nonzero(chosen[:, 1:] > self.across) + np.count_nonzero(chosen[1:] > self.down)
        faces = np.count_nonzero(chosen[:-1, :-1] & self.flat_squares())
        return int(np.count_nonzero(chosen) - edges + faces)


def stored_of(picture: Picture) -> Stored:
    return picture.stored or Stored(picture.grey, missing=picture.missing)


def numbers_of(stored: Stored, rows: slice = np.s_[:]) -> Numbers:
    """The stored number, a palette's index, or R·65536 + G·256 + B. Missing and clear pixels have 0."""
    values = stored.values[rows]
    if values.ndim == 3:
        red, green, blue = (values[..., band].astype(np.int32) for band in range(3))
        values = red << 16 | green << 8 | blue
    blank = blank_pixels(stored, rows)
    return np.ascontiguousarray(
        values if blank is None else np.where(blank, np.zeros((), values.dtype), values)
    )


def blank_pixels(stored: Stored, rows: slice = np.s_[:]) -> NDArray[np.bool_] | None:
    """Those that are missing or transparent. A layer of labels may be translucent throughout."""
    missing = None if stored.missing is None else stored.missing[rows]
    if stored.alpha is None:
        return missing
    clear = stored.alpha[rows] < stored.alpha.max() / 2
    return np.asarray(clear if missing is None else clear | missing)


def colours_of(stored: Stored, values: Numbers) -> NDArray[np.int64] | None:
    """(n, 3): the 8-bit colours that these numbers stand for, in a colour or palette image."""
    if stored.palette is not None:
        return stored.palette[values].astype(np.int64) >> 8 * (stored.palette.itemsize - 1)
    if stored.values.ndim == 3:
        return np.asarray(values[:, None] >> np.array([16, 8, 0]) & 255, np.int64)
    return None


def has_deep_colour(stored: Stored) -> bool:
    return stored.values.ndim == 3 and stored.values.dtype != np.uint8


def is_labelled(picture: Picture, is_mask: bool = False) -> bool:
    """Whether it has three or more whole values, in flat patches with nothing between them.

    What is given as a mask can have soft edges, but is no posterised photograph.
    """
    stored = stored_of(picture)
    if has_deep_colour(stored):
        return False
    step = 1 + len(stored.values) // SAMPLE_ROWS
    sample = numbers_of(stored, np.s_[step // 2 :: step])
    runs, fleeting = _inner_runs(sample, sample.min(), sample.max())
    chance = 2 * math.sqrt(runs)  # four standard deviations of the count
    if not is_whole(sample):
        return False
    if 2 * fleeting > MAX_SMOOTH_SHARE * runs and _is_speckled(stored, sample, picture.map_grid is not None):
        return True
    if fleeting > MAX_FLEETING_SHARE * runs + chance:
        return False
    numbers = numbers_of(stored)
    if (
        is_two_valued(numbers)
        or not is_whole(numbers)
        or (stored.alpha is not None and _has_soft_edges(stored.alpha))
    ):
        return False
    return _is_patchwork(numbers, stored, is_mask)


def _is_speckled(stored: Stored, sample: Numbers, is_map: bool) -> bool:
    """Classes given pixel by pixel: few values, each in patches, that meet in no order of shades."""
    if len(np.unique(sample[:, :: 1 + sample.size // SPECKLE_PIXELS])) > MAX_SPECKLED:
        return False
    step = 1 + math.prod(stored.values.shape[:2]) // SPECKLE_PIXELS
    upper, lower = numbers_of(stored, np.s_[:-1:step]), numbers_of(stored, np.s_[1::step])
    values, shades, counts = np.unique(upper, return_inverse=True, return_counts=True)
    flat = (upper[:, 1:] == upper[:, :-1]) & (upper == lower)[:, 1:] & (upper == lower)[:, :-1]
    solid = np.bincount(shades[:, 1:][flat], minlength=len(values)) >= MIN_SOLID_SHARE * counts
    if np.count_nonzero(solid) < max(3, len(values) / 2) or not is_whole(numbers_of(stored)):
        return False
    colours = colours_of(stored, values)
    order = np.argsort(values if colours is None else colours.mean(axis=1))
    ranks, shares = np.argsort(order), counts[order] / upper.size
    below = ranks[np.searchsorted(values, lower).clip(max=len(values) - 1)]
    steps = np.abs(np.append(np.diff(ranks[shades]), below - ranks[shades]))
    by_chance = 1 - 2 * (shares[1:] @ shares[:-1]) / (1 - shares @ shares)
    skips = np.count_nonzero(steps > 1) / (by_chance * np.count_nonzero(steps))
    if colours is None or is_map:
        return bool(skips > MIN_SKIPS)
    return bool(skips > MIN_COLOUR_SKIPS and solid.all())  # and is not dithered


def is_two_valued(numbers: Numbers) -> bool:
    """Or has only one."""
    return not ((numbers != numbers.min()) & (numbers != numbers.max())).any()


def is_whole(numbers: Numbers) -> bool:
    return numbers.dtype.kind != "f" or np.array_equal(numbers, np.rint(numbers))


def _is_patchwork(numbers: Numbers, stored: Stored, is_mask: bool) -> bool:
    patches = Patches.of(numbers)
    values = np.unique(np.concatenate([numbers[:, 0], numbers[:, 1:][patches.across]]))
    colours = colours_of(stored, values)
    is_counted = colours is None and not stored.top and values[0] >= -1 and values[-1] < MAX_COUNTED
    original = None if is_counted else _before_enlarging(numbers, patches)
    if original is not None:
        is_numbered = colours is None and values[-1] <= len(values)
        if is_numbered and np.count_nonzero(original) <= 2 * len(values):  # a grid of numbered squares
            return True
        numbers, patches = original, Patches.of(original)

    along_rows, along_columns = (_inner_runs(lines, values[0], values[-1]) for lines in (numbers, numbers.T))
    runs, fleeting = np.add(along_rows, along_columns)
    if fleeting > MAX_FLEETING_SHARE * runs:
        return False
    if is_counted:
        return True
    flat = patches.flat_squares()
    flat[:, 1:] &= ~flat[:, :-1]  # one square of each row of them is enough
    solid_values = len(np.unique(numbers[:-1, :-1][flat]))
    if solid_values < max(
        2 if is_mask else 3, len(values) / 2
    ):  # the others are the shades of soft edges, or stray pixels
        return False
    brightness = values if colours is None else colours.mean(axis=1)
    if (colours is not None or numbers.dtype == np.uint8) and np.sort(brightness)[1] >= NEAR_WHITE:
        return False
    return is_mask or not _is_posterised(
        numbers, patches, values, brightness, fleeting > MAX_SMOOTH_SHARE * runs
    )


def _is_posterised(
    numbers: Numbers, patches: Patches, values: Numbers, brightness: Numbers, is_ragged: bool
) -> bool:
    """Thresholds on texture give many ragged pieces, and on slopes borders between one shade and the next."""
    if is_ragged and patches.count(numbers != values[0]) > MAX_DRAWN_PIECES * len(values):
        return True
    if len(values) <= MAX_NESTED and not is_ragged:
        pieces = (abs(patches.count(numbers == value)) for value in values[1:])
        if max(pieces) <= MAX_DRAWN_PIECES:
            return False
    return _gradual_share(numbers, patches, values, brightness) > MAX_GRADUAL_SHARE


def _inner_runs(lines: Numbers, lowest: Any, highest: Any) -> tuple[int, int]:
    """The runs of values between the extremes along these lines, and how many of them last one pixel."""
    inner = lines[:, 1:-1]
    starts = (lowest < inner) & (inner < highest) & (inner != lines[:, :-2])
    return int(np.count_nonzero(starts)), int(np.count_nonzero(starts & (inner != lines[:, 2:])))


def _has_soft_edges(alpha: Numbers) -> bool:
    runs, fleeting = _inner_runs(alpha, alpha.min(), alpha.max())
    return fleeting > MAX_FLEETING_SHARE * runs


def _before_enlarging(numbers: Numbers, patches: Patches) -> Numbers | None:
    """One pixel of each block, if every pixel of a smaller image was repeated to make this one."""
    kept = []
    for changes in (patches.down.any(axis=1), patches.across.any(axis=0)):
        starts = np.flatnonzero(changes) + 1
        sizes = np.diff(starts)
        if len(sizes) < MIN_GRID or sizes.min() < 2 or np.median(sizes) > sizes.min() + 1:
            return None
        kept.append(np.append(0, starts))
    return np.asarray(numbers[np.ix_(*kept)])


def _gradual_share(numbers: Numbers, patches: Patches, values: Numbers, brightness: Numbers) -> float:
    """Of the borders, those between one shade and the next."""
    ranks = np.argsort(np.argsort(brightness))
    before = np.concatenate([numbers[:, :-1][patches.across], numbers[:-1][patches.down]])
    after = np.concatenate([numbers[:, 1:][patches.across], numbers[1:][patches.down]])
    some = np.s_[:: 1 + len(before) // 10_000]  # enough for a share to 1%
    steps = ranks[np.searchsorted(values, before[some])] - ranks[np.searchsorted(values, after[some])]
    return float(np.mean(np.abs(steps) == 1))
