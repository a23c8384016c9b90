"""Which image of the --images folder a mask belongs to."""

import re
from collections import defaultdict
from pathlib import Path, PurePath

from curvseg_cli.batch.inputs import Inputs, identity
from curvseg_cli.batch.job import Task
from curvseg_cli.errors import InputError

# Only known words are taken off a name: `cell_2` and `cell_left` are no masks of `cell`.
MASK = r"(mask|label|labelids|seg|segmentation|gt|groundtruth|annotation|instance|class(es)?|pred|cp|ome)s?"
IMAGE = r"(image|img|ome)s?"
MASK_ENDING, IMAGE_ENDING = (re.compile(rf"(?<=.)[ ._-]+{word}$", re.IGNORECASE) for word in (MASK, IMAGE))
ROLE = re.compile(f"{MASK}|{IMAGE}", re.IGNORECASE)  # a folder so named says nothing of which image it is


class Images:
    """The images in a folder and its subfolders, by name."""

    def __init__(self, folder: Path, output: Path | None) -> None:
        self.folder = folder
        self._named: dict[str, list[PurePath]] = defaultdict(list)
        self._places: set[tuple[str, ...]] = {()}
        for image in (task.relative for task in Inputs([str(folder)], output)):
            self._places.add(_place(image))
            for name in {image.name, *_stems(image, IMAGE_ENDING)}:
                self._named[name].append(image)

    def of(self, mask: Task) -> PurePath:
        """The image's path below the folder. Names often repeat, so `val/1.png` never takes `train/1.jpg`."""
        path = mask.source if isinstance(mask.source, Path) else Path(mask.relative)
        mirrored, own = _place(mask.relative), _place(path)
        tails = (own[start:] for start in range(len(own) + 1))
        place = (
            mirrored
            if mirrored and mirrored in self._places
            else next(filter(self._places.__contains__, tails))
        )
        stems = _stems(mask.relative, MASK_ENDING)
        for stem in stems:
            named = [
                one for one in self._named.get(stem, ()) if identity(self.folder / one) != identity(path)
            ]
            found = [image for image in named if _place(image) == place]
            if not (found or place or mirrored):  # the images may be sorted into folders, and the masks not
                found = named
            if len(found) > 1:
                raise InputError(
                    f"both {found[0]} and {found[1]} in {self.folder} could be its image: keep one"
                )
            if found:
                return found[0]
        raise InputError(f"found no image named {' or '.join(stems)} in {self.folder.joinpath(*place)}")


def bare(mask: PurePath) -> PurePath:
    """What a mask's image is likely called, but for its suffix."""
    return mask.with_name(_stems(mask, MASK_ENDING)[-1] + mask.suffix)


def _stems(path: PurePath, ending: re.Pattern[str]) -> list[str]:
    """The file's stem, and what remains as each ending is taken off."""
    stems = [path.stem]
    while ending.search(stems[-1]):
        stems.append(ending.sub("", stems[-1]))
    return stems


def _place(path: PurePath) -> tuple[str, ...]:
    return tuple(name for name in path.parent.parts if not ROLE.fullmatch(name))
