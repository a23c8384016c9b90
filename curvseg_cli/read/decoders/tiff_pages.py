"""Which of a TIFF's directories are pages, and where each lies along the axes of its series."""

import contextlib
import html
import math
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tifffile import TiffFile, TiffPage, TiffPageSeries

from curvseg_cli.read.decoders.raster import MOST_BANDS, SIDE_PER_BAND
from curvseg_cli.read.picture import Plane

OWN_NAMES = ("shaped", "ome", "imagej")  # the kinds of file in which the user names the series
SCANNERS = ("svs", "ndpi", "qpi", "scn", "bif", "philips", "lsm", "stk", "fluoview")
ASSOCIATED = ("Thumbnail", "Label", "Macro", "Map", "Probability")  # what scanners store beside a slide
MAX_FOLDED = 31  # bands; a page that is wider is taken for an image
MAX_UNNAMED = 64  # channels; more, on their own, are a stack that was saved without its axes


class Entry(NamedTuple):
    """Where the samples of one page lie."""

    directory: int
    shift: int = 0  # pages of samples before it, where a whole stack has one directory
    rows: TiffPageSeries | None = None  # in which each row of the page is a directory, from `shift` on
    image: int | None = None  # among those that the OME metadata list


class Stack(NamedTuple):
    entries: list[Entry | None]  # None for a page that the file lacks
    grid: NDArray[np.intp]  # (t, z, c), of indices into them
    names: tuple[str, ...] = ()  # of the channels


def list_pages(tiff: TiffFile) -> tuple[list[Entry], list[Plane]]:
    """In the order of the file. Thumbnails, overviews and masks are not pages."""
    stacks: list[Stack] = []
    described: set[int] = set()
    with contextlib.suppress(Exception):  # whatever tifffile raises on bad metadata, the pages remain
        for number, series in enumerate(tiff.series if _has_axes(tiff) else ()):
            is_associated = series.kind in SCANNERS and series.name in ASSOCIATED
            stack = None if is_associated else _stack(tiff, series, number)
            if stack or is_associated:
                listed = (page for level in series.levels for page in level if page is not None)
                described |= {page.index for page in listed if not page.is_subifd}
                stacks += [stack] if stack else []
    others = [index for index in range(len(tiff.pages)) if index not in described]
    if any(is_companion(tiff.pages[index].aspage()) for index in others[:2]):  # else no long search
        full = [index for index in others if not is_companion(tiff.pages[index].aspage())]
        others = full if full or stacks else others
    stacks.append(Stack([Entry(index) for index in others], np.arange(len(others))[None, :, None]))

    entries = sorted(
        {entry for stack in stacks for entry in stack.entries if entry}, key=lambda entry: entry[:2]
    )
    numbers: dict[Entry | None, int] = {entry: page for page, entry in enumerate(entries, 1)}
    planes = {}
    for number, (members, grid, names) in enumerate(stacks):
        for t, z in np.ndindex(grid.shape[:2]):
            pages = tuple(numbers.get(members[place], 0) for place in grid[t, z])
            for c, page in enumerate(pages, 1):
                planes[page] = Plane(page, z + 1, t + 1, c, grid.shape[1], len(grid), pages, names, number)
    return entries, [planes[page] for page in numbers.values()]


def is_companion(page: TiffPage) -> bool:
    return bool(page.is_reduced or page.is_mask)


def _has_axes(tiff: TiffFile) -> bool:
    """Pages that tifffile wrote one by one are a series each, and listing those takes quadratic time."""
    if shaped := re.search(r'"shape": \[([\d, ]+)\]', tiff.pages.first.shaped_description or ""):
        return math.prod(map(int, shaped[1].split(","))) > tiff.pages.first.size
    return any(getattr(tiff, f"is_{kind}") for kind in (*OWN_NAMES, *SCANNERS))


def _stack(tiff: TiffFile, series: TiffPageSeries, number: int) -> Stack | None:
    """None for pages that have no axes."""
    first, shape, axes = series.keyframe, series.get_shape(True), series.get_axes(True)
    if series.kind not in (*OWN_NAMES, *SCANNERS) or is_companion(first) or first.is_subifd:
        return None
    depth = first.ndim
    entries: list[Entry | None] = []
    image = number if series.kind == "ome" and len(ome_images(tiff)) == len(tiff.series) else None
    if _is_folded(series):
        depth = 3
        entries = [Entry(first.index, row, series) for row in range(0, math.prod(shape[:-2]), shape[-3])]
    elif shape[-depth:] != first.shape:
        return None
    elif series.is_truncated:
        entries = [Entry(first.index, shift) for shift in range(series.size // first.size)]
    elif set(axes[:-depth]) == {"Q"}:  # which is tifffile's name for an unknown axis
        return None
    members = entries or [None if page is None else Entry(page.index, image=image) for page in series]
    axes, grid = axes[:-depth], np.arange(len(members)).reshape(shape[:-depth])
    names = _channel_names(tiff, image) if "C" in axes else []
    if first.samplesperpixel > 1 or (axes == "C" and len(grid) > MAX_UNNAMED and not any(names)):
        axes = axes.replace("C", "Z")
    frames, channels = (grid.shape[axes.index(axis)] if axis in axes else 1 for axis in "TC")
    order = sorted(range(len(axes)), key=lambda place: {"T": 0, "C": 2}.get(axes[place], 1))
    names = names[:channels] if "C" in axes else []
    return Stack(members, grid.transpose(order).reshape(frames, -1, channels), tuple(names))


def _is_folded(series: TiffPageSeries) -> bool:
    """tifffile stores an array of (height, width, bands) as narrow pages, unless it may be RGB."""
    shape, axes = series.get_shape(True), series.get_axes(True)
    if (
        series.kind != "shaped"
        or series.is_truncated
        or len(shape) < 3
        or series.keyframe.shape != shape[-2:]
    ):
        return False
    is_narrow = shape[-1] <= max(MOST_BANDS, min(MAX_FOLDED, min(shape[-3:-1]) // SIDE_PER_BAND))
    return axes[-3:-1] == "YX" or (axes[-3] == "Q" and is_narrow)


def _channel_names(tiff: TiffFile, image: int | None) -> list[str]:
    if image is not None:
        return [channel.get("Name", "") for channel in ome_images(tiff)[image][1:]]
    labels = (tiff.imagej_metadata or {}).get("Labels", [])
    return [label.partition("\n")[0] for label in labels] if isinstance(labels, list) else []


def ome_images(tiff: TiffFile) -> list[list[dict[str, str]]]:
    """For each image the attributes of its Pixels element, and then those of each Channel."""
    return _ome_images(tiff.pages.first.description)


@lru_cache(maxsize=1)  # the description grows with the pages, and every page asks
def _ome_images(description: str) -> list[list[dict[str, str]]]:
    images: list[list[dict[str, str]]] = []
    for kind, element in re.findall(r"<(?:\w+:)?(Pixels|Channel)\s([^>]*)>", description):
        images += [[]] if kind == "Pixels" or not images else []
        pairs = re.findall(r"""(\w+)\s*=\s*(["'])(.*?)\2""", element)
        images[-1].append({name: html.unescape(value) for name, _, value in pairs})
    return images
