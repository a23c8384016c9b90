"""Which files are images. Imports nothing heavy."""

import os
import re
from pathlib import Path

IMAGE_SUFFIXES = frozenset(
    {".png", ".apng", ".tif", ".tiff", ".btf", ".jpg", ".jpeg", ".jpe", ".jfif"}
    | {".bmp", ".gif", ".webp", ".pbm", ".pgm", ".ppm", ".pnm", ".pfm", ".npy"}
)  # in lower case
SIDECAR_SUFFIXES = (".msk", ".ovr")  # GDAL's mask and overviews: TIFFs that belong to the image beside them
SIGNATURE_BYTES = 512  # enough for every signature, with a comment before the width of a PNM

# BMP and PNM start with two plain letters, so more of their headers is matched to tell them from text.
_SIGNATURES = {
    "PNG": rb"\x89PNG\r\n\x1a\n",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "JPEG": rb"\xff\xd8\xff",
    "BMP": rb"BM.{12}[\x0c\x10\x28\x34\x38\x40\x6c\x7c]\0\0\0",
    "GIF": rb"GIF8[79]a",
    "WebP": rb"RIFF.{4}WEBP",
    "PNM": rb"P[1-6fF](?:\s*#|\s+\d+(?:\s+\d|\s*#))",
    "NumPy": rb"\x93NUMPY",
}
KINDS = tuple(_SIGNATURES)


def kind_of(head: bytes) -> str | None:
    """The one of KINDS that a file starting with these bytes is."""
    return next((kind for kind, start in _SIGNATURES.items() if re.match(start, head, re.DOTALL)), None)


def mask_beside(path: Path) -> Path | None:
    """The file in which GDAL keeps this image's missing pixels, if there is one."""
    names = (f"{path}{suffix}" for suffix in (".msk", ".MSK"))
    return next((Path(name) for name in names if os.path.isfile(name)), None)  # noqa: PTH113  # never raises


def looks_like_image(path: Path) -> bool:
    """Whether this is a readable, regular file that starts like an image, and is no part of another."""
    try:
        if path.suffix.lower() in SIDECAR_SUFFIXES or not path.is_file():
            return False
        with path.open("rb") as file:
            return kind_of(file.read(SIGNATURE_BYTES)) is not None
    except OSError:
        return False
