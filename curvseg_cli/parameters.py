"""The method's options, their presets and their checks. Imports nothing heavy."""

import contextlib
import math
import numbers
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, cast

from curvseg_cli.errors import ParameterError
from curvseg_cli.units import DECIMALS, MAX_POINTS, MIN_POINTS


class DefaultLimit(int):
    """One that nobody gave. It holds for what is in memory at once, a given one for the whole image."""


MAX_SNAPSHOTS = 1000  # curves in one evolution drawing; more cannot be told apart
MAX_MAGNITUDE = 1e12  # of any real option; products of a few of them stay far from overflow
MIN_TOLERANCE = 10.0**-DECIMALS  # px; the grid that results are rounded to
DEFAULT_MAX_PIXELS = DefaultLimit(500_000_000)
DEFAULT_MAX_OUTLINE = 5_000_000  # px; five A4 pages of text at 300 dpi, and about 2 GB

STARTS = ("auto", "circle", "frame")
OBJECTS = ("auto", "bright", "dark")
CHANNELS = ("auto", "grey", "red", "green", "blue", "alpha")
LABEL_KINDS = ("instances", "classes")
DECISION_KINDS = ("probability", "logits")
KINDS = ("auto", "intensity", *LABEL_KINDS, *DECISION_KINDS)
SWITCHES = ("fit", "pixel_edges", "curves", "arcs", "drop_border", "fill_holes", "separate")
SCHEME_OPTIONS = ("epsilon", "omega", "lambda_", "t_end")  # giving one selects the paper's preset

PRESETS: dict[str, dict[str, Any]] = {
    "auto": {
        "epsilon": 0.0,
        "omega": 5000.0,  # at the paper's rate, vertices never stop sliding over the stairs of a mask
        "start": "auto",
        "object": "auto",
        "levels": "auto",
        "fit": True,
    },
    "paper": {
        "points": 250,
        "epsilon": 0.2,
        "omega": 50000.0,
        "f_min": -100.0,
        "f_max": 100.0,
        "start": "circle",
        "object": "bright",
        "levels": "full",
        "min_area": 0.0,
        "fit": False,
    },
}


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Checked options with the preset filled in. None leaves the choice to the image."""

    preset: str
    points: int | None = None
    epsilon: float
    omega: float
    f_min: float | None = None
    f_max: float | None = None
    lambda_: float = 1.0
    t_end: float | None = None
    start: str  # one of STARTS, or the path of a file or folder
    object: str  # one of OBJECTS, or a colour as #rrggbb
    levels: str | tuple[float, float]  # "auto", "full" or (background, object)
    channel: str | int = "auto"  # one of CHANNELS, a band or channel counted from 1, or a channel's name
    kind: str = "auto"  # "auto" only while the image may still turn out to be labels
    classes: str | None = None  # the path of a file
    ignore: tuple[float | str, ...] = ()  # numbers, and colours as #rrggbb
    crop: tuple[int, int, int, int] | None = None  # x, y, width and height
    drop_border: bool = False
    fill_holes: bool = False
    separate: bool = False
    min_area: float | None = None
    fit: bool
    tolerance: float | None = None
    pixel_edges: bool = False
    curves: bool = False
    arcs: bool = False
    snapshots: float | None = None
    max_pixels: int = DEFAULT_MAX_PIXELS
    max_outline: int = DEFAULT_MAX_OUTLINE

    @property
    def colour(self) -> tuple[int, ...] | None:
        """The objects' red, green and blue from 0 to 255, where that was given."""
        return None if self.object in OBJECTS else tuple(bytes.fromhex(self.object[1:]))

    @property
    def reading(self) -> dict[str, Any]:
        """The options that reading an image takes. The paper's method guesses nothing."""
        given = {
            "channel": self.channel,
            "max_pixels": self.max_pixels,
            "ignore": self.ignore,
            "crop": self.crop,
        }
        return given | {"guess_no_data": self.preset != "paper", "one_band": self.kind in DECISION_KINDS}

    @property
    def curved(self) -> bool:
        return self.curves or self.arcs

    def as_report(self) -> dict[str, Any]:
        """The options as JSON values, keyed like their flags."""
        values = vars(self).items()
        return {
            name.rstrip("_"): list(value) if isinstance(value, tuple) else value for name, value in values
        }


def resolve(**options: Any) -> Parameters:
    """Check the options that were given (None means not given) and fill in the rest from the preset."""
    if unknown := sorted(options.keys() - Parameters.__annotations__.keys()):
        raise ParameterError(f"unknown option: {', '.join(unknown)}")
    given = {name: _checked(name, value) for name, value in options.items() if value is not None}
    preset = given.setdefault("preset", "paper" if given.keys() & SCHEME_OPTIONS else "auto")
    _refuse_contradictions(given)
    implied: dict[str, Any] = {}
    given["kind"] = _kind(given)
    if "tolerance" in given or given["kind"] in LABEL_KINDS:
        implied |= {"points": None, "fit": True}
    if given.get("curves") or given.get("arcs"):
        implied["fit"] = True
    if given.get("pixel_edges"):
        implied |= {"points": None, "fit": False}
    if given.get("object", "auto") not in OBJECTS:
        implied["levels"] = "auto"
    if isinstance(given.get("levels"), tuple):
        implied["object"] = _polarity(given["levels"])
    return Parameters(**PRESETS[preset] | implied | given)


def _kind(given: dict[str, Any]) -> str:
    """The kind as far as the options settle it."""
    kind: str = given.get("kind", "auto")
    if "classes" in given:
        if kind not in ("auto", "classes"):
            raise ParameterError(f"--classes names classes, so it cannot go with --kind {kind}")
        kind = "classes"
    of_brightness = [name for name in ("levels", "object") if given.get(name, "auto") != "auto"]
    if of_brightness and kind not in ("auto", "intensity"):
        raise ParameterError(f"--{of_brightness[0]} describes brightness, so it cannot go with --kind {kind}")
    if given.get("start", "auto") != "auto":
        if kind in LABEL_KINDS:
            raise ParameterError(
                f"--start moves outlines onto an image's edges, so it cannot go with --kind {kind}"
            )
        of_brightness.append("start")
    is_intensity = of_brightness or given["preset"] == "paper" or given.get("channel", "auto") != "auto"
    return "intensity" if kind == "auto" and is_intensity else kind


def _refuse_contradictions(given: dict[str, Any]) -> None:
    if "tolerance" in given and "points" in given:
        raise ParameterError("--tolerance and --points both set the number of vertices: give one")
    if given.get("pixel_edges") and (counts := sorted(given.keys() & {"points", "tolerance"})):
        raise ParameterError(
            f"--pixel-edges keeps every corner of the pixels, so it cannot go with --{counts[0]}"
        )
    shapes = [f"--{name.replace('_', '-')}" for name in ("pixel_edges", "curves", "arcs") if given.get(name)]
    if len(shapes) > 1:
        raise ParameterError(f"{shapes[0]} and {shapes[1]} both say what outlines are made of: give one")
    if (given.get("curves") or given.get("arcs")) and given.get("fit") is False:
        raise ParameterError(f"{shapes[0]} are made by the fit, so they cannot go with --no-fit")
    if "tolerance" in given and given.get("fit") is False:
        raise ParameterError("--tolerance steers the fit, so it cannot go with --no-fit")
    levels, polarity = given.get("levels"), given.get("object", "auto")
    for name in ("levels", "channel"):
        if polarity not in OBJECTS and given.get(name, "auto") != "auto":
            raise ParameterError(f"--object with a colour chooses the {name}, so it cannot go with --{name}")
    if isinstance(levels, tuple):
        if polarity not in ("auto", _polarity(levels)):
            raise ParameterError(
                f"--levels B,O describes a {_polarity(levels)} object, --object a {polarity} one"
            )
        given.pop("object", None)
    if "snapshots" in given and given.get("t_end", 0.0) > MAX_SNAPSHOTS * given["snapshots"]:
        raise ParameterError(
            f"--snapshots would draw more than {MAX_SNAPSHOTS} curves before --t-end: raise it"
        )


def _polarity(levels: tuple[float, float]) -> str:
    return "bright" if levels[1] > levels[0] else "dark"


def _checked(name: str, value: Any) -> Any:
    flag = "--" + name.rstrip("_").replace("_", "-")
    choices: dict[str, tuple[Any, ...]] = {"preset": tuple(PRESETS), "kind": KINDS}
    choices |= dict.fromkeys(SWITCHES, (True, False))
    if name in choices:
        if value not in choices[name]:
            raise ParameterError(f"{flag} must be one of {', '.join(map(str, choices[name]))}, not {value!r}")
        return bool(value) if choices[name] == (True, False) else value
    if name == "object":
        return _object(value)
    if name == "channel":
        return _channel(value)
    if name == "ignore":
        parts = value.split(",") if isinstance(value, str) else value
        return tuple(map(_ignored, parts if isinstance(parts, Iterable) else [parts]))
    if name == "classes":
        if not isinstance(value, str | os.PathLike) or not os.fspath(value):
            raise ParameterError(f"{flag} must be the path of a file, not {value!r}")
        return os.fspath(value)
    if name == "levels":
        return _levels(value)
    if name == "crop":
        return _box(value)
    if name == "start":
        if not isinstance(value, str | os.PathLike):
            raise ParameterError(f"{flag} must be {', '.join(STARTS)} or a path, not {type(value).__name__}")
        return os.fspath(value)
    return _number(name, flag, value)


def _number(name: str, flag: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ParameterError(f"{flag} must be a number, not {value!r}")
    if not -MAX_MAGNITUDE <= cast(float, value) <= MAX_MAGNITUDE:
        raise ParameterError(f"{flag} must be finite and at most {MAX_MAGNITUDE:g} in size, not {value}")
    number = float(value)
    whole = number.is_integer()
    holds, wanted = {
        "points": (
            whole and MIN_POINTS <= number <= MAX_POINTS,
            f"a whole number from {MIN_POINTS} to {MAX_POINTS:,}",
        ),
        "max_pixels": (whole and number >= 1, "a whole number above 0"),
        "max_outline": (whole and number >= 1, "a whole number above 0"),
        "epsilon": (0 <= number < 1, "at least 0 and below 1"),
        "omega": (number >= 0, "at least 0"),
        "min_area": (number >= 0, "at least 0"),
        "t_end": (number >= 0, "at least 0"),
        "f_min": (number < 0, "below 0"),
        "tolerance": (number >= MIN_TOLERANCE, f"at least {MIN_TOLERANCE} px"),
    }.get(name, (number > 0, "above 0"))
    if not holds:
        raise ParameterError(f"{flag} must be {wanted}, not {value}")
    return int(number) if name in ("points", "max_pixels", "max_outline") else number


def _box(value: Any) -> tuple[int, ...]:
    try:
        numbers = [float(number) for number in (value.split(",") if isinstance(value, str) else value)]
    except (TypeError, ValueError, OverflowError):
        numbers = []
    if len(numbers) != 4 or not all(number.is_integer() for number in numbers):
        raise ParameterError(f"--crop must be four whole numbers X,Y,W,H, not {value!r}")
    if min(numbers[:2]) < 0 or min(numbers[2:]) < 1:
        raise ParameterError(f"--crop X,Y,W,H needs X and Y from 0, and W and H from 1, not {value!r}")
    return tuple(map(int, numbers))


def _object(value: Any) -> str:
    if isinstance(value, str) and value in OBJECTS:
        return value
    from PIL import ImageColor

    text = value.strip().lower() if isinstance(value, str) else ""
    if not (text in ImageColor.colormap or re.fullmatch(r"#([0-9a-f]{3}){1,2}", text)):
        raise ParameterError(
            f"--object must be {', '.join(OBJECTS)}, a CSS colour name or '#RRGGBB', not {value!r}"
        )
    return "#" + bytes(ImageColor.getrgb(text)).hex()


def _channel(value: Any) -> str | int:
    if isinstance(value, str) and not re.fullmatch(r"[-+.,\s\d]*", value):
        return value
    if not re.fullmatch(r"0*[1-9][0-9]{0,8}", str(value)):
        raise ParameterError(
            f"--channel must be one of {', '.join(CHANNELS)}, a number from 1 or a name, not {value!r}"
        )
    return int(value)


def _ignored(value: Any) -> float | str:
    """A whole number stays an int, since a label may have more digits than a float holds."""
    text = str(value).strip().lower()
    if re.fullmatch(r"#[0-9a-f]{6}", text):
        return text
    if re.fullmatch(r"[-+]?[0-9]{1,20}", text):
        return int(text)
    with contextlib.suppress(ValueError):
        if math.isfinite(number := float(text)):
            return number
    raise ParameterError(
        f"--ignore takes finite numbers and colours as #RRGGBB, with commas between, not {value!r}"
    )


def _levels(value: Any) -> str | tuple[float, float]:
    if isinstance(value, str) and value in ("auto", "full"):
        return value
    try:
        background, foreground = map(float, value.split(",") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        raise ParameterError(f"--levels must be auto, full or two numbers B,O, not {value!r}") from None
    if not math.isfinite(background - foreground) or background == foreground:
        raise ParameterError(f"--levels needs two different finite numbers, not {value!r}")
    return background, foreground
