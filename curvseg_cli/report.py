"""The report on one image: its keys, and the one way from a file back to them."""

import json
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin

from curvseg_cli.version import VERSION

FORMAT_VERSION = 1  # stays while keys are only added
FILE_KEYS = ("pages", "outputs", "input_uri", "settings_fingerprint", "output_fingerprints", "image")
RESULT_KEYS = ("input", "input_uri", "fingerprint", "settings_fingerprint", "width", "height", "objects")


@dataclass(frozen=True, kw_only=True)
class Report:
    """A key's default is what a failure gives, and what the report of a release without that key means."""

    format_version: int = FORMAT_VERSION
    curvseg_version: str = VERSION
    input: str | None = None
    fingerprint: str | None = None
    status: str = "error"  # or "ok"
    error: str | None = None
    warnings: tuple[str, ...] = ()
    width: int | None = None
    height: int | None = None
    noise: float | None = None
    smoothing: float | None = None
    level_model: str | None = None
    channel_weights: tuple[float, ...] | None = None
    confidence: float | None = None  # from 0 to 1; about the Dice to expect
    palette: tuple[str, ...] | None = None  # with --colours, the colour of each label from 1
    merged_colours: bool = False  # objects of several flat colours were outlined as one kind
    parameters: dict[str, Any] = field(default_factory=dict)
    objects: int | None = None
    holes: int | None = None
    points: int | None = None
    segments: int | None = None  # with --curves
    area: float | None = None
    perimeter: float | None = None
    steps: int | None = None
    t: float | None = None
    stopped: str | None = None
    wall_seconds: float = 0.0
    cpu_seconds: dict[str, float] = field(default_factory=lambda: {"total": 0.0})
    pages: int | None = None
    outputs: tuple[str, ...] = ()
    input_uri: str | None = None
    settings_fingerprint: str | None = None
    output_fingerprints: dict[str, str] = field(default_factory=dict)
    image: str | None = None  # that the input is a mask of, by its path below the folder of --images

    def warned(self, *warnings: str) -> "Report":
        return replace(self, warnings=(*self.warnings, *warnings))

    def as_dict(self, *, with_files: bool = True) -> dict[str, Any]:
        """As JSON values. The Python function writes no files, so its report lacks the keys on them."""
        values = {key: value for key, value in vars(self).items() if with_files or key not in FILE_KEYS}
        return {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}

    def encode(self) -> bytes:
        return _encode(self.as_dict())


def read_report(path: Path) -> Report | None:
    """None if the file is damaged or of an unknown format. One of an older format would be migrated here."""
    try:
        stored = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        return None
    if not isinstance(stored, dict) or stored.get("format_version") != FORMAT_VERSION:
        return None
    if stored.get("status") == "ok" and any(stored.get(key) is None for key in RESULT_KEYS):
        return None
    values: dict[str, Any] = {}
    for key in (key for key in fields(Report) if key.name in stored):
        value = stored[key.name]
        if not _has_type(value, key.type):
            return None
        values[key.name] = tuple(value) if isinstance(value, list) else value
    return Report(**values)


def is_as_written(path: Path) -> bool:
    """Whether a file is a report with no key added and in the layout that curvseg gives it."""
    try:
        report, content = read_report(path), path.read_bytes()
    except OSError:
        return False
    if report is None:
        return False
    stored_keys, values = json.loads(content), report.as_dict()
    return content == _encode({key: values[key] for key in stored_keys if key in values})


def _encode(values: dict[str, Any]) -> bytes:
    """As ASCII, which every reader decodes alike and which holds any file name."""
    return (json.dumps(values, indent=2) + "\n").encode()


def _has_type(value: object, annotation: Any) -> bool:
    """Whether a JSON value is one of this type."""
    container, members = get_origin(annotation), get_args(annotation)
    if container is UnionType:
        return any(_has_type(value, member) for member in members)
    if container is tuple:
        return isinstance(value, list) and all(_has_type(item, members[0]) for item in value)
    if container is dict:
        return isinstance(value, dict) and all(_has_type(item, members[1]) for item in value.values())
    return annotation is Any or isinstance(value, int | float if annotation is float else annotation)
