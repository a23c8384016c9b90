"""The flag: its files, its summary, its contradictions, and that no other run loads it."""

import json
import subprocess
import sys

import pytest

from sample_images import catalogue
from tests.command import segment

KANJI = catalogue.image_path("true-kanji")


def test_the_svg_has_the_segments_that_the_report_counts(tmp_path):
    run = segment(KANJI, "--curves", "-o", tmp_path)
    report = json.loads((tmp_path / "true-kanji.report.json").read_text())
    assert report["parameters"]["curves"] and report["segments"] < report["points"]
    assert (
        0.8 * report["segments"] < (tmp_path / "true-kanji.svg").read_text().count("C") <= report["segments"]
    )
    assert f"{report['segments']} segments" in run.err


@pytest.mark.parametrize("flag", ["--no-fit", "--pixel-edges"])
def test_a_flag_that_contradicts_it_is_named(flag, tmp_path):
    run = segment(KANJI, "--curves", flag, "-o", tmp_path)
    assert run.status == 2 and flag in run.err and "--curves" in run.err


def test_polygons_load_none_of_it():
    code = f"import sys, curvseg_cli; curvseg_cli.segment({str(KANJI)!r}); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "curvseg_cli.fit" in modules and "curvseg_cli.curves.kernels" not in modules
