"""What a run is asked to do, one piece of it, and what became of that piece."""

from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Literal

from curvseg_cli.parameters import Parameters
from curvseg_cli.read.signatures import mask_beside
from curvseg_cli.report import Report
from curvseg_cli.stopwatch import NO_OVERHEAD, Overhead
from curvseg_cli.units import MM_PER_INCH, MM_PER_UNIT

STDIO = "-"  # as an input standard input, as the output standard output


@dataclass(frozen=True, kw_only=True)
class Job:
    """What holds for every image of a run."""

    parameters: Parameters
    formats: tuple[str, ...]
    folder: Path | None  # absolute; None when the one result goes to `file` or to standard output
    file: Path | None = None
    images: Path | None = None  # absolute; the folder of the images that the inputs are masks of
    page: int | Literal["all"] | None = None
    coordinates: str = "pixel"
    dpi: float | None = None
    pixel_size: tuple[float, float, str] | None = None  # width, height and unit
    resume: bool = False
    keep_suffix: bool = False
    overwrite: bool = False
    strict: bool = False

    @property
    def given_pixel_size(self) -> tuple[float, float, str] | None:
        """By either flag. A file's own resolution gives none: that is often 72 dpi that nobody meant."""
        if self.pixel_size is None and self.dpi:
            return MM_PER_INCH / self.dpi, MM_PER_INCH / self.dpi, "mm"
        return self.pixel_size

    @property
    def given_dpi(self) -> tuple[float, float] | None:
        """Along x and y, by --dpi or else by --pixel-size."""
        if self.dpi or self.pixel_size is None:
            return (self.dpi, self.dpi) if self.dpi else None
        across, down, unit = self.pixel_size
        return MM_PER_INCH / MM_PER_UNIT[unit] / across, MM_PER_INCH / MM_PER_UNIT[unit] / down

    @property
    def is_to_stdout(self) -> bool:
        return self.folder is None and self.file is None


@dataclass(frozen=True)
class Task:
    """One page of one input."""

    given: str  # the input as the user spelled it
    source: Path | bytes  # an absolute path, or all that came through a pipe
    uri: str  # the same for every spelling of the input's path
    relative: PurePath  # the input's place below the folder that it was found in, or its image's
    name: str = ""  # of its outputs, relative to the output folder and without a suffix
    page: int | None = None  # where the name holds it
    is_last_page: bool = False  # of a run over all pages
    start: Path | None = None  # its own file of start outlines, absolute
    image: Path | None = None  # that it is a mask of, absolute
    protected: frozenset[str] = frozenset()  # the suffixes under which its name is an input of the run
    refusal: str | None = None  # why it fails, where that is known before any work

    @property
    def label(self) -> str:
        """What messages call it."""
        name = "stdin" if self.given == STDIO else self.given
        return name if self.page is None else f"{name}, page {self.page}"


@dataclass(frozen=True)
class Outcome:
    """What became of a task."""

    label: str
    name: str
    state: Literal["done", "failed", "skipped", "tiled"]  # the last is handed back to the parent
    report: Report
    notes: tuple[str, ...] = ()  # on earlier files of this name, which are no part of the report
    notices: tuple[str, ...] = ()  # nor are these, which a run says once
    traceback: str = ""
    content: bytes | None = None  # the result of a job without a folder
    overhead: Overhead = NO_OVERHEAD


def companions(job: Job, task: Task) -> dict[str, Path]:
    """The files besides the image that a task reads, by what they hold."""
    paths = {
        "start": task.start,
        f"image in {job.images}": task.image,  # with the folder, to which data.yaml leads
        "classes": Path(job.parameters.classes) if job.parameters.classes else None,
        "mask": mask_beside(task.source) if isinstance(task.source, Path) else None,
    }
    return {name: path for name, path in paths.items() if path}
