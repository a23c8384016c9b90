"""What each stage of the automatic route contributes, found by leaving it out."""

import contextlib
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
import shapely

import curvseg_cli
from benchmarks.cases import VERSIONS, Case, cases
from benchmarks.tables import table
from curvseg_cli.fit import fit
from sample_images.catalogue import error

BUDGETS = (1, 4)  # the vertices limit the error at the first, and the image does at the second


class Omission(NamedTuple):
    """A stage is left out through options, or by a stand-in for one function of `curvseg_cli`."""

    function: str | None = None
    stand_in: Callable[..., Any] | None = None
    options: Callable[[Case], dict[str, Any]] = lambda _: {}


def _typical_levels(case: Case) -> dict[str, Any]:
    return {"levels": curvseg_cli.segment(case.pixels, fit=False).report["parameters"]["levels"]}


def _on_the_edge(target: Any, chosen: Callable[..., Any] = fit.chosen_breaks) -> Any:
    """The usual breaks, whose polygon joins the chosen points themselves."""
    breaks = chosen(target)
    placed = breaks.polygon
    breaks.polygon = lambda: placed().moved(breaks.outline.x[breaks.points], breaks.outline.y[breaks.points])
    return breaks


OMISSIONS = {
    "nothing": Omission(),
    "levels that follow the light": Omission(options=_typical_levels),
    "smoothing the force": Omission("find.model.blur", lambda shares, _: shares.copy()),
    "sharpening the force": Omission("find.model.convolve", lambda shares, _: shares.copy()),
    "the flow": Omission("flow.flow.Flow.run", lambda _flow, rings, *_, **__: rings),
    "the whole fit": Omission(options=lambda _: {"fit": False}),
    "fit: reading the edge from grey values": Omission(
        "fit.synthesis.Camera.offsets", lambda _camera, samples, *_: samples.offsets()
    ),
    "fit: reading a mask's stairs": Omission("fit.finish.mask_target", lambda *_: None),
    "fit: smoothing between corners": Omission("fit.arcs.spline.solve", lambda *_: None),
    "fit: keeping a mask's pixels on their side": Omission(
        "fit.target.between_centres", lambda edge, *_: edge
    ),
    "fit: sliding vertices along the edge": Omission("fit.breaks.Breaks._relax", lambda _: None),
    "fit: placing vertices off the edge": Omission("fit.fit.chosen_breaks", _on_the_edge),
}


def _holes(shape: Any) -> list[int]:
    return sorted(shapely.get_num_interior_rings(shapely.get_parts(shape)))


def _row(name: str, omission: Omission, images: list[Case], budgets: int) -> list[str]:
    errors, wrong = defaultdict(list), 0
    patch = contextlib.nullcontext()
    if omission.function:
        patch = mock.patch(f"curvseg_cli.{omission.function}", autospec=True, side_effect=omission.stand_in)
    with patch as stand_in:
        for case in images:
            result = curvseg_cli.segment(case.pixels, points=budgets * case.budget, **omission.options(case))
            errors[case.version].append(error(result.polygons, case.truth))
            wrong += _holes(result.polygons) != _holes(case.truth)
        assert stand_in is None or stand_in.called, f"the route does not call {omission.function}"
    return [name, *(f"{np.mean(errors[version]):.3f}" for version in VERSIONS), f"{wrong} of {len(images)}"]


def measure(short: bool) -> list[str]:
    images = list(cases(short))
    return [
        table(
            [f"Left out, at {budgets} × budget", *VERSIONS, "Wrong objects or holes"],
            [_row(name, omission, images, budgets) for name, omission in OMISSIONS.items()],
        )
        for budgets in BUDGETS
    ]
