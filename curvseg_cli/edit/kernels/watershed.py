"""The distance transform and the watershed. A pixel's index counts along the rows."""

import math

from curvseg_cli.jit.arrays import Flags, Indices, LabelImage, Pixels
from curvseg_cli.jit.decorators import helper, kernel


@helper
def _offer(
    nearest: LabelImage, squares: Pixels, row: int, column: int, other_row: int, other_column: int
) -> None:
    """Let a pixel take its neighbour's seed, if that is nearer than its own."""
    height, width = squares.shape
    if 0 <= other_row < height and 0 <= other_column < width and squares[other_row, other_column] < math.inf:
        seed_row, seed_column = nearest[other_row, other_column, 0], nearest[other_row, other_column, 1]
        square = (seed_row - row) ** 2 + (seed_column - column) ** 2
        if square < squares[row, column]:
            squares[row, column] = square
            nearest[row, column, 0], nearest[row, column, 1] = seed_row, seed_column


@kernel("void(b1[:, ::1], b1[:, ::1], i4[:, :, ::1], f4[:, ::1])", exact=True)
def find_nearest(seeds: Flags, wanted: Flags, nearest: LabelImage, squares: Pixels) -> None:
    """The row and column of the seed nearest to each wanted pixel, and the square of its distance.

    Danielsson's sweeps, down and then up, which are exact to a small part of a pixel. Seeds are handed on
    through wanted pixels only. A pixel that none reaches is its own nearest, at an infinite distance.
    """
    height, width = seeds.shape
    for row in range(height):
        for column in range(width):
            nearest[row, column, 0], nearest[row, column, 1] = row, column
            squares[row, column] = 0.0 if seeds[row, column] else math.inf
    for sweep in range(2 * height):
        row = sweep if sweep < height else 2 * height - 1 - sweep
        last_row = row - 1 if sweep < height else row + 1
        for column in range(width):
            if wanted[row, column]:
                for other_column in range(column - 1, column + 2):
                    _offer(nearest, squares, row, column, last_row, other_column)
                _offer(nearest, squares, row, column, row, column - 1)
        for column in range(width - 1, -1, -1):
            if wanted[row, column]:
                _offer(nearest, squares, row, column, row, column + 1)


@helper
def _uphill(relief: Pixels, objects: LabelImage, row: int, column: int) -> int:
    """The neighbour in the same object that lies most steeply above a pixel, or else the pixel itself.

    Of two pixels at one height the later counts as higher, so that a plateau has few peaks.
    """
    height, width = relief.shape
    own, best, steepest = objects[row, column], row * width + column, 0.0
    for other_row in range(max(row - 1, 0), min(row + 2, height)):
        for other_column in range(max(column - 1, 0), min(column + 2, width)):
            joined = objects[other_row, column] == own or objects[row, other_column] == own
            if joined and objects[other_row, other_column] == own:
                slope = float(relief[other_row, other_column] - relief[row, column])
                if other_row != row and other_column != column:
                    slope /= math.sqrt(2.0)
                other = other_row * width + other_column
                if slope > steepest or (slope == steepest and other > best):
                    best, steepest = other, slope
    return int(best)


@kernel("void(f4[:, ::1], i4[:, ::1], i8[::1], i8[::1])", exact=True)
def find_peaks(relief: Pixels, objects: LabelImage, pixels: Indices, peaks: Indices) -> None:
    """Set `peaks` at each of the objects' `pixels` to the index of the peak that it climbs to."""
    width = relief.shape[1]
    for pixel in pixels:
        peaks[pixel] = _uphill(relief, objects, pixel // width, pixel % width)
    for pixel in pixels:
        peak = pixel
        while peaks[peak] != peak:
            peak = peaks[peak]
        step = pixel
        while step != peak:
            above = peaks[step]
            peaks[step] = peak
            step = above
