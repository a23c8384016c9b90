"""Warnings, where the levels rest on a choice that the user might have made otherwise."""

from collections.abc import Iterator

from curvseg_cli.field.estimate.grey import Grey
from curvseg_cli.field.estimate.levels import Levels
from curvseg_cli.field.estimate.polarity import CLOSE_CALL
from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.parameters import Parameters

LARGE = 0.25  # of the objects' area; grey patches that cover more may well be objects


def doubts(
    grey: Grey, found: Levels | None, parameters: Parameters, coverage: Pixels, levels: tuple[float, float]
) -> tuple[str, ...]:
    warnings = []
    if found and found.vote is not None and abs(found.vote) < CLOSE_CALL:
        taken, other = ("bright", "dark") if found.vote >= 0 else ("dark", "bright")
        warnings.append(
            f"taking the {taken} part as the object was a close call: --object {other} takes the other"
        )
    if parameters.levels == "auto" and found:
        warnings.extend(_of_levels(found))
    if parameters.levels == "auto" and not found and grey.high > grey.low:
        ends = grey.in_file(grey.low), grey.in_file(grey.high)
        background, figure = ends if levels[1] > levels[0] else ends[::-1]
        warnings.append(
            "the image looks like noise, texture or uneven light alone:"
            f" --levels {background:g},{figure:g} outlines it all the same"
        )
    if parameters.levels == "full" and coverage.max() <= 0.5:
        warnings.append(
            f"no pixel is nearer to {levels[1]:g} than to {levels[0]:g}, so none is object: try --levels auto"
        )
    return tuple(warnings)


def _of_levels(found: Levels) -> Iterator[str]:
    if found.nested:
        yield "the objects lie inside larger, fainter ones, which were left out: --levels B,O takes those"
    elif not found.distinct:
        yield "the image hardly separates into object and background: check it, or give --levels B,O"
    if found.unresolved:
        yield "the objects are hardly wider than the blur, and may come out too large: give --levels B,O"
    if found.blotched > LARGE:
        yield "large grey patches were taken for damage: if they are objects, give --levels B,O"
