"""YOLO segmentation labels: one row an annotation, with its class and a ring in fractions of the image."""

from curvseg_cli.regions.features import class_name, has_classes
from curvseg_cli.units import DECIMALS
from curvseg_cli.writers import training
from curvseg_cli.writers.bridge import linked
from curvseg_cli.writers.subject import Subject

MAX_CLASSES = 10_000  # a model has an output for every class up to the highest; colours give millions


def render(subject: Subject) -> bytes:
    size = (subject.picture.width, subject.picture.height)
    number = f" %.{len(str(max(size))) + DECIMALS + 1}f"  # ten times finer than the vertices' grid
    classes, rows = _classes(subject), []
    for annotation in training.annotations_of(subject.regions):
        index = classes[annotation.pieces[0]]
        if index >= 0:
            fractions = (linked(annotation.rings) / size).ravel().tolist()
            rows.append(f"{index}{number * len(fractions) % tuple(fractions)}\n")
    return "".join(rows).encode()


def warnings(subject: Subject) -> list[str]:
    found, classes = training.warnings(subject), _classes(subject)
    advice = "list the classes with --classes FILE"
    if min(classes, default=0) < 0:
        found.append(f"YOLO leaves out {sum(index < 0 for index in classes)} objects with no class: {advice}")
    if max(classes, default=0) >= MAX_CLASSES:
        found.append(f"YOLO's classes follow the labels, and reach {max(classes)}: {advice}")
    return found


def notices(subject: Subject) -> list[str]:
    found, labels = training.notices(subject), subject.regions.labels or []
    if not has_classes(subject.regions) and len(set(labels)) < len(labels):
        found.append(
            "YOLO joins the pieces of an instance by a line that fills 1 px: -f coco keeps them apart"
        )
    return found


def first_label(subject: Subject) -> int:
    """That of class 0, where no file lists the classes: 0 if --background makes that a class."""
    background = subject.report.parameters.get("background")
    return 0 if background == "none" or (isinstance(background, int) and background != 0) else 1


def class_names(subject: Subject) -> dict[int, str]:
    """Of the classes that are listed or that occur."""
    regions = subject.regions
    if not has_classes(regions):
        return {0: training.OBJECT} if regions.polygons else {}
    return {index: class_name(regions, label) for label, index in _indices(subject).items() if index >= 0}


def _classes(subject: Subject) -> list[int]:
    """Each polygon's class, or -1 where its label gives none."""
    regions, indices = subject.regions, _indices(subject)
    if regions.labels is None or not has_classes(regions):
        return [0] * len(regions.polygons)
    return [indices.get(int(label), -1) for label in regions.labels]


def _indices(subject: Subject) -> dict[int, int]:
    """The class of each label."""
    if subject.regions.names is not None:
        return {label: line for line, label in enumerate(subject.regions.names)}
    return {int(label): int(label) - first_label(subject) for label in set(subject.regions.labels or ())}
