"""Error against the number of vertices, for curvseg and its peers."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

import curvseg_cli
from benchmarks import peers, plots
from benchmarks.cases import VERSIONS, Case, mean_scores
from benchmarks.scripts.scikit_recipe import level_lines
from benchmarks.tables import table
from sample_images.catalogue import error
from sample_images.drawing.raster import Plane, blurred

SHARES = (0.5, 1, 2, 4)  # of a shape's budget, for the number of vertices allowed
BLURS = (0.0, 0.6, 1.0, 1.5, 2.2)  # px; each peer gets the best for each image and count
SPECK = 30.0  # px²; the peers' smaller rings are dropped, as no shape has one
TOLERANCES = (0.015, 16.0)  # px, searched for Douglas–Peucker; the least drops potrace's collinear points
HALVINGS = 10


class Tracer(NamedTuple):
    trace: Callable[[Plane], peers.Rings]
    simplify: Callable[[peers.Rings, float], peers.Rings] = peers.shapely_simplified


# The first three are the forms that route.py times. A peer with several forms gets its best.
TRACERS = {
    "potrace": [Tracer(peers.potrace)],
    "scikit-image": [Tracer(level_lines)],
    "OpenCV": [Tracer(peers.opencv, peers.opencv_simplified)],
    "potrace, best form": [
        *(Tracer(functools.partial(peers.potrace, scale=scale)) for scale in (1, 2, 4)),
        Tracer(functools.partial(peers.potrace, scale=2, curves=True)),
    ],
}
OURS, PAPER, NO_FLAGS = "curvseg", "paper's preset", "curvseg, no flags"
COLOURS = {
    OURS: plots.ORANGE,
    PAPER: "#b08968",
    "potrace": "#8ccfc6",
    "potrace, best form": "#2a9d8f",
    "scikit-image": "#3a6fd8",
    "OpenCV": "#777777",
}


class Score(NamedTuple):
    error: float  # px
    vertices: float


Means = dict[tuple[str, str, float], Score]  # by version, method and share


def scored(case: Case, image: np.ndarray, **options: Any) -> Score:
    result = curvseg_cli.segment(image, **options)
    return Score(error(result.polygons, case.truth), result.report["points"])


def _without_specks(rings: peers.Rings) -> peers.Rings:
    return [ring for ring in rings if len(ring) > 2 and shapely.Polygon(ring.reshape(-1, 2)).area >= SPECK]


def _shape(rings: peers.Rings) -> shapely.Geometry:
    """What lies inside an odd number of the rings."""
    polygons = (shapely.Polygon(ring).buffer(0) for ring in rings)
    return functools.reduce(shapely.symmetric_difference, polygons, shapely.Polygon())


def _simplified(case: Case, tracer: Tracer, rings: peers.Rings, points: int) -> Score:
    """Douglas–Peucker with the least tolerance that leaves at most so many vertices."""

    def simple(tolerance: float) -> peers.Rings:
        return [ring for ring in tracer.simplify(rings, tolerance) if len(ring) > 2]

    low, high = TOLERANCES
    for _ in range(HALVINGS):
        middle = (low * high) ** 0.5
        low, high = (low, middle) if sum(map(len, simple(middle))) <= points else (middle, high)
    rings = simple(high)
    return Score(error(list(shapely.get_parts(_shape(rings))), case.truth), sum(map(len, rings)))


def _scores(case: Case) -> Iterator[tuple[str, float, Score]]:
    planes = [blurred(case.levelled, sigma) if sigma else case.levelled for sigma in BLURS]
    counts = {share: round(share * case.budget) for share in SHARES}
    for name, tracers in TRACERS.items():
        traced = [(tracer, _without_specks(tracer.trace(plane))) for tracer in tracers for plane in planes]
        for share, points in counts.items():
            yield name, share, min(_simplified(case, tracer, rings, points) for tracer, rings in traced)
    best = min(planes, key=lambda plane: (_shape(_without_specks(level_lines(plane))) ^ case.truth).area)
    paper = {"preset": "paper", "start": "auto", "levels": (0, 1), "min_area": SPECK}
    for share, points in counts.items():
        yield OURS, share, scored(case, case.pixels, points=points)
        yield PAPER, share, scored(case, best, points=points, **paper)
    yield NO_FLAGS, 1, scored(case, case.pixels)


def _plot(means: Means) -> Figure:
    figure = Figure(figsize=(11, 6.6), layout="constrained")
    grid = figure.subplots(2, 3, sharex=True, sharey=True)
    for axes, version in zip(grid.flat, VERSIONS, strict=True):
        for method, colour in COLOURS.items():
            errors, counts = zip(*(means[version, method, share] for share in SHARES), strict=True)
            style = {"linewidth": 2.6, "zorder": 3} if method == OURS else {"linewidth": 1.3, "markersize": 4}
            axes.loglog(counts, errors, "o-", color=colour, label=method, **style)
        errors, counts = means[version, NO_FLAGS, 1]
        star = {"color": plots.ORANGE, "mec": "black", "markersize": 14, "zorder": 4}
        axes.plot(counts, errors, "*", label=NO_FLAGS, **star)
        axes.set_title(version)
        axes.grid(color="#e4e4e4")
        for axis, ticks in ((axes.xaxis, (50, 100, 200, 400)), (axes.yaxis, (0.01, 0.03, 0.1, 0.3, 1, 3))):
            axis.set_ticks(ticks, map(str, ticks))
            axis.set_minor_formatter(NullFormatter())
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=7, frameon=False)
    figure.supxlabel("vertices", fontsize=11)
    figure.supylabel("mean distance from the true outline, px", fontsize=11)
    return figure


def _tables(means: Means) -> list[str]:
    errors, ratios, unaided = [], [], []
    for version in VERSIONS:
        ours = means[version, OURS, 1].error
        row = [f"{means[version, method, 1].error:.3f}" for method in COLOURS]
        errors.append([version, *row, f"{ours / means[version, 'scikit-image', 1].error:.2f} ×"])
        ratios.append([version, *(_against_the_best(means, version, share) for share in SHARES)])
        free = means[version, NO_FLAGS, 1]
        unaided.append([version, f"{free.error:.3f}", f"{free.vertices:.0f}"])
    return [
        table(["Error in px at the budget", *COLOURS, "curvseg ÷ scikit-image"], errors),
        table(["curvseg ÷ the best peer", *(f"{share} × budget" for share in SHARES)], ratios),
        table(["curvseg with no flags", "Error in px", "Vertices"], unaided),
    ]


def _against_the_best(means: Means, version: str, share: float) -> str:
    peer = min(TRACERS, key=lambda name: means[version, name, share])
    ratio = means[version, OURS, share].error / means[version, peer, share].error
    name = peer.partition(",")[0]
    return f"**{ratio:.2f}, {name} wins**" if ratio > 1 else f"{ratio:.2f}, {name}"


def measure(short: bool) -> list[str]:
    means = {key: Score(*mean) for key, mean in mean_scores(_scores, short).items()}
    figure = _plot(means)
    if not short:
        plots.save(figure, "accuracy")
    return _tables(means)
