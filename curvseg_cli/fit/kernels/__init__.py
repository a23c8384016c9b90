"""The Numba loops of `fit`."""
