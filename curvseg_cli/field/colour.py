"""The mix of a colour image in which its objects stand out."""

import numpy as np

from curvseg_cli.field.grid import blurred, quantile, sampled
from curvseg_cli.jit.arrays import Pixels

SMALLEST = 8  # px on a side of an image that can show texture
COLOUR_SAMPLE = 96  # rows and columns
QUIET, STEEP = 0.7, 0.98  # shares of the colour steps that are texture, and that are less than an edge
BETTER = 4.0  # times as clear as in luminance that edges must be in a mix; JPEG's smooth chroma gives up to 3


def clearest_mix(image: Pixels, usual: Pixels) -> Pixels:
    """The mix whose edges stand highest above its texture, if that is much better than the usual."""
    if len(image) == 1 or min(image.shape[1:]) < SMALLEST:
        return usual
    planes = np.array([blurred(sampled(plane, COLOUR_SAMPLE), 1.0) for plane in image])
    planes /= np.abs(planes).max() or 1
    steps = np.concatenate(
        [np.diff(planes, axis=axis).reshape(3, -1) for axis in (1, 2)], axis=1, dtype=float
    )
    texture, rounding = steps @ steps.T / steps.shape[1], np.eye(3) * 1e-6
    for _ in range(2):
        sizes = (np.linalg.inv(texture + rounding) @ steps * steps).sum(axis=0).astype(np.float32)
        quiet = steps[:, sizes <= quantile(sizes, QUIET)]
        texture = quiet @ quiet.T / quiet.shape[1] + rounding
    steep = steps[:, sizes >= quantile(sizes, STEEP)]
    edges = steep @ steep.T / steep.shape[1]
    ratios, mixes = np.linalg.eig(np.linalg.solve(texture, edges))
    if ratios.real.max() <= BETTER**2 * (usual @ edges @ usual) / (usual @ texture @ usual):
        return usual
    weights = mixes.real[:, ratios.real.argmax()]
    side = weights @ edges @ usual  # so that bright stays bright
    return np.asarray(weights / np.copysign(np.abs(weights).sum(), side), np.float32)
