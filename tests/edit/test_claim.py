import json

import numpy as np
import pytest
import shapely
from PIL import Image
from shapely import affinity

from curvseg_cli import segment
from tests.figures import coverage, disc, mask, photograph

SIZE = (100, 80)
BODY = affinity.scale(disc(50.2, 40.3, 30), 1.4, 1)
PAIR, FOUR = np.array([(30, 38), (70, 43)]), np.array([(28, 30), (70, 28), (50, 58), (80, 55)])
OFF = (3.3, -2.2)  # px by which the start's borders miss the true ones


def cells(seeds, body=BODY):
    frame = shapely.box(-200, -200, 300, 300)
    diagram = shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=frame, ordered=True)
    return shapely.intersection(shapely.get_parts(diagram), body)


def saved(folder, shapes, labels, form="geojson"):
    if form == "png":
        image = sum(label * mask(shape, *SIZE) for shape, label in zip(shapes, labels, strict=True))
        Image.fromarray(image.astype(np.uint16)).save(folder / "start.png")
        return folder / "start.png"
    features = [
        {"type": "Feature", "geometry": shape.__geo_interface__, "properties": {"label": label}}
        for shape, label in zip(shapes, labels, strict=True)
    ]
    (folder / "start.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return folder / "start.geojson"


def labels_of(result):
    return [feature["properties"].get("label") for feature in result.__geo_interface__["features"]]


def error(result, labels, truths):
    """The mean distance in px of the labels' outlines from the true ones."""
    assert sorted(labels_of(result)) == sorted(labels)
    assert shapely.is_valid(result.polygons).all() and shapely.coverage_is_valid(result.polygons)
    found = dict(zip(labels_of(result), result.polygons, strict=True))
    wrong = sum((found[label] ^ truth).area for label, truth in zip(labels, truths, strict=True))
    return wrong / shapely.length(truths).sum()


@pytest.mark.parametrize("form", ["geojson", "png"])
@pytest.mark.parametrize("seeds", [PAIR, FOUR], ids=["pair", "four"])
@pytest.mark.parametrize("edge", ["none", "step", "dark", "bright"])
def test_a_border_moves_to_an_edge_and_stays_without_one(tmp_path, form, seeds, edge):
    truths, labels = cells(seeds), [700, 5, 31, 8][: len(seeds)]
    lines = (shapely.union_all(shapely.boundary(truths)) & BODY.buffer(-0.1)).buffer(1) & BODY
    image = photograph(BODY, *SIZE, blur=0.8, noise=0.02)
    if edge == "step":
        for truth, more in zip(truths, (0, -0.2, 0.25, 0), strict=False):
            image += more * photograph(truth, *SIZE, blur=0.8)
    image += {"dark": -0.35, "bright": 0.35}.get(edge, 0) * photograph(lines, *SIZE, blur=0.8)
    start = saved(tmp_path, cells(seeds + OFF, BODY.buffer(2)), labels, form)
    expected = cells(seeds + OFF) if edge == "none" else truths
    assert error(segment(image, start=start), labels, expected) < 0.3


def test_reading_the_borders_in_batches_changes_nothing(tmp_path, monkeypatch):
    image = sum(
        level * photograph(cell, *SIZE) for level, cell in zip((1, 0.8, 1.2, 1), cells(FOUR), strict=True)
    )
    start = saved(tmp_path, cells(FOUR + OFF), [1, 2, 3, 4])
    whole = dict(zip(labels_of(result := segment(image, start=start)), result.polygons, strict=True))
    monkeypatch.setattr("curvseg_cli.edit.snap.BATCH_POINTS", 60)
    assert error(segment(image, start=start), list(whole), list(whole.values())) < 0.01


def test_texture_is_no_edge(tmp_path):
    grain = np.random.default_rng(0).normal(0, 0.06, (20, 25)).repeat(4, axis=0).repeat(4, axis=1)
    image = photograph(BODY, *SIZE, blur=0.8) * (1 + grain)
    start = saved(tmp_path, cells(PAIR), [1, 2])
    assert error(segment(image, start=start), [1, 2], cells(PAIR)) < 0.25


def test_small_marks_grow_until_they_meet_halfway(tmp_path):
    start = saved(tmp_path, [disc(*seed, 6) for seed in PAIR], [4, 9])
    assert error(segment(photograph(BODY, *SIZE), start=start), [4, 9], cells(PAIR)) < 0.15


def test_outlines_that_overlap_meet_in_the_middle(tmp_path):
    start = saved(tmp_path, shapely.buffer(cells(PAIR), 3), [4, 9])
    assert error(segment(photograph(BODY, *SIZE), start=start), [4, 9], cells(PAIR)) < 0.15


def test_an_outline_takes_nothing_of_a_neighbour_across_a_gap(tmp_path):
    truths = shapely.buffer(cells(PAIR), -1.5)
    start = saved(tmp_path, cells(PAIR + 1.5 * np.array(OFF)), [1, 2])
    assert error(segment(photograph(shapely.union_all(truths), *SIZE), start=start), [1, 2], truths) < 0.1


def test_an_image_of_flat_patches_is_not_taken_for_labels(tmp_path):
    image = 170 * mask(BODY, *SIZE) + 50 * mask(cells(PAIR)[1], *SIZE)
    start = saved(tmp_path, cells(PAIR + OFF), [11, 12])
    assert error(segment(image.astype(np.uint8), start=start), [11, 12], cells(PAIR)) < 0.25


@pytest.mark.parametrize("label", [None, 3])
def test_outlines_of_one_label_or_none_stay_apart_only_if_they_touch(tmp_path, label):
    image = photograph(BODY, *SIZE)
    touching = segment(image, start=saved(tmp_path, cells(PAIR), [label, label]))
    assert labels_of(touching) == [label, label]
    apart = segment(image, start=saved(tmp_path, shapely.buffer(cells(PAIR), -2), [label, label]))
    assert labels_of(apart) == [label]


def test_a_label_that_finds_nothing_is_warned_of(tmp_path):
    shapes = [shapely.box(5, 5, 40, 40), shapely.box(40, 5, 70, 40)]
    result = segment(coverage(disc(20, 22, 14), *SIZE), start=saved(tmp_path, shapes, [1, 2]))
    assert labels_of(result) == [1]
    assert result.report["warnings"] == ["1 of the outlines from --start found no object"]


def test_labels_are_refined_within_a_crop(tmp_path):
    start, frame = saved(tmp_path, cells(PAIR), [1, 2], "png"), shapely.box(20, 4, 98, 76)
    result = segment(photograph(BODY, *SIZE), start=start, crop=(20, 4, 78, 72))
    assert error(result, [1, 2], cells(PAIR, BODY & frame)) < 0.15


@pytest.mark.parametrize("seed", range(24))
def test_random_labels_share_out_the_objects_without_overlap_or_loss(tmp_path, seed):
    random = np.random.default_rng(seed)
    shapes = cells(random.uniform((0, 0), SIZE, (random.integers(2, 40), 2)), shapely.box(0, 0, *SIZE))
    start = saved(tmp_path, shapes, range(1, len(shapes) + 1), ["png", "geojson"][seed % 2])
    scene = shapely.union_all([disc(*random.uniform((0, 0), SIZE), random.uniform(3, 25)) for _ in range(12)])
    scene &= shapely.box(0, 0, *SIZE)
    image = photograph(scene, *SIZE, blur=0.7, noise=0.03, seed=seed)
    image *= 1 + 0.3 * sum(mask(cell, *SIZE) for cell in cells(random.uniform((0, 0), SIZE, (12, 2)))[::2])
    options = [{}, {"fit": False}, {"points": 900}][seed % 3]
    result = segment(image, start=start, levels=(0, 1), **options)
    assert shapely.is_valid(result.polygons).all() and shapely.coverage_is_valid(result.polygons)
    assert (shapely.union_all(result.polygons) ^ scene).area / scene.length < 0.4
    held = {label for label, shape in enumerate(shapes, 1) if (shape & scene).area > max(shape.area / 2, 60)}
    assert held <= set(labels_of(result))
