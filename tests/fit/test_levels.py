"""Each chain is fitted against the levels on its two sides."""

import numpy as np
import pytest
import shapely

from curvseg_cli.find.coverage import Coverage
from curvseg_cli.fit.finish import stairs_target
from curvseg_cli.fit.fit import fitted
from curvseg_cli.geometry.faces import Faces
from curvseg_cli.raster import bands
from curvseg_cli.trace.pixels import from_pixels
from tests.figures import disc, photograph, square

PALETTE = np.array([(1, 1, 1), (0.8, 0.1, 0.1), (0.1, 0.8, 0.1), (0.1, 0.2, 0.6)])  # two of one brightness
DISC, BLOCK, HALF_PLANE = disc(50.3, 48.6, 35), square(90.2, 62.4, 50, 20), square(5.3, 95.1, 130, -33)
SHAPES = [(DISC - BLOCK) & HALF_PLANE, DISC - BLOCK - HALF_PLANE, BLOCK]


def outlines(blur, noise):
    shares = [photograph(shape, 130, 110, blur=blur) for shape in SHAPES]
    shares = np.array([1 - sum(shares), *shares])
    values = np.einsum("rc,rhw->chw", PALETTE, shares)
    values += np.random.default_rng(0).normal(0, noise, values.shape)
    regions = shares.argmax(axis=0).astype(np.int32)
    coverage = Coverage(
        values=values.astype(np.float32, order="C"),
        levels=PALETTE,
        regions=regions,
        noise=noise,
        calibrated=True,
    )
    target = stairs_target(from_pixels(regions, 4, 10_000), coverage, generous=False, valid=False)
    pieces = Faces(fitted(target, None, None)[0]).pieces()
    return target, pieces.polygons[np.argsort(pieces.regions)]


@pytest.mark.parametrize(("blur", "noise", "allowed"), [(0, 0, 0.04), (1.2, 0, 0.04), (0.8, 0.03, 0.06)])
def test_flat_colours_have_true_borders_and_junctions(blur, noise, allowed):
    target, polygons = outlines(blur, noise)
    assert shapely.coverage_is_valid(polygons)
    wrong = shapely.area(shapely.symmetric_difference(polygons, SHAPES)).sum()
    assert wrong / shapely.length(SHAPES).sum() < allowed
    junctions = shapely.points(target.edge.xy[target.edge.ends.ravel()])
    borders = np.sort([shapely.distance(junctions, shape.boundary) for shape in SHAPES], axis=0)
    assert len(junctions) == 12 and borders[1].max() < 0.3


def test_a_straight_border_runs_straight_through_its_junctions():
    block = outlines(0, 0)[1][2]
    assert len(block.exterior.coords) - 1 == 4 + 3
    assert shapely.distance(shapely.points(block.exterior.coords), BLOCK.boundary).max() < 0.05


def test_drawing_in_bands_changes_nothing(monkeypatch):
    whole = outlines(1.2, 0)[0].edge
    monkeypatch.setattr(bands, "BAND_PIXELS", 130 * 20)
    assert np.abs(outlines(1.2, 0)[0].edge.xy - whole.xy).max() < 0.01
