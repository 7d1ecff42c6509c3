"""Join pieces of the phase boundary into curves and two-phase regions, and name the shape."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...errors import ConvergenceError
from ...numerics.autodiff import Array
from ...numerics.continuation import PATH_LENGTH, TAU, Z, compress, distance_to_polyline, position
from .coexistence import Z_SHADOW, Coexistence

LARGEST_SEAM = 0.05
SAME_PIECE = 0.015


def plane(rows: Array) -> Array:
    return np.stack([compress(rows[..., Z]), PATH_LENGTH * rows[..., TAU]], axis=-1)


def _two_phases_on_the_left(equations: Coexistence, piece: Array) -> Array:
    index = np.unique(np.linspace(0, len(piece) - 2, 15).astype(int))
    # The distance has no gradient at a critical point: take the other end of that step.
    points = np.where((piece[index, Z] == piece[index, Z_SHADOW])[:, None], piece[index + 1], piece[index])
    step = piece[index + 1] - piece[index]
    with np.errstate(all="ignore"):
        by_z, by_tau = equations.distance_gradient(points)
        votes = np.sign(step[:, TAU] * by_z - step[:, Z] * by_tau) * np.minimum(
            1, np.abs(points[:, Z_SHADOW] - points[:, Z])
        )
    return piece if np.nansum(votes) > 0 else piece[::-1]


def _edge_position(row: Array, limit: float) -> float | None:
    """Distance anticlockwise round the window from its corner at low z and low τ, one unit a side."""
    across = 0.5 + compress(row[Z]) / (2 * compress(limit))
    for on_side, where in (
        (row[TAU] <= 0, across),
        (row[TAU] >= 1, 3 - across),
        (row[Z] >= limit, 1 + row[TAU]),
        (row[Z] <= -limit, 4 - row[TAU]),
    ):
        if on_side:
            return float(where)
    return None


def _length(piece: Array) -> float:
    return float(np.linalg.norm(np.diff(plane(piece), axis=0), axis=1).sum())


def lies_along(points: Array, lines: list[Array], reach: float) -> bool:
    distances = [distance_to_polyline(points, line) for line in lines]
    return bool(lines) and bool(np.min(distances, axis=0).max() < reach)


def _exits(piece: Array, limit: float) -> list[Array]:
    return [end for end in piece[[0, -1]] if _edge_position(end, limit) is not None]


def _without_repeats(equations: Coexistence, pieces: list[Array], limit: float) -> list[Array]:
    """A branch that was lost part of the way is often traced again from its other end."""
    kept: list[Array] = []
    for piece in sorted(pieces, key=_length, reverse=True):
        sample = position(equations, np.concatenate([piece[:: 1 + len(piece) // 8], piece[-1:]]))
        exits = [plane(end[None]) for other in kept for end in _exits(other, limit)]
        repeated = lies_along(sample, [position(equations, other) for other in kept], SAME_PIECE) and all(
            lies_along(plane(end[None]), exits, LARGEST_SEAM) for end in _exits(piece, limit)
        )
        same_exit = _length(piece) > 0.2 and any(
            np.allclose(end, other, 1e-4, 1e-4)
            for end in _exits(piece, limit)
            for longer in kept
            for other in _exits(longer, limit)
        )
        if not (repeated or same_exit):
            kept.append(piece)
    return kept


def _continuation(curve: Array, pieces: list[Array]) -> tuple[int, Array] | None:
    """Which piece carries on from the curve's end, and its rows that do: pieces can overlap."""
    end = plane(curve[-1:])
    seams = np.array([np.linalg.norm(plane(piece[[0, -1]]) - end, axis=1) for piece in pieces]).reshape(-1, 2)
    if seams.min(initial=np.inf) < LARGEST_SEAM:
        index, backwards = divmod(int(np.argmin(seams)), 2)
        return index, pieces[index][:: -1 if backwards else 1]
    for index, piece in enumerate(pieces):
        if lies_along(end, [line := plane(piece)], LARGEST_SEAM):
            step = int(np.argmin([distance_to_polyline(end, line[k : k + 2])[0] for k in range(len(line) - 1)]))
            parts = piece[step + 1 :], piece[step::-1]
            return index, max(parts, key=lambda part: distance_to_polyline(plane(part), plane(curve)).max())
    return None


def _to_the_edge(end: Array) -> Array | None:
    """Rounding can stop a curve a hair short of the range's end, when a critical point lies just beyond."""
    row = end.copy()
    row[TAU] = round(float(row[TAU]))
    return row[None] if PATH_LENGTH * abs(row[TAU] - end[TAU]) < SAME_PIECE else None


class BrokenBoundary(ConvergenceError):
    def __init__(self, equations: Coexistence, end: Array) -> None:
        self.end, self.where = end, equations.path.value(end[TAU])
        super().__init__(f"The phase boundary breaks off at {equations.path.describe(self.where)}. Try another range.")


def _completed(equations: Coexistence, curve: Array, loose: list[Array], limit: float) -> Array:
    """The curve with the pieces that continue it, which leave `loose`, until it meets an edge or closes."""
    opens_at_edge = _edge_position(curve[0], limit) is not None
    while _edge_position(curve[-1], limit) is None:
        found = _continuation(curve, loose if opens_at_edge else [*loose, curve[[0, 0]]])
        if found is None:
            if (following := _to_the_edge(curve[-1])) is None:
                raise BrokenBoundary(equations, curve[-1])
        elif found[0] == len(loose):
            return curve if (curve[0] == curve[-1]).all() else np.concatenate([curve, curve[:1]])
        else:
            following = found[1]
            del loose[found[0]]
        curve = np.concatenate([curve, following[int((following[0] == curve[-1]).all()) :]])
    return curve if opens_at_edge else _completed(equations, curve[::-1], loose, limit)


def joined(equations: Coexistence, pieces: list[Array], limit: float) -> list[Array]:
    """Whole curves, each from edge to edge or closed, with the two-phase region on its left."""
    loose = sorted(_without_repeats(equations, pieces, limit), key=lambda piece: not _exits(piece, limit))
    curves: list[Array] = []
    while loose:
        piece = loose.pop(0)
        if _exits(piece, limit) or not lies_along(plane(piece), [plane(c) for c in curves], LARGEST_SEAM):
            start = piece if _edge_position(piece[-1], limit) is None else piece[::-1]
            curves.append(_two_phases_on_the_left(equations, _completed(equations, start, loose, limit)))
    return [curve for curve in curves if not _is_stub(curve, curves)]


def _is_stub(curve: Array, curves: list[Array]) -> bool:
    """The tip of a swallowtail that the window's edge cuts off, beside the curve that it belongs to."""
    longer = [plane(other) for other in curves if _length(other) > LARGEST_SEAM]
    return _length(curve) < LARGEST_SEAM and lies_along(plane(curve), longer, SAME_PIECE)


@dataclass
class Region:
    """A connected two-phase region. Outlines are (z, τ) points: the outer one anticlockwise, holes clockwise."""

    outline: Array
    holes: list[Array] = field(default_factory=list)

    def borders(self, z: float, tau: float) -> bool:
        point = plane(np.array([[z, tau]]))
        return any(distance_to_polyline(point, plane(line))[0] < 0.02 for line in (self.outline, *self.holes))

    def crossings(self, tau: float) -> Array:
        """Rising z at which the outline meets this τ."""
        z, level = self.outline[:, Z], self.outline[:, TAU]
        index = np.flatnonzero((level[:-1] <= tau) != (level[1:] <= tau))
        return np.sort(z[index] + (tau - level[index]) / np.diff(level)[index] * np.diff(z)[index])

    def encloses(self, z: float, tau: float) -> bool:
        return bool((self.crossings(tau) < z).sum() % 2)


def _area(outline: Array) -> float:
    x, y = plane(outline).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def _along_edge(start: float, stop: float, limit: float) -> Array:
    corners = np.array([(-limit, 0.0), (limit, 0.0), (limit, 1.0), (-limit, 1.0)])
    return corners[[corner % 4 for corner in range(int(start) + 1, int(np.ceil(start + (stop - start) % 4)))]]


def regions_of(curves: list[Array], limit: float, split_without_boundary: Callable[[], bool]) -> list[Region]:
    """`split_without_boundary` says what the window's edge is when no curve meets it."""
    open_curves = [curve[:, :2] for curve in curves if _edge_position(curve[0], limit) is not None]
    rings = [curve[:, :2] for curve in curves if _edge_position(curve[0], limit) is None]
    starts, ends = (np.array([_edge_position(curve[k], limit) for curve in open_curves], dtype=float) for k in (0, -1))
    order = np.argsort(np.concatenate([starts, ends]), kind="stable") < len(starts)
    if (order[:-1] == order[1:]).any():
        raise ConvergenceError("Part of the phase boundary was not found. Try another range.")
    unused = set(range(len(open_curves)))
    while unused:
        index, parts = min(unused), []
        while index in unused:
            unused.remove(index)
            following = int(np.argmin((starts - ends[index]) % 4))
            parts += [open_curves[index], _along_edge(ends[index], starts[following], limit)]
            index = following
        rings.append(np.concatenate([*parts, parts[0][:1]]))
    regions = [Region(ring) for ring in rings if _area(ring) > 0]
    if not open_curves and split_without_boundary():
        regions.append(Region(np.array([(-limit, 0), (limit, 0), (limit, 1), (-limit, 1), (-limit, 0)], dtype=float)))
    for hole in (ring for ring in rings if _area(ring) < 0):
        around = [region for region in regions if region.encloses(*hole.mean(axis=0))]
        if not around:
            raise ConvergenceError("Part of the phase boundary was not found. Try another range.")
        around[0].holes.append(hole)
    return sorted(regions, key=lambda region: region.outline[:, TAU].mean())


def _has_waist(region: Region) -> bool:
    spans = [region.crossings(tau) for tau in np.linspace(1e-9, 1 - 1e-9, 101)]
    widths = np.array([np.ptp(compress(span)) if len(span) else 0.0 for span in spans])
    return bool(widths.min() < 0.995 * min(widths[0], widths[-1]))


def shape_of(regions: list[Region], triples: list[Array], axis: str) -> str:
    """The diagram's type in words. Along a pressure axis the two critical solution pressures take the names."""
    below, above = ("UCST", "LCST") if axis == "T" else ("UCSP", "LCSP")
    names = []
    for region in regions:
        from_low, to_high = region.outline[:, TAU].min() <= 0, region.outline[:, TAU].max() >= 1
        kinked = any(region.borders(triple[1], triple[0]) for triple in triples)
        if from_low and to_high:
            name = "hourglass" if region.holes or _has_waist(region) else "split throughout"
        elif from_low or to_high:
            name = ("bimodal " if kinked and not region.holes else "") + (below if from_low else above)
        else:
            name = "distorted loop" if kinked else "closed loop"
        names.append(name + (" with island" if region.holes else ""))
    return (
        " and ".join(dict.fromkeys(names)).replace(f"bimodal {below} and bimodal", f"bimodal {below} and") or "miscible"
    )
