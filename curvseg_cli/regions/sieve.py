"""--min-area for regions that touch: a small piece joins a neighbour, so that it leaves no gap."""

import numpy as np

from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.jit.arrays import Floats


def sieved(borders: Boundaries, min_area: float, inner_lengths: Floats) -> Boundaries:
    """Each piece or hole under `min_area` px² takes the region with which it has its longest border.

    `inner_lengths` is how much of each chain does not lie along the image's rim. Small pieces give way
    only to large ones, and to those that have given way. What is left at the end becomes background.
    """
    faces = Faces(borders)
    face = faces.face[faces.cycle]  # of each side; -1 takes the last place of the next two arrays
    region, small = np.append(faces.regions, 0), np.append(faces.net_areas < min_area, False)
    lengths, sides = inner_lengths.repeat(2), np.arange(len(face))
    while True:
        sides = sides[small[face[sides]] & (lengths[sides] > 0)]
        offers = sides[~small[face[sides ^ 1]]]
        if not len(offers):
            break
        stride = region.max() + 1
        pairs, pair = np.unique(face[offers] * stride + region[face[offers ^ 1]], return_inverse=True)
        pieces, neighbours = np.divmod(
            pairs[np.argsort(-np.bincount(pair, lengths[offers]), kind="stable")], stride
        )
        pieces, longest = np.unique(pieces, return_index=True)
        region[pieces], small[pieces] = neighbours[longest], False
    left, right = np.where(small, 0, region)[face].reshape(-1, 2).T.copy()
    return Boundaries(borders.x, borders.y, borders.starts, borders.closed, left, right).take(left != right)
