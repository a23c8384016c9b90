"""--colours, and classes by colour that have blended borders: which colours are objects, and their labels."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.find.palette import Palette, colours_in
from curvseg_cli.find.swatches import CLEAR, clusters, estimate_palette
from curvseg_cli.jit.arrays import Indices, LabelImage, Pixels
from curvseg_cli.parameters import Parameters
from curvseg_cli.read.labelled import numbers_of, stored_of
from curvseg_cli.read.labels import Labels
from curvseg_cli.read.picture import Picture, Window
from curvseg_cli.regions.labels import named_classes
from curvseg_cli.regions.regions import Regions
from curvseg_cli.remarks import Remark
from curvseg_cli.units import HALF

ROUGHLY = 0.6  # between a colour that is asked for and the image's, where 1 is all of red, green or blue
NEARLY = 0.05  # the same for a class, whose colour only JPEG may have changed
GLANCE = 4000  # pixels tell whether objects have several colours
SOME = (2, 0.01)  # of those in fills, and their share, that must have another


class Coloured(NamedTuple):
    """An object's value is its colour in four bytes: how clear it is, red, green and blue."""

    palette: Palette
    coverage: Coverage
    labels: Labels
    objects: Indices  # for each row of the coverage's levels: 1 + an index into the labels' values, or 0
    ground: str | None  # its colour, unless it is clear
    remarks: list[Remark]


def find_colours(window: Picture, options: Parameters) -> Coloured | None:
    """None if neither --colours nor --classes asks for them."""
    wanted, background, names = options.colours, options.background, None
    if wanted is None:
        if not (names := _blended_classes(window, options)):
            return None
        wanted, background = tuple(f"#{label:06x}" for label in names), background or "#000000"
    count = wanted if isinstance(wanted, int) else None
    palette, remarks = estimate_palette(window, count, background != "none"), []
    if names and (not palette.is_flat or palette.apply(window).two_valued):
        return None
    if not palette.is_flat and wanted == "auto":
        fact = f"this is no drawing in flat colours, and was reduced to {len(palette.colours) - 1}"
        remarks.append(Remark(fact, "--colours N sets their number"))
    listed = [_colour(text) for text in wanted] if isinstance(wanted, tuple) else []
    reach = NEARLY if names else ROUGHLY
    if background not in (None, "none"):
        palette = _on_ground(palette, _colour(str(background)), reach)
    shown = [_value(colour) for colour in palette.colours]
    if listed:
        palette, shown, strays = _as_listed(palette, np.array(listed), reach)
        if strays:
            fact = f"{len(strays)} colour(s) not in --{'classes' if names else 'colours'} were left out"
            remarks.append(Remark(f"{fact}: {', '.join(strays[:5])}{', …' * (len(strays) > 5)}"))
    if options.min_area is not None:
        palette = replace(palette, min_area=options.min_area)
    coverage = palette.apply(window)
    assert coverage.regions is not None
    of_rows = np.where(np.array(shown) >> 24 == 255, -1, shown)
    of_rows[0] = -1
    if count:
        of_rows = _fewer(of_rows, coverage.regions, palette, count)
    values, objects = np.unique(of_rows, return_inverse=True)
    rgb = {value: (value >> 16 & 255, value >> 8 & 255, value & 255) for value in values[1:].tolist()}
    labels = Labels(coverage.regions, values[1:], "classes", names=names, colours=rgb)
    behind = _value(palette.colours[0])
    return Coloured(
        palette, coverage, labels, objects, None if behind >> 24 == 255 else _code(behind), remarks
    )


def by_area(regions: Regions, ground: str | None) -> Regions:
    """With the colours' labels counted from 1, by falling area."""
    values, ranks = np.unique(np.array(regions.labels, int), return_inverse=True)
    order = np.argsort(-np.bincount(ranks, shapely.area(regions.polygons)), kind="stable")
    found = dict(enumerate(values[order].tolist(), 1))
    return replace(
        regions,
        labels=(order.argsort()[ranks] + 1).tolist(),
        names={label: _code(value) for label, value in found.items()},
        colours={label: (regions.colours or {})[value] for label, value in found.items()},
        palette=tuple(map(_code, found.values())),
        ground=ground,
    )


def has_several_colours(window: Picture, coverage: Coverage) -> bool:
    """Whether the objects that were found without --colours have two flat colours, going by a few pixels."""
    step = 1 + math.isqrt(window.grey.size // GLANCE)
    if min(window.grey.shape) < 3 or (window.colour is None and window.channel != "alpha"):
        return False
    boxes = [Window(at, at, window.width - 2, window.height - 2, step) for at in range(3)]
    before, seen, after = (colours_in(window.window(box)) for box in boxes)
    inside = coverage.values[0, 1:-1:step, 1:-1:step] > HALF
    fills = seen[:, inside & (np.maximum(abs(seen - before), abs(seen - after)).max(axis=0) < NEARLY / 4)]
    if not fills.size:
        return False
    others = np.abs(fills - np.median(fills, axis=1, keepdims=True)).max(axis=0) > 2 * NEARLY
    return bool(np.count_nonzero(others) > max(SOME[0], SOME[1] * len(others)))


def _blended_classes(window: Picture, options: Parameters) -> dict[int, str] | None:
    """The names of --classes, if it lists colours and the picture has others."""
    classes, stored = named_classes(options), stored_of(window)
    if not classes or options.kind != "classes" or isinstance(options.background, int):
        return None
    if not all(named.is_colour for named in classes) or stored.values.ndim < 3:
        return None
    names = {named.label: named.name for named in classes}
    return None if np.isin(numbers_of(stored), [0, *names]).all() else names


def _on_ground(palette: Palette, ground: Pixels, reach: float) -> Palette:
    """With the colour that is nearest to this one as the ground. If none is near, nothing is."""
    found = palette.colours[int(not palette.has_ground) :]
    apart = np.linalg.norm(found - ground, axis=1)
    if apart.min() > reach:
        return replace(palette, colours=np.vstack((CLEAR, found)), has_ground=False)
    return replace(palette, colours=np.roll(found, -apart.argmin(), axis=0), has_ground=True)


def _as_listed(palette: Palette, listed: Pixels, reach: float) -> tuple[Palette, list[int], list[str]]:
    """With the listed colours that were not found. Also each colour's value, and those that are left out.

    The image is still read against its own colours, as a name is only near one. It stands for a second too,
    if that is within half the `reach`.
    """
    found = palette.colours if palette.is_flat else palette.colours[:1]
    choices = np.vstack((listed, found[:1] if palette.has_ground else CLEAR))
    apart = np.linalg.norm(found[:, None] - choices, axis=2)
    nearest, least = apart.argmin(axis=1), apart.min(axis=1)
    taken = np.where(least > np.where(least == apart.min(axis=0)[nearest], reach, reach / 2), -1, nearest)
    unseen = [index for index in range(len(listed)) if index not in taken]
    values = [*map(_value, listed), -1]
    strays = [_code(_value(colour)) for colour in found[taken < 0]]
    palette = replace(palette, colours=np.vstack((found, listed[unseen])))
    return palette, [values[index] for index in (*taken, *unseen)], strays


def _fewer(values: Indices, regions: LabelImage, palette: Palette, count: int) -> Indices:
    """Each colour's value, where like ones take that of the largest until `count` are left."""
    areas = np.bincount(regions.ravel(), minlength=len(values)).astype(np.float64) * (values >= 0)
    if np.count_nonzero(areas) <= count:
        return values
    colours = palette.colours.astype(np.float64)
    groups = clusters(colours, areas, count, colours[0] if palette.has_ground else None)[1]
    areas[0] = regions.size * palette.has_ground
    return np.where(values < 0, -1, values[((groups == groups[:, None]) * areas).argmax(axis=1)])


def _colour(code: str) -> Pixels:
    return np.divide([*bytes.fromhex(code[1:]), 0], 255).astype(np.float32)


def _value(colour: Pixels) -> int:
    shares = np.append(colour[3] * (colour[3] > NEARLY / 2), colour[:3] / max(1 - colour[3], 1 / 255))
    return int.from_bytes(bytes(np.rint(255 * shares.clip(0, 1)).astype(np.uint8)))


def _code(value: int) -> str:
    """#rrggbb, and a last pair for its opacity if it is translucent."""
    return f"#{value & 0xFFFFFF:06x}" + (f"{255 - (value >> 24):02x}" if value >> 24 else "")
