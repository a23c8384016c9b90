"""What vertices or curves are spent on."""

from dataclasses import dataclass

from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.jit.arrays import Flags


@dataclass(frozen=True, kw_only=True)
class Target:
    """The best estimate of the true edges, with a point about every pixel, and how far to trust it."""

    edge: Boundaries  # may cross itself, and is not rounded
    fallback: Boundaries  # valid, with the same chains and as many points, each near its point of `edge`
    corners: Flags  # the points that are known to be corners; there may be more
    penalty: float  # px³; a vertex stays only if it lowers ∫ distance² ds by more
    noise_penalty: float = 0.0  # px³; what noise alone can gain, which even a small ring's vertex pays
    scatter: float = 0.0  # px³; the ∫ offset² ds that noise adds for each unknown of the edge
    spread: float  # px; σ of the edge's profile
    reach: float  # px from the fallback that an outline may go, as to the tip of a blurred spike
    width: int  # of the image; points on its border stay on it
    height: int
    margin: float = 0.0  # px by which an outline stays inside that border
    may_drop: bool = False  # the chains are rings of objects that neither touch nor have labels
    dropped: int = 0  # rings that were left out for want of vertices
