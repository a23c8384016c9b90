"""The stages in order, for one picture: find, trace, edit, fit. docs/architecture.md has the drawing."""

from dataclasses import replace

import numpy as np

from curvseg_cli.curves.choice import polygons_or_curves
from curvseg_cli.edit.missing import cut_out, has_room, held_missing
from curvseg_cli.edit.objects import Selection, filled, kept, on_border
from curvseg_cli.edit.sieve import sieved
from curvseg_cli.errors import InputError
from curvseg_cli.find.coverage import Coverage
from curvseg_cli.find.estimate import estimate
from curvseg_cli.find.model import Model
from curvseg_cli.find.palette import missing_in
from curvseg_cli.find.stack import StackModel
from curvseg_cli.fit.finish import flow_target, stairs_target, within_ceiling, without_specks
from curvseg_cli.flow.evolve import Evolution, evolve, start_rings
from curvseg_cli.flow.snapshot import Snapshot
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.geometry.polygons import settled
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.geometry.splines import Splines
from curvseg_cli.geometry.target import Target
from curvseg_cli.geometry.topology import GRID
from curvseg_cli.jit.arrays import Flags, LabelImage
from curvseg_cli.parameters import DECISION_KINDS, OBJECTS, STARTS, Motion, Parameters, Spending
from curvseg_cli.read.labels import Kind
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.colours import by_area, find_colours, has_several_colours
from curvseg_cli.regions.crop import Box
from curvseg_cli.regions.labels import find_labels
from curvseg_cli.regions.polygons import described, final_regions
from curvseg_cli.regions.regions import Regions
from curvseg_cli.regions.scores import class_coverage, mean_scores
from curvseg_cli.regions.start import StartOutlines
from curvseg_cli.remarks import Remark
from curvseg_cli.report import Report
from curvseg_cli.result import report_on
from curvseg_cli.stopwatch import Stopwatch, loading
from curvseg_cli.trace.pixels import from_pixels, mask_pixels, on_pixel_edges
from curvseg_cli.trace.rings import dense_map, flow_map, map_of
from curvseg_cli.units import HALF, MIN_POINTS


def trace(
    picture: Picture,
    options: Parameters,
    stopwatch: Stopwatch,
    kind: Kind | None = None,
    stack: StackModel | None = None,
) -> tuple[Regions, Report, list[Snapshot]]:
    """The outlines in one picture, the report on them, and the snapshots that were asked for.

    `kind` and `stack` are what was guessed for all planes of its stack.
    """
    options = options.in_pixels(picture.pixel_size)
    box, start, model, coverage = Box.within(picture, options.crop), None, None, None
    pixels: LabelImage | None
    with stopwatch.stage("force"):
        window = box.cropped(picture)
        coloured = find_colours(window, options)
        labels, remarks = (
            (coloured.labels, coloured.remarks) if coloured else find_labels(picture, options, kind)
        )
        if options.start not in STARTS:
            start = StartOutlines(options.start, picture, box, options.max_pixels, options.max_outline)
        if coloured:
            pixels, coverage = coloured.labels.image, coloured.coverage
            window = replace(window, missing=missing_in(window))
        elif labels:
            pixels = labels.image[box.slices(picture)]
            if window.scores is not None:
                coverage = class_coverage(window, pixels, labels.values, options.min_area or 0.0)
        else:
            held = start.mask() if start else None
            model = stack.for_plane(window, options) if stack else estimate(window, options, held)
            coverage = model.apply(window)
            remarks += [*model.remarks, *(start.remarks if start else ())]
            pixels = decided_pixels(window, model, coverage, options)
    missing = None if coverage is None or options.fill_holes else window.missing

    if pixels is None:
        assert coverage is not None
        partition, evolution, of_tracing = flowed(coverage, start, missing, options, stopwatch)
    else:
        stopwatch.skip("start", "evolve")
        if options.points is not None and not options.fit:
            raise InputError(
                "labels have no flow whose N vertices --no-fit could keep: leave out -N or --no-fit"
            )
        with stopwatch.stage("fit"):
            partition = from_pixels(pixels, 1 + len(labels.values) if labels else 2, options.max_outline)
        if coloured:
            partition = replace(partition, levels=np.arange(len(coloured.objects)), objects=coloured.objects)
        if labels:
            partition = replace(
                partition, labels=np.append(0, labels.values), instances=labels.kind == "instances"
            )
        evolution, of_tracing = Evolution(), []

    with stopwatch.stage("fit"):
        partition, of_editing = edited(partition, window, coverage, start, missing, options)
        outlines, of_fitting = fitted(partition, coverage, missing, options)
    with stopwatch.stage("polygons"):
        regions = final_regions(outlines, partition.labels, options.max_area)
        if options.kind in DECISION_KINDS:
            regions = replace(regions, scores=mean_scores(regions, window, options.kind))
        regions = box.placed(described(regions, start.file if start else labels, options.kind))
        if coloured and options.colours:
            regions = by_area(regions, coloured.ground)
        elif model and coverage and model.name in ("drawing", "plain") and not options.colour:
            regions = replace(regions, merged_colours=has_several_colours(window, coverage))
    remarks += [
        *of_tracing,
        *of_editing,
        *of_fitting,
        *([] if regions.polygons else [Remark("no objects found")]),
    ]
    report = report_on(regions, picture, model, coverage, evolution, options, remarks, stopwatch)
    return regions, report, [snapshot.moved(box.x, box.y) for snapshot in evolution.snapshots]


def decided_pixels(
    window: Picture, model: Model, coverage: Coverage, options: Parameters
) -> LabelImage | None:
    """Each pixel's region, where its own value says that. Then nothing flows."""
    if coverage.regions is not None or not options.pixel_edges or options.start != "auto":
        return coverage.regions
    if options.kind in DECISION_KINDS:
        return np.asarray(coverage.values[0] > HALF, np.int32)
    is_free = options.levels == "auto" and options.object in OBJECTS and not options.like
    return mask_pixels(window, coverage, model.object if is_free else None)


def _selection(options: Parameters) -> Selection:
    return Selection(options.drop_border, options.fill_holes, options.max_area)


def flowed(
    coverage: Coverage,
    start: StartOutlines | None,
    missing: Flags | None,
    options: Parameters,
    stopwatch: Stopwatch,
) -> tuple[Partition, Evolution, list[Remark]]:
    """The map that the paper's flow finds."""
    with stopwatch.stage("start"):
        rings, remarks = (start.rings, []) if start else start_rings(coverage, options.only(Motion))

    def sift(shapes: Rings) -> Rings:
        is_yet_to_be_cut = options.separate or (start and start.stay_apart)
        if is_yet_to_be_cut or not any(_selection(options)):
            return shapes
        left, of_sifting = kept(map_of(settled(shapes), coverage), _selection(options))
        remarks.extend(of_sifting)
        return left.outlines().as_rings()

    with stopwatch.stage("evolve"):
        rings, evolution, of_flow = evolve(rings, coverage, options.only(Motion), sift)
        rings, of_start = start.claimed(rings) if start else (rings, [])
    with stopwatch.stage("fit"):
        partition, of_count = (
            (dense_map(rings, coverage, may_be_trimmed=not options.drop_border), [])
            if options.fit
            else flow_map(rings, coverage, options.points)
        )
        if options.pixel_edges:
            partition = on_pixel_edges(partition, missing)
    return partition, evolution, [*remarks, *of_flow, *of_start, *of_count]


def edited(
    partition: Partition,
    window: Picture,
    coverage: Coverage | None,
    start: StartOutlines | None,
    missing: Flags | None,
    options: Parameters,
) -> tuple[Partition, list[Remark]]:
    """The map with the objects that were asked for. Only a run that cuts imports the kernels for it."""
    remarks: list[Remark] = []
    min_area = coverage.min_area if coverage else options.min_area or 0.0
    if partition.stairs:
        partition = (
            sieved(partition, min_area, coverage.min_wedged)
            if coverage and coverage.regions is not None
            else sieved(partition, options.min_area or 0.0)
        )
    is_mask = coverage is not None and coverage.two_valued and options.fit and options.tolerance is None
    stairs = partition.stairs or is_mask  # of the parts, if the fit will read stairs
    if start and start.stay_apart and partition.has_objects:
        with loading():
            from curvseg_cli.edit.claim import shared_out
        partition, remarks = shared_out(partition, start, window.grey, min_area, stairs)
    if options.separate and partition.has_objects:
        with loading():
            from curvseg_cli.edit.separate import separated
        if options.fill_holes:  # first, as a hole would count as a gap; but no frame that will be dropped
            partition = partition.in_pieces()
            partition = filled(partition, on_border(partition) & options.drop_border)
        brightness = coverage.values[0] if coverage and coverage.regions is None else None
        partition = separated(partition, brightness, min_area, stairs)
    partition, of_keeping = kept(partition, _selection(options))
    if is_mask and options.fill_holes and not partition.stairs:  # pixels may close a narrow gap
        partition = kept(on_pixel_edges(partition), _selection(options))[0]
    if missing is not None:
        cut = cut_out(partition, held_missing(partition.outlines(), missing), options.min_area or 0.0)
        partition = cut if not options.fit or has_room(cut, options.points) else partition
    return partition, remarks + of_keeping


def fitted(
    partition: Partition, coverage: Coverage | None, missing: Flags | None, options: Parameters
) -> tuple[Boundaries | Splines, list[Remark]]:
    """The true edges, and then vertices or curves along them."""
    if options.pixel_edges or not (options.fit or partition.stairs) or not partition.has_objects:
        outlines = partition.outlines()
        return Splines.from_polygon(outlines) if options.curved else outlines, []
    return spent(target_of(partition, coverage, options), partition, coverage, missing, options)


def target_of(partition: Partition, coverage: Coverage | None, options: Parameters) -> Target:
    generous = options.points is not None
    if partition.stairs:
        # --no-fit gives the edge, and a tolerance is measured from it.
        return stairs_target(partition, coverage, generous, not options.fit or options.tolerance is not None)
    assert coverage is not None
    return flow_target(partition, coverage, generous, options.tolerance)


def spent(
    target: Target,
    partition: Partition,
    coverage: Coverage | None,
    missing: Flags | None,
    options: Parameters,
) -> tuple[Boundaries | Splines, list[Remark]]:
    """Needs no pixel but the `missing` ones."""
    if coverage and coverage.regions is None:
        target = without_specks(target, coverage.min_area, spare_corners=partition.corners is not None)
    if options.points is not None and partition.labels is None:
        # A ring needs three vertices, but only one arc.
        target = within_ceiling(target, options.points * (MIN_POINTS if options.arcs else 1))
    return polygons_or_curves(
        replace(target, margin=options.drop_border / GRID), missing, options.only(Spending)
    )
