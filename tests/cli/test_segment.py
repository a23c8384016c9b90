"""One image: its files, its report, and what is said of it."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from PIL import Image

from curvseg_cli.cli.messages import printable
from tests.command import (
    contents,
    draw,
    finish,
    in_empty_folder,  # noqa: F401
    launch,
    report,
    segment,
    side_of,
    square,
)

PAPER = "-N 250 --epsilon 0.2 --omega 50000 --f-min -100 --f-max 100 --lambda 1 --t-end 0.002"


def test_defaults_write_three_files_and_one_line():
    run = segment(draw("a.png"))
    assert (run.status, run.out) == (0, b"")
    line = r"a.png: 1 object, 4 vertices, converged after \d+ steps?, kind intensity, preset auto, "
    line += r".*s CPU \(start-up .*\)"
    assert re.fullmatch(line, run.err.splitlines()[-1])
    assert sorted(os.listdir("curvseg-out")) == ["a.geojson", "a.report.json", "a.svg"]  # noqa: PTH208
    assert side_of("curvseg-out/a") == 20


def test_the_papers_settings_run_the_papers_method():
    run = segment(draw("a.png"), *PAPER.split(), "--json")
    (found,) = run.reports
    assert found == report("curvseg-out/a")
    assert "preset paper" in run.err
    assert (found["points"], found["t"], found["stopped"]) == (250, 0.002, "t_end")
    assert found["parameters"].items() >= {"f_min": -100, "lambda": 1, "epsilon": 0.2, "page": 1}.items()
    stages = dict(found["cpu_seconds"])
    assert stages.pop("total") == pytest.approx(sum(stages.values()), abs=1e-5)
    assert {"read", "evolve", "write"} <= stages.keys()


def test_reports_of_success_and_failure_have_the_documented_keys():
    Path("bad.png").touch()
    bad, good = segment("bad.png", draw("good.png"), "--json", "-j", 1).reports
    assert (bad["status"], bad["error"]) == ("error", "the file is empty")
    assert (good["status"], good["error"]) == ("ok", None)
    assert bad.keys() == good.keys()
    manual = (Path(__file__).parents[2] / "docs/usage.md").read_text(encoding="utf-8")
    assert [key for key in good if f"`{key}`" not in manual] == []


def test_every_format_has_its_name():
    formats = "svg,geojson,csv,mask,overlay,coco,yolo,imagej,dxf,html"
    assert segment(draw("a.png"), "-o", "out", "-f", formats, "--snapshots", "0.0001").status == 0
    own = ["svg", "geojson", "csv", "mask.png", "overlay.png", "txt", "rois.zip", "dxf", "evolution.svg"]
    assert report("out/a")["outputs"] == [f"a.{suffix}" for suffix in own]
    visible = {name for name in contents("out") if not name.startswith(".")}
    assert visible == {*report("out/a")["outputs"], "a.report.json", "coco.json", "index.html"}


@pytest.mark.parametrize("name", ["svg", "geojson", "csv", "dxf"])
def test_a_file_or_standard_output_gets_just_that_format(name):
    segment(draw("a.png"), "-o", "out", "-f", name)
    expected = Path(f"out/a.{name}").read_bytes()
    to_file = segment("a.png", "-o", f"new/b.{name.upper()}")
    assert contents("new") == {f"b.{name.upper()}": expected}
    assert "CPU" in to_file.err
    assert segment("a.png", "-o", "-", "-f", name).out == expected
    assert not Path("curvseg-out").exists()


def test_a_pipe_from_end_to_end():
    image = draw("a.png").read_bytes()
    run = finish(launch("segment", "-", "-o", "-", stdin=subprocess.PIPE), image)
    assert json.loads(run.out)["features"][0]["properties"]["measurements"]["area"] == pytest.approx(400)
    assert run.err.splitlines()[-1].startswith("stdin: 1 object")


def test_standard_input_is_named_stdin_and_replaces_its_results(monkeypatch):
    for side in (20, 30):
        with draw("a.png", side).open() as stream:
            monkeypatch.setattr("sys.stdin", stream)
            assert segment("-", draw("b.png"), "-o", "out").status == 0
        assert side_of("out/stdin") == side


def test_an_endless_stream_is_refused_by_its_head():
    run = segment("/dev/zero", "-o", "-")
    assert run.status == 1
    assert "not a PNG" in run.err


def test_dpi_comes_from_the_flag_or_else_the_file():
    square(20).save("a.png", dpi=(254, 254))
    assert b'width="6.4mm"' in segment("a.png", "-o", "-", "-f", "svg").out
    assert b'width="12.8mm"' in segment("a.png", "-o", "-", "-f", "svg", "--dpi", "127").out
    by_size = "a.png", "-o", "-", "-f", "svg", "--pixel-size", "500x250um"
    assert b'width="32mm"' in segment(*by_size).out
    assert b'width="12.8mm"' in segment(*by_size, "--dpi", "127").out


def test_map_coordinates_need_a_coordinate_system():
    run = segment(draw("a.png"), "-o", "out", "--coordinates", "map")
    assert run.status == 1
    assert list(contents("out")) == ["a.report.json"]


def test_an_image_without_objects_is_done_with_a_warning_unless_strict():
    Image.new("L", (30, 30)).save("blank.png")
    strict = segment("blank.png", "-o", "out", "--strict")
    assert strict.status == 1
    assert "no objects" in strict.err and "--strict" in strict.err
    assert list(contents("out")) == ["blank.report.json"]
    lenient = segment("blank.png", "-o", "out")
    assert lenient.status == 0
    assert "warning: blank.png: no objects" in lenient.err
    assert segment("blank.png", "-o", "out", "--strict", "--resume").status == 1


def test_quiet_and_verbose():
    assert segment(draw("a.png"), "-q").err == ""
    assert "evolve" in segment("a.png", "-v").err


def test_an_unforeseen_fault_is_one_line_with_a_traceback_only_on_request(monkeypatch):
    monkeypatch.setattr("curvseg_cli.pipeline.trace", lambda *_: 1 / 0)
    plain, verbose = segment(draw("a.png")), segment("a.png", "-v")
    assert plain.status == verbose.status == 1
    assert re.fullmatch(r"error: a.png: .*ZeroDivisionError.*-v.*\n", plain.err)
    assert "Traceback" in verbose.err


def test_an_image_over_the_limit_is_refused_before_the_kernels_load():
    prelude = "sys.modules['numba'] = None"
    run = finish(launch("segment", draw("a.png"), "--max-pixels", "1000", prelude=prelude))
    assert run.status == 1
    assert re.fullmatch(r"error: a.png: .*--max-pixels.*\n", run.err)


def test_printable_keeps_letters_and_escapes_the_rest():
    assert printable("größe 安 & 'q'") == "größe 安 & 'q'"
    assert printable("a\n\x1b[2J\x9b\u202e\udcff") == r"a\n\x1b[2J\x9b\u202e\xff"


def test_what_numba_is_kept_from_loading_is_there_for_the_stages_and_writers(tmp_path):
    (tmp_path / "scipy.py").write_text("__version__ = '1.0'; print('loaded', flush=True)")
    prelude = f"""
sys.path.insert(0, {str(tmp_path)!r})
import curvseg_cli.writers as writers
render = writers.render
def needing_scipy(*given):
    print("writing", flush=True)
    import scipy
    return render(*given)
writers.render = needing_scipy
"""
    run = finish(launch("segment", draw("a.png"), "-f", "svg", prelude=prelude))
    assert (run.status, run.out) == (0, b"writing\nloaded\n")
