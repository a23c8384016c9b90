"""The edge of a textured object: the flow's smooth outline, with the area that its smoothing took."""

import math
from dataclasses import replace

import numpy as np

from curvseg_cli.field.field import Field
from curvseg_cli.fit.dense import Border, needed_points
from curvseg_cli.fit.refine import GENEROUS_DENOISED_PENALTY
from curvseg_cli.fit.target import LEAST_PENALTY, PIXEL_SPREAD, RIPPLE_PENALTY, least_penalty, ring_target
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.geometry.target import Target
from curvseg_cli.raster.profiles import across
from curvseg_cli.units import HALF, TINY


def textured_target(outline: Rings, field: Field, generous: bool) -> Target:
    """Curvature pulls a ring off the half level, a small one most. Each is moved back as a whole."""
    height, width = field.coverage.shape
    dense = outline.keep_vertices(needed_points(outline, width, height))
    spread, is_free = math.hypot(field.smoothing, PIXEL_SPREAD), ~Border(dense, width, height).points
    inner, outer, (normal_x, normal_y) = across(dense, field.filtered, PIXEL_SPREAD)
    excess, rise = dense.total(((inner + outer) / 2 - HALF) * is_free), dense.total((inner - outer) * is_free)
    shifts = (excess / np.maximum(rise, TINY) * 2 * PIXEL_SPREAD).clip(-spread, spread)[
        dense.owners
    ] * is_free
    edge = dense.moved(dense.x + shifts * normal_x, dense.y + shifts * normal_y)
    scatter = field.noise**2 * 2 * math.sqrt(math.pi) * spread
    penalty = max(
        least_penalty(generous), (GENEROUS_DENOISED_PENALTY if generous else RIPPLE_PENALTY) * scatter
    )
    return replace(ring_target(edge, dense, field, penalty, scatter, spread), noise_penalty=LEAST_PENALTY)
