"""The paper's experiments on our samples, and the README's pictures."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

import curvseg_cli
from benchmarks.colours import colours
from benchmarks.curve_figure import curves
from benchmarks.plots import Window, panels, save, show
from benchmarks.trouble_figures import before_and_after, scenes
from sample_images import catalogue

TIMES = (0.005, 0.01, 0.015, 0.02, 0.025)
FORCES = ((-20, 30), (-30, 30), (-40, 40), (-100, 100))
# The paper's two N, its ε and its t for each sample, and a place where they matter.
COMPARISONS: dict[str, tuple[tuple[int, int], float, float, Window]] = {
    "kanji": ((250, 350), 0.2, 0.025, (325, 195, 190)),
    "noisy-s": ((80, 150), 0.2, 0.1, (310, 60, 170)),
    "silhouette": ((150, 350), 0.15, 0.05, (215, 160, 190)),
}
LIPS: Window = (302, 266, 60)


def segmented(sample: str, **options: Any) -> curvseg_cli.Result:
    return curvseg_cli.segment(catalogue.image_path(sample), **options)


def experiment(axes: Axes, sample: str, title: str, **options: Any) -> curvseg_cli.Result:
    """Show the sample under its own settings but for these options, with the error in the title."""
    result = segmented(sample, **catalogue.settings(sample) | options)
    error = catalogue.error(result.polygons, catalogue.truth(sample))
    show(axes, sample, result.polygons, f"{title}: {error:.2f} px")
    return result


def evolution() -> Figure:
    figure, grid = panels(2, len(TIMES), 2.5)
    for row, epsilon in zip(grid, (0, 0.2), strict=True):
        for axes, t in zip(row, TIMES, strict=True):
            result = segmented("kanji", **catalogue.settings("kanji") | {"epsilon": epsilon, "t_end": t})
            show(axes, "kanji", result.polygons, f"ε = {epsilon}, t = {t:.3f}")
    return figure


def spacing(sample: str) -> Figure:
    counts, adjusted, t_end, window = COMPARISONS[sample]
    figure, grid = panels(2, 4, 2.9)
    runs = [(points, epsilon) for points in counts for epsilon in (0, adjusted)]
    for (whole, detail), (points, epsilon) in zip(grid.T, runs, strict=True):
        title = f"N = {points}, ε = {epsilon}"
        result = experiment(whole, sample, title, points=points, epsilon=epsilon, t_end=t_end)
        show(detail, sample, result.polygons, "", window)
    return figure


def forces() -> Figure:
    figure, grid = panels(1, len(FORCES), 2.9)
    for axes, (f_min, f_max) in zip(grid.flat, FORCES, strict=True):
        title = f"F in ({f_min}, {f_max})"
        experiment(axes, "kanji", title, points=350, t_end=None, f_min=f_min, f_max=f_max)
    return figure


def noise() -> Figure:
    figure, grid = panels(1, 2, 3.8)
    for axes, (f_min, f_max) in zip(grid.flat, ((-30, 35), (-100, 100)), strict=True):
        experiment(axes, "noisy-s", f"F in ({f_min}, {f_max})", f_min=f_min, f_max=f_max)
    return figure


def hero() -> Figure:
    """Three samples with no flags, and a detail of the last."""
    figure, grid = panels(1, 4, 3.6)
    for axes, sample in zip(grid.flat, ("true-kanji", "particles", "silhouette"), strict=False):
        result = segmented(sample)
        objects, points = result.report["objects"], result.report["points"]
        show(axes, sample, result.polygons, f"{objects} object{'s' * (objects != 1)}, {points} vertices")
    left, top, side = LIPS
    axes.add_patch(Rectangle((left, top), side, side, fill=False, color="grey"))
    show(grid[0, -1], sample, result.polygons, "the same, down to the pixels", LIPS)
    for axes in grid.flat:
        axes.title.set_fontsize(14)
    return figure


def main() -> None:
    for draw in (hero, curves, colours, evolution, forces, noise):
        save(draw(), draw.__name__)
    for sample in COMPARISONS:
        save(spacing(sample), f"spacing-{sample}")
    for name, image, options in scenes():
        save(before_and_after(image, options), f"trouble-{name}")


if __name__ == "__main__":
    main()
