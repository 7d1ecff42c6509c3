"""Trace everything in a range, which is cut to where the phases are liquid and widened if it is narrow."""

import contextlib
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy.special import expit

from ...errors import ConvergenceError, NoSuchState, TookTooLong
from ...models.base import Model
from ...numerics.autodiff import Array
from ...numerics.continuation import TAU, Z
from ..compiled import CompiledModel
from .boundary import NEAR_AN_END, Boundary
from .cloud_seeds import FEED_LIMIT
from .coexistence import Coexistence, Y
from .critical import Critical, Status, find_critical
from .paths import LiquidEnds, cut_to_liquid, liquid_path
from .regions import BrokenBoundary, joined
from .scan import Scan
from .spinodal import SpinodalMap
from .stability import meets_a_vapour
from .zoom import is_narrow, widened, zoomed

_MOST_CUTS = 5
NOT_FOLLOWED = "the boundary could not be followed, so nothing is shown there"


@dataclass(frozen=True)
class CriticalPoint:
    """`status`: "stable", "hidden" inside the two-phase region, or "unstable" even to small fluctuations.

    `kind` is "UCST" or "LCST" ("UCSP" or "LCSP" along a pressure axis).
    """

    T: float
    w: float
    p: float
    status: Status
    kind: str

    @property
    def stable(self) -> bool:
        return self.status == "stable"


@dataclass
class TracedRange:
    """`curves` are whole stable boundaries; `triples` are (τ, z of three coexisting phases)."""

    spinodals: SpinodalMap
    critical_points: list[CriticalPoint]
    spinodal_branches: list[Array]
    curves: list[Array] = field(default_factory=list)
    triples: list[Array] = field(default_factory=list)


def feed_limit(mixture: CompiledModel) -> float:
    """The |z| at which the window ends."""
    return 1e12 if mixture.uniform else FEED_LIMIT


def scanned(model: Model, T: Any, p: Any) -> Scan:
    mixture = CompiledModel(model)
    mixture.require_two_finite_components()
    scan = Scan(Coexistence(mixture, liquid_path(model, T, p)))
    return scan if (end := scan.where_liquid_ends()) is None else _short_of(scan, end)


def _short_of(scan: Scan, tau: float) -> Scan:
    path = scan.equations.path
    # The low pressures that matter are a small part of an isotherm.
    safe = tau - 0.01 if path.axis == "T" else 1.05 * tau + 1e-3
    return Scan(Coexistence(scan.equations.mixture, cut_to_liquid(path, safe, "part of the mixture")))


def _described(spinodals: SpinodalMap, criticals: list[Critical]) -> list[CriticalPoint]:
    path, points = spinodals.system.path, []
    for u, status in criticals:
        by_tau, by_y = spinodals.system.evaluate(u[None, [Z, TAU, Y]])[1][0, :, 1:].T
        mixes_above = by_tau[0] - by_y[0] * by_tau[1] / by_y[1] > 0
        T, p = path.at(u[TAU])
        kind = ("UCS" if mixes_above else "LCS") + path.axis.upper()
        points.append(CriticalPoint(float(T), float(expit(u[Z])), float(p), status, kind))
    return points


def _direct(scan: Scan, with_boundary: bool) -> TracedRange:
    equations, spinodals = scan.equations, SpinodalMap(scan)
    criticals = find_critical(spinodals)
    result = TracedRange(spinodals, _described(spinodals, criticals), spinodals.branches)
    if with_boundary:
        boundary = Boundary(spinodals, criticals)
        try:
            result.curves = joined(equations, boundary.pieces, feed_limit(equations.mixture))
        except BrokenBoundary as broken:
            if meets_a_vapour(equations, broken.end):
                raise LiquidEnds(equations.path, broken.end[TAU]) from None
            raise
        result.triples = boundary.triples
    return result


def _while_liquid(scan: Scan, with_boundary: bool) -> TracedRange:
    """If a phase ceases to be liquid part of the way along the path, start again on the part before that."""
    for _ in range(_MOST_CUTS):
        try:
            return _direct(scan, with_boundary)
        except LiquidEnds as end:
            scan = _short_of(scan, end.tau)
    return _direct(scan, with_boundary)


def _from_wider_range(scan: Scan, with_boundary: bool) -> TracedRange:
    mixture, narrow = scan.equations.mixture, scan.equations.path
    wider = Scan(Coexistence(mixture, widened(mixture.model, narrow)))
    whole = _while_liquid(wider if (end := wider.where_liquid_ends()) is None else _short_of(wider, end), with_boundary)
    equations = whole.spinodals.scan.equations
    wide = equations.path
    if wide.low > narrow.low or wide.high < narrow.high:
        raise LiquidEnds(wide, float(wide.axis == "T"))
    triples = [np.array([narrow.tau(wide.value(tau)), *z]) for tau, *z in whole.triples]
    return TracedRange(
        SpinodalMap(scan),
        [point for point in whole.critical_points if narrow.low <= getattr(point, narrow.axis) <= narrow.high],
        zoomed(whole.spinodals.system, whole.spinodal_branches, wide, narrow),
        zoomed(equations, whole.curves, wide, narrow),
        [triple for triple in triples if 0 <= triple[0] <= 1],
    )


def _short_of_the_break(scan: Scan, error: ConvergenceError) -> TracedRange:
    """A boundary that breaks off near an end of the range need not cost the user all the rest."""
    whole = scan.equations.path
    for margin in (0.02, 0.04, 0.08):
        if not isinstance(error, BrokenBoundary) or NEAR_AN_END < (tau := whole.tau(error.where)) < 1 - NEAR_AN_END:
            break
        is_low = tau < 0.5
        edge = float(whole.value(tau + margin if is_low else tau - margin))
        note = f"{'Below' if is_low else 'Above'} {whole.describe(edge)} {NOT_FOLLOWED}."
        path = whole.narrowed(edge, whole.high, note) if is_low else whole.narrowed(whole.low, edge, note)
        try:
            return _while_liquid(Scan(Coexistence(scan.equations.mixture, path)), True)
        except BrokenBoundary as again:
            error = again
    raise error


def trace_range(model: Model, T: Any, p: Any, with_boundary: bool = True) -> TracedRange:
    """The range as it stands and a wider one each serve where the other fails."""
    scan = scanned(model, T, p)
    if narrow := is_narrow(scan.equations.path):
        with contextlib.suppress(ConvergenceError, NoSuchState):
            return _from_wider_range(scan, with_boundary)
    try:
        return _while_liquid(scan, with_boundary)
    except TookTooLong:
        raise
    except ConvergenceError as error:
        widen, shorten = partial(_from_wider_range, scan, with_boundary), partial(_short_of_the_break, scan, error)
        for remedy in (shorten,) if narrow else (widen, shorten):
            try:
                return remedy()
            except TookTooLong:
                raise
            except (ConvergenceError, NoSuchState):
                continue
        notes = scan.equations.mixture.fragment_notes()
        raise ConvergenceError(" ".join([str(error), *notes])) from None
