"""Dice of curvseg and four simple peers on the images in IMAGES. Subfolders are kinds.

MASKS has the same layout and names, with any suffix. What is not 0 in a mask is object.
"""

from collections.abc import Callable
from fnmatch import fnmatch
from pathlib import Path

import click
import numpy as np
import shapely
from PIL import Image, ImageColor
from skimage.filters import gaussian, threshold_li, threshold_otsu, threshold_sauvola
from skimage.segmentation import morphological_chan_vese

import curvseg_cli
from benchmarks import tables
from benchmarks.folders import FOLDER, images_by_kind
from benchmarks.scripts.scikit_recipe import BLUR, read_grey
from sample_images.drawing.raster import Plane

SAUVOLA_WINDOW = 51  # px
CHAN_VESE_STEPS = 20  # from Otsu's mask
CLEAR_LEAD = 0.05  # of Dice, on one image
WORST = 8  # images that are listed


def _sauvola(plane: Plane) -> np.ndarray:
    """It is made for dark objects, on a scale from 0 to 1."""
    return 1 - plane < threshold_sauvola(1 - plane, SAUVOLA_WINDOW, r=0.5)


def _chan_vese(plane: Plane) -> np.ndarray:
    return morphological_chan_vese(plane, CHAN_VESE_STEPS, plane > threshold_otsu(plane)) > 0


# Each finds the bright objects in a plane of values from 0 to 1.
PEERS: dict[str, Callable[[Plane], np.ndarray]] = {
    "Otsu": lambda plane: plane > threshold_otsu(plane),
    "Li": lambda plane: plane > threshold_li(plane),
    "Sauvola": _sauvola,
    "Chan–Vese": _chan_vese,
}


def dice(found: np.ndarray, truth: np.ndarray) -> float:
    total = np.count_nonzero(found) + np.count_nonzero(truth)
    return 2 * np.count_nonzero(found & truth) / total if total else 1.0


def _centres_inside(polygons: list[shapely.Polygon], shape: tuple[int, ...]) -> np.ndarray:
    inside = np.zeros(shape, bool)
    for polygon in polygons:
        left, top, right, bottom = (max(int(end), 0) for end in polygon.bounds)
        window = inside[top : bottom + 1, left : right + 1]
        y, x = np.indices(window.shape) + 0.5
        window |= shapely.intersects_xy(polygon, x + left, y + top)
    return inside


def _from_0_to_1(plane: Plane) -> Plane:
    """Black stays black, which Li's and Sauvola's thresholds depend on."""
    black = min(plane.min(), 0)
    return (plane - black) / (plane.max() - black or 1)


def _planes(image: Path, truth: np.ndarray, colour: str | None) -> list[Plane]:
    """What the peers may choose from: blurred, and turned so that the true objects are bright."""
    planes = [read_grey(image).astype(float)]
    if colour:
        colours = np.asarray(Image.open(image).convert("RGB"), float)
        planes += [*colours.transpose(2, 0, 1), np.linalg.norm(colours - ImageColor.getrgb(colour), axis=2)]
        planes.append(np.asarray(Image.open(image).convert("RGB").convert("HSV"), float)[..., 1])
    scaled = [gaussian(_from_0_to_1(plane), BLUR) for plane in planes]
    return [plane if (plane - plane.mean())[truth].sum() >= 0 else 1 - plane for plane in scaled]


def peer_scores(image: Path, truth: np.ndarray, colour: str | None) -> list[float]:
    planes = _planes(image, truth, colour)
    return [max(dice(find(plane), truth) for plane in planes) for find in PEERS.values()]


def _truth(image: Path, images: Path, masks: Path) -> np.ndarray:
    place = masks / image.relative_to(images)
    partners = [path for path in place.parent.glob("*") if path.stem == place.stem]
    if len(partners) != 1:
        raise click.ClickException(f"{image} needs one mask {place.with_suffix('.*')}, not {len(partners)}")
    with Image.open(partners[0]) as mask, Image.open(image) as picture:
        if mask.size != picture.size:
            raise click.ClickException(f"{partners[0]} is not of its image's size")
        return np.atleast_3d(mask.convert("RGB") if len(mask.getbands()) > 1 else mask).any(axis=2)


def _scores(image: Path, truth: np.ndarray, colour: str | None) -> list[float]:
    """Ours, and then the peers'."""
    polygons = curvseg_cli.segment(image, object=colour or "auto").polygons
    return [dice(_centres_inside(polygons, truth.shape), truth), *peer_scores(image, truth, colour)]


def _row(kind: str, scores: np.ndarray) -> list[str]:
    means = scores.mean(axis=0).round(3)
    cells = [f"**{mean:.3f}**" if mean == means.max() else f"{mean:.3f}" for mean in means]
    leads = scores[:, 0] - scores[:, 1 + means[1:].argmax()]
    counts = len(scores), np.sum(leads > CLEAR_LEAD), np.sum(leads < -CLEAR_LEAD)
    return [kind, str(counts[0]), *cells, *map(str, counts[1:])]


def _losses(scores: dict[str, list[float]]) -> str:
    behind = {name: max(theirs) - ours for name, (ours, *theirs) in scores.items()}
    rows = []
    for name in sorted(behind, key=behind.get, reverse=True)[:WORST]:
        ours, *theirs = scores[name]
        if behind[name] > 0:
            rows.append([f"`{name}`", f"{ours:.2f}", f"{max(theirs):.2f}, {list(PEERS)[np.argmax(theirs)]}"])
    return tables.table(["Where a peer leads most", "curvseg", "The best peer on it"], rows)


@click.command(help=__doc__)
@click.argument("images", type=FOLDER)
@click.argument("masks", type=FOLDER)
@click.option(
    "--object",
    "colours",
    type=(str, str),
    multiple=True,
    metavar="PATTERN COLOUR",
    help="The objects' colour in the images that match, such as 'blood/*' '#78184e'.",
)
@click.option("--write", is_flag=True, help="Put the tables into docs/accuracy.md.")
def main(images: Path, masks: Path, colours: tuple[tuple[str, str], ...], write: bool) -> None:
    rows, scores = [], {}
    for kind, paths in images_by_kind(images).items():
        names = [path.relative_to(images).as_posix() for path in paths]
        for path, name in zip(paths, names, strict=True):
            colour = next((colour for pattern, colour in colours if fnmatch(name, pattern)), None)
            try:
                scores[name] = _scores(path, _truth(path, images, masks), colour)
            except (curvseg_cli.CurvsegError, OSError) as error:
                raise click.ClickException(str(error)) from error
        rows.append(_row(kind, np.array([scores[name] for name in names])))
    head = ["Mean Dice", "Images", "curvseg", *PEERS, "Clear wins", "Clear losses"]
    text = f"{tables.table(head, rows)}\n\n{_losses(scores)}"
    click.echo(text)
    if write:
        tables.rewrite(tables.DOCS / "accuracy.md", "real", text, "python -m benchmarks.real")


if __name__ == "__main__":
    main()
