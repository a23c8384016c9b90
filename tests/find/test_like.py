"""--like, on drawn rods among discs of the same grey, which nothing but an example tells apart."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image

import curvseg_cli
from curvseg_cli.find import learning, network
from curvseg_cli.find.features import features
from curvseg_cli.find.perceptron import chances_of, trained
from tests.command import contents, in_empty_folder, report, segment  # noqa: F401

CELL, CELLS = 56, 4  # px of the square that holds one shape, and how many lie side by side
SIDE = CELL * CELLS


def shapes(seed):
    """Rods and discs, taking turns in a grid."""
    random, rods, discs = np.random.default_rng(seed), [], []
    for row, column in np.ndindex(CELLS, CELLS):
        centre = CELL * (np.array([column, row]) + 0.5) + random.uniform(-4, 4, 2)
        angle = random.uniform(0, np.pi)
        half = 18 * np.array([np.cos(angle), np.sin(angle)])
        if (row + column) % 2:
            rods.append(shapely.LineString([centre - half, centre + half]).buffer(3.5))
        else:
            discs.append(shapely.Point(centre).buffer(random.uniform(11, 14)))
    return shapely.MultiPolygon(rods), shapely.MultiPolygon(discs)


def shares(shape, fine=3):
    y, x = (np.indices((SIDE * fine, SIDE * fine)) + 0.5) / fine
    shapely.prepare(shape)
    return shapely.contains_xy(shape, x, y).reshape(SIDE, fine, SIDE, fine).mean(axis=(1, 3))


def photo(*drawn, seed=0):
    noise = np.random.default_rng(seed).normal(0, 3, (SIDE, SIDE))
    return (190 - 110 * sum(map(shares, drawn)) + noise).round().astype(np.uint8)


def dice(result, truth):
    found = shapely.union_all(result.polygons)
    return 2 * found.intersection(truth).area / (found.area + truth.area)


def as_qupath(**classes):
    features = [
        {
            "type": "Feature",
            "geometry": part.__geo_interface__,
            "properties": {"objectType": "annotation", "classification": {"name": name}},
        }
        for name, shape in classes.items()
        for part in shapely.get_parts(shape)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def example(folder, image, outlines, name="a"):
    """`outlines` is GeoJSON or a mask."""
    Path(folder).mkdir(exist_ok=True)
    Image.fromarray(image).save(Path(folder, f"{name}.png"))
    if isinstance(outlines, str):
        Path(folder, f"{name}.geojson").write_text(outlines)
    elif outlines is not None:
        Image.fromarray(outlines).save(Path(folder, f"{name}.mask.png"))
    return folder


SHOWN, (RODS, DISCS) = shapes(0), shapes(1)
EXAMPLE, IMAGE, MASK = photo(*SHOWN), photo(RODS, DISCS, seed=1), shares(SHOWN[0]) > 0.5


@pytest.fixture(scope="module", autouse=True)
def cache(tmp_path_factory):
    """A cache of their own, so that each run of the tests learns."""
    folder = tmp_path_factory.mktemp("cache")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(learning, "root", lambda: folder)
        yield folder


@pytest.fixture
def rods():
    return example("rods", EXAMPLE, as_qupath(rod=SHOWN[0]))


@pytest.fixture
def lessons(monkeypatch):
    """Grows by one for each time that something is learned."""
    learned, learn = [], learning._learned
    monkeypatch.setattr(learning, "_learned", lambda *given: learned.append(given) or learn(*given))
    return learned


def test_the_examples_say_which_shapes_are_objects_and_the_image_where_their_edges_are(rods):
    for folder, truth in ((rods, RODS), (example("discs", EXAMPLE, shares(SHOWN[1]) > 0.5), DISCS)):
        result = curvseg_cli.segment(IMAGE, like=folder)
        assert len(result.polygons) == len(truth.geoms)
        assert shapely.union_all(result.polygons).symmetric_difference(truth).area / truth.length < 0.2
        assert result.report["confidence"] > 0.85 and not result.report["warnings"]
        assert (result.report["level_model"], result.report["parameters"]["like"]) == ("examples", folder)


def test_outlines_that_keep_a_margin_teach_it():
    folder = example("wide", EXAMPLE, as_qupath(disc=SHOWN[1].buffer(3)))
    assert dice(curvseg_cli.segment(IMAGE, like=folder), DISCS.buffer(3)) > 0.95  # the edges have 0.79


def test_a_cut_out_is_enough_though_it_lacks_the_rim_of_the_dish():
    folder = example("cut", EXAMPLE[: 2 * CELL], MASK[: 2 * CELL])
    result = curvseg_cli.segment(np.pad(IMAGE, ((0, 60), (0, 0)), constant_values=10), like=folder)
    assert dice(result, RODS) > 0.9


def test_dabs_are_enough_and_unmarked_objects_are_not_taken_for_background():
    rods, discs = (shapely.get_parts(shape) for shape in SHOWN)
    between = shapely.buffer(shapely.points([(CELL * at, CELL) for at in (1, 2, 3)]), 12)
    beside = shapely.difference(shapely.buffer(rods[:2], 12), shapely.buffer(rods[:2], 2))
    ground = [*between, *beside, *shapely.buffer(discs[:3], 2)]
    folder = example("dabs", EXAMPLE, as_qupath(rod=shapely.buffer(rods[:4], -1), Background=ground))
    assert dice(curvseg_cli.segment(IMAGE, like=folder), RODS) > 0.9


def test_a_result_with_the_wrong_outlines_deleted_is_an_example():
    example("mine", EXAMPLE, None)
    assert segment("mine", "-o", "mine", "--levels", "190,80", "-f", "geojson,svg,overlay").status == 0
    document = json.loads(Path("mine/a.geojson").read_text())
    drawn = [(one, shapely.geometry.shape(one["geometry"])) for one in document["features"]]
    document["features"] = [one for one, shape in drawn if shape.intersects(SHOWN[0])]
    Path("mine/a.geojson").write_text(json.dumps(document))
    assert dice(curvseg_cli.segment(IMAGE, like="mine"), RODS) > 0.95

    before = Path("mine/a.geojson").read_bytes()
    assert segment("mine/a.png", "--like", "mine", "-o", "mine").status == 1
    assert Path("mine/a.geojson").read_bytes() == before


@pytest.mark.parametrize(
    "changed", [IMAGE.astype(np.uint16) * 257, IMAGE * 1e-9, IMAGE // 3, IMAGE + 50, np.dstack([IMAGE] * 3)]
)
def test_exposure_and_bit_depth_do_not_matter(rods, changed):
    assert dice(curvseg_cli.segment(changed, like=rods), RODS) > 0.9


@pytest.mark.parametrize("empty", [photo(DISCS), photo(), np.zeros((1, 1)), np.full((40, 3), 190.0)])
def test_an_image_without_such_objects_has_none(rods, empty):
    assert not curvseg_cli.segment(empty, like=rods).polygons


def test_an_unlike_image_is_warned_of_and_gets_what_is_found_without_examples(rods):
    y, x = np.indices((SIDE, SIDE))
    grid = np.pad(np.where((x % 9 < 4) & (y % 9 < 4), 230, 20), 8, constant_values=20).astype(np.uint8)
    for image in (grid, 255 - IMAGE):
        result = curvseg_cli.segment(image, like=rods)
        assert "unlike the examples" in result.report["warnings"][0] and result.report["confidence"] < 0.8
    assert result.polygons == curvseg_cli.segment(255 - IMAGE).polygons


def test_colour_tells_objects_apart():
    def coloured(discs, seed):
        wanted, other = (shapely.MultiPolygon(list(discs.geoms)[at::2]) for at in (0, 1))
        return np.dstack([photo(wanted, seed=seed), photo(discs, seed=seed), photo(other, seed=seed)]), wanted

    (shown, marked), (image, wanted) = coloured(SHOWN[1], 0), coloured(DISCS, 1)
    folder = example("colours", shown, as_qupath(cell=marked))
    assert dice(curvseg_cli.segment(image, like=folder), wanted) > 0.95
    with pytest.raises(curvseg_cli.CurvsegError, match="it is grey, but the examples of --like have colours"):
        curvseg_cli.segment(IMAGE, like=folder)


@pytest.mark.parametrize(
    "options", [{"separate": True}, {"curves": True}, {"pixel_edges": True}, {"crop": (0, 0, SIDE, SIDE - 1)}]
)
def test_other_options_work_as_without_it(rods, options):
    for image in (IMAGE, np.where(IMAGE > 135, 190, 80).astype(np.uint8)):
        assert dice(curvseg_cli.segment(image, like=rods, **options), RODS) > 0.9


def test_a_run_learns_once_and_resumes_until_an_example_changes(rods, lessons):
    example("in", IMAGE, None, "a")
    Image.fromarray(IMAGE).save("in/b.tif", save_all=True, append_images=[Image.fromarray(photo(DISCS))])
    flags = ("in", "--like", rods, "--page", "all", "--resume")
    run = segment(*flags, "-o", "two", "-j", 2, "-v")
    assert run.status == 0 and "learned from 1 example\n  rods/a.geojson: Dice 0.9" in run.err
    assert [report(f"two/{name}")["objects"] for name in ("a.p0001", "b.p0001", "b.p0002")] == [8, 8, 0]
    assert "Dice" not in segment(*flags, "-o", "one", "-j", 1).err and len(lessons) <= 1
    assert contents("one", reports=False) == contents("two", reports=False)
    assert "3 skipped" in segment(*flags, "-o", "one").err
    Path(rods, "a.geojson").write_text(as_qupath(rod=SHOWN[0]) + "\n")
    assert "3 done" in segment(*flags, "-o", "one").err


def test_the_cache_goes_by_content_and_weights_and_mends_itself(rods, cache, lessons, monkeypatch):
    def again():
        learning._lesson.cache_clear()
        lessons.clear()
        return curvseg_cli.segment(IMAGE, like=shutil.copytree(rods, "copy", dirs_exist_ok=True)).polygons

    first = curvseg_cli.segment(IMAGE, like=rods).polygons
    assert again() == first and not lessons
    for path in cache.iterdir():
        path.write_bytes(path.read_bytes()[:-9])
    assert again() == first and lessons
    Path("weights.npz").write_bytes(network.WEIGHTS.read_bytes() + b"\0")
    monkeypatch.setattr(network, "WEIGHTS", Path("weights.npz"))
    assert again() and lessons


@pytest.mark.parametrize(
    ("outlines", "cause"),
    [
        (None, "no image has outlines beside it"),
        (MASK[:100], "the mask's size is (224, 100), the image's (224, 224)"),
        (as_qupath(rod=shapely.transform(SHOWN[0], lambda points: 2 * points)), "lie outside the image"),
        (MASK & False, "no object"),
        (as_qupath(), "no object"),
        (as_qupath(background=SHOWN[1]), "no object"),
        (MASK | True, "no background"),
        ("{", "a.geojson: "),
    ],
    ids=range(8),
)
def test_bad_examples_are_one_error_before_any_work(outlines, cause):
    run = segment(example("in", IMAGE, None), "--like", example("bad", EXAMPLE, outlines))
    assert run.status == 1 and run.err.startswith("error: --like bad: ") and cause in run.err
    assert run.err.count("\n") == 1 and not Path("curvseg-out").exists()


def test_inputs_with_other_channels_are_one_error_unless_some_fit(rods):
    for name in "ab":
        example("in", np.dstack([IMAGE, IMAGE, IMAGE // 2]), None, name)
    run = segment("in", "--like", rods)
    assert run.status == 1 and not Path("curvseg-out").exists()
    assert run.err.startswith("error: in/a.png: it has colours, but") and run.err.count("\n") == 1
    example("in", IMAGE, None, "c")
    assert "1 done, 2 failed" in segment("in", "--like", rods).err


@pytest.mark.parametrize("flags", ["--object dark", "--levels 1,2", "--kind classes", "--like missing"])
def test_flags_that_contradict_it_are_a_usage_error(rods, flags):
    run = segment("rods/a.png", "--like", rods, *flags.split())
    assert run.status == 2 and "--like" in run.err


def test_features_do_not_depend_on_the_bands_that_they_are_made_in(monkeypatch):
    planes = np.random.default_rng(0).standard_normal((3, 50, 37), np.float32)
    ((_, whole),) = features(planes, 1.5)
    monkeypatch.setattr("curvseg_cli.find.features.BAND", 1)
    np.testing.assert_allclose(np.hstack([band for _, band in features(planes, 1.5)]), whole, atol=1e-5)


def test_the_perceptron_learns_a_border_that_is_not_straight():
    random = np.random.default_rng(0)
    points = random.uniform(90, 110, (2, 4000)).astype(np.float32)
    inside = np.hypot(*points - 100) < 7
    layers = trained(points, inside.astype(np.float32), random)
    assert np.mean((chances_of(points, layers) > 0.5) == inside) > 0.97


def test_hairlines_stay_whole_on_the_diagonal():
    def drawn(shift):
        y, x = np.indices((96, 96))
        lines = ((x + y) % 32 == shift) | (y == 40 + shift)
        return np.where(lines, 120, 180) + np.random.default_rng(shift).integers(-4, 5, x.shape), lines

    (shown, marked), (image, lines) = drawn(3), drawn(11)
    found = curvseg_cli.segment(image, like=example("lines", shown.astype(np.uint8), marked)).polygons
    y, x = np.nonzero(lines)
    assert shapely.contains_xy(shapely.union_all(found), x + 0.5, y + 0.5).mean() > 0.9 and len(found) < 10
