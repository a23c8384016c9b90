"""The stages that need pixels, for one tile and its margin. They may run in another process."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from curvseg_cli.errors import NotInTiles
from curvseg_cli.find.model import Model
from curvseg_cli.find.palette import Palette
from curvseg_cli.flow.evolve import Evolution
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.target import Target
from curvseg_cli.jit.arrays import Indices
from curvseg_cli.parameters import Parameters
from curvseg_cli.pipeline import decided_pixels, edited, flowed, target_of
from curvseg_cli.read.labels import Kind
from curvseg_cli.read.picture import Picture, Window
from curvseg_cli.regions.labels import find_labels
from curvseg_cli.remarks import Remark
from curvseg_cli.stopwatch import Stopwatch
from curvseg_cli.tiles.join import FIRST, MARK, NO_SHEET, Sheet
from curvseg_cli.trace.pixels import from_pixels
from curvseg_cli.units import DECIMALS


class Tile(NamedTuple):
    """In px from the corner of the box that is outlined."""

    window: Window  # that is read
    core: tuple[float, float, float, float]  # left, top, right and bottom of what counts; infinite outwards


class Part(NamedTuple):
    """What a tile found. The region of a label is that label and one."""

    seconds: dict[str, float]  # of CPU, by stage
    remarks: list[Remark]
    evolution: Evolution = Evolution()
    target: Target | None = None  # without its chains; None where the borders follow the pixels' sides
    colours: dict[int, tuple[int, int, int]] | None = None
    rings: Sheet = NO_SHEET  # that lie within its core
    rest: Sheet = NO_SHEET  # opened


class Recipe(NamedTuple):
    """What all tiles of an image share."""

    picture: Picture
    box: Window
    options: Parameters
    kind: Kind | None
    model: Model | Palette | None  # None for labels
    objects: Indices  # for each of the coverage's levels
    is_mask: bool
    min_area: float  # px²; what is smaller cannot reach from a core to the rim of its window

    def outline(self, tile: Tile) -> Part:
        stopwatch, (x, y, width, height, _) = Stopwatch(), tile.window
        with stopwatch.stage("read"):
            window = self.picture.window(Window(self.box.x + x, self.box.y + y, width, height))
        chains, part = (
            self._found(self.model, window, x, y, stopwatch)
            if self.model
            else self._labelled(window, stopwatch)
        )
        edge, corners = (part.target.edge, part.target.corners) if part.target else (chains, 0 * chains.x)
        xs, ys = (chains.x + x).round(DECIMALS), (chains.y + y).round(DECIMALS)
        sheet = Sheet.of(chains.moved(xs, ys), edge.x + x, edge.y + y, corners)
        sheet.points[MARK, chains.starts[:-1][chains.closed]] += FIRST
        left, top, right, bottom = tile.core
        is_cut = ~chains.closed | (
            chains.total((xs <= left) | (xs >= right) | (ys <= top) | (ys >= bottom)) > 0
        )
        rest, none = sheet.take(is_cut), NO_SHEET.chains
        return part._replace(
            rings=sheet.take(~is_cut),
            rest=rest.begun_at(0 * rest.counts, opened=True),
            target=part.target and replace(part.target, edge=none, fallback=none, corners=none.closed),
        )

    def _labelled(self, window: Picture, stopwatch: Stopwatch) -> tuple[Boundaries, Part]:
        with stopwatch.stage("force"):
            labels, remarks = find_labels(window, self.options, self.kind)
        if labels is None:
            raise NotInTiles("an image of which only a part looks like labels", "--kind says what it is")
        with stopwatch.stage("fit"):
            chains = from_pixels(labels.image, 1, self.options.max_outline).borders
        regions = np.append(0, labels.values + 1)
        part = Part(stopwatch.stages, remarks, colours=labels.colours)
        return chains.between(regions[chains.left], regions[chains.right]), part

    def _found(
        self, model: Model | Palette, window: Picture, x: int, y: int, stopwatch: Stopwatch
    ) -> tuple[Boundaries, Part]:
        """What depends on a whole object, however large, is left for the joined map."""
        given = self.options
        options = replace(
            given,
            points=None,
            drop_border=False,
            max_area=None,
            fill_holes=given.fill_holes and given.separate,
        )
        options = replace(options, min_area=given.min_area and self.min_area)
        with stopwatch.stage("force"):
            coverage = model.apply(window, y, x) if isinstance(model, Model) else model.apply(window)
            coverage = replace(
                coverage, two_valued=self.is_mask and coverage.two_valued, min_area=self.min_area
            )
            pixels, missing = coverage.regions, None if given.fill_holes else window.missing
            if self.is_mask and isinstance(model, Model):
                pixels = decided_pixels(window, model, coverage, options)
        if pixels is None:
            partition, evolution, remarks = flowed(coverage, None, missing, options, stopwatch)
        with stopwatch.stage("fit"):
            if pixels is not None:
                partition = replace(
                    from_pixels(pixels, len(self.objects), options.max_outline), objects=self.objects
                )
                evolution, remarks = Evolution(), []
            partition = edited(partition, window, coverage, None, missing, options)[0]
            target = (
                None
                if options.pixel_edges or not partition.has_objects
                else target_of(partition, coverage, given)
            )
        return target.fallback if target else partition.outlines(), Part(
            stopwatch.stages, remarks, evolution, target
        )
