"""Generated images with the size, texture and length of outline of scans and micrographs."""

import string
from pathlib import Path

import cv2
import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from benchmarks.fields import Grey
from sample_images.drawing.raster import Plane, eight_bit
from sample_images.drawing.scenes import blob

FONT = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSerif.ttf")
A4 = (2480, 3508)  # px at 300 dpi
TYPE_SIZE = 42  # px; 10 pt at 300 dpi
MARGIN = 0.08  # of a page's width
LETTERS = list(string.ascii_lowercase + " " * 5)
SCREEN = 6  # px between the dots of a halftone

Size = tuple[int, int]  # width and height in px


def _mottle(random: np.random.RandomState, size: Size, grain: float) -> Plane:
    """Smooth noise with a standard deviation of 1, in patches about `grain` px wide."""
    coarse = random.normal(size=(int(size[1] / grain) + 2, int(size[0] / grain) + 2))
    plane = cv2.resize(coarse, size, interpolation=cv2.INTER_CUBIC)
    return plane / plane.std()


def _ink(random: np.random.RandomState, size: Size, type_size: int) -> Plane:
    """Lines of random words, as each pixel's share of ink."""
    page, font = Image.new("L", size), ImageFont.truetype(FONT, type_size)
    margin = MARGIN * min(size)
    letters = int((size[0] - 2 * margin) / font.getlength("".join(LETTERS)) * len(LETTERS))
    for top in np.arange(margin, size[1] - margin - type_size, 1.5 * type_size):
        ImageDraw.Draw(page).text((margin, top), "".join(random.choice(LETTERS, letters)), 255, font)
    return np.asarray(page) / 255


def a4_page() -> Grey:
    """A clean scan of a full page of text."""
    random = np.random.RandomState(0)
    ink = cv2.GaussianBlur(_ink(random, A4, TYPE_SIZE), (0, 0), 0.7)
    return eight_bit(0.93 - 0.8 * ink + random.normal(0, 0.015, ink.shape))


def old_print(size: Size = (1220, 420)) -> Grey:
    """Uneven ink on stained paper, with the other side showing through."""
    random = np.random.RandomState(1)
    ink = cv2.GaussianBlur(_ink(random, size, 46), (0, 0), 1.0)
    ink *= 0.85 + 0.1 * _mottle(random, size, 40) + 0.07 * _mottle(random, size, 3)
    back = cv2.GaussianBlur(_ink(random, size, 52)[:, ::-1], (0, 0), 2.5)
    paper = 0.75 + 0.04 * _mottle(random, size, 200) + 0.02 * _mottle(random, size, 4) - 0.1 * back
    return eight_bit(paper * (1 - 0.7 * ink) + random.normal(0, 0.012, ink.shape))


def micrograph(size: Size, objects: int, radius: float, lens: float, ground: float = 0.06) -> Grey:
    """Mottled blobs of unequal brightness, some of them touching, through a lens of σ = `lens` px."""
    random, glow = np.random.RandomState(objects), np.zeros(size[::-1])
    for _ in range(objects):
        shape = blob(random, *random.uniform(0, size), radius * random.uniform(0.7, 1.3), 0.25)
        cv2.fillPoly(glow, [np.rint(shape.exterior.coords).astype(np.int32)], random.uniform(0.3, 0.55))
    glow *= 1 + 0.13 * _mottle(random, size, radius / 2) + 0.1 * _mottle(random, size, radius / 8)
    grey = ground * (1 + 0.1 * _mottle(random, size, 150)) + cv2.GaussianBlur(glow, (0, 0), lens)
    return eight_bit(grey + 0.04 * np.sqrt(grey.clip(0)) * _mottle(random, size, 1.3))


def halftone(side: int) -> Grey:
    """A printed picture: dots whose size follows its shades."""
    y, x = 2 * np.pi / SCREEN * np.indices((side, side))
    shades = 0.5 * _mottle(np.random.RandomState(2), (side, side), side / 8)
    return eight_bit(0.5 + np.cos(x) + np.cos(y) + shades)


def checkerboard(side: int) -> Grey:
    """Of single pixels, which is the longest outline that an image can have."""
    return eight_bit(np.indices((side, side)).sum(axis=0) % 2)
