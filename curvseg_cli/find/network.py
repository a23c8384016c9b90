"""The network that says which pixels of a view are object. `training/` makes its weights.

It is a U-Net that starts at half size. One vector is pooled over the whole view and gates its skips.
"""

import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np

from curvseg_cli.find.kernels.convolution import SPAN, convolve_maps, gather_squares, merge_maps
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.stopwatch import loading

WEIGHTS = Path(__file__).with_name("weights.npz")
LEVELS = 5  # of the U-Net, each half as large as the last
LEAST_VARIANCE = 1e-5  # added to that of the pooled values, as in training
MARGIN = (
    2 + 2 * SPAN
)  # columns beyond a map's width: zeros on both sides, and room for the kernel's last span


class Answer(NamedTuple):
    logits: Pixels  # of each pixel being object
    zooms: Pixels  # for each 2 × 2 pixels, the octaves by which an object there asks to be enlarged
    context: Pixels  # what was pooled over the view


@functools.cache
def layers() -> dict[str, Pixels]:
    """For each layer a matrix with a column an output: a row for each tap and input, and then the biases."""
    with loading(), np.load(WEIGHTS) as stored:
        return {name: np.ascontiguousarray(matrix, np.float32) for name, matrix in stored.items()}


def answer(planes: Pixels, context: Pixels | None = None) -> Answer:
    """For (4, height, width) planes. A part of a larger view is given that view's `context`."""
    _, height, width = planes.shape
    maps = np.zeros(((height + 1) // 2 + 2, (width + 1) // 2 + MARGIN, 4 * len(planes)), np.float32)
    gather_squares(planes, maps)
    skips = [_convolved("down0", maps)]
    for level in range(1, LEVELS):
        skips.append(_convolved(f"across{level}", _convolved(f"down{level}", skips[-1], stride=2)))
    if context is None:
        deep, deepest = map(_inner, skips[-2:])
        pooled = np.concatenate(
            (deepest.mean(axis=(0, 1)), deep.mean(axis=(0, 1)), deep.max(axis=(0, 1)) / 4)
        )
        context = np.maximum(
            _dense("context", (pooled - pooled.mean()) / np.sqrt(pooled.var() + LEAST_VARIANCE)), 0
        )
    below = np.full(skips[-1].shape, context)
    for level in reversed(range(LEVELS)):
        maps = skips.pop()
        merge_maps(maps, 1 + np.tanh(_dense(f"gate{level}", context) / 2), below, maps.shape[1] - MARGIN)
        below = _convolved(f"up{level}", maps)
    heads = _dense("head", _inner(below))
    logits = np.empty((2 * len(heads), 2 * heads.shape[1]), np.float32)
    for head, (y, x) in enumerate(np.ndindex(2, 2)):
        logits[y::2, x::2] = heads[..., head]
    return Answer(logits[:height, :width], heads[..., 4], context)


def _inner(maps: Pixels) -> Pixels:
    return maps[1:-1, 1 : 1 - MARGIN]


def _convolved(name: str, maps: Pixels, stride: int = 1) -> Pixels:
    weights, (height, width) = layers()[name], (-(-side // stride) for side in _inner(maps).shape[:2])
    out = np.empty((height + 2, width + MARGIN, weights.shape[1]), np.float32)
    convolve_maps(maps, weights, stride, width, out)
    return out


def _dense(name: str, inputs: Pixels) -> Pixels:
    weights = layers()[name]
    return np.asarray(inputs @ weights[:-1] + weights[-1])
