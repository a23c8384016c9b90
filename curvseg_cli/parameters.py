"""The method's options, their presets and their checks. Imports nothing heavy."""

import contextlib
import math
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar, cast

from curvseg_cli.errors import InputError, ParameterError
from curvseg_cli.units import DECIMALS, MAX_POINTS, MIN_POINTS, MM_PER_UNIT, MOST_COLOURS


class DefaultLimit(int):
    """One that nobody gave. It holds for what is in memory at once, a given one for the whole image."""


MAX_SNAPSHOTS = 1000  # curves in one evolution drawing; more cannot be told apart
MAX_MAGNITUDE = 1e12  # of any real option; products of a few of them stay far from overflow
MIN_TOLERANCE = 10.0**-DECIMALS  # px; the grid that results are rounded to
DEFAULT_MAX_PIXELS = DefaultLimit(500_000_000)
DEFAULT_MAX_OUTLINE = DefaultLimit(5_000_000)  # px; five A4 pages of text at 300 dpi, and about 2 GB

AREA = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(?:(px|nm|[uµμ]m|mm|m)\^?[2²])?")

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


class Area(float):
    """A number of square units of length, and not of px²."""

    unit: str

    def __str__(self) -> str:
        return f"{float(self)!r}{self.unit}2"


class InMemory(str):
    """What Python gives in the place of a file, under the name that messages and the report have for it."""

    content: Any

    @classmethod
    def of(cls, name: str, content: Any) -> "InMemory":
        given = cls(name)
        given.content = content
        return given


class Motion(NamedTuple):
    """The options of the flow."""

    preset: str
    start: str
    points: int | None
    fit: bool
    epsilon: float
    omega: float
    lambda_: float
    f_min: float | None
    f_max: float | None
    t_end: float | None
    snapshots: float | None
    max_outline: int


class Spending(NamedTuple):
    """The options by which vertices or curves are spent."""

    fit: bool
    points: int | None
    tolerance: float | None
    curved: bool
    arcs: bool


Few = TypeVar("Few", Motion, Spending)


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
    like: str | None = None  # the path of a folder of examples, and once they are learned an InMemory
    channel: str | int = "auto"  # one of CHANNELS, a band or channel counted from 1, or a channel's name
    kind: str = "auto"  # "auto" only while the image may still turn out to be labels
    classes: str | None = None  # the path of a file
    colours: str | int | tuple[str, ...] | None = None  # "auto", how many, or each as #rrggbb
    background: int | str | None = None  # a number, a colour as #rrggbb, or "none"
    ignore: tuple[float | str, ...] = ()  # numbers, and colours as #rrggbb
    crop: tuple[int, int, int, int] | None = None  # x, y, width and height
    drop_border: bool = False
    fill_holes: bool = False
    separate: bool = False
    min_area: float | None = None  # px², or an Area until `in_pixels`
    max_area: float | None = None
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
        given = {"channel": self.channel, "max_pixels": self.max_pixels, "ignore": self.ignore}
        scores = self.kind in DECISION_KINDS
        given |= {"scores": scores, "classes_first": scores and bool(self.classes)}
        return given | {"crop": self.crop, "guess_no_data": self.preset != "paper"}

    @property
    def curved(self) -> bool:
        return self.curves or self.arcs

    def in_pixels(self, pixel_size: tuple[float, float, str] | None) -> "Parameters":
        """With the areas in px², given a pixel's width, height and unit."""
        areas: dict[str, Any] = {name: area for name, area in vars(self).items() if isinstance(area, Area)}
        for name, area in areas.items():
            if pixel_size is None:
                flag = f"--{name.replace('_', '-')} {area}"
                raise InputError(
                    f"{flag} needs the size of a pixel, which is not known: --pixel-size gives it"
                )
            across, down, unit = pixel_size
            pixels = area * (MM_PER_UNIT[area.unit] / MM_PER_UNIT[unit]) ** 2 / (across * down)
            areas[name] = float(f"{pixels:.12g}")  # so that a whole number of pixels stays one
        return replace(self, **areas) if areas else self

    def only(self, kind: type[Few]) -> Few:
        """The options that one stage takes."""
        return kind._make(getattr(self, name) for name in kind._fields)

    def as_report(self) -> dict[str, Any]:
        """The options as JSON values, keyed like their flags."""
        plain: dict[type, Any] = {tuple: list, Area: str, InMemory: str}
        values = vars(self).items()
        return {name.rstrip("_"): plain[type(it)](it) if type(it) in plain else it for name, it in values}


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
    if "like" in given:
        implied |= {"levels": "auto", "object": "auto"}
    if isinstance(given.get("levels"), tuple):
        implied["object"] = _polarity(given["levels"])
    return Parameters(**PRESETS[preset] | implied | given)


def _kind(given: dict[str, Any]) -> str:
    """The kind as far as the options settle it."""
    kind: str = given.get("kind", "auto")
    if "like" in given:
        others = [name for name in ("object", "levels") if given.get(name, "auto") != "auto"]
        others += [name for name in ("colours", "classes", "background") if name in given]
        if others := others + [f"kind {kind}"] * (kind not in ("auto", "intensity")):
            raise ParameterError(f"--like says what the objects are, so it cannot go with --{others[0]}")
        return "intensity"
    if "colours" in given:
        others = [
            name for name in ("object", "levels", "channel", "start") if given.get(name, "auto") != "auto"
        ]
        others += ["classes"] * ("classes" in given) + [f"kind {kind}"] * (
            kind in ("instances", *DECISION_KINDS)
        )
        if others or given["preset"] == "paper":
            other = others[0] if others else "preset paper"
            raise ParameterError(f"--colours says what the objects are, so it cannot go with --{other}")
        if isinstance(given.get("background"), int):
            raise ParameterError("with --colours, --background must be none, a CSS colour name or '#RRGGBB'")
        return "classes"
    if "classes" in given and kind not in ("auto", "classes", *DECISION_KINDS):
        raise ParameterError(f"--classes names classes, so it cannot go with --kind {kind}")
    if "background" in given and kind == "intensity":
        raise ParameterError("--background is a label, so it cannot go with --kind intensity")
    if kind == "auto" and given.keys() & {"classes", "background"}:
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
    least, most = given.get("min_area", 0.0), given.get("max_area", math.inf)
    if least > most and getattr(least, "unit", None) == getattr(most, "unit", None):
        raise ParameterError("--min-area is above --max-area, so no object could stay: change one")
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
    if isinstance(value, InMemory):
        return value
    if name == "object":
        return value if isinstance(value, str) and value in OBJECTS else _colour(flag, OBJECTS, value)
    if name == "colours":
        return _colours(value)
    if name == "background":
        if re.fullmatch(r"[0-9]{1,19}", str(value)):
            return int(value)
        return value if str(value) == "none" else _colour(flag, ("a label", "none"), value)
    if name in ("min_area", "max_area") and isinstance(value, str):
        return _area(name, flag, value)
    if name == "classes" and isinstance(value, Mapping):
        return InMemory.of("dict", _named_classes(value))
    if name == "channel":
        return _channel(value)
    if name == "ignore":
        parts = value.split(",") if isinstance(value, str) else value
        return tuple(map(_ignored, parts if isinstance(parts, Iterable) else [parts]))
    if name == "classes":
        if not isinstance(value, str | os.PathLike) or not os.fspath(value):
            raise ParameterError(f"{flag} must be the path of a file, or in Python a dict, not {value!r}")
        return os.fspath(value)
    if name == "like":
        if not isinstance(value, str | os.PathLike) or not os.path.isdir(value):  # noqa: PTH112 (Path raises)
            raise ParameterError(
                f"{flag} must be a folder of images with their outlines, and {value} is none"
            )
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


def _area(name: str, flag: str, text: str) -> float:
    if not (match := AREA.fullmatch(text.strip())):
        raise ParameterError(f"{flag} must be a number, of px² or with nm2, um2, mm2 or m2, not {text!r}")
    area, unit = _number(name, flag, float(match[1])), match[2]
    if unit in (None, "px"):
        return area
    area = Area(area)
    area.unit = re.sub("[µμ]", "u", unit)
    return area


def _named_classes(names: Mapping[Any, Any]) -> list[tuple[int, bool, str]]:
    """Each one's label, whether that is a colour, and its name."""
    if not names or not all(
        re.fullmatch(r"[0-9]{1,18}|#[0-9a-fA-F]{6}", str(key))
        and isinstance(name, str)
        and name.strip()
        and name.isprintable()
        for key, name in names.items()
    ):
        raise ParameterError("classes must have whole numbers or '#RRGGBB' as keys, and names as values")
    return [
        (int(key[1:], 16), True, name) if str(key)[0] == "#" else (int(key), False, name)
        for key, name in names.items()
    ]


def _colour(flag: str, words: tuple[str, ...], value: Any) -> str:
    from PIL import ImageColor

    text = value.strip().lower() if isinstance(value, str) else ""
    if not (text in ImageColor.colormap or re.fullmatch(r"#([0-9a-f]{3}){1,2}", text)):
        raise ParameterError(
            f"{flag} must be {', '.join(words)}, a CSS colour name or '#RRGGBB', not {value!r}"
        )
    return "#" + bytes(ImageColor.getrgb(text)).hex()


def _colours(value: Any) -> str | int | tuple[str, ...]:
    words = ("auto", f"a number from 1 to {MOST_COLOURS}")
    if str(value) in ("auto", *map(str, range(1, MOST_COLOURS + 1))):
        return "auto" if value == "auto" else int(value)
    parts = value.split(",") if isinstance(value, str) else value
    is_list = isinstance(parts, list | tuple) and 0 < len(parts) <= MOST_COLOURS
    return tuple(_colour("--colours", words, part) for part in (parts if is_list else [value]))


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
