"""The labels of a picture, as --kind and --classes ask for them."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from curvseg_cli.errors import InputError
from curvseg_cli.parameters import DECISION_KINDS, LABEL_KINDS, InMemory, Parameters
from curvseg_cli.read.classes import MAX_LABEL, NamedClass, read_classes
from curvseg_cli.read.labelled import (
    Numbers,
    Patches,
    blank_pixels,
    has_deep_colour,
    is_labelled,
    is_whole,
    numbers_of,
    stored_of,
)
from curvseg_cli.read.labels import Kind, Labels, guess_labels, indexed
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.scores import likeliest
from curvseg_cli.remarks import Remark

__all__ = ["Labels", "find_labels", "named_classes"]

MAX_SPECKLE = 5000  # pieces that are still traced in an image which does not look like labels
SPECKLE_AREA = 200  # px²; pieces that are larger on average are no speckle, however many
MAX_SPECKLE_VALUES = 16  # with no more values than this it is no photograph, however speckled
BACKGROUND_NAME = re.compile("back|bg|unlabel|void|none|nothing|ignore|no.?data", re.IGNORECASE)


def find_labels(
    picture: Picture, parameters: Parameters, kind: Kind | None = None
) -> tuple[Labels | None, list[Remark]]:
    """The picture's labels, or None if its values mean something else. `kind` is that of its stack."""
    labels, warnings = None, list[str]()
    if picture.scores is not None:
        if parameters.start != "auto":
            raise InputError("--start moves outlines onto the edges of one band: --channel N takes band N")
        labels = _chosen(likeliest(picture, picture.scores, parameters.kind), parameters, warnings)
    elif parameters.kind in DECISION_KINDS and (parameters.classes or parameters.background is not None):
        raise InputError("it has one band, and --classes and --background are for a band to each class")
    elif parameters.kind == "auto":
        return guess_labels(picture, remarks := list[Remark](), kind=kind), remarks
    elif parameters.kind in LABEL_KINDS:
        labels = _stated_labels(picture, parameters, warnings)
    return labels, [Remark(warning) for warning in warnings]


def named_classes(parameters: Parameters) -> list[NamedClass]:
    if isinstance(given := parameters.classes, InMemory):
        return [NamedClass(*row) for row in given.content]
    return read_classes(Path(given)) if given else []


def _stated_labels(picture: Picture, parameters: Parameters, warnings: list[str]) -> Labels:
    stored = stored_of(picture)
    if has_deep_colour(stored):
        raise InputError("colours of more than 8 bits are not labels: --channel N takes one band")
    numbers = numbers_of(stored)
    _check_numbers(numbers)
    _refuse_photograph(picture, numbers)
    blank = numbers == 0 if parameters.background is None else blank_pixels(stored)
    blank = np.zeros(numbers.shape, np.bool_) if blank is None else blank
    return _chosen(indexed(picture, numbers, blank, parameters.kind), parameters, warnings)


def _chosen(labels: Labels, parameters: Parameters, warnings: list[str]) -> Labels:
    """Without the background, and with only the classes that are named, if any are."""
    background = 0 if parameters.background is None else parameters.background
    kept = {
        value: value for value in labels.values.tolist() if background not in (value, _colour(value, labels))
    }
    labels = labels if len(kept) == len(labels.values) else _relabelled(labels, kept)
    if not (classes := named_classes(parameters)):
        return labels
    names = {named.label: named.name for named in classes}
    if parameters.background is None and not BACKGROUND_NAME.search(names.get(0, "background")):
        warnings.append(
            f"0 is background, so the class {names[0]!r} of --classes has no outlines:"
            " --background none keeps it"
        )
    return replace(_relabelled(labels, _listed(labels, classes, warnings)), names=names)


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
    labelled = numbers != 0
    pieces = Patches.of(numbers).count(labelled)
    if pieces <= max(MAX_SPECKLE, np.count_nonzero(labelled) / SPECKLE_AREA):
        return
    if len(np.unique(numbers[:: 1 + len(numbers) // 64])) <= MAX_SPECKLE_VALUES:
        return
    if not is_labelled(picture):
        raise InputError(
            f"this looks like a photograph, not like labels, and would fall into about {pieces:,} pieces:"
            " --kind intensity reads it as brightness"
        )


def _listed(labels: Labels, classes: list[NamedClass], warnings: list[str]) -> dict[int, int]:
    """The label of each listed value. One listed by colour has that colour's number in every image."""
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
    return listed


def _relabelled(labels: Labels, listed: dict[int, int]) -> Labels:
    """The values that are not listed become background."""
    values = np.unique(np.array(list(listed.values()), np.int64))
    index_of = {label: index for index, label in enumerate(values.tolist(), 1)}
    indices = np.array(
        [0, *(index_of.get(listed.get(value), 0) for value in labels.values.tolist())], np.int32
    )
    shown = labels.colours and {label: labels.colours[value] for value, label in listed.items()}
    return Labels(indices[labels.image], values, labels.kind, colours=shown)


def _colour(value: int, labels: Labels) -> str | None:
    """As #rrggbb. A number of 8 bits is a grey."""
    channels = labels.colours[value] if labels.colours else (value,) * 3
    return "#" + bytes(channels).hex() if max(channels) < 256 else None


def _spelled(value: int, labels: Labels) -> str:
    return f"{value} ({_colour(value, labels)})" if labels.colours else str(value)
