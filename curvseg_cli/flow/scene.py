"""What the stages look at: a box of the picture, with its labels or its field, and the user's outlines."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from curvseg_cli.field.field import Field
from curvseg_cli.field.force import build_field
from curvseg_cli.flow.start_outlines import StartOutlines
from curvseg_cli.jit.arrays import Flags, LabelImage
from curvseg_cli.parameters import DECISION_KINDS, OBJECTS, STARTS, Parameters
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.crop import Box
from curvseg_cli.regions.labels import Labels, find_labels
from curvseg_cli.units import HALF

if TYPE_CHECKING:
    from curvseg_cli.read.outlines import Outlines


@dataclass(frozen=True, kw_only=True)
class Scene:
    """Everything but `labels` is cut to the box."""

    box: Box
    picture: Picture
    labels: Labels | None
    start: StartOutlines | None  # None for a start that is named by a word
    missing: Flags | None  # the pixels without data that are to be cut out of the outlines
    pixels: LabelImage | None  # each pixel's region, where its own value says that: then nothing flows
    field: Field | None = None  # labels have none

    @property
    def legend(self) -> "Labels | Outlines | None":
        """What says what the regions' labels mean."""
        return self.start.file if self.start else self.labels


def set_scene(picture: Picture, parameters: Parameters, warnings: list[str]) -> Scene:
    """The scene, as yet without a field."""
    box = Box.within(picture, parameters.crop)
    seen, labels, start = box.cropped(picture), find_labels(picture, parameters, warnings), None
    if parameters.start not in STARTS:
        start = StartOutlines(Path(parameters.start), picture, box, parameters.max_pixels)
    missing = None if labels or parameters.fill_holes else seen.missing
    pixels = labels.image[box.window] if labels else None
    return Scene(box=box, picture=seen, labels=labels, start=start, missing=missing, pixels=pixels)


def with_field(scene: Scene, parameters: Parameters, warnings: list[str]) -> Scene:
    """The field has the other polarity if the start outlines show the estimated one to be wrong."""
    if scene.labels:
        return scene
    field, start = build_field(scene.picture, parameters), scene.start
    if start and parameters.object == "auto" and start.contradicts(field):
        opposite = "dark" if field.object == "bright" else "bright"
        field = build_field(scene.picture, replace(parameters, object=opposite))
    warnings += [*field.warnings, *(start.warnings if start else ())]
    return replace(scene, field=field, pixels=_decided_pixels(scene.picture, field, parameters))


def _decided_pixels(picture: Picture, field: Field, parameters: Parameters) -> LabelImage | None:
    """The object's pixels, if --pixel-edges asks for them and each one's own value says what it is."""
    if not parameters.pixel_edges or parameters.start != "auto":
        return None
    inside = field.coverage > HALF
    if parameters.kind not in DECISION_KINDS:
        present = True if picture.missing is None else ~picture.missing
        values = picture.grey[present]
        low, high = (values.min(), values.max()) if values.size else (0, 0)
        if low == high or not ((values == low) | (values == high)).all():
            return None
        if parameters.levels == "auto" and parameters.object in OBJECTS:  # even where it looks like noise
            inside = present & (picture.grey == (high if field.object == "bright" else low))
    return inside.astype(np.int32)
