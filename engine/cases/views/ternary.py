"""The Three components page: the triangle, and what becomes of the user's feed."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ... import checks
from ...comparison import compare
from ...equilibrium.multicomponent import (
    CloudComposition,
    MixturePhase,
    TernaryDiagram,
    cloud_composition,
    flash,
    ternary_diagram,
)
from ...errors import InputError, NoSuchState
from ...evidence import GRADES
from ...models import Mixture, Multicomponent
from ...numerics.autodiff import Array
from ...observables.ternary_cloud import SHARES, TernaryCloudData, all_shares
from ...parameters.polymers import polymer_constants
from .. import ternary_editing as editing
from ..case import Case
from ..registry import Method, Page, View
from ..result import Chart, Rating, Result, Step, grams_per_mole, pascal, percent, rounded, typed
from ..ternary import ADDED, ASSUMED_DENSITY, POLYMER, SOLVENT, Ternary
from ..ternary_library import is_gas
from .common import add_points, point_name

_TIE_LINE_SPACING = 0.09
# A measured point belongs in the figure within so many K of it, and within this share of its pressure.
_SAME_T, _SAME_P = 3.0, 0.1
_POWERS = ("", " u", " u²", " u³", " u⁴")
_LATTICE_EQUATION = (
    r"\frac{\Delta G}{RT}=\sum_i n_i\ln\phi_i+\chi_{12}(u)\,n_1\phi_2+\chi_{13}\,n_1\phi_3+\chi_{23}\,n_2\phi_3,"
    r"\quad\chi_{12}=\sum_k c_ku^k+\frac{\beta}{1-\gamma u},\quad u=\frac{\phi_2}{\phi_1+\phi_2}"
)
_PROCEDURE = (
    "Components are numbered 1 (added), 2 (solvent) and 3 (polymer). Every family of tie lines is followed from "
    "the places where one phase cannot last, and every tie line is tested against all other compositions and "
    "densities. Where that test fails, a three-phase triangle begins. No starting guess is used."
)
_LIMITS = "Chains are uniform, at the polymer's Mw. There is no crystal, gel or glass, and no term for three bodies."


@dataclass
class TernaryChart(Chart):
    """Its series have the three `SHARES`, and `corners` name them."""

    corners: tuple[str, ...] = ()


def _table(lines: list[Array]) -> pd.DataFrame:
    pieces = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    return pd.DataFrame(np.concatenate([np.empty((0, 3)), *lines]), columns=list(SHARES)).assign(piece=pieces)


def _some_ties(w: Array) -> list[Array]:
    """About evenly spaced, by how far their ends have moved."""
    along = np.append(0.0, np.linalg.norm(np.diff(w, axis=0), axis=2).sum(axis=1).cumsum())
    count = min(int(along[-1] / _TIE_LINE_SPACING), 14)
    return list(w[np.unique(np.searchsorted(along, along[-1] * (np.arange(count) + 0.5) / max(count, 1)))])


def _chart(diagram: TernaryDiagram) -> TernaryChart:
    chart = TernaryChart("Phase diagram, by weight", SHARES[ADDED], SHARES[POLYMER], corners=diagram.names)
    regions = [np.concatenate([region.w[:, 0], region.w[::-1, 1]]) for region in diagram.regions]
    triangles = [np.array([phase.w for phase in (*corners, corners[0])]) for corners in diagram.triangles]
    chart.add("two phases", "region", _table(regions))
    chart.add("three phases", "band", _table(triangles))
    chart.add("tie line", "reference", _table([tie for region in diagram.regions for tie in _some_ties(region.w)]))
    chart.add("binodal", "model", _table(diagram.binodals))
    chart.add("spinodal", "limit", _table(diagram.spinodals))
    chart.add("plait point", "landmark", _table([point[None] for point in diagram.plait_points]))
    return chart


def feed_of(case: Case) -> Array:
    added, _, polymer = case.ternary.names
    shares = [
        checks.number(f"Share of {name} in the feed", 100 * w, 0, 100, "%") / 100
        for name, w in ((added, case.ternary.w_added), (polymer, case.conditions.w))
    ]
    if sum(shares) > 1 + 1e-12:
        raise InputError(f"The feed's shares of {polymer} and {added} add up to {100 * sum(shares):g} %, over 100 %.")
    return np.array([shares[0], max(1 - sum(shares), 0.0), shares[1]])


def _phase_table(names: list[str], phases: list[MixturePhase]) -> pd.DataFrame:
    rows = [("gas" if x.gas else "liquid", x.share, *(100 * x.w), x.density) for x in phases]
    return pd.DataFrame(rows, columns=["Phase", "share", *(f"{name} (wt %)" for name in names), "density_kg_m3"])


def _tie_table(diagram: TernaryDiagram) -> pd.DataFrame:
    ties = diagram.tie_lines
    shares = {
        f"{name}, {side} phase (wt %)": 100 * ties[f"w{number}_{phase}"]
        for phase, side in (("a", "lean"), ("b", "rich"))
        for number, name in enumerate(diagram.names, 1)
    }
    return pd.DataFrame({"Region": ties["region"], **shares})


def _share(w: float) -> str:
    return percent(w) if w > 1e-6 else "under 0.0001 wt %"


def _titrated(mixture: Multicomponent, feed: Array, T: float, p: float) -> CloudComposition | None:
    """From the feed if that is one phase, or else from its solution without the added component."""
    return cloud_composition(mixture, feed / feed.sum(), ADDED, T, p) if feed[SOLVENT:].sum() else None


def _describe_feed(result: Result, case: Case, mixture: Multicomponent, phases: list[MixturePhase]) -> None:
    (added, solvent, polymer), feed, T, p = list(mixture.names), feed_of(case), case.conditions.T, case.conditions.p
    state = f"At {typed(T)}" + (f" and {pascal(p)}" if mixture.equation_of_state else "")
    result.figures["Phases"] = str(len(phases))
    if len(phases) == 1:
        result.answer = f"{state} your feed is one {'gas' if phases[0].gas else 'liquid'}."
    else:
        liquids, rich = sum(not phase.gas for phase in phases), phases[-1]
        kinds = [("", "a liquid", "two liquids", "three liquids")[liquids], "a gas" * (liquids < len(phases))]
        result.answer = f"{state} your feed splits into {' and '.join(filter(None, kinds))}."
        result.figures[f"Phase rich in {polymer}"] = f"{rounded(100 * rich.share)} % of the mass"
        result.figures[f"{polymer} in it"] = _share(rich.w[POLYMER])
    try:
        cloud = _titrated(mixture, feed if len(phases) == 1 else feed * [0, 1, 1], T, p)
    except NoSuchState:
        result.answer += f" {polymer} and {solvent} split in this ratio even without {added}."
        return
    if cloud is None:
        result.answer += f" No amount of {added} clouds it." * (len(phases) == 1)
        return
    verb = "bubbles" if cloud.shadow.gas else "clouds"
    error = rating(case).error
    reach = f" ± {rounded(error, 1)}" if error else ""
    result.figures[f"{verb.capitalize()} at"] = f"{rounded(100 * cloud.w[ADDED], 2)}{reach} wt % {added}"
    if len(phases) == 1:
        result.answer += f" It {verb} when you add {rounded(100 * cloud.added, 2)} g of {added} to 100 g of it."
    else:
        result.answer += f" It is one phase with less than {rounded(100 * cloud.w[ADDED], 2)} wt % of {added}."
    if 100 * abs(cloud.w[ADDED] - feed[ADDED]) < (error or 0):
        result.answer += " That is within your fit's error, so the feed could be on either side."
    result.charts[0].add(f"where it {verb}", "hidden", _table([cloud.w[None]]))


def pair_line(ternary: Ternary, number: int) -> str:
    own = ternary.interactions[number]
    powers = [(power, term) for power, term in zip(_POWERS, own.terms, strict=False) if not power or abs(term) > 1e-6]
    terms = " ".join(f"{term:+.4g}{power}" for power, term in powers).removeprefix("+").replace("-", "−")
    terms += f" {own.beta:+.5g}/(1 − {own.gamma:.5g} u)" * bool(own.beta)
    if len(own.terms) > len(_POWERS):
        terms = f"{own.terms[0]:.3g} to {sum(own.terms):.3g} with rising {ternary.names[ternary.second_of(number)]},"
    per = f" per mole of {ternary.counted_per(number).name}" * ternary.on_lattice
    basis = own.basis.rstrip(".") if own.grade != "none" else "Nothing is known of this pair"
    return f"{ternary.pair_names(number)}: {ternary.symbol(number)} = {terms}{per}. {basis}."


def rating(case: Case) -> Rating:
    """That of the weakest pair."""
    ternary = editing.current(case)
    if fit := ternary.fit:
        level, words = fit.verdict
        unseen = "" if fit.left_out is None else f"a point left out by {100 * fit.left_out:.2g} wt % and "
        basis = (
            f"Your fit. It misses {unseen}its own points by {100 * fit.deviation:.2g} wt % of {ternary.names[ADDED]}."
        )
        basis += f" {words}" * (level in ("poor", "doubtful"))
        return Rating("yours", basis, 100 * (fit.left_out or fit.deviation), "wt %", is_poor=level == "poor")
    grade = max((own.grade for own in ternary.interactions), key=GRADES.index)
    weakest = "; ".join(ternary.pair_names(n) for n, own in enumerate(ternary.interactions) if own.grade == grade)
    if grade == "none":
        return Rating(grade, f"The library has no {ternary.title} parameter for {weakest} near this temperature.")
    which = "All three pairs have this grade" if weakest.count(" + ") == 3 else f"The grade is that of {weakest}"
    return Rating(grade, f"{which}. We have not measured the error of a ternary made of pairs.")


def _withhold_verdict(result: Result, ternary: Ternary, has_data: bool) -> None:
    unknown = [number for number, own in enumerate(ternary.interactions) if own.grade == "none"]
    wanted = " and ".join(map(ternary.symbol, unknown))
    way = "fit the cloud points shown" if has_data else "upload cloud points and fit them"
    result.answer = f"We cannot say. Type {wanted} under Model and parameters, or {way}."
    result.notes.insert(0, "The figure is only a sketch, with zero for what is unknown.")
    result.figures, result.tables = {}, {name: rows for name, rows in result.tables.items() if "measured" in name}
    result.steps.append(
        Step("Fit the cloud points", editing.fitted) if has_data else Step("Upload cloud points", tab="Data")
    )
    # Zero is a fair first guess for two liquids, or for a kᵢⱼ. For a polymer's χ it decides the answer.
    if not ternary.on_lattice or (unknown == [0] and not ternary.members[ADDED].polymer):
        symbols = " = ".join(map(ternary.symbol, unknown))
        result.steps.append(Step(f"Answer with {symbols} = 0", editing.with_neutral_values))


def _cautions(case: Case, ternary: Ternary, mixture: Multicomponent) -> list[str]:
    T, found = case.conditions.T, list(ternary.fit.warnings if ternary.fit else ())
    for number, own in enumerate(ternary.interactions):
        found += [f"{ternary.pair_names(number)}: {warning}" for warning in own.warnings]
    for member in ternary.members:
        if ternary.on_lattice and member.density is None:
            found.append(f"We have no density for {member.name}, and take {ASSUMED_DENSITY:g} kg/m³. Type yours.")
        if ternary.on_lattice and is_gas(member, T):
            found.append(f"{member.name} boils below {typed(T)} at 1 atm, and Flory-Huggins has no vapour.")
        if member.polymer and (Tm := getattr(polymer_constants(member.name), "Tm", None)) and Tm > T:
            found.append(f"{member.name} melts at about {typed(round(Tm))}, so it may crystallise before it demixes.")
    if isinstance(mixture, Mixture):
        found += [f"{name}: {entry.warning}" for name in ternary.names if (entry := mixture.provenance[name]).warning]
    return found


def _add_measurements(result: Result, case: Case, mixture: Any) -> None:
    T, p, tables = case.conditions.T, case.conditions.p, []
    for data in case.measurements():
        table = all_shares(data.table).reindex(columns=[*SHARES, "T_K", "p_Pa"])
        elsewhere = ((table["T_K"] - T).abs() > _SAME_T) | ((table["p_Pa"] - p).abs() > _SAME_P * p)
        add_points(result.charts[0], data, table[~elsewhere])
        if elsewhere.any():
            result.notes.append(f"{point_name(data)}: {elsewhere.sum()} points at other conditions are not drawn.")
            if pd.notna(other := table["T_K"][elsewhere].iloc[0]) and abs(other - T) > _SAME_T:
                result.steps.append(
                    Step(f"Go to {typed(other)}", partial(editing.with_value, ("conditions", "T"), value=other))
                )
        rows = compare(mixture, data, **editing.options_for(case)).table
        shares = {"Polymer": "w_polymer", "Measured": "measured", "Model": "model", "Model − data": "deviation"}
        columns = {f"{label} (wt %)": 100 * rows[name] for label, name in shares.items()}
        tables.append(pd.DataFrame({"Data": point_name(data), **columns, "Outcome": rows["outcome"]}))
    if tables:
        result.tables[f"{mixture.names[ADDED]} at the measured cloud points"] = pd.concat(tables, ignore_index=True)


def _call(ternary: Ternary, feed: Array, T: float, p: float) -> str:
    arguments = ternary.arguments()
    mixture = "FloryHugginsMixture(" + ", ".join(f"{name}={value!r}" for name, value in arguments.items()) + ")"
    return f"flash({mixture if ternary.on_lattice else 'case.ternary.build()'}, {feed.tolist()!r}, T={T!r}, p={p!r})"


def diagram(case: Case) -> Result:
    ternary, feed, T, p = editing.current(case), feed_of(case), case.conditions.T, case.conditions.p
    mixture = ternary.build()
    found, phases = ternary_diagram(mixture, T, p), flash(mixture, feed, T, p)
    result = Result("", [_chart(found)], call=_call(ternary, feed, T, p))
    result.tables["The phases of your feed"] = _phase_table(ternary.names, phases)
    has_basis = all(own.grade != "none" for own in ternary.interactions)
    if has_basis:
        _describe_feed(result, case, mixture, phases)
        if len(phases) > 1:
            result.charts[0].add("your phases", "shadow", _table([np.array([x.w for x in (*phases, phases[0])])]))
    result.charts[0].add("your feed", "yours", _table([feed[None]]))
    _add_measurements(result, case, mixture)
    if found.regions:
        result.tables["Tie lines"] = _tie_table(found)
    if not has_basis:
        _withhold_verdict(result, ternary, bool(case.measurements()))
    result.warnings += _cautions(case, ternary, mixture)
    chains = " and ".join(f"{grams_per_mole(each.M)} for {each.name}" for each in ternary.members if each.polymer)
    result.notes += ["These three mix in all proportions."] * (has_basis and not found.regions)
    result.notes += [f"{ternary.title}, with uniform chains of {chains}.", *(pair_line(ternary, n) for n in range(3))]
    return result


def method(case: Case) -> Method:
    ternary = editing.current(case)
    sources = [pair_line(ternary, number) for number in range(3)]
    if not ternary.on_lattice:
        kind, mixture = ternary.kind, Mixture(**ternary.arguments())
        sources += [f"{name}: {mixture.provenance[name].source}" for name in ternary.names]
        return Method(kind.title, kind.citation, kind.equation, _PROCEDURE, f"{_LIMITS} {kind.limits}", tuple(sources))
    sources += [f"{each.name}: {each.M:g} g/mol, {each.used_density:g} kg/m³" for each in ternary.members]
    converted = "A pair that the library describes with another model becomes the χ(u) with the same energy of mixing."
    citation = "In the form of Altena and Smolders, Macromolecules 15, 1491 (1982)"
    limits = f"{_LIMITS} Incompressible, with no vapour."
    return Method(ternary.title, citation, _LATTICE_EQUATION, f"{_PROCEDURE} {converted}", limits, tuple(sources))


PAGE = Page(
    editing.KEY,
    script="three_components",
    label="Three components",
    title="Three components",
    question="How much non-solvent, gas or second polymer clouds my solution?",
    icon=":material/change_history:",
    views=(View(editing.VIEW, "Diagram", diagram, compares_itself=True, opens_first_table=True),),
    data_kinds=(TernaryCloudData.kind,),
    ask=editing.ask,
    question_of=editing.question_of,
    rating=rating,
    method=method,
    on_home=False,
)
