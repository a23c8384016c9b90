"""data.yaml, which tells Ultralytics the classes and where the images of each split are.

Ultralytics looks for an image's labels by its path alone, with the last /images/ turned into /labels/. Where
that does not lead to the results, it gets two trees of links in the hidden folder, which are made here.
"""

import json
import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from curvseg_cli.errors import CurvsegError, cause_of
from curvseg_cli.regions.features import unnamed
from curvseg_cli.writers import DATASET, OUTPUTS, OWN_FOLDER
from curvseg_cli.writers.records import Record, stamp
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import compact_json
from curvseg_cli.writers.training import OBJECT, agreed_names
from curvseg_cli.writers.yolo import MAX_CLASSES, class_names, first_label

(PART,) = OUTPUTS[DATASET].part_suffixes
LINKS = f"{OWN_FOLDER}/yolo"
SPLIT = re.compile(r"(?:(train|val|test)(?:ing|id|idation)?\d*/)?", re.IGNORECASE)  # as in valid, val2017


class Listed(NamedTuple):
    """Absolute paths."""

    place: Path  # the folder of its split, with links resolved as Ultralytics does
    image: Path  # within that
    labels: Path


def parts(subject: Subject) -> tuple[bytes]:
    classes = [first_label(subject), list(class_names(subject).items())]
    return (stamp(subject.report) + compact_json(classes).encode(),)


def render_run(records: Iterable[Record], warn: Callable[[str], None]) -> Iterator[bytes]:
    splits: dict[str, list[Listed]] = {}  # "" for what lies in no split's folder
    called: dict[int, dict[str, None]] = {}
    left_out, first, folder = [], 1, Path()
    for record in records:
        folder, part = record.folder, record.read_part(PART) or b""
        split, example = _example(record)
        if record.failed or record.page:
            left_out.append(f"{record.title}: {record.report.error or 'Ultralytics reads no single page'}")
        elif not (part.endswith(b"]]") and example.image.is_file() and example.labels.is_file()):
            left_out.append(f"{record.title}: run it again with --images and -f yolo")
        else:
            splits.setdefault(split, []).append(example)
            first, classes = json.loads(part)
            for index, name in classes:
                called.setdefault(index, {})[name] = None
    if (unsorted := splits.pop("", [])) and splits.setdefault("train", unsorted) is not unsorted:
        left_out += [f"{example.image}: it lies in none of train, val and test" for example in unsorted]
    if left_out:
        warn(f"data.yaml leaves out {len(left_out)} of the images; the first is {left_out[0]}")

    places = {split: _in_place(examples, folder) for split, examples in splits.items()}
    if left_out or (unsorted and len(splits) > 1) or not all(places.values()):
        places = _linked(splits, folder)  # in place, an image without labels is learnt as all background
    for split in ("train", "val"):
        if places and split not in places:
            places[split] = places[other := "train" if "train" in places else max(places)]
            warn(f"--images has no subfolder {split}, so data.yaml takes the images of {other} for that too")
    names = agreed_names(called, "data.yaml", warn) or {0: OBJECT}
    if max(names) >= MAX_CLASSES:
        raise CurvsegError(f"data.yaml cannot name {max(names) + 1} classes: list them with --classes FILE")
    lines = [f"{split}: {_quoted(places[split])}" for split in ("train", "val", "test") if split in places]
    lines.append("names:")
    for index in range(max(names) + 1):
        lines.append(f"  {index}: {_quoted(names.get(index) or unnamed(index + first)[0])}")
    yield "".join(f"{line}\n" for line in lines).encode()


def _example(record: Record) -> tuple[str, Listed]:
    """With the name of its split."""
    _, split, below = SPLIT.split(record.image, maxsplit=1)
    place = Path(record.report.parameters.get("images") or "", record.image.removesuffix(below)).resolve()
    return (split or "").lower(), Listed(place, place / below, record.folder / f"{record.name}.txt")


def _in_place(examples: list[Listed], folder: Path) -> str:
    """The way to the one folder of these images, if their labels lie where Ultralytics looks."""
    for place, image, labels in examples:
        sought = Path("/labels/".join(image.as_posix().rsplit("/images/", 1))).with_suffix(".txt")
        if sought != labels or place != examples[0].place or place.is_relative_to(folder):
            return ""
    return Path(os.path.relpath(examples[0].place, folder)).as_posix()


def _linked(splits: dict[str, list[Listed]], folder: Path) -> dict[str, str]:
    """Link each image and its labels, and give the way to each split."""
    shutil.rmtree(folder / LINKS, ignore_errors=True)
    try:
        for split, examples in splits.items():
            for number, (_, image, labels) in enumerate(examples, 1):
                for tree, target in {"images": image, "labels": labels}.items():
                    link = folder / LINKS / tree / split / f"{number}-{labels.stem}{target.suffix}"
                    link.parent.mkdir(parents=True, exist_ok=True)
                    link.symlink_to(os.path.relpath(target, link.parent))
    except (OSError, ValueError) as error:
        advice = "--images DATA/images -o DATA/labels needs none"
        raise CurvsegError(f"cannot make the links for data.yaml ({cause_of(error)}): {advice}") from error
    return {split: f"{LINKS}/images/{split}" for split in splits}


def _quoted(text: str) -> str:
    """As a YAML string. That of JSON will not do: it escapes a rare character as two."""
    plain = (one if one.isprintable() and one != "\\" else ascii(one)[1:-1] for one in text)
    return '"' + "".join(plain).replace('"', r"\"") + '"'
