"""From objects that were cut, filled or dropped back to a target, which keeps what was known of the edge."""

from dataclasses import replace

import numpy as np
import shapely

from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.chains import Chains, starts_of
from curvseg_cli.geometry.edges import expand
from curvseg_cli.geometry.polygons import from_polygons
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.geometry.target import Target
from curvseg_cli.geometry.topology import GRID, snapped
from curvseg_cli.jit.arrays import Flags, Floats, Indices
from curvseg_cli.regions.objects import Objects


def retargeted(target: Target, objects: Objects) -> Target:
    """The target for objects that were made from the polygons of its fallback."""
    old, new = target.fallback, boundaries_of(objects)
    sources = _lookup(_spots(new, target.height), _spots(old, target.height))
    known = sources >= 0
    dx, dy = (
        _spread(new, np.where(known, offsets[sources], np.nan))
        for offsets in (target.edge.x - old.x, target.edge.y - old.y)
    )
    edge, corners = new.moved(new.x + dx, new.y + dy), target.corners[sources] & known
    labels = None if objects.labels is None else np.concatenate(([0], objects.labels))
    return replace(target, edge=edge, fallback=new, corners=corners, labels=labels)


def _spots(chains: Chains, height: int) -> Indices:
    """A number for each vertex that tells its place on the grid of results."""
    column, row = (np.rint(z * GRID).astype(np.int64) for z in (chains.x, chains.y))
    return column * (round(height * GRID) + 1) + row


def _lookup(keys: Indices, table: Indices) -> Indices:
    """Where in the table each key is, or -1."""
    order = np.argsort(table, kind="stable")
    found = order[np.searchsorted(table[order], keys).clip(max=len(table) - 1)]
    return np.where(table[found] == keys, found, -1)


def _spread(chains: Boundaries, values: Floats) -> Floats:
    """NaN replaced: at a junction by the mean of its neighbours, and along a chain by interpolation."""
    ends, junctions = chains.ends.ravel(), chains.junctions.ravel()
    beside = values[chains.ends + np.array([[1], [-1]])].ravel()
    sums, counts = np.bincount(junctions, np.nan_to_num(beside)), np.bincount(junctions, ~np.isnan(beside))
    values[ends] = np.where(np.isnan(values[ends]), (sums / counts.clip(1))[junctions], values[ends])
    outermost = np.concatenate((chains.starts[:-1], chains.starts[1:] - 1))
    values[outermost] = np.nan_to_num(values[outermost])
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), known, values[known]) if len(known) else values


def boundaries_of(objects: Objects) -> Boundaries:
    """Polygon k is region k + 1. Without labels, polygons that do not touch are plain rings."""
    rings = snapped(from_polygons(objects.polygons))
    places, nodes = np.unique(rings.x + 1j * rings.y, return_inverse=True)
    if objects.labels is None and len(places) == rings.points:
        return Boundaries.from_rings(rings)
    ring_counts = shapely.get_num_interior_rings(objects.polygons) + 1
    left = np.arange(1, len(ring_counts) + 1).repeat(ring_counts)[rings.owners]
    ahead = nodes[rings.following]
    twins = _lookup(ahead * len(places) + nodes, nodes * len(places) + ahead)
    right = np.where(twins < 0, 0, left[twins])
    stored = left > right  # each border once
    junctions = np.bincount(np.concatenate((nodes[stored], ahead[stored])))[nodes] > 2
    firsts, counts, closed = _stretches(rings, junctions)
    firsts, counts, closed = firsts[stored[firsts]], counts[stored[firsts]], closed[stored[firsts]]
    chain, rank = expand(counts)
    ring = rings.owners[firsts][chain]
    steps: Indices = firsts[chain] - rings.starts[ring] + rank
    vertices = rings.starts[ring] + steps % rings.counts[ring]
    x, y = rings.x[vertices], rings.y[vertices]
    return Boundaries(x, y, starts_of(counts), closed, left[firsts], right[firsts])


def _stretches(rings: Rings, junctions: Flags) -> tuple[Indices, Indices, Flags]:
    """The chains into which junctions cut the rings: their first vertices, counts, and being closed."""
    whole = rings.total(junctions) == 0
    firsts = np.union1d(np.flatnonzero(junctions), rings.starts[:-1][whole])
    ring = rings.owners[firsts]
    is_last = np.diff(ring, append=-1) != 0
    lasts = np.where(is_last, firsts[np.searchsorted(ring, ring)] + rings.counts[ring], np.roll(firsts, -1))
    return firsts, lasts - firsts + ~whole[ring], whole[ring]
