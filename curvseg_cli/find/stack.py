"""One model for the planes of a stack: which side is object, and how strongly objects stand out.

A `Model` may hold where the objects of its own plane lie, so each plane has its levels read anew, which
follows bleaching too. The stack says whether what was read there can be its objects.
"""

import itertools
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from curvseg_cli.find.estimate import SIGNS, estimate
from curvseg_cli.find.model import Model, Reader
from curvseg_cli.find.objects import LOW_CONFIDENCE
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.parameters import Parameters
from curvseg_cli.read.picture import Picture, Plane
from curvseg_cli.remarks import Remark

SAMPLES = 7  # planes that are estimated on their own
FADING = 10.0  # times that the contrast may fall from one end of a stack to the other, by bleaching or depth
FAINT = 3.0  # times under the contrast that is expected, and what shows is haze or noise


class Dimmed(NamedTuple):
    """Shares of a contrast that is larger than the one which was read."""

    reader: Reader
    factor: float

    def shares(self, image: Pixels, top: int = 0, left: int = 0) -> Pixels:
        shares = self.reader.shares(image, top, left)
        shares *= self.factor
        return shares


class StackModel(NamedTuple):
    object: str  # "bright" or "dark"
    contrasts: list[tuple[float, float]]  # of some planes, each after its place from 0 to 1

    @classmethod
    def of(cls, windows: Iterable[Picture], options: Parameters) -> "StackModel | None":
        """None if no objects are sure in these planes."""
        models = ((_place(one.plane), estimate(one, options)) for one in itertools.islice(windows, SAMPLES))
        sure = [(place, model) for place, model in models if (model.confidence or 0) >= LOW_CONFIDENCE]
        side = max(SIGNS, key=lambda side: sum(_contrast(model) for _, model in sure if model.object == side))
        contrasts = [(place, _contrast(model)) for place, model in sure if model.object == side]
        return cls(side, contrasts) if contrasts else None

    def for_plane(self, window: Picture, options: Parameters) -> Model:
        place = _place(window.plane)
        reaching = sorted(contrast / FADING ** abs(place - other) for other, contrast in self.contrasts)
        model = estimate(window, options)
        if model.object != self.object and (
            model.confidence is None or _contrast(model) < FAINT * reaching[-1]
        ):
            model = estimate(window, replace(options, object=self.object))
        if model.confidence is None:  # an empty plane, which is nothing to doubt
            return replace(model, remarks=())
        expected = reaching[-2:][0]  # the brightest may be a speck of dirt
        if FAINT * _contrast(model) >= expected or model.name == "drawing":  # which is too crisp for haze
            return model
        factor, ground = _contrast(model) / expected, model.levels[0]
        fact = "what shows here is far fainter than the objects of its stack, and was left out"
        return replace(
            model,
            reader=Dimmed(model.reader, factor),
            levels=(ground, ground + SIGNS[self.object] * expected),
            handling=model.handling._replace(noise=factor * model.handling.noise, has_hairlines=False),
            remarks=(Remark(fact, f"--page {window.plane.page} reads it on its own"),),
        )


def _contrast(model: Model) -> float:
    return abs(model.levels[1] - model.levels[0])


def _place(plane: Plane) -> float:
    return (plane.rank - 1) / max(plane.slices * plane.frames - 1, 1)
