"""From a picture of labels to one index a pixel."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.read.classes import MAX_LABEL
from curvseg_cli.read.labelled import (
    Numbers,
    Patches,
    blank_pixels,
    colours_of,
    is_labelled,
    numbers_of,
    stored_of,
)
from curvseg_cli.read.picture import Picture

MAX_PIECES = 1.5  # of an instance, on average: a few are cut in two by what lies in front
FEW_CLASSES = 8  # so many 8-bit values of one piece each are more often classes than objects
MAX_CLASSES = 255  # data sets keep their classes in 8 bits


@dataclass(frozen=True)
class Labels:
    image: NDArray[
        np.int32
    ]  # (height, width), C-contiguous; 0 is background, else 1 + an index into `values`
    values: NDArray[np.int64]  # the labels that occur, ascending; 0 is one only where white is background
    kind: str  # "instances" or "classes"
    guessed: bool = False  # --kind auto chose between these two
    names: dict[int, str] | None = None  # by label, for every line of the --classes file and in its order
    colours: dict[int, tuple[int, int, int]] | None = None  # by label, for colour and palette images


def guess_labels(picture: Picture, warnings: list[str], is_mask: bool = False) -> Labels | None:
    """The labels of a picture that looks like labels: under --kind auto, or if it is given as a mask."""
    if not is_labelled(picture, is_mask):
        return None
    stored = stored_of(picture)
    numbers = numbers_of(stored)
    if (lowest := numbers.min()) < 0:
        warnings.append(
            f"it looks like labels, but was read as brightness since it holds {lowest:g}:"
            f" --ignore={lowest:g} makes that background"
        )
        return None
    if int(numbers.max()) > MAX_LABEL:
        return None
    background, blank = numbers == 0, blank_pixels(stored)
    if not stored.is_tinted and (white := _white_paper(picture, numbers)) is not None:
        warnings.append(
            "white was taken as background, since the border is white: --kind classes takes black"
        )
        background = numbers == white if blank is None else (numbers == white) | blank
    elif stored.alpha is not None and blank is not None and (background & ~blank).any():
        warnings.append(
            "black was taken as background, like the transparent parts: --channel alpha includes it"
        )
    labels = indexed(picture, numbers, background, "classes")
    may_be_many = labels.colours is None and numbers.dtype.kind in "iu" and numbers.itemsize > 1
    return replace(labels, kind=_guessed_kind(labels, may_be_many), guessed=True)


def _white_paper(picture: Picture, numbers: Numbers) -> int | None:
    """The number that stands for white, if most of the border has it."""
    border = np.concatenate([numbers[0], numbers[-1], numbers[:, 0], numbers[:, -1]])
    middle = np.sort(border)[len(border) // 2 :][:1]  # what most have is also the median
    colours, white = colours_of(stored_of(picture), middle), stored_of(picture).top or picture.full_range[1]
    is_white = middle[0] == white > 1 if colours is None else colours.min() == 255
    return int(middle[0]) if is_white and np.mean(border == middle) > 0.5 else None


def indexed(picture: Picture, numbers: Numbers, background: NDArray[np.bool_], kind: str) -> Labels:
    """Run by run, so that the work of sorting grows with the borders' length."""
    flat, is_background = numbers.ravel(), background.ravel()
    changes = (flat[1:] != flat[:-1]) | (is_background[1:] != is_background[:-1])
    starts = np.append(0, np.flatnonzero(changes) + 1)
    labelled = ~is_background[starts]
    values, inverse = np.unique(flat[starts[labelled]].astype(np.int64), return_inverse=True)
    indices = np.zeros(len(starts), np.int32)
    indices[labelled] = inverse + 1
    image = indices.repeat(np.diff(starts, append=flat.size)).reshape(numbers.shape)
    colours = colours_of(stored_of(picture), values)
    if colours is None:
        return Labels(image, values, kind)
    return Labels(
        image, values, kind, colours=dict(zip(values.tolist(), map(tuple, colours.tolist()), strict=True))
    )


def _guessed_kind(labels: Labels, may_be_many: bool) -> str:
    """Instances are many, or stored in a type that allows many, and have about one piece each."""
    count = len(labels.values)
    if count > MAX_CLASSES:
        return "instances"
    if count <= FEW_CLASSES and not may_be_many:
        return "classes"
    pieces = Patches.of(labels.image).count(labels.image > 0)
    return "instances" if pieces <= MAX_PIECES * count else "classes"
