"""Results that releases wrote. Each folder is kept as it was, and must open whole in every later release."""

import base64
import json
import shutil
from pathlib import Path

import pytest

from tests.command import curvseg, segment

HERE = Path(__file__).parent


@pytest.fixture(params=sorted(HERE.glob("format-*")), ids=lambda folder: folder.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "out")


def test_a_later_run_lists_the_stored_result_and_writes_all_of_its_keys(stored):
    run = segment(HERE / "ring.png", "-o", stored, "-f", "coco,html", "--json")
    assert run.status == 0
    assert "warning" not in run.err
    assert len(json.loads((stored / "coco.json").read_text())["annotations"]) == 2
    page = (stored / "index.html").read_text(encoding="utf-8")
    assert base64.b64encode((stored / ".curvseg/parts/stdin.thumb.jpg").read_bytes()).decode() in page
    old, new = json.loads((stored / "stdin.report.json").read_text()), run.reports[0]
    assert set(old) <= set(new)
    assert set(old["parameters"]) <= set(new["parameters"])


def test_a_stored_outline_is_a_start_and_a_reference(stored, tmp_path):
    old, new = stored / "stdin.geojson", tmp_path / "new.geojson"
    assert segment(HERE / "ring.png", "--start", old, "-o", new).status == 0
    assert curvseg("compare", new, old, "--min-iou", 0.98).status == 0
