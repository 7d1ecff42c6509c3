"""Critical points: where the third derivative of G vanishes along a spinodal."""

from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import brentq

from ...numerics.autodiff import Array
from ...numerics.continuation import TAU, Z, between, dips, distance_to_polyline, position
from ...numerics.newton import newton
from .coexistence import DISTANCE, INNER_ROWS, Z_SHADOW, Coexistence
from .scan import Scan
from .spinodal import SPINODAL_Y, Spinodal, SpinodalMap
from .stability import feeds, tangent_plane_minima

Status = Literal["stable", "hidden", "unstable"]
_TAIL = 10.0
_GAP_SHARES, _VISIBLE_SAG = np.array([0.25, 0.5, 0.75]), 0.003


class Critical(NamedTuple):
    """`u` is a row of the coexistence equations in which feed and shadow are one."""

    u: Array
    status: Status


def _skew(system: Spinodal, points: Array) -> Array:
    return system.curvature.skew(points[:, Z], points[:, SPINODAL_Y], *system.path.at(points[:, TAU]))


def _roots_along(system: Spinodal, points: Array) -> list[Array]:
    def point(where: float) -> Array:
        index = min(int(where), len(points) - 2)
        return between(system, points[index], points[index + 1], where - index)

    def skew(where: float) -> float:
        return known[where] if where in known else float(_skew(system, point(where)[None])[0])

    known = dict(zip(map(float, range(len(points))), _skew(system, points), strict=True))
    for _ in range(3):
        places = np.array(sorted(known))
        known |= {where: skew(where) for where in dips(places, np.array([known[x] for x in places]))}
    places = np.array(sorted(known))
    negative = np.array([known[x] < 0 for x in places])
    roots = [brentq(skew, places[i], places[i + 1], xtol=1e-8) for i in np.flatnonzero(negative[:-1] != negative[1:])]
    # The sign also changes through a pole, where another fluctuation turns soft, and a spinodal can end in one.
    found = [point(where) for where in roots if abs(skew(where)) < 1e-3]
    return [u for u in found if abs(system.evaluate(u[None])[0][0, 0]) < 1e-2]


def _status(scan: Scan, u: Array) -> Status:
    equations = scan.equations
    z, tau = np.full(2, u[Z]), np.full(2, u[TAU])
    nearby = equations.settled(equations.pairs_at(z, z + np.array([-0.05, 0.05]), tau))
    if nearby.converged.all() and nearby.u[:, DISTANCE].sum() < -0.1 * equations.noise:
        return "unstable"
    return "hidden" if tangent_plane_minima(scan, u[None], True).distance[0] < -equations.noise else "stable"


def find_critical(spinodals: SpinodalMap) -> list[Critical]:
    """By rising τ."""
    found: list[Critical] = []
    for points in spinodals.branches:
        for root in _roots_along(spinodals.system, points):
            if 0 <= root[TAU] <= 1:
                u = feeds(spinodals.scan.equations, root[[Z]], root[[TAU]])[0]
                if not any(np.abs(u - other.u).max() < 1e-6 for other in found):
                    found.append(Critical(u, _status(spinodals.scan, u)))
    return sorted(found, key=lambda critical: critical.u[TAU])


def _within_rounding(equations: Coexistence, u: Array) -> bool:
    """With the shadow this close to the feed, Newton's steps can be all noise."""
    residuals = np.abs(equations.evaluate(u[None])[0][0])
    return bool(residuals[:INNER_ROWS].max() < 0.01 * equations.noise and residuals[INNER_ROWS:].max() < 1e-9)


def cloud_point_beside(equations: Coexistence, critical: Array, side: int) -> Array | None:
    """A point of the cloud curve just off a critical point, with the shadow richer (+1) or leaner (−1)."""
    # Far out in a tail the potentials hardly feel the composition, so only a wide gap stands out from rounding.
    wide = (0.4, 0.8) if abs(critical[Z]) > _TAIL else ()
    near = _beside(equations, critical, side, (*wide, 0.12, 0.04, 0.02, 0.012, 0.004, 0.001), 0.02)
    # Where the path hardly changes the mixture, the least gap that rounding allows lies far along it.
    return _beside(equations, critical, side, (0.04, 0.02, 0.012, 0.006), 1.0) if near is None else near


def _beside(equations: Coexistence, critical: Array, side: int, gaps: tuple[float, ...], reach: float) -> Array | None:
    """The first of these gaps between feed and shadow that has a cloud point within `reach` in τ."""
    normal = np.zeros((1, equations.size))
    normal[0, [Z, Z_SHADOW]] = -1.0, 1.0
    beyond = None
    for gap in gaps:
        half = side * gap / 2
        seed = equations.pairs_at(critical[[Z]] - half, critical[[Z]] + half, critical[[TAU]])
        # From the critical τ itself the first step can leap far along the curve.
        level = equations.solve(seed := equations.settled(seed).u, TAU, DISTANCE)
        seed = level.u if level.converged[0] and abs(level.u[0, TAU] - critical[TAU]) < reach else seed
        seed[:, DISTANCE] = 0.0
        solved = newton(equations, seed, equations.free, normal=normal, iterations=12)
        u = solved.u[0]
        close = abs(u[Z] - critical[Z]) < max(0.2, 1.5 * gap) and abs(u[TAU] - critical[TAU]) < reach
        if close and (solved.converged[0] or _within_rounding(equations, u)):
            if 0 <= u[TAU] <= 1:
                return u
            beyond = u
    if beyond is None:
        return None
    # The curve leaves the window so soon that it is straight until then.
    edge = round(float(np.clip(beyond[TAU], 0, 1)))
    u = critical + (beyond - critical) * (edge - critical[TAU]) / (beyond[TAU] - critical[TAU])
    u[TAU] = edge
    return u


def rounded_off(equations: Coexistence, points: Array) -> Array:
    """A branch that starts at a critical point, with more points in its first step if that cuts across a bend.

    There the curve is smooth in the gap between feed and shadow, so each is solved at a fixed gap.
    """
    gaps = points[:3, Z_SHADOW] - points[:3, Z]
    if len(points) < 3 or gaps[0] != 0 or not gaps[1] * (gaps[2] - gaps[1]) > 0:
        return points
    shares = _GAP_SHARES[:, None]
    slopes = (points[1:3] - points[0]) / gaps[1:, None] * gaps[1]
    bend = (slopes[1] - slopes[0]) / (gaps[2] / gaps[1] - 1)
    guess = points[0] + shares * (slopes[0] + (shares - 1) * bend)
    chord = position(equations, points[:2])
    if (sag := distance_to_polyline(position(equations, guess), chord).max()) < _VISIBLE_SAG:
        return points
    normal = np.zeros(guess.shape)
    normal[:, [Z, Z_SHADOW]] = -1.0, 1.0
    solved = newton(equations, guess, equations.free, normal=normal, iterations=12)
    moved = np.linalg.norm(position(equations, solved.u) - position(equations, guess), axis=1)
    inside = np.abs(solved.u[:, TAU] - 0.5) <= 0.5
    return np.insert(points, 1, solved.u[solved.converged & (moved < sag) & inside], axis=0)
