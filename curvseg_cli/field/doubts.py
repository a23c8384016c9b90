"""Warnings, where the levels rest on a choice that the user might have made otherwise."""

from collections.abc import Iterator

from curvseg_cli.field.estimate import Estimate
from curvseg_cli.field.levels import Plateaus
from curvseg_cli.remarks import Remark

CLOSE_CALL = 0.1  # votes; the wrong ones seen on real images were all smaller
SOFT_EDGE = 2.0  # blocks; twice the width of a sharp edge, so that another threshold gives other shapes
OFF_EDGES = 0.5  # of the outline; with more on gentle slopes, it follows texture or shading
OVERLAP = 0.25  # of the contrast; with such a misfit the half level is within 2 σ of both classes


def doubts(seen: Estimate, found: Plateaus) -> Iterator[Remark]:
    if seen.vote is not None and abs(seen.vote) < CLOSE_CALL:
        taken, other = ("bright", "dark") if seen.vote >= 0 else ("dark", "bright")
        yield Remark(
            f"taking the {taken} part as the object was a close call", f"--object {other} takes the other"
        )
    is_soft = found.edge_width > SOFT_EDGE or found.off_edges > OFF_EDGES
    if found.model.startswith("nested"):
        yield Remark(
            "the objects lie inside larger, fainter ones, which were left out", "--levels B,O takes those"
        )
    elif seen.vague or is_soft or (found.misfit > OVERLAP and not found.plain):
        advice = "check it, and choose with --levels B,O, --object COLOUR, --crop or --like"
        yield Remark("the image hardly separates into object and background", advice)
