"""What --page all guesses once for a stack.

Each process guesses for itself, from the same planes, so the results do not depend on who does which page.
"""

import functools
from collections.abc import Iterator
from pathlib import Path

from curvseg_cli.errors import InputError
from curvseg_cli.find.stack import StackModel
from curvseg_cli.parameters import STARTS, Parameters
from curvseg_cli.read.images import list_planes, read_picture
from curvseg_cli.read.labels import Kind, guess_kind
from curvseg_cli.read.opening import state_of
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.crop import Box
from curvseg_cli.units import HALF

GOLDEN_RATIO = (5**0.5 - 1) / 2  # steps by it spread over a stack, and never fall in with its slices
MOST_PLANES = 64  # that are looked at, while they tell nothing
MOST_STACKS = 128  # guesses that are kept; the channels of one file take turns

Guess = tuple[Kind | None, StackModel | None]


def guess_for(source: Path | bytes, picture: Picture, parameters: Parameters) -> Guess:
    """For the stack that this picture is a plane of: the pages of its series, channel and size."""
    plane, is_open = picture.plane, parameters.kind in ("auto", "intensity") and parameters.start in STARTS
    if plane.slices * plane.frames == 1 or not is_open or parameters.like:
        return None, None
    return _guess(source, state_of(source), plane.series, plane.c, picture.whole[2:4], parameters)


@functools.lru_cache(maxsize=MOST_STACKS)
def _guess(
    source: Path | bytes,
    _state: object,
    series: int,
    channel: int,
    size: tuple[int, ...],
    parameters: Parameters,
) -> Guess:
    planes = list_planes(source, keep_open=True, **parameters.reading)
    pages = [plane.page for plane in planes if (plane.series, plane.c) == (series, channel)]
    shares = ((HALF + rank * GOLDEN_RATIO) % 1 for rank in range(MOST_PLANES))
    pages = list(dict.fromkeys(pages[int(share * len(pages))] for share in shares))
    kind = guess_kind(_pictures(source, pages, size, parameters)) if parameters.kind == "auto" else None
    if (kind and kind.name != "intensity") or parameters.levels != "auto" or parameters.colour:
        return kind, None
    pictures = _pictures(source, pages, size, parameters)
    return kind, StackModel.of(
        (Box.within(one, parameters.crop).cropped(one) for one in pictures), parameters
    )


def _pictures(
    source: Path | bytes, pages: list[int], size: tuple[int, ...], parameters: Parameters
) -> Iterator[Picture]:
    for page in pages:
        try:
            picture = read_picture(source, page=page, keep_open=True, **parameters.reading)
        except InputError:  # which fails that page alone
            continue
        if picture.whole[2:4] == size:
            yield picture
