"""The Numba loops of `field`."""
