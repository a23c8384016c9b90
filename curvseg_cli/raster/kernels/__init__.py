"""The Numba loops of `raster`."""
