"""The stable boundary of the two-phase region: every cloud curve in a scanned window, cut where it turns metastable."""

import math

import numpy as np
from scipy.optimize import brentq

from ...errors import ConvergenceError
from ...numerics.autodiff import Array
from ...numerics.continuation import (
    TAU,
    Branch,
    Tracer,
    Z,
    already_traced,
    between,
    density_runs_away,
    dips,
)
from .along_spinodal import completed_by_spinodals
from .boiling import require_liquids
from .cloud_seeds import FEED_LIMIT, cloud_seeds
from .coexistence import DISTANCE, Y_SHADOW, Z_SHADOW, Y, swapped
from .critical import Critical, cloud_point_beside, rounded_off
from .paths import LiquidEnds
from .regions import BrokenBoundary
from .spinodal import SpinodalMap
from .stability import TrialPhases, tangent_plane_minima
from .ties import miscibility_gaps

# The share of the path, at either end, that is given up where the boundary breaks off.
NEAR_AN_END = 0.2
_MOST_BRANCHES, _MOST_DEAD_ENDS = 40, 8
_CLEARLY_CONCAVE = -0.01


class Boundary:
    """`pieces` are stable runs of rows; `triples` are (τ, z of three coexisting phases).

    For uniform chains feed and shadow are interchangeable, so only the half with the richer shadow is traced.
    """

    def __init__(self, spinodals: SpinodalMap, criticals: list[Critical]) -> None:
        self.spinodals, self.scan = spinodals, spinodals.scan
        self.equations = equations = self.scan.equations
        self.uniform = equations.mixture.uniform
        self.pieces: list[Array] = []
        self._sightings: list[tuple[float, Array]] = []
        self._branches: list[Array] = []
        self._seeds: list[Array] = []
        bounds = {TAU: (0.0, 1.0)} | ({} if self.uniform else {Z: (-FEED_LIMIT, FEED_LIMIT)})
        targets = np.array([critical.u for critical in criticals]).reshape(-1, equations.size)
        self._tracer = Tracer(equations, bounds, targets, _short_of_trivial, self._worth_following, _tolerance)
        self._shadow_columns = [Z_SHADOW, DISTANCE, *equations.inner]
        self._minimum_sign = 0.0

        stable = [u for u, status in criticals if status == "stable" and (self.uniform or abs(u[Z]) < FEED_LIMIT)]
        for critical in stable:
            for side in (1,) if self.uniform else (1, -1):
                self._leave_critical(critical, side)
        tau = np.unique(np.concatenate([self.scan.tau, spinodals.close_calls]))
        if self.uniform:
            self._seeds += list(miscibility_gaps(self.scan, tau))
            self._follow_seeds()
            self.pieces += [swapped(piece) for piece in self.pieces]
        else:
            self._follow_seeds()
            for seed in cloud_seeds(spinodals, tau, self.pieces):
                self._seeds.append(seed)
                self._follow_seeds()
            self._require_liquids()
            self._require_outside_spinodals()
            self.pieces = completed_by_spinodals(spinodals, self.pieces)

    @property
    def triples(self) -> list[Array]:
        """Each is met from two or three branches: the most exact sighting stands."""
        kept: list[Array] = []
        for _, triple in sorted(self._sightings, key=lambda sighting: sighting[0]):
            if not any(np.allclose(triple, other, rtol=1e-2, atol=(1e-4, 0.02, 0.02, 0.02)) for other in kept):
                kept.append(triple)
        return kept

    def _shadow_sign(self, jacobian: Array) -> float:
        return float(np.linalg.slogdet(jacobian[:, self._shadow_columns])[0])

    def _worth_following(self, u: Array, tangent: Array, jacobian: Array) -> bool:
        """Past a fold the shadow is no minimum. Go on all the same if the loop is too small to hold a lower one."""
        if self._shadow_sign(jacobian) == self._minimum_sign:
            return True
        return not (_evaporates(tangent) or self._third_phases(u[None], True).distance[0] < -self.equations.noise)

    def _third_phases(self, points: Array, closely: bool) -> TrialPhases:
        """A distribution can put a third phase between the scan's compositions, next to a feed and its shadow."""
        near = closely | ((np.abs(points[:, Z_SHADOW] - points[:, Z]) < 0.6) & (not self.uniform))
        lowest = TrialPhases(np.empty(len(points)), np.empty(points.shape))
        for look_near in np.unique(near):
            rows = near == look_near
            lowest.distance[rows], lowest.u[rows] = tangent_plane_minima(self.scan, points[rows], look_near)
        return lowest

    def _start_at(self, seed: Array) -> None:
        if len(self._branches) >= _MOST_BRANCHES:
            self._require_liquids()
            raise ConvergenceError("The phase boundary has too many branches to follow. Try another range.")
        self._minimum_sign = self._shadow_sign(self.equations.evaluate(seed[None])[1][0])

    def _leave_critical(self, critical: Array, side: int) -> None:
        for points in self._branches:
            for end, neighbour in (
                (points[0], points[min(1, len(points) - 1)]),
                (points[-1], points[-min(2, len(points))]),
            ):
                if (end == critical).all() and side * (neighbour[Z_SHADOW] - neighbour[Z]) > 0:
                    return
        if (seed := cloud_point_beside(self.equations, critical, side)) is not None:
            self._start_at(seed)
            self._keep_stable_parts(self._tracer.away_from(critical, seed))

    def _follow_seeds(self) -> None:
        while self._seeds:
            seeds = np.array(self._seeds)
            self._seeds = list(seeds[~already_traced(self.equations, seeds, self._branches)])
            if self._seeds:
                seed = self._seeds.pop(len(self._seeds) // 2)
                self._start_at(seed)
                self._keep_stable_parts(self._tracer.through(seed))

    def _keep_stable_parts(self, branch: Branch) -> None:
        equations = self.equations
        points = rounded_off(equations, rounded_off(equations, branch.points)[::-1])[::-1]
        self._branches.append(points)
        if len(points) < 2:
            return self._check_dead_ends()
        points, distance = self._with_near_misses(points, "stopped" in branch.ends)
        right = self.scan.on_right_roots(points)
        beaten = right & (distance < -equations.noise)
        stable = right & ~beaten
        for end, (before, last) in zip(branch.ends, (points[1::-1], points[-2:]), strict=True):
            close = stable & (np.abs(points - last)[:, [Z, TAU]] < (0.3, 0.02)).all(axis=1)
            if end in ("lost", "stopped") and close.any() and _evaporates(last - before):
                raise LiquidEnds(equations.path, last[TAU])
        flips = np.flatnonzero(np.diff(np.concatenate([[False], stable, [False]])))
        for first, after in zip(flips[::2], flips[1::2], strict=True):
            piece = list(points[first:after])
            if first > 0 and beaten[first - 1]:
                piece.insert(0, self._three_phase_point(points[first], points[first - 1]))
            if after < len(points) and beaten[after]:
                piece.append(self._three_phase_point(points[after - 1], points[after]))
            if len(piece) > 1:
                self.pieces.append(np.array(piece))

    def _check_dead_ends(self) -> None:
        """Many cloud points that lead nowhere, all at one end of the path, are a boundary that cannot be followed."""
        dead = np.array([points[0] for points in self._branches if len(points) == 1])
        for distance in (dead[:, TAU], 1 - dead[:, TAU]) if len(dead) >= _MOST_DEAD_ENDS else ():
            if distance.max() < NEAR_AN_END:
                self._require_liquids()
                raise BrokenBoundary(self.equations, dead[distance.argmax()])

    def _require_liquids(self) -> None:
        """Short chains can boil off although no mixture with the feed's distribution would."""
        if self.equations.mixture.model.compressible and not self.uniform:
            dead = [points[0] for points in self._branches if len(points) == 1]
            require_liquids(self.spinodals, self.pieces, dead)

    def _require_outside_spinodals(self) -> None:
        """Cloud points inside a spinodal have missed a phase: a cold, dense melt can split by chain length alone."""
        u, margins = self.spinodals.margins_along(self.pieces)
        if len(inside := u[margins < _CLEARLY_CONCAVE]):
            raise BrokenBoundary(self.equations, inside[np.abs(inside[:, TAU] - 0.5).argmin()])

    def _with_near_misses(self, points: Array, closely: bool) -> tuple[Array, Array]:
        """Points and the distances of third phases, with more wherever one almost touches the plane in between."""
        distance = self._third_phases(points, closely).distance
        # Next to a three-phase point the third phase may be too shallow for the scan's compositions.
        if not closely and not self.uniform and (distance < -self.equations.noise).any():
            return self._with_near_misses(points, True)
        places = dips(np.arange(len(points), dtype=float), distance)
        if not len(places):
            return points, distance
        index = np.minimum(places.astype(int), len(points) - 2)
        extra = np.array(
            [between(self.equations, points[i], points[i + 1], x - i) for i, x in zip(index, places, strict=True)]
        )
        found = self._third_phases(extra, closely).distance
        return np.insert(points, index + 1, extra, axis=0), np.insert(distance, index + 1, found)

    def _three_phase_point(self, stable: Array, beaten: Array) -> Array:
        """Where a second shadow reaches the tangent plane. The branch that it starts becomes a seed."""
        equations = self.equations
        tried: dict[float, tuple[Array, float, Array]] = {}

        def depth(share: float) -> float:
            point = between(equations, stable, beaten, share) if 0 < share < 1 else (stable, beaten)[int(share)]
            lowest = self._third_phases(point[None], True)
            tried[share] = (point, lowest.distance[0], lowest.u[0])
            return min(lowest.distance[0], abs(tried[1.0][1]) if 1.0 in tried else np.inf)

        if depth(1.0) < 0 < depth(0.0):
            brentq(depth, 0.0, 1.0, xtol=1e-7, maxiter=60, disp=False)
        point, miss, third = min(tried.values(), key=lambda entry: abs(entry[1]))
        third[DISTANCE] = 0.0
        phases = np.array([point[Z], point[Z_SHADOW], third[Z_SHADOW]])
        triple = np.array([point[TAU], *(np.sort(phases) if self.uniform else [phases[0], *np.sort(phases[1:])])])
        self._sightings.append((abs(miss), triple))
        if self.uniform:
            other = equations.pairs_at(phases[[1]], phases[[2]], point[[TAU]])[0]
            self._seeds += [swapped(u) if u[Z] > u[Z_SHADOW] else u for u in (third, other)]
        else:
            self._seeds.append(third)
        return point


def _tolerance(u: Array) -> float:
    """The closer the shadow to the feed, the more an error in the point turns the tangent."""
    return float(np.clip(1e-3 * (u[Z_SHADOW] - u[Z]) ** 2, 1e-9, 1e-4))


def _evaporates(direction: Array) -> bool:
    return density_runs_away(direction, [Y, Y_SHADOW], [Z, Z_SHADOW])


def _short_of_trivial(u: Array, tangent: Array) -> float:
    """Never step more than part of the way to shadow = feed, which solves the equations everywhere."""
    gap, closing = u[Z_SHADOW] - u[Z], tangent[Z] - tangent[Z_SHADOW]
    return 0.55 * gap / closing if gap * closing > 0 else math.inf
