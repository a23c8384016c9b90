"""Where curves are not valid, or stray from the dense outline: as that outline's points."""

import numpy as np
import shapely

from curvseg_cli.curves.kernels.nearest import nearest_beyond
from curvseg_cli.curves.knots import Fit
from curvseg_cli.geometry.chains import Chains
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.faults import faulty_edges
from curvseg_cli.geometry.splines import Splines
from curvseg_cli.geometry.target import Target
from curvseg_cli.geometry.topology import EdgeGrid
from curvseg_cli.jit.arrays import Flags, Floats, Indices

FINER = 3  # times the polygon's edges stand for the curves themselves, to within 0.007 px and less at corners
ROUNDING = 1e-6  # px by which a point of a curve along the image's border may be computed outside it
TOLERANCE_STEP = 2.0  # px along a line between the points that are held against a tolerance


class Inspection:
    """The checks of one fit. Each gives the dense points that are nearest to what is wrong."""

    def __init__(self, fit: Fit, target: Target) -> None:
        self._splines, self._points, self._target = fit.splines, fit.points, target
        dense, starts = target.fallback, fit.splines.starts
        firsts, lasts = starts[:-1], starts[1:] - 1
        self._before, self._after = np.arange(-1, starts[-1] - 1), np.arange(1, starts[-1] + 1)
        self._before[firsts] = np.where(dense.closed, lasts, firsts)
        self._after[lasts] = np.where(dense.closed, firsts, lasts)
        ends = fit.points[self._after]
        ends[lasts[~dense.closed]] = dense.ends[1]
        # The dense edges of each segment:
        self._spans = (ends - fit.points) % dense.counts.repeat(fit.splines.counts)

    def crossed(self, changed: Flags) -> Indices:
        """Where the curves themselves cross or leave the image, among those near the changed chains."""
        near = _near(self._splines, changed)
        splines = self._splines.take(near)
        fine, segments = splines.flattened(
            np.where(splines.straight, 1, FINER * splines.steps), closer_at_ends=True
        )
        segments = np.flatnonzero(near.repeat(self._splines.counts))[segments]
        room = np.minimum.reduce((fine.x, fine.y, self._target.width - fine.x, self._target.height - fine.y))
        outside = ~(room >= self._target.margin - ROUNDING)
        leaving = self._nearest(fine.x[outside], fine.y[outside], segments[outside])
        return np.append(leaving, self._crossings(fine, segments, EdgeGrid(fine).crossings()))

    def invalid(self, model: Faces, mendable: Flags) -> Indices:
        """Where the curves' polygon touches itself as written, or cuts the plane unlike the `model`."""
        splines, polygon = self._splines, self._splines.polygon
        segments = np.arange(len(self._points)).repeat(splines.vertex_counts(splines.steps))
        faulty = faulty_edges(polygon, model, mendable[segments])
        if not faulty.any():
            return np.flatnonzero(faulty)
        pairs = polygon.grid.crossings(touching=True)
        faulty[np.concatenate(pairs)] = False
        edges = np.flatnonzero(faulty)
        x, y = ((z[edges] + z[polygon.following[edges]]) / 2 for z in (polygon.x, polygon.y))
        return np.append(self._crossings(polygon, segments, pairs), self._nearest(x, y, segments[edges]))

    def astray(self, limit: float, *, strictly: bool) -> Indices:
        """Where the polygon and the dense outline are further apart than the limit, measured both ways."""
        splines, dense, polygon = self._splines, self._target.fallback, self._splines.polygon
        counts = splines.vertex_counts(splines.steps)
        segments = np.arange(len(counts)).repeat(counts)
        checked = polygon
        if strictly:
            pieces = (polygon.sizes.edges / TOLERANCE_STEP).astype(np.int64) + 1
            checked, segments = polygon.subdivided(pieces), segments.repeat(pieces)
        firsts, spans = self._with_neighbours(self._points, self._spans)
        beyond = _beyond(checked.x, checked.y, firsts[segments], spans[segments], dense, limit)

        # The dense points before a ring's first knot lie in its last segment, in the order of the points.
        ranks = np.cumsum(np.bincount(self._points, minlength=dense.points)) - 1
        ranks = np.where(ranks < splines.starts[dense.owners], splines.starts[dense.owners + 1] - 1, ranks)
        segments = np.argsort(self._points)[ranks]
        firsts, spans = self._with_neighbours(np.cumsum(counts) - counts, splines.steps)
        missed = _beyond(dense.x, dense.y, firsts[segments], spans[segments], polygon, limit) >= 0
        return np.concatenate((beyond[beyond >= 0], np.flatnonzero(missed)))

    def _with_neighbours(self, firsts: Indices, spans: Indices) -> tuple[Indices, Indices]:
        """Each segment's stretch of edges, lengthened by those of the segments on either side."""
        return firsts[self._before], spans[self._before] + spans + spans[self._after]

    def _crossings(self, chains: Chains, segments: Indices, pairs: tuple[Indices, Indices]) -> Indices:
        edges, others = np.concatenate(pairs), np.concatenate(pairs[::-1])
        if not len(edges):
            return edges
        x, y = chains.x[edges], chains.y[edges]
        dx, dy = chains.x[chains.following[edges]] - x, chains.y[chains.following[edges]] - y
        other_dx, other_dy = np.roll(dx, len(pairs[0])), np.roll(dy, len(pairs[0]))
        offset = (chains.x[others] - x) * other_dy - (chains.y[others] - y) * other_dx
        skew = dx * other_dy - dy * other_dx
        share = np.divide(offset, skew, out=np.full(len(edges), 0.5), where=skew != 0).clip(0, 1)
        return self._nearest(x + share * dx, y + share * dy, segments[edges])

    def _nearest(self, x: Floats, y: Floats, segments: Indices) -> Indices:
        """Among the dense points of these segments."""
        return _beyond(x, y, self._points[segments], self._spans[segments], self._target.fallback, 0.0)


def _near(splines: Splines, chosen: Flags) -> Flags:
    """The chains whose box meets that of a chosen one."""
    if chosen.all():
        return chosen
    points, firsts = splines.controls.reshape(-1, 2), 4 * splines.starts[:-1]
    boxes = np.asarray(
        shapely.box(*np.minimum.reduceat(points, firsts).T, *np.maximum.reduceat(points, firsts).T)
    )
    near = chosen.copy()
    near[shapely.STRtree(boxes).query(boxes[chosen])[1]] = True
    return near


def _beyond(x: Floats, y: Floats, firsts: Indices, counts: Indices, chains: Chains, limit: float) -> Indices:
    nearest = np.empty(len(x), np.int64)
    nearest_beyond(x, y, firsts, counts, chains.x, chains.y, chains.following, limit, nearest)
    return nearest
