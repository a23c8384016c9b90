import io
import zipfile

import numpy as np
import pytest
import shapely
from roifile import ROI_TYPE, ImagejRoi

from curvseg_cli.read.picture import Picture, Plane
from curvseg_cli.writers import render
from tests.writers.subjects import FIGURE, subject_of


def rois_of(subject):
    with zipfile.ZipFile(io.BytesIO(render("imagej", subject))) as archive:
        return [ImagejRoi.frombytes(archive.read(name)) for name in archive.namelist()]


def polygon_of(roi):
    exterior, *holes = roi.coordinates(multi=True)
    return shapely.Polygon(exterior, holes)


def test_lands_where_the_image_has_it():
    rois = rois_of(subject_of())
    assert [(roi.name, roi.composite) for roi in rois] == [
        ("object-1", True),
        ("object-2", False),
        ("object-3", False),
    ]
    assert rois[1].roitype == ROI_TYPE.POLYGON and rois[1].subpixelresolution
    assert shapely.equals_exact([polygon_of(roi) for roi in rois], FIGURE, 1e-4).all()


def test_no_objects_give_an_empty_archive():
    assert rois_of(subject_of([])) == []


@pytest.mark.parametrize(
    "polygon", [shapely.Point(50, 50).buffer(40, quad_segs=17000), shapely.box(69990.25, 1, 69999.5, 2)]
)
def test_what_16_bits_cannot_hold_becomes_a_composite(polygon):
    subject = subject_of([polygon], grey=np.zeros((100, 70000), np.uint8))
    (roi,) = rois_of(subject)
    assert roi.composite
    assert shapely.equals_exact(polygon_of(roi), subject.regions.polygons[0], 1e-4)


@pytest.mark.parametrize(("pages", "page", "position"), [(1, 1, 0), (5, 1, 1), (5, 3, 3)])
def test_a_page_of_a_stack_keeps_its_slice(pages, page, position):
    picture = Picture(np.zeros((100, 160), np.uint8), (0, 255), plane=Plane(page, z=page, slices=pages))
    assert {roi.position for roi in rois_of(subject_of(picture=picture, page=page))} == {position}


@pytest.mark.parametrize(
    ("plane", "positions"),
    [
        (Plane(6, z=3, c=2, slices=5, channels=(5, 6)), (0, 2, 3, 1)),
        (Plane(7, z=2, t=2, slices=5, frames=2), (0, 1, 2, 2)),
        (Plane(3, t=3, frames=4), (3, 0, 0, 0)),
    ],
)
def test_a_hyperstack_has_a_position_along_each_axis(plane, positions):
    rois = rois_of(subject_of(picture=Picture(np.zeros((100, 160), np.uint8), (0, 255), plane=plane)))
    assert {(roi.position, roi.c_position, roi.z_position, roi.t_position) for roi in rois} == {positions}
