"""Smooth light as a polynomial over the grid."""

import sys
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import legvander

from curvseg_cli.field.estimate.grid import lattice, quantile, sampled
from curvseg_cli.field.estimate.levels import uniform
from curvseg_cli.field.estimate.view import View
from curvseg_cli.jit.arrays import Floats, Indices, Pixels

NODES = 24  # cells along each axis that the rough light is read from
LAG = 3  # nodes between the two cells of a pair: far enough to see a slope, near enough to share a class
ROUNDS = 5  # of reweighting; the fit then moves by less than the noise
SLIGHT = 0.2  # px times the steepest slope, or 0.07 of that edge's contrast; less light moves no class
DEGREES = (0, 2, 4)  # even light, a ramp or a vignette, and a spot
WORTH = 8.0  # times what a term gains by chance; JPEG and texture make neighbouring cells agree
RIDGE = 1e-6  # of the total weight; keeps the terms at 0 that the data does not pin down


@lru_cache(maxsize=16)
def _basis(size: int) -> Floats:
    return np.asarray(legvander((2 * np.arange(size) + 1) / size - 1, max(DEGREES)), np.float64)


@lru_cache(maxsize=16)
def _products(size: int) -> Floats:
    """Of each two functions of the basis."""
    basis = _basis(size)
    return (basis[:, :, None] * basis[:, None]).reshape(size, -1)


@lru_cache
def _terms(degree: int) -> tuple[Indices, Indices]:
    """The powers of y and of x, the constant first."""
    powers = [(y, x) for y in range(degree + 1) for x in range(degree + 1 - y)]
    ys, xs = np.array(powers).T
    return ys, xs


def _solve(normal: Floats, right: Floats) -> Floats:
    """Uses up `normal`."""
    normal.flat[:: len(right) + 1] += RIDGE * normal.trace() + sys.float_info.min
    return np.asarray(np.linalg.solve(normal, right), np.float64)


def _pair_differences(nodes: Floats) -> Floats:
    down, across = nodes[LAG:] - nodes[:-LAG], nodes[:, LAG:] - nodes[:, :-LAG]
    return np.concatenate([pairs.reshape(-1, *nodes.shape[2:]) for pairs in (down, across)])


@lru_cache(maxsize=8)
def _quadratic(height: int, width: int) -> tuple[Floats, Floats, Floats]:
    """Each term but the constant: its factors along y and x, and its differences over the pairs."""
    ys, xs = (powers[1:] for powers in _terms(2))
    down, across = _basis(height)[:, ys], _basis(width)[:, xs]
    pairs = _pair_differences(down[lattice(height, NODES), None] * across[lattice(width, NODES)])
    return down, across, np.ascontiguousarray(pairs.T)


def rough_light(view: View) -> Pixels:
    """A quadratic, but for a constant, or a 1 × 1 zero if it is slight.

    It needs no classes, since most pairs of nearby cells differ by light alone.
    """
    if min(view.grid.shape) <= 2 * LAG:
        return uniform(0)
    down, across, design = _quadratic(*view.grid.shape)
    rises = _pair_differences(sampled(np.where(view.known, view.mean, np.nan), NODES).astype(np.float64))
    if view.missing is not None:
        rises, design = rises[~np.isnan(rises)], design[:, ~np.isnan(rises)]
    terms, slight = np.zeros(len(design)), SLIGHT * float(view.slope.max())
    for _ in range(ROUNDS if len(rises) > NODES else 0):
        misses = np.square(rises - terms @ design)
        weighted = design / np.square(1 + misses / (4 * quantile(misses, 0.4) + view.noise_slope**2))
        terms, before = _solve(weighted @ design.T, weighted @ rises), terms
        if np.abs(terms - before).sum() < slight / 2:
            break
    return uniform(0) if np.abs(terms).sum() < slight else np.asarray((down * terms) @ across.T, np.float32)


def fitted_light(counts: Floats, means: Floats, most_degree: int = max(DEGREES)) -> Floats:
    """The polynomial of the lowest degree that the cells call for; 1 × 1 if that is a constant."""
    total, cells = counts.sum(), np.count_nonzero(counts)
    mean = float(np.vdot(counts, means) / total)
    down, across = map(_basis, counts.shape)
    weighted = counts * (means - mean)
    rights, scatter = down.T @ weighted @ across, float(np.vdot(weighted, means - mean))
    moments = (_products(len(down)).T @ counts @ _products(len(across))).reshape((max(DEGREES) + 1,) * 4)
    best, least, light = 1, scatter, np.full((1, 1), mean)
    for degree in sorted({min(degree, most_degree) for degree in DEGREES[1:]}):
        ys, xs = _terms(degree)
        terms = _solve(moments[ys[:, None], ys, xs[:, None], xs], rights[ys, xs])
        left = scatter - float(terms @ rights[ys, xs])
        if cells > WORTH * len(ys) and (least - left) * cells > WORTH * (len(ys) - best) * left:
            best, least, light = len(ys), left, mean + (down[:, ys] * terms) @ across[:, xs].T
    return light
