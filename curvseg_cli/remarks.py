"""Warnings as records, so that no stage has to search their text."""

from typing import NamedTuple


class Remark(NamedTuple):
    """What a user should know about a result. A stage returns its remarks beside what it made."""

    fact: str
    advice: str = ""  # the flag that helps; left out where the flags are for another file
    of_grey: bool = False  # about how the picture's `grey` was made, so void where that is not used

    def __str__(self) -> str:
        return f"{self.fact}: {self.advice}" if self.advice else self.fact
