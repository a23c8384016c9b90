"""From a picture to the field that moves the curve."""

import numpy as np

from curvseg_cli.image.blur import blur
from curvseg_cli.image.field import Field
from curvseg_cli.image.picture import Picture
from curvseg_cli.parameters import Parameters


def build_field(picture: Picture, parameters: Parameters) -> Field:
    grey = picture.grey.astype(np.float32)
    sigma = 0.0
    if min(grey.shape) > 2:
        rough = np.diff(np.diff(grey, 2, axis=0)[::3], 2, axis=1)
        sigma = float(np.median(np.abs(rough))) / (6 * 0.6745)
    smooth = blur(grey, 1.5 if sigma else 0.0, np.empty_like(grey))
    low, high, level = 0.0, 1.0, float(smooth.mean())
    for _ in range(4 if np.ptp(grey) else 0):
        low, high = (float(np.median(grey[side])) for side in (smooth <= level, smooth > level))
        level = (low + high) / 2
    polarity = parameters.object
    if polarity == "auto":
        border = np.concatenate([smooth[0], smooth[-1], smooth[:, 0], smooth[:, -1]])
        polarity = "bright" if picture.channel == "alpha" or np.mean(border > level) < 0.5 else "dark"
    if isinstance(parameters.levels, tuple):
        levels = parameters.levels
    else:
        if parameters.levels == "full":
            low, high = picture.full_range
        elif not np.ptp(grey) or high - low <= sigma:
            low, high, polarity = float(grey.max()), float(grey.max()) * 2 + 1, "bright"
        levels = (low, high) if polarity == "bright" else (high, low)
    coverage = (grey - np.float32(levels[0])) / np.float32(levels[1] - levels[0])
    if picture.missing is not None:
        coverage[picture.missing] = 0
    noise = sigma / abs(levels[1] - levels[0])
    smoothing = 0.0 if noise < 0.01 or parameters.preset == "paper" else min(0.5 + 4.5 * noise, 8.0)
    drive = coverage
    if parameters.preset != "paper":
        drive = blur(coverage, smoothing or 0.85, np.empty_like(coverage))
        if not smoothing:
            drive = 2 * coverage - drive
    force = 1600.0 / (1 + 2 * smoothing)
    return Field(
        coverage=coverage,
        drive=drive,
        smoothing=smoothing,
        noise=noise,
        two_valued=bool(((coverage == 0) | (coverage == 1)).all()),
        f_min=parameters.f_min or -force,
        f_max=parameters.f_max or force,
        min_area=8 * smoothing**2 if parameters.min_area is None else parameters.min_area,
        object=polarity,
        levels=(float(levels[0]), float(levels[1])),
    )
