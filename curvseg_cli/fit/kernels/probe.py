"""How far the true edge lies from a polygon, from the difference between the image and its model."""

from curvseg_cli.jit.arrays import Floats, Pixels
from curvseg_cli.jit.decorators import kernel
from curvseg_cli.raster.kernels.sampling import bilinear


@kernel("void(f8[:, ::1], f4[:, ::1], f4[:, ::1], f8, f8, f8, f8, f8, f8[::1])", common=True)
def probe_edges(
    samples: Floats,
    coverage: Pixels,
    model: Pixels,
    top: float,
    first: float,
    last: float,
    near: float,
    far: float,
    excess: Floats,
) -> None:
    """By how much the image exceeds its model, summed over two places `near` px to either side.

    The first rows of `samples` are x, y and the unit normal. The model `far` px to either side shows
    whether another edge is close, which sees the same excess and takes half of it.
    Both images begin at the row `top`, and only samples whose y is from `first` to `last` are read.
    """
    for i in range(len(excess)):
        if not first <= samples[1, i] <= last:
            continue
        x, y, nx, ny = samples[0, i], samples[1, i] - top, samples[2, i], samples[3, i]
        total, contrast = 0.0, 0.0
        for side in (-1.0, 1.0):
            u, v = x + side * near * nx, y + side * near * ny
            total += bilinear(coverage, u, v)[0] - bilinear(model, u, v)[0]
            contrast -= side * bilinear(model, x + side * far * nx, y + side * far * ny)[0]
        excess[i] = total / (2.0 - min(max(contrast, 0.0), 1.0))
