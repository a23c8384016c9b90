"""From objects that were cut, filled or dropped back to a target, which keeps what was known of the edge."""

from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray

from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.chains import Chains, starts_of
from curvseg_cli.geometry.edges import expand
from curvseg_cli.geometry.polygons import from_polygons
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.geometry.target import Target
from curvseg_cli.geometry.topology import GRID, snapped
from curvseg_cli.jit.arrays import Flags, Indices
from curvseg_cli.regions.objects import Objects
from curvseg_cli.regions.seams import HEADING_STEPS

Vectors = NDArray[np.complex128]  # x + iy in px


def retargeted(target: Target, objects: Objects) -> Target:
    """The target for objects that were made from the polygons of its fallback."""
    old, new = target.fallback, boundaries_of(objects)
    sources = _lookup(_spots(new, target.height), _spots(old, target.height))
    known = sources >= 0
    offsets = (_places(target.edge) - _places(old))[sources]
    offsets = _spread(new, np.where(known, offsets, np.nan))
    edge, corners = new.moved(new.x + offsets.real, new.y + offsets.imag), target.corners[sources] & known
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


def _places(chains: Chains) -> Vectors:
    return np.asarray(chains.x + 1j * chains.y, np.complex128)


def _spread(chains: Boundaries, offsets: Vectors) -> Vectors:
    """The offsets with those of the new points, which are NaN, made up from the others."""
    if chains.ends.size:
        offsets[chains.ends] = _at_junctions(chains, offsets)[chains.junctions]
    outermost = np.concatenate((chains.starts[:-1], chains.starts[1:] - 1))
    offsets[outermost] = np.nan_to_num(offsets[outermost])
    known = np.flatnonzero(~np.isnan(offsets))
    return np.interp(np.arange(len(offsets)), known, offsets[known]) if len(known) else offsets


def _at_junctions(chains: Boundaries, offsets: Vectors) -> Vectors:
    """Each junction's own offset, or its neighbours' mean. The end of a seam takes only what lengthens it."""
    inwards, junctions = np.array([[1], [-1]]), chains.junctions
    own, beside = offsets[chains.ends], offsets[chains.ends + inwards]
    sums, counts = np.zeros(junctions.max() + 1, complex), np.zeros(junctions.max() + 1)
    np.add.at(sums, junctions, np.nan_to_num(beside))
    np.add.at(counts, junctions, ~np.isnan(beside))
    shifts = sums / counts.clip(1)
    shifts[junctions[~np.isnan(own)]] = own[~np.isnan(own)]

    places, steps = _places(chains), np.minimum(HEADING_STEPS, chains.counts[~chains.closed] - 1)
    is_seam = np.isnan(beside) & (chains.uses[~chains.closed] == 2)
    chords = (places[chains.ends + inwards * steps] - places[chains.ends])[is_seam]
    headings = np.exp(1j * np.angle(chords))
    shifts[junctions[is_seam]] = (shifts[junctions[is_seam]] / headings).real * headings
    return np.asarray(shifts)


def boundaries_of(objects: Objects) -> Boundaries:
    """Polygon k is region k + 1. Without labels, polygons that do not touch are plain rings."""
    rings = snapped(from_polygons(objects.polygons))
    places, nodes = np.unique(_places(rings), return_inverse=True)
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
