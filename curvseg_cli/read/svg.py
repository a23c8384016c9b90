"""Polygons from SVG as curvseg writes it: filled paths of absolute M, L, C, A and Z, in any groups."""

import cmath
import json
import math
import re
from collections.abc import Iterator
from xml.etree import ElementTree

import numpy as np
import shapely

from curvseg_cli.errors import InputError
from curvseg_cli.raster.budget import admit
from curvseg_cli.read.geojson import LABEL, Drawing
from curvseg_cli.read.limits import MAX_COORDINATE, check_vertices
from curvseg_cli.read.mending import mended

FLATNESS = 0.002  # px that a chord may lie from its curve: a fifth of the grid of results
DECIMALS = 6  # of a px; neighbours then have the same points along a curve that they share
SLIVER = 1e-5  # px²; less is left where one path is taken from another, and no result has a smaller object
ARGUMENTS = {"M": 2, "L": 2, "C": 6, "A": 7}
OTHER_SHAPES = ("rect", "circle", "ellipse", "polygon", "polyline", "text", "use", "image")
UNSEEN = ("defs", "clipPath", "mask", "symbol", "pattern", "marker")
ONLY_OURS = "only SVG as curvseg writes it can be read, and this has"


def is_xml(data: bytes) -> bool:
    return data[:100].decode(json.detect_encoding(data), "ignore").lstrip().startswith("<")


def parse_svg(data: bytes, max_outline: int) -> Drawing:
    try:
        root = ElementTree.fromstring(data.lstrip())
        paths = list(_paths(root, {}))
    except (ElementTree.ParseError, LookupError, ValueError, RecursionError) as error:
        raise InputError(f"not valid SVG: {error}") from None
    if not root.tag.endswith("svg"):
        raise InputError("neither a mask image, GeoJSON nor SVG")
    shapes, vertices = [], 0
    for path in paths:
        rings = [ring for ring in _rings(path.get("d", "")) if len(ring) > 2]
        check_vertices(vertices := vertices + sum(map(len, rings)))
        points = [np.array(ring).view(float).reshape(-1, 2).round(DECIMALS) for ring in rings]
        shapes.append(shapely.Polygon(points[0], points[1:]) if points else shapely.Polygon())
    admit(vertices, len(shapes), max_outline)
    shown = shapely.make_valid(np.array(shapes, object))
    if root.find("{*}g[@id='colour-1']") is not None:  # of --colours, where each path hides those before it
        whole, (lower, upper) = shown.copy(), shapely.STRtree(shown).query(shown)
        for one in np.unique(lower[lower < upper]):
            shown[one] = whole[one] - shapely.union_all(whole[upper[(lower == one) & (upper > one)]])
    parts, sources = shapely.get_parts(shown, return_index=True)
    parts, members = shapely.get_parts(parts, return_index=True)  # of the even-odd rule's collections
    has_area, warnings = shapely.area(parts) > SLIVER, list[str]()
    numbers = [LABEL.fullmatch(paths[source].get("data-label", "")) for source in sources[members][has_area]]
    labels = [int(number[1]) % 2**63 if number else 0 for number in numbers]
    polygons, labels = mended(parts[has_area], labels, warnings) if numbers else ([], [])
    return Drawing(polygons, warnings, labels if numbers and all(numbers) else None)


def _paths(element: ElementTree.Element, inherited: dict[str, str]) -> Iterator[dict[str, str]]:
    """The attributes of each filled path. Lines, as those under shared borders, are no objects."""
    kind = element.tag.rpartition("}")[2]
    style = dict(re.findall(r"([\w-]+)\s*:\s*([^;\s]+)", element.get("style", "")))
    attributes = inherited | element.attrib | style
    if kind in UNSEEN or element.get("id") == "background" or attributes.get("display") == "none":
        return
    if kind in ("path", *OTHER_SHAPES) and attributes.get("fill") != "none":
        if kind != "path" or "transform" in attributes:
            raise InputError(f"{ONLY_OURS} a {'transform' if kind == 'path' else kind}")
        yield attributes
    for child in element:
        yield from _paths(child, attributes)


def _rings(data: str) -> list[list[complex]]:
    rings: list[list[complex]] = []
    for verb, text in re.findall(r"([A-DF-Za-df-z])([^A-DF-Za-df-z]*)", data):
        if verb in "Zz":
            continue
        if verb not in ARGUMENTS or not (rings or verb == "M"):
            raise InputError(f"{ONLY_OURS} a path with {verb}")
        numbers = np.array(re.findall(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", text), float)
        if len(numbers) % ARGUMENTS[verb] or not 0 <= np.abs(numbers).max(initial=-1) <= MAX_COORDINATE:
            raise InputError(f"not valid SVG: a path's {verb} lacks a number, or has one that is too large")
        rings += [[]] * (verb == "M")
        ring = rings[-1]
        if verb in "ML":
            ring += numbers.view(complex).tolist()
            continue
        for row in numbers.reshape(-1, ARGUMENTS[verb]):
            ring += _cubic(ring[-1], *row.view(complex)) if verb == "C" else _arc(ring[-1], *row)
            check_vertices(len(ring))
    return rings


def _cubic(start: complex, first: complex, second: complex, end: complex) -> list[complex]:
    bend = 6 * max(abs(start - 2 * first + second), abs(first - 2 * second + end))
    t = np.linspace(0, 1, 2 + int(math.sqrt(bend / 8 / FLATNESS)))[1:]
    return list((1 - t) ** 2 * ((1 - t) * start + 3 * t * first) + t**2 * (3 * (1 - t) * second + t * end))


def _arc(start: complex, *numbers: float) -> list[complex]:
    radius, other, _, is_large, is_clockwise, x, y = numbers
    chord = complex(x, y) - start
    if radius != other:
        raise InputError(f"{ONLY_OURS} an ellipse")
    if not radius or not chord:
        return [complex(x, y)]
    radius = max(abs(radius), abs(chord) / 2)
    turn = 2 * math.asin(abs(chord) / 2 / radius)
    turn = (2 * math.pi - turn if is_large else turn) * (1 if is_clockwise else -1)
    angles = np.linspace(0, turn, 2 + int(abs(turn) * math.sqrt(radius / 8 / FLATNESS)))[1:]
    return list(start + chord * (np.exp(1j * angles) - 1) / (cmath.exp(1j * turn) - 1))
