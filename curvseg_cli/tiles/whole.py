"""From a tiled picture to its outlines: one model, then the tiles, and then vertices for their joined map."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from curvseg_cli.edit.objects import Selection, selected
from curvseg_cli.edit.sieve import sieved_sides
from curvseg_cli.errors import InputError, NotInTiles
from curvseg_cli.find.coverage import Coverage
from curvseg_cli.find.large import contrasts_in, model_of, mosaic_of
from curvseg_cli.fit.finish import between, with_sides
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.geometry.splines import Splines
from curvseg_cli.geometry.target import Target
from curvseg_cli.jit.arrays import Indices
from curvseg_cli.parameters import DECISION_KINDS, DefaultLimit, Parameters
from curvseg_cli.pipeline import edited, fitted, spent, trace
from curvseg_cli.raster.budget import PX_PER_PIECE, too_busy
from curvseg_cli.read.labels import guess_kind
from curvseg_cli.read.picture import Picture, Window
from curvseg_cli.regions.colours import by_area, find_colours
from curvseg_cli.regions.crop import Box
from curvseg_cli.regions.labels import find_labels
from curvseg_cli.regions.polygons import described, final_regions
from curvseg_cli.regions.regions import Regions
from curvseg_cli.remarks import Remark
from curvseg_cli.report import Report
from curvseg_cli.result import report_on
from curvseg_cli.stopwatch import Stopwatch
from curvseg_cli.tiles.join import CORNER, EDGE, Joiner, as_traced
from curvseg_cli.tiles.tile import Part, Recipe, Tile

SIDE = 4096  # px of a tile, which takes about 350 MB; smaller ones lose more to their margins
MARGIN = 64  # px round it, beyond the reach of the flow and the fit
CLUMP_MARGIN = 256  # px with --separate, which judges a clump as a whole
SIGHT = 3  # of the network's strides more, beyond which it sees next to nothing
OFF_GRID = 0.37  # px from a tile's side to the cut, on which then no pixel's side or centre lies
LONGEST_STEP = 16.0  # px along a cut; an edge that grazes it leaves shorter ones
SCRAP = 8.0  # px²; a smaller part is what is left where two tiles placed a seam differently
JOINED_LIMITS = 2  # times the default limit on an outline, as the last stage takes under half of the memory

Spread = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]  # as `map`, perhaps in parallel


def trace_large(
    picture: Picture, options: Parameters, stopwatch: Stopwatch, spread: Spread = map
) -> tuple[Regions, Report, list[Any], Picture]:
    """As `trace`, and the picture to write with. What cannot be tiled is read whole, if the limit allows."""
    box = Window(*Box.within(picture, options.crop))
    try:
        return *_in_tiles(picture, box, options.in_pixels(picture.pixel_size), stopwatch, spread), [], picture
    except NotInTiles as error:
        if box.width * box.height > options.max_pixels:
            what, *advice = error.args
            raise InputError(
                f"{box.width} × {box.height} px is over the limit of {options.max_pixels:,} pixels, and"
                f" {what} cannot be done in tiles: {', '.join([*advice, '--crop takes a part'])}, and"
                " --max-pixels raises the limit"
            ) from None
    with stopwatch.stage("read"):
        assert picture.read is not None
        picture = picture.read(box, in_tiles=False)
    return *trace(picture, options, stopwatch), picture


def _in_tiles(
    picture: Picture, box: Window, options: Parameters, stopwatch: Stopwatch, spread: Spread
) -> tuple[Regions, Report]:
    _check(options)
    cores = [tile.window for tile in _tiles(box, 0, 1)]
    contrasts = list(spread(partial(contrasts_in, picture, box), cores))
    with stopwatch.stage("force"):
        mosaic = mosaic_of(picture, box, np.hstack(contrasts))
        coloured, model, coverage, grid = find_colours(mosaic, options), None, None, 0
        kind = guess_kind([mosaic]) if options.kind == "auto" and not coloured else None
        labels, remarks = (
            (coloured.labels, coloured.remarks) if coloured else find_labels(mosaic, options, kind)
        )
        if labels and options.separate:
            raise NotInTiles("--separate on labels or colours")
        if coloured:
            coverage = coloured.coverage
        elif not labels:
            model, grid = model_of(picture, box, mosaic, options)
            coverage, remarks = model.apply(mosaic), [*remarks, *model.remarks]
    min_area = min(coverage.min_area, np.inf if options.separate else MARGIN) if coverage else 0.0
    reader, objects = (coloured.palette, coloured.objects) if coloured else (model, np.arange(2))
    recipe = Recipe(
        picture, box, options, kind, reader, objects, bool(coverage and coverage.two_valued), min_area
    )
    tiles = _tiles(box, (CLUMP_MARGIN if options.separate else MARGIN) + SIGHT * grid, grid or 1)
    parts = list(_admitted(spread(recipe.outline, tiles), options, stopwatch))
    remarks += [remark for part in parts for remark in part.remarks]
    evolution = max((part.evolution for part in parts), key=lambda it: (it.stopped == "step_limit", it.steps))
    if labels and (colours := {key: rgb for part in parts for key, rgb in (part.colours or {}).items()}):
        labels = replace(labels, colours=colours)
    with stopwatch.stage("fit"):
        partition, numbers, target, of_joining = _joined(parts, box, options.separate)
        if labels:
            values = np.append(0, labels.values)[numbers] if coloured else (numbers - 1).clip(0)
            partition = replace(partition, labels=values, instances=labels.kind == "instances")
        partition, outlines, of_fitting = _fitted(partition, target, mosaic, coverage, options)
    with stopwatch.stage("polygons"):
        regions = final_regions(outlines, partition.labels, options.max_area)
        regions = Box(*box[:4]).placed(described(regions, labels, options.kind))
        regions = by_area(regions, coloured.ground) if coloured and options.colours else regions
    remarks += [*of_joining, *of_fitting, *([] if regions.polygons else [Remark("no objects found")])]
    # Tiles say one thing with figures of their own.
    remarks = list({re.split(r"[:;]", re.sub(r"\d", "", str(one)))[0]: one for one in remarks}.values())
    return regions, report_on(regions, picture, model, coverage, evolution, options, remarks, stopwatch)


def _check(options: Parameters) -> None:
    refused = {
        "the paper's one curve": options.preset == "paper",
        "--start": options.start != "auto",
        "--like": options.like is not None,
        "--snapshots": options.snapshots is not None,
        "--no-fit": not (options.fit or options.pixel_edges),
        f"--kind {options.kind}": options.kind in DECISION_KINDS,
    }
    for what in filter(refused.get, refused):
        raise NotInTiles(what)


def _cuts(box: Window) -> list[Any]:
    """Along x, and along y."""
    return [(np.arange(SIDE, size, SIDE) + OFF_GRID).round(2) for size in box[2:4]]


def _tiles(box: Window, margin: int, grid: int) -> list[Tile]:
    """Row after row. Windows begin and end on multiples of `grid` px."""
    spans = []
    for size, cuts in zip(box[2:4], _cuts(box), strict=True):
        firsts, lines = np.arange(0, size, SIDE), [-np.inf, *cuts, np.inf]
        starts = ((firsts - margin) // grid * grid).clip(0)
        sizes = (-((firsts + SIDE + margin) // -grid) * grid).clip(max=size) - starts
        spans.append(list(zip(starts.tolist(), sizes.tolist(), lines, lines[1:], strict=False)))
    return [
        Tile(Window(x, y, width, height), (left, top, right, bottom))
        for y, height, top, bottom in spans[1]
        for x, width, left, right in spans[0]
    ]


def _admitted(parts: Iterable[Part], options: Parameters, stopwatch: Stopwatch) -> Iterator[Part]:
    """Vertices are spent on the whole outline at once, so the limit holds for that."""
    size, limit = 0, options.max_outline
    for part in parts:
        stopwatch.add(part.seconds)
        for chains in (part.rings.chains, part.rest.chains):
            size += chains.points if part.target else round(chains.sizes.edges.sum())
            size += PX_PER_PIECE * len(chains)
        if size > (most := limit * JOINED_LIMITS if isinstance(limit, DefaultLimit) else limit):
            raise too_busy(most, f"over {size:,}")
        yield part


def _joined(
    parts: list[Part], box: Window, unites: bool
) -> tuple[Partition, Indices, Target | None, list[Remark]]:
    """The map, the number that the tiles had for each of its regions, and its edge. Uses the parts up."""
    # A vertex costs what it does in the tile that has the median of the outline's penalties.
    found = [(part.target, part.rings.counts.sum() + part.rest.counts.sum()) for part in parts if part.target]
    found.sort(key=lambda pair: pair[0].penalty)
    lengths, taken = np.cumsum([length for _, length in found]), 0
    for part in parts if unites else ():
        for sheet in (part.rings, part.rest):
            sheet.sides[sheet.sides > 0] += taken
        taken = max(taken, part.rings.sides.max(initial=0), part.rest.sides.max(initial=0))
    joiner = Joiner(_cuts(box), unites=unites)
    sheet = joiner.joined([part.rings for part in parts], [part.rest for part in parts])
    parts.clear()
    numbers, regions = np.unique(np.append(0, sheet.sides), return_inverse=True)
    chains, target = sheet._replace(sides=regions[1:].reshape(2, -1)).chains, None
    if found and len(chains):
        target, edge = found[np.searchsorted(lengths, lengths[-1] / 2)][0], chains.moved(*sheet.points[EDGE])
        target = replace(
            target,
            edge=edge,
            fallback=chains,
            corners=sheet.marked(CORNER),
            width=box.width,
            height=box.height,
        )
    fact = f"tiles disagree, so an outline follows a multiple of {SIDE} px for {joiner.longest_step:.0f} px"
    remarks = [Remark(fact, "--crop outlines that part in one piece")] * (joiner.longest_step > LONGEST_STEP)
    return Partition.of(chains, box.width, box.height, len(numbers)), numbers, target, remarks


def _fitted(
    partition: Partition,
    target: Target | None,
    mosaic: Picture,
    coverage: Coverage | None,
    options: Parameters,
) -> tuple[Partition, Boundaries | Splines, list[Remark]]:
    """The edits that are left, and the outlines."""
    if target is None:
        partition = replace(partition, borders=as_traced(partition.borders), stairs=True)
        partition, remarks = edited(partition, mosaic, None, None, None, replace(options, separate=False))
        outlines, of_fitting = fitted(partition, None, None, options)
        return partition, outlines, remarks + of_fitting
    min_area = coverage.min_area if coverage and coverage.regions is not None else 0.0
    if options.separate or min_area > MARGIN:
        target = with_sides(target, *sieved_sides(partition, min_area, SCRAP * options.separate))
    selection = Selection(options.drop_border, options.fill_holes, options.max_area)
    partition, remarks = selected(replace(partition, borders=target.fallback), selection)
    if not partition.has_objects:
        return partition, partition.outlines(), remarks
    target = between(replace(target, fallback=partition.borders), partition.objects)
    outlines, of_fitting = spent(target, partition, coverage, None, options)
    return partition, outlines, remarks + of_fitting
