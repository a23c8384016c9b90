"""A colour for each label."""

import colorsys

from curvseg_cli.regions.regions import Regions

Colour = tuple[int, ...]  # red, green and blue, from 0 to 255

GOLDEN_TURN = 2654435769  # 2³² over the golden ratio: labels that are close get hues that are far apart
LIGHTNESSES = (0.5, 0.64, 0.4)  # in turn, to part labels of like hue; all show on black and on white
SATURATION = 0.8


def colours_of(regions: Regions) -> list[Colour] | None:
    """For each polygon its label's colour in the input, or else one that depends on the label alone."""
    if regions.labels is None:
        return None
    labels, own = [int(label) for label in regions.labels], regions.colours or {}
    colours = {label: own.get(label) or _made_up(label) for label in set(labels)}
    return [colours[label] for label in labels]


def line_colours(regions: Regions) -> list[Colour] | None:
    """The same for drawing over the input, where its own colours would not show: those are shaded."""
    colours = colours_of(regions)
    if colours and regions.colours:
        shades = {colour: _shaded(colour) for colour in set(colours)}
        return [shades[colour] for colour in colours]
    return colours


def hex_code(colour: Colour) -> str:
    return "#" + bytes(colour).hex()


def _shaded(colour: Colour) -> Colour:
    """Halfway to white if it is dark, and else to black."""
    end = 255 if sum(colour) / len(colour) < 128 else 0
    return tuple((part + end) // 2 for part in colour)


def _made_up(label: int) -> Colour:
    hue = label * GOLDEN_TURN % 2**32 / 2**32
    shares = colorsys.hls_to_rgb(hue, LIGHTNESSES[label % len(LIGHTNESSES)], SATURATION)
    return tuple(round(255 * share) for share in shares)
