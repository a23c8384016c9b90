"""--min-area for regions that touch: a small piece joins a neighbour, so that it leaves no gap."""

from dataclasses import replace

import numpy as np

from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.jit.arrays import Flags, Floats, Indices


def sieved(partition: Partition, min_area: float, wedged: float = 0.0) -> Partition:
    """Each piece or hole under `min_area` px² takes the region with which it has its longest border.

    So does one under `wedged` px² that lies between different regions. What has no large piece to join
    becomes background.
    """
    if not ((min_area or wedged) and len(partition.borders)):
        return partition
    return replace(
        partition, borders=partition.borders.between(*sieved_sides(partition, min_area, wedged))
    ).merged()


def sieved_sides(partition: Partition, min_area: float, wedged: float) -> Indices:
    """The regions that are then on the left and on the right of each chain."""
    faces = Faces(borders := partition.borders)
    face = faces.face[faces.cycle]  # of each side; -1 takes the last place of the next two arrays
    regions = np.append(faces.regions, 0)
    beyond, some = regions[face[np.arange(len(face)) ^ 1]], np.zeros_like(regions)
    some[face] = beyond
    small = np.append(faces.net_areas < min_area, False)
    small[face[beyond != some[face]]] |= np.append(faces.net_areas < wedged, False)[
        face[beyond != some[face]]
    ]
    along_rim = borders.along_frame(partition.width, partition.height)
    regions, small = given_away(regions, small, face, borders.total(borders.sizes.edges * ~along_rim))
    return np.asarray(np.where(small, 0, regions)[face].reshape(-1, 2).T)


def given_away(values: Indices, small: Flags, pieces: Indices, lengths: Floats) -> tuple[Indices, Flags]:
    """Each small piece takes the value with which it has its longest border. Also says which had none.

    `pieces` has those on the left and right of one chain after another, and `lengths` what each chain counts.
    Small pieces give way only to large ones, and to those that have given way.
    """
    values, small, lengths, sides = values.copy(), small.copy(), lengths.repeat(2), np.arange(len(pieces))
    while True:
        sides = sides[small[pieces[sides]] & (lengths[sides] > 0)]
        offers = sides[~small[pieces[sides ^ 1]]]
        if not len(offers):
            return values, small
        stride = values.max() + 1
        pairs, pair = np.unique(pieces[offers] * stride + values[pieces[offers ^ 1]], return_inverse=True)
        longest_first = np.argsort(-np.bincount(pair, lengths[offers]), kind="stable")
        takers, offered = np.divmod(pairs[longest_first], stride)
        takers, longest = np.unique(takers, return_index=True)
        values[takers], small[takers] = offered[longest], False
