import numpy as np
import pytest
from PIL import Image

from curvseg_cli.errors import InputError, ParameterError
from curvseg_cli.parameters import resolve
from curvseg_cli.read.images import picture_from_array, read_picture
from curvseg_cli.regions.labels import find_labels
from tests.read.savings import by_pillow, by_tifffile

PLAN = np.pad(np.kron([[1, 2, 0, 1], [3, 0, 2, 3]], np.ones((6, 5), int)), 3)
INKS = np.array([(0, 0, 0), (220, 20, 60), (0, 0, 142), (107, 142, 35)], np.uint8)
PACKED = np.array([0, 0xDC143C, 0x00008E, 0x6B8E23])


def found(source, **options):
    """Each pixel's label with -1 for background, the Labels, and the warnings."""
    parameters = resolve(**options)
    picture = (read_picture if isinstance(source, bytes) else picture_from_array)(
        source, **parameters.reading
    )
    labels, remarks = find_labels(picture, parameters)
    unused = picture.grey_warnings if labels else ()
    warnings = [*(warning for warning in picture.warnings if warning not in unused), *map(str, remarks)]
    return labels and np.append(-1, labels.values)[labels.image], labels, warnings


def indexed(indices, kind="PNG", **options):
    image = Image.fromarray(indices.astype("u1"))
    image.putpalette(INKS.tobytes().ljust(768, b"\x99"))
    return by_pillow(image, kind, **options)


@pytest.mark.parametrize("kind", ["auto", "instances", "classes"])
@pytest.mark.parametrize(
    ("source", "numbers"),
    [
        (PLAN.astype("f4"), PLAN),
        (by_tifffile((PLAN > 0) * (2**62 + PLAN)), 2**62 + PLAN),
        (by_pillow((PLAN * 20000).astype("u2"), "PNG"), PLAN * 20000),
        (np.dstack([PLAN.astype("u1")] * 3), PLAN),
        (INKS[PLAN], PACKED[PLAN]),
        (np.dstack([np.where(PLAN[..., None], INKS[PLAN], 77), PLAN > 0]).astype("u1"), PACKED[PLAN]),
        *[(indexed(PLAN, kind), PLAN) for kind in ("PNG", "TIFF", "BMP")],
        (indexed(PLAN, "GIF", optimize=False), PLAN),
        (indexed(np.where(PLAN, PLAN, 9), transparency=9), PLAN),
    ],
    ids=range(11),
)
def test_a_label_is_the_stored_number(source, numbers, kind):
    image, labels, warnings = found(source, kind=kind)
    assert np.array_equal(image, np.where(PLAN, numbers, -1))
    assert (labels.guessed, warnings) == (kind == "auto", [])
    assert labels.image.dtype == np.int32 and labels.image.flags.c_contiguous


@pytest.mark.parametrize(
    "options",
    [{"preset": "paper"}, {"levels": "0,1"}, {"object": "dark"}, {"channel": 1}, {"kind": "logits"}],
)
def test_options_for_brightness_rule_labels_out(options):
    assert found(PLAN, **options)[1] is None


@pytest.mark.parametrize(
    "options",
    [{"kind": "classes", "levels": "0,1"}, {"kind": "instances", "classes": "a"}, {"kind": "labels"}],
)
def test_options_that_contradict_are_refused(options):
    with pytest.raises(ParameterError, match="--kind"):
        resolve(**options)


def test_one_piece_each_is_instances_and_many_pieces_are_classes():
    squares = np.kron(np.arange(36).reshape(6, 6), np.ones((5, 5), int))
    assert found(squares.astype("u1"))[1].kind == "instances"
    assert found(np.tile(squares, (2, 2)))[1].kind == found(INKS[PLAN])[1].kind == "classes"


def test_white_paper_is_background_only_under_auto():
    drawing = np.array([(255, 255, 255), *INKS[:3]], np.uint8)[PLAN]
    image, labels, (warning,) = found(drawing)
    assert np.array_equal(image, np.append(-1, PACKED)[PLAN])
    assert labels.colours[0xDC143C] == (220, 20, 60) and "white" in warning
    assert 0xFFFFFF in found(drawing, kind="classes")[1].values


@pytest.mark.parametrize(
    "source", [indexed(np.where(PLAN == 3, 255, PLAN)), np.where(PLAN == 3, -1, PLAN)], ids=[0, 1]
)
def test_a_void_label_can_be_ignored(source):
    assert found(source, ignore="255,-1")[1].values.tolist() == [1, 2]


def test_negative_patches_are_brightness_with_a_warning():
    _, labels, (warning,) = found(PLAN - 1)
    assert labels is None and "--ignore=-1" in warning


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (PLAN - 1, "negative, as -1 is: --ignore=-1"),
        (PLAN / 2, "whole numbers, not 0.5"),
        (PLAN * 1e19, "below"),
        (INKS[PLAN].astype("u2"), "more than 8 bits"),
        (np.random.default_rng(0).integers(0, 256, (200, 200)), "photograph.*--kind intensity"),
    ],
    ids=range(5),
)
def test_what_is_no_labels_is_refused(array, cause):
    with pytest.raises(InputError, match=cause):
        found(array, kind="instances")


@pytest.mark.parametrize(
    ("source", "text", "numbers"),
    [
        (PLAN, "3 tree\n9 sky\n1 car", [3, 9, 1]),
        (indexed(PLAN), "3 tree\n9 sky\n1 car", [3, 9, 1]),
        (INKS[PLAN], "#6b8e23 tree\n#000009 sky\n#dc143c car", [PACKED[3], 9, PACKED[1]]),
        (indexed(PLAN), "#6b8e23 tree\n#000009 sky\n#dc143c car", [PACKED[3], 9, PACKED[1]]),
    ],
    ids=range(4),
)
def test_only_listed_classes_are_kept(tmp_path, source, text, numbers):
    (tmp_path / "classes").write_text(text)
    image, labels, (warning,) = found(source, classes=tmp_path / "classes")
    assert np.array_equal(image, np.array([-1, numbers[2], -1, numbers[0]])[PLAN])
    assert list(labels.names.items()) == list(zip(numbers, ["tree", "sky", "car"], strict=True))
    assert (labels.kind, labels.guessed) == ("classes", False)
    assert warning.startswith("1 value(s) not in --classes")


@pytest.mark.parametrize(("name", "count"), [("road", 1), ("_background_", 0)])
def test_a_class_at_zero_is_mentioned(tmp_path, name, count):
    (tmp_path / "classes").write_text(f"0 {name}\n1 a\n2 b\n3 c")
    assert len(found(PLAN, classes=tmp_path / "classes")[2]) == count
