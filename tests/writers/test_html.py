"""index.html, opened from disk in a Chromium that is offline."""

import json
import shutil

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

from curvseg_cli.writers import html, view
from tests.writers.browser import open_card, screen
from tests.writers.subjects import (
    AWKWARD_NAMES,
    BODY,
    BRIGHT,
    DARK,
    HEIGHT,
    ISLAND,
    LENS,
    WIDTH,
    finish,
    store,
    store_failure,
    subject_of,
)


@pytest.fixture
def nothing_embedded(monkeypatch):
    monkeypatch.setattr(html, "EMBEDDED_BYTES", 0)


def show(page, folder):
    path, warnings = finish(folder, "html")
    page.goto(path.as_uri())
    return warnings


def on_screen(x, y, width=WIDTH, height=HEIGHT):
    """Where the view, 800 × 600 px with a margin, first shows a point of a wide image."""
    scale = 0.94 * 800 / width
    return round(400 + (x - width / 2) * scale), round(300 + (y - height / 2) * scale)


def test_failures_come_first_then_warnings_then_figures(page, tmp_path):
    for name in ("a10.png", "a9.png"):
        store(tmp_path, subject_of(name=name), ["html", "svg"])
    store(tmp_path, subject_of([], name="sub/b.png"), ["html"], warnings=["no objects found"])
    store_failure(tmp_path, "z.png", "the file is <empty>")
    assert show(page, tmp_path) == []
    expect(page.locator(".card h2")).to_have_text(["z.png", "sub/b.png", "a9.png", "a10.png"])
    texts = [
        "Failed: the file is <empty>",
        "no objects found",
        "3 objects · 1 hole · 17 vertices",
        "160 × 100",
    ]
    expect(page.locator(".card")).to_contain_text(texts)
    page.get_by_role("button", name="With warnings 1").click()
    expect(page.locator(".card h2")).to_have_text(["sub/b.png"])
    open_card(page)
    expect(page.locator("#remarks")).to_contain_text("no objects found")


def test_the_view_lands_on_the_image_and_zooms_to_pixels_and_vertices(page, tmp_path):
    store(tmp_path, subject_of(), ["html"])
    show(page, tmp_path)
    open_card(page)
    shown = screen(page)
    outside, body, hole, island = (shown[on_screen(40, y)[::-1]] for y in (3, 15, 26, 35))
    assert (outside == DARK).all() and (hole == DARK).all()
    assert (body == island).all() and body[0] > BRIGHT > body[2]
    page.mouse.move(*on_screen(40, 35))
    expect(page.locator("#readout")).to_contain_text(f"object 2: {ISLAND.area:.2f} px²")

    vertex = BODY.exterior.coords[1]
    x, y = on_screen(*vertex)
    page.mouse.move(x, y)
    page.mouse.wheel(0, -1000)
    expect(page.locator("#readout")).to_contain_text("7520%")
    page.mouse.down()
    page.mouse.move(400, 300)
    page.mouse.up()
    pointed = (np.array([x, y]) - (400, 300)) / 4.7 + (WIDTH / 2, HEIGHT / 2)
    dot = np.argwhere((screen(page)[:500, :800] == 255).all(axis=2)).mean(axis=0)[::-1] + 0.5
    assert dot == pytest.approx((400, 300) + (vertex - pointed) * 75.2, abs=1)

    page.keyboard.press("o")
    greys, counts = np.unique(screen(page)[:500, :800], return_counts=True)
    assert counts[np.isin(greys, (DARK, BRIGHT))].sum() > 0.9 * counts.sum()  # flat pixels, and their grid
    page.keyboard.press("Escape")
    expect(page.locator("#viewer")).to_be_hidden()


@pytest.mark.usefixtures("nothing_embedded")
def test_a_large_image_has_its_true_pixels_on_the_outlines_first(page, tmp_path, monkeypatch):
    monkeypatch.setattr(view, "MAX_TILE_BYTES", 60_000)
    grey = np.random.default_rng(0).choice(np.array([0, 255], np.uint8), (256, 5000))
    store(tmp_path, subject_of([shapely.box(4300, 20, 4400, 30)], grey=grey), ["html"])
    show(page, tmp_path)
    open_card(page)
    page.mouse.move(*on_screen(4350, 128, 5000, 256))
    page.mouse.wheel(0, -1500)
    expect(page.locator("#readout")).to_contain_text("963%")
    shown = screen(page)[..., 0]
    x, y, scale = page.evaluate("[stage.left, stage.top, stage.scale]")
    rows, columns = np.mgrid[120:136, 4340:4360]
    centres = shown[(y + (rows + 0.5) * scale).astype(int), (x + (columns + 0.5) * scale).astype(int)]
    assert np.array_equal(centres, grey[rows, columns])
    expect(page.locator("#readout")).not_to_contain_text("reduced")

    page.keyboard.press("0")
    page.mouse.move(*on_screen(3000, 128, 5000, 256))
    page.mouse.wheel(0, -1500)
    expect(page.locator("#readout")).to_contain_text("the picture is reduced here")


@pytest.mark.usefixtures("nothing_embedded")
def test_names_stay_text_and_find_their_files(page, tmp_path):
    for name in AWKWARD_NAMES:
        store(tmp_path, subject_of(name=name), ["html", "svg"], warnings=[name])
    show(page, tmp_path)
    assert sorted(page.locator(".card h2").all_text_contents()) == sorted(AWKWARD_NAMES.values())
    assert page.locator("b, img[src=x]").count() == 0
    links = {}
    for index in range(len(AWKWARD_NAMES)):
        open_card(page, index)
        assert (
            page.locator(".card img")
            .nth(index)
            .evaluate("image => image.decode().then(() => image.naturalWidth)")
            == 320
        )
        links[page.locator("#name").text_content()] = page.get_by_role("link", name="svg").evaluate(
            "a => a.href"
        )
        page.keyboard.press("Escape")
    for name, link in links.items():
        page.goto(link)
        assert page.title() == name


def test_a_small_run_is_one_file(page, tmp_path):
    store(tmp_path / "out", subject_of(), ["html"])
    path = finish(tmp_path / "out", "html")[0].rename(tmp_path / "sent.html")
    page.goto(path.as_uri())
    expect(page.locator(".card img")).to_have_js_property("naturalWidth", 320)
    open_card(page)


@pytest.mark.usefixtures("nothing_embedded")
def test_says_where_a_picture_is_not_stored_stale_or_lost(page, tmp_path):
    store(tmp_path, subject_of(name="a.png"), ["svg"])
    store(tmp_path, subject_of([ISLAND], name="b.png"), ["html"])
    store(tmp_path, subject_of(name="b.png"), ["svg"])
    store(tmp_path, subject_of(name="c.png"), ["html"])
    path, (warning,) = finish(tmp_path, "html")
    assert "no picture for 2" in warning
    shutil.rmtree(tmp_path / ".curvseg")
    page.goto(path.as_uri())
    texts = ["No picture is stored", "No picture is stored", "The picture is missing"]
    expect(page.locator(".card")).to_contain_text(texts)
    page.locator(".card").first.click()
    for text in texts:
        expect(page.locator("#notice")).to_contain_text(text)
        page.keyboard.press("ArrowRight")


def test_thousands_of_results_are_paged_searched_and_sorted(page, tmp_path):
    report = subject_of().report.as_dict() | {"outputs": []}
    for index in range(5000):
        content = report | {"input": f"scan{index}.png", "objects": index % 4000}
        (tmp_path / f"scan{index}.report.json").write_text(json.dumps(content))
    store_failure(tmp_path, "torn.png", "the file is truncated")
    show(page, tmp_path)
    names = page.locator(".card h2")
    expect(names).to_have_count(120)
    expect(names.first).to_have_text("torn.png")
    page.get_by_label("Next page").click()
    expect(page.locator("#range")).to_have_text("121–240 of 5,001")
    expect(names.first).to_have_text("scan119.png")
    page.get_by_label("Order").select_option("objects")
    expect(names.first).to_have_text("scan3999.png")
    page.get_by_role("searchbox").fill("SCAN4321")
    expect(names).to_have_text(["scan4321.png"])


def test_sizes_add_up_over_the_results_shown_whatever_their_files(page, tmp_path):
    discs = [shapely.Point(20 + 30 * index, 50).buffer(radius, 64) for index, radius in enumerate((10, 5, 2))]
    store(tmp_path, subject_of(discs, name="a.png"), ["html"])
    store(tmp_path, subject_of(discs[:1], name="b.png"), ["geojson"])
    store(tmp_path, subject_of(discs[:1], name="c.png"), ["csv"])
    store(tmp_path, subject_of(discs, name="d.png", pixel_size=[0.2, 0.8, "um"]), ["html"])
    store(tmp_path, subject_of(discs, name="e.png"), ["svg"])
    show(page, tmp_path)
    captions = page.locator("#sizes figcaption")
    expect(captions).to_have_text(["5 objects · median 20 px", "3 objects · median 4 µm"])
    expect(page.locator("#sizes")).to_contain_text("No sizes are stored for 1 result")
    bars = (
        page.locator("#sizes .bars").first.locator("> span").evaluate_all("all => all.map(bar => bar.title)")
    )
    filled = [
        (float(words[0]), float(words[2]), int(words[4])) for words in map(str.split, bars) if words[4] != "0"
    ]
    assert [count for *_, count in filled] == [1, 1, 3]
    assert all(low <= diameter <= high for (low, high, _), diameter in zip(filled, (4, 10, 20), strict=True))
    page.get_by_role("searchbox").fill("a.png")
    expect(captions).to_have_text(["3 objects · median 9.999 px"])
    open_card(page)
    expect(page.locator("#own-sizes")).to_contain_text("median 9.999 px")


def test_the_view_draws_curves_in_their_class_colour_and_names_it(page, tmp_path):
    names, colours = {4: "<b>lens"}, {4: (0, 0, 255)}
    coarse = [shapely.Polygon([(40, 50), (80, 40), (120, 50), (80, 60)])]
    subject = subject_of(coarse, curves=[[LENS]], labels=[4], kind="classes", names=names, colours=colours)
    store(tmp_path, subject, ["html"])
    show(page, tmp_path)
    open_card(page)
    shown = screen(page)
    top, node, vertex = (shown[on_screen(*place)[::-1]] for place in ((80, 20), (40, 50), (80, 40)))
    assert top[2] > 150 > top[0] and (node == 255).all() and vertex[0] < 255
    page.mouse.move(*on_screen(80, 50))
    expect(page.locator("#readout")).to_contain_text("<b>lens")


def test_an_empty_folder_says_so(page, tmp_path):
    show(page, tmp_path)
    expect(page.locator("#range")).to_have_text("No results")
