"""Error against the number of segments, for --curves, potrace and vtracer, exact lines, arcs, and time."""

import functools
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

import curvseg_cli
from benchmarks import curve_peers, curve_uses, plots
from benchmarks.accuracy import BLURS, SPECK
from benchmarks.cases import VERSIONS, Case, mean_scores
from benchmarks.curve_peers import Ring, flattened, rings_of, shape_of
from benchmarks.tables import at_most, table
from sample_images import catalogue
from sample_images.drawing.raster import Plane, blurred

SHARES = (0.6, 0.8, 1.0, 2.0)  # of the segments that curvseg takes with no other flag, as -N
SCALES = (1, 2, 4)  # by which the image is enlarged for the peers
TIMED = ("true-kanji", "silhouette", "noisy-s", "particles")
REPEATS = 9  # of a timing, whose least counts
MOST_TIME = 2.0  # times that of polygons
BINDING_SHARE, BINDING_TOLERANCE = 0.6, 0.5  # of the segments; px
MOST_BOUND_TIME = 3.0  # times that of curves with no other flag

OURS, NO_FLAGS = "curvseg --curves -N", "curvseg --curves"
TRACERS: dict[str, Callable[[Plane, int], list[Ring]]] = {
    "potrace": curve_peers.potrace,
    "potrace -O 1": functools.partial(curve_peers.potrace, tolerance=1.0),
    "vtracer": curve_peers.vtracer,
}
COLOURS = {OURS: plots.ORANGE, "potrace": "#2a9d8f", "potrace -O 1": "#8ccfc6", "vtracer": "#8a5fc0"}


class Score(NamedTuple):
    error: float  # px
    segments: float


Means = dict[tuple[str, str, float], Score]  # by version, method, and share or scale


def _scored(case: Case, rings: list[Ring]) -> Score:
    rings = [ring for ring in rings if shapely.Polygon(flattened(ring)).area >= SPECK]
    return Score((shape_of(rings) ^ case.truth).area / case.truth.length, sum(map(len, rings)))


def _ours(case: Case, **options: Any) -> Score:
    return _scored(case, rings_of(" ".join(curvseg_cli.segment(case.pixels, curves=True, **options).paths)))


def _scores(case: Case) -> Iterator[tuple[str, float, Score]]:
    planes = [blurred(case.levelled, sigma) if sigma else case.levelled for sigma in BLURS]
    for name, trace in TRACERS.items():
        for scale in SCALES:
            yield name, scale, min(_scored(case, trace(plane, scale)) for plane in planes)
    yield NO_FLAGS, 1, (free := _ours(case))
    for share in SHARES:
        yield OURS, share, _ours(case, points=round(share * free.segments))


def _plot(means: Means) -> Figure:
    figure = Figure(figsize=(11, 6.6), layout="constrained")
    grid = figure.subplots(2, 3, sharex=True, sharey=True)
    for axes, version in zip(grid.flat, VERSIONS, strict=True):
        for method, colour in COLOURS.items():
            settings = SHARES if method == OURS else SCALES
            errors, counts = zip(*(means[version, method, setting] for setting in settings), strict=True)
            style = {"linewidth": 2.6, "zorder": 3} if method == OURS else {"linewidth": 1.3, "markersize": 4}
            axes.loglog(counts, errors, "o-", color=colour, label=method, **style)
        errors, counts = means[version, NO_FLAGS, 1]
        axes.plot(counts, errors, "*", label=NO_FLAGS, color=plots.ORANGE, mec="black", ms=14, zorder=4)
        axes.set_title(version)
        axes.grid(color="#e4e4e4")
        for axis, ticks in ((axes.xaxis, (30, 100, 300)), (axes.yaxis, (0.01, 0.03, 0.1, 0.3))):
            axis.set_ticks(ticks, map(str, ticks))
            axis.set_minor_formatter(NullFormatter())
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=5, frameon=False)
    figure.supxlabel("segments", fontsize=11)
    figure.supylabel("mean distance from the true outline, px", fontsize=11)
    return figure


def _errors(means: Means) -> str:
    rows = []
    for version in VERSIONS:
        best = (min(means[version, name, scale] for scale in SCALES) for name in ("potrace", "vtracer"))
        scores = (means[version, NO_FLAGS, 1], means[version, "potrace", 1], *best)
        rows.append([version, *(f"{error:.3f} ({segments:.0f})" for error, segments in scores)])
    peers = ["potrace", "potrace, best enlargement", "vtracer, best enlargement"]
    return table(["Error in px (segments)", f"`{NO_FLAGS}`", *peers], rows)


def _seconds(sample: str, **options: Any) -> float:
    began = time.process_time()
    curvseg_cli.segment(catalogue.image_path(sample), **options)
    return time.process_time() - began


def _times(repeats: int) -> str:
    rows = []
    for sample in TIMED:
        free = curvseg_cli.segment(catalogue.image_path(sample), curves=True).report["segments"]
        bound = [{"points": round(BINDING_SHARE * free)}, {"tolerance": BINDING_TOLERANCE}]
        runs = [{}, {"arcs": True}, {"curves": True}, *({"curves": True} | each for each in bound)]
        times = [[_seconds(sample, **options) for options in runs] for _ in range(repeats)]
        polygons, arcs, curves, *slower = np.min(times, 0)
        ratios = [at_most(curves / polygons, MOST_TIME), f"{arcs / polygons:.2f} ×"]
        rows.append([sample, *ratios, *(at_most(each / curves, MOST_BOUND_TIME) for each in slower)])
    bounds = [f"`-N` at {BINDING_SHARE} of them ÷ curves", f"`--tolerance {BINDING_TOLERANCE}` ÷ curves"]
    return table(["Time from file to result", "Curves ÷ polygons", "Arcs ÷ polygons", *bounds], rows)


def measure(short: bool) -> list[str]:
    means = {key: Score(*mean) for key, mean in mean_scores(_scores, short).items()}
    figure = _plot(means)
    if not short:
        plots.save(figure, "curves-accuracy")
    return [_errors(means), curve_uses.letters(), curve_uses.parts(), _times(1 if short else REPEATS)]
