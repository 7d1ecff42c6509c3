"""A pure crystal beside a liquid mixture: the melting line, the solubility and the melting point under a gas.

A gram of crystal lies Δh (1 − T/Tm) below its own pure liquid: there is no ΔCp term, and Tm is that of the very
sample. The crystal of a polydisperse polymer has the sample's distribution.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit

from .. import checks
from ..constants import R
from ..errors import Dissolves, InputError, NoLiquidRoot, NoSuchState
from ..models.base import Model
from ..numerics.autodiff import Array
from ..numerics.deadline import time_limited
from ..numerics.roots import march_to_root
from ..parameters.polymers import polymer_constants
from .binary.paths import VAPOUR_PRESSURE, Pressure, liquid_path, vapour_pressure
from .binary.phases import would_boil
from .binary.saturated import AMBIENT_PRESSURE, MOST_DILUTE, Crystal, Saturator, nearest_root, potential_with_slopes
from .binary.sorption import DISSOLVES, DRY, gas_and_polymer, solve_sorption, uptake_slopes
from .compiled import PURE, require_model
from .density import to_logit
from .saturation import is_liquid
from .sensitive import Sensitive, by_parameter

Side = Literal["first", "second"]
FOUND, NO_CRYSTAL = "found", "no crystal"
ONE_LIQUID, TWO_LIQUIDS, WITH_GAS = "one liquid", "two liquids", "liquid and gas"
MOST_POINTS = 2000
# The search runs from Tm down to this share of it, in steps that are shortest at the top.
_COLDEST, _STEPS = 0.3, np.linspace(0, 1, 33) ** 1.5
# Saturated liquids that differ by more than this in s, on the two sides of one temperature, are two phases.
_GAP = 0.02
_NAMES = {"Tm": "Melting point Tm", "heat_of_fusion": "Heat of fusion"}


@dataclass(frozen=True)
class CrystalSensitivities(Sensitive):
    outcome: Array


def crystal_of(model: Model, Tm: Any, heat_of_fusion: Any, crystal: Side = "second", volume: Any = 0.0) -> Crystal:
    """The checked crystal. A polymer's Tm and heat of fusion, where left out, are the bundled ones."""
    checks.choice("crystal", crystal, get_args(Side))
    if require_model(model).is_pure:
        raise InputError("The model has one substance only: give it a second component.")
    index = int(crystal == "second")
    name = model.components[index].name
    known = polymer_constants(name)
    given = {"Tm": Tm, "heat_of_fusion": heat_of_fusion}
    for key in (key for key, value in given.items() if value is None):
        given[key] = getattr(known, key, None)
        if given[key] is None:
            raise InputError(f"{_NAMES[key]} of {name} is not bundled: give that of its perfect crystal.")
    return Crystal(
        index,
        checks.temperature(given["Tm"], _NAMES["Tm"]),
        checks.number(_NAMES["heat_of_fusion"], given["heat_of_fusion"], 0.1, 5000.0, "J/g"),
        checks.number("volume_of_fusion", volume, -1e-3, 1e-3, "m³/kg"),
    )


def _points(values: Any, check: Callable[[Any, str], float], name: str) -> Array:
    points = checks.array(values, check, name)
    if points.size > MOST_POINTS:
        raise InputError(f"{name}: give at most {MOST_POINTS:,} values, not {points.size:,}.")
    return points.flatten()


def _pressures(model: Model, p: Any) -> Callable[[Any], Array]:
    if isinstance(p, str) and p == VAPOUR_PRESSURE:
        return lambda T: vapour_pressure(model, np.atleast_1d(T))
    fixed = checks.pressure(p)
    return lambda T: np.full(np.size(T), fixed)


def _shaped(values: Any, like: Any) -> Any:
    return float(values[0]) if np.ndim(like) == 0 else np.reshape(values, np.shape(like))


class _Line(NamedTuple):
    """Flat arrays by feed. `lean` and `rich` are s of the phases beside the crystal: both the feed's, if it is one."""

    s: Array
    T: Array
    p: Array
    lean: Array
    rich: Array
    found: Array


def _search_temperatures(saturator: Saturator, p: Any) -> tuple[Array, int]:
    """Falling temperatures, and the index of the first at which the solvent can be a liquid."""
    mixture, Tm, sealed = saturator.mixture, saturator.crystal.Tm, isinstance(p, str)
    mixture.require_temperature(Tm)
    coldest = max((0.5 if sealed else _COLDEST) * Tm, mixture.model.temperature_limits[0])
    T = Tm - (Tm - coldest) * _STEPS
    try:
        path = liquid_path(mixture.model, (coldest, Tm), p)
    except NoLiquidRoot:
        dense = np.isfinite(mixture.packing_or_nan(np.array([[-PURE], [0.0], [PURE]]), T, 1e5 if sealed else p))
        if sealed or not dense[:, :2].all():
            raise
        return T[np.logical_and.accumulate(dense.all(axis=0))], 0
    hot = T[path.high < T][: 0 if sealed else None]
    return np.concatenate([hot, path.high - (path.high - path.low) * _STEPS]), hot.size


def _across_gaps(
    saturator: Saturator, pressure: Callable[[Array], Array], s: Array, cold: Array, hot: Array
) -> tuple[Array, Array, Array]:
    """By halving: where the saturated composition passes each feed's, and what it is on the two sides."""

    def saturated(T: Array) -> Array:
        # Feeds in one gap share every step.
        distinct, which = np.unique(T, return_inverse=True)
        return saturator.saturated(distinct, pressure(distinct))[which]

    for _ in range(28):
        middle = (cold + hot) / 2
        crystals = saturated(middle) < s
        cold, hot = np.where(crystals, middle, cold), np.where(crystals, hot, middle)
    return (cold + hot) / 2, saturated(cold), saturated(hot)


def _melting_line(saturator: Saturator, w: Any, p: Any) -> _Line:
    crystal, pressure = saturator.crystal, _pressures(saturator.mixture.model, p)
    s = crystal.sign * to_logit(_points(w, checks.fraction, "Weight fraction w"))
    nodes, liquid = _search_temperatures(saturator, p)
    crystals = (saturator.saturated(nodes, pressure(nodes)) < s[:, None]) & (s[:, None] > -PURE)
    # A feed that is clear while its solvent is still liquid keeps that answer, though hotter it would boil dry.
    crystals[:, :liquid] &= crystals[:, [liquid]]
    pure, reaches_Tm = s >= PURE, nodes[0] == crystal.Tm
    first = crystals.argmax(axis=1)
    found, T, lean, rich = (first > 0) | (pure & reaches_Tm), np.full(s.size, nodes[0]), s.copy(), s.copy()
    if (i := np.flatnonzero(found & ~pure)).size:
        cold, hot = nodes[first[i]], nodes[first[i] - 1]

        def melting(trial: Array, k: Array) -> list[Array]:
            return list(-saturator.excess(s[i[k]], trial, pressure(trial))[::2])

        T[i], homogeneous, _ = march_to_root(melting, (cold + hot) / 2, (cold, hot), hot - cold, 1e-8)
        again = ~(homogeneous & np.isclose(saturator.saturated(T[i], pressure(T[i])), s[i], 1e-4, 1e-4))
        if (i := i[again]).size:
            T[i], below, above = _across_gaps(saturator, pressure, s[i], cold[again], hot[again])
            split = ~np.isclose(below, above, 1e-4, _GAP) & (expit(above) - expit(below) > 1e-6)
            lean[i], rich[i] = np.where(split, below, s[i]), np.where(split, above, s[i])
    for k in np.flatnonzero(found):
        if saturator.fractionates(s[k], T[k], pressure(T[k])[0]):

            def deficit(trial: float, k: Any = k) -> float:
                return -saturator.fractionated(s[k], trial, pressure(trial)[0]).excess

            root = nearest_root(deficit, T[k], 0.3, (nodes[-1], nodes[0]))
            found[k] = np.isfinite(root) or (root > 0 and reaches_Tm)
            T[k] = root if np.isfinite(root) else nodes[0]
            _, lean[k], rich[k] = saturator.fractionated(s[k], T[k], pressure(T[k])[0])
    return _Line(s, T, pressure(T), lean, rich, found)


@time_limited
def liquidus_table(
    model: Model,
    w: Any,
    p: Pressure = 1e5,
    Tm: float | None = None,
    heat_of_fusion: float | None = None,
    crystal: Side = "second",
) -> pd.DataFrame:
    """`liquidus` with what is stable there, a row for each w.

    Columns: w, T_K, p_Pa; `beside` the crystal "one liquid", "two liquids" or "liquid and gas", whose compositions
    are w_lean and w_rich; `would_boil`; and `outcome`, "found" or "no crystal". Without a crystal the rest is empty.
    """
    saturator = Saturator(model, crystal_of(model, Tm, heat_of_fusion, crystal))
    line, sign = _melting_line(saturator, w, p), saturator.crystal.sign
    beside = np.where(is_liquid(model, line.T, line.p), TWO_LIQUIDS, WITH_GAS)
    lean, rich = np.sort(expit(sign * np.array([line.lean, line.rich])), axis=0)
    state = saturator.mixture.states(sign * np.clip(line.rich, -PURE, PURE), line.T, line.p)
    numbers = {"T_K": line.T, "p_Pa": line.p, "w_lean": lean, "w_rich": rich}
    return pd.DataFrame(
        {"w": np.ravel(w).astype(float)}
        | {name: np.where(line.found, column, np.nan) for name, column in numbers.items()}
        | {"beside": np.where(line.found, np.where(line.lean == line.rich, ONE_LIQUID, beside), "")}
        | {"would_boil": line.found & would_boil(saturator.mixture, state)}
        | {"outcome": np.where(line.found, FOUND, NO_CRYSTAL)}
    )


@time_limited
def liquidus(
    model: Model,
    w: Any,
    p: Pressure = 1e5,
    Tm: float | None = None,
    heat_of_fusion: float | None = None,
    crystal: Side = "second",
) -> Any:
    """The highest temperature (K) at which a feed holds crystals of its `crystal` component, for one w or an array.

    `w` is the second component's weight fraction, whichever crystallises. `Tm` (K) is the pure crystal's melting point
    at p, and `heat_of_fusion` is in J per g of crystal; left out, they are a polymer's bundled ones. A feed that splits
    into two liquids melts where their tie line does. Raises `NoSuchState` if no crystal forms.

    >>> from engine import FloryHuggins
    >>> model = FloryHuggins(170, 56_000, segment_mass=(170, 140), d=(-0.6, 520, 0))
    >>> round(liquidus(model, 0.8, 1e5, Tm=410, heat_of_fusion=290), 2)
    404.87
    """
    saturator = Saturator(model, crystal_of(model, Tm, heat_of_fusion, crystal))
    line = _melting_line(saturator, w, p)
    if not line.found.all():
        name, feed = model.components[saturator.crystal.index].name, np.ravel(w)[np.argmin(line.found)]
        T = _search_temperatures(saturator, p)[0]
        raise NoSuchState(f"At w = {feed} the last crystal of {name} does not melt from {T[-1]:.0f} to {T[0]:.0f} K.")
    return _shaped(line.T, w)


def _excess_slopes(saturator: Saturator, line: _Line, names: Sequence[str]) -> dict[str, Array]:
    """By s, T, the crystal's constants and `names`, at points of the melting line."""
    crystal, model, (s, T, p) = saturator.crystal, saturator.mixture.model, line[:3]
    rows, split = saturator.potential(crystal.index, s, T, p, None), line.found & (line.lean < line.rich)
    if split.any():
        ends = np.clip([line.lean[split], line.rich[split]], -PURE, PURE)
        rows[:, split] = saturator.slopes_across_gap(ends[0], ends[1], T[split], p[split])
    rows -= saturator.level(T, p, None)
    slopes = by_parameter(model, names, rows[4:]) | {"s": rows[1], "T": rows[2]}
    # Where chains fractionate between two liquids, differences take the place of exact slopes.
    for k in np.flatnonzero(split & (not saturator.mixture.uniform)):
        at = np.array([s[k], T[k], p[k]])
        for name, step in (("s", np.array([1e-3, 0, 0])), ("T", np.array([0, 1e-2, 0]))):
            up, down = (saturator.fractionated(*(at + way * step)).excess for way in (1, -1))
            slopes[name][k] = (up - down) / (2 * step.sum())
        for name in names:
            parameter, value = model.parameters[name], model.values[name]
            values = np.clip(value + parameter.scale * np.array([0.01, -0.01]), parameter.low, parameter.high)
            up, down = (Saturator(model.with_values({name: x}), crystal).fractionated(*at).excess for x in values)
            slopes[name][k] = (up - down) / (values[0] - values[1])
    by_Tm = np.full(T.shape, crystal.heat / (R * crystal.Tm**2))
    return slopes | {"Tm": by_Tm, "heat_of_fusion": (1 / T - 1 / crystal.Tm) / R}


def _solved_for(unknown: str, value: Array, scale: Any, slopes: dict[str, Array], found: Array) -> CrystalSensitivities:
    with np.errstate(all="ignore"):
        ratios = {name: -scale * x / slopes[unknown] for name, x in slopes.items() if name not in ("s", unknown)}
    result = Sensitive(value, ratios).only(found)
    return CrystalSensitivities(result.value, result.slopes, np.where(found, FOUND, NO_CRYSTAL))


@time_limited
def liquidus_sensitivities(
    model: Model,
    w: Any,
    p: float = 1e5,
    Tm: float | None = None,
    heat_of_fusion: float | None = None,
    crystal: Side = "second",
    names: Sequence[str] = (),
) -> CrystalSensitivities:
    """`liquidus` as a flat array, with its slopes by `names`, "Tm" and "heat_of_fusion"."""
    saturator = Saturator(model, crystal_of(model, Tm, heat_of_fusion, crystal))
    line = _melting_line(saturator, w, checks.pressure(p))
    return _solved_for("T", line.T, 1.0, _excess_slopes(saturator, line, names), line.found)


def _saturated_line(saturator: Saturator, T: Any, p: Any) -> _Line:
    T = _points(T, checks.temperature, "Temperature T")
    saturator.mixture.require_temperature(T)
    p, found = _pressures(saturator.mixture.model, p)(T), saturator.crystal.Tm >= T
    s = saturator.saturated(T, p)
    lean, rich = s.copy(), s.copy()
    for k in np.flatnonzero(found):
        if saturator.fractionates(s[k], T[k], p[k]):

            def excess(trial: float, k: Any = k) -> float:
                return saturator.fractionated(trial, T[k], p[k]).excess

            root = nearest_root(excess, s[k], 0.1, (-MOST_DILUTE, MOST_DILUTE))
            if np.isfinite(root):
                s[k], (_, lean[k], rich[k]) = root, saturator.fractionated(root, T[k], p[k])
    return _Line(s, T, p, lean, rich, found)


@time_limited
def solubility(
    model: Model,
    T: Any,
    p: Pressure = 1e5,
    Tm: float | None = None,
    heat_of_fusion: float | None = None,
    crystal: Side = "second",
) -> Any:
    """The inverse of `liquidus`: w of the stable liquid that is saturated with the crystal, at one T (K) or an array.

    w is the second component's weight fraction, so the first one's solubility is 1 − w. Raises `NoSuchState` above Tm.
    """
    saturator = Saturator(model, crystal_of(model, Tm, heat_of_fusion, crystal))
    line, solid = _saturated_line(saturator, T, p), saturator.crystal
    if not line.found.all():
        name = model.components[solid.index].name
        raise NoSuchState(f"{name} melts at {solid.Tm:g} K, so at {line.T.max():g} K there is no crystal to dissolve.")
    return _shaped(expit(solid.sign * line.s), T)


@time_limited
def solubility_sensitivities(
    model: Model,
    T: Any,
    p: float = 1e5,
    Tm: float | None = None,
    heat_of_fusion: float | None = None,
    crystal: Side = "second",
    names: Sequence[str] = (),
) -> CrystalSensitivities:
    """ln of the crystallising component's weight fraction at saturation, which spans many decades, as a flat array.

    The slopes are by `names`, "T", "Tm" and "heat_of_fusion".
    """
    saturator = Saturator(model, crystal_of(model, Tm, heat_of_fusion, crystal))
    line = _saturated_line(saturator, T, checks.pressure(p))
    slopes = _excess_slopes(saturator, line._replace(s=np.clip(line.s, -1e12, -DRY)), names)
    return _solved_for("s", log_expit(line.s), expit(-line.s), slopes, line.found)


@time_limited
def melting_table(
    model: Model, p: Any, Tm: float | None = None, heat_of_fusion: float | None = None, volume_of_fusion: float = 0.0
) -> pd.DataFrame:
    """`melting_point` at many pressures: p_Pa, T_K, the melt's uptake (g/g) and w there, and `outcome`.

    `outcome` is "found", "no crystal", "dissolves" or "no liquid", and the results are empty unless it is "found".
    """
    mixture, crystal = gas_and_polymer(model), crystal_of(model, Tm, heat_of_fusion, "second", volume_of_fusion)
    p = _points(p, checks.pressure, "Pressure p")

    def melting(T: Array, i: Array) -> tuple[Array, Array]:
        state = solve_sorption(mixture, T, p[i])
        swollen = potential_with_slopes(mixture, 1, -state.x, state.y, T, state.p, 2)
        dry, (depth, by_T) = potential_with_slopes(mixture, 1, -DRY, state.y_dry, T, state.p, 2), crystal.depth(T, p[i])
        slope = swollen[2] - swollen[1] * uptake_slopes(mixture, state, 2)[0] - dry[2] + by_T
        return np.where(state.ok, dry[0] - swollen[0] - depth, np.inf), np.where(state.ok, -slope, 0.0)

    # The search runs down from where the dry polymer melts.
    dry = crystal.Tm * (1 + 1e-3 * crystal.volume * (p - AMBIENT_PRESSURE) / crystal.heat)
    dry = np.clip(dry, _COLDEST * crystal.Tm, checks.HIGHEST_T)
    T, found, jumped = march_to_root(melting, dry, (_COLDEST * crystal.Tm, dry), 0.03 * crystal.Tm, 1e-7)
    state = solve_sorption(mixture, T + 1e-6 * jumped, p)
    found, uptake = found & state.ok, np.exp(state.x) * p / state.p
    numbers = {"T_K": T, "uptake": uptake, "w": 1 / (1 + uptake)}
    return pd.DataFrame(
        {"p_Pa": p}
        | {name: np.where(found, column, np.nan) for name, column in numbers.items()}
        | {"outcome": np.where(found, FOUND, np.where(state.ok, NO_CRYSTAL, state.outcome))}
    )


def melting_point(
    model: Model, p: Any, Tm: float | None = None, heat_of_fusion: float | None = None, volume_of_fusion: float = 0.0
) -> Any:
    """Where a polymer melts (K) under a gas at p (Pa), one or an array, with the melt saturated at that temperature.

    `Tm` is the dry polymer's at 1 bar. The crystal takes up no gas. Pressure itself raises the melting point by
    Tm Δv/Δh for each Pa, which is left out unless `volume_of_fusion` gives Δv, melt less crystal, in m³/kg.
    """
    table = melting_table(model, p, Tm, heat_of_fusion, volume_of_fusion)
    for row in table[table["outcome"] != FOUND].to_dict("records"):
        gas, polymer = (component.name for component in model.components)
        where = f"{polymer} has no melting point under {gas} at {row['p_Pa'] / 1e6:g} MPa"
        if row["outcome"] == DISSOLVES:
            raise Dissolves(f"{where}: it dissolves. Use liquidus for a given composition.")
        raise (NoSuchState if row["outcome"] == NO_CRYSTAL else NoLiquidRoot)(f"{where}: there is {row['outcome']}.")
    return _shaped(table["T_K"].to_numpy(), p)
