"""Lines through the T-p plane. Solvers move along one by τ, from 0 to 1, and need not know which it is."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy.interpolate import CubicSpline

from ... import checks
from ...errors import InputError, NoLiquidRoot, Supercritical
from ...models.base import Model
from ...numerics.autodiff import Array
from ..compiled import PURE, CompiledModel, require_model
from ..saturation import fluid_critical_point, is_liquid, saturation_states, solvents_of

VAPOUR_PRESSURE: Literal["vapour"] = "vapour"
Pressure = float | Literal["vapour"]


@dataclass(frozen=True)
class Path:
    """`axis` runs from `low` to `high`. The other variable is `fixed`, or p follows the spline `ln_p` of T."""

    axis: Literal["T", "p"]
    low: float
    high: float
    fixed: float = 0.0
    ln_p: CubicSpline | None = None
    notes: tuple[str, ...] = ()

    def value(self, tau: Any) -> Any:
        return self.low + (self.high - self.low) * tau

    def tau(self, value: Any) -> Any:
        return (value - self.low) / (self.high - self.low)

    def at(self, tau: Any) -> tuple[Any, Any]:
        """T and p; the one that is fixed stays a scalar."""
        value = self.value(tau)
        if self.axis == "p":
            return self.fixed, value
        return value, self.fixed if self.ln_p is None else np.exp(self.ln_p(value))

    def slopes(self, T: Any, p: Any) -> tuple[Any, Any]:
        span = self.high - self.low
        if self.axis == "p":
            return 0.0, span
        return span, 0.0 if self.ln_p is None else span * p * self.ln_p(T, 1)

    def describe(self, value: float) -> str:
        return f"{value:.5g} K" if self.axis == "T" else f"{value / 1e6:.4g} MPa"

    def narrowed(self, low: float, high: float, note: str) -> "Path":
        return replace(self, low=low, high=high, notes=(*self.notes, note))


class LiquidEnds(NoLiquidRoot):
    """A curve ends at `tau` because one of its phases, though not the pure solvent, can no longer be liquid."""

    def __init__(self, path: Path, tau: float) -> None:
        super().__init__(f"Part of the mixture cannot be liquid at {path.describe(path.value(tau))}.")
        self.tau = tau


def cut_to_liquid(path: Path, tau: float, what: str) -> Path:
    """The path from its cold or high-pressure end to τ, beyond which `what` has no liquid root."""
    edge = path.value(tau)
    if tau <= 0 if path.axis == "T" else tau >= 1:
        raise NoLiquidRoot(f"In this range {what} cannot be liquid: raise the pressure or cool it.")
    # A second cut replaces the first one's note.
    path = replace(path, notes=tuple(note for note in path.notes if "cannot be liquid" not in note))
    if path.axis == "T":
        return path.narrowed(path.low, edge, f"Above {path.describe(edge)} {what} cannot be liquid at this pressure.")
    return path.narrowed(edge, path.high, f"Below {path.describe(edge)} {what} cannot be liquid at this temperature.")


def vapour_pressure(model: Model, T: Array) -> Array:
    return saturation_states(model, T, _solvent(model))[0]


def _solvent(model: Model) -> int:
    solvents = solvents_of(model)
    if len(solvents) != 1:
        raise InputError('Pressure p: "vapour" needs an equation of state and exactly one solvent. Give a pressure.')
    return solvents[0]


def _at_vapour_pressure(model: Model, path: Path) -> Path:
    critical = fluid_critical_point(model, _solvent(model))
    highest = 0.995 * critical.T
    if path.low >= highest:
        raise Supercritical(f"The solvent has no vapour pressure above {critical.T:.1f} K in this model.")
    if path.high > highest:
        note = f"The range ends just under the solvent's critical temperature, {critical.T:.1f} K in this model."
        path = path.narrowed(path.low, highest, note)
    T = 1 / np.linspace(1 / path.low, 1 / path.high, 20)
    T = np.unique(np.concatenate([T, np.linspace(path.low, path.high, 41)]).round(9))
    return replace(path, ln_p=CubicSpline(T, np.log(vapour_pressure(model, T))))


def within_limits(model: Model, path: Path) -> Path:
    lowest, highest = model.temperature_limits
    low, high = (path.low, path.high) if path.axis == "T" else (path.fixed, path.fixed)
    if low >= lowest and high <= highest:
        return path
    if high <= lowest or low >= highest:
        raise InputError(f"Temperature T must be between {lowest:g} and {highest:g} K for {model.title}.")
    note = f"{model.title} holds from {lowest:g} to {highest:g} K only."
    return path.narrowed(max(low, lowest), min(high, highest), note)


def _with_density(model: Model, path: Path) -> Path:
    """The longest stretch with a density. Very cold or very compressed, a model would pack closer than it can."""
    mixture, z = CompiledModel(model), np.array([[-PURE], [0.0], [PURE]])
    mixtures = [mixture] if mixture.uniform else [mixture, mixture.longest_chains()]
    for count in (9, 129):
        tau = np.linspace(0, 1, count)
        if (found := np.isfinite([each.packing_or_nan(z, *path.at(tau)) for each in mixtures]).all(axis=(0, 1))).all():
            return path
    runs = np.flatnonzero(np.diff(np.concatenate([[False], found, [False]]))).reshape(-1, 2)
    first, after = max(runs, key=np.ptp, default=(0, 0))
    # Stay one step clear of where the density is lost.
    first, last = first + (first > 0), after - 1 - (after < len(tau))
    if last <= first:
        raise NoLiquidRoot(f"{model.title} gives no density in this range: lower the pressure or warm it.")
    low, high = path.value(tau[[first, last]])
    note = f"{model.title} gives no density in parts of the range, so {path.describe(low)} to {path.describe(high)}"
    return path.narrowed(float(low), float(high), f"{note} is shown.")


def _liquid_part(model: Model, path: Path) -> Path:
    """A solvent is liquid at the cold end of an isobar and at the high-pressure end of an isotherm."""
    path = _with_density(model, path)
    safe, other = (0.0, 1.0) if path.axis == "T" else (1.0, 0.0)
    inside, outside = safe, other
    for _ in range(3):
        tau = np.linspace(inside, outside, 17)
        liquid = is_liquid(model, *path.at(tau))
        if liquid.all():
            return path
        if not liquid[0]:
            raise NoLiquidRoot("The solvent is not liquid anywhere in this range: raise the pressure or cool it.")
        lost = int(np.argmin(liquid))
        inside, outside = tau[lost - 1], tau[lost]
    # The density has a square-root singularity where the liquid root ends: stay clear of it.
    return cut_to_liquid(path, safe + 0.998 * (inside - safe), "the solvent")


def liquid_path(model: Model, T: Any, p: Any) -> Path:
    """The path for one range and one fixed value, cut to where the model holds and its solvent is liquid."""
    if not np.iterable(T) and not isinstance(p, str) and np.iterable(p):
        low, high = (checks.pressure(x, "Pressure range p") for x in checks.rising_pair("Pressure range p", p))
        return _liquid_part(model, within_limits(model, Path("p", low, high, checks.temperature(T))))
    path = within_limits(model, Path("T", *checks.temperature_range(T)))
    if isinstance(p, str) and p == VAPOUR_PRESSURE:
        return _at_vapour_pressure(model, _with_density(model, replace(path, fixed=1e5)))
    return _liquid_part(model, replace(path, fixed=checks.pressure(p)))


def point_path(model: Model, T: Any, p: Any) -> Path:
    """A path that starts at one checked state."""
    model, T = require_model(model), checks.temperature(T)
    at_vapour = isinstance(p, str) and p == VAPOUR_PRESSURE
    within_limits(model, Path("p", 0.0, 1.0, T))
    return Path("T", T, T + 1, float(vapour_pressure(model, np.array([T]))[0]) if at_vapour else checks.pressure(p))
