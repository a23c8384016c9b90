"""YOLO segmentation labels: one row an object, of class 0, in fractions of the image's size."""

from curvseg_cli.units import DECIMALS
from curvseg_cli.writers.bridge import bridged
from curvseg_cli.writers.subject import Subject


def render(subject: Subject) -> bytes:
    size = (subject.picture.width, subject.picture.height)
    number = f" %.{len(str(max(size))) + DECIMALS + 1}f"  # ten times finer than the vertices' grid
    rows = (
        "0" + number * ring.size % tuple((ring / size).ravel().tolist()) + "\n"
        for ring in bridged(subject.result.polygons)
    )
    return "".join(rows).encode()
