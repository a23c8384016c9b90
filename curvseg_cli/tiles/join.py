"""One map from those of overlapping tiles.

Each map is cut off along the line where the next takes over, and that line is a border wherever the two have
different regions on it. So the result is a map however well they agree. Where they do, it has no such border,
or a step of some hundredths of a pixel.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.chains import starts_of
from curvseg_cli.geometry.dissolve import dissolved
from curvseg_cli.geometry.edges import best_of_each, expand
from curvseg_cli.geometry.partition import components
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.units import DECIMALS

EDGE, MARK = np.s_[2:4], 4  # rows of a sheet's points, after x and y
CORNER, CUT, FIRST = 1, 2, 4  # marks, which add up; the last is where a ring began
WIDENINGS, MEANS = 3, 12  # of a stretch at a cut; and passes that lay its points in line
GRAZING = 8.0  # px; objects that meet along less are one only if each meets no other along more
SLIVER = 0.25  # px; a ring that is thinner than this along a cut is the other map's version of an edge


class Sheet(NamedTuple):
    """Chains, with the true edge at each of their points."""

    points: Floats  # (5, n)
    counts: Indices
    closed: Flags
    sides: Indices  # (2, chains): the regions on the left and on the right

    @classmethod
    def of(cls, chains: Boundaries, *rows: Floats | Flags) -> "Sheet":
        points = np.array((chains.x, chains.y, *rows), np.float64)
        return cls(points, chains.counts, chains.closed, np.array((chains.left, chains.right)))

    @property
    def chains(self) -> Boundaries:
        return Boundaries(self.points[0], self.points[1], starts_of(self.counts), self.closed, *self.sides)

    def marked(self, mark: int) -> Flags:
        return np.asarray(self.points[MARK].astype(np.uint8) & mark > 0)

    def take(self, chosen: Flags) -> "Sheet":
        points = self.points.compress(chosen.repeat(self.counts), axis=1)
        return Sheet(points, self.counts[chosen], self.closed[chosen], self.sides[:, chosen])

    def begun_at(self, firsts: Indices, *, opened: bool = False) -> "Sheet":
        """Each chain from its point of that rank. If `opened`, a closed one ends there too."""
        counts = self.counts + self.closed * opened
        chain, rank = expand(counts)
        points = starts_of(self.counts)[chain] + (firsts[chain] + rank) % self.counts[chain]
        return Sheet(self.points.take(points, axis=1), counts, self.closed & (not opened), self.sides)


NO_SHEET = Sheet(np.empty((5, 0)), np.empty(0, np.int64), np.empty(0, np.bool_), np.empty((2, 0), np.int64))


def stacked(sheets: Sequence[Sheet]) -> Sheet:
    return Sheet(*(np.concatenate(arrays, axis=-1) for arrays in zip(*sheets, strict=True)))


class Joiner:
    """Takes the open chains of a grid of tiles, between which lie the lines `cuts` along x and along y.

    With `unites`, each tile has region numbers of its own, and objects that meet across a cut are one.
    """

    def __init__(self, cuts: Sequence[Floats], *, unites: bool) -> None:
        self._cuts, self._unites = cuts, unites
        self._links = [np.empty((2, 0), np.int64)]
        self.longest_step = 0.0  # px

    def joined(self, rings: Sequence[Sheet], sheets: Sequence[Sheet]) -> Sheet:
        """The `rings` of each tile meet no cut, and the other chains are all open."""
        across = len(self._cuts[0]) + 1
        rows = [self._spliced(sheets[first : first + across], 0) for first in range(0, len(sheets), across)]
        sheet = self._spliced(rows, 1)
        if self._unites:
            leaders = components(
                1 + max(one.sides.max(initial=0) for one in (*rings, *sheets)), *np.hstack(self._links)
            )
            sheet, *rings = (one._replace(sides=leaders[one.sides]) for one in (sheet, *rings))
            rings = [one.take(one.sides[0] != one.sides[1]) for one in rings]
        if len(sheet.counts):
            chains, sources = dissolved(sheet.chains, *sheet.sides)
            sheet = _healed(Sheet.of(chains, *sheet.points[2:].take(sources, axis=1)))
        return stacked([*rings, sheet])

    def _spliced(self, sheets: Sequence[Sheet], axis: int) -> Sheet:
        parts, steps = list(sheets), []
        for index, line in enumerate(self._cuts[axis]):
            parts[index : index + 2] = (
                _clipped(parts[index], axis, line, -1),
                _clipped(parts[index + 1], axis, line, 1),
            )
            steps.append(self._steps(parts[index], parts[index + 1], axis, line))
        return stacked(parts + steps)

    def _steps(self, before: Sheet, after: Sheet, axis: int, line: float) -> Sheet:
        """The stretches of a line between the ends of two sheets, but for those within one region."""
        ends = [_ends(sheet, axis, line, side) for sheet, side in ((before, -1), (after, 1))]
        points = np.hstack([points for points, _ in ends])
        places, firsts = np.unique(points[1 - axis], return_index=True)
        runs = [np.searchsorted(points[1 - axis], places[:-1], "right") for points, _ in ends]
        sides = np.array([regions[run] for (_, regions), run in zip(ends, runs, strict=True)])
        lengths, parting = np.diff(places), sides[0] != sides[1]
        if self._unites:
            votes = np.bincount(
                np.concatenate([best_of_each(run, lengths) for run in runs]), None, len(lengths)
            )
            (facing,) = ((votes == 2) | (votes * lengths > GRAZING)).nonzero()
            facing = facing[(sides[:, facing] > 0).all(axis=0)]
            self._links.append(sides[:, facing])
        disputed = parting & ((sides == 0).any(axis=0) | (not self._unites))
        self.longest_step = float(lengths.max(where=disputed, initial=self.longest_step))
        (kept,) = parting.nonzero()
        points = points[:, firsts[np.add.outer(kept, (0, 1)).ravel()]]
        return Sheet(points, np.full(len(kept), 2), kept < 0, sides[:: 1 - 2 * axis, kept])


def as_traced(stairs: Boundaries) -> Boundaries:
    """Borders along the pixels' sides in the order and direction of `trace_borders`, which the fit feels."""
    chains = stairs.straightened()
    places, ahead = chains.y * (chains.x.max(initial=0) + 1) + chains.x, chains.following
    firsts = np.where(chains.closed, chains.least(places), chains.starts[:-1])
    lasts = np.where(chains.closed, firsts, chains.starts[1:] - 1)
    keys = [
        places[ends] + np.arctan2(*(z[nexts] - z[ends] for z in (chains.y, chains.x))) % (2 * np.pi) / 8
        for ends, nexts in ((firsts, ahead[firsts]), (lasts, chains.preceding[lasts]))
    ]
    order = np.lexsort((np.minimum(*keys), chains.closed))
    chain, rank = expand(counts := chains.counts[order])
    back, starts = (keys[1] < keys[0])[order], chains.starts[order]
    rank = np.where(
        back[chain], (lasts[order] - starts)[chain] - rank, (firsts[order] - starts)[chain] + rank
    )
    points, sides = starts[chain] + rank % counts[chain], np.array((chains.left, chains.right))[:, order]
    return Sheet(
        chains.xy[points].T.copy(), counts, chains.closed[order], np.where(back, sides[::-1], sides)
    ).chains


def _clipped(sheet: Sheet, axis: int, line: float, side: int) -> Sheet:
    """What lies on one side of a line, in chains that end wherever they reach it."""
    points, owners = sheet.points, np.arange(len(sheet.counts)).repeat(sheet.counts)
    depths = side * (points[axis] - line)
    (crossing,) = ((depths[:-1] * depths[1:] < 0) & (owners[:-1] == owners[1:])).nonzero()
    shares = depths[crossing] / (depths[crossing] - depths[crossing + 1])
    new = points[:, crossing] + shares * (points[:, crossing + 1] - points[:, crossing])
    new[axis], new[1 - axis], new[MARK] = line, new[1 - axis].round(DECIMALS), CUT
    points, owners = (
        np.insert(points, crossing + 1, new, axis=1),
        np.insert(owners, crossing, owners[crossing]),
    )
    depths = np.insert(depths, crossing + 1, 0.0)
    (edges,) = ((np.maximum(depths[:-1], depths[1:]) > 0) & (owners[:-1] == owners[1:])).nonzero()
    (firsts,) = ((np.diff(edges, prepend=-2) > 1) | (depths[edges] == 0)).nonzero()
    counts = np.diff(firsts, append=len(edges)) + 1
    chain, rank = expand(counts)
    points = points.take(edges[firsts][chain] + rank, axis=1)
    return Sheet(points, counts, counts < 0, sheet.sides[:, owners[edges[firsts]]])


def _ends(sheet: Sheet, axis: int, line: float, side: int) -> tuple[Floats, Indices]:
    """The ends of chains that lie on a line, in order; and the regions before, between and after them."""
    starts, jumps = starts_of(sheet.counts), side * (1 - 2 * axis) * (sheet.sides[0] - sheet.sides[1])
    points, jumps = sheet.points[:, np.append(starts[:-1], starts[1:] - 1)], np.append(jumps, -jumps)
    (chosen,) = (points[axis] == line).nonzero()
    chosen = chosen[points[1 - axis, chosen].argsort(kind="stable")]
    return points[:, chosen], starts_of(jumps[chosen])


def _healed(sheet: Sheet) -> Sheet:
    """Without a trace of the cuts. A ring begins where it would in the whole image, as the fit feels that."""
    chains, is_cut = sheet.chains, sheet.marked(CUT)
    along = chains.total(chains.sizes.edges * (is_cut & is_cut[chains.following]))
    slivers = chains.closed & (np.abs(chains.sizes.areas) < SLIVER * along)
    firsts = chains.least(np.where(sheet.marked(FIRST), chains.y, np.inf)) - chains.starts[:-1]

    # Two tiles may have slid their edges along each other, so that the joined one would double back.
    edge, ahead, behind = sheet.points[EDGE], chains.following, chains.preceding
    is_free = ~sheet.marked(CORNER)
    is_free[chains.ends] = False
    for _ in range(WIDENINGS):
        (spots,) = (is_cut & is_free).nonzero()
        for _ in range(MEANS):
            edge[:, spots] = (edge[:, behind[spots]] + edge[:, ahead[spots]]) / 2
        heading = sheet.points[:2, ahead[ahead[spots]]] - sheet.points[:2, behind[behind[spots]]]
        back = spots[((edge[:, ahead[spots]] - edge[:, behind[spots]]) * heading).sum(axis=0) <= 0]
        is_cut[ahead[back]] = is_cut[behind[back]] = True
    return sheet.begun_at(firsts * chains.closed).take(~slivers)
