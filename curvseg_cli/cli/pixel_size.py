"""The value of --pixel-size."""

import re

from curvseg_cli.errors import ParameterError

NUMBER = r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+(?:e[-+]?\d+)?)"
SIZE = re.compile(rf"{NUMBER}(?:\s*[x×]\s*{NUMBER})?\s*(nm|[uµμ]m|mm|m)")  # the micro sign, or Greek mu
LEAST, MOST = 1e-12, 1e12  # of the unit; beyond, it is a slip, and areas would leave the range of numbers


def parse_pixel_size(text: str) -> tuple[float, float, str]:
    """The width and height of a pixel, and their unit."""
    if match := SIZE.fullmatch(text.strip()):
        width, height = float(match[1]), float(match[2] or match[1])
        if min(width, height) >= LEAST and max(width, height) <= MOST:
            return width, height, re.sub("[µμ]", "u", match[3])
    raise ParameterError(
        f"--pixel-size must be a length above 0 in nm, um, mm or m, such as 0.325um or 2x3mm, not {text!r}"
    )
