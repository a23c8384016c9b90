"""JSON values from bytes, in whatever encoding they were saved."""

import json
import re
from collections.abc import Iterator
from typing import Any

from curvseg_cli.errors import InputError

SEPARATORS = re.compile(r"[\s\x00\x1a\x1e\ufeff]*")  # with record separators and old end-of-file marks
UNDECODED = "\ufffd"


def json_documents(data: bytes) -> Iterator[Any]:
    """One JSON value, or one after another. A wrong code page harms only names."""
    text = data.decode(json.detect_encoding(data), errors="replace")
    decoder = json.JSONDecoder(strict=False, parse_int=_number)
    position = _next_value(text, 0)
    if position == len(text):
        raise InputError("the file is empty")
    if text[position] not in "[{":
        raise InputError("neither a mask image nor GeoJSON, which starts with { or [")
    while position < len(text):
        try:
            document, position = decoder.raw_decode(text, position)
        except json.JSONDecodeError as error:
            raise InputError(f"not valid JSON: {_cause(error)}") from None
        yield document
        position = _next_value(text, position)


def _number(digits: str) -> float:
    """Exact as far as a label goes. Python refuses to make an int of thousands of digits."""
    return int(digits) if len(digits) <= 19 else float(digits)


def _next_value(text: str, position: int) -> int:
    gap = SEPARATORS.match(text, position)
    return gap.end() if gap else position


def _cause(error: json.JSONDecodeError) -> str:
    ended = error.pos >= len(error.doc.rstrip())
    fault = "it breaks off" if ended else error.msg.lower().removesuffix(" at")
    advice = "; save it as UTF-8" if UNDECODED in error.doc[: error.pos] and not ended else ""
    return f"{fault} at line {error.lineno}, column {error.colno}{advice}"
