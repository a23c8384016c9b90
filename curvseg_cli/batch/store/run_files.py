"""The files that cover a whole output folder: coco.json and index.html."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path

from curvseg_cli import writers
from curvseg_cli.batch.store.names import RUN_FILES
from curvseg_cli.batch.store.staging import Staging
from curvseg_cli.errors import CurvsegError, cause_of
from curvseg_cli.writers import OWN_FOLDER, REPORT


def formats_kept_in(folder: Path) -> list[str]:
    """The run-wide formats that curvseg has written here. Every later run keeps them true, asked or not."""
    marked = (name for name in RUN_FILES if _mark(folder, name).exists())
    return [name for name in marked if (folder / RUN_FILES[name]).exists()]


def write_run_file(folder: Path, format_name: str, warn: Callable[[str], None]) -> None:
    """The reports are listed with the lock held, so the last of many processes covers them all."""
    path, mark = folder / RUN_FILES[format_name], _mark(folder, format_name)
    try:
        mark.parent.mkdir(parents=True, exist_ok=True)
        with Staging(path) as staging:
            staging.commit(writers.render_run(format_name, folder, _reports(folder), warn))
        mark.touch()
    except OSError as error:
        raise CurvsegError(f"cannot write {path}: {cause_of(error)}") from error


def _mark(folder: Path, format_name: str) -> Path:
    return folder / OWN_FOLDER / format_name


def _reports(folder: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (Path(parent, name) for name in files if name.endswith(REPORT))
