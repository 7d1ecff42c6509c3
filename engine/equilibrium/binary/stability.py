"""Global stability: is there any phase below a feed's tangent plane?"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logsumexp

from ...numerics.autodiff import Array
from ...numerics.continuation import TAU, Z
from ..compiled import CompiledModel, States
from ..saturation import fluid_critical_point, solvents_of
from .coexistence import DISTANCE, Y_SHADOW, Z_SHADOW, Coexistence, Y
from .paths import Path
from .scan import GRID, Scan

# Trial phases this close to a known one resolve the shallow minima near critical and three-phase points.
_STEPS = np.array([0.015, 0.031, 0.062, 0.11, 0.17, 0.24, 0.32, 0.42, 0.55])
_NEAR = np.concatenate([-_STEPS[::-1], [0.0], _STEPS])
SAME_PHASE = 0.01
# Below this y, a packing fraction of 12 %, a phase is a gas; at this |z| it is a melt.
GAS_Y, _MELT_Z = -2.0, 4.0


class TrialPhases(NamedTuple):
    """For each feed the deepest other phase, as a row of the coexistence equations. `distance` is inf if none."""

    distance: Array
    u: Array


def tangent_distance(mixture: CompiledModel, feed: States, trial: States) -> Array:
    """Height of trial phases above the feeds' tangent planes, in mol/g, each with its best distribution.

    Exact for uniform chains and for Flory-Huggins. Otherwise the excess energy is taken to second order in the
    number of chains, which is good enough to say where the minima are.
    """
    total, gains = 0.0, {}
    for index, (chains, sign) in enumerate(zip(mixture.chains, (-1, 1), strict=True)):
        before, after = feed.E[index], trial.E[index]
        enrichment = (trial.ln_w[index] + after[1]) - (feed.ln_w[index] + before[1])
        cost = after[0] - before[0] + chains.transfer_cost(enrichment)
        if len(after) > 2:
            cost += chains.q * (after[2] - before[2])
        w = expit(sign * trial.z)
        total = total + w * cost
        if len(trial.E) > 2 and not chains.uniform:
            gains[index] = [w * x for x in chains.moles_gained(enrichment)]
    for a, (gain, softness) in gains.items():
        # The extra chains shift the potentials, and the distribution then gives way a little.
        shift = sum(trial.E[2 + a, b] * gains[b][0] for b in gains)
        total = total + shift * (gain - shift * softness / np.maximum(1 + trial.E[2 + a, a] * softness, 0.5)) / 2
    return np.asarray(total)


def _with_points_near(equations: Coexistence, u: Array, feed: States, trial: States) -> States:
    z = u[:, [Z]] + _NEAR
    if (u[:, Z] != u[:, Z_SHADOW]).any():
        z = np.hstack([z, u[:, [Z_SHADOW]] + 1.03 * _NEAR[_NEAR != 0]])
    node, rows = np.clip(np.searchsorted(GRID, z), 1, len(GRID) - 1), np.arange(len(u))[:, None]
    start = np.maximum(trial.y[rows, node - 1], trial.y[rows, node]) + 0.002 if equations.root == "liquid" else None
    near = equations.mixture.states(z, feed.T, feed.p, equations.root, start)
    z = np.concatenate([np.broadcast_to(trial.z, trial.y.shape), near.z], axis=1)
    merged = States(
        z, np.concatenate([trial.y, near.y], axis=1), feed.T, feed.p, np.concatenate([trial.E, near.E], axis=3)
    )
    return merged[np.arange(len(z))[:, None], np.argsort(z, axis=1)]


def _heights(scan: Scan, feed: States, tau: Array) -> tuple[States, Array]:
    """Estimated trial phases serve unless their error could make or hide a minimum."""
    mixture, trial = scan.equations.mixture, scan.estimate(tau)
    height = tangent_distance(mixture, feed, trial)
    shaky = (np.abs(np.diff(height, axis=1)) < scan.gibbs_doubt - scan.equations.noise).any(axis=1)
    if shaky.any():
        exact = scan.at(tau[shaky])
        trial.y[shaky], trial.E[:, :, shaky] = exact.y, exact.E
        height[shaky] = tangent_distance(mixture, feed[shaky], exact)
    return trial, height


def tangent_plane_minima(scan: Scan, u: Array, look_near: bool = False) -> TrialPhases:
    """The lowest minimum of the tangent-plane distance, other than each row's own feed and shadow."""
    equations = scan.equations
    feed = equations.mixture.states(u[:, Z], *equations.conditions(u), equations.root, u[:, Y])[:, None]
    if look_near:
        tau, which = np.unique(u[:, TAU], return_inverse=True)
        trial = _with_points_near(equations, u, feed, scan.at(tau)[which])
        height = tangent_distance(equations.mixture, feed, trial)
    else:
        trial, height = _heights(scan, feed, u[:, TAU])
    falling = np.diff(height, axis=1) < 0
    edge = np.ones((len(u), 1), dtype=bool)
    row, node = np.nonzero(np.hstack([edge, falling]) & np.hstack([~falling, edge]))

    z = np.empty((len(u), height.shape[1] + 2))
    z[:, 0], z[:, 1:-1], z[:, -1] = -np.inf, trial.z, np.inf
    known = u[:, [Z, Z_SHADOW]][row]
    explained = ((z[row, node, None] <= known) & (known <= z[row, node + 2, None])).any(axis=1)
    open_minima = ~explained | (height[row, node] < -equations.noise)
    row, node = row[open_minima], node[open_minima]
    best, seeds = (
        TrialPhases(np.full(len(u), np.inf), u.copy()),
        equations.pairs(feed[row, 0], trial[row, node], u[row, TAU]),
    )
    if equations.root == "stable" and equations.spread:
        extra = [*_vapours(equations, feed[:, 0], trial, u[:, TAU]), *_dews(equations, feed[:, 0], u[:, TAU])]
        seeds, row = np.concatenate([seeds, *extra]), np.concatenate([row, np.tile(np.arange(len(u)), len(extra))])
    found = _polished(equations, seeds)
    stuck = np.flatnonzero(((found == seeds)[:, Z_SHADOW] & (found[:, DISTANCE] >= -equations.noise))[: len(node)])
    if len(stuck):
        more, owners = _second_starts(equations, feed, trial, height, u[:, TAU], row[stuck], node[stuck])
        found, row = np.concatenate([found, more]), np.concatenate([row, owners])
    if equations.spread and scan.is_one_state:
        more, owners = _overlooked(equations, feed, trial, height, u[:, TAU])
        found, row = np.concatenate([found, more]), np.concatenate([row, owners])
    scale = 1 + 0.1 * np.abs(found[:, [Z_SHADOW]])
    distinct = (np.abs(found[:, [Z_SHADOW]] - u[:, [Z, Z_SHADOW]][row]) > SAME_PHASE * scale).all(axis=1)
    for index in np.argsort(-found[:, DISTANCE]):
        if distinct[index] and np.isfinite(found[index, DISTANCE]):
            best.distance[row[index]], best.u[row[index]] = found[index, DISTANCE], found[index]
    return best


def _second_starts(
    equations: Coexistence, feed: States, trial: States, height: Array, tau: Array, row: Array, node: Array
) -> tuple[Array, Array]:
    """Phases below the plane near minima from which Newton's method went nowhere, and the feed of each.

    It starts again between the minimum's neighbours, or at the shallowest trial that is clearly below the plane.
    """
    grid, height, each = np.broadcast_to(trial.z, height.shape)[row], height[row], np.arange(len(row))
    low, high = grid[each, np.maximum(node - 1, 0)], grid[each, np.minimum(node + 1, grid.shape[1] - 1)]
    shallow = np.where(height <= 0.1 * height[each, node, None], height, -np.inf).argmax(axis=1)
    z = np.column_stack([np.linspace(low, high, 6, axis=1)[:, 1:-1], grid[each, shallow]])
    row = np.repeat(row, z.shape[1])
    starts = equations.mixture.states(z.ravel(), feed.T[row, 0], feed.p[row, 0], equations.root)
    found = _polished(equations, equations.pairs(feed[row, 0], starts, tau[row]))
    below = found[:, DISTANCE] < -equations.noise
    return found[below], row[below]


def _overlooked(equations: Coexistence, feed: States, trial: States, height: Array, tau: Array) -> tuple[Array, Array]:
    """Phases below the plane that descents from the estimated minima can miss, and the feed that each belongs to."""
    mixture, rows = equations.mixture, np.arange(len(tau))
    first, second = (
        np.exp(trial.ln_w[index]) * (mixture.potential(trial, index) - mixture.potential(feed, index))
        for index in range(2)
    )
    unfractionated = first + second
    # Far from equilibrium a descent can fail, but the lowest trial is a real phase as it stands.
    lowest = rows, unfractionated.argmin(axis=1)
    plain = equations.pairs(feed[:, 0], trial[lowest], tau)
    plain[:, Y_SHADOW + 1 :], plain[:, DISTANCE] = 0.0, unfractionated[lowest]
    # Where fractionation takes away nearly all of the height, the estimate's error can hide a minimum.
    reach = np.where(np.abs(height) < 0.01 * unfractionated, np.abs(trial.z - feed.z), 0.0)
    flat = np.flatnonzero((reach.max(axis=1) > _STEPS[-1]) & (height.min(axis=1) > -equations.noise))
    seeds = equations.pairs(feed[flat, 0], trial[flat, reach[flat].argmax(axis=1)], tau[flat])
    found, rows = np.concatenate([plain, _polished(equations, seeds)]), np.concatenate([rows, flat])
    below = found[:, DISTANCE] < -10 * equations.noise
    return found[below], rows[below]


def _vapours(equations: Coexistence, feed: States, trial: States, tau: Array) -> list[Array]:
    """The gas that the shortest chains would form, which no trial with the feed's distribution resembles."""
    mixture, lightest = equations.mixture, trial[np.arange(len(tau)), trial.y.argmin(axis=1)]
    # Where the solvent alone has no vapour, it may have one with those chains.
    starts = (mixture, lightest.z), (mixture.shortest_chains(), np.zeros(len(tau)))
    return [_vapour_from(equations, feed, start, z, tau) for start, z in starts]


def _vapour_from(equations: Coexistence, feed: States, start: CompiledModel, z: Array, tau: Array) -> Array:
    y = start.packing_or_nan(z, feed.T, feed.p, "vapour")
    gas = start.at_packing(z, np.where(np.isnan(y), feed.y, y), feed.T, feed.p)
    gas = replace(gas, E=gas.E[:2])
    u, change = equations.pairs(replace(feed, E=feed.E[:2]), gas, tau), gas.E - feed.E[:2]
    masses, moles = [], []
    for index, chains in enumerate(equations.mixture.chains):
        tilted, level = chains.ln_w - change[index, 0, :, None] * chains.M, feed.ln_w[index] - change[index, 1]
        masses.append(level + logsumexp(tilted, axis=1))
        moles.append(level + logsumexp(tilted - np.log(chains.M), axis=1))
        if index in equations.spread:
            u[:, equations.tilt_column(index)] = masses[index] - level
    # An ideal gas at one pressure has the same moles in each volume.
    moles_before = expit(-z) * start.chains[0].n + expit(z) * start.chains[1].n
    u[:, Y_SHADOW] += np.log(moles_before) - np.logaddexp(*moles) + np.logaddexp(*masses)
    u[:, Z_SHADOW] = masses[1] - masses[0]
    return u


def _dews(equations: Coexistence, feed: States, tau: Array) -> list[Array]:
    """The melts that the longest chains would condense to, from a feed light enough to have evaporated whole."""
    mixture, seeds = equations.mixture, []
    for index in equations.spread if (feed.y < GAS_Y).any() else []:
        z = np.full(len(tau), _MELT_Z if index else -_MELT_Z)
        seeds.append(equations.pairs(feed, mixture.at_packing(z, mixture.liquid_start, feed.T, feed.p), tau))
        seeds[-1][:, equations.tilt_column(index)] = _MELT_Z - feed.ln_w[index]
    return seeds


def meets_a_vapour(equations: Coexistence, u: Array) -> bool:
    """Whether a row's shadow, or a phase below its tangent plane, is much lighter than the feed."""
    if not equations.mixture.model.compressible:
        return False
    T, p = map(float, equations.path.at(u[TAU]))
    boiling, row = Coexistence(equations.mixture, Path("T", T, T + 1, p), "stable"), u[None].copy()
    row[:, TAU] = 0.0
    lowest = tangent_plane_minima(Scan(boiling, 1), row, True)
    lightest = min(u[Y_SHADOW], lowest.u[0, Y_SHADOW] if lowest.distance[0] < -equations.noise else np.inf)
    # Just under its critical temperature a solvent's vapour is denser than any other gas.
    criticals = [fluid_critical_point(equations.mixture.model, index) for index in solvents_of(equations.mixture.model)]
    return bool(lightest < min(u[Y] - 0.5, max([GAS_Y, *(each.y for each in criticals if each.T > T)])))


def _polished(equations: Coexistence, seeds: Array) -> Array:
    """Descend from each seed to its minimum. The result is a real phase with its exact distance in any case."""
    if not len(seeds):
        return seeds
    settled = equations.settled(seeds)
    start = settled.u
    start[~settled.converged, DISTANCE] = np.inf
    solved = equations.solve(np.where(settled.converged[:, None], start, seeds), Z_SHADOW, DISTANCE)
    lower = solved.converged & (solved.u[:, DISTANCE] <= start[:, DISTANCE] + equations.noise)
    lower &= np.abs(solved.u[:, Y] - seeds[:, Y]) < 0.02
    return np.where(lower[:, None], solved.u, start)


def feeds(equations: Coexistence, z: Array, tau: Array) -> Array:
    """Rows in which each feed is its own shadow."""
    states = equations.mixture.states(z, *equations.path.at(tau), equations.root)
    return equations.pairs(states, states, tau)
