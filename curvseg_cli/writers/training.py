"""What COCO and YOLO have in common: which polygons make one annotation, and what may mislead a training."""

import re
from collections.abc import Callable
from typing import NamedTuple

from curvseg_cli.geometry.edges import Ring
from curvseg_cli.regions.features import has_classes
from curvseg_cli.regions.regions import Regions
from curvseg_cli.writers.bridge import bridged
from curvseg_cli.writers.subject import Subject

OBJECT = "object"  # the class of all that has no other
MADE_UP = re.compile(r"class \d+|#[0-9a-f]{6}")  # the names of classes that were given none
UPRIGHT = 1  # the EXIF orientation of an image that is stored as it is shown
START_ADVICE = (
    "if that is wrong, turn the --start mask into GeoJSON with curvseg segment --kind instances or"
    " --kind classes, and start from that"
)


class Annotation(NamedTuple):
    label: int | None
    pieces: list[int]  # indices of polygons
    rings: list[Ring]  # one a piece, with its holes bridged


OVERVIEW_SIDE = 512  # px of a tiled image that tell whether it has two values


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


def agreed_names(
    called: dict[int, dict[str, None]], file: str, warn: Callable[[str], None]
) -> dict[int, str]:
    """One name for each class, of all that the results call it. One that the user gave goes first."""
    names, disputed = {}, []
    for number, spellings in sorted(called.items()):
        given = [name for name in spellings if name != OBJECT and not MADE_UP.fullmatch(name)]
        names[number] = (given or list(spellings))[0]
        if len(given) > 1 or (OBJECT in spellings and len(spellings) > 1):
            disputed.append(f"{number} is {' and '.join(map(repr, spellings))}")
    if disputed:
        advice = "run all images with the same --kind and --classes"
        warn(f"the results in {file} disagree on their categories ({disputed[0]}): {advice}")
    return names


def notices(subject: Subject) -> list[str]:
    """A mask of one class has the kind of any image, and is known by its two values."""
    if subject.report.image is not None:
        return []
    grey = subject.picture.overview(OVERVIEW_SIDE).grey
    if subject.regions.kind == "intensity" and ((grey != grey.min()) & (grey != grey.max())).any():
        return []
    return ["the training labels have the names of the masks: --images FOLDER gives them their images' names"]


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
