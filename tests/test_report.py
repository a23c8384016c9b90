"""The one reader of reports."""

import json
from dataclasses import fields
from pathlib import Path

import pytest

from curvseg_cli.report import RESULT_KEYS, Report, read_report

STORED = Path(__file__).parent / "stored/format-1/stdin.report.json"


def read_changed(tmp_path, **changes):
    path = tmp_path / "a.report.json"
    path.write_text(json.dumps(json.loads(STORED.read_text()) | changes))
    return read_report(path)


def test_a_stored_report_is_read_whole_and_an_unknown_key_is_passed_over(tmp_path):
    assert json.loads(STORED.read_text()).items() <= json.loads(read_report(STORED).encode()).items()
    assert read_changed(tmp_path, of_a_later_release=1) == read_report(STORED)


@pytest.mark.parametrize("key", [key.name for key in fields(Report)])
def test_a_value_of_another_type_is_damage(tmp_path, key):
    assert read_changed(tmp_path, **{key: [[{}]]}) is None


@pytest.mark.parametrize("key", RESULT_KEYS)
def test_only_a_failure_may_lack_what_later_runs_rely_on(tmp_path, key):
    assert read_changed(tmp_path, **{key: None}) is None
    assert read_changed(tmp_path, status="error", **{key: None}).status == "error"
