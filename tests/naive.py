"""A plain transcription of the paper's step, in the paper's units. It shares no code with the kernels.

`step` runs as it is, and `numba.njit(step)` is the baseline of the benchmark.
"""

import numpy as np


def step(x, y, image, epsilon, omega, f_min, f_max, lambda_, misprint=0):
    """One step of one ring: the new x and y, and τ. A unit of length is 200 px of `image`, which is 0..1.

    `misprint` 1 takes c as it is printed, and 2 takes f as it is printed.
    """
    n = len(x)
    height, width = image.shape

    def force(px, py):
        if not (0 <= 200 * px <= width and 0 <= 200 * py <= height):
            return f_max
        u, v = min(max(200 * px - 0.5, 0.0), width - 1.0), min(max(200 * py - 0.5, 0.0), height - 1.0)
        left, top = int(u), int(v)
        right, bottom = min(left + 1, width - 1), min(top + 1, height - 1)
        u, v = u - left, v - top
        above = (1 - u) * image[top, left] + u * image[top, right]
        below = (1 - u) * image[bottom, left] + u * image[bottom, right]
        return f_max - (f_max - f_min) * ((1 - v) * above + v * below)

    def phi(k):
        return 1 - epsilon + epsilon * np.sqrt(1 - epsilon + epsilon * k * k)

    def turn(first, second):
        return (second - first + np.pi) % (2 * np.pi) - np.pi

    def thomas(sub, main, sup, rhs):
        factor, u = np.empty(n), np.empty(n)
        factor[0], u[0] = sup[0] / main[0], rhs[0] / main[0]
        for i in range(1, n):
            pivot = main[i] - sub[i] * factor[i - 1]
            factor[i], u[i] = sup[i] / pivot, (rhs[i] - sub[i] * u[i - 1]) / pivot
        for i in range(n - 2, -1, -1):
            u[i] -= factor[i] * u[i + 1]
        return u

    r, nu, middle_force = np.empty(n), np.empty(n), np.empty(n)
    for i in range(n):
        r[i] = np.sqrt((x[i] - x[i - 1]) ** 2 + (y[i] - y[i - 1]) ** 2)
        nu[i] = np.arctan2(y[i] - y[i - 1], x[i] - x[i - 1])
        middle_force[i] = force((x[i] + x[i - 1]) / 2, (y[i] + y[i - 1]) / 2)
    k, dual = np.empty(n), np.empty(n)
    for i in range(n):
        k[i] = turn(nu[i - 1], nu[(i + 1) % n]) / (2 * r[i])
        dual[i] = (r[i] + r[(i + 1) % n]) / 2

    v, f, weight = k + middle_force, np.empty(n), np.empty(n)
    for i in range(n):
        bracket = ((v[(i + 1) % n] - v[i]) / dual[i] - (v[i] - v[i - 1]) / dual[i - 1]) / r[i]
        if misprint != 2:
            bracket += k[i] ** 2 * v[i]
        slope = epsilon**2 * k[i] / np.sqrt(1 - epsilon + epsilon * k[i] ** 2)
        f[i] = phi(k[i]) * k[i] * v[i] - slope * bracket
        weight[i] = phi(k[i]) * r[i]
    psi = f * r - weight * (f * r).sum() / weight.sum() + omega * (weight.mean() - weight)
    big_psi, dual_phi = np.cumsum(psi) - psi[0], np.empty(n)
    for i in range(n):
        dual_phi[i] = phi((k[i] + k[(i + 1) % n]) / 2)
    alpha = (big_psi - (dual * big_psi / dual_phi).sum() / (dual / dual_phi).sum()) / dual_phi

    tau = 1 / (4 / r.min() * (1 / r.min() + np.abs(alpha).max() / 2) * (1 + lambda_))
    sub, sup, rhs_x, rhs_y = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    for i in range(n):
        sub[i] = -tau * (1 / r[i] - alpha[i] / 2) / dual[i]
        sup[i] = -tau * (1 / r[i if misprint == 1 else (i + 1) % n] + alpha[i] / 2) / dual[i]
        heading, push = nu[i] + turn(nu[i], nu[(i + 1) % n]) / 2, tau * force(x[i], y[i])
        rhs_x[i], rhs_y[i] = x[i] - push * np.sin(heading), y[i] + push * np.cos(heading)

    # Sherman–Morrison takes the two corners out of the matrix.
    main, spike = 1 - sub - sup, np.zeros(n)
    gamma = -main[0]
    spike[0], spike[n - 1] = gamma, sup[n - 1]
    main[0] -= gamma
    main[n - 1] -= sup[n - 1] * sub[0] / gamma
    z, new_x, new_y = (
        thomas(sub, main, sup, spike),
        thomas(sub, main, sup, rhs_x),
        thomas(sub, main, sup, rhs_y),
    )

    def mended(u):
        return u - z * ((u[0] + sub[0] * u[n - 1] / gamma) / (1 + z[0] + sub[0] * z[n - 1] / gamma))

    return mended(new_x), mended(new_y), tau
