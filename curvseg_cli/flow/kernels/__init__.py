"""The Numba loops of `flow`."""
