"""What COCO and YOLO have in common: which polygons make one annotation, and what may mislead a training."""

from typing import NamedTuple

from curvseg_cli.geometry.edges import Ring
from curvseg_cli.regions.features import has_classes
from curvseg_cli.regions.regions import Regions
from curvseg_cli.writers.bridge import bridged
from curvseg_cli.writers.subject import Subject

UPRIGHT = 1  # the EXIF orientation of an image that is stored as it is shown
START_ADVICE = (
    "if that is wrong, turn the --start mask into GeoJSON with curvseg segment --kind instances or"
    " --kind classes, and start from that"
)


class Annotation(NamedTuple):
    label: int | None
    pieces: list[int]  # indices of polygons
    rings: list[Ring]  # one a piece, with its holes bridged


def annotations_of(regions: Regions) -> list[Annotation]:
    """One for each label of an instance mask, and otherwise one for each polygon."""
    is_instances = regions.labels is not None and not has_classes(regions)
    annotations: dict[int | None, Annotation] = {}
    for index, ring in enumerate(bridged(regions.polygons)):
        label = None if regions.labels is None else int(regions.labels[index])
        annotation = annotations.setdefault(label if is_instances else index, Annotation(label, [], []))
        annotation.pieces.append(index)
        annotation.rings.append(ring)
    return list(annotations.values())


def warnings(subject: Subject) -> list[str]:
    found, regions = [], subject.regions
    if regions.guessed:
        is_of_start = subject.report.parameters.get("kind", regions.kind) != regions.kind
        advice = START_ADVICE if is_of_start else "give --kind instances or --kind classes"
        found.append(f"the labels were guessed to be {regions.kind}: {advice}")
    if subject.picture.orientation != UPRIGHT:
        found.append(
            f"the image has EXIF orientation {subject.picture.orientation}, which COCO and YOLO assume to be"
            " applied; not every loader does that, so save the image upright before training"
        )
    return found
