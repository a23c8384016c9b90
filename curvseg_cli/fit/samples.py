"""The points of a dense outline, spread evenly along the polygon that was fitted to it."""

from typing import Generic

import numpy as np

from curvseg_cli.fit.kernels.vertices import SAMPLE_ROWS, spread_points
from curvseg_cli.geometry.chains import AnyChains
from curvseg_cli.jit.arrays import Floats, Indices


class Samples(Generic[AnyChains]):
    """One place on the polygon for each dense point. Vertex k stands for the point points[k]."""

    def __init__(self, outline: AnyChains, polygon: AnyChains, points: Indices) -> None:
        """Takes `Breaks.outcome`, so that the breaks' moments are freed before a table as large is made."""
        self.outline: AnyChains = outline
        self.polygon: AnyChains = polygon
        self.points = points
        self.table = np.empty((SAMPLE_ROWS, self.outline.points))
        self.edges = np.empty(self.outline.points, np.int64)
        links = self.polygon.following, self.points, self.outline.following
        spread_points(self.polygon.x, self.polygon.y, *links, self.table, self.edges)
        self.x, self.y, self.normal_x, self.normal_y, self.shares, self.steps = self.table

    def offsets(self) -> Floats:
        """How far outside the polygon each dense point lies."""
        across, down = self.outline.x - self.x, self.outline.y - self.y
        offsets: Floats = across * self.normal_x + down * self.normal_y
        return offsets

    def shifted(self, offsets: Floats) -> AnyChains:
        """A dense outline that lies so far outside the polygon."""
        return self.outline.displaced(self.x, self.y, self.normal_x, self.normal_y, offsets)
