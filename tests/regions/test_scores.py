"""A model's scores for several classes."""

import numpy as np
import pytest
import shapely

from curvseg_cli import CurvsegError, segment
from tests.figures import coverage, disc

SEEDS = np.array([(20.3, 18.1), (61.7, 25.4), (38.2, 55.9), (75.5, 60.2)])
FRAME = shapely.box(0, 0, 90, 70)
CELLS = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(SEEDS), extend_to=FRAME, ordered=True))
CELLS = shapely.intersection(CELLS, FRAME)
ROWS, COLUMNS = np.mgrid[:70, :90] + 0.5
LOGITS = np.array(
    [-((COLUMNS - x) ** 2 + (ROWS - y) ** 2) / 60 for x, y in SEEDS]
)  # equal on the cells' borders
CHANCES = np.exp(LOGITS) / np.exp(LOGITS).sum(axis=0)


def by_label(result):
    assert shapely.coverage_is_valid(result.polygons)
    return np.array(result.polygons)[np.argsort(result.labels)]


@pytest.mark.parametrize(
    "options", [{}, {"fit": False}, {"curves": True}, {"tolerance": 0.2}, {"points": 14}]
)
@pytest.mark.parametrize(("kind", "scores"), [("logits", LOGITS), ("probability", CHANCES)])
def test_borders_and_junctions_lie_where_the_scores_are_equal(kind, scores, options):
    result = segment(scores[None], kind=kind, **options)
    assert sorted(result.labels) == [1, 2, 3]
    assert shapely.hausdorff_distance(by_label(result), CELLS[1:]).max() < 0.08


@pytest.mark.parametrize(("kind", "scores"), [("logits", LOGITS), ("probability", CHANCES)])
def test_the_score_is_the_mean_probability_of_the_objects_own_class(kind, scores):
    result = segment(scores, kind=kind, classes={1: "road", 2: "roof", 3: "tree"}, pixel_edges=True)
    expected = [CHANCES[label][CHANCES.argmax(axis=0) == label].mean() for label in result.labels]
    properties = [feature["properties"] for feature in result.__geo_interface__["features"]]
    assert [one["score"] for one in properties] == result.table["score"] == pytest.approx(expected, abs=1e-4)
    assert {one["label"]: one["classification"]["name"] for one in properties}[2] == "roof"


def test_one_band_has_a_score_too():
    chances = 0.1 + 0.7 * coverage(disc(30, 24, 12), 64, 48)
    for kind, image in (("probability", chances), ("logits", np.log(chances / (1 - chances)))):
        (score,) = segment(image, kind=kind, pixel_edges=True, crop=(9, 5, 50, 40)).table["score"]
        assert score == pytest.approx(chances[chances > 0.5].mean(), abs=1e-4)
    assert "score" not in segment(chances).table
    assert segment(chances / 2, kind="probability").table["area"] == []


@pytest.mark.parametrize(
    ("options", "labels"),
    [({"background": "none"}, [0, 1, 2, 3]), ({"background": 2}, [0, 1, 3]), ({"classes": {3: "tree"}}, [3])],
)
def test_the_classes_that_stay_keep_their_borders(options, labels):
    result = segment(LOGITS[None], kind="logits", **options)
    assert sorted(result.labels) == labels
    assert shapely.hausdorff_distance(by_label(result), CELLS[labels]).max() < 0.08


def test_a_missing_pixel_has_no_class():
    scores = LOGITS.copy()
    scores[2, 50, 40] = np.nan
    result = segment(scores[None], kind="logits", min_area=9)
    assert len(result.polygons) == 3 and not shapely.intersects_xy(result.polygons, 40.5, 50.5).any()


@pytest.mark.parametrize("seed", range(12))
def test_random_scores_give_a_valid_coverage(seed):
    scores = np.random.default_rng(seed).normal(size=(1, 2 + seed % 4, 14, 17)).cumsum(axis=2 + seed % 2)
    options = [
        {},
        {"fit": False},
        {"separate": True, "drop_border": True},
        {"fill_holes": True, "min_area": 4},
    ]
    result = segment(scores, kind="logits", **options[seed // 3])
    assert result.polygons and shapely.coverage_is_valid(result.polygons)
    assert shapely.covers(shapely.box(0, 0, 17, 14), result.polygons).all()


@pytest.mark.parametrize(
    ("image", "options", "words"),
    [
        (LOGITS[None], {}, "--kind logits"),
        (CHANCES[None], {"start": "frame"}, "--channel"),
        (CHANCES[1], {"classes": {1: "road"}}, "one band"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(image, options, words):
    with pytest.raises(CurvsegError, match=words):
        segment(image, kind="probability", **options)
