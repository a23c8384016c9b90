"""objects.csv, as pandas reads it."""

import codecs

import numpy as np
import pandas as pd
import pytest
import shapely

from curvseg_cli.read.images import picture_from_array
from tests.writers.subjects import AWKWARD_NAMES, FIGURE, ISLAND, finish, store, store_failure, subject_of

FIRST_COLUMNS = 15  # all that release 0.1.0 wrote


def table_of(folder):
    path, warnings = finish(folder, "table")
    return pd.read_csv(path), warnings


def test_holds_the_rows_of_every_result(tmp_path):
    for name, polygons in {"z/a.png": FIGURE, "a.png": [], "b.png": [ISLAND]}.items():
        store(tmp_path, subject_of(polygons, name=name), ["table", "csv"])
    table, warnings = table_of(tmp_path)
    expected = pd.concat([pd.read_csv(tmp_path / name) for name in ("b.csv", "z/a.csv")], ignore_index=True)
    pd.testing.assert_frame_equal(table, expected)
    assert warnings == []
    assert list(table.select_dtypes(exclude="number")) == ["image", "unit"]


def test_a_spreadsheet_gets_the_mark_of_utf_8_and_no_formula(tmp_path):
    for name in AWKWARD_NAMES:
        store(tmp_path, subject_of(name=name), ["table"])
    assert set(table_of(tmp_path)[0]["image"]) == {
        "'" * name.startswith("=") + name for name in AWKWARD_NAMES.values()
    }
    assert (tmp_path / "objects.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"image,")


@pytest.mark.parametrize(
    ("formats", "is_old", "empty"),
    [
        (["csv"], False, []),
        (["geojson"], False, ["mean_grey"]),
        (["csv", "geojson"], True, []),
        (["csv"], True, ["label", "solidity", "feret_max", "feret_min"]),
    ],
)
def test_takes_what_the_other_files_of_a_result_tell(tmp_path, formats, is_old, empty):
    subject = subject_of(labels=[5, 3, 5], kind="instances", pixel_size=None if is_old else [0.5, 2, "um"])
    store(tmp_path / "direct", subject, ["table"])
    store(tmp_path / "later", subject_of([ISLAND]), ["table"])  # leaves a stale part
    store(tmp_path / "later", subject, formats)
    if is_old:
        path = tmp_path / "later/figure.csv"
        pd.read_csv(path).iloc[:, :FIRST_COLUMNS].to_csv(path, index=False)
    table, warnings = table_of(tmp_path / "later")
    expected = table_of(tmp_path / "direct")[0].assign(**dict.fromkeys(empty, float("nan")))
    if empty or is_old:  # then nothing tells the plane and the bands
        expected = expected.loc[:, :"t"].assign(z=float("nan"), t=float("nan"))
    pd.testing.assert_frame_equal(table, expected, atol=2e-4)
    assert warnings == []


@pytest.mark.parametrize(
    "damage", [b"", b"\xff", b"area\n1\n2\n3\n", b"a,b\n1\n", b'{"features":[3]}', b"[]"]
)
def test_says_what_it_leaves_out(tmp_path, damage):
    store(tmp_path, subject_of(name="a.png"), ["csv", "geojson"])
    for name in ("a.csv", "a.geojson"):
        (tmp_path / name).write_bytes(damage)
    store(tmp_path, subject_of(name="b.png"), ["table"])
    store_failure(tmp_path, "c.png", "the file is empty")
    table, (warning,) = table_of(tmp_path)
    assert table["area"].tolist() == pytest.approx(shapely.area(FIGURE), abs=1e-4)
    assert "2 of 3" in warning and "a.png" in warning and "-f table" in warning


def test_images_with_fewer_bands_and_parts_without_a_header_get_empty_cells(tmp_path):
    colour = picture_from_array(np.full((100, 160, 3), (5, 6, 7), np.uint8))
    for name, picture in {"a,1.png": None, "b.png": colour, "c.png": None}.items():
        store(tmp_path, subject_of([ISLAND], name=name, picture=picture), ["table"])
    part = tmp_path / ".curvseg/parts/c.table.rows"
    stamp, _, row = part.read_bytes().splitlines()
    part.write_bytes(stamp + b"\n" + row.rsplit(b",", 6)[0] + b"\n")  # as release 0.2.0 wrote it
    table, warnings = table_of(tmp_path)
    cells = table[["image", "z", "mean_1", "max_3"]].fillna(-1).to_numpy().tolist()
    assert cells == [["a,1.png", 1, 220, -1], ["b.png", 1, 5, 7], ["c.png", -1, -1, -1]]
    assert table["feret_min"].nunique() == 1 and not warnings


def test_warns_of_mixed_units(tmp_path):
    store(tmp_path, subject_of(name="a.png"), ["table"])
    store(tmp_path, subject_of(name="b.png", pixel_size=[2, 2, "nm"]), ["table"])
    assert "nm and px" in table_of(tmp_path)[1][0]
