"""Markdown tables, and their places in the docs."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

from llvmlite.binding import get_host_cpu_name

DOCS = Path(__file__).parent.parent / "docs"
LIBRARIES = ("numba", "numpy", "scikit-image", "opencv-python-headless")
BAR = re.compile(r" \[at (most|least) .*?\]")  # the docs give the figures alone


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The first column names the row, and the others hold figures."""
    rule = ["---", *["---:"] * (len(head) - 1)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (head, rule, *rows))


def at_most(value: float, limit: float, unit: str = "×") -> str:
    """A figure's cell, with its bar for the terminal."""
    return f"{value:.2f} {unit} [at most {limit:g}: {_verdict(value <= limit)}]"


def at_least(value: float, limit: float) -> str:
    return f"{value:.2f} × [at least {limit:g}: {_verdict(value >= limit)}]"


def _verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def rewrite(page: Path, part: str, text: str, command: str) -> None:
    """Replace what stands between the part's markers, and say what it was measured on."""
    opening, closing = f"<!-- bench {part} -->", f"<!-- end {part} -->"
    before, _, rest = page.read_text(encoding="utf-8").partition(opening)
    _, found, after = rest.partition(closing)
    if not found:
        raise ValueError(f"{page} lacks the markers {opening} and {closing}")
    footer = f"<sub>`{command}` on {_machine()}</sub>"
    page.write_text(f"{before}{opening}\n{BAR.sub('', text)}\n\n{footer}\n{closing}{after}", encoding="utf-8")


def _machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    libraries = ", ".join(f"{name.partition('-python')[0]} {version(name)}" for name in LIBRARIES)
    processor = f"{model[1] if model else platform.machine()} ({get_host_cpu_name()})"
    return (
        f"{processor}, {len(os.sched_getaffinity(0))} cores; Python {platform.python_version()}, {libraries}"
    )
