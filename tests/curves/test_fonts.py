"""Glyphs of a real font, as FreeType draws them; and the way back to pixels through a real SVG renderer."""

import io
from pathlib import Path

import matplotlib
import numpy as np
import pytest
import resvg_py
from fontTools.pens.basePen import BasePen
from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFont

from sample_images import catalogue
from tests.curves.paths import segments, traced

FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
SIZE = 600  # px in an em


class Counter(BasePen):
    """Counts lines and curves as the font stores them, with each contour's closing line."""

    count = 0

    def _moveTo(self, point):
        self.first = point

    def _lineTo(self, *points):
        self.count += 1

    _qCurveToOne = _curveToOne = _lineTo

    def _closePath(self):
        self.count += self._getCurrentPoint() != self.first


def own_segments(font, letter):
    with TTFont(font) as opened:
        glyphs = opened.getGlyphSet()
        pen = Counter(glyphs)
        glyphs[opened.getBestCmap()[ord(letter)]].draw(pen)
    return pen.count


def drawn(font, letter):
    image = Image.new("L", (SIZE + 100, SIZE + 100))
    ImageDraw.Draw(image).text((50, SIZE - 80), letter, 255, ImageFont.truetype(font, SIZE), anchor="ls")
    return np.asarray(image)


def rendered(result):
    width, height = result.report["width"], result.report["height"]
    path = f'<path fill="#fff" fill-rule="evenodd" d="{" ".join(result.paths)}"/>'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}">{path}</svg>'
    # At twice the size, as resvg itself tells only quarters of a pixel apart.
    png = resvg_py.svg_to_bytes(svg_string=svg, background="#000", zoom=2, skip_system_fonts=True)
    return np.asarray(Image.open(io.BytesIO(bytes(png))).convert("L").reduce(2))


def assert_drawn_back(result, image):
    """The differences add up to under 0.05 px along the outline, and no pixel is off by 0.6 of its range."""
    difference = np.abs(rendered(result) / 255 - image / 255)
    assert difference.sum() / result.report["perimeter"] < 0.05
    assert difference.max() < 0.6


@pytest.mark.parametrize("letter", "AESag&")
@pytest.mark.parametrize("name", ["DejaVuSans", "DejaVuSerif", "STIXGeneralItalic"])
def test_a_glyph_takes_at_most_half_as_many_segments_again_as_its_font(name, letter):
    font = FONTS / f"{name}.ttf"
    image = drawn(font, letter)
    result = traced(image)
    assert len(segments(result)) <= 1.5 * own_segments(font, letter)
    assert_drawn_back(result, image)


@pytest.mark.parametrize("sample", ["kanji", "true-kanji", "silhouette"])
def test_a_renderer_draws_a_sample_back(sample):
    image = np.asarray(Image.open(catalogue.image_path(sample)).convert("L"))
    assert_drawn_back(traced(image, object="bright"), image)
