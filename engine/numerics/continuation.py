"""Arc-length continuation: follow a curve of solutions through its turning points."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np
from scipy.linalg import lapack
from scipy.special import expit

from .autodiff import Array
from .newton import ROUNDING, Equations, newton

# Every traced system keeps a composition and the path variable in these columns.
Z, TAU = 0, 1
# The length of the whole path, in the units in which one unit of z counts as one.
PATH_LENGTH = 8.0
_MOST_STEPS, _MOST_BRIDGES = 600, 4
_LONGEST_STEP, _CAREFUL_STEP = 1.2, 0.2
# In steps of a smoothly drawn curve.
_WIDEST_GAP = 2.5
_SHORTEST_STEP = 1e-6
_SAME_CURVE = 0.01

End = Literal["edge", "target", "closed", "stopped", "lost"]


class Curve(Equations, Protocol):
    """A system with one more free column than equations."""

    free: Array
    logit_columns: Array
    # Length per unit of each column that is not a logit.
    lengths: Array


def compress(z: Any) -> Any:
    """Distance along the composition axis: z near the middle, ln|z| in the tails."""
    return 3 * np.arcsinh(z / 3)


def position(curve: Curve, u: Array) -> Array:
    return np.where(curve.logit_columns, compress(u), u * curve.lengths)


def _weights(curve: Curve, u: Array) -> Array:
    return np.where(curve.logit_columns, 1 / np.sqrt(1 + (u / 3) ** 2), curve.lengths)


def _norm(vector: Array) -> float:
    return math.sqrt(vector @ vector)


def _parts_needed(curve: Curve, points: Array) -> Array:
    """Into how many parts each step must be cut to draw smoothly, on a linear axis or a logarithmic one."""
    chord = np.linalg.norm(np.diff(position(curve, points), axis=0), axis=1)
    sideways = np.abs(np.diff(expit(points[:, curve.logit_columns]), axis=0)).max(axis=1)
    return np.maximum.reduce([chord / 0.35, sideways / 0.015, np.abs(np.diff(points[:, TAU])) / 0.015])


@dataclass
class Branch:
    points: Array
    ends: tuple[End, End]


@dataclass
class Tracer:
    """`targets` are singular points at which a branch ends. The functions refine the rules."""

    curve: Curve
    bounds: Mapping[int, tuple[float, float]]
    targets: Array
    longest_step: Callable[[Array, Array], float] = lambda u, tangent: math.inf
    worth_following: Callable[[Array, Array, Array], bool] = lambda u, tangent, jacobian: True
    tolerance: Callable[[Array], float] = lambda u: 1e-4
    rounding: float = ROUNDING

    def _tangent(self, u: Array, jacobian: Array, along: Array) -> tuple[Array, float]:
        """The unit tangent on the side of `along`, and the handedness, which is constant along a regular curve."""
        weights = _weights(self.curve, u)
        matrix = np.concatenate([jacobian, (along * weights**2)[None]])[:, self.curve.free]
        right, tangent = np.zeros(len(matrix)), np.zeros(len(u))
        right[-1] = 1.0
        factors, pivots, tangent[self.curve.free], singular = lapack.dgesv(matrix, right)
        length = _norm(tangent * weights)
        if singular or not 0 < length < math.inf:
            return np.full(len(u), np.nan), 0.0
        flips = np.count_nonzero(factors.diagonal() < 0) + np.count_nonzero(pivots != np.arange(len(pivots)))
        return tangent / length, (-1.0) ** flips

    def through(self, seed: Array) -> Branch:
        """The whole branch through a solution."""
        jacobian = self.curve.evaluate(seed[None])[1][0]
        scale = np.maximum(_weights(self.curve, seed), 0.1)[self.curve.free]
        rows = jacobian[:, self.curve.free] / scale
        along = np.zeros(len(seed))
        along[self.curve.free] = np.linalg.svd(rows / np.abs(rows).max(axis=1, keepdims=True))[2][-1] / scale
        # No step, however short, is accepted from a seed that is off the curve.
        solved = newton(self.curve, seed[None], self.curve.free, 0, (along * _weights(self.curve, seed) ** 2)[None])
        moved = _norm(position(self.curve, solved.u[0]) - position(self.curve, seed))
        if solved.converged[0] and 1e-5 < moved < 0.05 and self._cut_at_edge(seed, solved.u[0])[1] is None:
            seed, jacobian = solved.u[0], solved.jacobian[0]
        forward, end = self._march(seed, jacobian, along, 0.15)
        if end == "closed":
            return Branch(forward, (end, end))
        backward, start = self._march(seed, jacobian, -along, 0.15)
        if start == "closed":
            return Branch(backward, (start, start))
        return Branch(np.concatenate([backward[:0:-1], forward]), (start, end))

    def away_from(self, target: Array, seed: Array) -> Branch:
        """The branch that leaves a singular point through a solution close to it."""
        gap = _norm(position(self.curve, seed) - position(self.curve, target))
        jacobian = self.curve.evaluate(seed[None])[1][0]
        points, end = self._march(seed, jacobian, seed - target, min(0.2, 1.5 * gap), target)
        return Branch(points, ("target", end))

    def _march(
        self, u: Array, jacobian: Array, along: Array, step: float, origin: Array | None = None
    ) -> tuple[Array, End]:
        """A long step can leap over a double bend, which then cannot be filled in: short steps go round it."""
        points, end = self._stepped(u, jacobian, along, step, origin, _LONGEST_STEP)
        # Next to a singular point it is rounding that leaves the gaps.
        regular = points[origin is not None : len(points) - (end == "target")]
        if (_parts_needed(self.curve, regular) > _WIDEST_GAP).any():
            again, other_end = self._stepped(u, jacobian, along, step, origin, _CAREFUL_STEP)
            if other_end != "lost":
                return again, other_end
        return points, end

    def _stepped(
        self, u: Array, jacobian: Array, along: Array, step: float, origin: Array | None, longest: float
    ) -> tuple[Array, End]:
        tangent, handedness = self._tangent(u, jacobian, along)
        points, tangents, bend, doubts = [u], [tangent], np.zeros(len(u)), 0
        end: End = "lost"
        for _ in range(_MOST_STEPS):
            if not step > _SHORTEST_STEP or not np.isfinite(tangent).all():
                break
            if (arrival := self._arrival(points, tangents, step)) is not None:
                points.append(arrival[0])
                tangents.append(arrival[1])
                end = arrival[2]
                break
            length = min(step, self.longest_step(u, tangent), self._short_of_targets(u, tangent))
            guess, weights = u + length * tangent + length**2 * bend, _weights(self.curve, u)
            guess, edge = self._cut_at_edge(u, guess)
            if edge is not None and abs(guess[edge] - u[edge]) < 1e-12 and len(points) == 1:
                end = "edge"
                break
            if edge is None:
                normal = (tangent * weights**2)[None]
                tolerance = self.tolerance(guess)
                solved = newton(self.curve, guess[None], self.curve.free, 0, normal, tolerance, 10, self.rounding)
            else:
                solved = newton(self.curve, guess[None], self.curve.free[self.curve.free != edge], iterations=10)
            new = solved.u[0]
            new_tangent, new_handedness = self._tangent(new, solved.jacobian[0], tangent)
            turn = _norm(new_tangent * _weights(self.curve, new) - tangent * weights)
            miss = _norm((new - guess) * weights)
            # A change of handedness means a jump across a narrow neck onto another curve.
            regular = (
                solved.converged[0] and new_handedness == handedness and turn < 0.6 and miss < 0.25 * length + 1e-3
            )
            regular = regular and self.longest_step(guess, new - guess) > 1
            if not regular or self._cut_at_edge(u, new)[1] is not None:
                step, bend = length / 2.5, bend * regular
                continue
            bend = (new_tangent - tangent) / (2 * length)
            u, tangent = new, new_tangent
            points.append(u)
            tangents.append(tangent)
            doubts = 0 if self.worth_following(u, tangent, solved.jacobian[0]) else doubts + 1
            if edge is not None or doubts >= 2:
                end = "stopped" if edge is None else "edge"
                break
            step = min(longest, length * min(2.0, max(0.6, 0.3 / (turn + 1e-9))))
        if end == "lost" and (target := self._target_in_the_noise(points[0], u)) is not None:
            chord = (target - u) / _norm(position(self.curve, target) - position(self.curve, u))
            points, tangents, end = [*points, target], [*tangents[:-1], chord, chord], "target"
        if origin is not None:
            chord = (points[0] - origin) / _norm(position(self.curve, points[0]) - position(self.curve, origin))
            points, tangents = [origin, *points], [2 * chord - tangents[0], *tangents]
        return self._filled(np.array(points), np.nan_to_num(tangents)), end

    def _target_in_the_noise(self, start: Array, u: Array) -> Array | None:
        """Rounding swamps the equations well before the critical point of very long chains, where the curve is flat."""
        for target in self.targets:
            before, now = (_norm(position(self.curve, x) - position(self.curve, target)) for x in (start, u))
            if 0 < now < min(before, 0.8) and abs(target[TAU] - u[TAU]) < 1e-3:
                return target
        return None

    def _short_of_targets(self, u: Array, tangent: Array) -> float:
        """A long step could pass the tip of a narrow loop."""
        if not len(self.targets):
            return math.inf
        chords = position(self.curve, self.targets) - position(self.curve, u)
        distances = np.sqrt((chords**2).sum(axis=1))
        ahead = chords @ (tangent * _weights(self.curve, u)) > 0.7 * distances
        return max(0.01, 0.7 * distances[ahead].min(initial=math.inf))

    def _cut_at_edge(self, u: Array, guess: Array) -> tuple[Array, int | None]:
        edge = None
        for column, (low, high) in self.bounds.items():
            limit = min(max(guess[column], low), high)
            if abs(limit - guess[column]) > 0:
                guess, edge = u + (guess - u) * ((limit - u[column]) / (guess[column] - u[column])), column
                guess[column] = limit
        return guess, edge

    def _arrival(self, points: list[Array], tangents: list[Array], step: float) -> tuple[Array, Array, End] | None:
        """A target, or the branch's own start, that lies straight ahead within one step."""
        u, tangent = points[-1], tangents[-1]
        weights = _weights(self.curve, u)
        may_close = len(points) > 4 and (tangent * weights**2) @ tangents[0] > 0.7
        goals = np.concatenate([self.targets, points[0][None]]) if may_close else self.targets
        if not len(goals):
            return None
        chords = position(self.curve, goals) - position(self.curve, u)
        distances = np.sqrt((chords**2).sum(axis=1))
        reach = np.full(len(goals), min(max(1.5 * step, 0.1), 0.25))
        reach[len(self.targets) :] = 1.3 * step
        ahead = (distances < reach) & (chords @ (tangent * weights) > 0.95 * distances)
        if not ahead.any():
            return None
        nearest = int(np.argmin(np.where(ahead, distances, np.inf)))
        if nearest == len(self.targets):
            return points[0], tangents[0], "closed"
        return goals[nearest], 2 * (goals[nearest] - u) / distances[nearest] - tangent, "target"

    def _filled(self, points: Array, tangents: Array) -> Array:
        """Add points until the branch draws smoothly, and converge them all."""
        if len(points) < 2:
            return points
        curve = self.curve
        chord = np.linalg.norm(np.diff(position(curve, points), axis=0), axis=1)
        turn = np.linalg.norm(np.diff(tangents * _weights(curve, points), axis=0), axis=1)
        parts = np.clip(np.ceil(np.maximum(_parts_needed(curve, points), turn / 0.08)), 1, 20).astype(int)
        index = np.repeat(np.arange(len(parts)), parts)
        s = ((np.arange(len(index)) - np.repeat(np.cumsum(parts) - parts, parts)) / parts[index])[:, None]
        left, right = points[index], points[index + 1]
        across = (1 - s) * tangents[index] - s * tangents[index + 1]
        guess = left + s * s * (3 - 2 * s) * (right - left) + chord[index, None] * s * (1 - s) * across
        guess = guess[1:]
        solved = newton(curve, guess, curve.free, 0, ((right - left) * _weights(curve, left) ** 2)[1:], 1e-6, 10)
        moved = np.linalg.norm(position(curve, solved.u) - position(curve, guess), axis=1)
        kept = solved.converged & (moved < 0.3 * (chord / parts)[index[1:]] + 1e-5)
        kept &= np.array([self.longest_step(a, b - a) > 1 for a, b in zip(guess, solved.u, strict=True)], dtype=bool)
        for column, (low, high) in self.bounds.items():
            kept &= (solved.u[:, column] >= low) & (solved.u[:, column] <= high)
        was_traced = s[1:, 0] == 0
        middle = np.where(kept[:, None], solved.u, guess)[kept | was_traced]
        places = np.flatnonzero(np.concatenate([[True], kept | was_traced, [True]]))
        return self._bridged(np.concatenate([points[:1], middle, points[-1:]]), np.diff(places))

    def _bridged(self, points: Array, spans: Array) -> Array:
        """Halve the steps that span several wanted ones: there the curve bent away from the guesses for them."""
        for _ in range(_MOST_BRIDGES):
            if not len(index := np.flatnonzero(spans > 1.5)):
                break
            middle, found = midpoints(self.curve, points[index], points[index + 1])
            guesses = (points[index] + points[index + 1]) / 2
            found &= [self.longest_step(a, b - a) > 1 for a, b in zip(guesses, middle, strict=True)]
            for column, (low, high) in self.bounds.items():
                found &= (middle[:, column] >= low) & (middle[:, column] <= high)
            spans = spans.astype(float)
            spans[index] *= 0.5 * found
            index = index[found]
            points, spans = (
                np.insert(points, index + 1, middle[found], axis=0),
                np.insert(spans, index + 1, spans[index]),
            )
        return points


def density_runs_away(direction: Array, densities: list[int], compositions: list[int]) -> bool:
    """Whether a branch that ends in this direction does so because one of its liquids ceases to exist."""
    size = np.abs(direction)
    return bool(size[densities].max() > max(0.25 * size[compositions].max(), 10 * size[TAU]))


def between(curve: Curve, left: Array, right: Array, share: float) -> Array:
    """The solution a `share` of the way between two neighbouring points of a branch."""
    guess = left + share * (right - left)
    solved = newton(curve, guess[None], curve.free, 0, ((right - left) * _weights(curve, guess) ** 2)[None])
    return solved.u[0] if solved.converged[0] else guess


def midpoints(curve: Curve, left: Array, right: Array) -> tuple[Array, Array]:
    """The solutions half-way between neighbouring points, and whether each was found on their branch."""
    guess, chord = (left + right) / 2, position(curve, right) - position(curve, left)
    solved = newton(curve, guess, curve.free, 0, (right - left) * _weights(curve, guess) ** 2, iterations=12)
    moved = np.linalg.norm(position(curve, solved.u) - position(curve, guess), axis=1)
    return solved.u, solved.converged & (moved < 0.25 * np.linalg.norm(chord, axis=1))


def projections(points: Array, line: Array) -> tuple[Array, Array]:
    """For each point and each step of the line: the share of the step that is nearest, and the squared distance."""
    offset, along = points[:, None] - line[:-1], np.diff(line, axis=0)
    share = np.clip((offset * along).sum(axis=2) / np.maximum((along**2).sum(axis=1), 1e-300), 0, 1)
    return share, ((offset - share[..., None] * along) ** 2).sum(axis=2)


def distance_to_polyline(points: Array, line: Array) -> Array:
    if len(line) == 1:
        return np.linalg.norm(points - line[0], axis=1)
    return np.sqrt(projections(points, line)[1].min(axis=1))


def already_traced(curve: Curve, seeds: Array, branches: list[Array]) -> Array:
    traced = np.zeros(len(seeds), dtype=bool)
    for points in branches:
        traced |= distance_to_polyline(position(curve, seeds), position(curve, points)) < _SAME_CURVE
    return traced


def dips(x: Array, f: Array) -> Array:
    """Where f turns back so close to zero between samples that it may have crossed it: the parabolas' vertices."""
    with np.errstate(all="ignore"):
        slope = np.diff(f) / np.diff(x)
        curvature = np.diff(slope) / (x[2:] - x[:-2])
        vertex = (x[:-2] + x[1:-1]) / 2 - slope[:-1] / (2 * curvature)
        turns = (slope[:-1] * slope[1:] < 0) & (curvature * f[1:-1] > 0) & np.isfinite(vertex)
        close = np.abs(f[1:-1]) < np.abs(curvature) * (x[2:] - x[:-2]) ** 2 / 2
    return vertex[turns & close]
