"""Drawings in flat colours, each as the SVG of a designer and as pixels."""

import io
import math
from xml.etree import ElementTree

import numpy as np
import resvg_py
from PIL import Image

SIDE = 100  # of each drawing, in its own units
SUPERSAMPLING = 4  # resvg alone has only four steps across a level edge


def _star(x: float, y: float, radius: float, fill: str) -> str:
    turns = ((radius * (1 if tip % 2 else 0.382), math.pi * (tip / 5 + 0.5)) for tip in range(10))
    points = " ".join(f"{x + size * math.cos(turn)},{y + size * math.sin(turn)}" for size, turn in turns)
    return f'<polygon points="{points}" fill="{fill}"/>'


DRAWINGS = {
    "badge": '<circle cx="50" cy="50" r="44" fill="#1d3557"/><circle cx="50" cy="50" r="38" fill="#a8dadc"/>'
    '<circle cx="64" cy="38" r="11" fill="#f4a61d"/>'
    '<path d="M17 66L39 31L53 53L61 44L83 66Q70 86 50 86T17 66Z" fill="#2a7f62"/>'
    '<path d="M39 31L47 43.6L42 42L38 47L35 42L31 43.7Z" fill="#f1faee"/>'
    '<path d="M5 70Q28 60 50 70T95 70V80Q72 90 50 80T5 80Z" fill="#e63946"/>',
    "cartoon": '<g stroke="#111" stroke-width="1.1" stroke-linejoin="round" stroke-linecap="round">'
    '<path d="M66 50Q80 34 93 30Q86 50 93 70Q80 66 66 50Z" fill="#ff7b00"/>'
    '<path d="M32 31Q44 10 62 36Z" fill="#ff7b00"/><ellipse cx="42" cy="52" rx="32" ry="23" fill="#ffd23f"/>'
    '<path d="M42 52Q56 46 58 62Q48 64 42 52Z" fill="#ee4266"/>'
    '<circle cx="26" cy="46" r="6.5" fill="#fdfdf0"/>'
    '<circle cx="25" cy="46" r="2.3"/><path d="M13 58Q20 64 27 59" fill="none"/>'
    '<circle cx="12" cy="24" r="4" fill="#3bceff"/><circle cx="20" cy="12" r="2.5" fill="#3bceff"/></g>',
    "chart": "".join(f'<path d="M10 {y}H94" stroke="#ccc" stroke-width=".5"/>' for y in (20, 37, 54, 71))
    + "".join(
        f'<rect x="{15 + 15.7 * bar}" y="{88 - high}" width="10" height="{high}" fill="#4c78a8"/>'
        f'<rect x="{15 + 15.7 * bar}" y="{88 - high / 3}" width="10" height="{high / 3}" fill="#f58518"/>'
        for bar, high in enumerate((22, 41, 33, 52, 46))
    )
    + '<g fill="none"><path d="M10 8V88H94" stroke="#222" stroke-width=".8"/>'
    '<path d="M14 52L35 30L51 40L67 15L90 24" stroke="#d62728" stroke-width=".6"/></g>',
    "map": '<path d="M8 40Q14 8 48 12T92 30Q98 70 70 88T20 80Q4 66 8 40Z" fill="#cdeac0"/>'
    '<path d="M48 12Q82 16 92 30Q95 50 88 66Q60 70 52 48T48 12Z" fill="#f6e7a8"/>'
    '<path d="M20 80Q30 50 52 48Q66 60 70 88Q42 106 20 80Z" fill="#f3c6c6"/>'
    '<ellipse cx="30" cy="34" rx="10" ry="6" fill="#9cc9ee"/><g fill="none">'
    '<path d="M38 36Q50 30 62 42T90 50" stroke="#9cc9ee" stroke-width="1.2"/>'
    '<path d="M14 62Q50 76 74 22" stroke="#8c4a2f" stroke-width=".7"/></g>'
    '<circle cx="74" cy="22" r="2" fill="#333"/><circle cx="14" cy="62" r="2" fill="#333"/>',
    # Its red and green are equally bright.
    "flag": '<rect x="6" y="21" width="88" height="58" fill="#e0403c"/>'
    '<rect x="6" y="50.3" width="88" height="28.7" fill="#1c9c58"/>'
    '<path d="M6 21L48 50.3L6 79Z" fill="#14213d"/>'
    + _star(20, 50, 9, "#ffd100")
    + '<circle cx="70" cy="50" r="13" fill="#ffd100"/>',
}


def svg_of(shapes: str) -> str:
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {SIDE} {SIDE}">{shapes}</svg>'


def drawn(svg: str, side: int, ground: str | None = "white", fine: int = SUPERSAMPLING) -> Image.Image:
    """A square SVG as RGB on a ground, or else as RGBA."""
    root = ElementTree.fromstring(svg)
    root.set("viewBox", root.get("viewBox") or f"0 0 {root.get('width')} {root.get('height')}")
    root.attrib |= dict.fromkeys(("width", "height"), str(side * fine))
    png = resvg_py.svg_to_bytes(
        svg_string=ElementTree.tostring(root, "unicode"), background=ground, skip_system_fonts=True
    )
    return Image.open(io.BytesIO(bytes(png))).convert("RGB" if ground else "RGBA").reduce(fine)


def colour_error(svg: str, truth: str, side: int, zoom: int = 4) -> float:
    """The colour that differs, over the truth's steps of colour: about the edges' mean distance in px."""
    found, true = (np.asarray(drawn(each, zoom * side, fine=1), np.float32) for each in (svg, truth))
    down, across = (np.abs(np.diff(true, axis=axis)).sum(axis=2) for axis in (0, 1))
    return float(np.abs(found - true).sum() / np.hypot(down[:, 1:], across[1:]).sum() / zoom)
