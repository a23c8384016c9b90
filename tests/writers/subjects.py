"""Results with known outlines, and output folders that hold them."""

import io
import json
from dataclasses import replace

import numpy as np
import resvg_py
import shapely
from PIL import Image

from curvseg_cli import writers
from curvseg_cli.geometry.segments import CurveRing
from curvseg_cli.read.picture import Picture
from curvseg_cli.regions.regions import Regions, measurements
from curvseg_cli.report import Report

WIDTH, HEIGHT = 160, 100
DARK, BRIGHT = 30, 220

# No flip or turn maps this onto itself, and no pixel's centre lies on it.
BODY = shapely.Polygon(
    [(10.25, 8.13), (120.71, 14.37), (131.07, 52.19), (70.33, 60.77), (58.91, 91.43), (14.62, 80.09)],
    [[(25.17, 22.31), (28.83, 60.29), (55.41, 51.67), (80.13, 25.23)]],
)
ISLAND = shapely.Polygon([(33.27, 29.11), (58.63, 31.39), (36.19, 48.87)])
AT_BORDER = shapely.Polygon([(145.23, 86.37), (160, 81.11), (160, 100), (149.71, 100)])
FIGURE = [BODY, ISLAND, AT_BORDER]

# An arch that peaks at (80, 20), closed by two lines.
_ARCH = [(40, 50), (50, 10), (110, 10), (120, 50)]
_LINES = [np.linspace((120, 50), (80, 70), 4), np.linspace((80, 70), (40, 50), 4)]
LENS = CurveRing(np.array([_ARCH, *_LINES]), np.array([False, True, True]))

AWKWARD_NAME = '=1+1 <b>&"é.png'
AWKWARD_NAMES = {  # and how each is shown
    AWKWARD_NAME: AWKWARD_NAME,
    "two\nlines\r\t\x1b[2J\x7f.png": "two\ufffdlines\ufffd\ufffd\ufffd[2J\ufffd.png",
    "50% #1?a=%41 \\ 安😀.png": "50% #1?a=%41 \\ 安😀.png",
    "<!--<script>/* results */]]>.png": "<!--<script>/* results */]]>.png",
    "a</script><img src=x>.png": "a</script><img src=x>.png",
    "javascript:x's.png": "javascript:x's.png",
    "caf\udce9.png": "caf\ufffd.png",
}


def centres_in(polygons, width=WIDTH, height=HEIGHT):
    """Which pixels have their centre inside, according to GEOS."""
    x, y = np.meshgrid(np.arange(width) + 0.5, np.arange(height) + 0.5)
    return shapely.contains_xy(shapely.MultiPolygon(list(polygons)), x, y)


def subject_of(polygons=FIGURE, *, grey=None, size=(WIDTH, HEIGHT), picture=None, pixel_size=None, **fields):
    polygons = list(shapely.orient_polygons(np.array(polygons, object)))
    if picture is None:
        if grey is None:
            grey = np.where(centres_in(polygons, *size), BRIGHT, DARK).astype(np.uint8)
        picture = Picture(grey, (0, 1 if grey.dtype.kind == "f" else np.iinfo(grey.dtype).max))
    source = {"input": "figure.png", "input_uri": "file:", "fingerprint": "0", "settings_fingerprint": "0"}
    size = {"width": picture.width, "height": picture.height}
    report = Report(status="ok", steps=12, stopped="converged", **source, **size, **measurements(polygons))
    report = replace(report, parameters={"pixel_size": pixel_size})
    known = [
        field for field in ("labels", "kind", "guessed", "names", "colours", "curves") if field in fields
    ]
    regions = Regions(polygons, **{field: fields.pop(field) for field in known})
    fields.setdefault("name", "figure.png")
    return writers.Subject(regions=regions, report=report, picture=picture, **fields)


def random_polygons(seed, size=24):
    """Disjoint polygons with many holes, islands and vertices in one row or column."""
    random = np.random.default_rng(seed)
    rows, columns = np.nonzero(random.random((size, size)) < 0.72)
    cells = shapely.union_all(shapely.box(columns, rows, columns + 1, rows + 1))
    shape = cells.buffer(-0.25, join_style="bevel" if seed % 2 else "mitre")
    if seed % 3 == 0:
        shape = shapely.transform(shape, lambda points: points @ [[0.9, 0.07], [0.09, 0.9]])
    return list(
        shapely.orient_polygons(
            shapely.get_parts(shapely.set_precision(shapely.set_precision(shape, 0.01), 0))
        )
    )


def pixels_of(content):
    return np.asarray(Image.open(io.BytesIO(content)))


def drawn(svg, **options):
    return pixels_of(bytes(resvg_py.svg_to_bytes(svg_string=svg.decode(), skip_system_fonts=True, **options)))


def geotiff(path, crs, transform, **options):
    """The figure as a GeoTIFF."""
    import rasterio

    with rasterio.open(path, "w", "GTiff", WIDTH, HEIGHT, 1, crs, transform, "uint8", **options) as dataset:
        dataset.write(255 * centres_in(FIGURE).astype(np.uint8), 1)
    return path


def store(folder, subject, formats, **report):
    """Lay a result out in an output folder."""
    stem = subject.name.rsplit(".", 1)[0]
    files, outputs = {}, []
    for name in formats:
        if suffix := writers.FORMATS[name].suffix:
            files[stem + suffix] = writers.render(name, subject)
            outputs.append(stem.rsplit("/")[-1] + suffix)
        else:
            parts = writers.run_parts(name, subject)
            files |= {f".curvseg/parts/{stem}{suffix}": part for suffix, part in parts.items()}
    report = subject.report.as_dict() | {"input": f"/scans/{subject.name}", "outputs": outputs} | report
    for name, content in (files | {f"{stem}.report.json": json.dumps(report).encode()}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def store_failure(folder, name, error):
    store(folder, subject_of([], name=name), [], **Report(input=name, error=error).as_dict())


def finish(folder, format_name):
    """Write a run-wide file, and give its path and the warnings."""
    warnings = []
    path = folder / writers.FORMATS[format_name].run_file
    path.write_bytes(
        b"".join(writers.render_run(format_name, folder, folder.rglob("*.report.json"), warnings.append))
    )
    return path, warnings
