"""The gallery as runs of the command leave it, and as a user moves about in it."""

import csv
import functools
import http.server
import json
import os
import re
import statistics
import threading
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from curvseg_cli.writers import html
from tests.command import draw, in_empty_folder, segment  # noqa: F401
from tests.writers.browser import open_card, screen
from tests.writers.subjects import finish, pixels_of, store, subject_of


def run(page, *arguments):
    done = segment(*arguments, "-o", "out", "-f", "html", "-j", 1)
    page.goto("about:blank")
    page.goto(Path("out/index.html").absolute().as_uri())
    return done


def test_the_failures_are_those_of_the_summary_until_they_are_mended(page):
    def expect_failures(done, *names):
        assert f"{len(names)} failed" in done.err
        expect(page.get_by_role("button", name="Failed")).to_have_text(f"Failed {len(names)}")
        expect(page.locator(".card:has(.error) h2")).to_have_text(list(names))

    for name in ("a.png", "sub/b.bmp", "c.png"):
        draw(f"in/{name}")
    expect_failures(run(page, "in"))
    Path("in/a.png").write_bytes(b"")
    draw("in/sub/b.png", 10)
    for name in ("d.jpg", "d.png"):  # the one report of their name can tell of only one
        Path("in", name).touch()
    expect_failures(run(page, "in", "typo.png"), "a.png", "d.jpg", "d.png", "sub/b.png", "typo.png")
    expect(page.locator(".card")).to_have_count(7)
    expect(page.locator(".card").first).to_contain_text(re.compile("the file is empty.*of an earlier run"))
    expect(page.locator(".card").nth(3)).to_contain_text("is taken by the results of in/sub/b.bmp")

    run(page, "in/c.png")
    expect(page.locator(".card:has(.error) h2")).to_have_text(["a.png", "d.jpg", "d.png", "sub/b.png"])
    draw("in/a.png")
    draw("in/d.png")
    Path("in/sub/b.png").unlink()
    expect_failures(run(page, "in", "--resume"), "d.jpg")


def test_from_a_web_server_a_rerun_shows_its_own_outlines(browser, monkeypatch):
    monkeypatch.setattr(html, "EMBEDDED_BYTES", 0)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=Path("out").absolute())
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, browser.new_page() as page:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        seen = []
        for side in (10, 30):
            segment(draw("a.png", side), "-o", "out", "-f", "html,svg")
            for path in (*Path("out/.curvseg/parts").iterdir(), "out/a.svg"):
                os.utime(path, (1e9, 1e9))  # a browser keeps a file for a tenth of its age
            page.goto(f"http://127.0.0.1:{server.server_port}/?{side}")
            open_card(page)
            assert page.evaluate("stage.view.objects[0].area") == pytest.approx(side**2, rel=0.02)
            link = page.get_by_role("link", name="svg").get_attribute("href")
            fetched = page.evaluate("(link) => fetch(link).then((answer) => answer.text())", link)
            assert fetched == Path("out/a.svg").read_text()
            seen.append(page.locator(".card img").get_attribute("src"))
        server.shutdown()
    assert seen[0] != seen[1]


def test_the_median_is_the_tables_and_areas_follow_the_pixel_size(page):
    labels = np.zeros((320, 340), np.uint8)
    labels[5:305, 5:305], labels[5:8, 320:323] = 1, 2
    Image.fromarray(labels).save("a.png")
    run(page, "a.png", "--kind", "instances", "--pixel-edges", "--pixel-size", "0.5um", "-f", "csv")
    with Path("out/a.csv").open() as file:
        median = statistics.median(float(row["equivalent_diameter"]) for row in csv.DictReader(file))
    expect(page.locator("#sizes figcaption")).to_have_text([f"2 objects · median {median:.4g} µm"])
    expect(page.locator("#sizes .counts span")).to_have_text(["2", "1", "0"])
    expect(page.locator(".card")).to_contain_text("area 22,502.25 µm²")
    open_card(page)
    expect(page.locator("#figures")).to_contain_text("22,502.25 µm²Perimeter606 µm")
    page.mouse.move(400, 300)
    expect(page.locator("#readout")).to_contain_text("object 1: 22,500 µm²")


def test_a_class_has_one_fill_in_all_images_and_a_legend(page):
    for name, other in (("a.png", 1), ("b.png", 9)):
        labels = np.zeros((60, 80), np.uint8)
        labels[20:40, 30:50], labels[5:15, 5:15] = 2, other
        Image.fromarray(labels).save(name)
    Path("classes.txt").write_text("1 field\n2 <b>road\n9 lake\n")
    run(page, "a.png", "b.png", "--kind", "classes", "--classes", "classes.txt", "-f", "overlay")
    expect(page.locator("#sizes li")).to_have_text(["<b>road2", "field1", "lake1"])
    swatch = page.locator("#sizes li i").first.evaluate("swatch => swatch.style.background")
    fills = []
    for index, name in enumerate("ab"):
        open_card(page, index)
        fills.append(
            (*screen(page)[300, 400], *pixels_of(Path(f"out/{name}.overlay.png").read_bytes())[360, 480])
        )
        page.keyboard.press("Escape")
    assert fills[0] == fills[1]
    colour = np.array(re.findall(r"\d+", swatch), float)
    assert fills[0][:3] / np.max(fills[0][:3]) == pytest.approx(colour / colour.max(), abs=0.02)


def test_cards_count_segments_and_can_be_ordered_by_confidence(page, tmp_path):
    for name, confidence in (("a.png", None), ("b.png", 0.9), ("c.png", 0.0), ("d.png", 0.55)):
        store(tmp_path, subject_of(name=name), ["html"], confidence=confidence, segments=5)
    page.goto(finish(tmp_path, "html")[0].as_uri())
    page.get_by_label("Order").select_option(label="Least confident")
    expect(page.locator(".card h2")).to_have_text(["c.png", "d.png", "b.png", "a.png"])
    expect(page.locator(".card").nth(1)).to_contain_text(
        re.compile(r"1\shole · 5\ssegments.*confidence 0.55")
    )


@pytest.fixture
def many(page, tmp_path):
    """A page of cards and a half, of which the first has a picture."""
    store(tmp_path, subject_of(name="cafe\u0301 0.png"), ["html"])
    report = subject_of().report.as_dict()
    for index in range(1, 180):
        content = report | {"input": f"scan {index}.png", "objects": index}
        (tmp_path / f"scan {index}.report.json").write_text(json.dumps(content))
    page.goto(finish(tmp_path, "html")[0].as_uri())


@pytest.mark.usefixtures("many")
def test_back_forward_and_reload_keep_the_place_and_closing_shows_the_image_last_seen(page):
    def expect_view():
        expect(page.locator("#viewer[open] #name")).to_have_text("scan 59.png")
        expect(page.locator("#place")).to_have_text("121 of 179")

    def expect_cards():
        expect(page.locator("#viewer")).to_be_hidden()
        expect(page.locator(".card:focus h2")).to_have_text("scan 59.png")
        expect(page.locator(".card:focus")).to_be_in_viewport()
        expect(page.get_by_role("searchbox")).to_have_value("scan")
        expect(page.get_by_label("Order")).to_have_value("objects")

    page.get_by_role("searchbox").fill("scan")
    page.get_by_label("Order").select_option("objects")
    page.locator(".card").last.click()
    page.keyboard.press("ArrowRight")
    expect_view()
    page.go_back()
    expect_cards()
    page.go_forward()
    expect_view()
    page.reload()
    expect_view()
    page.keyboard.press("Escape")
    expect_cards()
    page.reload()
    expect(page.locator("#range")).to_have_text("121–179 of 179")
    page.go_back()
    assert page.url == "about:blank"


@pytest.mark.usefixtures("many")
def test_search_takes_spaces_and_either_form_of_an_accent_and_keys_move_the_picture(page):
    for typed in ("CAFÉ 0 ", " cafe\u0301"):
        page.get_by_role("searchbox").fill(typed)
        expect(page.locator("#range")).to_have_text("1–1 of 1")
    page.get_by_role("searchbox").fill("")
    open_card(page)
    page.keyboard.press("+")
    before = screen(page)
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowUp")
    assert np.abs(screen(page)[180:500, :700] - before[100:420, 80:780]).mean() < 0.1
    page.keyboard.press("PageDown")
    expect(page.locator("#name")).to_have_text("scan 1.png")


@pytest.mark.usefixtures("many")
def test_on_a_phone_the_pager_and_the_zoom_buttons_are_in_sight(page):
    page.set_viewport_size({"width": 390, "height": 700})
    page.locator(".card").last.scroll_into_view_if_needed()
    expect(page.get_by_label("Next page")).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    open_card(page)
    for label in ("Zoom in", "Zoom out", "Next image"):
        expect(page.get_by_label(label)).to_be_in_viewport(ratio=1)
