"""Find files of outlines by name, in folders that also hold images and other results."""

import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePath

from curvseg_cli.errors import InputError, cause_of
from curvseg_cli.read.signatures import IMAGE_SUFFIXES

# Of the files with one name the first kind counts, so an image beside its GeoJSON is not taken for a mask.
SUFFIXES = (
    (".geojson",),
    (".json",),
    (".labels.tif",),
    (".mask.png",),
    (".svg",),
    tuple(sorted(IMAGE_SUFFIXES)),
)
NOT_OUTLINES = (".overlay.png", ".report.json", ".evolution.svg")
HEAD_BYTES = 1 << 16  # in which a .json file has to show that it is GeoJSON, and an .svg that it is ours
SIGNS = {
    ".json": re.compile(
        rb'"coordinates"\s*:\s*\[|"type"\s*:\s*"(Feature|FeatureCollection|(Multi)?Polygon)"'
    ),
    ".svg": re.compile(rb'^<svg xmlns="[^"]+" viewBox="0 0 [^>]+>\s*<title>|id="object-1"'),
}
MOST_EXAMPLES = 32  # are held in memory while --like learns

is_file = os.path.isfile  # False for a name that is too long, where Path.is_file raises


def find_partner(folder: Path, name: PurePath) -> Path:
    """The outlines for the image with this relative name, found without listing the folder."""
    stems = (name.name, name.stem)
    try:
        for suffixes in SUFFIXES:
            for stem in stems:
                spellings = (stem + spelled for suffix in suffixes for spelled in (suffix, suffix.upper()))
                paths = (folder / name.parent / spelling for spelling in spellings)
                found = {path.stat().st_ino: path for path in paths if is_file(path) and _kind(path)}
                if found:
                    return _only(list(found.values()), name.name)
    except OSError as error:
        raise InputError(f"cannot look for its outlines in {folder}: {cause_of(error)}") from error
    raise InputError(f"found no {name.parent / name.stem}.geojson and no mask of that name in {folder}")


def _only(paths: list[Path], preferred: str) -> Path:
    paths = [path for path in paths if path.name == preferred] or paths
    if len(paths) > 1:
        raise InputError(f"both {paths[0]} and {paths[1]} could be its outlines: keep one")
    return paths[0]


def pair_folders(first: Path, second: Path) -> list[tuple[Path | None, Path | None]]:
    """The files of one name, with None for a missing partner. `a.png.geojson` matches the name `a` too."""
    left, right = _index(first, second), _index(second, first)
    pairs = []
    for name in sorted(left):
        others = (other for other in _spellings(name, left[name]) if other == name or other not in left)
        partner = next((other for other in others if other in right), None)
        pairs.append((left[name], right.pop(partner) if partner else None))
    return [*pairs, *((None, right[name]) for name in sorted(right))]


def pair_examples(folder: Path) -> list[tuple[Path, Path]]:
    """The images that have outlines beside them, each with those. Of very many, some from all along."""
    index, pairs = _index(folder, folder), []
    for image in sorted(filter(_is_image, _files(folder, folder))):
        name = image.relative_to(folder)
        drawn = (index.get(stem.as_posix(), image) for stem in (name, name.with_suffix("")))
        pairs += [(image, path) for path in drawn if not _is_image(path)][:1]
    if not pairs:
        raise InputError(
            "no image has outlines beside it, as a.png needs a.geojson, a.labels.tif or a.mask.png"
        )
    return pairs[:: -(-len(pairs) // MOST_EXAMPLES)]


def _is_image(path: Path) -> bool:
    return _kind(path) == (len(SUFFIXES) - 1, path.suffix.lower())


def _spellings(name: str, path: Path) -> Iterator[str]:
    yield name
    if PurePath(name).suffix.lower() in IMAGE_SUFFIXES:
        yield name.removesuffix(PurePath(name).suffix)
    else:
        yield from (name + suffix for suffix in (path.suffix, *SUFFIXES[-1]))


def _index(folder: Path, other: Path) -> dict[str, Path]:
    """The files of outlines by relative name. Masks that differ only in their suffix keep it."""
    ranked: dict[str, list[tuple[int, Path]]] = {}
    for path in _files(folder, other.resolve()):
        if kind := _kind(path):
            rank, suffix = kind
            ranked.setdefault(path.relative_to(folder).as_posix()[: -len(suffix)], []).append((rank, path))
    index: dict[str, Path] = {}
    for name, files in ranked.items():
        best = [path for rank, path in files if rank == min(files)[0]]
        best = [path for path in best if name + path.suffix not in ranked]  # a.png beside a.png.geojson
        index |= {name + path.suffix * (len(best) > 1): path for path in best}
    return index


def _files(folder: Path, skipped: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: {cause_of(error)}")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if name[0] != "." and Path(parent, name).resolve() != skipped]
        yield from (Path(parent, name) for name in names if name[0] != ".")


def _kind(path: Path) -> tuple[int, str] | None:
    """The file's place in SUFFIXES and its suffix, if it may hold outlines."""
    name = path.name.lower()
    if name.endswith(NOT_OUTLINES) or (path.suffix.lower() in SIGNS and not _has_sign(path)):
        return None
    kinds = ((rank, suffix) for rank, suffixes in enumerate(SUFFIXES) for suffix in suffixes)
    return next((kind for kind in kinds if name.endswith(kind[1])), None)


def _has_sign(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return SIGNS[path.suffix.lower()].search(file.read(HEAD_BYTES).replace(b"\0", b"")) is not None
    except OSError:
        return True  # reading it will then give the cause
