"""What --page all guesses once for a stack.

Each process guesses for itself, from the same planes, so the results do not depend on who does which page.
"""

import functools
from collections.abc import Iterator
from pathlib import Path

from curvseg_cli.errors import InputError
from curvseg_cli.parameters import Parameters
from curvseg_cli.read.images import list_planes, read_picture
from curvseg_cli.read.labels import Kind, guess_kind
from curvseg_cli.read.opening import state_of
from curvseg_cli.read.picture import Picture

MOST_PLANES = 64  # that are looked at, while they tell nothing
MOST_STACKS = 128  # guesses that are kept; the channels of one file take turns


def guess_for(source: Path | bytes, picture: Picture, parameters: Parameters) -> Kind | None:
    """For the stack that this picture is a plane of: the pages of its series, channel and size."""
    plane = picture.plane
    if plane.slices * plane.frames == 1 or parameters.kind != "auto":
        return None
    return _guess(source, state_of(source), plane.series, plane.c, picture.whole[2:4], parameters)


@functools.lru_cache(maxsize=MOST_STACKS)
def _guess(
    source: Path | bytes,
    _state: object,
    series: int,
    channel: int,
    size: tuple[int, ...],
    parameters: Parameters,
) -> Kind | None:
    planes = list_planes(source, keep_open=True, **parameters.reading)
    pages = [plane.page for plane in planes if (plane.series, plane.c) == (series, channel)]
    return guess_kind(_pictures(source, _spread(pages), size, parameters))


def _spread(pages: list[int]) -> list[int]:
    """The middle one, then those in the middle of each half, and so on."""
    shares = ((2 * rank + 1) / 2**depth for depth in range(1, 8) for rank in range(2 ** (depth - 1)))
    return list(dict.fromkeys(pages[int(share * len(pages))] for share in shares))[:MOST_PLANES]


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
