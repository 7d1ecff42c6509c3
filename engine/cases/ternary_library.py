"""What the library knows of the three pairs of a ternary, in the terms of one model."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from ..equilibrium.multicomponent.equivalent import equivalent_chi
from ..errors import TielineError
from ..evidence import bundled_fits, evidence, recommended
from ..models import FloryHuggins, Model
from ..models.mixtures import mixture_models
from ..models.terms import at_temperature
from ..parameters.polymers import polymer_constants
from ..parameters.substances import Polymer, Substance, identify
from ..parameters.tables import bundled_table
from ..screening.hansen import tables
from .result import pascal, typed
from .spec import LONGEST_TEXT
from .system import Record, System
from .ternary import PAIRS, Interaction, Member, Ternary

# The rule that estimates a gas's uptake says nothing of a liquid in a solution.
_USABLE_GRADES = {"cloud": ("measured", "published", "estimated"), "sorption": ("measured", "published")}
# In K. Further than this from its data a parameter is no basis at all.
_FARTHEST = 60.0
_NEARLY_THE_SAME_T = 10.0
# Above this pressure, in Pa, the liquids' compressibility and vapour matter.
_HIGH_PRESSURE = 1e6
_PUBLISHED = "parameters/ternary_chi.csv"


class _Binary(NamedTuple):
    """A model of a pair, its solvent first. `distance` is how far, in K, its data lie from the temperature asked."""

    model: Model
    found: Interaction
    distance: float


def known_density(name: str) -> float | None:
    """Of the liquid or the amorphous polymer near room temperature."""
    identity, solvent = identify(name), tables.solvents().get(name)
    if solvent and solvent.volume and identity and identity.molar_mass:
        return round(1000 * identity.molar_mass / solvent.volume)
    listed = (row["density_2"] for row in bundled_table(_PUBLISHED).rows if row["second"] == name and row["density_2"])
    return getattr(polymer_constants(name), "density", None) or next(map(float, listed), None)


def _distance(T: float, span: tuple[float | None, float | None] | None) -> float:
    low, high = span or (None, None)
    return max((low or T) - T, T - (high or T), 0.0)


def _found(grade: Any, basis: str, warnings: Sequence[str] = (), terms: Any = (0.0,)) -> Interaction:
    return Interaction(terms=tuple(terms), grade=grade, basis=basis[:LONGEST_TEXT], warnings=tuple(warnings)[:8])


def _with_chains(model: Model, members: Sequence[Member]) -> Model:
    for side, member in enumerate(members):
        model = model.with_molar_mass(member.M, side) if member.polymer else model
    return model


def _binaries(members: Sequence[Member], T: float, p: float, saved: Sequence[System]) -> Iterator[_Binary]:
    """The user's fits, the library's answers and its other fits. A polymer is the later of `members`."""
    names = [member.name for member in members]
    for system in saved:
        if [part.name for part in system.parts] == names and system.origin:
            with contextlib.suppress(TielineError):
                distance = _distance(T, (system.origin.T_min, system.origin.T_max))
                yield _Binary(_with_chains(system.build(), members), _found("yours", system.origin.source), distance)
    if not members[1].polymer:
        return
    first, second = (Polymer(member.name, member.M) if member.polymer else member.name for member in members)
    for purpose, grades in _USABLE_GRADES.items():
        with contextlib.suppress(TielineError):
            known = evidence(first, second, purpose)
            if known.grade in grades and isinstance(model := recommended(first, second, purpose), Model):
                notes = known.extrapolation(T, p, members[1].M, temperature=typed, pressure=pascal)
                found = _found(known.grade, known.basis, notes)
                yield _Binary(_with_chains(model, members), found, _distance(T, known.T_range))
    for fit in bundled_fits(*names):
        if fit.model in mixture_models() and fit.purpose != "glass" and fit.Mw is None:
            distance = _distance(T, (fit.provenance.T_min, fit.provenance.T_max))
            notes = [f"This extrapolates by {distance:.0f} K."] * (distance > _NEARLY_THE_SAME_T)
            yield _Binary(fit.build(members[1].M), _found("measured", fit.provenance.source, notes), distance)


def _in_order(ternary: Ternary, number: int) -> list[int]:
    second = ternary.second_of(number)
    return [sum(PAIRS[number]) - second, second]


def _ranked(ternary: Ternary, number: int, T: float, p: float, saved: Sequence[System]) -> list[_Binary]:
    members = [ternary.members[index] for index in _in_order(ternary, number)]
    near = (each for each in _binaries(members, T, p, saved) if each.distance <= _FARTHEST)
    return sorted(near, key=lambda each: (each.found.grade != "yours", max(each.distance, _NEARLY_THE_SAME_T)))


def _from_ternary_papers(first: Member, second: Member, volume: float) -> Iterator[Interaction]:
    for row in bundled_table(_PUBLISHED).rows:
        if {row["first"], row["second"]} == {first.name, second.name}:
            same_way = row["first"] == first.name
            its_volume = (first if same_way else second).molar_volume
            g = Polynomial(list(map(float, row["terms"].split()))) * (volume / its_volume)
            terms = (g if same_way else g(Polynomial([1, -1]))).coef
            yield _found("published", f"{row['source']}, {row['method']}; no temperature is stated", (), terms)


def _from_chi_table(solvent: Member, polymer: Member, T: float) -> Iterator[tuple[float, Interaction]]:
    rows = [row for row in tables.chis() if (row.solvent, row.polymer) == (solvent.name, polymer.name)]
    if rows and (distance := abs((nearest := min((row.T for row in rows), key=lambda x: abs(x - T))) - T)) <= _FARTHEST:
        chi = float(np.median([row.value for row in rows if nearest == row.T]))
        basis = f"χ at {typed(nearest)} as compiled by Aoki et al., doi:10.1021/acs.macromol.2c02600, taken as constant"
        notes = [f"This extrapolates by {distance:.0f} K."] * (distance > _NEARLY_THE_SAME_T)
        yield distance, _found("published", basis, notes, (chi,))


def library_chi(ternary: Ternary, number: int, T: float, p: float, saved: Sequence[System] = ()) -> Interaction:
    """A fit to this pair if its data lie near T, else a published value, else whatever lies nearest."""
    first, second = (ternary.members[index] for index in _in_order(ternary, number))
    volume, options = ternary.counted_per(number).molar_volume, []
    for binary in _ranked(ternary, number, T, p, saved):
        with contextlib.suppress(TielineError):
            terms = equivalent_chi(binary.model, T, p, (first.used_density, second.used_density), volume)
            options.append((binary.distance * (binary.found.grade != "yours"), binary.found.but(terms=tuple(terms))))
            break
    options += [(0.0, found) for found in _from_ternary_papers(first, second, volume)]
    options += _from_chi_table(first, second, T)
    return min(options, key=lambda each: max(each[0], _NEARLY_THE_SAME_T), default=(0.0, Interaction()))[1]


def _own_records(member: Member, key: str, saved: Sequence[System]) -> list[Record]:
    fitted = (system.first.substances[0] for system in saved if system.second is None and system.model == key)
    return [record for record in fitted if record.name == member.name]


def _with_equation_of_state(ternary: Ternary, key: str, T: float, p: float, saved: Sequence[System]) -> Ternary:
    """With the pure sets for which the most pairs have a kᵢⱼ, since one holds only with its own two sets."""
    kind, kept = mixture_models()[key], key == ternary.model and any(own.is_own for own in ternary.interactions)
    binaries = [[b for b in _ranked(ternary, n, T, p, saved) if b.model.key == key] for n in range(3)]
    choices: list[list[Substance | None]] = []
    for index, member in enumerate(ternary.members):
        own = [member.record] if member.record and kept else []
        records: list[Substance | None] = [x.build(kind, "") for x in own or _own_records(member, key, saved)[:1]]
        if not records:
            for number in (number for number in range(3) if index in PAIRS[number]):
                records += [b.model.substances[_in_order(ternary, number).index(index)] for b in binaries[number]]
            # A set with sites describes a fluid that has them better than one without.
            bundled = sorted(kind.records(), key=lambda record: "kappa_ab" not in record.parameters)
            records += [record for record in bundled if record.name == member.name][:1]
        choices.append(records or [None])

    def interactions(records: Sequence[Substance | None]) -> Iterator[Interaction]:
        for number in range(3):
            wanted = tuple(records[index] for index in _in_order(ternary, number))
            match = next((each for each in binaries[number] if each.model.substances == wanted), None)
            yield match.found.but(terms=(at_temperature(match.model.values, "kij", T),)) if match else Interaction()

    best = min(itertools.product(*choices), key=lambda records: _unknown(list(interactions(records))))
    members = tuple(
        member.but(record=record and Record.of(record)) for member, record in zip(ternary.members, best, strict=True)
    )
    return _keeping_own(ternary, key, list(interactions(best))).but(members=members)


def _unknown(interactions: Sequence[Interaction]) -> int:
    return sum(each.grade == "none" for each in interactions)


def _keeping_own(ternary: Ternary, key: str, found: Sequence[Interaction]) -> Ternary:
    same = key == ternary.model
    pairs = zip(ternary.interactions, found, strict=True)
    kept = tuple(own if own.is_own and same else new for own, new in pairs)
    return ternary.but(model=key, interactions=kept, fit=ternary.fit if same else None)


def is_gas(member: Member, T: float) -> bool:
    """Whether it boils below T at 1 atm. A small molecule that the table of liquids lacks is taken to."""
    solvent = tables.solvents().get(member.name)
    if solvent and solvent.boils:
        return solvent.boils < T
    return not member.polymer and solvent is None and any(member.name == r.name for r in _fluid_records())


def _fluid_records() -> Iterator[Substance]:
    return (record for kind in mixture_models().values() for record in kind.records() if not record.polymer)


def looked_up(ternary: Ternary, T: float, p: float, saved: Sequence[System] = ()) -> Ternary:
    """With the library's parameters wherever the user has none, and in the best model unless they chose one.

    That is an equation of state under pressure or with a gas, if one has all three substances; else Flory-Huggins.
    """
    is_fixed = ternary.model_is_chosen or any(own.is_own for own in ternary.interactions)
    needs_vapour = p > _HIGH_PRESSURE or any(is_gas(member, T) for member in ternary.members)
    keys = [ternary.model] * (not ternary.on_lattice) if is_fixed else list(mixture_models()) * needs_vapour
    options = [_with_equation_of_state(ternary, key, T, p, saved) for key in keys if key in mixture_models()]
    if usable := [each for each in options if is_fixed or all(member.record for member in each.members)]:
        found = min(usable, key=lambda each: _unknown(each.interactions))
    else:
        found = _keeping_own(ternary, FloryHuggins.key, [library_chi(ternary, n, T, p, saved) for n in range(3)])
    return found.but(looked_up_for=(T, p))
