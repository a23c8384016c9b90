"""From a picture of labels to one index a pixel, and what the labels mean."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from curvseg_cli.errors import InputError
from curvseg_cli.parameters import LABEL_KINDS, Parameters
from curvseg_cli.read.classes import MAX_LABEL, NamedClass, read_classes
from curvseg_cli.read.labelled import (
    Numbers,
    Patches,
    blank_pixels,
    colours_of,
    has_deep_colour,
    is_labelled,
    is_whole,
    numbers_of,
    stored_of,
)
from curvseg_cli.read.picture import Picture

MAX_SPECKLE = 5000  # pieces that are still traced in an image which does not look like labels
MAX_SPECKLE_VALUES = 16  # with no more values than this it is no photograph, however speckled
MAX_PIECES = 1.5  # of an instance, on average: a few are cut in two by what lies in front
FEW_CLASSES = 8  # so many 8-bit values of one piece each are more often classes than objects
MAX_CLASSES = 255  # data sets keep their classes in 8 bits
BACKGROUND_NAME = re.compile("back|bg|unlabel|void|none|nothing|ignore|no.?data", re.IGNORECASE)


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


def find_labels(picture: Picture, parameters: Parameters, warnings: list[str]) -> Labels | None:
    """The picture's labels, or None if its values mean something else."""
    if parameters.kind == "auto":
        return guess_labels(picture, warnings)
    if parameters.kind not in LABEL_KINDS:
        return None
    classes = read_classes(Path(parameters.classes)) if parameters.classes else None
    stored = stored_of(picture)
    if has_deep_colour(stored):
        raise InputError("colours of more than 8 bits are not labels: --channel N takes one band")
    numbers = numbers_of(stored)
    _check_numbers(numbers)
    _refuse_photograph(picture, numbers)
    labels = _indexed(picture, numbers, numbers == 0, parameters.kind)
    return _named(labels, classes, warnings) if classes else labels


def guess_labels(picture: Picture, warnings: list[str]) -> Labels | None:
    """The labels of a picture that looks like labels, under --kind auto."""
    if not is_labelled(picture):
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
    if (white := _white_paper(picture, numbers)) is not None:
        warnings.append(
            "white was taken as background, since the border is white: --kind classes takes black"
        )
        background = numbers == white if blank is None else (numbers == white) | blank
    elif stored.alpha is not None and blank is not None and (background & ~blank).any():
        warnings.append(
            "black was taken as background, like the transparent parts: --channel alpha includes it"
        )
    labels = _indexed(picture, numbers, background, "classes")
    may_be_many = labels.colours is None and numbers.dtype.kind in "iu" and numbers.itemsize > 1
    return replace(labels, kind=_guessed_kind(labels, may_be_many), guessed=True)


def _check_numbers(numbers: Numbers) -> None:
    if not is_whole(numbers):
        example = numbers[numbers != np.rint(numbers)][0]
        raise InputError(
            f"labels must be whole numbers, not {example:g}: try --kind probability or intensity"
        )
    if (lowest := numbers.min()) < 0:
        raise InputError(
            f"labels cannot be negative, as {lowest:g} is: --ignore={lowest:g} makes it background"
        )
    if int(numbers.max()) > MAX_LABEL:
        raise InputError(f"labels must be below 2⁶³, not {numbers.max()}: --ignore leaves a value out")


def _refuse_photograph(picture: Picture, numbers: Numbers) -> None:
    pieces = Patches.of(numbers).count(numbers != 0)
    if pieces <= MAX_SPECKLE or len(np.unique(numbers[:: 1 + len(numbers) // 64])) <= MAX_SPECKLE_VALUES:
        return
    if not is_labelled(picture):
        raise InputError(
            f"this looks like a photograph, not like labels, and would fall into about {pieces:,} pieces:"
            " --kind intensity reads it as brightness"
        )


def _white_paper(picture: Picture, numbers: Numbers) -> int | None:
    """The number that stands for white, if most of the border has it."""
    border = np.concatenate([numbers[0], numbers[-1], numbers[:, 0], numbers[:, -1]])
    middle = np.sort(border)[len(border) // 2 :][:1]  # what most have is also the median
    colours = colours_of(stored_of(picture), middle)
    is_white = middle[0] == picture.full_range[1] > 1 if colours is None else colours.min() == 255
    return int(middle[0]) if is_white and np.mean(border == middle) > 0.5 else None


def _indexed(picture: Picture, numbers: Numbers, background: NDArray[np.bool_], kind: str) -> Labels:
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


def _named(labels: Labels, classes: list[NamedClass], warnings: list[str]) -> Labels:
    """Only the listed classes. One that is listed by colour has that colour's number in every image."""
    numbers = {named.label for named in classes if not named.is_colour or not labels.colours}
    colours = {named.label for named in classes if named.is_colour}
    listed: dict[int, int] = {}
    for value in labels.values.tolist():
        red, green, blue = labels.colours[value] if labels.colours else (min(value, 256),) * 3
        packed = red << 16 | green << 8 | blue
        if value in numbers or (packed in colours and red < 256):
            listed[value] = value if value in numbers else packed
    if left_out := [value for value in labels.values.tolist() if value not in listed]:
        some = ", ".join(_spelled(value, labels) for value in left_out[:5]) + ", …" * (len(left_out) > 5)
        warnings.append(
            f"{len(left_out)} value(s) not in --classes were left out: {some}; --ignore confirms that"
        )
    names = {named.label: named.name for named in classes}
    if not BACKGROUND_NAME.search(names.get(0, "background")):
        warnings.append(f"0 is always background, so the class {names[0]!r} of --classes has no outlines")

    values = np.unique(np.array(list(listed.values()), np.int64))
    index_of = {label: index for index, label in enumerate(values.tolist(), 1)}
    indices = np.array(
        [0, *(index_of.get(listed.get(value), 0) for value in labels.values.tolist())], np.int32
    )
    shown = labels.colours and {label: labels.colours[value] for value, label in listed.items()}
    return Labels(indices[labels.image], values, "classes", names=names, colours=shown)


def _spelled(value: int, labels: Labels) -> str:
    return "{} (#{:02x}{:02x}{:02x})".format(value, *labels.colours[value]) if labels.colours else str(value)
