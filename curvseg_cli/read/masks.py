"""Which pixels of a mask are object, and their exact outlines."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.raster.bands import bands
from curvseg_cli.read.limits import check_vertices
from curvseg_cli.read.picture import Picture

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

MAX_FLEETING_SHARE = 0.35  # of the runs; labels over 4 px wide have about 0.1, soft edges and JPEG over 0.6


def object_pixels(picture: Picture) -> tuple[Mask, list[str]]:
    """White is object: the higher of two values, any label above 0, or a probability above a half."""
    grey, warnings = picture.grey, []
    low, high = float(grey.min()), float(grey.max())
    ground = max(low, 0.0)
    whole = grey.dtype.kind == "u" or np.array_equal(grey, np.rint(grey))
    if whole and low == high:
        level = 0.0
    elif (whole and _is_labelled(grey, ground, high)) or low < -1 < 0 < high:  # the latter are logits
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


def _is_labelled(grey: NDArray[Any], ground: float, high: float) -> bool:
    """Whether the values between the extremes come in patches. On a soft edge their runs last one pixel."""
    runs = fleeting = 0
    for lines in (grey, grey.T):
        inner = lines[:, 1:-1]
        starts = (ground < inner) & (inner < high) & (inner != lines[:, :-2])
        runs += int(np.count_nonzero(starts))
        fleeting += int(np.count_nonzero(starts & (inner != lines[:, 2:])))
    return fleeting <= MAX_FLEETING_SHARE * runs


def outline_pixels(inside: Mask) -> list[shapely.Polygon]:
    """The polygons that cover exactly these pixels. Pixels that meet only at a corner are not joined."""
    corners, pinched = _corners(inside)
    if not len(corners):
        return []
    faces = shapely.get_parts(shapely.polygonize(_lines(corners, pinched)))
    columns, rows = shapely.get_coordinates(shapely.point_on_surface(faces)).astype(np.intp).T
    return list(faces[inside[rows, columns]])


def _corners(inside: Mask) -> tuple[Indices, Mask]:
    """The points (x, y) where an outline turns, in reading order. A pinch, where two turn, is there twice."""
    padded = np.pad(inside, 1)
    corners, pinches, count = [], [], 0
    for rows in bands(padded.shape[0] - 1, padded.shape[1]):
        above, below = padded[rows], padded[rows.start + 1 : rows.stop + 1]
        upper_edge, lower_edge = above[:, 1:] ^ above[:, :-1], below[:, 1:] ^ below[:, :-1]
        pinch = upper_edge & lower_edge & (above[:, 1:] ^ below[:, 1:])
        places = np.flatnonzero((upper_edge ^ lower_edge) | pinch)
        places = places.repeat(1 + pinch.ravel()[places])
        count += len(places)
        check_vertices(count)
        y, x = np.divmod(places, pinch.shape[1])
        corners.append(np.column_stack([x, y + rows.start]))
        pinches.append(pinch.ravel()[places])
    return np.concatenate(corners), np.concatenate(pinches)


def _lines(corners: Indices, pinched: Mask) -> NDArray[Any]:
    """The outlines, cut at every pinch so that lines meet only at their ends, as `polygonize` needs."""
    loops = _loops(corners)
    order = np.concatenate(loops)
    ends = np.cumsum([len(loop) for loop in loops]) - 1
    cut = pinched[order]
    cut[0] = cut[ends] = cut[ends[:-1] + 1] = False
    copies = 1 + cut
    last = np.cumsum(copies) - 1
    starts_line = np.zeros(last[-1] + 1, bool)
    starts_line[last[cut]] = starts_line[last[ends[:-1] + 1]] = True
    return np.asarray(shapely.linestrings(corners[order.repeat(copies)], indices=np.cumsum(starts_line)))


def _loops(corners: Indices) -> list[list[int]]:
    """Closed walks over the corners. Along a row, and along a column, edges join them in pairs."""
    by_column = np.argsort(corners[:, 0], kind="stable")
    partners = np.empty_like(by_column)
    partners[by_column] = by_column.reshape(-1, 2)[:, ::-1].ravel()
    in_column = partners.tolist()
    walked = bytearray(len(corners) // 2)
    loops = []
    for edge in range(len(walked)):
        corner = 2 * edge
        loop: list[int] = []
        while not walked[corner // 2]:
            walked[corner // 2] = True
            loop += (corner, corner ^ 1)
            corner = in_column[corner ^ 1]
        if loop:
            loops.append([*loop, corner])
    return loops
