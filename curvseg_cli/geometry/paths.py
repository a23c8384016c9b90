"""Rings as the `d` attribute of an SVG path, in absolute M, L, C and Z alone."""

from collections.abc import Iterable

from curvseg_cli.geometry.edges import Polygons, Ring, open_rings
from curvseg_cli.geometry.segments import CurveRing, Curves


def paths_of(polygons: Polygons, curves: Curves | None) -> list[str]:
    """One path for each polygon: its curves if there are any, else its edges."""
    if curves is None:
        return [path_data(rings) for rings in open_rings(polygons)]
    return ["".join(map(_curve_data, rings)) for rings in curves]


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
