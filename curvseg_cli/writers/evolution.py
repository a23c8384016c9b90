"""An SVG of the curve and its vertices at each snapshot, over a pale copy of the image."""

import numpy as np

from curvseg_cli.flow.snapshot import Snapshot
from curvseg_cli.geometry.paths import path_data
from curvseg_cli.units import DECIMALS
from curvseg_cli.writers.encode import data_url, jpeg
from curvseg_cli.writers.palette import hex_code
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import markup
from curvseg_cli.writers.tone import displayed, shrunk

SIDE = 800  # px on screen of the longer side; the lengths below are in these px too
MARGIN = 12
LEGEND_HEIGHT = 30
LEGEND_WIDTH = 360
LINE_WIDTH = 0.9
DOT_WIDTH = 3.2
IMAGE_OPACITY = 0.16  # over white, so that every colour shows on every grey
COLOURS = ((30, 100, 220), (0, 150, 130), (225, 140, 0), (205, 20, 50))  # from the start to the end


def render(subject: Subject) -> bytes:
    picture, snapshots = subject.picture, subject.snapshots
    corners = np.array([(0, 0), (picture.width, picture.height)])
    points = np.concatenate([corners, *(ring for snapshot in snapshots for ring in snapshot.rings)])
    extent = np.ptp(points, axis=0)
    unit = extent.max() / SIDE  # px of the image in one px on screen
    left, top = points.min(axis=0) - MARGIN * unit
    width = max(round(extent[0] / unit), LEGEND_WIDTH) + 2 * MARGIN
    height = round(extent[1] / unit) + 2 * MARGIN + LEGEND_HEIGHT
    backdrop = data_url(jpeg(shrunk(displayed(subject), SIDE)), "image/jpeg")
    end = snapshots[-1].t if snapshots else 0.0
    lines = [
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
        f' viewBox="{left:.8g} {top:.8g} {width * unit:.8g} {height * unit:.8g}"'
        f' width="{width}" height="{height}">',
        f"<title>{markup(subject.name)}</title>",
        f'<rect x="{left:.8g}" y="{top:.8g}" width="100%" height="100%" fill="#fff"/>',
        f'<image width="{picture.width}" height="{picture.height}" preserveAspectRatio="none"'
        f' opacity="{IMAGE_OPACITY}" xlink:href="{backdrop}"/>',
        *(_curve(snapshot, snapshot.t / end if end else 1, unit) for snapshot in snapshots),
        f'<g transform="translate({left:.8g} {top:.8g}) scale({unit:.8g})">',
        _legend(width / 2, height - LEGEND_HEIGHT, end),
        "</g></svg>\n",
    ]
    return "\n".join(lines).encode()


def _curve(snapshot: Snapshot, progress: float, unit: float) -> str:
    rings = [np.round(ring, DECIMALS) for ring in snapshot.rings if len(ring)]
    dots = "".join("M%.12g %.12gh0" * len(ring) % tuple(ring.ravel().tolist()) for ring in rings)
    return (
        f'<g fill="none" stroke="{_colour(progress)}" stroke-linecap="round" stroke-linejoin="round">'
        f"<title>t = {snapshot.t:.6g}</title>"
        f'<path stroke-width="{LINE_WIDTH * unit:.4g}" d="{path_data(rings)}"/>'
        f'<path stroke-width="{DOT_WIDTH * unit:.4g}" d="{dots}"/></g>'
    )


def _colour(progress: float) -> str:
    stops = np.linspace(0, 1, len(COLOURS))
    return hex_code(tuple(round(np.interp(progress, stops, part)) for part in np.transpose(COLOURS)))


def _legend(middle: float, top: float, end: float) -> str:
    stops = "".join(
        f'<stop offset="{offset:.3f}" stop-color="{_colour(offset)}"/>'
        for offset in np.linspace(0, 1, len(COLOURS))
    )
    return (
        f'<linearGradient id="time">{stops}</linearGradient>'
        f'<g transform="translate({middle} {top})" font-family="sans-serif" font-size="14" fill="#333">'
        '<rect x="-80" y="6" width="160" height="8" rx="4" fill="url(#time)"/>'
        '<text x="-90" y="15" text-anchor="end">t = 0</text>'
        f'<text x="90" y="15">t = {end:.4g}</text></g>'
    )
