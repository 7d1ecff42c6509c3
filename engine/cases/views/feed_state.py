"""What becomes of the user's own mixture: whether it is clear, and where it turns cloudy."""

from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from ... import checks
from ...equilibrium.binary.diagram import critical_points
from ...equilibrium.binary.feed import CloudPoint, cloud_points
from ...equilibrium.binary.phases import Phase
from ...equilibrium.binary.split import split
from ...equilibrium.binary.tracing import CriticalPoint
from ...errors import NoSuchState, TielineError, TookTooLong
from ...models import Model
from ...parameters.distributions import LogNormal, SchulzFlory
from ...screening.hansen.tables import solvents
from ..asking import SEALED_TUBE_PRESSURE
from ..case import Case
from ..editing import with_range
from ..ratings import evidence_of
from ..result import Rating, Result, Step, about, grams_per_mole, pascal, percent, typed
from ..shown_data import measured_values, usual_pressure
from ..windows import above, around
from .common import band_along
from .samples import own_sample, samples_of, slice_points
from .solid_lines import is_about_crystals, melting_line, melting_temperature
from .your_state import say_if_extrapolated

# Where nothing says where to look, and how far beyond what is known to search, in K.
_ANYWHERE, _ANY_MELT, _BEYOND, _BEYOND_FOR_BLENDS = (220.0, 600.0), (293.0, 533.0), 50.0, 100.0
_LOWEST_PRESSURE, _OTHER_BRANCH = 1e5, 90.0
# How close in K a cloud point of unknown error casts doubt, and the Đ from which a distribution's shape is tested.
_NEAR, _BROAD = 10.0, 3.0
_UNCUT = (-np.inf, np.inf)


@lru_cache(maxsize=64)
def _clouds(model: Model, w: float, p: Any, T: Any) -> tuple[CloudPoint, ...]:
    try:
        return tuple(cloud_points(model, w, p, T))
    except NoSuchState:
        return ()


@lru_cache(maxsize=64)
def _criticals(model: Model, p: Any, T: Any) -> tuple[CriticalPoint, ...]:
    try:
        return tuple(critical_points(model, p, T))
    except NoSuchState:
        return ()


def searched_temperatures(case: Case) -> tuple[float, float]:
    """Round what is known of the pair, since far from there a fit finds boundaries that do not exist."""
    system, origin = case.subject, case.subject.origin
    known = [*measured_values(case, "T_K"), *filter(None, (origin.T_min, origin.T_max) if origin else ())]
    beyond = _BEYOND_FOR_BLENDS if system.first.polymer else _BEYOND
    anywhere = _ANY_MELT if system.first.polymer else _ANYWHERE
    low, high = (min(known) - beyond, max(known) + beyond) if known else anywhere
    if case.conditions.marked:
        T = checks.temperature(case.conditions.T)
        low, high = min(low, T - 10), max(high, T + 10)
    lowest, highest = system.kind.temperature_limits
    return float(max(round(low), lowest)), float(min(round(high), highest))


def searched_pressures(case: Case) -> tuple[float, float]:
    origin, p = case.subject.origin, checks.pressure(case.conditions.p)
    known = max(*measured_values(case, "p_Pa"), (origin.p_max or 0) if origin else 0, 0)
    return _LOWEST_PRESSURE, above(max(1.5 * known if known > SEALED_TUBE_PRESSURE else 5e7, 1.2 * p))


def feels_pressure(case: Case) -> bool:
    """An incompressible model does so only through terms in p, whose units say so."""
    model = case.subject.build()
    return model.compressible or any("MPa" in p.unit and model.values[p.name] for p in model.binary_parameters())


def is_pressurised(case: Case) -> bool:
    """Whether this pair is handled under pressure, so that its cloud pressure is what people ask for."""
    return usual_pressure(case) > SEALED_TUBE_PRESSURE and feels_pressure(case)


def cloud_temperatures(case: Case) -> tuple[CloudPoint, ...]:
    sample = own_sample(case)
    return _clouds(sample.model, case.conditions.w, sample.p, searched_temperatures(case))


def critical_points_of(case: Case) -> tuple[CriticalPoint, ...]:
    sample = own_sample(case)
    return _criticals(sample.model, sample.p, searched_temperatures(case))


def cloud_pressures_at(case: Case, T: float | None = None) -> tuple[CloudPoint, ...]:
    if not feels_pressure(case):
        return ()
    return _clouds(own_sample(case).model, case.conditions.w, searched_pressures(case), T or case.conditions.T)


def temperature_window(case: Case) -> Case:
    if "T_range" not in case.conditions.free_ranges:
        return case
    found = [cloud.T for cloud in cloud_temperatures(case)] + [
        each.T for each in critical_points_of(case) if each.stable
    ]
    if is_about_crystals(case) and len(line := melting_line(case)):
        return case.under(T_range=around([case.conditions.T, line["T_K"].max(), *measured_values(case, "T_K")], 12.0))
    if not found:
        return case.under(T_range=searched_temperatures(case))
    tables = slice_points(case, samples_of(case, "p_Pa"), "p_Pa")
    found += [T for table in tables for T in table["T_K"]]
    if case.conditions.marked:
        # A branch that lies far from the user's state would flatten the one that matters.
        nearest = min(found, key=lambda T: abs(T - case.conditions.T))
        found = [T for T in found if abs(T - nearest) < _OTHER_BRANCH]
    if (Tm := melting_temperature(case)) is not None and Tm > min(*found, case.conditions.T):
        found.append(Tm)
    low, high = around(found + [case.conditions.T] * case.conditions.marked, 12.0)
    lowest, highest = case.subject.kind.temperature_limits
    return case.under(T_range=(max(low, lowest), min(high, highest)))


def pressure_window(case: Case) -> Case:
    if "p_range" not in case.conditions.free_ranges:
        return case
    if not (found := [cloud.p for cloud in cloud_pressures_at(case)]):
        return case.under(p_range=searched_pressures(case))
    found += [p for table in slice_points(case, samples_of(case, "T_K"), "T_K") for p in table["p_Pa"]]
    return case.under(p_range=(_LOWEST_PRESSURE, above(max(1.5 * max(found), case.conditions.p))))


def temperature_error(case: Case, rating: Rating, cloud: CloudPoint) -> float | None:
    """For a fit of the user's, the half-width of its band here."""
    error = rating.error if rating.unit == "K" else None
    if rating.grade != "yours" or error is None or not cloud.kind.endswith("T"):
        return error
    point = pd.DataFrame({"w": case.conditions.w, "T_K": cloud.T, "p_Pa": cloud.p, "branch": cloud.kind}, index=[0, 1])
    band = band_along(case, own_sample(case).model, "cloud", point, "T_K")["T_K"]
    return float(np.ptp(band) / 2) if len(band) else error


def pressure_error(case: Case, rating: Rating, cloud: CloudPoint) -> float | None:
    """The error in temperature, along the slope of the cloud curve."""
    if rating.error is None or rating.unit != "K":
        return None
    for step in (2.0, -2.0):
        if near := [each.p for each in cloud_pressures_at(case, cloud.T + step) if each.kind == cloud.kind]:
            return rating.error * min(abs(p - cloud.p) for p in near) / abs(step)
    return None


def _with_error(p: float, error: float | None) -> str:
    return (
        pascal(p)
        if error is None
        else f"{pascal(float(f'{p:.{2 + (error < 0.03 * p)}g}'))} ± {pascal(float(f'{error:.1g}'))}"
    )


def _nearest_on_each_side(
    clouds: tuple[CloudPoint, ...], own: float, axis: str, reach: tuple[float, float]
) -> list[CloudPoint]:
    kept = [cloud for cloud in clouds if reach[0] <= getattr(cloud, axis) <= reach[1]]
    below = [cloud for cloud in kept if getattr(cloud, axis) <= own]
    return below[-1:] + kept[len(below) : len(below) + 1]


def _phases(case: Case) -> list[Phase]:
    sample = own_sample(case)
    try:
        return split(sample.model, case.conditions.w, case.conditions.T, sample.p)
    except NoSuchState:
        return []


def phase_count(case: Case) -> int | None:
    return len(_phases(case)) or None


def _boiling_note(case: Case, T: float, clouds: list[CloudPoint]) -> list[str]:
    """A model without a vapour cannot say so itself."""
    first = case.subject.first
    if case.subject.kind.describes_gases:
        is_hot = any(cloud.shadow.would_boil for cloud in clouds)
        return [f"At this cloud point {first.name} would boil, unless it is in a sealed tube."] * is_hot
    if first.polymer or case.conditions.p > 2 * _LOWEST_PRESSURE:
        return []
    boils = getattr(solvents().get(first.name), "boils", None) or np.inf
    is_hot = max(T, case.conditions.T) > boils
    return [f"{first.name} boils at {about(boils, None)} in the open, so this is for a sealed tube."] if is_hot else []


def _shape_warning(case: Case, clouds: list[CloudPoint], errors: list[float | None]) -> list[str]:
    """Mw and Đ leave the long tail open, and in a broad sample that tail clouds first."""
    sample = own_sample(case)
    M = sample.model.components[1].M
    if not isinstance(M, SchulzFlory | LogNormal) or M.dispersity < _BROAD or not clouds:
        return []
    name, shape = ("log-normal", LogNormal) if isinstance(M, SchulzFlory) else ("Schulz-Flory", SchulzFlory)
    try:
        model = sample.model.with_molar_mass(shape(M.Mn, M.dispersity))
        others = _clouds(model, case.conditions.w, sample.p, searched_temperatures(case))
    except TookTooLong:
        raise
    except TielineError:
        return []
    moved = []
    for cloud, error in zip(clouds, errors, strict=True):
        shift = min((each.T - cloud.T for each in others if each.kind == cloud.kind), key=abs, default=0.0)
        moved += [about(cloud.T + shift, None)] * bool(abs(shift) > max(error or 0, 2.0))
    other = f"a {name} one of the same Mw and Mw/Mn clouds at {' and '.join(moved)}"
    return [f"The distribution's shape matters here: {other}. A GPC trace would settle it."] if moved else []


def answer_for_feed(case: Case, result: Result, by_pressure: bool, reach: tuple[float, float] = _UNCUT) -> None:
    """Set the sentence and its figures. `by_pressure` leads with the cloud pressure at the user's temperature.

    Beyond `reach`, in Pa or K, the diagram was cut. A cloud point there is given only to a user who stands there too.
    """
    conditions, rating, phases = case.conditions, case.page_record.rating(case), _phases(case)
    count = len(phases) or None
    if is_in_the_cut := not reach[0] <= (conditions.p if by_pressure else conditions.T) <= reach[1]:
        reach = _UNCUT
    first, second = (part.name for part in case.subject.parts)
    Mw = own_sample(case).Mw
    mixture = f"{percent(conditions.w)} {second}{f' of {grams_per_mole(Mw)}' if Mw else ''} in {first}"
    state = {None: "not liquid", 1: "one phase", 2: "two phases"}.get(count, f"{count} phases")
    clauses, is_close, T, p = [], False, conditions.T, None if conditions.at_vapour_pressure else conditions.p
    where = typed(conditions.T) + (
        f" and {pascal(conditions.p)}" if by_pressure or (p or 0) > SEALED_TUBE_PRESSURE else ""
    )
    figures = {}
    if by_pressure:
        for cloud in (clouds := _nearest_on_each_side(cloud_pressures_at(case), conditions.p, "p", reach)):
            error = pressure_error(case, rating, cloud)
            side = "above" if cloud.kind == "UCSP" else "below"
            figures[f"Clear {side}"] = _with_error(cloud.p, error)
            clauses.append(f"{side} {figures[f'Clear {side}']}")
            is_close |= abs(cloud.p - conditions.p) < (error or 0)
        p = min((cloud.p for cloud in clouds), key=lambda each: abs(each - conditions.p), default=p)
        high = min(searched_pressures(case)[1], reach[1])
        start = f"from {pascal(reach[0])} to" if reach[0] > 0 else "up to"
        verdict = (
            f"stays dissolved {' and '.join(clauses)}"
            if clauses
            else f"is {state} at every pressure {start} {pascal(high)}"
        )
        verdict = f"At {typed(conditions.T)}, {mixture} {verdict}"
    else:
        clouds = _nearest_on_each_side(cloud_temperatures(case), conditions.T, "T", reach)
        errors = [temperature_error(case, rating, cloud) for cloud in clouds]
        for cloud, error in zip(clouds, errors, strict=True):
            way = "on cooling below" if cloud.kind == "UCST" else "on heating above"
            figures[f"Cloudy {way}"] = about(cloud.T, error)
            is_beyond = len(clouds) > 1 and rating.is_library and evidence_of(case).extrapolation(cloud.T)
            clauses.append(f"{way} {about(cloud.T, error)}" + " (beyond the measurements)" * bool(is_beyond))
            is_close |= abs(cloud.T - conditions.T) < (_NEAR if error is None else error)
        result.warnings += _shape_warning(case, clouds, errors)
        low, high = np.clip(searched_temperatures(case), *reach)
        verdict = (
            f"turns cloudy {' and '.join(clauses)}"
            if clauses
            else f"is {state} from {about(low, None)} to {about(high, None)}"
        )
        verdict = f"{mixture} {verdict}"
        T = min((cloud.T for cloud in clouds), key=lambda each: abs(each - conditions.T), default=T)
    if is_close:
        doubt = "within the error" if error else "close to a boundary whose error is not known"
        state = f"probably {state}, but {doubt}"
    result.answer = verdict + (f". At {where} it is {state}" if clauses else "")
    if is_in_the_cut and phases:
        result.answer += ". The diagram could not be computed there, so do not rely on that"
    if any(phase.would_boil for phase in phases):
        result.answer += f". At this pressure {first} would boil off"
    result.figures = figures | {f"At {where}": state.split(",")[0].capitalize()}
    say_if_extrapolated(case, result, rating, T, p)
    result.notes += _boiling_note(case, T, [] if by_pressure else clouds)
    low, high = conditions.T_range
    if not by_pressure and (beyond := [cloud.T for cloud in clouds if not low < cloud.T < high]):
        span = around([low, high, *beyond])
        result.steps.append(Step("Show the whole range", partial(with_range, name="T_range", span=span)))
