"""From the examples of --like to their lesson, which is kept beside the compiled kernels."""

import contextlib
import functools
import hashlib
import math
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from curvseg_cli.errors import InputError, cause_of
from curvseg_cli.find import network
from curvseg_cli.find.estimate import estimate
from curvseg_cli.find.features import CONTRASTS, SHAPES, features
from curvseg_cli.find.like import Cloud, Exposure, Lesson
from curvseg_cli.find.model import colours_of, grey_of
from curvseg_cli.find.noise import pixel_noise
from curvseg_cli.find.perceptron import chances_of, trained
from curvseg_cli.find.survey import view_of
from curvseg_cli.find.units import Units
from curvseg_cli.jit.arrays import Flags, Pixels
from curvseg_cli.jit.cache import digest_with_imports
from curvseg_cli.jit.location import root
from curvseg_cli.parameters import InMemory, Parameters, resolve
from curvseg_cli.raster.blur import blur
from curvseg_cli.read.examples import Example, read_examples
from curvseg_cli.read.images import read_picture
from curvseg_cli.read.opening import state_of
from curvseg_cli.read.partners import pair_examples
from curvseg_cli.units import HALF
from curvseg_cli.version import VERSION

SAMPLES = 72_000  # pixels that are learned from, of all examples together
# The views of each example: a factor on the block, as objects differ in size, and a cover over a share of it.
# Covers are ground that a cut-out may lack: a dish's rim or a banner, so many σ off, and a wide empty field.
VIEWS = ((1.0, 0, 0), (0.75, 0, 0), (1.4, 0, 0), (1.0, -5, 0.25), (1.0, 5, 0.25), (1.4, 0, 1))
GAIN, OFFSET = (
    0.35,
    0.3,
)  # scatter of a sample's exposure: of the gain's logarithm, and in standard deviations
BLIND = 0.3  # share of the samples that lack the network's answer, which may fail on another image
SMALL = 0.1  # share of the examples' objects that are small; a speck is under a fifth of those
SLACK = 0.01  # of the Dice; the image's own edges are taken unless they cost the examples more
FAMILIAR = 0.2  # share of an image's ground and objects that must be as in the examples, which show only some


def with_lesson(options: Parameters) -> tuple[Parameters, dict[Path, float]]:
    """`like` then holds its folder's lesson, and takes it to every worker. Also each example's Dice."""
    assert options.like
    reading = resolve(
        **{name: vars(options)[name] for name in ("channel", "ignore", "max_pixels", "max_outline")}
    )
    try:
        files = tuple(path for pair in pair_examples(Path(options.like)) for path in pair)
        lesson = _lesson(files, tuple(map(state_of, files)), reading)
    except (InputError, OSError) as error:
        raise InputError(f"--like {options.like}: {cause_of(error)}") from error
    scores = dict(zip(files[1::2], lesson.dice, strict=True))
    return replace(options, like=InMemory.of(options.like, lesson)), scores


def check_inputs(sources: dict[str, Path | bytes], options: Parameters) -> None:
    """Raise if the lesson fits none of these, which are given by their names."""
    assert isinstance(options.like, InMemory)
    for name, source in reversed(sources.items()):
        try:
            picture = read_picture(source, **options.reading)
        except InputError:  # which will fail that input alone
            return
        if not (fault := options.like.content.misfit(picture)):
            return
        fault = f"{name}: {fault}"
    raise InputError(fault)


@functools.lru_cache(maxsize=8)
def _lesson(files: tuple[Path, ...], _states: object, options: Parameters) -> Lesson:
    digest = hashlib.sha256(repr((VERSION, options.channel, options.ignore)).encode())
    digest.update(digest_with_imports(Path(__file__)))
    for path in (network.WEIGHTS, *files):
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    kept = root() / f"like-{digest.hexdigest()[:32]}"  # in a folder that only this user may write to
    with contextlib.suppress(OSError):
        stored = kept.read_bytes()
        if hashlib.sha256(stored[32:]).digest() == stored[:32]:
            return pickle.loads(stored[32:])  # type: ignore[no-any-return]
    examples = read_examples(list(zip(files[::2], files[1::2], strict=True)), options)
    lesson = _learned(examples, [example.inside for example in examples], kept.name)
    if any(example.has_background for example in examples):  # dabs do not tell how large the objects are
        lesson = _learned(examples, [_found(one, lesson) | one.inside for one in examples], kept.name)
    with contextlib.suppress(OSError):
        kept.write_bytes(hashlib.sha256(stored := pickle.dumps(lesson)).digest() + stored)
    return lesson


def _learned(examples: list[Example], objects: list[Flags], key: str) -> Lesson:
    """`objects` choose the size of the view: thick ones get more pixels across, for their details."""
    sides = sum(np.count_nonzero(np.diff(inside, axis=axis)) for inside in objects for axis in (0, 1))
    area = sum(map(np.count_nonzero, objects))
    thickness = 2.5 * area / (sides or 4 * area**0.5)  # px; a stroke's width or a disc's radius
    block = max((thickness / 3) ** 0.5, thickness / 20, min(thickness / 2, 1.5), 1.0)
    small = np.quantile(np.concatenate([example.areas for example in examples]), SMALL)
    lesson = Lesson(
        key,
        frozenset(1 if example.picture.colour is None else 3 for example in examples),
        block,
        max(thickness / 5, 1.5 * block),
        max(min(small**0.5, thickness) / 4, 1.0),
        Exposure(*np.median([Exposure.of(*_values(example)) for example in examples], axis=0).tolist()),
        tuple(warning for example in examples for warning in example.warnings),
    )
    random, count = np.random.default_rng(0), SAMPLES // (len(examples) * len(VIEWS))
    samples = np.hstack([_samples(one, lesson, view, count, random) for one in examples for view in VIEWS])
    inputs, shares, known = samples[:-2], samples[-2], samples[-1] > 0
    planes, gains = inputs[CONTRASTS.stop :][: max(lesson.channels)], random.normal(0, GAIN, len(shares))
    planes[:] = planes * np.exp(gains) + random.normal(0, OFFSET, planes.shape)
    inputs[CONTRASTS] += gains
    inputs[-1] *= random.random(len(shares)) > BLIND
    layers = trained(inputs[:, known], shares[known], random)
    is_object = np.where(known, shares, chances_of(inputs, layers)) > HALF
    is_bare = ~is_object & np.resize(np.repeat([not view[1] for view in VIEWS], count), len(shares))
    parts = (~is_object, FAMILIAR), (is_object, FAMILIAR), (is_bare, HALF)
    usual = tuple(Cloud.of(inputs[SHAPES, chosen], share) for chosen, share in parts)
    tried = [replace(lesson, layers=layers, usual=usual, snaps=snaps) for snaps in (True, False)]
    snapped, free = (replace(one, dice=tuple(_dice(example, one) for example in examples)) for one in tried)
    return snapped if np.mean(snapped.dice) >= np.mean(free.dice) - SLACK else free


def _values(example: Example) -> tuple[Pixels, Units]:
    picture = example.picture
    stored = (grey_of if picture.colour is None or picture.channel == "alpha" else colours_of)(picture)
    units = Units.of(stored, picture.missing, mend=True)
    return units.values(stored, picture.missing), units


def _samples(
    example: Example, lesson: Lesson, view: tuple[float, ...], count: int, random: Generator
) -> Pixels:
    """For some pixels the features, the share of object, and whether that is known.

    Equally many are objects, ground, near outlines, on edges of the image, and unmarked.
    """
    (image, units), block = _values(example), max(lesson.block * view[0], 1.0)
    planes, marks = lesson.planes(image, units, view_of(image, block)), (example.inside, example.known)
    inside, known = (view_of((part & example.known)[None].astype(np.float32), block)[0] for part in marks)
    if view[2]:
        inside *= _cover(planes, known - inside, view[1], view[2], random) < HALF
    edges = known * np.abs(planes[0] - blur(planes[0], 2.0))
    rims = known * blur(inside, 2.0) * blur(known - inside, 2.0)
    odds = sum(kind / (kind.sum() + 1e-9) for kind in (inside, known - inside, rims, edges, known == 0))
    totals = np.cumsum(odds, dtype=np.float64)
    chosen = totals.searchsorted(np.sort(random.random(count)) * totals[-1])
    ys, xs = np.divmod(chosen, width := known.shape[1])
    parts = [
        band[:, ((ys - rows.start) * width + xs)[(ys >= rows.start) & (ys < rows.stop)]]
        for rows, band in features(planes, lesson.grain / lesson.block)
    ]
    return np.vstack((np.hstack(parts), inside[ys, xs] / (known[ys, xs] + 1e-9), known[ys, xs]))


def _cover(planes: Pixels, ground: Pixels, grey: float, covered: float, random: Generator) -> Pixels:
    """Paint over one side, with a contrast and a softness that vary along it. Gives each pixel's share."""
    (y, x), angle = np.indices(ground.shape, np.float32), random.uniform(0, 2 * np.pi)
    down, across = math.sin(angle), math.cos(angle)
    depth, waves = y * down + x * across, (x * down - y * across) / max(ground.shape) * 2 * np.pi
    depth -= np.quantile(depth, 1 - covered)
    share: Pixels = (depth / 3 ** (1 + np.sin(2 * waves)) + 1).clip(0, 1).astype(np.float32)
    for plane, rise in zip(planes, (grey * 2 ** np.sin(waves), 0, 0), strict=False):
        noise = 1.5 * pixel_noise(plane) * random.standard_normal(plane.shape, np.float32)
        plane += share * (np.average(plane, weights=ground + 1e-9) + rise + noise - plane)
    return share


def _found(example: Example, lesson: Lesson) -> Flags:
    model = estimate(example.picture, resolve(like=InMemory.of("examples", lesson)))
    return model.apply(example.picture).filtered > HALF


def _dice(example: Example, lesson: Lesson) -> float:
    """Over the pixels that are known."""
    found, inside = _found(example, lesson)[example.known], example.inside[example.known]
    return float((2 * (found & inside).sum() + 1) / (found.sum() + inside.sum() + 1))
