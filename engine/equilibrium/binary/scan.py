"""The global scan that stands in for starting values: homogeneous states at every composition along a path."""

from functools import cache

import numpy as np
from scipy.special import expit

from ...numerics.autodiff import Array
from ...numerics.continuation import TAU, Z
from ..compiled import CompiledModel, States
from .coexistence import Y_SHADOW, Z_SHADOW, Coexistence, Y

_HALF_GRID = np.concatenate([np.arange(0.1, 3.0, 0.2), np.arange(3.2, 8.1, 0.4), [8.7, 9.5, 10.5, 12, 14, 18, 24]])
GRID = np.concatenate([-_HALF_GRID[::-1], _HALF_GRID])
_COARSE_GRID = np.array([-24.0, -2.0, -1.0, -0.2, 0.5, 1.2, 2.2, 24.0])
_REFINE = np.array([np.interp(expit(GRID), expit(_COARSE_GRID), unit) for unit in np.eye(len(_COARSE_GRID))])
# The last terms of a Chebyshev series, times this, bound its error even where it converges slowly.
_SAFETY = 30.0
# In y: a step on the coarse grid that is a jump between liquid and vapour, and how far above that grid a search starts.
_JUMP, _ABOVE = 0.7, 0.003


def _series(tau: Array, count: int) -> Array:
    return np.cos(np.arccos(np.clip(2 * tau - 1, -1, 1))[:, None] * np.arange(count))


@cache
def _chebyshev(slices: int) -> tuple[Array, Array]:
    """The points, and the matrix that turns values there into the series' coefficients."""
    tau = (1 - np.cos(np.linspace(0, np.pi, slices))) / 2
    return tau, np.linalg.inv(_series(tau, slices))


def dented(y: Array) -> Array:
    steps = np.diff(y, axis=1)
    return (steps.min(axis=1) < -0.25) & (steps.max(axis=1) > 0.25) & (steps.argmin(axis=1) < steps.argmax(axis=1))


def grid_states(mixture: CompiledModel, T: Array, p: Array) -> States:
    """A row on `GRID` for each T and p. Densities start just above a coarse grid's, unless that shows a jump."""
    T, p, start = T[:, None], p[:, None], None
    if mixture.model.compressible:
        y = mixture.packing(_COARSE_GRID, T, p)
        is_smooth = np.abs(np.diff(y, axis=1)).max(axis=1, keepdims=True) < _JUMP
        start = np.where(is_smooth, y @ _REFINE + _ABOVE, mixture.liquid_start)
    return mixture.states(GRID, T, p, "liquid", start)


class Scan:
    """States on `GRID` at Chebyshev points of the path.

    `at` interpolates a composition's potentials only where their series has converged to rounding noise.
    `estimate` interpolates wherever it can, and is wrong by at most `gibbs_doubt` in the change of G, and
    `exchange_doubt` in that of its slope, from one composition to the next. A test that these could sway uses `at`.
    """

    is_one_state = False

    def __init__(self, equations: Coexistence, slices: int = 33) -> None:
        self.equations, self.is_one_state = equations, slices == 1
        mixture = equations.mixture
        self.tau, self._transform = _chebyshev(slices)
        self.states = mixture.states(GRID, *equations.path.at(self.tau[:, None]), equations.root, self._start())
        last = self._transform[-2:]
        self._jumps = np.abs(last @ self.states.y).max(axis=0) > (1e-3 if slices > 4 else -1.0)
        per_gram = np.array([[1.0, chains.n, chains.q] for chains in mixture.chains])[:, : len(self.states.E[0])]
        tail = last @ self.states.E[:2] * per_gram[:, :, None, None]
        self._rough = self._jumps | (np.abs(tail).max(axis=(0, 1, 2)) > 0.1 * equations.noise)
        first, second = tail.sum(axis=1) * ~self._jumps
        self.gibbs_doubt, self.exchange_doubt = (
            _SAFETY * np.abs(np.diff(error)).max(axis=0)
            for error in (expit(-GRID) * first + expit(GRID) * second, second - first)
        )

    def _start(self) -> Array | None:
        """Densities just above those of a coarse grid, unless that shows a jump between liquid and vapour."""
        mixture = self.equations.mixture
        if len(self.tau) < 9 or not mixture.model.compressible:
            return None
        tau, transform = _chebyshev(9 if len(self.tau) > 17 else 4)
        y = mixture.packing(_COARSE_GRID, *self.equations.path.at(tau[:, None]))
        if max(np.abs(np.diff(y, axis=axis)).max() for axis in (0, 1)) > _JUMP:
            return None
        return _series(self.tau, len(tau)) @ transform @ y @ _REFINE + _ABOVE

    @property
    def has_jumps(self) -> bool:
        """Whether the density of some composition falls from a liquid's to a gas's along the path."""
        return bool(self._jumps.any() and np.abs(np.diff(self.states.y, axis=0)).max(initial=0) > 0.25)

    def where_liquid_ends(self) -> float | None:
        """The τ beyond which some mixtures are vapours although both leaner and richer ones are liquid."""
        if not self._jumps.any():
            return None
        order = slice(None, None, 1 if self.equations.path.axis == "T" else -1)
        tau, dents = self.tau[order], dented(self.states.y[order])
        if not dents.any():
            return None
        first = int(np.argmax(dents))
        tau = np.linspace(tau[max(first - 1, 0)], tau[first], 9)
        return float(tau[max(int(np.argmax(dented(self.at(tau).y))) - 1, 0)])

    def loses_its_liquid(self, tau: float) -> bool:
        """Whether the density jumps between a liquid's and a gas's from one composition to the next."""
        steps = np.abs(np.diff(self.at(np.array([tau])).y[0]))
        if steps.max() > _JUMP:
            return True
        # Near the solvent's critical point the jump is smaller, but unlike a slope it survives a closer look.
        z = np.linspace(GRID[steps.argmax()], GRID[steps.argmax() + 1], 65)
        y = self.equations.mixture.packing(z, *self.equations.path.at(tau))
        return bool(np.abs(np.diff(y)).max() > max(0.5 * steps.max(), 0.1))

    def at(self, tau: Array) -> States:
        """One row of states for each τ."""
        return self._interpolated(tau, self._rough)

    def estimate(self, tau: Array) -> States:
        return self._interpolated(tau, self._jumps)

    def _interpolated(self, tau: Array, afresh: Array) -> States:
        T, p = self.equations.path.at(tau[:, None])
        index = np.minimum(np.searchsorted(self.tau, tau), len(self.tau) - 1)
        if (self.tau[index] == tau).all():
            return States(GRID, self.states.y[index], np.asarray(T), np.asarray(p), self.states.E[:, :, index])
        weights = _series(tau, len(self.tau)) @ self._transform
        y, E = weights @ self.states.y, weights @ self.states.E
        outside = tau.min() < 0 or tau.max() > 1
        if (afresh := afresh | outside).any():
            mixture = self.equations.mixture
            start = None if outside else np.where(self._jumps, mixture.liquid_start, y)[:, afresh]
            fresh = mixture.states(GRID[afresh], T, p, self.equations.root, start)
            y[:, afresh], E[..., afresh] = fresh.y, fresh.E
        return States(GRID, y, np.asarray(T), np.asarray(p), E)

    def on_right_roots(self, u: Array) -> Array:
        """Whether rows of the coexistence equations have the right densities. The scan vouches for most."""
        right = np.zeros(len(u), dtype=bool)
        if not self._jumps.any():
            y = _series(u[:, TAU], len(self.tau)) @ self._transform @ self.states.y
            z, own = ([Z, Z_SHADOW], [Y, Y_SHADOW]) if self.equations.mixture.uniform else ([Z], [Y])
            place = np.interp(u[:, z].T, GRID, np.arange(len(GRID)))
            node, rows = np.minimum(place.astype(int), len(GRID) - 2), np.arange(len(u))
            left, step = y[rows, node], y[rows, node + 1] - y[rows, node]
            right = ((np.abs(left + (place - node) * step - u[:, own].T) < 0.01) & (np.abs(step) < 0.2)).all(axis=0)
        if not right.all():
            right[~right] = self.equations.on_right_roots(u[~right])
        return right
