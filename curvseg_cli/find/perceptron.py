"""A perceptron with one hidden layer. Each layer is a matrix with a row an output, and the biases last."""

import numpy as np

from curvseg_cli.jit.arrays import Pixels

HIDDEN = 48  # units; a second layer gained nothing
STEPS, BATCH = 5000, 256  # of Adam
RATE, DECAY = 0.01, 0.05  # at the first step, falling to 0; and of the weights, for each unit of rate
JITTER = 0.15  # standard deviations of noise on each feature, so that none decides alone


def chances_of(inputs: Pixels, layers: tuple[Pixels, ...]) -> Pixels:
    """For (features, n)."""
    return _forward(inputs, layers)[1]


def _forward(inputs: Pixels, layers: tuple[Pixels, ...]) -> tuple[Pixels, Pixels]:
    first, second = layers
    hidden = first[:, :-1] @ inputs
    hidden += first[:, -1:]
    np.maximum(hidden, 0, out=hidden)
    return hidden, (np.tanh((second[0, :-1] @ hidden + second[0, -1]) / 2) + 1) / 2


def trained(inputs: Pixels, shares: Pixels, random: np.random.Generator) -> tuple[Pixels, ...]:
    """The layers with the least cross-entropy for (features, n) and the n shares of object."""
    mean, spread = inputs.mean(axis=1), inputs.std(axis=1) + 0.05  # what hardly varies stays small
    rows = (inputs.T - mean) / spread + JITTER * random.standard_normal(inputs.T.shape, np.float32)
    sizes = ((HIDDEN, len(inputs) + 1), (1, HIDDEN + 1))
    layers = [random.standard_normal(size, np.float32) / size[1] ** 0.5 for size in sizes]
    moments = [np.zeros((2, *size), np.float32) for size in sizes]
    for step, chosen in enumerate(random.integers(len(rows), size=(STEPS, BATCH))):
        batch = rows[chosen]
        hidden, chances = _forward(batch.T, tuple(layers))
        errors = (chances - shares[chosen])[None] / BATCH
        passes = (layers[1][:, :-1].T * errors * (hidden > 0), batch), (errors, hidden.T)
        for layer, (drift, power), (error, given) in zip(layers, moments, passes, strict=True):
            slope = np.column_stack((error @ given, error.sum(axis=1)))
            drift += 0.1 * (slope - drift)
            power += 0.01 * (slope * slope - power)
            layer -= RATE * (1 - step / STEPS) * (drift / (np.sqrt(power) + 1e-8) + DECAY * layer)
    layers[0][:, :-1] /= spread
    layers[0][:, -1] -= layers[0][:, :-1] @ mean
    return tuple(layers)
