"""What differs on Windows, as far as it can be had elsewhere."""

import os
import sys
from pathlib import Path

import pytest

from curvseg_cli.batch.workers import pool
from tests.command import draw, draw_many, finish, in_empty_folder, launch, segment  # noqa: F401


class AsOnWindows:
    """In the place of one module's `sys`."""

    platform = "win32"

    def __getattr__(self, name):
        return getattr(sys, name)


@pytest.mark.parametrize("encoding", ["cp1252", "cp932"])
def test_help_and_compare_get_through_a_redirected_console(encoding):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    shown = finish(launch("segment", "--help", env=environment))
    assert shown.status == 0 and "--curves" in shown.out.decode(encoding)
    segment(draw("a.png"), "-o", "é安.geojson")
    run = finish(launch("compare", "é安.geojson", "é安.geojson", env=environment))
    name = {"cp1252": r"é\u5b89", "cp932": r"\xe9安"}[encoding]
    assert run.status == 0 and run.out.decode(encoding).startswith(f"{name}.geojson agrees")


@pytest.mark.parametrize(
    ("pattern", "inputs"),
    [
        ("*.tif", ["./-q.tif", "a1.tif", "a[1].tif"]),
        ("a?.*", ["a1.tif"]),
        ("a[1].tif", ["a[1].tif"]),
        ("day[2]/*", ["day[2]/b.png"]),
        ("**/*.png", ["day[2]/b.png"]),
        ("*.jpg", ["*.jpg"]),
    ],
)
def test_wildcards_are_expanded_and_brackets_are_not(pattern, inputs, monkeypatch):
    monkeypatch.setattr("curvseg_cli.cli.main.sys", AsOnWindows())
    for name in ("a1.tif", "a[1].tif", "-q.tif", "day[2]/b.png"):
        draw(name)
    assert [report["input"] for report in segment(pattern, "--json", "-j", 1).reports] == inputs


def test_no_more_workers_are_waited_for_than_windows_can(monkeypatch):
    counts, wait = [], pool.wait
    monkeypatch.setattr(pool, "sys", AsOnWindows())
    monkeypatch.setattr(pool, "wait", lambda busy: counts.append(len(busy)) or wait(busy))
    monkeypatch.setattr("curvseg_cli.batch.run.usable_memory", lambda: 1 << 40)
    for path in draw_many("in", 66):
        Path(path).write_bytes(b"")  # so that the workers have little to do
    assert "66 failed" in segment("in", "-j", 100).err
    assert max(counts) == 61
