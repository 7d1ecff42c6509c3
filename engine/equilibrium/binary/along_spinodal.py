"""Where the shadow hardly leaves its feed, rounding stops the tracer. The cloud curve there is the spinodal."""

import numpy as np

from ...numerics.autodiff import Array
from ...numerics.continuation import TAU, Z, projections
from .coexistence import Z_SHADOW
from .regions import LARGEST_SEAM, SAME_PIECE, lies_along, plane
from .spinodal import SpinodalMap
from .stability import feeds, tangent_plane_minima

# In z, between a feed and its shadow.
NEARLY_TRIVIAL = 0.02


def _is_nearly_trivial(rows: Array, gap: float = NEARLY_TRIVIAL) -> Array:
    return np.abs(rows[:, Z_SHADOW] - rows[:, Z]) < gap


def _loose_ends(pieces: list[Array]) -> Array:
    ends = np.concatenate([piece[[0, -1]] for piece in pieces])
    neighbours = (np.linalg.norm(plane(ends)[:, None] - plane(ends), axis=2) < LARGEST_SEAM).sum(axis=1)
    return ends[(neighbours == 1) & (np.abs(ends[:, TAU] - 0.5) < 0.5) & _is_nearly_trivial(ends, 2 * NEARLY_TRIVIAL)]


def _places(rows: Array, branch: Array) -> Array:
    """The index, with its fraction, of the branch's nearest point to each row."""
    share, squares = projections(plane(rows), plane(branch))
    step = squares.argmin(axis=1)
    return step + share[np.arange(len(rows)), step]


def _stretches(branch: Array, ends: Array) -> list[Array]:
    """(z, τ) of a spinodal between neighbouring ends on it, and from the outer ones on to its own ends."""
    line, places = branch[:, [Z, TAU]], _places(ends, branch)
    order = np.argsort(places)
    parts = np.split(line, places[order].astype(int) + 1)
    marks = [line[:0], *ends[order][:, None, [Z, TAU]], line[:0]]
    stretches = [np.concatenate([marks[k], part, marks[k + 1]]) for k, part in enumerate(parts)]
    is_closed = (line[0] == line[-1]).all()
    return [np.concatenate([stretches[-1], stretches[0]]), *stretches[1:-1]] if is_closed else stretches


def completed_by_spinodals(spinodals: SpinodalMap, pieces: list[Array]) -> list[Array]:
    """The pieces, and each stretch of a spinodal that leads on from a loose end with no phase below its feeds."""
    traced = [piece for piece in pieces if not _is_nearly_trivial(piece).all()]
    if not traced or not len(loose := _loose_ends(traced)):
        return pieces
    equations, lines, found = spinodals.scan.equations, [plane(piece) for piece in traced], []
    for branch in spinodals.branches:
        ends = loose[[lies_along(plane(end[None]), [plane(branch)], SAME_PIECE) for end in loose]]
        for stretch in _stretches(branch, ends) if len(ends) else []:
            rows = feeds(equations, stretch[:, Z], stretch[:, TAU])
            is_stable = tangent_plane_minima(spinodals.scan, rows, True).distance > -10 * equations.noise
            if is_stable.all() and not lies_along(plane(rows), lines, SAME_PIECE):
                found.append(rows)
    return [*traced, *found] if found else pieces
