"""Rings and polygons: measuring, crossing, nesting and thinning them. Knows nothing of images."""
