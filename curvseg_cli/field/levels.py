"""The grey of background and object, and how badly those two explain the image."""

import math
from dataclasses import dataclass, replace

import numpy as np

from curvseg_cli.field.grid import dilated, eroded, local_mean, subtracted, uniform
from curvseg_cli.field.kernels.classes import class_sums
from curvseg_cli.field.threshold import Cut
from curvseg_cli.field.view import View
from curvseg_cli.jit.arrays import Flags, Pixels
from curvseg_cli.units import HALF

DEPTH = 1.8  # times half an edge's height over its slope is 2.3 σ of a blurred step, where a plateau begins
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
    textured: bool = False  # that scatter is more than noise; only then are the next two measured
    edge_width: float = 0.0  # blocks in which edges rise from a third to three quarters of the contrast
    off_edges: float = 0.0  # the share of the outline that lies on under half the typical slope

    @property
    def white_noise(self) -> float:
        """In grey values: the noise of pixels that would scatter the blocks as much."""
        return self.block * self.misfit * abs(self.typical[1] - self.typical[0])

    def negated(self) -> "Levels":
        ground, figure = self.typical
        return replace(self, background=-self.background, contrast=-self.contrast, typical=(-ground, -figure))


def levels_of(view: View, cut: Cut, pixel_noise: float) -> Levels | None:
    """Of an upright view. None if no part of it stands out."""
    smooth, heights = (subtracted(values, cut.background) for values in (view.smooth, view.grey))
    inside, strong = smooth > cut.threshold, view.edges.slope(2)
    depth = max(round(DEPTH * cut.threshold / strong), 2) + 1
    plateau, ground = view.core(inside, depth), view.core(~inside, depth)
    if not (plateau.any() and ground.any()):
        return None
    (top, texture), (floor, noise) = _mean_and_scatter(heights, plateau), _mean_and_scatter(heights, ground)
    typical = max(min(top - floor, 4 * cut.threshold), cut.threshold)  # a scale bar has a wide plateau too
    texture, noise = texture / typical, noise / typical
    is_flat = cut.is_flat(view) and texture <= ROUGHER[0] * noise + ROUGHER[1]
    is_noise = noise <= 2 * SLIGHT or noise * typical * view.block <= ROUGHER[0] * pixel_noise

    light = view.grey - heights
    base = _mean_and_scatter(light, plateau)[0]
    levels = Levels(
        model=f"{cut.model} background, own contrasts",
        background=light,
        contrast=light,
        typical=(base + floor, base + floor + typical),
        block=view.block,
        misfit=max(texture, noise),
    )
    if is_flat:
        heights -= floor
        light += floor
        one = (
            _one_contrast(heights, light - levels.typical[0], inside, plateau, noise, depth)
            if is_noise
            else None
        )
        if one is not None:
            levels = replace(
                levels,
                model=f"{cut.model} background, one contrast",
                contrast=one,
                typical=(base + floor, base + top),
            )
            return (
                replace(levels, background=uniform(base + floor), contrast=uniform(top - floor))
                if cut.model == "even"
                else levels
            )
        if texture <= SLIGHT:
            return replace(levels, contrast=_own_contrasts(dilated(heights, RIM), inside, cut))
        heights += floor
        light -= floor

    raw = 0.5 * (view.block == 1)  # nothing finer shows how high thin strokes are
    contrast = _own_contrasts(
        dilated(smooth + np.float32(raw) * (heights - smooth) if raw else smooth, 1), inside, cut
    )
    coverage = np.divide(smooth, contrast, out=smooth)
    covered = coverage > HALF
    rim = covered & ~eroded(covered, 1)
    length = max(int(np.count_nonzero(rim)), 1)
    between = np.count_nonzero(coverage > 1 / 3) - np.count_nonzero(coverage > 3 / 4)
    # Thin lines are all edge, which is no texture. A weak force would shorten them.
    if length > 0.9 * np.count_nonzero(covered) and noise <= SLIGHT:
        levels = replace(levels, misfit=noise)
    gentle = np.count_nonzero(rim & (view.slopes < view.typical_slope / 2))
    return replace(
        levels, contrast=contrast, textured=True, edge_width=between / length, off_edges=gentle / length
    )


def _own_contrasts(peaks: Pixels, inside: Flags, cut: Cut) -> Pixels:
    """Each part of an outline has the level that its object reaches just behind it."""
    contrast = local_mean(peaks, inside & ~eroded(inside, RIM), RIM / 2, 2 * cut.threshold)
    least = 2 * cut.threshold if cut.model == "nested" else cut.threshold
    return np.maximum(contrast, np.float32(least), out=contrast)


def _one_contrast(
    heights: Pixels, light: Pixels, inside: Flags, plateau: Flags, noise: float, depth: int
) -> Pixels | None:
    """One object grey, if that explains all objects. Light may add or multiply: both keep it linear in it."""
    found, under = heights[plateau], light[plateau]
    if (mean := float(found.mean())) <= 0:
        return None
    gain = float(under @ found / (under @ under + len(found) * (ROUGHER[1] / 2 * mean) ** 2))
    if (found - gain * under).std() > (ROUGHER[0] * noise + ROUGHER[1]) * mean:
        return None
    contrast = np.maximum(mean + gain * light, mean / 4)
    is_dim = eroded(inside, 1) & eroded(heights < DIMMER * contrast, depth)
    return None if is_dim.any() else contrast


def _mean_and_scatter(values: Pixels, chosen: Flags) -> tuple[float, float]:
    """The scatter is the standard deviation that the steps between neighbours tell of."""
    total, pairs, squares = class_sums(values, np.ascontiguousarray(chosen))
    return total / int(np.count_nonzero(chosen)), math.sqrt(squares / (2 * max(pairs, 1)))
