"""A zip of ImageJ ROIs, one an object, as the ROI Manager saves them."""

import io
import zipfile

import numpy as np
from roifile import ROI_OPTIONS, ROI_TYPE, ImagejRoi

from curvseg_cli.geometry.edges import Ring, open_rings
from curvseg_cli.writers.subject import Subject

MAX_SHORT = 2**15 - 1  # a polygon ROI keeps its vertex count and its box in 16 bits; a composite one does not
MOVE, LINE, CLOSE = 0, 1, 4  # the commands in a composite ROI's path
UNIX = 3  # a zip entry's system of origin, fixed so that the bytes do not depend on ours


def render(subject: Subject) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for number, rings in enumerate(open_rings(subject.result.polygons), 1):
            name = f"object-{number}"
            entry = zipfile.ZipInfo(f"{name}.roi")  # dated 1980, not now
            entry.create_system = UNIX
            roi = _roi(rings, name)
            roi.position = subject.page if subject.picture.pages > 1 else 0  # the slice of a stack, or all
            archive.writestr(entry, roi.tobytes())
    return file.getvalue()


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
