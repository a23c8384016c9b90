"""The file that names the classes: a line of VALUE NAME for each, as people and spreadsheets save it."""

import json
import re
from pathlib import Path
from typing import NamedTuple

from curvseg_cli.errors import InputError, cause_of

MAX_BYTES = 10_000_000  # over a hundred thousand classes
MAX_LABEL = 2**63 - 1
LINE = re.compile(
    r"""(?P<quote>["']?) (?: \#(?P<colour>[0-9a-f]{6}) | \+?(?P<number>\d{1,19})(?:\.0+)? ) (?P=quote)
        (?P<gap> \s*(?:[,;:|]|=>?|->)\s* | \s+[-–—]\s+ | [-–—]\s* | [.)]?\s+ ) (?P<name>.*)""",
    re.VERBOSE | re.IGNORECASE,
)
COLOUR = r"#[0-9a-f]{6}(?:[0-9a-f]{2})?"
LEADING_COLOUR = re.compile(rf"^{COLOUR}[\s,;:|]+", re.IGNORECASE)
FINAL_COLOUR = re.compile(
    rf"[\s,;:|]+(?:{COLOUR}|(?:rgba?)?\(?\d{{1,3}}(?:[\s,;]+\d{{1,3}}){{2,3}}\)?)$", re.IGNORECASE
)
COMMENT = re.compile(r"#+(\s|$)|//|sep=.?$")  # with a space, so that a mistyped colour is no comment
HEADING = re.compile(
    r"\W*(value|label|id|index|class|colou?r)\w*\W+(name|label|class)[\w\s,;|\"]*\W*", re.IGNORECASE
)
PADDING = " \t,;\ufeff\u200b\xa0\x1a\0"  # with the empty cells of a spreadsheet


class NamedClass(NamedTuple):
    label: int  # for a colour R·65536 + G·256 + B
    is_colour: bool
    name: str


def read_classes(path: Path) -> list[NamedClass]:
    """In the order of the file. Empty lines, comments and a heading do not count."""
    try:
        with path.open("rb") as file:
            return _parsed(_decoded(file.read(MAX_BYTES + 1)))
    except (OSError, InputError) as error:
        raise InputError(f"--classes {path}: {cause_of(error)}") from error


def _decoded(data: bytes) -> str:
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is over the limit of {MAX_BYTES:,} bytes")
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not UTF-8: save the file as UTF-8") from None


def _parsed(text: str) -> list[NamedClass]:
    classes: dict[int, NamedClass] = {}
    for number, padded in enumerate(text.splitlines(), 1):
        line = padded.strip().strip(PADDING)
        if not line or COMMENT.match(line) or (not classes and HEADING.fullmatch(line)):
            continue
        named = _named_class(line)
        if named is None:
            expected = 'a whole number or #RRGGBB and then a name, such as "1 cell"'
            raise InputError(f"line {number} must be {expected}, not {line[:40]!r}")
        if named.label in classes:
            raise InputError(f"line {number} repeats the value of {classes[named.label].name[:40]!r}")
        classes[named.label] = named
    if not classes:
        raise InputError('it names no class: write a line such as "1 cell" for each')
    return list(classes.values())


def _named_class(line: str) -> NamedClass | None:
    parts = LINE.fullmatch(line)
    if not parts:
        return None
    label = int(parts["colour"], 16) if parts["colour"] else int(parts["number"])
    cells = LEADING_COLOUR.sub("", parts["name"])
    if quoted := re.match(r"""(["'])(.*?)\1\s*($|[,;|\t])""", cells):
        name = quoted[2].replace('""', '"')
    else:  # further cells say other things, but a comma and a space may be part of a name
        ends = [r",(?! )" if mark == "," else re.escape(mark) for mark in ",;|\t" if mark in parts["gap"]]
        name = FINAL_COLOUR.sub("", re.split("|".join([*ends, "$"]), cells)[0])
    name = " ".join(name.split())
    has_more_numbers = re.match(
        r"\d+([,;]|\s+\d+\s)", parts["name"]
    )  # as in R G B NAME, which other programs use
    if not name or has_more_numbers or label > MAX_LABEL or re.search(r"[\x00-\x1f\x7f]", name):
        return None
    return NamedClass(label, bool(parts["colour"]), name)
