"""The limit of local stability: its compositions at one state, and its curves along a path."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...errors import ConvergenceError
from ...numerics.autodiff import Array
from ...numerics.continuation import PATH_LENGTH, TAU, Branch, Tracer, Z, already_traced, density_runs_away, dips
from ...numerics.newton import largest_logit_step, newton
from .coexistence import Coexistence, Y
from .curvature import Curvature
from .paths import LiquidEnds
from .scan import GRID, Scan

SPINODAL_Y = 2
_MOST_BRANCHES = 24


class Spinodal:
    """The equations in (z, τ, y)."""

    free = np.arange(3)
    logit_columns = np.array([True, False, False])
    lengths = np.array([0.0, PATH_LENGTH, 0.5])

    def __init__(self, equations: Coexistence) -> None:
        self.mixture, self.path, self.root = equations.mixture, equations.path, equations.root
        self.curvature = Curvature(self.mixture)

    def evaluate(self, u: Array) -> tuple[Array, Array]:
        T, p = self.path.at(u[:, TAU])
        return self.curvature.with_slopes(u[:, Z], u[:, SPINODAL_Y], T, p, self.path.slopes(T, p))

    def largest_step(self, u: Array, step: Array) -> Array:
        return np.where(self.logit_columns, np.minimum(2.0, largest_logit_step(u, step)), (0.0, 0.15, 0.6))

    def margin(self, z: Array, tau: Array | float) -> Array:
        return self.curvature.margin(self.mixture.states(z, *self.path.at(tau), self.root))

    def crossing(self, low: float, high: float, tau: float) -> Array | None:
        """The root between two compositions of opposite margin, or None where the density jumps instead."""
        for _ in range(6):
            states = self.mixture.states(np.linspace(low, high, 9), *self.path.at(tau), self.root)
            margin = self.curvature.margin(states)
            changes = np.flatnonzero((margin[:-1] < 0) != (margin[1:] < 0))
            if not len(changes):
                return None
            (low, high), (before, after) = states.z[changes[0] :][:2], margin[changes[0] :][:2]
            stable = changes[0] + (before < 0)
            seed = np.array([[low + (high - low) * before / (before - after), tau, states.y[stable]]])
            solved = newton(self, seed, [Z, SPINODAL_Y], iterations=10)
            if solved.converged[0] and low - 1e-7 <= solved.u[0, Z] <= high + 1e-7:
                return solved.u[0]
        return None

    def sampled(self, tau: float) -> tuple[Array, Array]:
        """The margin across all compositions, sampled more finely wherever it comes close to zero."""
        z, margin = GRID, self.margin(GRID, tau)
        for _ in range(6):
            extra = np.setdiff1d(dips(z, margin), z)
            if not len(extra):
                break
            spacing = np.interp(extra, z[1:], np.diff(z))
            extra = np.setdiff1d(np.concatenate([extra, extra - spacing / 7, extra + spacing / 7]), z)
            order = np.argsort(np.concatenate([z, extra]))
            z, margin = np.concatenate([z, extra])[order], np.concatenate([margin, self.margin(extra, tau)])[order]
        return z, margin

    def roots(self, tau: float) -> Array:
        z, margin = self.sampled(tau)
        changes = np.flatnonzero((margin[:-1] < 0) != (margin[1:] < 0))
        found = [self.crossing(z[index], z[index + 1], tau) for index in changes]
        return np.array([u[Z] for u in found if u is not None])


class SpinodalMap:
    """Every spinodal curve in a scanned window."""

    def __init__(self, scan: Scan) -> None:
        self.scan = scan
        self.system = Spinodal(scan.equations)
        self.margins = self.system.curvature.margin(scan.states)

    def margins_along(self, pieces: list[Array]) -> tuple[Array, Array]:
        """The pieces' rows of the coexistence equations as one array, and the margin of each row's feed."""
        equations = self.scan.equations
        u = np.concatenate([np.empty((0, equations.size)), *pieces])
        states = equations.mixture.at_packing(u[:, Z], u[:, Y], *equations.conditions(u))
        return u, self.system.curvature.margin(states)

    @cached_property
    def close_calls(self) -> list[float]:
        """Points of the path where a loop or an island may hide between the scan's slices."""
        margins, tau = self.margins, self.scan.tau
        size = np.pad(np.abs(margins), 1, mode="reflect")
        middle, before, after = size[1:-1, 1:-1], size[:-2, 1:-1], size[2:, 1:-1]
        left, right = size[1:-1, :-2], size[1:-1, 2:]
        signs = np.pad(margins < 0, ((1, 1), (0, 0)), mode="reflect")
        turning = (middle <= before) & (middle <= after) & (signs[:-2] == signs[1:-1]) & (signs[2:] == signs[1:-1])
        # Beyond the ends of the path nothing counts, so there only a dip across the compositions does.
        turning[[0, -1]] &= ((middle <= left) & (middle <= right))[[0, -1]]
        closeness = middle / (np.abs(before + after - 2 * middle) + np.abs(left + right - 2 * middle) + 1e-300)
        closeness = np.where(turning, closeness, np.inf)
        closeness[:, [0, 1, -2, -1]] = np.inf
        padded = np.pad(closeness, ((0, 0), (1, 1)), constant_values=np.inf)
        rows, nodes = np.nonzero((closeness < 1) & (closeness <= padded[:, :-2]) & (closeness <= padded[:, 2:]))
        found = []
        for index in np.argsort(closeness[rows, nodes])[:6]:
            row, node = rows[index], nodes[index]
            reach = max(tau[min(row + 1, len(tau) - 1)] - tau[row], tau[row] - tau[max(row - 1, 0)])
            found.append(
                self._zoom(GRID[node], GRID[node + 1] - GRID[node - 1], tau[row], reach, np.sign(margins[row, node]))
            )
        return sorted(set(found))

    def _zoom(self, z: float, z_reach: float, tau: float, tau_reach: float, sign: float) -> float:
        steps = np.linspace(-1, 1, 7)
        for _ in range(6):
            zs, taus = np.clip(z + z_reach * steps, GRID[0], GRID[-1]), np.clip(tau + tau_reach * steps, 0, 1)
            size = sign * self.system.margin(zs, taus[:, None])
            row, node = np.unravel_index(np.argmin(size), size.shape)
            z, tau = zs[node], taus[row]
            if not 0 <= size[row, node] <= np.ptp(size):
                break
            z_reach, tau_reach = z_reach / (1.0 if node in (0, 6) else 2.5), tau_reach / 2.5
        return float(tau)

    @cached_property
    def branches(self) -> list[Array]:
        slices = [(tau, GRID, margin) for tau, margin in zip(self.scan.tau, self.margins, strict=True)]
        slices += [(tau, *self.system.sampled(tau)) for tau in self.close_calls]
        edges = np.array(
            [
                (tau, z[index], z[index + 1])
                for tau, z, margin in slices
                for index in np.flatnonzero((margin[:-1] < 0) != (margin[1:] < 0))
            ]
        ).reshape(-1, 3)
        edges = edges[np.argsort(np.abs(edges[:, 1]), kind="stable")]
        tracer = Tracer(self.system, {TAU: (0.0, 1.0), Z: (GRID[0], GRID[-1])}, np.empty((0, 3)))
        precise = replace(tracer, tolerance=lambda u: 1e-7, rounding=0.0)
        branches: list[Array] = []
        while len(edges):
            (tau, low, high), edges = edges[0], edges[1:]
            seed = self.system.crossing(low, high, tau)
            if seed is None or already_traced(self.system, seed[None], branches)[0]:
                continue
            branch = _to_the_pure_polymer(tracer.through(seed))
            # Past the tip of a very narrow spinodal Newton's method rattles, which looks like rounding.
            if "lost" in branch.ends and "lost" not in (exact := precise.through(seed)).ends:
                branch = exact
            for end, last in zip(branch.ends, (branch.points[1::-1], branch.points[-2:]), strict=True):
                if end == "lost" and (self.scan.has_jumps or density_runs_away(last[-1] - last[0], [SPINODAL_Y], [Z])):
                    raise LiquidEnds(self.system.path, last[-1, TAU])
            if "lost" in branch.ends or len(branches) >= _MOST_BRANCHES:
                where = self.system.path.describe(self.system.path.value(tau))
                raise ConvergenceError(f"The spinodal through {where} could not be followed. Try another range.")
            branches.append(branch.points)
            edges = edges[~_crossed(edges, branch.points)]
        return [points for points in branches if len(points) > 1]


def _to_the_pure_polymer(branch: Branch) -> Branch:
    """Where a polydisperse melt turns unstable by itself, the spinodal runs level into a pole of the margin."""
    points, ends = branch.points, list(branch.ends)
    for side in (0, 1):
        points = points[::-1]
        step = np.abs(points[-1] - points[-min(2, len(points))])
        if ends[side] == "lost" and abs(points[-1, Z]) > 5 and step[TAU] < 3e-3 * step[Z]:
            edge = [np.sign(points[-1, Z]) * GRID[-1], *points[-1, TAU:]]
            points, ends[side] = np.concatenate([points, [edge]]), "edge"
    return Branch(points, (ends[0], ends[1]))


def _crossed(edges: Array, points: Array) -> Array:
    """Which of the (τ, z from, z to) intervals the polyline passes through."""
    z, tau, level = points[:, Z], points[:, TAU], edges[:, :1]
    with np.errstate(all="ignore"):
        share = (level - tau[:-1]) / np.diff(tau)
        at = z[:-1] + share * np.diff(z)
    return ((share >= 0) & (share <= 1) & (at >= edges[:, 1:2]) & (at <= edges[:, 2:3])).any(axis=1)
