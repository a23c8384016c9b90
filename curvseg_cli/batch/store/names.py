"""What the outputs of an input are called, and where they lie."""

import hashlib
import itertools
import os
import re
import unicodedata
from pathlib import Path, PurePath

from curvseg_cli.batch.job import Job
from curvseg_cli.writers import OUTPUTS, PARTS, REPORT

EVOLUTION = ".evolution.svg"
PART_SUFFIXES = tuple(suffix for entry in OUTPUTS.values() for suffix in entry.part_suffixes)
SUFFIXES = (*(entry.suffix for entry in OUTPUTS.values() if entry.suffix), EVOLUTION, *PART_SUFFIXES)
RUN_FILES = {name: entry.run_file for name, entry in OUTPUTS.items() if entry.run_file}
ORIG = re.compile(r"\.orig(\.\d+)?$")  # ends the name of a file of the user's that was moved aside

MAX_FILE_NAME_BYTES = 255  # on every common file system
MAX_NAME_BYTES = MAX_FILE_NAME_BYTES - max(map(len, (*SUFFIXES, REPORT)))
TAG_LENGTH = 8  # hex digits that tell shortened names apart


def output_name(relative: PurePath, page: int | None, keep_suffix: bool) -> str:
    """NAME for the input at this place below its folder. One too long for its suffixes is shortened."""
    stem = relative.name if keep_suffix else relative.stem
    ending = "" if page is None else f".p{page:04d}"
    if len(os.fsencode(stem + ending)) > MAX_NAME_BYTES:
        ending = f"~{hashlib.sha256(os.fsencode(stem)).hexdigest()[:TAG_LENGTH]}{ending}"
    return "/".join((*relative.parts[:-1], _fitted(stem, ending, MAX_NAME_BYTES)))


def free_orig_path(path: Path) -> Path:
    """The first of `path`.orig, `path`.orig.2 and so on that nothing has yet."""
    endings = itertools.chain([".orig"], (f".orig.{number}" for number in itertools.count(2)))
    paths = (path.with_name(_fitted(path.name, ending, MAX_FILE_NAME_BYTES)) for ending in endings)
    return next(other for other in paths if not os.path.lexists(other))


def _fitted(stem: str, ending: str, most_bytes: int) -> str:
    while len(os.fsencode(stem + ending)) > most_bytes:
        stem = stem[:-1]
    return stem + ending


def turn_key(name: str) -> str:
    """Equal for all names whose files may be the same, on any file system. Such names take turns."""
    key = unicodedata.normalize("NFC", name).casefold()
    overlap = EVOLUTION.removesuffix(".svg")
    while key.endswith(overlap):
        key = key.removesuffix(overlap)
    return key


def svg_rival(name: str, suffix: str) -> tuple[str, str] | None:
    """The other name and suffix that spell this file: `a.evolution.svg` may be of `a` or `a.evolution`."""
    file = name + suffix
    if not file.endswith(EVOLUTION):
        return None
    other = ".svg" if suffix == EVOLUTION else EVOLUTION
    return file.removesuffix(other), other


def output_path(folder: Path, name: str, suffix: str) -> Path:
    if suffix in PART_SUFFIXES:
        return folder / f"{PARTS}/{name}{suffix}"
    return folder / (name + suffix)


def wanted_suffixes(job: Job) -> list[str]:
    """Of the files that a job writes for each image, besides the report."""
    entries = [OUTPUTS[name] for name in job.formats]
    suffixes = [suffix for entry in entries for suffix in (entry.suffix, *entry.part_suffixes) if suffix]
    return suffixes if job.parameters.snapshots is None else [*suffixes, EVOLUTION]
