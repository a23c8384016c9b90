"""Only loads curvseg's libraries and one cached kernel. `--lean` also skips garbage collection."""

import gc
import importlib
import os
import sys

LEAN = "--lean" in sys.argv

if LEAN:
    gc.disable()
for library in ("click", "numpy", "shapely", "imageio.v3"):
    importlib.import_module(library)


@importlib.import_module("numba").njit("f8(f8)", cache=True)
def twice(x: float) -> float:
    return 2 * x


if LEAN:
    os._exit(0)
