"""Liquid-liquid diagrams against composition."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from ...equilibrium.binary.diagram import PhaseDiagram, phase_diagram
from ...errors import NoSuchState, TielineError
from ...models import Model
from ...parameters.distributions import SchulzFlory
from ..case import Case
from ..registry import View
from ..result import Chart, Result, Role, Zone, kelvin, pascal, percent, rounded, with_marks
from . import feed_state
from .activity import activity_charts
from .common import BAND, band_along, landmarks, mark_provenance, model_source
from .crystal_solubility import add_melting_points
from .no_boundary import add_stand_in
from .samples import ShownSample, add_measured, samples_of
from .solid_lines import add_solid_lines
from .your_state import YOURS, error_band, outline

_CURVES: dict[str, tuple[str, Role]] = {
    "binodal": ("binodal", "model"),
    "cloud": ("cloud curve", "model"),
    "shadow": ("shadow curve", "shadow"),
    "spinodal": ("spinodal", "limit"),
}
_MOST_WITH_SPINODALS = 4


@lru_cache(maxsize=32)
def _diagram(model: Model, p: Any, T: Any) -> PhaseDiagram:
    """Remembered, since an edit usually leaves most diagrams of an overlay as they were."""
    return phase_diagram(model, p, T)


def _curves(diagram: PhaseDiagram) -> dict[str, pd.DataFrame]:
    table = diagram.table.drop(columns="curve").rename(columns={"branch": "piece"})
    names = diagram.table["curve"].to_numpy()
    return {name: table[names == name] for name in _CURVES if name in names}


def draw_diagram(chart: Chart, diagram: PhaseDiagram, model: Model, group: str, spinodal: bool = True) -> None:
    source = model_source(model)
    for _, region in diagram.regions.groupby("region"):
        chart.add("two phases", "region", region, group)
    for name, curve in _curves(diagram).items():
        if spinodal or name != "spinodal":
            chart.add(*_CURVES[name], curve, group, source)
    for status in ("stable", "hidden", "unstable"):
        if points := [(c.w, c.T, c.p) for c in diagram.critical_points if c.status == status]:
            name = "critical point" if status == "stable" else f"{status} critical point"
            chart.add(name, "landmark" if status == "stable" else "hidden", landmarks(model, points), group, source)
    for triple in diagram.three_phase_points:
        table = landmarks(model, [(w, triple.T, triple.p) for w in sorted(triple.w)])
        chart.add("three phases", "landmark", table, group, source)
        chart.add("three-phase line", "reference", table, group, source)


def _shadow_masses(chart: Chart, diagram: PhaseDiagram, group: str) -> None:
    if "Mw_g_mol" in diagram.table and "cloud" in (curves := _curves(diagram)):
        cloud, shadow = curves["cloud"], curves["shadow"]
        visible = (cloud["w"] > 1e-3).to_numpy()
        lines: list[tuple[str, Role, pd.Series]] = [
            ("shadow's Mw", "model", shadow["Mw_g_mol"]),
            ("shadow's Mn", "shadow", shadow["Mn_g_mol"]),
            ("feed's Mw", "limit", cloud["Mw_g_mol"]),
        ]
        for name, role, M in lines:
            chart.add(name, role, cloud.assign(M_g_mol=np.where(visible, M.to_numpy(), np.nan)), group)


def _runs(diagram: PhaseDiagram) -> Iterator[pd.DataFrame]:
    """Each stretch of the boundary that is a function of w, with the branch that it is."""
    curves = _curves(diagram)
    boundary = curves.get("cloud", curves.get("binodal"))
    for _, curve in () if boundary is None else boundary.groupby("piece"):
        curve = curve[(curve["w"] > 1e-4) & (curve["w"] < 1 - 1e-4)]
        # The two-phase region is on the curve's left, so a run towards lower w lies above it.
        falling = np.diff(curve["w"].to_numpy(), prepend=np.nan) < 0
        falling[:1] = falling[1:2].any()
        branches = curve.assign(branch=np.where(falling, "UCST", "LCST"))
        yield from (run for _, run in branches.groupby(np.cumsum(np.diff(falling, prepend=False))))


def _add_bands(case: Case, chart: Chart, diagram: PhaseDiagram, sample: ShownSample) -> None:
    """The confidence band of the user's own fit, or else the expected error."""
    rating = case.page_record.rating(case)
    error = rating.error if rating.unit == "K" else None
    if diagram.axis == "p":
        clouds = feed_state.cloud_pressures_at(case) if error and case.conditions.marked else ()
        error = feed_state.pressure_error(case, rating, clouds[-1]) if clouds else None
    for run in _runs(diagram):
        if diagram.axis == "T" and case.valid_fit:
            chart.add(BAND, "band", band_along(case, sample.model, "cloud", run, "T_K"), sample.label)
        elif error:
            band = outline(run, chart.y, run[chart.y] - error, run[chart.y] + error)
            chart.add(error_band(rating), "band", band, sample.label)


def _thresholds(diagram: PhaseDiagram) -> dict[str, str]:
    """The boundary's extremes, beyond which every composition is clear. Only for uniform chains are they critical."""
    column, show = ("T_K", kelvin) if diagram.axis == "T" else ("p_Pa", pascal)
    low, high = diagram.range
    runs, found = pd.concat([pd.DataFrame(columns=["branch"]), *_runs(diagram)], ignore_index=True), {}
    spans, margin = diagram.regions.groupby("region")[column].agg(["min", "max"]), 1e-3 * (high - low)
    for branch, rows in runs.groupby("branch"):
        # A region that runs on past the range has no extreme on that side, whatever kinks its boundary has.
        ends = spans["max" if branch == "UCST" else "min"]
        sign, ends = 1 if branch == "UCST" else -1, ends[ends.between(low + margin, high - margin)]
        values = sign * rows[column].astype(float)
        values = values[values <= (sign * ends).max() + margin]
        if len(values):
            row = rows.loc[values.idxmax()]
            name = f"{'Top' if branch == 'UCST' else 'Bottom'} of the cloud curve"
            found[name] = f"{show(row[column])} at {rounded(100 * row['w'], 2)} wt %"
    return found


def _headline(diagram: PhaseDiagram) -> str:
    show = (lambda point: kelvin(point.T)) if diagram.axis == "T" else (lambda point: pascal(point.p))
    stable = [point for point in diagram.critical_points if point.stable]
    points = [f"{point.kind} {show(point)} at {percent(point.w)}" for point in stable]
    shape = {
        "miscible": "miscible at every composition in this range",
        "split throughout": "two phases throughout this range",
    }
    if "cloud" in _curves(diagram) and (thresholds := _thresholds(diagram)):
        extremes = "; ".join(f"{name}: {where}" for name, where in thresholds.items())
        return f"{extremes}. Critical: {'; '.join(points[:2])}" if points else extremes
    if " and ".join(point.kind for point in stable) == diagram.kind:
        return "; ".join(points)
    kind = shape.get(diagram.kind, diagram.kind)
    detail = f": {'; '.join(points[:2])}" + (" …" if len(points) > 2 else "") if points else ""
    return kind[0].upper() + kind[1:] + detail


def _other_breadth(case: Case, own: ShownSample) -> list[ShownSample]:
    """What the distribution changes: the same Mw as uniform chains, or for those at Đ = 2."""
    if not (case.page_record.about_distribution and case.conditions.overlay == "nearest" and own.Mw):
        return []
    is_broad = getattr(own.model.components[1].M, "dispersity", 1) > 1.001
    M, label = (own.Mw, "uniform chains of that Mw") if is_broad else (SchulzFlory(own.Mw / 2, 2), "that Mw at Đ 2")
    return [replace(own, label=label, model=own.model.with_molar_mass(M), Mw=None)]


def _say_for_feed(case: Case, result: Result, diagram: PhaseDiagram, model: Model) -> None:
    conditions, chart = case.conditions, result.charts[0]
    T = float(np.clip(conditions.T, *model.temperature_limits))
    with contextlib.suppress(NoSuchState):
        chart.add(YOURS, "yours", landmarks(model, [(conditions.w, T, conditions.p)]))
    asked, (low, high) = conditions.p_range if diagram.axis == "p" else conditions.T_range, diagram.range
    reach = low if low > asked[0] else -np.inf, high if high < asked[1] else np.inf
    feed_state.answer_for_feed(case, result, diagram.axis == "p", reach)
    result.figures |= _thresholds(diagram)
    drawn = [series.table["w"].max() for series in chart.series if series.role not in ("region", "band")]
    chart.focus["w"] = (0.0, min(1.0, 1.06 * max(1.5 * conditions.w, *drawn, 0)))


def diagrams(case: Case, isobaric: bool) -> Result:
    conditions, fixed = case.conditions, "p_Pa" if isobaric else "T_K"
    samples = samples_of(case, fixed)
    samples = samples[:1] if conditions.overlay == "pressure" and not isobaric else samples
    samples, model = samples + _other_breadth(case, samples[0]), samples[0].model
    axis, of = "T_K" if isobaric else "p_Pa", model.components[1].name
    chart = Chart("Phase diagram", "w", axis, of=of)
    masses = Chart("Shadow's molar mass", "w", "M_g_mol", log_y=True, of=f"{of} in the feed")
    result, drawn = Result("", [chart]), list[tuple[ShownSample, PhaseDiagram]]()
    rows: list[tuple[Any, ...]] = []
    for sample in samples:
        arguments: dict[str, Any] = (
            {"p": sample.p, "T": conditions.T_range} if isobaric else {"p": conditions.p_range, "T": sample.T}
        )
        result.call = result.call or f"phase_diagram(model, p={arguments['p']!r}, T={arguments['T']!r})"
        try:
            diagram = _diagram(sample.model, **arguments)
        except NoSuchState as outcome:
            if len(samples) == 1 or (conditions.marked and not drawn):
                raise
            result.warnings.append(f"{sample.label}: {outcome}")
            continue
        drawn.append((sample, diagram))
        if conditions.marked and sample is not samples[0]:
            curves = _curves(diagram)
            boundary = curves.get("cloud", curves.get("binodal", diagram.table.iloc[:0]))
            # Several are told apart by their colours, which the legend then explains.
            name = "for comparison" if len(samples) > 2 else f"for comparison: {sample.label}"
            chart.add(name, "reference", boundary, sample.label, model_source(sample.model))
            continue
        draw_diagram(
            chart, diagram, sample.model, sample.label, conditions.marked or len(samples) <= _MOST_WITH_SPINODALS
        )
        _shadow_masses(masses, diagram, sample.label)
        if sample.model.values == model.values:
            _add_bands(case, chart, diagram, sample)
        result.notes += [
            f"{sample.label}: {note}" if len(samples) > 1 and "closest" in note else with_marks(note)
            for note in diagram.notes
        ]
        rows += [(sample.label, diagram.kind, c.kind, c.status, c.T, c.p, c.w) for c in diagram.critical_points]
        rows += [(sample.label, diagram.kind, "three phases", "", x.T, x.p, x.w[0]) for x in diagram.three_phase_points]
    if not drawn:
        raise NoSuchState(result.warnings[0])
    if len(samples) > _MOST_WITH_SPINODALS and not conditions.marked:
        result.notes.append(f"Spinodals are left out of an overlay of more than {_MOST_WITH_SPINODALS} diagrams.")
    first, diagram = drawn[0]
    result.answer = _headline(diagram) + (f" ({first.label})" if len(samples) > 1 else "")
    span = conditions.T_range if isobaric else conditions.p_range
    chart.focus[axis] = span
    low, high = diagram.range
    if diagram.boiling is not None:
        ends = (diagram.boiling, high) if isobaric else (low, diagram.boiling)
        chart.zones.append(Zone(axis, *ends, "the solvent would boil"))
    chart.zones += [
        Zone(axis, a, b, "not computed") for a, b in ((span[0], low), (high, span[1])) if b - a > 1e-6 * high
    ]

    add_measured(case, chart, result, samples, fixed)
    result.charts += [masses] if masses.series else []
    result.charts += activity_charts(case, model)
    if rows:
        result.tables["Critical and three-phase points"] = pd.DataFrame(
            rows, columns=["Sample", "Shape", "Point", "Status", "T_K", "p_Pa", "w"]
        )
    mark_provenance(result, model)
    if conditions.marked:
        _say_for_feed(case, result, diagram, model)
    if isobaric:
        add_melting_points(case, result, chart, model)
        add_solid_lines(case, result, chart, model)
    if conditions.marked:
        add_stand_in(case, result)
    result.figures = dict(list(result.figures.items())[:4])
    return result


AGAINST_T = View(
    "diagram",
    "T against w",
    partial(diagrams, isobaric=True),
    ("w", "state", "overlay", "beside", "solids", "T_range"),
    window=feed_state.temperature_window,
)
AGAINST_P = View(
    "pressure_diagram",
    "p against w",
    partial(diagrams, isobaric=False),
    ("w", "T", "state", "overlay", "beside", "p_range"),
    lambda case: bool(feed_state.cloud_pressures_at(case)),
    window=feed_state.pressure_window,
)


def leading_view(case: Case) -> Case:
    """A pair that is handled under pressure opens on its cloud pressure."""
    with contextlib.suppress(TielineError):
        if case.view == AGAINST_T.key and feed_state.is_pressurised(case) and AGAINST_P.applies(case):
            return case.but(view=AGAINST_P.key)
    return case
