"""Numba loops. Arrays go in and out; Python checks and allocates them."""
