"""Warnings, where the levels rest on a choice that the user might have made otherwise."""

from collections.abc import Iterator

from curvseg_cli.field.estimate import Estimate
from curvseg_cli.field.grey import Grey

CLOSE_CALL = 0.1  # votes; the wrong ones seen on real images were all smaller
SOFT_EDGE = 2.0  # blocks; twice the width of a sharp edge, so that another threshold gives other shapes
OFF_EDGES = 0.5  # of the outline; with more on gentle slopes, it follows texture or shading
OVERLAP = 0.25  # of the contrast; with such a misfit the half level is within 2 σ of both classes


def polarity_doubts(seen: Estimate) -> Iterator[str]:
    if seen.vote is not None and abs(seen.vote) < CLOSE_CALL:
        taken, other = ("bright", "dark") if seen.vote >= 0 else ("dark", "bright")
        yield f"taking the {taken} part as the object was a close call: --object {other} takes the other"


def level_doubts(grey: Grey, seen: Estimate, sign: int) -> Iterator[str]:
    found = seen.levels
    if found is None:
        if grey.high > grey.low:
            background, figure = (grey.in_file(grey.low), grey.in_file(grey.high))[::sign]
            yield (
                "the image looks like noise, texture or uneven light alone:"
                f" --levels {background:g},{figure:g} outlines it all the same"
            )
    elif found.model.startswith("nested"):
        yield "the objects lie inside larger, fainter ones, which were left out: --levels B,O takes those"
    elif (
        seen.vague
        or found.edge_width > SOFT_EDGE
        or found.off_edges > OFF_EDGES
        or (found.misfit > OVERLAP and not found.plain)
    ):
        yield (
            "the image hardly separates into object and background: check it, and choose with"
            " --levels B,O, --object COLOUR or --crop"
        )
