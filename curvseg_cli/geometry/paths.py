"""Rings as the `d` attribute of an SVG path, in absolute M, L, C, A and Z alone."""

import math
from collections.abc import Iterable

from curvseg_cli.geometry.edges import Polygons, Ring, open_rings
from curvseg_cli.geometry.segments import CurveRing, Curves


def paths_of(polygons: Polygons, curves: Curves | None) -> list[str]:
    """One path for each polygon: its curves if there are any, else its edges."""
    if curves is None:
        return [path_data(rings) for rings in open_rings(polygons)]
    return [
        "".join(_curve_data(ring) if ring.bulges is None else _arc_data(ring) for ring in rings)
        for rings in curves
    ]


def path_data(rings: Iterable[Ring]) -> str:
    """The path through the vertices of some rings."""
    return "".join(
        ("M%.12g %.12gL" + " %.12g" * (ring.size - 2) + "Z") % tuple(ring.ravel().tolist()) for ring in rings
    )


def _curve_data(ring: CurveRing) -> str:
    segments = ring.controls.reshape(-1, 8).tolist()
    commands = ["M{:.12g} {:.12g}".format(*segments[0])]
    for numbers, is_straight in zip(segments, ring.straight.tolist(), strict=True):
        verb, arguments = ("L", numbers[6:]) if is_straight else ("C", numbers[2:])
        commands.append(verb + " ".join(f"{number:.12g}" for number in arguments))
    return "".join(commands) + "Z"


def _arc_data(ring: CurveRing) -> str:
    arcs = ring.arcs.tolist()
    commands = ["M{:.12g} {:.12g}".format(*arcs[0])]
    for (*start, bulge), (x, y, _) in zip(arcs, arcs[1:] + arcs[:1], strict=True):
        verb = "L"
        if bulge:  # near a half turn, the centre moves with the root of the radius's rounding
            radius = math.dist(start, (x, y)) * abs(bulge + 1 / bulge) / 4
            verb = f"A{radius:.10g} {radius:.10g} 0 {abs(bulge) > 1:d} {bulge > 0:d} "
        commands.append(f"{verb}{x:.12g} {y:.12g}")
    return "".join(commands) + "Z"
