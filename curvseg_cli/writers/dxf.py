"""DXF R2000: one closed polyline a ring, with y up, in mm where the resolution is known."""

import io
import logging

# On being imported, ezdxf complains if it cannot keep a list of fonts, which we have no use for.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())
# ruff: noqa: E402

import ezdxf
import numpy as np
from ezdxf import units, zoom
from ezdxf.filemanagement import new

from curvseg_cli.geometry.edges import open_rings
from curvseg_cli.writers.subject import Subject

EXTERIORS, HOLES = "OUTLINES", "HOLES"  # two layers, since a cutter must do the holes first
RED = 1  # in AutoCAD's colour index
UNITLESS = 0
DECIMALS = 8  # of a mm or px; drops the noise of binary fractions and nothing else


def render(subject: Subject) -> bytes:
    # Despite its name, the only way to keep the clock and random identifiers out of the file.
    ezdxf.options.write_fixed_meta_data_for_testing = True  # type: ignore[attr-defined]
    drawing = new("R2000", units=units.MM if subject.pixel_mm else UNITLESS)
    drawing.layers.add(EXTERIORS)
    drawing.layers.add(HOLES, color=RED)
    space = drawing.modelspace()
    across, down = subject.pixel_mm or (1, 1)
    width, height = subject.picture.width * across, subject.picture.height * down
    for rings in open_rings(subject.result.polygons):
        for index, ring in enumerate(rings):
            vertices = np.zeros((len(ring), 5))  # x, y, two widths and a bulge
            vertices[:, :2] = np.round(ring * (across, -down) + (0, height), DECIMALS) + 0.0
            line = space.add_lwpolyline([], close=True, dxfattribs={"layer": HOLES if index else EXTERIORS})
            line.lwpoints.set(vertices)  # at once: adding them one by one takes quadratic time
    space.reset_extents((0, 0, 0), (width, height, 0))
    zoom.window(space, (0, 0), (width, height))
    for kind in sorted(drawing.entitydb.dxf_types_in_use()):
        drawing.classes.add_class(kind)  # or ezdxf adds them in the order of a set
    file = io.StringIO()
    drawing.write(file)
    return drawing.encode(file.getvalue())
