"""Which files are images. Imports nothing heavy."""

import re
from pathlib import Path

IMAGE_SUFFIXES = frozenset(
    {".png", ".apng", ".tif", ".tiff", ".btf", ".jpg", ".jpeg", ".jpe", ".jfif"}
    | {".bmp", ".gif", ".webp", ".pbm", ".pgm", ".ppm", ".pnm", ".pfm"}
)  # in lower case
SIGNATURE_BYTES = 512  # enough for every signature, with a comment before the width of a PNM

# BMP and PNM start with two plain letters, so more of their headers is matched to tell them from text.
_SIGNATURES = {
    "PNG": rb"\x89PNG\r\n\x1a\n",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "JPEG": rb"\xff\xd8\xff",
    "BMP": rb"BM.{12}[\x0c\x10\x28\x34\x38\x40\x6c\x7c]\0\0\0",
    "GIF": rb"GIF8[79]a",
    "WebP": rb"RIFF.{4}WEBP",
    "PNM": rb"P[1-6f]\s+(?:#|\d+\s+[\d#])",
}
KINDS = tuple(_SIGNATURES)


def kind_of(head: bytes) -> str | None:
    """The one of KINDS that a file starting with these bytes is."""
    return next((kind for kind, start in _SIGNATURES.items() if re.match(start, head, re.DOTALL)), None)


def looks_like_image(path: Path) -> bool:
    """Whether this is a readable, regular file that starts like an image, whatever it is called."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return kind_of(file.read(SIGNATURE_BYTES)) is not None
    except OSError:
        return False
