"""Tie lines of two uniform components: every miscibility gap at given points of a path."""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import expit

from ...errors import ConvergenceError, TielineError
from ...numerics.autodiff import Array
from ...numerics.continuation import TAU, Z
from ..compiled import States
from .coexistence import DISTANCE, Z_SHADOW, swapped
from .paths import LiquidEnds
from .scan import GRID, Scan
from .spinodal import Spinodal
from .stability import tangent_plane_minima

_MOST_ANCHORS = 9
# A hull takes 0.2 MB for each state.
_MOST_AT_ONCE = 256
_AROUND_A_SPINODAL = np.sinh(np.linspace(-3, 3, 121))


def _ordered(u: Array) -> Array:
    return np.where((u[:, Z] > u[:, Z_SHADOW])[:, None], swapped(u), u)


def _verified(scan: Scan, seeds: Array, repairs: int = 3) -> Array:
    """The globally stable tie lines that the seeds lead to. One with a phase below it is replaced."""
    equations = scan.equations
    if not len(seeds):
        return seeds
    solved = equations.solve(seeds, Z, Z_SHADOW)
    u = _ordered(solved.u[solved.converged & (np.abs(solved.u[:, Z_SHADOW] - solved.u[:, Z]) > 0.02)])
    if len(u):
        u = u[scan.on_right_roots(u)]
    if not len(u):
        return u
    lowest = tangent_plane_minima(scan, u)
    beaten = lowest.distance < -equations.noise
    if not beaten.any() or not repairs:
        return u[~beaten]
    with_lean = lowest.u[beaten]
    with_rich = equations.pairs_at(u[beaten, Z_SHADOW], with_lean[:, Z_SHADOW], with_lean[:, TAU])
    with_lean[:, DISTANCE] = 0.0
    return np.concatenate([u[~beaten], _verified(scan, np.concatenate([with_lean, with_rich]), repairs - 1)])


def _hull_seeds(scan: Scan, states: States, tau: Array, from_slopes: bool = False) -> Array:
    """The edges of the lower convex hull of G that skip grid points.

    G integrated `from_slopes` is rougher, but resolves a gap in which G itself changes by less than its rounding.
    """
    mixture, w = scan.equations.mixture, expit(states.z)
    if from_slopes:
        exchange = mixture.potential(states, 1) - mixture.potential(states, 0)
        slope = (exchange[:, 1:] + exchange[:, :-1]) / 2 - exchange[:, [len(w) // 2]]
        gibbs = np.pad(np.cumsum(slope * np.diff(w), axis=1), ((0, 0), (1, 0)))
    else:
        gibbs = mixture.gibbs(states)
    with np.errstate(all="ignore"):
        chord = (gibbs[:, :, None] - gibbs[:, None, :]) / (w[:, None] - w)
        doubt = scan.equations.noise / (1.0 if from_slopes else np.abs(w[:, None] - w))
        earlier = np.tri(len(w), k=-1, dtype=bool)
        arriving = np.where(earlier, chord - doubt, -np.inf).max(axis=2)
        leaving = np.where(earlier.T, chord + doubt, np.inf).min(axis=2)
    # Rounding cannot tell the last few points apart: a gap that reaches them runs on into the tail.
    row, node = np.nonzero(arriving <= leaving)
    skips = np.flatnonzero((np.diff(row) == 0) & (np.diff(node) > 1))
    lean, rich = states[row[skips], node[skips]], states[row[skips], node[skips + 1]]
    seeds = scan.equations.pairs(lean, rich, tau[row[skips]])
    # With very long chains even the grid's ends can be inside the spinodal: start where Henry's law points.
    for index, column, dilute, other in ((1, Z, lean, rich), (0, Z_SHADOW, rich, lean)):
        surplus = (mixture.potential(dilute, index) - mixture.potential(other, index)) / mixture.chains[index].n
        seeds[:, column] += np.where(
            dilute.z == GRID[0 if index else -1], np.sign(dilute.z) * np.maximum(surplus, 0), 0
        )
    return seeds


def _not_found(scan: Scan, tau: float) -> TielineError:
    """No tie line of liquids leads across a composition at which the liquid ends."""
    path = scan.equations.path
    if scan.equations.root == "liquid" and scan.loses_its_liquid(tau):
        return LiquidEnds(path, tau)
    return ConvergenceError(f"The tie line at {path.describe(path.value(tau))} was not found.")


def _gaps_on_own_grid(scan: Scan, tau: float, z: Array) -> Array:
    """Tie lines from the hull of G at these compositions."""
    equations, level = scan.equations, np.array([tau])
    states = equations.mixture.states(z, *equations.path.at(level[:, None]), equations.root)
    for from_slopes in (False, True):
        if len(ties := _verified(scan, _hull_seeds(scan, states, level, from_slopes))):
            return ties
    raise _not_found(scan, tau)


def _outside(z: Array, ties: Array) -> Array:
    return z[~((ties[:, [Z]] <= z) & (z <= ties[:, [Z_SHADOW]])).any(axis=0)]


def _near_critical(scan: Scan, tau: float, known: Array) -> Array:
    """Gaps too narrow for the grid. Near a critical point the binodal is √3 times as wide as the spinodal."""
    equations = scan.equations
    roots, found = _outside(Spinodal(equations).roots(tau), known), [np.empty((0, equations.size))]
    if len(roots) % 2:
        # This gap runs off the grid, and from an end that lies next to the spinodal Newton's first step flies off.
        close = (roots[:, None] + _AROUND_A_SPINODAL / 5).ravel()
        found.append(_gaps_on_own_grid(scan, tau, np.union1d(GRID, close[np.abs(close) < GRID[-1]])))
        if len(roots := _outside(roots, found[-1])) % 2:
            raise _not_found(scan, tau)
    for low, high in zip(roots[::2], roots[1::2], strict=True):
        centre, half = np.array([(low + high) / 2]), (high - low) / 2
        for widening in (np.sqrt(3), 1.3, 2.5):
            seed = equations.pairs_at(centre - widening * half, centre + widening * half, np.array([tau]))
            if len(ties := _verified(scan, seed)):
                break
            if half < 0.03 and np.abs(equations.evaluate(seed)[0]).max() < 1e-3 / max(
                c.Mw for c in equations.mixture.chains
            ):
                solved = equations.solve(seed, Z, Z_SHADOW)
                ties = solved.u if solved.converged[0] and np.abs(solved.u - seed).max() < 0.3 * half else seed
                break
        else:
            ties = _gaps_on_own_grid(scan, tau, centre + half * _AROUND_A_SPINODAL)
        found.append(ties)
    return np.concatenate(found)


def _unexplained(scan: Scan, states: States, tau: Array, ties: Array, doubt: Array | float = 0.0) -> Array:
    """The slices on which G is concave, or nearly so, somewhere outside the tie lines found so far."""
    mixture = scan.equations.mixture
    exchange = mixture.potential(states, 1) - mixture.potential(states, 0)
    ideal = mixture.chains[1].n * states.ln_w[1] - mixture.chains[0].n * states.ln_w[0]
    soft = np.diff(exchange, axis=1) < 0.03 * np.diff(ideal, axis=-1) + doubt
    covered = np.zeros(soft.shape, dtype=bool)
    overlap = (ties[:, [Z]] < GRID[1:]) & (GRID[:-1] < ties[:, [Z_SHADOW]])
    tie, node = np.nonzero(overlap)
    covered[np.searchsorted(tau, ties[:, TAU])[tie], node] = True
    return np.flatnonzero((soft & ~covered).any(axis=1))


def _interpolated_seeds(anchors: Array, tau: Array) -> Array:
    levels, counts = np.unique(anchors[:, TAU], return_counts=True)
    single = anchors[np.isin(anchors[:, TAU], levels[counts == 1])]
    if len(single) < 2:
        return anchors
    inside = tau[(tau >= single[0, TAU]) & (tau <= single[-1, TAU])]
    seeds = PchipInterpolator(single[:, TAU], single)(inside)
    seeds[:, TAU] = inside
    return seeds


def miscibility_gaps(scan: Scan, tau: Array) -> Array:
    """Every stable tie line at each rising τ, lean end first, sorted by τ and composition."""
    if len(tau) > _MOST_AT_ONCE:
        return np.concatenate([miscibility_gaps(scan, part) for part in np.array_split(tau, 2)])
    ties = np.empty((0, scan.equations.size))
    if len(tau) > 5 * _MOST_ANCHORS:
        anchors = np.unique(tau[np.linspace(0, len(tau) - 1, _MOST_ANCHORS).astype(int)])
        solved = scan.equations.solve(_hull_seeds(scan, scan.estimate(anchors), anchors), Z, Z_SHADOW)
        ties = _verified(scan, _interpolated_seeds(solved.u[solved.converged], tau))
    if len(rows := _unexplained(scan, scan.estimate(tau), tau, ties, scan.exchange_doubt)):
        tau, states = tau[rows], scan.at(tau[rows])
        ties = np.concatenate([ties, _verified(scan, _hull_seeds(scan, states, tau))])
        for level in tau[_unexplained(scan, states, tau, ties[np.isin(ties[:, TAU], tau)])]:
            ties = np.concatenate([ties, _near_critical(scan, level, ties[ties[:, TAU] == level])])
    ties = ties[np.lexsort((ties[:, Z], ties[:, TAU]))]
    repeated = (np.abs(np.diff(ties, axis=0)) <= 2e-3 * (1 + np.abs(ties[1:])))[:, [Z, Z_SHADOW]].all(axis=1)
    return np.delete(ties, 1 + np.flatnonzero(repeated & (np.diff(ties[:, TAU]) == 0)), axis=0)
