"""A few small windows at full size that stand for an image, however large it is."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from curvseg_cli.jit.arrays import Pixels

STRIDE = 20  # px between windows, which are twice as wide
WINDOWS = 10  # are chosen by their rank in strength, and as many by that strength itself


def telling_windows(image: Pixels, ground: Pixels, faintest: float) -> Pixels:
    """(channels, n, height, width): squares with an edge, at every distance from the ground that there is.

    An edge is a step of at least the share `faintest` of the greatest.
    """
    _, height, width = image.shape
    if height * width <= 2 * WINDOWS * (2 * STRIDE) ** 2:
        return image[:, None]
    low, high = (_by_window(image, extreme) for extreme in (np.minimum, np.maximum))
    strengths = np.maximum(high - ground[:, None, None], ground[:, None, None] - low).sum(axis=0).ravel()
    steps = (high - low).sum(axis=0).ravel()
    (edged,) = np.nonzero(steps >= faintest * steps.max())
    edged = edged[strengths[edged].argsort(kind="stable")]
    by_strength = strengths[edged].searchsorted(np.linspace(0, strengths[edged[-1]], WINDOWS))
    by_rank = np.linspace(0, len(edged) - 1, WINDOWS).astype(int)
    chosen = edged[np.union1d(by_strength.clip(max=len(edged) - 1), by_rank)]
    shape = min(2 * STRIDE, height), min(2 * STRIDE, width)
    tops, lefts = (STRIDE * z for z in np.divmod(chosen, low.shape[2]))
    squares = sliding_window_view(image, shape, (1, 2))
    return np.ascontiguousarray(
        squares[:, tops.clip(max=height - shape[0]), lefts.clip(max=width - shape[1])]
    )


def _by_window(image: Pixels, extreme: np.ufunc) -> Pixels:
    for _ in range(2):
        whole = image.shape[1] // STRIDE * STRIDE
        cells = extreme.reduce(image[:, :whole].reshape(len(image), -1, STRIDE, image.shape[2]), axis=2)
        cells = np.concatenate((cells, extreme.reduce(image[:, -STRIDE:], axis=1, keepdims=True)), axis=1)
        image = np.ascontiguousarray(
            (extreme(cells[:, :-1], cells[:, 1:]) if whole else cells).swapaxes(1, 2)
        )
    return image
