"""What the command says on a terminal."""


def printable(text: str) -> str:
    """The text on one line, with an escape for each character that a terminal would obey or not show."""
    return text if text.isprintable() else "".join(map(_shown, text))


def _shown(character: str) -> str:
    if "\udc80" <= character <= "\udcff":  # stands for a byte that is not in the file system's encoding
        return f"\\x{ord(character) - 0xDC00:02x}"
    return character if character.isprintable() else character.encode("unicode_escape").decode()
