"""A whole phase diagram from a model and a range, with no starting value."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit

from ...models.base import Model
from ...numerics.autodiff import Array
from ...numerics.continuation import TAU, Z
from ...numerics.deadline import time_limited
from ..compiled import CompiledModel
from ..saturation import pure_z, solvents_of
from .cloud import judge
from .cloud_seeds import FEED_LIMIT
from .coexistence import Z_SHADOW, Coexistence, Y
from .paths import Path
from .phases import logit_shift, would_boil
from .regions import Region, regions_of, shape_of
from .scan import GRID
from .spinodal import SpinodalMap
from .tracing import CriticalPoint, feed_limit, trace_range


@dataclass(frozen=True)
class ThreePhasePoint:
    """For uniform chains, three coexisting phases by rising w. Otherwise the feed, then its two shadows."""

    T: float
    p: float
    w: tuple[float, ...]


@dataclass(frozen=True)
class PhaseDiagram:
    """`table` has a row for each point, in drawing order within each `curve` and `branch`.

    Curves are "binodal" (uniform chains) or "cloud" and "shadow", and "spinodal". Columns: T_K, p_Pa, w, ln_w,
    psi (segment fraction), phi (volume fraction, where densities are known), Mn and Mw of each polymer that is
    polydisperse, and would_boil. `regions` outlines the two-phase regions in the same columns. `boiling` is the
    T or p at which the pure solvent starts to boil, or the end of the range if it boils throughout.
    """

    table: pd.DataFrame
    critical_points: list[CriticalPoint]
    kind: str
    three_phase_points: list[ThreePhasePoint]
    regions: pd.DataFrame
    axis: str
    range: tuple[float, float]
    boiling: float | None
    notes: tuple[str, ...]


def _shifts(model: Model, T: Any, p: Any) -> dict[str, Array]:
    shifts = {"psi": logit_shift(model, "segment", T, p)}
    if model.compressible or model.fixed_densities():
        shifts["phi"] = logit_shift(model, "volume", T, p)
    return shifts


def _columns(z: Array, T: Any, p: Any, shifts: dict[str, Array]) -> dict[str, Any]:
    columns = {"T_K": np.full(z.shape, T), "p_Pa": np.full(z.shape, p), "w": expit(z), "ln_w": log_expit(z)}
    return columns | {name: expit(z + shift) for name, shift in shifts.items()}


def coordinates(model: Model, z: Array, T: Any, p: Any) -> dict[str, Any]:
    """The columns that place points on any axes."""
    return _columns(z, T, p, _shifts(model, T, p))


class _Axes:
    """`coordinates` for the points of some curves and the ends of the path, with each density found once."""

    def __init__(self, equations: Coexistence, curves: list[Array]) -> None:
        self._path, self._tau = equations.path, np.unique(np.concatenate([[0, 1], *(u[:, TAU] for u in curves)]))
        shifts = _shifts(equations.mixture.model, *self._path.at(self._tau))
        self._shifts = {name: np.full(self._tau.shape, shift) for name, shift in shifts.items()}

    def columns(self, z: Array, tau: Array) -> dict[str, Any]:
        index = np.searchsorted(self._tau, tau)
        return _columns(z, *self._path.at(tau), {name: shift[index] for name, shift in self._shifts.items()})


def _table(equations: Coexistence, axes: _Axes, curves: list[Array], spinodals: list[Array]) -> pd.DataFrame:
    mixture = equations.mixture
    names = {"binodal": Z} if mixture.uniform else {"cloud": Z, "shadow": Z_SHADOW}
    parts = [(name, k, u[:, column], u[:, TAU]) for name, column in names.items() for k, u in enumerate(curves)]
    parts += [("spinodal", k, u[:, Z], u[:, TAU]) for k, u in enumerate(spinodals)]
    sizes = [len(part[2]) for part in parts]
    z, tau = (np.concatenate([np.empty(0), *(part[k] for part in parts)]) for k in (2, 3))
    columns: dict[str, Any] = {
        "curve": np.repeat(np.array([part[0] for part in parts], dtype=str), sizes),
        "branch": np.repeat(np.array([part[1] for part in parts], dtype=int), sizes),
        **axes.columns(z, tau),
    }
    u = np.concatenate([np.empty((0, equations.size)), *curves])
    for index in equations.spread:
        chains, suffix = mixture.chains[index], "_g_mol" if index == equations.spread[-1] else "_1_g_mol"
        Mn, Mw = np.full(len(z), 1 / chains.n), np.full(len(z), chains.Mw)
        if len(u):
            tilted = chains.tilted(*equations.tilt(u, index))
            Mn[len(u) : 2 * len(u)], Mw[len(u) : 2 * len(u)] = 1 / tilted.n, tilted.Mw
        columns |= {f"Mn{suffix}": Mn, f"Mw{suffix}": Mw}
    columns["would_boil"] = boils = np.zeros(len(z), dtype=bool)
    if len(u):
        feeds = mixture.at_packing(u[:, Z], u[:, Y], *equations.conditions(u))
        boils[: len(names) * len(u)] = np.tile(would_boil(mixture, feeds), len(names))
    return pd.DataFrame(columns)


def _outlines(axes: _Axes, regions: list[Region]) -> pd.DataFrame:
    """A hole is joined to its region by a slit, so that each region fills as one polygon."""
    rings = [
        np.concatenate([region.outline, *(np.concatenate([hole, region.outline[-1:]]) for hole in region.holes)])
        for region in regions
    ]
    points = np.concatenate([np.empty((0, 2)), *rings])
    columns = axes.columns(points[:, Z], points[:, TAU])
    return pd.DataFrame({"region": np.repeat(np.arange(len(rings)), [len(ring) for ring in rings]), **columns})


def _boiling(mixture: CompiledModel, path: Path) -> float | None:
    onsets = []
    for index in solvents_of(mixture.model) if path.ln_p is None else []:
        calm, boiling = (0.0, 1.0) if path.axis == "T" else (1.0, 0.0)
        for _ in range(3):
            tau = np.linspace(calm, boiling, 33)
            boils = would_boil(mixture, mixture.states(pure_z(index), *path.at(tau)))
            first = int(np.argmax(boils))
            calm, boiling = tau[max(first - 1, 0)], tau[first]
            if first == 0:
                break
        if boils.any():
            onsets.append(float(path.value(boiling)))
    return (min if path.axis == "T" else max)(onsets, default=None)


def _hint(kind: str, spinodals: SpinodalMap) -> list[str]:
    """Where to look when the range shows no boundary between one phase and two."""
    if kind not in ("miscible", "split throughout"):
        return []
    margins, path = spinodals.margins, spinodals.system.path
    column = int(np.argmin(np.where(np.abs(GRID) < 8, margins.min(axis=0), np.inf)))
    row = int(np.argmin(margins[:, column]) if kind == "miscible" else np.argmax(margins[:, column]))
    quantity = "temperatures" if path.axis == "T" else "pressures"
    where = {0: f"at lower {quantity}", len(margins) - 1: f"at higher {quantity}"}.get(
        row, f"near {path.describe(path.value(spinodals.scan.tau[row]))}"
    )
    if kind == "miscible":
        return [
            f"One phase at every composition in this range. It comes closest to splitting {where}; longer chains help."
        ]
    return [f"Two phases across this whole range. It comes closest to mixing {where}; shorter chains help."]


def _edge_splits(spinodals: SpinodalMap) -> bool:
    """With no curve to part them, all points on the window's edge are alike; rounding may sway one."""
    if spinodals.system.mixture.uniform:
        return False
    z, tau = FEED_LIMIT * np.array([-1, 1, -1, 1, 0]), np.array([0.1, 0.1, 0.9, 0.9, 1.0])
    return bool(judge(spinodals.scan, spinodals.system.curvature, z, tau).unstable.mean() > 0.5)


@time_limited
def phase_diagram(model: Model, p: Any, T: Any) -> PhaseDiagram:
    """Liquid-liquid equilibria against composition: over T = (low, high) at fixed p, or over p = (low, high) at
    fixed T. `p="vapour"` follows the solvent's vapour pressure, as in a sealed tube. Units: K and Pa.

    `kind` is "miscible", "split throughout", "UCST", "LCST", "hourglass", "closed loop", "distorted loop",
    or a combination such as "UCST and LCST", "bimodal UCST" or "hourglass with island".
    """
    found = trace_range(model, T, p)
    spinodals, curves = found.spinodals, found.curves
    equations, path = spinodals.scan.equations, spinodals.system.path
    limit = feed_limit(equations.mixture)
    regions = regions_of(curves, limit, lambda: _edge_splits(spinodals))
    kind = shape_of(regions, found.triples, path.axis)
    triples = [
        ThreePhasePoint(float(path.at(tau)[0]), float(path.at(tau)[1]), tuple(map(float, expit(z))))
        for tau, *z in sorted(found.triples, key=lambda triple: triple[0])
    ]
    axes = _Axes(equations, [*curves, *found.spinodal_branches])
    return PhaseDiagram(
        table=_table(equations, axes, curves, found.spinodal_branches),
        critical_points=found.critical_points,
        kind=kind,
        three_phase_points=triples,
        regions=_outlines(axes, regions),
        axis=path.axis,
        range=(path.low, path.high),
        boiling=_boiling(equations.mixture, path),
        notes=(*_hint(kind, spinodals), *path.notes, *equations.mixture.fragment_notes()),
    )


@time_limited
def critical_points(model: Model, p: Any, T: Any) -> list[CriticalPoint]:
    """Every liquid-liquid critical point in the range, in rising order. Arguments as for `phase_diagram`."""
    return trace_range(model, T, p, with_boundary=False).critical_points
