"""Users' text, made fit for any file."""

import re

# Control characters, the surrogates that stand for undecodable bytes, and the two that XML forbids.
_UNWRITABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text with U+FFFD for each character that cannot be shown or encoded."""
    return _UNWRITABLE.sub("\ufffd", text)


def markup(text: str) -> str:
    """The text as the content of an XML or HTML element."""
    return printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
