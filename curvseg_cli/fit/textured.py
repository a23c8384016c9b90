"""The edge of a textured object: the flow's smooth outline, with the area that its smoothing took."""

import math
from dataclasses import replace

import numpy as np

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.fit.dense import Border
from curvseg_cli.fit.refine import GENEROUS_DENOISED_PENALTY
from curvseg_cli.fit.target import LEAST_PENALTY, PIXEL_SPREAD, RIPPLE_PENALTY, least_penalty, target_near
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.geometry.target import Target
from curvseg_cli.raster.profiles import across
from curvseg_cli.units import HALF, TINY


def textured_target(partition: Partition, coverage: Coverage, generous: bool) -> Target:
    """Curvature pulls a ring off the half level, a small one most. Each is moved back as a whole."""
    dense, spread = partition.borders, math.hypot(coverage.smoothing, PIXEL_SPREAD)
    signs = partition.levels[dense.left] - partition.levels[dense.right]  # 0 on a seam
    rings = Faces(dense).cycle[2 * np.arange(len(dense)) + (signs > 0)]  # as the background sees them
    facing = signs.repeat(dense.counts) * ~Border(dense, partition.width, partition.height).points
    left, right, normals = across(dense, coverage.filtered, PIXEL_SPREAD)
    excess = np.bincount(rings, dense.total(((left + right) / 2 - HALF) * np.abs(facing)))
    rise = np.bincount(rings, dense.total((left - right) * facing))
    shifts = (excess / np.maximum(rise, TINY) * 2 * PIXEL_SPREAD).clip(-spread, spread)
    edge = dense.displaced(dense.x, dense.y, *normals, shifts[rings].repeat(dense.counts) * facing)
    scatter = coverage.noise**2 * 2 * math.sqrt(math.pi) * spread
    penalty = max(
        least_penalty(generous), (GENEROUS_DENOISED_PENALTY if generous else RIPPLE_PENALTY) * scatter
    )
    return replace(
        target_near(edge, partition, coverage, penalty, scatter, spread), noise_penalty=LEAST_PENALTY
    )
