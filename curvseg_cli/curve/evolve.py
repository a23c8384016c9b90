"""The start and the flow that the parameters ask for, with the warnings that they give."""

import math
from pathlib import Path

import numpy as np

from curvseg_cli.curve import start
from curvseg_cli.curve.flow import Flow
from curvseg_cli.curve.rings import Rings
from curvseg_cli.curve.scheme import Scheme
from curvseg_cli.curve.spacing import FREE_MIN_POINTS, Spacing
from curvseg_cli.fit.dense import DENSE_STEP
from curvseg_cli.image.field import Field
from curvseg_cli.parameters import Parameters

PAPER_STEP = 6.0  # px between vertices when the paper's short steps feed the fit; its own circle has 7.5
AREA_SLACK = 0.7  # of --min-area, for outlines whose corners are still rounded


def start_rings(scheme: Scheme, field: Field, parameters: Parameters, warnings: list[str]) -> Rings:
    height, width = field.drive.shape
    if parameters.start == "auto":
        lines = start.level_lines(field.drive, scheme.margin)
        return lines.take(np.abs(lines.sizes.areas) >= AREA_SLACK * field.min_area)
    if parameters.start == "frame":
        return start.frame(width, height)
    if parameters.start != "circle":
        return start.drawn(Path(parameters.start), width, height, parameters.max_pixels, warnings)
    radius = max(width, height) / 2
    lines = start.level_lines(field.drive, 0.0)
    outside = lines.total(np.hypot(lines.x - width / 2, lines.y - height / 2) <= radius) == 0
    lasting = lines.sizes.areas >= max(field.min_area, math.pi * (2 / scheme.weakest) ** 2)
    if missed := int((outside & lasting).sum()):
        warnings.append(
            f"{missed} object(s) lie outside the start circle: --start frame or --start auto finds them"
        )
    spacing = _spacing(field, parameters)
    return start.circle(
        width, height, spacing.points or max(math.ceil(2 * math.pi * radius / spacing.step), FREE_MIN_POINTS)
    )


def evolve(
    rings: Rings, scheme: Scheme, field: Field, parameters: Parameters, warnings: list[str]
) -> tuple[Rings, Flow]:
    """The rings at the end of the flow, and the flow with its figures."""
    flow, spacing = (
        Flow(scheme, t_end=parameters.t_end, snapshots=parameters.snapshots),
        _spacing(field, parameters),
    )
    spaced = parameters.start == "circle"
    if (
        scheme.damped and spacing.points is not None
    ):  # find the shapes first, so that N is spent on them alone
        rings, spaced = flow.run(rings, Spacing(None, spacing.step, 0.0)), False
        rings = rings.take(np.abs(rings.sizes.areas) >= field.min_area)
    rings = flow.run(rings, spacing, spaced=spaced)
    if flow.stopped == "step_limit":
        goal = "it was at rest" if parameters.t_end is None else "--t-end"
        warnings.append(f"the step limit stopped the curve before {goal}: the outline may be unfinished")
    if flow.crowded_out:
        warnings.append(too_few(parameters, flow.crowded_out))
    if flow.snapshots_cut_short:
        warnings.append(
            f"only the first {len(flow.snapshots) - 1} snapshots and the last were drawn: raise --snapshots"
        )
    return rings, flow


def too_few(parameters: Parameters, lost: int) -> str:
    return f"-N {parameters.points} is too small: the {lost} smallest object(s) or hole(s) were dropped"


def _spacing(field: Field, parameters: Parameters) -> Spacing:
    step = (
        PAPER_STEP
        if parameters.preset == "paper"
        else DENSE_STEP * max(round(field.smoothing / DENSE_STEP), 1)
    )
    return Spacing(None if parameters.fit else parameters.points, step, parameters.epsilon)
