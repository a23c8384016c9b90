"""The Numba loops of `curves`."""
