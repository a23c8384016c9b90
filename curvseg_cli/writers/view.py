"""What the page needs to zoom into one image, as a script: a page opened from disk can load nothing else."""

import json
from collections.abc import Iterator

import numpy as np
import shapely
from PIL import Image

from curvseg_cli.geometry.edges import Polygons, open_rings
from curvseg_cli.geometry.segments import CurveRing
from curvseg_cli.regions.features import class_name, has_classes
from curvseg_cli.regions.regions import Regions
from curvseg_cli.writers.encode import data_url, jpeg, png
from curvseg_cli.writers.palette import hex_code, line_colours
from curvseg_cli.writers.stored import DAMAGE
from curvseg_cli.writers.text import compact_json, printable
from curvseg_cli.writers.tone import shrunk

WHOLE_SIDE = 2048  # px; a larger image is stored reduced to this, and in tiles that are decoded when seen
TILE_SIDE = 512  # px
MAX_TILE_BYTES = 64 << 20  # of one image's tiles; a browser loads as much in a second or two
HANDLE_DECIMALS = 4  # of a px; those of a line lie off the grid, and must keep it straight at any zoom

Box = tuple[int, int, int, int]  # left, top, right, bottom


def view_script(image: Image.Image, regions: Regions, size: tuple[int, ...]) -> bytes:
    """A call of the page's `showView` with an 8-bit image of this size, or its overview, and the outlines."""
    polygons = regions.polygons
    tiles: list[dict[str, Box | str]]
    if image.size != size:
        whole, tiles = data_url(jpeg(image), "image/jpeg"), []
    elif max(image.size) <= WHOLE_SIDE:
        whole, tiles = data_url(png(image), "image/png"), []
    else:
        whole, tiles = data_url(jpeg(shrunk(image, WHOLE_SIDE)), "image/jpeg"), list(_tiles(image, polygons))
    objects = [[ring.ravel().tolist() for ring in rings] for rings in open_rings(polygons)]
    view = {"width": size[0], "height": size[1], "whole": whole, "tiles": tiles, "objects": objects}
    if regions.labels is not None:
        view["labels"] = [_caption(regions, int(label)) for label in regions.labels]
        view["colours"] = [hex_code(colour) for colour in line_colours(regions) or ()]
    if regions.curves is not None:
        view["curves"] = [[_controls(ring) for ring in rings] for rings in regions.curves]
    return f"showView({compact_json(view)});\n".encode()


def polygons_in(script: bytes) -> list[shapely.Polygon]:
    """Those of a stored script, or none if it is damaged."""
    try:
        objects = json.loads(script.removeprefix(b"showView(").removesuffix(b");\n"))["objects"]
        outlines = ([np.reshape(ring, (-1, 2)) for ring in rings] for rings in objects)
        return [shapely.Polygon(exterior, holes) for exterior, *holes in outlines]
    except DAMAGE:
        return []


def _caption(regions: Regions, label: int) -> str:
    return printable(class_name(regions, label)) if has_classes(regions) else f"label {label}"


def _controls(ring: CurveRing) -> list[float]:
    """x and y of each segment's start and of its two handles."""
    return list(ring.controls[:, :3].round(HANDLE_DECIMALS).ravel().tolist())


def _tiles(image: Image.Image, polygons: Polygons) -> Iterator[dict[str, Box | str]]:
    """Pieces at full resolution, those on an outline first, for as long as there is room."""
    boxes = [
        (left, top, min(left + TILE_SIDE, image.width), min(top + TILE_SIDE, image.height))
        for top in range(0, image.height, TILE_SIDE)
        for left in range(0, image.width, TILE_SIDE)
    ]
    outlines = shapely.get_rings(np.array(polygons, dtype=object))
    tree = shapely.STRtree(shapely.box(*np.transpose(boxes)))
    crossed = set(tree.query(outlines, predicate="intersects")[1].tolist())
    room = MAX_TILE_BYTES
    for index in sorted(range(len(boxes)), key=lambda index: index not in crossed):
        url = data_url(png(image.crop(boxes[index])), "image/png")
        room -= len(url)
        if room < 0:
            return
        yield {"box": boxes[index], "url": url}
