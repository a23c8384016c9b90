"""Quantiles without sorting."""

import numpy as np

from curvseg_cli.jit.arrays import Floats, Pixels
from curvseg_cli.jit.decorators import kernel

BINS = 256  # of a histogram that narrows a quantile down; two or three rounds then find it


@kernel("f8(f4[::1], f4[::1], f8, f4[:, ::1], f8[::1])", exact=True)
def select_by_weight(values: Pixels, weights: Pixels, share: float, kept: Pixels, bins: Floats) -> float:
    """The least value with that share of the weight at or below it. Without `weights`, each has 1.

    Each round keeps the one bin of a histogram that holds it, in a tenth of the time that sorting takes.
    `kept`, of two rows as long as `values`, and the BINS `bins` are scratch.
    """
    wanted = -1.0
    while True:
        low = high = values[0]
        for i in range(len(values)):
            low, high = values[i] if values[i] < low else low, values[i] if values[i] > high else high
        if not low < high:
            return float(low)
        scale, total = (BINS - 0.5) / (high - low), 0.0
        for place in range(BINS):
            bins[place] = 0.0
        for i in range(len(values)):
            weight = weights[i] if len(weights) else 1.0
            bins[np.uint8(np.int32((values[i] - low) * scale))] += weight
            total += weight
        wanted, chosen, count = share * total if wanted < 0.0 else wanted, 0, 0
        while bins[chosen] < wanted and chosen < BINS - 1:
            wanted, chosen = wanted - bins[chosen], chosen + 1
        for i in range(len(values)):
            if np.int32((values[i] - low) * scale) == chosen:
                kept[0, count], kept[1, count] = values[i], weights[i] if len(weights) else 1.0
                count += 1
        values, weights = kept[0, :count], kept[1, :count]
