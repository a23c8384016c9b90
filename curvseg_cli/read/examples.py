"""The examples of --like: images, and which of their pixels the user has marked as what."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from curvseg_cli.errors import InputError
from curvseg_cli.jit.arrays import Flags, Floats
from curvseg_cli.parameters import Parameters
from curvseg_cli.raster.scanline import standing_on
from curvseg_cli.read.images import read_picture
from curvseg_cli.read.outlines import read_outlines
from curvseg_cli.read.picture import Picture


class Example(NamedTuple):
    picture: Picture
    inside: Flags  # the pixels that are object
    known: Flags  # those that say anything
    areas: Floats  # px², of the objects
    has_background: bool  # as a class of its outlines
    warnings: list[str]


def read_examples(pairs: list[tuple[Path, Path]], options: Parameters) -> list[Example]:
    """From images and their outlines. Where one has the class `background`, only what is drawn is known."""
    examples = [_example(*pair, options) for pair in pairs]
    are_dabs = any(example.has_background for example in examples)
    for example in examples:
        example.known[:] |= not are_dabs
        if example.picture.missing is not None:
            example.known[example.picture.missing] = False
    if not any((example.inside & example.known).any() for example in examples):
        raise InputError("the examples have no object: outline at least one")
    if not any((~example.inside & example.known).any() for example in examples):
        raise InputError("the examples have no background: leave some pixels outside the outlines")
    return examples


def _example(image: Path, drawn: Path, options: Parameters) -> Example:
    path = image
    try:
        picture, path = read_picture(image, **options.reading), drawn
        outlines = read_outlines(
            drawn, max_pixels=options.max_pixels, max_outline=options.max_outline, picture=picture
        )
        shapes = shapely.clip_by_rect(np.array(outlines.polygons, object), *picture.whole[:4])
        if shapely.is_empty(shapes).any():
            size = f"{picture.width} × {picture.height} px"
            raise InputError(f"outlines lie outside the image of {size}: draw them on {image.name} itself")
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    names = [(outlines.names or {}).get(label, "") for label in outlines.labels or [0] * len(shapes)]
    pieces, owners = shapely.get_parts(shapes, return_index=True)
    order = np.argsort(-shapely.area(pieces), kind="stable")  # so that a dab inside an outline counts
    tops = np.zeros(picture.grey.shape, np.int32)
    pixels, holders = standing_on(pieces[order], picture.width)
    np.maximum.at(tops.ravel(), pixels, holders.astype(np.int32) + 1)
    is_object = np.array([False, *(names[owner].lower() != "background" for owner in owners[order])])
    warnings = [f"{drawn}: {warning}" for warning in outlines.warnings]
    warnings += [f"{image}: only the first of {picture.planes} pages was read"] * (picture.planes > 1)
    known, areas = (tops > 0) | bool(outlines.size), shapely.area(pieces[order])[is_object[1:]]
    return Example(picture, is_object[tops], known, areas, not is_object[1:].all(), warnings)
