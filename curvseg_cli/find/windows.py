"""A few small windows at full size that stand for an image, however large it is."""

import numpy as np

from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.raster.morphology import eroded

STRIDE = 20  # px between windows, which are twice as wide
WINDOWS = 10  # are chosen by their rank in strength, and as many by that strength itself
SPARSE = 4  # px between the pixels among which a pale patch is sought
PALE = 0.8  # of the strongest ink
STEPS = np.linspace(0, 1, WINDOWS)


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
    by_strength = strengths[edged].searchsorted(STEPS * strengths[edged[-1]] * (1 - 1e-6))
    chosen = edged[sorted({*by_strength.tolist(), *(STEPS * (len(edged) - 1)).astype(int).tolist()})]
    sparse = np.abs(image[:, ::SPARSE, ::SPARSE] - ground[:, None, None]).sum(axis=0) / strengths[edged[-1]]
    if (
        pale := eroded((sparse > 2 * faintest) & (sparse < PALE), 1)
    ).any():  # beside stronger ink it has no rank
        y, x = ((SPARSE * z - STRIDE // 2) // STRIDE for z in np.unravel_index(pale.argmax(), pale.shape))
        chosen = np.append(chosen, np.ravel_multi_index((y, x), low.shape[1:], mode="clip"))
    rows, columns = min(2 * STRIDE, height), min(2 * STRIDE, width)
    corners = (divmod(index, low.shape[2]) for index in chosen.tolist())
    corners = ((min(STRIDE * y, height - rows), min(STRIDE * x, width - columns)) for y, x in corners)
    return np.stack([image[:, top : top + rows, left : left + columns] for top, left in corners], axis=1)


def _by_window(image: Pixels, extreme: np.ufunc) -> Pixels:
    for _ in range(2):
        whole = image.shape[1] // STRIDE * STRIDE
        cells = extreme.reduce(image[:, :whole].reshape(len(image), -1, STRIDE, image.shape[2]), axis=2)
        cells = np.concatenate((cells, extreme.reduce(image[:, -STRIDE:], axis=1, keepdims=True)), axis=1)
        image = np.ascontiguousarray(
            (extreme(cells[:, :-1], cells[:, 1:]) if whole else cells).swapaxes(1, 2)
        )
    return image
