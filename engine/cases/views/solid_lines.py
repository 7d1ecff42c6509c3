"""The melting line and the glass line on a phase diagram, and the names of the regions that they make."""

from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import distance_transform_edt

from ...equilibrium.crystals import liquidus_table
from ...errors import TielineError
from ...glass import fox, known_Tg
from ...measurements import Measurements
from ...models import Model
from ...observables.melting import side_by_trend
from ...observables.rows import column
from ...parameters.crystals import crystal_constants
from ...parameters.distributions import Distribution
from ..case import Case
from ..ratings import evidence_of
from ..result import Chart, Result, about, typed
from ..shown_data import shown_measurements
from .common import landmarks
from .samples import own_sample, placed

_COMPOSITIONS = np.unique(
    [*np.geomspace(1e-3, 0.05, 6), *np.linspace(0.05, 0.95, 19), *1 - np.geomspace(1e-3, 0.05, 6)]
)
_GRID = 41
# A region is named if it is this many cells of the grid deep.
_ROOM_FOR_A_NAME = 2.5


class Crystal(NamedTuple):
    """The arguments of `liquidus`: K, J/g, and "first" or "second"."""

    Tm: float
    heat_of_fusion: float
    crystal: Any


def melting_sets(case: Case) -> list[Measurements]:
    return [data for data in shown_measurements(case) if data.kind == "melting"]


def is_about_crystals(case: Case) -> bool:
    """Whether melting points are all that stands behind the parameters, which then say little of demixing."""
    kinds = {data.kind for data in shown_measurements(case)}
    return kinds == {"melting"} or (not kinds and evidence_of(case).purpose == "melting")


def _side_of_own_points(case: Case) -> str | None:
    if not (own := [data for data in melting_sets(case) if not data.source.first]):
        return None
    rows = pd.concat([placed(case.subject.build(), data, case.conditions.p) for data in own])
    return side_by_trend(rows["w"].to_numpy(), rows["T_K"].to_numpy())


def crystal_of(case: Case) -> Crystal | None:
    """The component that the user's melting points show, or else that melts highest. Typed values come first."""
    conditions = case.conditions
    if conditions.crystallinity == 0 or not (conditions.marked or conditions.Tm or melting_sets(case)):
        return None
    known = {
        side: crystal_constants(part.name) for side, part in zip(("first", "second"), case.subject.parts, strict=True)
    }
    by_constants = max(("second", "first"), key=lambda side: getattr(known[side], "Tm", None) or 0)
    side = conditions.crystal or _side_of_own_points(case) or by_constants
    pure = [
        T for data in melting_sets(case) for T in data.table["T_K"][column(data.table, "w") == float(side == "second")]
    ]
    Tm = conditions.Tm or max(pure, default=None) or getattr(known[side], "Tm", None)
    heat = conditions.heat_of_fusion or getattr(known[side], "heat_of_fusion", None)
    return Crystal(Tm, heat, side) if Tm and heat else None


@lru_cache(maxsize=32)
def _melting_line(model: Model, p: Any, crystal: Crystal, own_w: float) -> pd.DataFrame:
    # Chains of one length stand in: a broad sample melts within a kelvin of them, and takes far longer to solve.
    for index, component in enumerate(model.components):
        if isinstance(component.M, Distribution):
            model = model.with_molar_mass(component.M.Mw, index)
    return liquidus_table(model, np.unique([*_COMPOSITIONS, own_w]), p, *crystal).dropna(subset="T_K")


def melting_line(case: Case) -> pd.DataFrame:
    """Empty if nothing crystallises, or the model has no such line."""
    sample, crystal = own_sample(case), crystal_of(case)
    if crystal is not None:
        try:
            return _melting_line(sample.model, sample.p, crystal, case.conditions.w)
        except TielineError:
            if case.conditions.Tm or case.conditions.heat_of_fusion:
                raise
    return pd.DataFrame({"w": [], "T_K": []})


def melting_temperature(case: Case) -> float | None:
    """Of the user's own mixture."""
    line = melting_line(case)
    return next(iter(line["T_K"][np.isclose(line["w"], case.conditions.w, rtol=1e-9)]), None)


def _glass_line(case: Case) -> pd.DataFrame:
    given = (case.conditions.Tg_first, case.conditions.Tg)
    first, second = (
        own or next((each.value for each in known_Tg(part.name) if case.conditions.marked), None)
        for own, part in zip(given, case.subject.parts, strict=True)
    )
    w = np.linspace(0, 1, 51 if first and second else 0)
    return pd.DataFrame({"w": w, "T_K": fox(first, second, w) if first and second else w})


def _along(line: pd.DataFrame, w: Any) -> Any:
    return np.interp(w, line["w"], line["T_K"], -np.inf, -np.inf) if len(line) else np.full(np.shape(w), -np.inf)


def _dash_the_metastable(chart: Chart, melting: pd.DataFrame) -> None:
    for index, series in reversed(list(enumerate(chart.series))):
        table = series.table
        below = (
            table["T_K"].to_numpy() < _along(melting, table["w"].clip(melting["w"].min(), melting["w"].max())) - 0.05
        )
        if series.role == "model" and series.name != "melting line" and below.any():
            # Each run shares a point with the next, so that the line has no gap.
            dashed = below | np.append(below[1:], False) | np.append(False, below[:-1])
            stable, metastable = (
                table.assign(piece=1000 * table["piece"] + np.cumsum(~kept))[kept] for kept in (~below, dashed)
            )
            chart.series[index : index + 1] = [replace(series, table=stable)] * bool(len(stable))
            chart.add("metastable: below the melting line", "doubtful", metastable, series.group, series.source)


def _inside(polygon: pd.DataFrame, w: np.ndarray, T: np.ndarray) -> np.ndarray:
    x, y = (polygon[axis].to_numpy()[:, None, None] for axis in ("w", "T_K"))
    next_x, next_y = np.roll(x, -1, 0), np.roll(y, -1, 0)
    with np.errstate(all="ignore"):
        crossed = ((y > T) != (next_y > T)) & (w < x + (T - y) * (next_x - x) / (next_y - y))
    return crossed.sum(axis=0) % 2 == 1


def _name_regions(chart: Chart, model: Model, p: float, melting: pd.DataFrame, glass: pd.DataFrame) -> None:
    w, T = np.meshgrid(*(np.linspace(*chart.focus[axis], _GRID) for axis in ("w", "T_K")))
    names = np.full(w.shape, "one liquid", dtype=object)
    for region in (series for series in chart.series if series.role == "region"):
        names[_inside(region.table, w, T)] = "two liquids"
    names[_along(melting, w) > T] = "crystals and liquid"
    names[_along(glass, w) > T] = "glass"
    for name in np.unique(names):
        depth = distance_transform_edt(np.pad(names == name, 1))[1:-1, 1:-1]
        if depth.max() >= _ROOM_FOR_A_NAME:
            at = np.unravel_index(depth.argmax(), depth.shape)
            place = (float(w[at]), float(np.clip(T[at], *model.temperature_limits)), p)
            chart.labels.append((name, landmarks(model, [place])))


def _say_of_crystals(case: Case, result: Result, crystal: Crystal) -> None:
    T, Tm, name = case.conditions.T, melting_temperature(case), case.subject.parts[crystal.crystal == "second"].name
    if Tm is None:
        if crystal.Tm > T:
            result.warnings.append(
                f"Pure {name} melts at {typed(crystal.Tm)}. This model gives no melting point for the mixture, "
                "so it cannot say whether crystals form."
            )
        return
    if Tm > T:
        result.answer += f". That liquid is metastable: {name} can crystallise below an estimated {about(Tm, None)}"
    result.figures["Crystals below (estimate)"] = about(Tm, None)
    result.notes.append(
        f"The melting line is an estimate, from Tm = {typed(crystal.Tm)} and a heat of fusion of "
        f"{crystal.heat_of_fusion:g} J/g for {name}. Its error has not been measured."
    )


def _say(case: Case, result: Result, glass: pd.DataFrame) -> None:
    conditions = case.conditions
    if (crystal := crystal_of(case)) is not None:
        _say_of_crystals(case, result, crystal)
    if (Tg := float(_along(glass, conditions.w))) > conditions.T:
        result.notes.append(f"Mixed, it is a glass below about {about(Tg, None)}, where nothing moves or demixes.")


def add_solid_lines(case: Case, result: Result, chart: Chart, model: Model) -> None:
    conditions, melting, glass = case.conditions, melting_line(case), _glass_line(case)
    if len(melting):
        _dash_the_metastable(chart, melting)
    lines = (
        ("melting line (estimate)", melting, "From the heat of fusion and this model's chemical potential"),
        ("glass line (Fox's equation)", glass, "1/Tg = w₁/Tg₁ + w₂/Tg₂"),
    )
    for name, line, source in lines[is_about_crystals(case) :]:
        if len(line) and line["T_K"].max() > conditions.T_range[0]:
            points = [
                (w, T, conditions.p)
                for w, T in zip(line["w"], line["T_K"].clip(*model.temperature_limits), strict=True)
            ]
            chart.add(name, "reference", landmarks(model, points).assign(T_K=line["T_K"].to_numpy()), source=source)
    if conditions.marked:
        _name_regions(chart, model, conditions.p, melting, glass)
        if not is_about_crystals(case):
            _say(case, result, glass)
