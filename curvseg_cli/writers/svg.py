"""SVG: one filled path an object."""

from collections.abc import Iterable

from curvseg_cli.geometry.edges import Ring, open_rings
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import markup

FILL = "#2b7bd9"  # a contrast above 4:1 with both white and black


def render(subject: Subject) -> bytes:
    width, height = subject.picture.width, subject.picture.height
    size = f'width="{width}" height="{height}"'
    if mm := subject.pixel_mm:
        # Unless told not to, a viewer keeps pixels square where the two resolutions differ.
        size = f'width="{width * mm[0]:.8g}mm" height="{height * mm[1]:.8g}mm" preserveAspectRatio="none"'
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" {size}>',
        f"<title>{markup(subject.name)}</title>",
        *(
            f'<path id="object-{number}" fill="{FILL}" fill-rule="evenodd" d="{path_data(rings)}"/>'
            for number, rings in enumerate(open_rings(subject.result.polygons), 1)
        ),
        "</svg>\n",
    ]
    return "\n".join(lines).encode()


def path_data(rings: Iterable[Ring]) -> str:
    """The `d` attribute of a path through closed rings."""
    return "".join(
        ("M%.12g %.12gL" + " %.12g" * (ring.size - 2) + "Z") % tuple(ring.ravel().tolist()) for ring in rings
    )
