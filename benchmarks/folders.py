"""A user's folder of images, whose subfolders are kinds."""

from collections import defaultdict
from pathlib import Path

import click

from curvseg_cli.read.signatures import IMAGE_SUFFIXES

FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


def images_by_kind(folder: Path) -> dict[str, list[Path]]:
    """Images that lie in the folder itself are a kind with its name."""
    kinds = defaultdict(list)
    for path in sorted(folder.rglob("*")):
        if path.suffix.lower() in IMAGE_SUFFIXES and path.is_file():
            kind, *rest = path.relative_to(folder).parts
            kinds[kind if rest else folder.resolve().name].append(path)
    if not kinds:
        raise click.ClickException(f"no images in {folder}")
    return kinds
