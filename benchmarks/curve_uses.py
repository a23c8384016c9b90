"""What font editors and cutters need: exact lines in scanned letters, and the arcs of scanned parts."""

import re
from pathlib import Path

import matplotlib
import numpy as np
import shapely
from PIL import Image, ImageDraw, ImageFont
from shapely import affinity

import curvseg_cli
from benchmarks import curve_peers
from benchmarks.curve_peers import Ring, rings_of
from benchmarks.tables import table
from sample_images.drawing.raster import Plane, blurred, coverage

FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
TEXT, EM, FINER = (
    "HEBRDTPL\nabdefnpu",
    120,
    4,
)  # px; drawn so many times larger, so that no stem lies on the grid
NEARLY_LEVEL = 0.035  # the steepest slope of a line that counts: 2°
BLUR, NOISE = 0.8, 0.03  # of a scan: px, and of the contrast
SIDE, ROUND = 600, 64  # px of a part's image; edges in a quarter turn of its true outline


def _scan(plane: Plane) -> Plane:
    return blurred(plane, BLUR) + np.random.default_rng(0).normal(0, NOISE, plane.shape)


def _exact_lines(rings: list[Ring]) -> str:
    segments = np.concatenate(rings)
    straight = np.abs(np.diff(segments, 2, axis=1)).max(axis=(1, 2)) < 1e-6
    low, high = np.sort(np.abs(segments[straight, 3] - segments[straight, 0])).T
    return f"{(low < 1e-9).sum()} of {(low < NEARLY_LEVEL * high).sum()}"


def letters() -> str:
    rows = []
    for font in ("DejaVuSans", "DejaVuSerif"):
        sheet = Image.new("L", (7 * EM * FINER, 3 * EM * FINER))
        ImageDraw.Draw(sheet).text((41, 43), TEXT, 255, ImageFont.truetype(FONTS / f"{font}.ttf", EM * FINER))
        scan = _scan(np.asarray(sheet.reduce(FINER)) / 255)
        ours = rings_of(" ".join(curvseg_cli.segment(scan, curves=True).paths))
        rows.append([font, _exact_lines(ours), _exact_lines(curve_peers.potrace(scan))])
    return table(["Lines within 2° of an axis that are exactly on it", "`curvseg --curves`", "potrace"], rows)


def _disc(x: float, y: float, radius: float) -> shapely.Geometry:
    return shapely.Point(x, y).buffer(radius, quad_segs=ROUND)


def _parts() -> dict[str, tuple[shapely.Geometry, int, list[float]]]:
    """Each with the number of its pieces, and the radii among them."""
    holes = [_disc(x, y, 15) for x in (140, 460) for y in (200, 400)] + [_disc(300, 300, 55)]
    plate = shapely.box(120, 180, 480, 420).buffer(25, quad_segs=ROUND) - shapely.union_all(holes)
    slot = shapely.LineString([(260, 300), (340, 300)]).buffer(12, quad_segs=ROUND)
    lever = (_disc(170, 300, 90) | _disc(450, 300, 40)).convex_hull - slot - _disc(170, 300, 30)
    tooth = shapely.Polygon([(470, 275), (540, 288), (540, 312), (470, 325)])
    teeth = [affinity.rotate(tooth, turn, (300, 300)) for turn in range(0, 360, 30)]
    gear = shapely.union_all([_disc(300, 300, 190), *teeth]) - _disc(300, 300, 45)
    return {
        "plate": (plate, 13, [15, 25, 55]),
        "lever": (lever, 9, [12, 30, 40, 90]),
        "gear": (gear, 49, [45, 190]),
    }


def parts() -> str:
    rows = []
    for name, (part, pieces, radii) in _parts().items():
        truth = affinity.rotate(part, 7, (SIDE / 2, SIDE / 2))
        result = curvseg_cli.segment(_scan(coverage(truth, SIDE, SIDE)), object="bright", arcs=True)
        found = np.array(re.findall(r"A([\d.]+)", "".join(result.paths)), float)
        off = np.abs(found[:, None] - radii).min(axis=1)
        error = (shapely.MultiPolygon(result.polygons) ^ truth).area / truth.length
        rows.append(
            [
                name,
                f"{result.report['segments']} of {pieces}",
                f"{error:.3f}",
                f"{np.median(off):.2f}",
                f"{off.max():.2f}",
            ]
        )
    return table(["`curvseg --arcs`", "Pieces", "Error in px", "Radii off by, median", "at most"], rows)
