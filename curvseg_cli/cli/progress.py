"""What `segment` prints while it runs: a line an image, a bar on a terminal, and a closing summary."""

import json
import os
import sys
import time
from collections import Counter, deque
from pathlib import Path
from typing import Self

from curvseg_cli.batch import stopping
from curvseg_cli.batch.job import Outcome
from curvseg_cli.cli.messages import printable, write_data, write_message, write_parting_message
from curvseg_cli.cli.wording import counted, details, duration, rough_duration, summary

BAR_CELLS = 30
USUAL_COLUMNS = 80  # of a terminal that does not say
PACE_WINDOW = 200  # images; the time left follows the latest, since a resumed run starts with quick skips
REDRAW_SECONDS = 0.1  # at least, between bars that no line has wiped
ERASE_LINE = "\r\x1b[K"


class Progress:
    """Listens to a run. `verbosity` is -1 for -q and 1 for -v."""

    def __init__(self, verbosity: int, as_json: bool, to_stdout: bool) -> None:
        self._verbosity, self._as_json, self._to_stdout = verbosity, as_json, to_stdout
        self._total = 0
        self._states: Counter[str] = Counter()
        self._warned = 0
        self._began = self._drawn = time.perf_counter()
        self._moments: deque[float] = deque(maxlen=PACE_WINDOW)
        self._image_cpu = self._startup_cpu = 0.0
        self._compile_cpu = 0.0
        self._has_bar = self._may_draw = False
        self._tiles: tuple[int, int] | None = None  # done and in all, of an image at work

    def __enter__(self) -> Self:
        stopping.add_cleanup(self._interrupted)
        return self

    def __exit__(self, *_: object) -> None:
        stopping.remove_cleanup(self._interrupted)
        had_bar, self._has_bar = self._has_bar, False
        if had_bar:
            write_message(ERASE_LINE)
        if self._total > 1 and self._states:
            self.say(self._closing())

    @property
    def has_failures(self) -> bool:
        return self._states["failed"] > 0

    def planned(self, total: int) -> None:
        self._total = total

    def compiling(self) -> None:
        self.say("First run of this kind: compiling its kernels for this machine. Later runs start at once.")

    def learned(self, scores: dict[Path, float]) -> None:
        """The Dice with which each example's outlines are found again."""
        self.say(f"learned from {counted(len(scores), 'example')}")
        self._print(*(f"  {path}: Dice {dice:.3f}" for path, dice in scores.items() if self._verbosity > 0))

    def started(self) -> None:
        """All CPU time so far is start-up."""
        self._startup_cpu = time.process_time()
        self._moments.append(time.perf_counter())
        on_terminal = sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._may_draw = on_terminal and self._verbosity >= 0
        self._has_bar = self._may_draw and self._total > 1
        self._print()

    def tiles(self, done: int, total: int) -> None:
        self._tiles, self._has_bar = (done, total), self._may_draw
        self._print()

    def say(self, text: str) -> None:
        if self._verbosity >= 0:
            self._print(text)

    def warn(self, text: str) -> None:
        self._print(f"warning: {text}")

    def ended(self, outcome: Outcome) -> None:
        if self._has_bar and self._total == 1:
            write_message(ERASE_LINE)
        self._tiles, self._has_bar = None, self._has_bar and self._total > 1
        if self._to_stdout and outcome.content is not None:
            write_data(outcome.content)
        self._states[outcome.state] += 1
        self._moments.append(time.perf_counter())
        self._startup_cpu += outcome.overhead.loading
        self._compile_cpu += outcome.overhead.compiling
        if outcome.state != "skipped":
            self._image_cpu += outcome.report.cpu_seconds["total"]
        self._warned += outcome.state == "done" and bool(outcome.report.warnings)
        if self._as_json:
            if self._has_bar:
                write_message(ERASE_LINE)
                self._drawn = 0.0
            write_data(json.dumps(outcome.report.as_dict()).encode() + b"\n")
        self._print(*self._lines(outcome))

    def _lines(self, outcome: Outcome) -> list[str]:
        label, report = outcome.label, outcome.report
        if outcome.state == "failed":
            error = f"error: {label}: {report.error}" + "".join(f" ({note})" for note in outcome.notes)
            return [*outcome.traceback.splitlines(), error] if self._verbosity > 0 else [error]
        place = f"[{self._states.total()}/{self._total}] " if self._total > 1 and not self._has_bar else ""
        if outcome.state == "skipped":
            shown = self._verbosity > 0 or (self._total == 1 and self._verbosity == 0)
            return [f"{place}{label}: skipped, its results are up to date"] if shown else []
        lines = [f"warning: {label}: {text}" for text in (*report.warnings, *outcome.notes)]
        if self._verbosity < 0:
            return lines
        line = f"{place}{label}: {summary(report)}"
        if self._total == 1:
            line += f" ({self._overhead()})"
        return [line, *(f"  {text}" for text in details(report) if self._verbosity > 0), *lines]

    def _overhead(self) -> str:
        startup = f"start-up {duration(self._startup_cpu)}"
        return f"{startup}, compilation {duration(self._compile_cpu)}" if self._compile_cpu else startup

    def _counts(self) -> str:
        counts = ", ".join(f"{self._states[state]} {state}" for state in ("done", "failed", "skipped"))
        return f"{counts}, {self._warned} with warnings" if self._warned else counts

    def _closing(self) -> str:
        wall = duration(time.perf_counter() - self._began)
        return f"{self._counts()}; {duration(self._image_cpu)} CPU ({self._overhead()}), {wall} wall time"

    def _interrupted(self) -> None:
        line = "interrupted"
        if self._total > 1:
            line += f": {self._counts()} of {counted(self._total, 'image')}; --resume does the rest"
        write_parting_message(f"{ERASE_LINE if self._has_bar else ''}{line}\n")

    def _print(self, *lines: str) -> None:
        text = "".join(printable(line) + "\n" for line in lines)
        is_due = not self._states or time.perf_counter() > self._drawn + REDRAW_SECONDS
        if self._has_bar and (lines or is_due):
            text, self._drawn = ERASE_LINE + text + self._bar(), time.perf_counter()
        if text:
            write_message(text)

    def _bar(self) -> str:
        """By hand: click's bar cannot have lines printed above it, and a kill leaves its cursor hidden."""
        ended, total = self._tiles or (min(self._states.total(), self._total), self._total)
        figures = f" {ended}/{total}" + " tiles" * bool(self._tiles)
        if self.has_failures:
            figures += f", {self._states['failed']} failed"
        if len(self._moments) > 1 and not self._tiles:
            pace = (self._moments[-1] - self._moments[0]) / (len(self._moments) - 1)
            figures += f", {rough_duration(pace * (self._total - ended))} left"
        room = _columns() - 1  # a line that wraps cannot be erased
        cells = max(min(BAR_CELLS, room - len(figures) - 2), 0)
        return f"[{'#' * (cells * ended // total):-<{cells}}]{figures}"[:room]


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or USUAL_COLUMNS
    except OSError:
        return USUAL_COLUMNS
