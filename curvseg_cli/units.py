"""The units and limits that every stage shares. Kernels may import this module."""

UNIT = 200.0  # px in one unit of the paper's length: its (-1.5, 1.5)² is 600 × 600 px
DECIMALS = 2  # of a px, in every result: QuPath snaps to 0.01 px, and must find the same valid polygons
MEASURE_DECIMALS = 4  # of px and px²: an area on the 0.01 px grid has no more
MM_PER_INCH = 25.4
MM_PER_UNIT = {"nm": 1e-6, "um": 1e-3, "mm": 1.0, "m": 1e3}  # of the lengths that results use

MIN_POINTS = 3  # vertices of a triangle
MAX_POINTS = 10_000_000  # vertices; about 2 GB of working arrays
TINY = 1e-18  # px²; added under square roots, so that coinciding points divide by something
HALF = 0.5  # the level between background and object
MOST_COLOURS = 64  # of a drawing; a blended pixel is tried against every pair
