"""Smooth light as a polynomial, on a grid of half the view's size."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import NDArray

from curvseg_cli.field.grid import lattice
from curvseg_cli.field.view import NODES, View
from curvseg_cli.jit.arrays import Flags, Indices, Pixels

RIDGE = 1e-5  # of the total weight; holds at 0 the terms that no pixel pins down


def rough_light(view: View) -> Pixels:
    """The quadratic whose gradient is that of the view away from its edges. It needs no classes."""
    smooth, some = view.smooth, view.nodes[::5]
    height, width = smooth.shape
    calm = some[view.slopes.take(some) <= view.typical_slope / 3]
    rises = np.concatenate([smooth.take(calm + step) - smooth.take(calm - step) for step in (width, 1)]) / 2
    y, x = np.divmod(calm, width)
    one, zero = np.ones(len(calm)), np.zeros(len(calm))
    slopes = np.hstack(([one, zero, 2 * y, x, zero], [zero, one, zero, y, 2 * x]))  # of the five terms
    of_y, of_x, of_yy, of_xy, of_xx = np.linalg.solve(slopes @ slopes.T + RIDGE * np.eye(5), slopes @ rises)
    down, across = np.arange(0.5, height - 1, 2)[:, None], np.arange(0.5, width - 1, 2)
    light = down * (of_y + of_yy * down) + across * (of_x + of_xx * across + of_xy * down)
    return np.asarray(light, np.float32)


def fitted_light(view: View, chosen: Flags, degree: int) -> Pixels:
    """The least-squares polynomial through the chosen ones of the view's nodes."""
    (rows, row_products, down), (columns, column_products, across) = (
        _bases(size, degree) for size in view.grey.shape
    )
    weights = chosen.reshape(len(rows), len(columns)).astype(np.float64)
    ys, xs = _powers(degree)
    moments = (row_products.T @ weights @ column_products).reshape((degree + 1,) * 4)
    normal = moments[ys[:, None], ys, xs[:, None], xs] + np.diag(RIDGE * (1 + (ys + xs > 0) * weights.sum()))
    values = weights * view.smooth.take(view.nodes).reshape(weights.shape)
    terms = np.linalg.solve(normal, (rows.T @ values @ columns)[ys, xs])
    return np.asarray((down[:, ys] * terms) @ across[:, xs].T, np.float32)


@lru_cache
def _powers(degree: int) -> tuple[Indices, ...]:
    """Of y and of x, in each term."""
    return np.nonzero(np.add.outer(range(degree + 1), range(degree + 1)) <= degree)


@lru_cache(maxsize=32)
def _bases(size: int, degree: int) -> tuple[NDArray[Any], ...]:
    """Legendre polynomials along one axis: at the nodes, the products of each two there, and on the grid."""
    at_nodes = legvander((2 * lattice(size - 2, NODES) + 3) / size - 1, degree)
    products = (at_nodes[:, :, None] * at_nodes[:, None]).reshape(len(at_nodes), -1)
    return at_nodes, products, legvander((2 * np.arange(size // 2) + 1) / (size // 2) - 1, degree)
