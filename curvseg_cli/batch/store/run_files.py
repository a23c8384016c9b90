"""The files that cover a whole output folder, such as coco.json and index.html.

Each has a mark in the hidden folder, with its fingerprint. While the file is being replaced, the mark holds
the old fingerprint and the new, so that after a kill neither is taken for the user's.
"""

import json
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from curvseg_cli import writers
from curvseg_cli.batch.store import fingerprints
from curvseg_cli.batch.store.names import RUN_FILES
from curvseg_cli.batch.store.staging import Staging, replace_file, writing
from curvseg_cli.writers import OWN_FOLDER, REPORT
from curvseg_cli.writers.records import FAILED

# The gallery of release 0.1.0: the bytes before and after its list of results, and their fingerprint.
FIRST_HEAD, FIRST_TAIL, FIRST_FRAME = 5710, 15941, "cac47b7aec3c5932b87b8456521489b8"


def formats_kept_in(folder: Path) -> list[str]:
    """The run-wide formats whose files are as curvseg wrote them. Later runs keep them true, asked or not."""
    kept = []
    for name in RUN_FILES:
        path, mark = folder / RUN_FILES[name], _mark(folder, name)
        if os.path.lexists(mark):
            with writing(path), Staging(path):
                found = fingerprints.of_output(path)
                if found and found not in _marked(mark) and _is_unchanged(path, name):
                    _set_mark(mark, [found])
                if found in _marked(mark):
                    kept.append(name)
    return kept


def write_run_file(folder: Path, format_name: str, warn: Callable[[str], None]) -> None:
    """The reports are listed with the lock held, so the last of many processes covers them all."""
    path, mark = folder / RUN_FILES[format_name], _mark(folder, format_name)
    with writing(path), Staging(path) as staging:
        failures = _reports(folder / FAILED) if format_name == "html" else ()
        staging.draft(writers.render_run(format_name, folder, [*failures, *_reports(folder)], warn))
        old, new = fingerprints.of_output(path), fingerprints.of_file(staging.draft_path)
        is_ours = old is not None and old in (new, *_marked(mark))
        _set_mark(mark, [old, new] if old and is_ours else [new])
        warnings = staging.commit(foreign=[path] if os.path.lexists(path) and not is_ours else [])
    with writing(path), Staging(path):  # again, since the commit has lifted the lock
        if fingerprints.of_output(path) == new:
            _set_mark(mark, [new])
    for warning in warnings:
        warn(warning)


def _marked(mark: Path) -> list[str]:
    return mark.read_text("ascii", "replace").split() if mark.is_file() else []


def _set_mark(mark: Path, hashes: Iterable[str]) -> None:
    replace_file(mark, "".join(f"{one}\n" for one in hashes).encode())


def _is_unchanged(path: Path, format_name: str) -> bool:
    """For a file of release 0.1.0, which kept no fingerprint: is it what the folder's results give?"""
    content = path.read_bytes()
    if format_name != "html":
        return content == b"".join(writers.render_run(format_name, path.parent, _reports(path.parent)))
    try:
        json.loads(b"[" + content[FIRST_HEAD:-FIRST_TAIL] + b"]")
    except (ValueError, RecursionError):
        return False
    return fingerprints.of_bytes(content[:FIRST_HEAD] + content[-FIRST_TAIL:]) == FIRST_FRAME


def _mark(folder: Path, format_name: str) -> Path:
    return folder / OWN_FOLDER / format_name


def _reports(folder: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (Path(parent, name) for name in files if name.endswith(REPORT))
