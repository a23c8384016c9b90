"""Whether boundaries that were moved are still valid, and cut the plane as they did before."""

import numpy as np
import shapely

from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.jit.arrays import Flags


def faulty_edges(moved: Boundaries, model: Faces, mendable: Flags) -> Flags:
    """The edges at fault, by the vertex that each leaves. `moved` has the chains of the valid `model`.

    They touch others, leave a junction in the wrong order, go round a face that turned inside out, or
    pass a cluster of chains on the wrong side. Of the last kind, only the nearest `mendable` one is named.
    """
    faulty, (first, second) = np.zeros(moved.points, np.bool_), moved.grid.crossings(touching=True)
    if not (len(first) or moved.ends.size) and moved.grid.nests_like(model.boundaries.grid):
        return faulty
    faulty[first] = faulty[second] = True
    faces = Faces(moved)
    if (twisted := (faces.onward != model.onward).nonzero()[0]).size:
        chains, backwards = np.divmod(twisted, 2)
        faulty[np.where(backwards, moved.starts[chains], moved.starts[chains + 1] - 2)] = True
        return faulty
    if (flipped := faces.areas * model.areas <= 0).any():
        faulty |= _along(moved, model, flipped)
    if faulty.any() or not (strays := faces.face != model.face).any():
        return faulty
    involved = np.zeros(len(strays) + 1, np.bool_)  # the last place takes the face -1
    involved[model.face[strays]] = involved[faces.face[strays]] = True
    edges = np.flatnonzero(_along(moved, model, involved) & mendable)
    astray = _along(moved, model, strays)
    if not len(edges):
        return astray
    corners = np.column_stack((moved.x, moved.y))
    lines = np.asarray(shapely.linestrings(corners[np.column_stack((edges, moved.following[edges]))]))
    firsts = moved.starts[:-1]
    spots = np.asarray(shapely.points(corners[firsts[astray[firsts]]]))
    faulty[edges[shapely.STRtree(lines).nearest(spots)]] = True
    return faulty


def _along(moved: Boundaries, model: Faces, cycles: Flags) -> Flags:
    """The edges of the chosen cycles."""
    edges: Flags = np.asarray(cycles[model.cycle].reshape(-1, 2).any(axis=1)).repeat(moved.counts)
    edges[moved.ends[1]] = False
    return edges
