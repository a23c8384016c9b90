"""What an outline will cost, known before the work on it: refuse it, or wait until there is memory for it."""

from curvseg_cli.errors import InputError
from curvseg_cli.notices import listener

BYTES_PER_PX = 500  # of outline, at the peak of all stages; text, halftones and noise take 330 to 480
PX_PER_PIECE = 8  # of outline that cost as much as one more object, hole or border between labels


def admit(length: int, pieces: int, limit: int) -> None:
    """For an outline that crosses `length` sides of pixels, in so many pieces."""
    size = length + PX_PER_PIECE * pieces
    if size > limit:
        raise too_busy(limit, f"{size:,}")
    listener.get().reserve(BYTES_PER_PX * size)


def too_busy(limit: int, size: str) -> InputError:
    return InputError(
        f"the image is too busy, with {size} px of outline where the limit is {limit:,}: "
        "--crop takes a part, and --max-outline raises the limit"
    )
