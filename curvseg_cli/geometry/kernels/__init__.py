"""The Numba loops of `geometry`."""
