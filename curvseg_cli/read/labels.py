"""From a picture of labels to one index a pixel."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.errors import InputError
from curvseg_cli.read.classes import MAX_LABEL
from curvseg_cli.read.labelled import (
    Numbers,
    Patches,
    blank_pixels,
    colours_of,
    has_deep_colour,
    is_labelled,
    is_two_valued,
    is_whole,
    numbers_of,
    stored_of,
)
from curvseg_cli.read.picture import Picture, Window
from curvseg_cli.remarks import Remark

MAX_PIECES = 1.5  # of an instance, on average: a few are cut in two by what lies in front
FEW_CLASSES = 8  # so many 8-bit values of one piece each are more often classes than objects
MAX_CLASSES = 255  # data sets keep their classes in 8 bits
TELLING_PLANES = 3  # with more than two values settle the kind of a stack
AROUND = 512  # px on each side of a box that tell its kind too


@dataclass(frozen=True)
class Labels:
    image: NDArray[
        np.int32
    ]  # (height, width), C-contiguous; 0 is background, else 1 + an index into `values`
    values: NDArray[np.int64]  # the labels that occur, ascending; 0 is one only if it is not background
    kind: str  # "instances" or "classes"
    guessed: bool = False  # --kind auto chose between these two
    names: dict[int, str] | None = None  # by label, for every line of the --classes file and in its order
    colours: dict[int, tuple[int, int, int]] | None = None  # by label, for colour and palette images


class Kind(NamedTuple):
    """What the numbers of an image, or of a whole stack, were taken for."""

    name: str  # "intensity", "instances" or "classes"
    white: int | None = None  # the number that is background in the place of 0


class Census(NamedTuple):
    """Of the labels of one plane."""

    values: NDArray[np.int64]
    pieces: int
    has_colours: bool


def guess_labels(
    picture: Picture, remarks: list[Remark], is_mask: bool = False, kind: Kind | None = None
) -> Labels | None:
    """Those of a picture that looks like labels, or whose stack does: under --kind auto, or as a mask."""
    if kind is None and picture.part and not is_mask:
        kind = _kind_around(picture)
    stored = stored_of(picture)
    if kind and (kind.name == "intensity" or has_deep_colour(stored) or not is_whole(stored.values)):
        return None
    if not kind and not is_labelled(picture, is_mask):
        return None
    numbers = numbers_of(stored)
    if (lowest := numbers.min()) < 0:
        fact = f"it looks like labels, but was read as brightness since it holds {lowest:g}"
        remarks.append(Remark(fact, f"--ignore={lowest:g} makes that background"))
        return None
    if int(numbers.max()) > MAX_LABEL:
        return None
    background, blank = numbers == 0, blank_pixels(stored)
    if (white := kind.white if kind else _white_paper(picture, numbers)) is not None:
        fact = "white was taken as background, since the border is white"
        remarks.append(Remark(fact, "--kind classes takes black"))
        background = numbers == white if blank is None else (numbers == white) | blank
    elif stored.alpha is not None and blank is not None and (background & ~blank).any():
        fact = "black was taken as background, like the transparent parts"
        remarks.append(Remark(fact, "--channel alpha includes it"))
    labels = indexed(picture, numbers, background, "classes")
    name = kind.name if kind else _guessed_kind([_census(labels)], numbers.dtype)
    return replace(labels, kind=name, guessed=True)


def guess_kind(pictures: Iterable[Picture]) -> Kind | None:
    """Of a stack, from as many of its planes as it takes. None if they are all masks of one label."""
    planes: list[Census] = []
    votes: list[Kind] = []
    sample_type = np.dtype(np.uint8)
    for picture in pictures:
        stored = stored_of(picture)
        numbers = stored.values if has_deep_colour(stored) else numbers_of(stored)
        sample_type = numbers.dtype
        if numbers.ndim == 2 and is_two_valued(numbers):  # which may be a slice with one label
            if numbers.min() == 0 and is_whole(numbers) and int(numbers.max()) <= MAX_LABEL:
                planes.append(_census(indexed(picture, numbers, numbers == 0, "classes")))
        elif labels := guess_labels(replace(picture, part=None), []):
            votes.append(Kind(labels.kind, _white_paper(picture, numbers)))
            planes.append(_census(labels))
        else:
            votes.append(Kind("intensity"))
        if len(votes) == TELLING_PLANES:
            break
    of_labels = [vote for vote in votes if vote.name != "intensity"]
    if 2 * len(of_labels) < len(votes):
        return Kind("intensity")
    if not votes and len({value for plane in planes for value in plane.values.tolist()}) < 2:
        return None
    return Kind(_guessed_kind(planes, sample_type), of_labels[0].white if of_labels else None)


def _kind_around(picture: Picture) -> Kind | None:
    """The box that was read may hold too few labels to tell."""
    if not (is_two_valued(stored_of(picture).values) or is_labelled(picture)):
        return None
    x, y, width, height, _ = picture.held
    left, right = max(x - AROUND, 0), min(x + width + AROUND, picture.width)
    top, bottom = max(y - AROUND, 0), min(y + height + AROUND, picture.height)
    with contextlib.suppress(InputError):
        return guess_kind([picture.window(Window(left, top, right - left, bottom - top))])
    return None


def _white_paper(picture: Picture, numbers: Numbers) -> int | None:
    """The number that stands for white, if most of the border has it."""
    border = np.concatenate([numbers[0], numbers[-1], numbers[:, 0], numbers[:, -1]])
    middle = np.sort(border)[len(border) // 2 :][:1]  # what most have is also the median
    colours, white = colours_of(stored_of(picture), middle), stored_of(picture).top or picture.full_range[1]
    is_white = middle[0] == white > 1 if colours is None else colours.min() == 255
    is_white &= not stored_of(picture).is_tinted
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


def _census(labels: Labels) -> Census:
    is_plain = len(labels.values) > MAX_CLASSES  # and so needs no count
    pieces = 0 if is_plain else Patches.of(labels.image).count(labels.image > 0)
    return Census(labels.values, pieces, labels.colours is not None)


def _guessed_kind(planes: list[Census], sample_type: np.dtype[Any]) -> str:
    """Instances are many, or stored in a type that allows many, and have about one piece each in a plane."""
    values = np.concatenate([plane.values for plane in planes])
    count, pieces = len(np.unique(values)), sum(plane.pieces for plane in planes)
    may_be_many = not planes[0].has_colours and sample_type.kind in "iu" and sample_type.itemsize > 1
    if count > MAX_CLASSES:
        return "instances"
    if count <= FEW_CLASSES and not may_be_many:
        return "classes"
    return "instances" if pieces <= MAX_PIECES * len(values) else "classes"
