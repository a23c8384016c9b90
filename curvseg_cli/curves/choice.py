"""The door of this layer. Its kernels are imported only by a run that asks for curves."""

from curvseg_cli.fit.fit import fitted
from curvseg_cli.geometry.boundaries import Boundaries
from curvseg_cli.geometry.splines import Splines
from curvseg_cli.geometry.target import Target
from curvseg_cli.jit.arrays import Flags
from curvseg_cli.parameters import Parameters
from curvseg_cli.stopwatch import loading


def polygons_or_curves(
    target: Target, missing: Flags | None, parameters: Parameters, warnings: list[str]
) -> Boundaries | Splines:
    """Few vertices along the target, or few segments."""
    if not (parameters.curves or parameters.arcs):
        return fitted(target, missing, parameters, warnings)
    with loading():
        from curvseg_cli.curves.missing import curves_without_missing
    return curves_without_missing(target, missing, parameters, warnings)
