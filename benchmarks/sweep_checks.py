"""Hold the solvers' answers against the brute-force scan. Each check returns what is wrong, in words."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit, logsumexp

from benchmarks.brute_force import TRIALS, Array, BruteForce
from benchmarks.second_look import proves_unstable
from benchmarks.sweep_systems import Random, SweptSystem
from engine import cloud_points, cloud_pressures, coexistence_curves, saturation, spinodal, split, tie_lines
from engine.equilibrium.binary.diagram import PhaseDiagram
from engine.equilibrium.binary.phases import Phase

# Verdicts may differ within this distance of a drawn curve: 0.01 in z near the middle, or 1/800 of the range.
TOLERANCE = 0.01
_RANGE_LENGTH = 8.0
_MOST_DILUTE = 13.5


def logits(table: Any) -> Array:
    ln_w = np.asarray(table["ln_w"], dtype=float)
    return ln_w - np.log(np.maximum(-np.expm1(ln_w), 1e-300))


class Picture:
    """A diagram as a reader sees it: polygons and curves in the plane of squeezed z and share of the range."""

    def __init__(self, system: SweptSystem, diagram: PhaseDiagram) -> None:
        self.system, self.diagram = system, diagram
        boundary = diagram.table[diagram.table["curve"].isin(["binodal", "cloud"])]
        self.curves = [self._drawn(rows) for _, rows in boundary.groupby("branch")]
        self.polygons = [self._drawn(rows) for _, rows in diagram.regions.groupby("region")]
        self._vapour_pressures: dict[float, float] = {}

    def share(self, value: Any) -> Any:
        return (value - self.diagram.range[0]) / np.ptp(self.diagram.range)

    def _drawn(self, rows: pd.DataFrame) -> Array:
        return self.plane(logits(rows), self.share(rows["T_K" if self.diagram.axis == "T" else "p_Pa"].to_numpy()))

    @staticmethod
    def plane(z: Array, share: Array) -> Array:
        return np.stack([3 * np.arcsinh(z / 3), _RANGE_LENGTH * share], axis=1)

    def conditions(self, share: Array) -> tuple[Array, Array]:
        value = self.diagram.range[0] + np.ptp(self.diagram.range) * share
        if self.diagram.axis == "p":
            return np.full(value.shape, self.system.T), value
        if self.system.p != "vapour":
            return value, np.full(value.shape, self.system.p)
        for T in set(value) - self._vapour_pressures.keys():
            self._vapour_pressures[T] = saturation(self.system.model, T).p
        return value, np.array([self._vapour_pressures[T] for T in value])

    def shaded(self, z: Array, share: Array) -> Array:
        x, y = self.plane(z, share).T
        crossings = np.zeros(len(z), dtype=int)
        for polygon in self.polygons:
            (x0, y0), (x1, y1) = polygon[:-1].T, polygon[1:].T
            point, edge = np.nonzero((y0 <= y[:, None]) != (y1 <= y[:, None]))
            at = x0[edge] + (y[point] - y0[edge]) / (y1 - y0)[edge] * (x1 - x0)[edge]
            np.add.at(crossings, point, at < x[point])
        return crossings % 2 == 1

    def near_a_curve(self, z: Array, share: Array) -> Array:
        near = np.zeros(len(z), dtype=bool)
        for curve in self.curves:
            offset, along = self.plane(z, share)[:, None] - curve[:-1], np.diff(curve, axis=0)
            part = np.clip((offset * along).sum(2) / np.maximum((along**2).sum(1), 1e-300), 0, 1)
            near |= np.linalg.norm(offset - part[..., None] * along, axis=2).min(axis=1) < TOLERANCE
        return near

    def beside_curves(self, rng: Random, count: int) -> tuple[Array, Array]:
        """Feeds just beyond the tolerance on both sides of random points of the curves."""
        segments = np.concatenate([np.empty((0, 2, 2)), *(np.stack([c[:-1], c[1:]], axis=1) for c in self.curves)])
        segments = segments[(np.abs(segments[:, 0, 0]) < 6.5) & (np.ptp(segments, axis=1).max(axis=1) > 1e-6)]
        start, end = segments[rng.permutation(len(segments))[:count]].transpose(1, 0, 2)
        normal = (end - start)[:, ::-1] * (1, -1) / np.linalg.norm(end - start, axis=1, keepdims=True)
        x, y = np.concatenate([start + side * 1.5 * TOLERANCE * normal for side in (1, -1)]).T
        inside = (y > 0) & (y < _RANGE_LENGTH)
        return 3 * np.sinh(x[inside] / 3), y[inside] / _RANGE_LENGTH


def _spread(rng: Random, count: int) -> Array:
    return (np.arange(count) + rng.uniform(0.02, 0.98, count)) / count


def check_diagram(picture: Picture, brute: BruteForce, rng: Random) -> tuple[list[str], int]:
    """Faults, and the number of feeds judged: a grid over the window, random feeds, and feeds beside the curves."""
    rows, visible = _spread(rng, 16), np.abs(TRIALS) < _MOST_DILUTE
    certain = brute.unstable_without_fractionation(*picture.conditions(rows))[:, visible].ravel()
    z, share = (x.ravel() for x in np.meshgrid(TRIALS[visible], rows))
    shaded = picture.shaded(z, share)
    # The grid alone cannot clear a feed, so those that it disputes get the full search.
    doubtful = np.flatnonzero(shaded != certain if brute.uniform else certain & ~shaded)
    doubtful = rng.permutation(doubtful[~picture.near_a_curve(z[doubtful], share[doubtful])])[:20]
    scattered = np.clip(rng.normal(-2, 4, 32), -_MOST_DILUTE, _MOST_DILUTE), np.tile(rows, 2)
    groups = [(z[doubtful], share[doubtful]), picture.beside_curves(rng, 10), *([] if brute.uniform else [scattered])]
    judged = (len(z) if brute.uniform else int(certain.sum())) + sum(len(group[0]) for group in groups[1:])
    z, share = map(np.concatenate, zip(*groups, strict=True))
    if not len(z):
        return [], judged
    shaded = picture.shaded(z, share)
    depth = brute.deepest(z, *picture.conditions(share), may_evaporate=shaded) / brute.noise
    # Between these two depths rounding may be the cause, or may not.
    unstable, stable = depth < -1, depth > -0.003
    wrong = np.flatnonzero(np.where(shaded, stable, unstable) & ~picture.near_a_curve(z, share))
    T, p = picture.conditions(share)
    wrong = np.array([i for i in wrong if not (shaded[i] and proves_unstable(brute, z[i], T[i], p[i]))])
    return [
        f"diagram: {len(wrong)} feeds, such as z = {z[i]:.4f} at {share[i]:.5f} of the range, which is "
        + ("unstable but not shaded" if unstable[i] else "stable but shaded")
        for i in wrong[:1]
    ], judged


def check_critical_points(picture: Picture, brute: BruteForce) -> list[str]:
    """A stable one lies on the boundary with nothing below its tangent plane; any other has something below."""
    faults = []
    for point in picture.diagram.critical_points:
        z, share = np.log([point.w / (1 - point.w)]), picture.share(np.array([getattr(point, picture.diagram.axis)]))
        if point.stable and brute.deepest(z, point.T, point.p)[0] < -10 * brute.noise:
            faults.append(f"critical point: {point} has a phase below its tangent plane")
        placed = picture.near_a_curve(z, share)[0] or (not point.stable and picture.shaded(z, share)[0])
        if abs(z[0]) < _MOST_DILUTE and not placed:
            faults.append(f"critical point: {point} is not where its status says")
    return faults


def check_cloud_points(picture: Picture, z: float) -> list[str]:
    """One feed's cloud points against the diagram, which the scan has judged."""
    system, axis = picture.system, picture.diagram.axis
    window = {"p": system.p, "T": system.T, axis: picture.diagram.range}
    points = cloud_points(system.model, float(expit(z)), **window)
    found = picture.share(np.array([getattr(point, axis) for point in points]))
    if not picture.near_a_curve(np.full(len(found), z), found).all():
        return [f"cloud points: those of z = {z:.4f}, at {found} of the range, are not all on the curve"]
    share = np.linspace(1e-4, 1 - 1e-4, 200)
    share = share[~picture.near_a_curve(np.full(len(share), z), share)]
    shaded, passed = picture.shaded(np.full(len(share), z), share), np.searchsorted(found, share)
    first_below = points[0].kind.startswith("UCS") if points else shaded[:1]
    if (shaded != (passed % 2 != first_below)).any():
        return [f"cloud points: those of z = {z:.4f}, at {found} of the range, do not bound its two-phase spans"]
    return []


def check_tie_lines(picture: Picture, rng: Random) -> list[str]:
    """Sixty states at once: both ends of every tie line lie on the curve, and what is between them is shaded."""
    system, axis, share = picture.system, picture.diagram.axis, _spread(rng, 12 if picture.system.p == "vapour" else 60)
    values = picture.conditions(share)[axis == "p"]
    ties = tie_lines(system.model, **{"p": system.p, "T": system.T, axis: values})
    row = np.searchsorted(values, ties["T_K" if axis == "T" else "p_Pa"])
    lean, rich = logits({"ln_w": ties["ln_w_lean"]}), logit(ties["w_rich"].to_numpy(dtype=float))
    z = rng.normal(-2, 3, len(share))
    between = np.isin(np.arange(len(z)), row[(lean < z[row]) & (z[row] < rich)])
    ends, at = np.concatenate([lean, rich]), np.tile(share[row], 2)
    if not picture.near_a_curve(ends[np.abs(ends) < 25], at[np.abs(ends) < 25]).all():
        return ["tie lines: an end is off the curve"]
    if ((between != picture.shaded(z, share)) & ~picture.near_a_curve(z, share)).any():
        return ["tie lines: they do not span the shaded region"]
    return []


def check_spinodal(picture: Picture, share: float) -> list[str]:
    T, p = picture.conditions(np.array([share]))
    z = logit(np.array(spinodal(picture.system.model, T[0], p[0])))
    z = z[np.abs(z) < _MOST_DILUTE]
    at = np.full(len(z), share)
    return [] if (picture.shaded(z, at) | picture.near_a_curve(z, at)).all() else [f"spinodal: {z} is not shaded"]


def check_coexistence_curves(picture: Picture, z: float) -> list[str]:
    """They keep the lever rule, and have two phases or more wherever the feed is shaded."""
    table = coexistence_curves(picture.system.model, float(expit(z)), picture.system.p, picture.diagram.range, 8)
    feeds = (table["share"] * table["w"]).groupby([table["span"], table["T_K"]]).sum()
    if not np.allclose(feeds, expit(z), 1e-6, 0):
        return [f"coexistence curves: those of z = {z!r} break the lever rule"]
    share = np.linspace(0.01, 0.99, 50)
    share = share[~picture.near_a_curve(np.full(len(share), z), share)]
    spanned = np.zeros(len(share), dtype=bool)
    for _, T in table.groupby("span")["T_K"]:
        spanned |= (picture.share(T.min()) <= share) & (share <= picture.share(T.max()))
    if (spanned != picture.shaded(np.full(len(share), z), share)).any():
        return [f"coexistence curves: those of z = {z!r} do not cover its two-phase spans"]
    return []


def check_cloud_pressures(brute: BruteForce, z: float, T: tuple[float, float]) -> list[str]:
    """Round each point of the curve the scan must find both stable and unstable states."""
    table = cloud_pressures(brute.model, float(expit(z)), (1e5, 2e8), T)
    T_cloud, p_cloud = table[["T_K", "p_Pa"]].to_numpy(dtype=float)[:: 1 + len(table) // 4].T
    if not len(table):
        return []
    around = T_cloud[:, None] + 0.1 * np.array([1, -1, 0, 0]), p_cloud[:, None] * np.array([1, 1, 1.003, 0.997])
    depth = brute.deepest(np.full(around[0].shape, z), *around).reshape(-1, 4) / brute.noise
    unstable = [
        (own < -0.003).any() or any(proves_unstable(brute, z, *state) for state in zip(*states, strict=True))
        for own, *states in zip(depth, *around, strict=True)
    ]
    if not (all(unstable) and (depth > -1).any(axis=1).all()):
        return [f"cloud pressures: those of z = {z!r} are not all on the boundary"]
    return []


def _ln_share(brute: BruteForce, z: float, phase: Phase, chains: list[tuple[Array, ...]]) -> float:
    """A share too small for a float is the most that the feed's scarcest fraction allows."""
    if phase.share > 1e-300:
        return float(np.log(phase.share))
    return min(
        float((polymer.ln_w - own[1]).min() + np.logaddexp(0, -sign * phase.z) - np.logaddexp(0, -sign * z))
        for polymer, own, sign in zip(brute.polymers, chains, (-1, 1), strict=True)
    )


def check_split(brute: BruteForce, z: float, T: float, p: float) -> tuple[list[str], int]:
    """Mass balance for each fraction, one tangent plane, and nothing below it. Also gives the number of phases."""
    model, where = brute.model, f"split: z = {z!r}, T = {T!r}, p = {p!r}, vapour = {brute.vapour}"
    phases = split(model, float(expit(z)), T, p, brute.vapour)
    chains = [[tuple(x.fractions(index)[["M_g_mol", "ln_w"]].to_numpy().T) for index in range(2)] for x in phases]
    ln_shares = [_ln_share(brute, z, x, own) for x, own in zip(phases, chains, strict=True)]
    for index, (polymer, sign) in enumerate(zip(brute.polymers, (-1, 1), strict=True)):
        parts = [
            ln_share - np.logaddexp(0, -sign * x.z) + own[index][1]
            for ln_share, x, own in zip(ln_shares, phases, chains, strict=True)
        ]
        if not np.allclose(logsumexp(parts, axis=0) + np.logaddexp(0, -sign * z), polymer.ln_w, 1e-10, 1e-7):
            return [f"{where} loses mass"], len(phases)
    host = int(np.argmin([abs(x.z) for x in phases]))
    own = BruteForce(model, chains[host], brute.vapour)
    if (depth := own.deepest(np.array([phases[host].z]), T, p)[0]) < -30 * own.noise:
        return [f"{where} has a phase {-depth / own.noise:.3g} noise levels below its tangent plane"], len(phases)
    feed = own.states(phases[host].z, T, p)
    for phase, fractions in zip(phases, chains, strict=True):
        if abs(height := own.height_of(feed, phase.z, fractions)) > 30 * own.noise:
            return [f"{where} has a phase {height / own.noise:.3g} noise levels off its tangent plane"], len(phases)
    return [], len(phases)
