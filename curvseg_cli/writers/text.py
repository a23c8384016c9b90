"""Users' text, made fit for any file."""

import json
import re

# Control characters, the surrogates that stand for undecodable bytes, and the two that XML forbids.
_UNWRITABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
# What the names of files and of DXF's layers may not hold, and what does not fit one unit of UTF-16.
_RESERVED = re.compile('[<>/\\\\":;?*|=,`^\ufffd\U00010000-\U0010ffff]')
MAX_IDENTIFIER = 100  # characters; well within the 255 of a layer's name

# ASCII only, so that any text can be encoded, and a name with undecodable bytes still finds its file.
compact_json = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False).encode


def printable(text: str) -> str:
    """The text with U+FFFD for each character that cannot be shown or encoded."""
    return _UNWRITABLE.sub("\ufffd", text)


def identifier(text: str) -> str:
    """The text as the name of a layer or of a file in an archive."""
    return _RESERVED.sub("_", printable(text))[:MAX_IDENTIFIER].strip() or "_"


def markup(text: str) -> str:
    """The text as the content of an XML or HTML element."""
    return printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
