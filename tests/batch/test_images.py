"""--images: from masks and their photographs to a training set."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pyogrio.raw
import pytest
import tifffile
import yaml
from PIL import Image
from pycocotools.coco import COCO

from tests.command import draw, report, segment, square

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:pycocotools")


def save(path, pixels, **options):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(np.asarray(pixels, np.uint8)).save(path, **options)


def photograph(path, grey=90, shape=(48, 64)):
    save(path, np.full(shape, grey))


def classes(path, *labels):
    pixels = np.zeros((48, 64))
    for place, label in enumerate(labels):
        pixels[8:30, 4 + 14 * place : 14 + 14 * place] = label
    save(path, pixels)


def run(*arguments):
    return segment(*arguments, "-j", "1", "-q")


def training_set(folder):
    """The names, and each split's images with the classes of their rows, found by Ultralytics' rule."""
    data = yaml.safe_load(Path(folder, "data.yaml").read_bytes())
    splits = {}
    for split in data.keys() - {"names"}:
        splits[split] = {}
        for image in Path(folder, data[split]).resolve().rglob("*.*"):
            labels = Path("/labels/".join(str(image).rsplit("/images/", 1))).with_suffix(".txt")
            rows = labels.read_text().splitlines()
            splits[split][image.resolve().name] = sorted(int(row.split()[0]) for row in rows)
    return list(data["names"].values()), splits


@pytest.mark.parametrize(
    ("mask", "image", "others"),
    [
        ("a.png", "a.jpg", ["ab.jpg"]),
        ("a_mask.png", "a.JPG", []),
        ("a.b-GT.tif", "a.b.png", ["a.png"]),
        ("a.labels.tif", "a.png", []),
        ("a.jpg.png", "a.jpg", ["a.png"]),
        ("a_cp_masks.png", "a_img.tif", []),
        ("face_mask.png", "face_mask.jpg", ["face.jpg"]),
        ("val/1.png", "val/1.jpg", ["train/1.jpg", "1.jpg"]),
        ("val/masks/1.png", "val/images/1.jpg", ["train/images/1.jpg"]),
        ("1.png", "val/1.jpg", ["train/2.jpg"]),
    ],
)
def test_outputs_take_the_name_of_the_image(mask, image, others):
    for name in (image, *others):
        photograph(f"photos/{name}")
    draw(f"in/{mask}")
    for given, out in (("in", "one"), (f"in/{mask}", "two")):
        assert run(given, "--images", "photos", "-f", "coco,geojson", "-o", out)[::2] == (0, "")
        assert Path(out, image).with_suffix(".geojson").is_file()
        coco = COCO(f"{out}/coco.json")
        assert [one["file_name"] for one in coco.imgs.values()] == [image]
        assert np.array_equal(coco.annToMask(coco.anns[1]), np.asarray(square(20)) > 0)


def test_a_mask_beside_its_image_is_not_taken_for_it():
    photograph("data/a.jpg")
    assert run(draw("data/a.png"), "--images", "data", "-o", "out").status == 0
    assert report("out/a")["image"] == "a.jpg"


def test_masks_without_one_fitting_image_fail_by_name_until_mended():
    for name in ("train/1.jpg", "train/two.jpg", "train/two.png", "train/cell.jpg", "val/other.jpg"):
        photograph(f"photos/{name}")
    photograph("photos/train/small.jpg", shape=(24, 32))
    Path("photos/train/torn.jpg").touch()
    causes = {
        "train/cell_2.png": "no image named cell_2 ",
        "train/small.png": "small.jpg: it has 32 × 24 px, and the mask 64 × 48",
        "train/torn.png": "torn.jpg: the file is empty",
        "train/two.png": "both train/two.jpg and train/two.png",
        "val/1_mask.png": "no image named 1_mask or 1 ",
    }
    for name in (*causes, "train/1_mask.png"):
        draw(f"in/{name}")
    failed = run("in", "--images", "photos", "-o", "out")
    assert failed.status == 1
    for (name, cause), line in zip(causes.items(), sorted(failed.err.splitlines()[:5]), strict=True):
        assert line.startswith(f"error: in/{name}: --images: ") and cause in line
    photograph("photos/val/1.jpg")
    assert run("in/val", "--images", "photos", "-o", "out").status == 0
    assert [path.name for path in Path("out/val").glob("*.report.json")] == ["1.report.json"]
    assert run("in", "--images", "nowhere").status == 2


def test_pictures_and_intensities_are_of_the_image_which_resume_watches():
    draw("in/a_mask.png")
    for grey in (70, 190):
        save("photos/a.png", np.where(np.arange(64) < 40, grey, 0) * np.ones((48, 1)))
        command = ("in", "--images", "photos", "-f", "csv,overlay,html", "-o", "out", "--resume")
        assert "skipped" not in segment(*command).err
        assert "skipped" in segment(*command).err
        (row,) = csv.DictReader(Path("out/a.csv").read_text().splitlines())
        assert (row["image"], float(row["mean_grey"])) == ("a.png", grey)
        for picture in ("out/a.overlay.png", "out/.curvseg/parts/a.thumb.jpg"):
            left, right = np.asarray(Image.open(picture))[-1, [0, -1], 0]
            assert left > 180 and right < 10  # where the mask is black from side to side
        assert '"name":"a.png"' in Path("out/index.html").read_text()


def test_a_stack_of_masks_takes_the_same_page():
    draw("a_mask.tif", 10, 20)
    Path("photos").mkdir()
    command = ("a_mask.tif", "--images", "photos", "--page", "all", "-f", "table", "-o", "out")
    for greys in ((5, 6), (5, 6, 7)):
        tifffile.imwrite(
            "photos/a.tif", np.multiply.outer(greys, np.ones((48, 64))), photometric="minisblack"
        )
        assert ("3 pages, and the mask 2" in run(*command).err) == (len(greys) == 3)
    rows = csv.DictReader(Path("out/objects.csv").read_text().splitlines())
    assert [float(row["mean_grey"]) for row in rows] == [5, 6]


def test_without_the_flag_a_run_says_once_whose_names_it_used():
    draw("in/a.png"), draw("in/b.png")
    said = segment("in", "-f", "coco,yolo", "-o", "out", "--strict")
    assert (said.status, said.err.count("--images")) == (0, 1)
    assert not Path("out/data.yaml").exists()
    assert "--images" not in segment("in", "-o", "outlines").err
    save("photo.png", np.asarray(square(20)) // 2 + np.random.default_rng(0).integers(40, 50, (48, 64)))
    assert "--images" not in segment("photo.png", "-f", "yolo", "-o", "own").err


@pytest.mark.parametrize(
    ("images", "out", "options"),
    [
        ("data/images", "data/labels", []),
        ("data/images", "data/labels", ["--keep-suffix"]),
        ("data/images", "data", []),
        ("photos", "images/set", []),
    ],
)
def test_ultralytics_finds_the_labels_wherever_they_are_written(images, out, options):
    names = ["no", "1.0", 'a: "b" #c \\', "道😀\x9f\ufeff'", "- [x", "absent"]
    lines = (f"{label}:{name}" for label, name in enumerate(names, 11))
    Path("classes.txt").write_text("\n".join(lines), "utf-8")
    for name, labels in {"train/a": (11, 13), "train/x/b": (), "valid/a": (12,), "test/c": (14, 15)}.items():
        photograph(f"home/{images}/{name}.jpg"), classes(f"masks/{name}_mask.png", *labels)
    flags = ("--classes", "classes.txt", "-f", "yolo,overlay", "-o", f"home/{out}", *options)
    assert run("masks", "--images", f"home/{images}", *flags).status == 0
    shutil.move("home", "moved")
    assert training_set(f"moved/{out}") == (
        names,
        {"train": {"a.jpg": [0, 2], "b.jpg": []}, "val": {"a.jpg": [1]}, "test": {"c.jpg": [3, 4]}},
    )
    assert Path("moved", out, ".curvseg/yolo").exists() == (out != "data/labels" or bool(options))


def test_the_set_holds_only_images_with_labels_and_later_runs_keep_it_true():
    photograph("images/a.jpg"), photograph("images/b.jpg", shape=(9, 9))
    classes("masks/a.png", 1, 3), classes("masks/b.png", 4)
    flags = ("--images", "images", "--kind", "classes", "-f", "yolo", "-o", "labels")
    said = run("masks", *flags).err
    assert "leaves out 1 of the images; the first is b.jpg" in said and "no subfolder val" in said
    both = {"a.jpg": [0, 2]}
    assert training_set("labels") == (["class 1", "class 2", "class 3"], {"train": both, "val": both})
    photograph("images/b.jpg")
    assert run("masks/b.png", *flags).status == 0
    assert training_set("labels")[1]["train"] == both | {"b.jpg": [3]}


@pytest.mark.parametrize(("background", "expected"), [("none", [0, 1, 3]), ("3", [0, 1]), ("0", [0, 2])])
def test_where_0_is_a_class_yolo_keeps_the_labels(background, expected):
    photograph("images/a.jpg"), classes("masks/a.png", 1, 3)
    run("masks", "--images", "images", "--background", background, "-f", "yolo,coco,gpkg", "-o", "labels")
    names, splits = training_set("labels")
    assert splits["train"] == {"a.jpg": expected}
    coco, (labels, called) = COCO("labels/coco.json"), pyogrio.raw.read("labels/a.gpkg")[3][:2]
    assert [one["category_id"] for one in coco.anns.values()] == list(labels)
    assert (
        [names[index] for index in expected] == sorted(called) == [one["name"] for one in coco.cats.values()]
    )


@pytest.mark.parametrize("stored_as", ["coco", "geojson"])
def test_the_scores_of_a_model_reach_coco_and_the_geopackage(stored_as):
    chances = np.zeros((1, 3, 48, 64), np.float32)
    chances[0, 1, 5:40, 5:30], chances[0, 2, 5:20, 40:60] = 0.9, 0.7
    chances[0, 0] = 1 - chances[0].sum(axis=0)
    np.save("a.npy", chances)
    assert run("a.npy", "--kind", "probability", "-f", f"{stored_as},gpkg", "-o", "out").status == 0
    assert run(draw("b.png"), "-f", "coco", "-o", "out").status == 0
    found = [(one["category_id"], one.get("score")) for one in COCO("out/coco.json").anns.values()]
    assert found == [(1, pytest.approx(0.9, abs=0.01)), (2, pytest.approx(0.7, abs=0.01)), (1, None)]
    assert list(pyogrio.raw.read("out/a.gpkg")[3][-1]) == [score for _, score in found[:2]]
