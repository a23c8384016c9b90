"""How far the true edge lies from a polygon, from the difference between the image and its model."""

from curvseg_cli.jit.arrays import Floats, Pixels
from curvseg_cli.jit.decorators import kernel
from curvseg_cli.raster.kernels.sampling import bilinear


@kernel("void(f8[:, ::1], f4[:, ::1], f4[:, ::1], f8[::1], f8, f8, f8, f8, f8, f8[:, ::1])", common=True)
def probe_edges(
    samples: Floats,
    coverage: Pixels,
    model: Pixels,
    weights: Floats,
    top: float,
    first: float,
    last: float,
    near: float,
    far: float,
    readings: Floats,
) -> None:
    """Add one channel's weighted readings across each sample, whose first rows are x, y and the normal.

    Row 0 gets by how much the image exceeds its model, summed over two places `near` px to either side.
    Row 1 gets the model's contrast between `far` px to either side, which is low if another edge is close.
    Both images begin at the row `top`, and only samples whose y is from `first` to `last` are read.
    """
    for i in range(len(weights)):
        if weights[i] == 0.0 or not first <= samples[1, i] <= last:
            continue
        x, y, nx, ny = samples[0, i], samples[1, i] - top, samples[2, i], samples[3, i]
        excess, contrast = 0.0, 0.0
        for side in (-1.0, 1.0):
            u, v = x + side * near * nx, y + side * near * ny
            excess += bilinear(coverage, u, v)[0] - bilinear(model, u, v)[0]
            contrast -= side * bilinear(model, x + side * far * nx, y + side * far * ny)[0]
        readings[0, i] += weights[i] * excess
        readings[1, i] += weights[i] * contrast
