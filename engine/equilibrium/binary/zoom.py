"""Narrow ranges. Stretched over one, a curve has hairpin turns and magnified rounding noise, so it is traced over
a wider range, and then refined and cut."""

from dataclasses import replace

import numpy as np

from ... import checks
from ...models.base import Model
from ...numerics.autodiff import Array
from ...numerics.continuation import PATH_LENGTH, TAU, Curve, Z, compress, midpoints
from .paths import VAPOUR_PRESSURE, Path, liquid_path
from .regions import plane

# By axis, in K and Pa: the span under which a range is narrow, and what is added to each of its ends.
_NARROW = {"T": 40.0, "p": 15e6}
_MARGIN = {"T": 50.0, "p": 25e6}
_MOST_HALVINGS = 24


def is_narrow(path: Path) -> bool:
    return path.high - path.low < _NARROW[path.axis]


def widened(model: Model, path: Path) -> Path:
    margin = _MARGIN[path.axis]
    if path.axis == "p":
        wide = liquid_path(model, path.fixed, (max(path.low - margin, 0.0), min(path.high + margin, checks.HIGHEST_P)))
    else:
        T = max(path.low - margin, 0.7 * path.low, checks.LOWEST_T), min(path.high + margin, checks.HIGHEST_T)
        wide = liquid_path(model, T, path.fixed if path.ln_p is None else VAPOUR_PRESSURE)
    return replace(wide, low=min(wide.low, path.low), high=max(wide.high, path.high))


def rescaled(rows: Array, wide: Path, narrow: Path) -> Array:
    rows = rows.copy()
    rows[..., TAU] = narrow.tau(wide.value(rows[..., TAU]))
    return rows


def _refined(curve: Curve, points: Array, wide: Path, narrow: Path) -> Array:
    """Halve the steps in and next to the narrow range until they draw smoothly there."""
    doubtful = np.ones(len(points) - 1, dtype=bool)
    for _ in range(_MOST_HALVINGS):
        tau = narrow.tau(wide.value(points[:, TAU]))
        low, high = np.minimum(tau[:-1], tau[1:]), np.maximum(tau[:-1], tau[1:])
        # Between two points a curve can turn back, beyond both.
        slack = np.convolve(high - low, np.ones(3))[1:-1] / 3
        index = np.flatnonzero(doubtful & (high + slack > 0) & (low - slack < 1))
        if not len(index):
            break
        middle, found = midpoints(curve, points[index], points[index + 1])
        # At a three-phase corner the shadow leaps, and what lies half-way belongs elsewhere on the curve.
        left, right = plane(points[index]), plane(points[index + 1])
        found &= np.linalg.norm(plane(middle) - (left + right) / 2, axis=1) < 2 * np.linalg.norm(right - left, axis=1)
        doubtful[index[~found]] = False
        index, middle = index[found], middle[found]
        (x0, y0), (x1, y1), (x, y) = (
            (compress(rows[:, Z]), PATH_LENGTH * narrow.tau(wide.value(rows[:, TAU])))
            for rows in (points[index], points[index + 1], middle)
        )
        bent = np.abs((x - x0) * (y1 - y0) - (y - y0) * (x1 - x0)) > 0.004 * np.hypot(x1 - x0, y1 - y0)
        doubtful[index] = again = bent | ((high - low)[index] > 0.03)
        points, doubtful = np.insert(points, index + 1, middle, axis=0), np.insert(doubtful, index + 1, again)
    return points


def _cut(points: Array) -> list[Array]:
    """The runs with τ from 0 to 1, each with its ends on those edges."""
    for edge in (0.0, 1.0):
        offset = points[:, TAU] - edge
        index = np.flatnonzero(offset[:-1] * offset[1:] < 0)
        share = offset[index] / (offset[index] - offset[index + 1])
        crossings = points[index] + share[:, None] * (points[index + 1] - points[index])
        crossings[:, TAU] = edge
        points = np.insert(points, index + 1, crossings, axis=0)
    inside = (points[:, TAU] >= 0) & (points[:, TAU] <= 1)
    flips = np.flatnonzero(np.diff(np.concatenate([[False], inside, [False]])))
    runs = [points[first:after] for first, after in flips.reshape(-1, 2)]
    if len(runs) > 1 and inside[0] and (points[0] == points[-1]).all():
        runs = [np.concatenate([runs[-1], runs[0][1:]]), *runs[1:-1]]
    return [run for run in runs if len(run) > 1]


def zoomed(curve: Curve, branches: list[Array], wide: Path, narrow: Path) -> list[Array]:
    """The parts of branches along `wide` that lie in `narrow`, in its τ."""
    return [run for points in branches for run in _cut(rescaled(_refined(curve, points, wide, narrow), wide, narrow))]
