"""Laying lines over a map, so that they split its regions."""

from dataclasses import replace

import numpy as np
import shapely

from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.chains import starts_of
from curvseg_cli.geometry.dissolve import dissolved
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.geometry.topology import GRID, snapped
from curvseg_cli.jit.arrays import Geometries, Indices


def overlaid(partition: Partition, lines: Geometries) -> Partition:
    """A region for each face that the lines leave of one, with its level and its object."""
    borders = _noded(lines_of(partition.borders), lines)
    borders = dissolved(borders, *Faces(borders).numbers())[0]  # without the lines' loose ends
    (points, faces), before = inner_points(borders), Faces(partition.borders).pieces()
    holders, held = shapely.STRtree(points).query(before.polygons, predicate="contains")
    regions, olds = np.zeros(len(faces) + 1, np.int64), np.append(0, before.regions[holders])
    regions[faces[held]] = 1 + np.arange(len(held))
    borders = dissolved(borders, regions[borders.left], regions[borders.right])[0]
    return replace(partition, borders=borders, levels=partition.levels[olds], objects=partition.objects[olds])


def lines_of(chains: Boundaries) -> Geometries:
    chains = chains.opened()
    return np.asarray(shapely.linestrings(chains.xy, indices=chains.owners))


def inner_points(borders: Boundaries) -> tuple[Geometries, Indices]:
    """A point in each face that is not region 0, and its region."""
    pieces = Faces(borders).pieces()
    return np.asarray(shapely.point_on_surface(pieces.polygons)), pieces.regions


def _noded(own: Geometries, lines: Geometries) -> Boundaries:
    """All the lines as chains that meet only at their ends. They part no regions yet."""
    near = np.zeros(len(own), np.bool_)
    near[shapely.STRtree(own).query(lines, predicate="dwithin", distance=2 / GRID)[1]] = True
    # Snap rounding, which leaves no crossing behind:
    noded = shapely.union_all(np.concatenate((own[near], lines)), grid_size=1 / GRID)
    chains = np.concatenate((own[~near], shapely.get_parts(noded)))
    x, y = shapely.get_coordinates(chains).T.copy()
    starts, none = starts_of(shapely.get_num_coordinates(chains).astype(int)), np.zeros(len(chains), np.int64)
    return snapped(Boundaries(x, y, starts, none > 0, none, none))
