"""YOLO segmentation labels: one row an annotation, with its class and a ring in fractions of the image."""

from curvseg_cli.regions.features import has_classes
from curvseg_cli.regions.regions import Regions
from curvseg_cli.units import DECIMALS
from curvseg_cli.writers import training
from curvseg_cli.writers.bridge import linked
from curvseg_cli.writers.subject import Subject

MAX_CLASSES = 10_000  # a model has an output for every class up to the highest; colours give millions


def render(subject: Subject) -> bytes:
    size = (subject.picture.width, subject.picture.height)
    number = f" %.{len(str(max(size))) + DECIMALS + 1}f"  # ten times finer than the vertices' grid
    classes, rows = _classes(subject.regions), []
    for annotation in training.annotations_of(subject.regions):
        index = classes[annotation.pieces[0]]
        if index >= 0:
            fractions = (linked(annotation.rings) / size).ravel().tolist()
            rows.append(f"{index}{number * len(fractions) % tuple(fractions)}\n")
    return "".join(rows).encode()


def warnings(subject: Subject) -> list[str]:
    found, classes = training.warnings(subject), _classes(subject.regions)
    advice = "list the classes with --classes FILE"
    if min(classes, default=0) < 0:
        found.append(f"YOLO leaves out {sum(index < 0 for index in classes)} objects with no class: {advice}")
    if max(classes, default=0) >= MAX_CLASSES:
        found.append(f"YOLO's classes are the labels less 1, and reach {max(classes)}: {advice}")
    return found


def _classes(regions: Regions) -> list[int]:
    """Each polygon's class, or -1 where its label gives none."""
    if regions.labels is None or not has_classes(regions):
        return [0] * len(regions.polygons)
    if regions.names is None:
        return [int(label) - 1 for label in regions.labels]
    lines = {label: line for line, label in enumerate(regions.names)}
    return [lines.get(int(label), -1) for label in regions.labels]
