"""SVG: one filled path an object."""

from collections.abc import Iterator, Sequence

from curvseg_cli.geometry.paths import paths_of
from curvseg_cli.regions.features import class_name, has_classes
from curvseg_cli.regions.regions import Regions
from curvseg_cli.writers.ink import inks_of
from curvseg_cli.writers.palette import Colour, colours_of, hex_code
from curvseg_cli.writers.seams import seams_of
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
    colours = colours_of(regions)
    is_drawing = has_classes(regions) or regions.colours
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" {size}>',
        f"<title>{markup(subject.name)}</title>",
        *(_seams(regions, colours) if colours and is_drawing else ()),
        *_paths(regions, colours or inks_of(regions.polygons, subject.picture)),
        "</svg>\n",
    ]
    return "\n".join(lines).encode()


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
