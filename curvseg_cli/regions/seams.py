"""The lines along which an object is to be cut."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import shapely

from curvseg_cli.geometry.chains import starts_of
from curvseg_cli.jit.arrays import Flags, Floats, Geometries, Indices, LabelImage

HEADING_STEPS = 3  # at a seam's end give its direction
SHORT_OF_RIM = 0.001  # px that a line stops before the rim, so that it meets no other line there


class Seams:
    """Lines that list both their ends. Lines that meet at a junction end in the same point."""

    def __init__(self, points: Floats, lines: Indices, traced: Floats | None = None) -> None:
        self.points = points  # (n, 2) in px
        self.traced = points if traced is None else traced  # where they lay before any move
        self.lines = lines  # the line of each point, in rising order
        starts = starts_of(np.bincount(lines))
        self.firsts, self.lasts = starts[:-1], starts[1:] - 1
        self.ends: Indices = np.concatenate((self.firsts, self.lasts))

    @classmethod
    def between(cls, parts: LabelImage, objects: LabelImage) -> "Seams":
        """Along the pixels' edges, wherever two parts of one object meet. Part 0 is nobody's."""
        sides = []
        for here, there, side in (
            (np.s_[:, 1:], np.s_[:, :-1], [(1, 0), (1, 1)]),
            (np.s_[1:], np.s_[:-1], [(0, 1), (1, 1)]),
        ):
            meet = (parts[here] != parts[there]) & (objects[here] == objects[there])
            rows, columns = np.nonzero(meet & (parts[here] > 0) & (parts[there] > 0))
            sides.append(np.column_stack((columns, rows))[:, None] + side)
        corners = np.concatenate(sides)
        on_rim = np.ptp(_round_corners(objects, corners), axis=0) > 0
        stretches = corners + SHORT_OF_RIM * on_rim[..., None] * (corners[:, ::-1] - corners)
        lines = shapely.line_merge(shapely.multilinestrings(stretches))
        return cls(*shapely.get_coordinates(shapely.get_parts(lines), return_index=True))

    def __len__(self) -> int:
        return len(self.firsts)

    def moved(self, points: Floats) -> "Seams":
        return Seams(points, self.lines, self.traced)

    @cached_property
    def junctions(self) -> Indices:
        """A number for each of the `ends`, which is the same for those that meet."""
        return np.unique(self.traced[self.ends], axis=0, return_inverse=True)[1].ravel()

    @cached_property
    def loose(self) -> Flags:
        """Which of the `ends` meet no other."""
        loose: Flags = np.bincount(self.junctions)[self.junctions] == 1
        return loose

    def bordering(self, pixels: Flags) -> Flags:
        """The points that were traced at a corner of one of these pixels."""
        return np.asarray(_round_corners(pixels, np.rint(self.traced).astype(np.int64)).any(axis=0))

    def near(self, steps: int) -> Indices:
        """For each point, the one so many steps on along its line, or else the line's end."""
        ahead: Indices = np.arange(len(self.lines)) + steps
        return ahead.clip(self.firsts[self.lines], self.lasts[self.lines])

    def tangents(self, steps: int) -> Floats:
        """Unit vectors along the lines, taken over so many steps to either side."""
        chords = self.points[self.near(steps)] - self.points[self.near(-steps)]
        tangents: Floats = chords / np.hypot(*chords.T).clip(np.finfo(float).tiny)[:, None]
        return tangents

    def normals(self, steps: int) -> Floats:
        return self.tangents(steps)[:, ::-1] * (-1, 1)

    def batches(self, size: int) -> Iterator["Seams"]:
        """All the lines in order, about so many points at a time."""
        firsts = self.firsts[np.unique(self.firsts // size, return_index=True)[1]]
        for chosen in np.split(np.arange(len(self.lines)), firsts[1:]):
            yield Seams(self.points[chosen], self.lines[chosen] - self.lines[chosen[0]])

    def means(self, values: Floats, steps: int) -> Floats:
        """The mean of (n, m) values over so many steps to either side of each point."""
        sums = np.cumsum(values, axis=0, dtype=np.float64)
        first, last = self.near(-steps), self.near(steps)
        means: Floats = (sums[last] - sums[first] + values[first]) / (last - first + 1)[:, None]
        return means

    def smoothed(self, sigma: float) -> "Seams":
        """Blurred along the lines by `sigma` steps. The ends stay."""
        behind, ahead, points = self.near(-1), self.near(1), self.points
        for _ in range(round(2 * sigma**2)):
            points = (points[behind] + 2 * points + points[ahead]) / 4
            points[self.ends] = self.points[self.ends]
        return self.moved(points)

    def geometries(self) -> Geometries:
        return np.asarray(shapely.linestrings(self.points, indices=self.lines))


def _round_corners(image: Flags | LabelImage, corners: Indices) -> LabelImage:
    """The four pixels at each corner (x, y), along a new first axis. They are 0 beyond the image."""
    padded, column, row = np.pad(image, 1), corners[..., 0], corners[..., 1]
    return np.array([padded[row + down, column + on] for down in (0, 1) for on in (0, 1)], np.int32)
