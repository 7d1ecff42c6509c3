"""Closer searches for a phase below the tangent plane of a feed in which the brute-force scan found none.

Each can only prove a feed unstable, with a real phase whose distance is negative beyond its rounding.
"""

import numpy as np
from scipy.special import expit

from benchmarks.brute_force import TRIALS, Array, BruteForce

_STEPS = np.geomspace(0.004, 0.4, 21)
NEAR = np.concatenate([-_STEPS, _STEPS])
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_SUBSTITUTIONS = 40
# The longest chains of a cut distribution can make a well that is narrower than the scan's steps.
_FINE = np.interp(np.arange(0, len(TRIALS) - 1, 0.05), np.arange(len(TRIALS)), TRIALS)


def nearby_heights(brute: BruteForce, z: float, T: float, p: float) -> tuple[Array, Array]:
    """Heights of phases close to the feed, in mol/g, and the weight fraction by which each differs from it.

    Near the critical point of very long chains a height is less than the rounding of G. Here it is the integral of
    the potentials along the straight line to the phase, so its rounding shrinks with that line.
    """
    feed, trial = brute.states(np.full(len(NEAR), z), T, p), brute.states(z + NEAR, T, p)
    for _ in range(1 if brute.uniform else _SUBSTITUTIONS):
        trial, averages = brute.substituted(feed, trial)
    gain = expit(z) * expit(-trial.z) * np.expm1(NEAR)
    height, starts, changes = np.zeros(len(NEAR)), [], []
    for polymer, (n, q, entropy), sign in zip(brute.polymers, averages, (-1, 1), strict=True):
        w, change = expit(sign * z), sign * gain
        after, shortening = w + change, n - polymer.n
        height += after * (n * np.log1p(change / w) + entropy - shortening) - change * polymer.n
        starts.append(w * np.array([[1.0], [polymer.n], [polymer.q]]))
        changes.append([change, change * polymer.n + after * shortening, change * polymer.q + after * (q - polymer.q)])
    for point, weight in zip(_POINTS, _WEIGHTS, strict=True):
        first, second = np.array(starts) + (1 + point) / 2 * np.array(changes)
        state = brute.states(np.log(second[0] / first[0]), T, p, None, [x[1:] / x[0] for x in (first, second)])
        height += weight / 2 * ((state.slopes - feed.slopes) * np.concatenate(changes)).sum(axis=0)
    return height, np.abs(gain)


def proves_unstable(brute: BruteForce, z: float, T: float, p: float) -> bool:
    height, gain = nearby_heights(brute, z, T, p)
    if (height < -0.1 * brute.noise * gain).any():
        return True
    feed, trials = brute.states(np.full(len(_FINE), z), T, p), brute.states(_FINE, T, p)
    if brute.distances(feed, trials, 1e-3).min() < -brute.noise:
        return True
    return brute.model.compressible and not brute.uniform and brute.deepest_gas(z, T, p) < -brute.noise
