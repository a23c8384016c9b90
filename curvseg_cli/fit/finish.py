"""From the flow's rings to the final ones: clipped, rid of specks, with the vertices that were asked for."""

from curvseg_cli.field.field import Field
from curvseg_cli.fit.dense import densified
from curvseg_cli.fit.fit import fitted
from curvseg_cli.flow.evolve import AREA_SLACK, too_few
from curvseg_cli.geometry.count import largest, topped_up
from curvseg_cli.geometry.polygons import clipped, settled
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.parameters import Parameters


def final_outline(rings: Rings, field: Field, parameters: Parameters, warnings: list[str]) -> Rings:
    return (fitted_outline if parameters.fit else flow_outline)(rings, field, parameters, warnings)


def flow_outline(rings: Rings, field: Field, parameters: Parameters, warnings: list[str]) -> Rings:
    """The flow's own vertices: exactly N of them, but for what clipping to the image adds or takes."""
    height, width = field.coverage.shape
    rings = settled(rings).without_specks(field.min_area)
    if parameters.points is not None and len(rings):
        before = len(rings)
        rings = topped_up(rings, parameters.points)
        if len(rings) < before:
            warnings.append(too_few(parameters, before - len(rings)))
        if rings.points < parameters.points:
            warnings.append(f"the outline is too short for -N {parameters.points}: it has {rings.points}")
    return clipped(rings, width, height).without_specks(field.min_area)


def fitted_outline(rings: Rings, field: Field, parameters: Parameters, warnings: list[str]) -> Rings:
    """At most N vertices, placed for least error."""
    height, width = field.coverage.shape
    rings = clipped(settled(densified(rings)), width, height).without_specks(AREA_SLACK * field.min_area)
    if not len(rings):
        return rings
    kept = rings if parameters.points is None else rings.take(largest(rings, parameters.points))
    fit = fitted(kept, field, parameters.points, parameters.tolerance)
    if dropped := len(rings) - len(kept) + fit.dropped:
        warnings.append(too_few(parameters, dropped))
    if fit.coarse:
        warnings.append(f"-N {parameters.points} is small for this outline: thin features may be lost")
    return fit.rings
