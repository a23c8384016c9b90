"""The grey of background and object, and how badly those two explain the image."""

import math
from dataclasses import dataclass

import numpy as np

from curvseg_cli.field.grid import (
    dilated,
    eroded,
    local_mean,
    quantile,
    subtracted,
    uniform,
    weighted_quantiles,
)
from curvseg_cli.field.threshold import Cut
from curvseg_cli.field.view import View
from curvseg_cli.jit.arrays import Flags, Pixels
from curvseg_cli.units import HALF

ROUGHER = (1.3, 0.02)  # a flat object scatters at most so many times as much as the background, plus this
SLIGHT = 0.05  # of the contrast: a scatter that moves no edge much, whatever makes it
DIMMER = 0.7  # of its level; an object that stays below that has a level of its own
RIM = 2  # px of a view behind the outline from which an object's own level is read


@dataclass(frozen=True, kw_only=True)
class Levels:
    """Two grids of one shape that span the image; 1 × 1 where the levels are the same everywhere."""

    model: str  # as the report names it
    background: Pixels
    contrast: Pixels  # object less background: of one sign, and never 0
    typical: tuple[float, float]  # background and object
    block: int = 1  # px on a side of the blocks that they were read from
    misfit: float = 0.0  # of the contrast: the scatter of those blocks about the levels
    textured: bool = False  # that scatter is more than noise
    edge_width: float = (
        0.0  # blocks in which a textured image rises from a third to three quarters of its contrast
    )
    off_edges: float = 0.0  # the share of its outline that lies on under half the typical slope


def levels_of(view: View, cut: Cut, sign: int, pixel_noise: float) -> Levels | None:
    """From an upright view, in the image's own polarity. None if no part of the view stands out."""
    threshold = cut.threshold
    inside = cut.heights > threshold
    plateau, ground = view.core(inside, cut.depth + 1), view.core(~inside, cut.depth + 1)
    if not (plateau.any() and ground.any()):
        return None
    heights = subtracted(view.grey, cut.background)
    offset = heights[ground].mean()
    heights -= offset
    (at_edges,) = weighted_quantiles(dilated(heights, RIM).take(view.edges), view.edge_weights(1), 0.5)
    typical = max(min(quantile(heights[plateau], 0.5), at_edges), threshold)  # a scale bar has a wide plateau
    background = view.grey - heights
    noise, texture = (_scatter(heights, part) / typical for part in (ground, plateau))

    is_flat = cut.is_flat(view) and texture <= ROUGHER[0] * noise + ROUGHER[1]
    is_noise = noise <= 2 * SLIGHT or noise * typical * view.block <= ROUGHER[0] * pixel_noise
    base, model = float(background[plateau].mean()), f"{cut.model} background, one contrast"
    contrast = (
        _one_contrast(heights, background - base, inside, plateau, noise, cut.depth + 1)
        if is_flat and is_noise
        else None
    )
    textured = contrast is None and not (is_flat and texture <= SLIGHT)
    if contrast is None:
        background -= offset * textured
        peaks = (
            dilated(cut.heights + np.float32(0.5 * (view.block == 1)) * (heights + offset - cut.heights), 1)
            if textured
            else dilated(heights, RIM)
        )
        contrast = local_mean(peaks, inside & ~eroded(inside, RIM), RIM / 2, 2 * threshold)
        least = 2 * threshold if cut.model == "nested" else threshold  # half of that is the outline's level
        contrast = np.maximum(contrast, np.float32(least))
        model = f"{cut.model} background, own contrasts"
    else:
        typical = float(contrast[plateau].mean())
        if cut.model == "even":
            background, contrast = uniform(base), uniform(typical)
    coverage = cut.heights / contrast
    covered = coverage > HALF
    rim = covered & ~eroded(covered, 1)
    between, length = (
        np.count_nonzero((coverage > 1 / 3) & (coverage < 3 / 4)),
        max(int(np.count_nonzero(rim)), 1),
    )
    return Levels(
        model=model,
        background=sign * background,
        contrast=sign * contrast,
        typical=(sign * base, sign * (base + typical)),
        block=view.block,
        misfit=max(texture, noise),
        textured=textured,
        edge_width=between / length if textured else 0.0,
        off_edges=np.count_nonzero(view.slopes[rim] < view.typical_slope / 2) / length if textured else 0.0,
    )


def _one_contrast(
    heights: Pixels, light: Pixels, inside: Flags, plateau: Flags, noise: float, depth: int
) -> Pixels | None:
    """One object grey, if that explains all objects. Light may add or multiply: both keep it linear in it."""
    found, under = heights[plateau], light[plateau]
    if (mean := float(found.mean())) <= 0:
        return None
    gain = float(under @ found / (under @ under + len(found) * (ROUGHER[1] / 2 * mean) ** 2))
    contrast = np.maximum(mean + gain * light, mean / 4)
    if (found - contrast[plateau]).std() > (ROUGHER[0] * noise + ROUGHER[1]) * mean:
        return None
    is_dim = eroded(inside, 1) & (dilated(heights, depth) < DIMMER * contrast)
    return None if is_dim.any() else contrast


def _scatter(values: Pixels, chosen: Flags) -> float:
    """The standard deviation of the chosen values that the differences between neighbours tell of."""
    down = (values[1:] - values[:-1])[chosen[1:] & chosen[:-1]]
    across = (values[:, 1:] - values[:, :-1])[chosen[:, 1:] & chosen[:, :-1]]
    return math.sqrt(float(down @ down + across @ across) / (2 * max(len(down) + len(across), 1)))
