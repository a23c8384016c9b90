"""DXF R2000: one closed polyline, circle or spline a ring, with y up, in mm where the resolution is known."""

import io
import logging
import math
from collections.abc import Sequence

# On being imported, ezdxf complains if it cannot keep a list of fonts, which we have no use for.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())
# ruff: noqa: E402

import ezdxf
import numpy as np
from ezdxf import units, zoom
from ezdxf.colors import aci2rgb
from ezdxf.document import Drawing
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace
from numpy.typing import ArrayLike, NDArray

from curvseg_cli.geometry.edges import Ring, open_rings
from curvseg_cli.geometry.segments import CurveRing
from curvseg_cli.regions.features import class_name, has_classes
from curvseg_cli.regions.regions import Regions
from curvseg_cli.writers.palette import colours_of
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import identifier

EXTERIORS, HOLES = "OUTLINES", "HOLES"  # two layers, since a cutter must do the holes first
RED = 1  # in AutoCAD's colour index
INDEXED_COLOURS = np.array([aci2rgb(index) for index in range(1, 256)])  # all that R2000 knows
APPLICATION, TEXT = "CURVSEG", 1000  # the owner and the group code of the extended data that holds a label
UNITLESS = 0
DECIMALS = 8  # of a pixel's size; drops the noise of binary fractions and nothing else
CUBIC = 3


def render(subject: Subject) -> bytes:
    # Despite its name, the only way to keep the clock and random identifiers out of the file.
    ezdxf.options.write_fixed_meta_data_for_testing = True  # type: ignore[attr-defined]
    drawing = new("R2000", units=units.MM if subject.pixel_mm else UNITLESS)
    regions, space = subject.regions, drawing.modelspace()
    layers = _add_layers(drawing, regions)
    if regions.labels is not None:
        drawing.appids.add(APPLICATION)
    across, down = subject.pixel_mm or (1, 1)
    width, height = subject.picture.width * across, subject.picture.height * down

    def placed(points: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.round(points * (across, -down) + (0, height), DECIMALS - int(math.log10(across))) + 0.0

    outlines: Sequence[Sequence[CurveRing | Ring]] = regions.curves or open_rings(regions.polygons)
    for index, rings in enumerate(outlines):
        for rank, ring in enumerate(rings):
            if not isinstance(ring, CurveRing):
                entity = _add_polyline(space, placed(ring))
            elif ring.bulges is None or across != down:  # pixels that are not square make ellipses of arcs
                entity = _add_spline(space, placed(ring.controls))
            else:
                entity = _add_arcs(space, placed(ring.arcs[:, :2]), ring)
            entity.dxf.layer = layers[index][rank > 0]
            if regions.labels is not None:
                entity.set_xdata(APPLICATION, [(TEXT, str(regions.labels[index]))])
    space.reset_extents((0, 0, 0), (width, height, 0))
    zoom.window(space, (0, 0), (width, height))
    for kind in sorted(drawing.entitydb.dxf_types_in_use()):
        drawing.classes.add_class(kind)  # or ezdxf adds them in the order of a set
    file = io.StringIO()
    drawing.write(file)
    return drawing.encode(file.getvalue())


def _add_layers(drawing: Drawing, regions: Regions) -> list[tuple[str, str]]:
    """Gives each polygon's layers: that of its exterior, and that of its holes."""
    if regions.labels is None or not has_classes(regions):
        drawing.layers.add(EXTERIORS)
        drawing.layers.add(HOLES, color=RED)
        return [(EXTERIORS, HOLES)] * len(regions.polygons)
    labels, names = [int(label) for label in regions.labels], {}
    for label, colour in sorted(dict(zip(labels, colours_of(regions) or (), strict=True)).items()):
        name = identifier(class_name(regions, label))
        while name in drawing.layers:  # which ignores case
            name += f" ({label})"
        nearest = np.square(INDEXED_COLOURS - colour).sum(axis=1).argmin()
        drawing.layers.add(name, color=int(nearest) + 1)
        names[label] = name
    return [(names[label], names[label]) for label in labels]


def _add_polyline(space: Modelspace, ring: NDArray[np.float64], bulges: ArrayLike = 0.0) -> DXFGraphic:
    vertices = np.zeros((len(ring), 5))  # x, y, two widths and a bulge
    vertices[:, :2], vertices[:, 4] = ring, bulges
    line = space.add_lwpolyline([], close=True)
    line.lwpoints.set(vertices)  # at once: adding them one by one takes quadratic time
    return line


def _add_arcs(space: Modelspace, starts: NDArray[np.float64], ring: CurveRing) -> DXFGraphic:
    if ring.is_circle:
        return space.add_circle(starts.mean(axis=0).tolist(), math.dist(*starts) / 2)
    return _add_polyline(space, starts, 0.0 - ring.arcs[:, 2])  # with y up, each turns the other way


def _add_spline(space: Modelspace, ring: NDArray[np.float64]) -> DXFGraphic:
    """A B-spline whose knots are triple is its Bézier segments exactly, corners included.

    It ends where it begins, but is not flagged as closed: LibreCAD would ignore its knots and draw a blob.
    """
    points = np.concatenate([ring[:, :CUBIC].reshape(-1, 2), ring[-1, CUBIC:]])
    knots = [0, *np.arange(len(ring) + 1).repeat(CUBIC).tolist(), len(ring)]
    return space.add_open_spline(points.tolist(), CUBIC, knots)
