"""Which objects stay, and with which holes: --drop-border and --fill-holes."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.geometry.polygons import from_polygons, settled, to_polygons
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Flags, Indices
from curvseg_cli.parameters import Parameters


class Objects(NamedTuple):
    """Valid polygons that do not overlap, and have the same vertices along the borders that they share."""

    polygons: NDArray[np.object_]
    labels: Indices | None = None  # one for each polygon
    instances: bool = False  # whether the polygons with one label are pieces of one object

    def take(self, chosen: Flags | Indices) -> "Objects":
        labels = None if self.labels is None else self.labels[chosen]
        return Objects(self.polygons[chosen], labels, self.instances)

    def on_border(self, width: int, height: int) -> Flags:
        """Which polygons belong to an object that reaches the image's border."""
        left, top, right, bottom = shapely.bounds(self.polygons).T
        reaching: Flags = (left <= 0) | (top <= 0) | (right >= width) | (bottom >= height)
        if self.instances and self.labels is not None:
            return np.isin(self.labels, self.labels[reaching])
        return reaching

    def filled(self, spared: Flags | None = None) -> "Objects":
        """Each polygon but the `spared` with all that lies in its holes."""
        holed = shapely.get_num_interior_rings(self.polygons) > 0
        chosen = np.flatnonzero(holed if spared is None else holed & ~spared)
        if not len(chosen):
            return self
        polygons = self.polygons.copy()
        polygons[chosen] = shapely.polygons(shapely.get_exterior_ring(polygons[chosen]))
        outer, inner = shapely.STRtree(polygons).query(polygons[chosen], predicate="contains")
        swallowed = inner[inner != chosen[outer]]
        return self._replace(polygons=polygons).take(np.setdiff1d(np.arange(len(polygons)), swallowed))


def kept(objects: Objects, parameters: Parameters, width: int, height: int) -> Objects:
    """Dropping comes first, so that a frame round the image does not take all that it holds with it."""
    if parameters.drop_border:
        objects = objects.take(~objects.on_border(width, height))
    return objects.filled() if parameters.fill_holes else objects


def kept_rings(rings: Rings, parameters: Parameters, width: int, height: int) -> Rings:
    """The same for rings that still move, and may leave the image."""
    if not (parameters.drop_border or parameters.fill_holes):
        return rings
    objects = Objects(np.array(to_polygons(settled(rings)), object))
    return from_polygons(kept(objects, parameters, width, height).polygons)
