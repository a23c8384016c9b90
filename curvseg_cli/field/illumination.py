"""Smooth light as a polynomial, on a grid of half the view's size."""

from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import legvander

from curvseg_cli.field.grid import SAMPLE, lattice, sampled
from curvseg_cli.field.view import View
from curvseg_cli.jit.arrays import Flags, Floats, Pixels

RIDGE = 1e-5  # of the total weight; holds at 0 the terms that no pixel pins down


def rough_light(view: View) -> Pixels:
    """The quadratic whose gradient is that of the view away from its edges. It needs no classes."""
    smooth, (height, width) = view.smooth, view.smooth.shape
    rows, columns = (lattice(size - 2, SAMPLE // 2) + 1 for size in smooth.shape)
    calm = np.nonzero(view.slopes[rows][:, columns] <= view.strong_slope / 4)
    y, x = rows[calm[0]], columns[calm[1]]
    rises = np.concatenate((smooth[y + 1, x] - smooth[y - 1, x], smooth[y, x + 1] - smooth[y, x - 1])) / 2
    one, zero = np.ones(len(y)), np.zeros(len(y))
    slopes_of_terms = np.concatenate(([one, zero, 2 * y, x, zero], [zero, one, zero, y, 2 * x]), axis=1)
    of_y, of_x, of_yy, of_xy, of_xx = np.linalg.lstsq(slopes_of_terms.T, rises)[0]
    down, across = np.arange(0.5, height - 1, 2)[:, None], np.arange(0.5, width - 1, 2)
    light = down * (of_y + of_yy * down) + across * (of_x + of_xx * across) + of_xy * down * across
    return np.asarray(light, np.float32)


def fitted_light(view: View, chosen: Flags, degree: int) -> Pixels:
    """The least-squares polynomial through a sample of the chosen pixels."""
    rows, columns = (_basis(size, degree)[lattice(size, SAMPLE)] for size in chosen.shape)
    weights = sampled(chosen, SAMPLE).astype(np.float64)
    ys, xs = np.nonzero(np.add.outer(range(degree + 1), range(degree + 1)) <= degree)  # each term's powers
    down, across = ((basis[:, :, None] * basis[:, None]).reshape(len(basis), -1) for basis in (rows, columns))
    moments = (down.T @ weights @ across).reshape((degree + 1,) * 4)
    normal = moments[ys[:, None], ys, xs[:, None], xs] + np.diag(RIDGE * (1 + (ys + xs > 0) * weights.sum()))
    terms = np.linalg.solve(normal, (rows.T @ (weights * sampled(view.smooth, SAMPLE)) @ columns)[ys, xs])
    down, across = (_basis(size // 2, degree) for size in chosen.shape)
    return np.asarray((down[:, ys] * terms) @ across[:, xs].T, np.float32)


@lru_cache(maxsize=32)
def _basis(size: int, degree: int) -> Floats:
    return np.asarray(legvander((2 * np.arange(size) + 1) / size - 1, degree), np.float64)
