"""Smooth light as a polynomial, on a grid of half the view's size."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import NDArray

from curvseg_cli.field.kernels.light import TERMS, add_gradients
from curvseg_cli.field.view import NODES, View
from curvseg_cli.jit.arrays import Flags, Floats, Indices, Pixels
from curvseg_cli.raster.resample import lattice

RIDGE = 1e-5  # of the total weight; holds at 0 the terms that no pixel pins down
ONE_THREAD = 1 << 18  # multiplications; more wake threads of OpenBLAS, whose spinning doubles the CPU time


def rough_light(view: View) -> Pixels:
    """The quadratic whose gradient is that of the view away from its edges. It needs no classes."""
    (height, width), equations = view.grey.shape, RIDGE * np.eye(TERMS, TERMS + 1)
    add_gradients(view.smooth, view.slopes, view.nodes[::5].copy(), view.typical_slope / 3, equations)
    of_y, of_x, of_yy, of_xy, of_xx = np.linalg.solve(equations[:, :-1], equations[:, -1]).tolist()
    terms = np.array([[0, of_x, of_xx], [of_y, of_xy, 0], [of_yy, 0, 0]], np.float32)
    return _product(_monomials(height).T, terms @ _monomials(width))


def fitted_light(view: View, chosen: Flags, degree: int) -> Pixels:
    """The least-squares polynomial through the chosen ones of the view's nodes."""
    (rows, row_products, down), (columns, column_products, across) = (
        _bases(size, degree) for size in view.grey.shape
    )
    weights = chosen.reshape(len(rows), len(columns)).astype(np.float64)
    terms, pairs, ridge = _terms(degree)
    normal = (row_products.T @ weights @ column_products).take(pairs) + ridge * (1 + np.count_nonzero(chosen))
    normal[0, 0] += RIDGE
    values = weights * view.smooth.take(view.nodes).reshape(weights.shape)
    solution = np.zeros((degree + 1, degree + 1), np.float32)
    solution.put(terms, np.linalg.solve(normal, (rows.T @ values @ columns).take(terms)))
    return _product(down, solution @ across.T)


def _product(left: Pixels, right: Pixels) -> Pixels:
    """Of two matrices, a few rows at a time."""
    product, rows = np.empty((len(left), right.shape[1]), np.float32), max(ONE_THREAD // right.size, 1)
    for top in range(0, len(left), rows):
        np.matmul(left[top : top + rows], right, out=product[top : top + rows])
    return product


@lru_cache
def _terms(degree: int) -> tuple[Indices, Indices, Floats]:
    """Flat indices of the terms by their powers of y and x, and of their products; the ridge on them."""
    ys, xs = np.nonzero(np.add.outer(range(degree + 1), range(degree + 1)) <= degree)
    pairs = np.ravel_multi_index((ys[:, None], ys, xs[:, None], xs), (degree + 1,) * 4)
    return ys * (degree + 1) + xs, pairs, np.diag(RIDGE * (ys + xs > 0))


@lru_cache(maxsize=32)
def _monomials(size: int) -> Pixels:
    """1, z and z² along one axis of the grid, for z in px of the view."""
    return (np.arange(0.5, size - 1, 2) ** np.arange(3)[:, None]).astype(np.float32)


@lru_cache(maxsize=32)
def _bases(size: int, degree: int) -> tuple[NDArray[Any], ...]:
    """Legendre polynomials along one axis: at the nodes, the products of each two there, and on the grid."""
    at_nodes = legvander((2 * lattice(size - 2, NODES) + 3) / size - 1, degree)
    products = (at_nodes[:, :, None] * at_nodes[:, None]).reshape(len(at_nodes), -1)
    on_grid = legvander((2 * np.arange(size // 2) + 1) / (size // 2) - 1, degree)
    return at_nodes, products, np.ascontiguousarray(on_grid, np.float32)
