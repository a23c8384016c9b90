"""Passes over an image in bands of rows, so that Ctrl-C is heard and temporaries stay small."""

from collections.abc import Iterator

BAND_PIXELS = 1 << 20  # a few ms of work and a few MB of temporaries


def bands(height: int, width: int) -> Iterator[slice]:
    rows = max(1, BAND_PIXELS // width)
    return (slice(start, min(start + rows, height)) for start in range(0, height, rows))
