"""Start, evolution, fit and polygons: plain Python over the kernels."""
