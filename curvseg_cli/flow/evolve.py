"""The start and the flow that the parameters ask for, with the warnings that they give."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.flow import start
from curvseg_cli.flow.flow import Flow
from curvseg_cli.flow.scheme import Scheme
from curvseg_cli.flow.snapshot import Snapshot
from curvseg_cli.flow.spacing import FREE_MIN_POINTS, Spacing, dense_step
from curvseg_cli.geometry.polygons import clipped, settled
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.parameters import Motion
from curvseg_cli.raster.budget import admit
from curvseg_cli.raster.level_lines import level_lines
from curvseg_cli.remarks import Remark

PAPER_STEP = 6.0  # px between vertices when the paper's short steps feed the fit; its own circle has 7.5
MASK_STEP = 0.85  # px; that of a mask's level lines, whose vertices are kept, so they mirror as it does
# Steps for the level lines of an image that was not smoothed. Most rest in 3, but a long ring with detail
# finer than its edges never does: it shifts each time that it is resampled.
SHARP_PATIENCE = 30
AREA_SLACK = 0.7  # of --min-area, for outlines whose corners are still rounded


class Evolution(NamedTuple):
    """How the flow went."""

    steps: int = 0
    t: float = 0.0  # in the paper's units
    stopped: str = "converged"
    snapshots: tuple[Snapshot, ...] = ()


def start_rings(coverage: Coverage, motion: Motion) -> tuple[Rings, list[Remark]]:
    """The start that is named by a word."""
    scheme, width, height = Scheme.chosen(coverage, motion), coverage.width, coverage.height
    if motion.start == "auto":
        lines = level_lines(coverage.filtered, scheme.margin, motion.max_outline)
        lines = lines.without_specks(AREA_SLACK * coverage.min_area)
        admit(lines.points, len(lines), motion.max_outline)
        return start.on_edges(lines, coverage).from_tips(), []
    if motion.start == "frame":
        return start.frame(width, height), []
    radius, lines = max(width, height) / 2, level_lines(coverage.filtered, 0.0, motion.max_outline)
    outside = lines.total(np.hypot(lines.x - width / 2, lines.y - height / 2) <= radius) == 0
    lasting = lines.sizes.areas >= max(coverage.min_area, math.pi * (2 / scheme.weakest) ** 2)
    missed = int((outside & lasting).sum())
    remark = Remark(f"{missed} object(s) lie outside the start circle", "--start frame or auto finds them")
    spacing = _spacing(coverage, motion)
    points = spacing.points or max(math.ceil(2 * math.pi * radius / spacing.step), FREE_MIN_POINTS)
    return start.circle(width, height, points), [remark] if missed else []


def evolve(
    rings: Rings, coverage: Coverage, motion: Motion, sift: Callable[[Rings], Rings]
) -> tuple[Rings, Evolution, list[Remark]]:
    """The rings at the end of the flow. With --no-fit it spends N itself, on the shapes that `sift` keeps."""
    scheme, spacing, remarks = Scheme.chosen(coverage, motion), _spacing(coverage, motion), []
    flow = Flow(scheme, t_end=motion.t_end, snapshots=motion.snapshots)
    patience = _patience(scheme, coverage, motion)
    if scheme.damped and spacing.points is not None:
        # Find the shapes first, so that N is spent on them alone.
        shapes = flow.run(rings, Spacing(None, spacing.step, 0.0), patience=patience)
        shapes = sift(shapes.without_specks(coverage.min_area))
        rings = flow.run(shapes, spacing)
        if not flow.crowded_out and _rings_and_holes(rings, coverage) != _rings_and_holes(shapes, coverage):
            remarks.append(
                Remark(f"-N {spacing.points} is too small: objects or holes vanished, split or merged")
            )
    else:
        on_stairs = motion.start == "auto" and spacing == Spacing(None, MASK_STEP, 0.0)
        rings = flow.run(rings, spacing, spaced=motion.start == "circle" or on_stairs, patience=patience)
        rings = rings if spacing.points is None else sift(rings)
    if flow.stopped == "step_limit":
        goal = "it was at rest" if motion.t_end is None else "--t-end"
        remarks.append(
            Remark(f"the step limit stopped the curve before {goal}: the outline may be unfinished")
        )
    if flow.crowded_out:
        remarks.append(too_few(spacing.points, flow.crowded_out))
    if flow.snapshots_cut_short:
        fact = f"no snapshots were drawn from t = {flow.snapshots[-2].t:g} to the end"
        remarks.append(Remark(fact, "raise --snapshots"))
    return rings, Evolution(flow.steps, flow.t, flow.stopped, tuple(flow.snapshots)), remarks


def too_few(points: int | None, lost: int) -> Remark:
    return Remark(f"-N {points} is too small: the {lost} smallest object(s) or hole(s) were dropped")


def _rings_and_holes(rings: Rings, coverage: Coverage) -> tuple[int, int]:
    height, width = coverage.filtered.shape
    rings = clipped(settled(rings), width, height)
    return len(rings), int((rings.sizes.areas < 0).sum())


def _patience(scheme: Scheme, coverage: Coverage, motion: Motion) -> float:
    """Level lines lie next to rest, under the force that was chosen for them. Other starts have far to go."""
    is_chosen = motion.f_min is None and motion.f_max is None
    if not (scheme.damped and motion.start == "auto" and is_chosen):
        return math.inf
    return 0 if coverage.smoothing else SHARP_PATIENCE


def _spacing(coverage: Coverage, motion: Motion) -> Spacing:
    if motion.preset == "paper":
        step = PAPER_STEP
    elif coverage.two_valued:
        step = MASK_STEP
    else:
        step = dense_step(coverage) * max(round(coverage.smoothing / dense_step(coverage)), 1)
    return Spacing(None if motion.fit else motion.points, step, motion.epsilon)
