"""Where given feeds turn cloudy along a path."""

from typing import NamedTuple

import numpy as np

from ...numerics.autodiff import Array
from ...numerics.continuation import TAU, Z, dips
from ...numerics.newton import newton
from .coexistence import DISTANCE, Z_SHADOW
from .curvature import Curvature
from .scan import Scan
from .stability import SAME_PHASE, tangent_plane_minima

_CUTS = np.array([0.25, 0.5, 0.75])


class Verdicts(NamedTuple):
    """Exact stability of feeds. `u` holds each feed with its lowest other phase, or with itself if it has none."""

    u: Array
    distance: Array
    margin: Array
    unstable: Array

    def pick(self, index: Array | int | slice) -> "Verdicts":
        return Verdicts(*(field[index] for field in self))


def judge(scan: Scan, curvature: Curvature, z: Array, tau: Array) -> Verdicts:
    equations = scan.equations
    states = equations.mixture.states(z, *equations.path.at(tau), equations.root)
    margin, lowest = curvature.margin(states), tangent_plane_minima(scan, equations.pairs(states, states, tau), True)
    return Verdicts(lowest.u, lowest.distance, margin, (margin < 0) | (lowest.distance < -0.1 * equations.noise))


def cloud_between(scan: Scan, curvature: Curvature, stable: Array, unstable: Array) -> Array:
    """For pairs of feeds that differ in z only or all in τ only, the cloud point between each pair.

    Newton's method from the unstable side usually lands on it. Otherwise the pair is cut in quarters, which also
    serves at the critical composition, where the shadow is the feed itself.
    """
    equations = scan.equations
    column = Z if (stable[:, TAU] == unstable[:, TAU]).all() else TAU
    result, safe, pending = unstable.copy(), stable[:, column].copy(), np.arange(len(stable))
    for attempt in range(24):
        if attempt < 4 or (attempt % 2 == 0 and attempt < 12):
            trying = pending[result[pending, Z_SHADOW] != result[pending, Z]]
            seeds = result[trying]
            seeds[:, DISTANCE] = 0.0
            solved = newton(
                equations, seeds, [column, Z_SHADOW, *equations.inner], iterations=12 if attempt < 3 else 30
            )
            u = solved.u
            good = solved.converged & (np.abs(u[:, Z_SHADOW] - u[:, Z]) > 2 * SAME_PHASE)
            good &= (u[:, column] - safe[trying]) * (u[:, column] - seeds[:, column]) <= 1e-14
            if good.any():
                checked = u[good]
                good[good] = scan.on_right_roots(checked) & (
                    tangent_plane_minima(scan, checked, bool(equations.spread)).distance > -equations.noise
                )
            result[trying[good]], pending = u[good], np.setdiff1d(pending, trying[good])
        # With the shadow this close to the feed, rounding decides the last digits.
        is_critical = np.abs(result[pending, Z_SHADOW] - result[pending, Z]) < 2 * SAME_PHASE
        pending = pending[np.abs(result[pending, column] - safe[pending]) > np.where(is_critical, 1e-8, 1e-10)]
        if not len(pending):
            break
        inner = np.repeat(result[pending], len(_CUTS), axis=0)
        places = safe[pending, None] + _CUTS * (result[pending, column] - safe[pending])[:, None]
        inner[:, column] = places.ravel()
        verdicts = judge(scan, curvature, inner[:, Z], inner[:, TAU])
        unstable_at, rows = verdicts.unstable.reshape(places.shape), np.arange(len(pending))
        found = unstable_at.any(axis=1)
        first = np.where(found, unstable_at.argmax(axis=1), len(_CUTS))
        result[pending[found]] = verdicts.u[(rows * len(_CUTS) + first)[found]]
        safe[pending[first > 0]] = places[rows, first - 1][first > 0]
    result[:, DISTANCE] = 0.0
    return result


class Crossings(NamedTuple):
    """Cloud points by feed and rising τ. `demixes_below` is true where the two-phase side has the lower τ."""

    feed: Array
    u: Array
    demixes_below: Array
    unstable_at_start: Array


def cloud_crossings(scan: Scan, z: Array, nodes: Array | None = None) -> Crossings:
    """Every cloud point of each feed along the scanned path, or between the τ in its own row of `nodes`."""
    curvature = Curvature(scan.equations.mixture)
    nodes = np.tile(scan.tau, (len(z), 1)) if nodes is None else nodes
    feed = np.repeat(np.arange(len(z)), nodes.shape[1])
    verdicts = judge(scan, curvature, z[feed], nodes.ravel())
    # A narrow miscible window or a small loop shows as a near miss between the slices.
    for _ in range(5):
        extra = []
        for index in range(len(z)):
            own = verdicts.pick(feed == index)
            tau = own.u[:, TAU]
            for place in np.concatenate([dips(tau, own.margin), dips(tau, own.distance), _softest(tau, own.margin)]):
                if np.abs(tau - place).min() > 1e-6:
                    extra.append((index, place))
        if not extra:
            break
        more, places = (np.array(column) for column in zip(*sorted(set(extra)), strict=True))
        added = judge(scan, curvature, z[more], places)
        feed, verdicts = np.concatenate([feed, more]), Verdicts(*map(np.concatenate, zip(verdicts, added, strict=True)))
        order = np.lexsort((verdicts.u[:, TAU], feed))
        feed, verdicts = feed[order], verdicts.pick(order)

    changes = np.flatnonzero((np.diff(feed) == 0) & (verdicts.unstable[:-1] != verdicts.unstable[1:]))
    below = verdicts.unstable[changes]
    u = verdicts.u[:0]
    if len(changes):
        u = cloud_between(scan, curvature, verdicts.u[changes + below], verdicts.u[changes + ~below])
    return Crossings(feed[changes], u, below, verdicts.unstable[np.searchsorted(feed, np.arange(len(z)))])


def _softest(tau: Array, margin: Array) -> Array:
    """The vertex of a positive minimum of the margin, once: a feed can cloud there and never reach a spinodal."""
    lowest = int(np.argmin(margin))
    if not 0 < lowest < len(tau) - 1 or margin[lowest] < 0 or tau[lowest + 1] - tau[lowest - 1] < 0.03:
        return np.empty(0)
    near = slice(lowest - 1, lowest + 2)
    return dips(tau[near], margin[near] - margin[lowest] + 1e-300)
