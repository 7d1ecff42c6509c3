"""Damped Newton iteration on many points at once."""

import contextlib
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import lapack

from .autodiff import Array
from .deadline import check_time

# Near the critical point of very long chains rounding noise sets a floor under the step, at most this high.
ROUNDING = 3e-3
_largest = np.maximum.reduce


class Equations(Protocol):
    """Equations in the columns of `u`, one row for each point."""

    def evaluate(self, u: Array) -> tuple[Array, Array]:
        """Residuals and their Jacobian."""

    def largest_step(self, u: Array, step: Array) -> Array:
        """How far each variable may move in one iteration."""


class Solution(NamedTuple):
    u: Array
    converged: Array
    jacobian: Array


def solve_linear(matrices: Array, vectors: Array) -> Array:
    """Row by row; a singular matrix gives NaN instead of spoiling the rest."""
    if len(vectors) == 1:
        _, _, solution, singular = lapack.dgesv(matrices[0], vectors[0])
        return np.full(vectors.shape, np.nan) if singular else solution[None]
    try:
        return np.linalg.solve(matrices, vectors[..., None])[..., 0]
    except np.linalg.LinAlgError:
        solutions = np.full(vectors.shape, np.nan)
        for index in range(len(vectors)):
            with contextlib.suppress(np.linalg.LinAlgError):
                solutions[index] = np.linalg.solve(matrices[index], vectors[index])
        return solutions


def largest_logit_step(z: Array, step: Array) -> Array:
    """Far out in the dilute tail the equations are linear in z, so a step that stays there needs no limit."""
    distance = np.abs(z)
    return np.where((distance > 8) & (z * step > 0), 1e12, np.maximum(1.0, distance - 6))


def newton(
    system: Equations,
    start: Array,
    free: Sequence[int] | Array,
    first_row: int = 0,
    normal: Array | None = None,
    tolerance: float = 1e-8,
    iterations: int = 30,
    rounding: float = ROUNDING,
) -> Solution:
    """Solve the equations from `first_row` on for the columns `free`; with `normal`, in the plane across it."""
    check_time()
    u, free = np.array(start, dtype=float), np.asarray(free)
    converged, active = np.zeros(len(u), dtype=bool), np.arange(len(u))
    jacobians, current = np.empty((0, 0, 0)), u
    previous: Array | float = np.inf
    stalls = np.zeros(len(u))
    matrix, right = np.zeros((len(u), len(free), len(free))), np.zeros((len(u), len(free)))
    rows = len(free) if normal is None else len(free) - 1
    if normal is not None:
        matrix[:, -1] = normal.take(free, axis=1)
    with np.errstate(all="ignore"):
        for iteration in range(iterations if len(u) else 0):
            residual, jacobian = system.evaluate(current)
            matrix[:, :rows], right[:, :rows] = jacobian[:, first_row:].take(free, axis=2), -residual[:, first_row:]
            step = np.zeros(current.shape)
            step[:, free] = solve_linear(matrix, right)
            length = np.abs(step)
            size = _largest(length / (1 + 0.1 * np.abs(current)), 1)
            step /= _largest(length / system.largest_step(current, step), 1, initial=1.0, keepdims=True)
            stalls = (stalls + (size > 0.8 * previous)) * (size < rounding)
            done, usable = (size < tolerance) | (stalls >= 3), size < np.inf
            going, previous = usable & ~done, size
            remaining = np.count_nonzero(going) if iteration < iterations - 1 else 0
            if remaining == len(going):
                current = current + step
                continue
            current = np.where(usable[:, None], current + step, current)
            if len(active) == len(u):
                u, converged, jacobians = current, done, jacobian
            else:
                u[active], converged[active], jacobians[active] = current, done, jacobian
            if not remaining:
                break
            active, current, previous, stalls = active[going], current[going], size[going], stalls[going]
            matrix, right = matrix[going], right[going]
    return Solution(u, converged, jacobians)
