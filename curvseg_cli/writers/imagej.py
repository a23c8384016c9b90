"""A zip of ImageJ ROIs, one an object, as the ROI Manager saves them."""

import io
import zipfile

import numpy as np
from roifile import ROI_OPTIONS, ROI_TYPE, ImagejRoi

from curvseg_cli.geometry.edges import Ring, open_rings
from curvseg_cli.read.picture import Plane
from curvseg_cli.regions.features import class_name, has_classes
from curvseg_cli.regions.regions import Regions
from curvseg_cli.writers.palette import colours_of
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import identifier

MAX_SHORT = 2**15 - 1  # a polygon ROI keeps its vertex count and its box in 16 bits; a composite one does not
MOVE, LINE, CLOSE = 0, 1, 4  # the commands in a composite ROI's path
MAX_GROUP = 255  # of ImageJ's groups of ROIs, which stand for classes
OPAQUE = 255
UNIX = 3  # a zip entry's system of origin, fixed so that the bytes do not depend on ours


def render(subject: Subject) -> bytes:
    regions, file = subject.regions, io.BytesIO()
    colours = colours_of(regions)
    with zipfile.ZipFile(file, "w") as archive:
        for index, rings in enumerate(open_rings(regions.polygons)):
            roi = _roi(rings, _name(regions, index))
            _place(roi, subject.picture.plane)
            if regions.labels is not None and colours:
                label = int(regions.labels[index])
                roi.props, roi.stroke_color = f"label: {label}\n", bytes((OPAQUE, *colours[index]))
                roi.group = label if has_classes(regions) and label <= MAX_GROUP else 0
            entry = zipfile.ZipInfo(f"{roi.name}.roi")  # dated 1980, not now
            entry.create_system = UNIX
            archive.writestr(entry, roi.tobytes())
    return file.getvalue()


def _place(roi: ImagejRoi, plane: Plane) -> None:
    """In a hyperstack ImageJ would take a flat position for z or t. 0 stands for every plane."""
    axes = [size for size in (len(plane.channels), plane.slices, plane.frames) if size > 1]
    if len(axes) > 1 or len(plane.channels) > 1:
        roi.c_position, roi.z_position, roi.t_position = plane.c, plane.z, plane.t
    elif axes:
        roi.position = max(plane.z, plane.t)


def _name(regions: Regions, index: int) -> str:
    name = f"object-{index + 1}"
    if regions.labels is None:
        return name
    label = int(regions.labels[index])
    return (
        f"{name} {identifier(class_name(regions, label))}"
        if has_classes(regions)
        else f"{name} label {label}"
    )


def _roi(rings: list[Ring], name: str) -> ImagejRoi:
    exterior = rings[0]
    if len(rings) == 1 and max(len(exterior), exterior.max() + 1) < MAX_SHORT:
        roi = ImagejRoi.frompoints(exterior, name=name)
        roi.roitype, roi.options = ROI_TYPE.POLYGON, ROI_OPTIONS.SUB_PIXEL_RESOLUTION
        return roi
    path = np.concatenate([_path(ring) for ring in rings], dtype=np.float32)
    (left, top), (right, bottom) = np.floor(exterior.min(axis=0)), np.ceil(exterior.max(axis=0))
    roi = ImagejRoi(roitype=ROI_TYPE.RECT, name=name, multi_coordinates=path, shape_roi_size=len(path))
    roi.left, roi.top, roi.right, roi.bottom = int(left), int(top), int(right), int(bottom)
    return roi


def _path(ring: Ring) -> Ring:
    commands = [MOVE] + [LINE] * (len(ring) - 1)
    return np.append(np.column_stack([commands, ring]), CLOSE)
