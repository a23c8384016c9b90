"""The start and the flow that the parameters ask for, with the warnings that they give."""

import math
from typing import NamedTuple

import numpy as np

from curvseg_cli.field.field import Field
from curvseg_cli.flow import start
from curvseg_cli.flow.flow import Flow
from curvseg_cli.flow.scene import Scene
from curvseg_cli.flow.scheme import Scheme
from curvseg_cli.flow.snapshot import Snapshot
from curvseg_cli.flow.spacing import FREE_MIN_POINTS, Spacing, dense_step
from curvseg_cli.geometry.polygons import clipped, settled
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.parameters import Parameters
from curvseg_cli.raster.budget import admit
from curvseg_cli.raster.level_lines import level_lines
from curvseg_cli.regions.objects import kept_rings

PAPER_STEP = 6.0  # px between vertices when the paper's short steps feed the fit; its own circle has 7.5
MASK_STEP = 0.85  # px; that of a mask's level lines, whose vertices are kept, so they mirror as it does
# Steps for the level lines of an image that was not smoothed. Most rest in 3, but a long ring with detail
# finer than its edges never does: it shifts each time that it is resampled.
SHARP_PATIENCE = 30
AREA_SLACK = 0.7  # of --min-area, for outlines whose corners are still rounded


class Evolution(NamedTuple):
    """How the flow went."""

    steps: int
    t: float  # in the paper's units
    stopped: str
    snapshots: list[Snapshot]  # in the coordinates of the whole picture


def start_rings(scene: Scene, parameters: Parameters, warnings: list[str]) -> Rings:
    """The user's own outlines, or the start that is named by a word. There are none where nothing flows."""
    field, given = scene.field, scene.start
    if field is None or scene.pixels is not None:
        return Rings.from_arrays([])
    scheme = Scheme.chosen(field, parameters)
    if given:
        admit(round(given.rings.sizes.edges.sum()), len(given.rings), parameters.max_outline)
        return given.rings
    height, width = field.filtered.shape
    if parameters.start == "auto":
        lines = level_lines(field.filtered, scheme.margin, parameters.max_outline)
        lines = lines.without_specks(AREA_SLACK * field.min_area)
        admit(lines.points, len(lines), parameters.max_outline)
        lines = start.on_edges(lines, field)
        return lines.from_tips()
    if parameters.start == "frame":
        return start.frame(width, height)
    radius, lines = max(width, height) / 2, level_lines(field.filtered, 0.0, parameters.max_outline)
    outside = lines.total(np.hypot(lines.x - width / 2, lines.y - height / 2) <= radius) == 0
    lasting = lines.sizes.areas >= max(field.min_area, math.pi * (2 / scheme.weakest) ** 2)
    if missed := int((outside & lasting).sum()):
        warnings.append(f"{missed} object(s) lie outside the start circle: --start frame or auto finds them")
    spacing = _spacing(field, parameters)
    points = spacing.points or max(math.ceil(2 * math.pi * radius / spacing.step), FREE_MIN_POINTS)
    return start.circle(width, height, points)


def evolve(
    rings: Rings, scene: Scene, parameters: Parameters, warnings: list[str]
) -> tuple[Rings, Evolution]:
    """The rings at the end of the flow, and its figures."""
    field, given = scene.field, scene.start
    if field is None or scene.pixels is not None:
        return rings, Evolution(0, 0.0, "converged", [])
    scheme = Scheme.chosen(field, parameters)
    flow = Flow(scheme, t_end=parameters.t_end, snapshots=parameters.snapshots)
    spacing = _spacing(field, parameters)
    # With --no-fit the flow spends N itself. What is yet to be cut cannot be dropped here.
    is_cut = parameters.separate or (given is not None and given.stay_apart)
    sifts = spacing.points is not None and parameters.arranges and not is_cut
    height, width = field.coverage.shape
    patience = _patience(scheme, field, parameters)
    if scheme.damped and spacing.points is not None:
        # Find the shapes first, so that N is spent on them alone.
        shapes = flow.run(rings, Spacing(None, spacing.step, 0.0), patience=patience)
        shapes = shapes.without_specks(field.min_area)
        if sifts:
            shapes = kept_rings(shapes, parameters, (width, height), warnings)
        rings = flow.run(shapes, spacing)
        if not flow.crowded_out and _rings_and_holes(rings, field) != _rings_and_holes(shapes, field):
            warnings.append(
                f"-N {parameters.points} is too small: objects or holes vanished, split or merged"
            )
    else:
        on_stairs = parameters.start == "auto" and spacing == Spacing(None, MASK_STEP, 0.0)
        rings = flow.run(rings, spacing, spaced=parameters.start == "circle" or on_stairs, patience=patience)
        if sifts:
            rings = kept_rings(rings, parameters, (width, height), warnings)
    if flow.stopped == "step_limit":
        goal = "it was at rest" if parameters.t_end is None else "--t-end"
        warnings.append(f"the step limit stopped the curve before {goal}: the outline may be unfinished")
    if flow.crowded_out:
        warnings.append(too_few(parameters, flow.crowded_out))
    if flow.snapshots_cut_short:
        warnings.append(
            f"no snapshots were drawn from t = {flow.snapshots[-2].t:g} to the end: raise --snapshots"
        )
    snapshots = [snapshot.moved(scene.box.x, scene.box.y) for snapshot in flow.snapshots]
    evolution = Evolution(flow.steps, flow.t, flow.stopped, snapshots)
    return given.claimed(rings, warnings) if given else rings, evolution


def too_few(parameters: Parameters, lost: int) -> str:
    return f"-N {parameters.points} is too small: the {lost} smallest object(s) or hole(s) were dropped"


def _rings_and_holes(rings: Rings, field: Field) -> tuple[int, int]:
    height, width = field.filtered.shape
    rings = clipped(settled(rings), width, height)
    return len(rings), int((rings.sizes.areas < 0).sum())


def _patience(scheme: Scheme, field: Field, parameters: Parameters) -> float:
    """Level lines lie next to rest, under the force that was chosen for them. Other starts have far to go."""
    is_chosen = parameters.f_min is None and parameters.f_max is None
    if not (scheme.damped and parameters.start == "auto" and is_chosen):
        return math.inf
    return 0 if field.smoothing else SHARP_PATIENCE


def _spacing(field: Field, parameters: Parameters) -> Spacing:
    if parameters.preset == "paper":
        step = PAPER_STEP
    elif field.two_valued:
        step = MASK_STEP
    else:
        step = dense_step(field) * max(round(field.smoothing / dense_step(field)), 1)
    return Spacing(None if parameters.fit else parameters.points, step, parameters.epsilon)
