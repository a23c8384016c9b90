"""Compiling and caching the Numba loops that each stage keeps in its own `kernels`."""
