"""The network that says which pixels of a view are object. `training/` makes its weights.

It is a U-Net that starts at half size. One vector is pooled over the whole view and gates its skips.
"""

import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np

from curvseg_cli.find.kernels.convolution import SPAN, convolve_maps
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.stopwatch import loading

WEIGHTS = Path(__file__).with_name("weights.npz")
LEVELS = 5  # of the U-Net, each half as large as the last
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
    even = np.pad(planes, ((0, 0), (0, height % 2), (0, width % 2)), "edge")
    squares = even.reshape(len(even), -1, 2, even.shape[2] // 2, 2).transpose(1, 3, 0, 2, 4)
    maps = np.zeros((len(squares) + 2, squares.shape[1] + MARGIN, 4 * len(even)), np.float32)
    _inner(maps)[:] = squares.reshape(*squares.shape[:2], -1)

    skips = [_convolved("down0", maps)]
    for level in range(1, LEVELS):
        skips.append(_convolved(f"across{level}", _convolved(f"down{level}", skips[-1], stride=2)))
    if context is None:
        deep, deepest = map(_inner, skips[-2:])
        pooled = np.concatenate(
            (deepest.mean(axis=(0, 1)), deep.mean(axis=(0, 1)), deep.max(axis=(0, 1)) / 4)
        )
        context = np.maximum(_dense("context", pooled), 0)
    below = np.broadcast_to(context, _inner(skips[-1]).shape)
    for level in reversed(range(LEVELS)):
        maps = skips.pop()
        rows = maps.reshape(len(maps), -1)  # as long rows, which NumPy multiplies five times as fast
        rows *= np.tile(1 + np.tanh(_dense(f"gate{level}", context) / 2), maps.shape[1])
        inner = _inner(maps)
        wide = below.repeat(2, axis=1)[:, : inner.shape[1]]
        inner[::2] += wide[: (len(inner) + 1) // 2]
        inner[1::2] += wide[: len(inner) // 2]
        below = _inner(_convolved(f"up{level}", maps))
    heads = _dense("head", below)
    logits = heads[..., :4].reshape(len(heads), -1, 2, 2).swapaxes(1, 2).reshape(2 * len(heads), -1)
    return Answer(logits[:height, :width], heads[..., 4], context)


def _inner(maps: Pixels) -> Pixels:
    return maps[1:-1, 1 : 1 - MARGIN]


def _convolved(name: str, maps: Pixels, stride: int = 1) -> Pixels:
    weights, (height, width) = layers()[name], (-(-side // stride) for side in _inner(maps).shape[:2])
    out = np.zeros((height + 2, width + MARGIN, weights.shape[1]), np.float32)
    convolve_maps(maps, weights, stride, width, out)
    return out


def _dense(name: str, inputs: Pixels) -> Pixels:
    weights = layers()[name]
    return np.asarray(inputs @ weights[:-1] + weights[-1])
