"""Only loads curvseg's libraries and one cached kernel."""

import importlib

for library in ("click", "numpy", "shapely", "imagecodecs"):
    importlib.import_module(library)


@importlib.import_module("numba").njit("f8(f8)", cache=True)
def twice(x: float) -> float:
    return 2 * x
