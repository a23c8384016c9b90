"""SVG: one filled path an object."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from curvseg_cli.geometry.paths import paths_of
from curvseg_cli.regions.features import class_name, has_classes
from curvseg_cli.regions.regions import Regions
from curvseg_cli.writers.ink import inks_of
from curvseg_cli.writers.palette import Colour, colours_of, hex_code
from curvseg_cli.writers.seams import seams_of
from curvseg_cli.writers.stacking import stacked
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import markup

FILL = "#2b7bd9"  # a contrast above 4:1 with both white and black
SEAM_WIDTH = 1.5  # px on screen; covers a pixel that the border crosses at any angle


def render(subject: Subject) -> bytes:
    regions, width, height = subject.regions, subject.picture.width, subject.picture.height
    size = f'width="{width}" height="{height}"'
    if mm := subject.pixel_mm:
        # Unless told not to, a viewer keeps pixels square where the two resolutions differ.
        size = f'width="{width * mm[0]:.8g}mm" height="{height * mm[1]:.8g}mm" preserveAspectRatio="none"'
    if regions.palette is not None:
        ground = f'<rect id="background" width="{width}" height="{height}" {_fill(regions.ground or "")}/>'
        shapes = [ground] * bool(regions.ground) + _groups(regions, regions.palette)
    else:
        colours = colours_of(regions)
        shapes = _seams(regions, colours) if colours and (has_classes(regions) or regions.colours) else []
        shapes += _paths(regions, colours or inks_of(regions.polygons, subject.picture))
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" {size}>',
        f"<title>{markup(subject.name)}</title>",
        *shapes,
        "</svg>\n",
    ]
    return "\n".join(lines).encode()


def _groups(regions: Regions, palette: Sequence[str]) -> list[str]:
    """One for each colour. Translucent colours come first, and then those whose outlines hold the most."""
    if not palette:
        return []
    labels, is_opaque = np.array(regions.labels) - 1, np.array([len(code) == len(FILL) for code in palette])
    held = np.bincount(labels, shapely.area(shapely.polygons(shapely.get_exterior_ring(regions.polygons))))
    order, lines = np.lexsort((-held, is_opaque)), []
    ranks = np.where(is_opaque, order.argsort(), -1)[labels] + np.arange(len(labels)) / len(labels)
    paths = paths_of(regions.polygons, stacked(regions, ranks, is_opaque[labels]))
    for label in order.tolist():
        fill, own = _fill(palette[label]), np.flatnonzero(labels == label).tolist()
        lines.append(f'<g id="colour-{label + 1}">')
        lines += (
            f'<path id="object-{one + 1}" {fill} d="{paths[one]}" data-label="{label + 1}"/>' for one in own
        )
        lines.append("</g>")
    return lines


def _fill(code: str) -> str:
    colour, opacity = code[: len(FILL)], code[len(FILL) :]
    return f'fill="{colour}"' + (f' fill-opacity="{int(opacity, 16) / 255:.3f}"' if opacity else "")


def _paths(regions: Regions, colours: Sequence[Colour | None]) -> Iterator[str]:
    for index, data in enumerate(paths_of(regions.polygons, regions.curves)):
        fill = hex_code(colour) if (colour := colours[index]) else FILL
        element = f'<path id="object-{index + 1}" fill="{fill}" fill-rule="evenodd" d="{data}"'
        if regions.labels is None:
            yield f"{element}/>"
            continue
        label = int(regions.labels[index])
        if has_classes(regions):
            yield f'{element} data-label="{label}"><title>{markup(class_name(regions, label))}</title></path>'
        else:
            yield f'{element} data-label="{label}"/>'


def _seams(regions: Regions, colours: list[Colour]) -> list[str]:
    """Lines beneath the shared borders. A viewer smooths each path alone, and the page would show between."""
    lines = []
    for one, other, vertices in seams_of(regions.polygons):
        blend = hex_code(tuple((a + b) // 2 for a, b in zip(colours[one], colours[other], strict=True)))
        points = " ".join(f"{number:.12g}" for number in vertices.ravel().tolist())
        lines.append(f'<polyline stroke="{blend}" vector-effect="non-scaling-stroke" points="{points}"/>')
    group = f'<g id="seams" fill="none" stroke-width="{SEAM_WIDTH}" stroke-linejoin="round">'
    return [group, *lines, "</g>"] if lines else []
