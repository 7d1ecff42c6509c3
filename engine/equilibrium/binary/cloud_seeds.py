"""Cloud points from which to trace the parts of a polydisperse boundary that no critical point leads to."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...errors import ConvergenceError
from ...numerics.autodiff import Array
from ...numerics.continuation import TAU, Z, distance_to_polyline
from .along_spinodal import NEARLY_TRIVIAL
from .cloud import cloud_between, judge
from .coexistence import Z_SHADOW
from .scan import GRID
from .spinodal import SpinodalMap
from .stability import tangent_distance

# A polydisperse feed's cloud curve is followed down to about one part per million of either component.
FEED_LIMIT = 14.0
# A margin of local stability, which is 1 for an ideal mixture.
_SOFT = 0.1


def cloud_seeds(spinodals: SpinodalMap, tau: Array, pieces: list[Array]) -> Iterator[Array]:
    """The caller traces from each seed and adds to `pieces`, which decides where the next is sought."""
    slices = np.unique(np.concatenate([tau, _softest_slices(spinodals)]))
    for stable, unstable in chain(_unexplained_changes(spinodals, slices, pieces), _tips(spinodals)):
        seed = cloud_between(spinodals.scan, spinodals.system.curvature, stable[None], unstable[None])[0]
        if abs(seed[Z_SHADOW] - seed[Z]) > NEARLY_TRIVIAL:
            yield seed


def _softest_slices(spinodals: SpinodalMap) -> Array:
    """A broad distribution can cloud in a small loop with no spinodal in it, near the least stable state."""
    margins, tau = spinodals.margins, spinodals.scan.tau
    column = margins[:, np.argmin(margins[:, np.abs(GRID) < 8].min(axis=0)) + np.argmax(GRID > -8)]
    lowest = int(np.argmin(column))
    if column[lowest] < 0 or lowest in (0, len(tau) - 1):
        return np.empty(0)
    return np.linspace(tau[lowest - 1], tau[lowest + 1], 8)[1:-1]


def _tips(spinodals: SpinodalMap) -> Iterator[Array]:
    """A region can reach into the range by a tip that is narrower than the scan, near the least stable feed."""
    for tau, margins in zip((0.0, 1.0), spinodals.margins[[0, -1]], strict=True):
        if 0 < margins.min() < _SOFT:
            z = np.clip(GRID[margins.argmin()] + np.linspace(-1, 1, 21), -FEED_LIMIT, FEED_LIMIT)
            verdicts = judge(spinodals.scan, spinodals.system.curvature, z, np.full(len(z), tau))
            for index in np.flatnonzero(np.diff(verdicts.unstable))[:1]:
                yield verdicts.u[[index + 1, index] if verdicts.unstable[index] else [index, index + 1]]


def _unexplained_changes(spinodals: SpinodalMap, tau: Array, pieces: list[Array]) -> Iterator[Array]:
    """A stable feed and its unstable neighbour on the grid, until a curve runs beside every such pair."""
    scan, curvature, inside = spinodals.scan, spinodals.system.curvature, np.abs(GRID) <= FEED_LIMIT
    equations, z, states = scan.equations, GRID[inside], scan.at(tau)
    depth = tangent_distance(equations.mixture, states[:, inside, None], states[:, None, :]).min(axis=2)
    is_concave = curvature.margin(states)[:, inside] < 0
    unstable = (depth < -equations.noise) | is_concave
    judged, rows = np.zeros(unstable.shape, dtype=bool), np.zeros((*unstable.shape, equations.size))
    spent: set[tuple[int, ...]] = set()

    def settle(i: Array, j: Array) -> None:
        verdicts = judge(scan, curvature, z[j], tau[i])
        unstable[i, j], rows[i, j], judged[i, j] = verdicts.unstable, verdicts.u, True

    # The depth is an estimate, whose error can cover a whole stable region. That would lie where it is least.
    around = sliding_window_view(np.pad(depth, 1, "edge"), (3, 3))
    shallowest = unstable & ~is_concave & (depth == around.max(axis=(2, 3)))
    if equations.mixture.model.compressible and shallowest.any():
        settle(*np.nonzero(shallowest))
    for _ in range(200):
        edges = np.array(
            [
                (i, j, i + di, j + dj)
                for di, dj in ((1, 0), (0, 1))
                for i, j in np.argwhere(np.diff(unstable, axis=dj))
                if (i, j, i + di, j + dj) not in spent
            ]
        ).reshape(-1, 4)
        for piece in pieces:
            cells = np.stack(
                [np.interp(piece[:, TAU], tau, range(len(tau))), np.interp(piece[:, Z], z, range(len(z)))], 1
            )
            edges = edges[distance_to_polyline((edges[:, :2] + edges[:, 2:]) / 2, cells) > 1.2]
        if not len(edges):
            return
        sure = edges[judged[edges[:, 0], edges[:, 1]] & judged[edges[:, 2], edges[:, 3]]]
        if len(sure):
            edge = sure[len(sure) // 2]
            spent.add(tuple(edge))
            yield rows[*edge.reshape(2, 2)[:: -1 if unstable[*edge[:2]] else 1].T]
        else:
            nodes = np.unique(edges.reshape(-1, 2), axis=0)
            settle(*nodes[~judged[*nodes.T]].T)
    raise ConvergenceError("Part of the two-phase region has no boundary that could be followed. Try another range.")
