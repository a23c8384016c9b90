"""The grey of background and object, as every way of finding them reports it."""

from dataclasses import dataclass

import numpy as np

from curvseg_cli.jit.arrays import Pixels

MOST_SMOOTHING = 4.0  # blocks; twice what any image needs whose objects were seen in them


@dataclass(frozen=True, kw_only=True)
class Levels:
    """Two grids of one shape that span the image; 1 × 1 where the levels are the same everywhere."""

    background: Pixels
    contrast: Pixels  # object less background: of one sign, and never 0
    typical: tuple[float, float]  # background and object
    scatter: float = 0.0  # standard deviation of the background's blocks
    white_noise: float = 0.0  # of single pixels, that would take as much smoothing as the image's noise
    faintest: float = 1.0  # the least contrast that noise has to be kept from, as a share of the typical
    block: int = 1  # px on a side of the blocks that the image was averaged over
    blur: float = 0.0  # px; σ of the edges
    calming: float = 0.0  # px; σ that calms the objects' texture, if they have one
    most_smoothing: float = MOST_SMOOTHING  # px; σ that the objects outlast
    blotched: float = 0.0  # area of the grey patches on the background that were passed over, against theirs
    toned: bool = False  # a drawing, some of whose objects are fainter than the contrast
    nested: bool = False  # the objects lie inside larger things, which count as background
    unresolved: bool = False  # blur keeps the objects from reaching their level
    distinct: bool = True  # the image falls into two classes
    vote: float | None = None  # for a bright object, where the image had to tell


def uniform(value: float) -> Pixels:
    return np.full((1, 1), value, np.float32)
