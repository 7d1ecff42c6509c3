"""Pairs that rest on published parameters, most of them blends with a χ(T), and the one blend with cloud points."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from engine import FloryHuggins, cloud_points
from engine.constants import R
from engine.evidence.clouds import BLENDS
from engine.evidence.record import ESTIMATED, MEASURED, PUBLISHED
from engine.evidence.stored_fits import OWN_SET
from engine.measurements import bundled
from engine.parameters import library
from engine.parameters.polymers import polymer_constants
from engine.parameters.substances import canonical, identify
from engine.parameters.tables import bundled_table
from scripts.library import Part, write_table

PUBLISHED_CHI = "parameters/blend_chi.csv"
_COLUMNS = (
    *("model", "variant", "first", "second", "first_set", "second_set", "grade", "values", "reference_volume_cm3_mol"),
    *("data", "points", "expected_error", "T_min_K", "T_max_K", "p_max_MPa", "M_min_g_mol", "M_max_g_mol"),
    *("first_M_min_g_mol", "first_M_max_g_mol", "w_min", "w_max", "branches", "typical_T_K", "typical_p_MPa"),
    *("typical_w", "typical_M_g_mol", "typical_first_M_g_mol", "sources", "warning", "source"),
)
# 0.118 nm³, the commonest among the published ones.
_USUAL_VOLUME = 71.061
_USUAL_DENSITY, _USUAL_T, _USUAL_M = 1000.0, 450.0, 1e5
_SAME_DENSITY = {"dPMMA": "PMMA"}

Row = dict[str, Any]


def density_of(polymer: str) -> float | None:
    constants = polymer_constants(_SAME_DENSITY.get(polymer, polymer))
    return constants.density if constants else None


def segment_masses(names: Sequence[str], volume: float) -> list[float]:
    return [(density_of(name) or _USUAL_DENSITY) * volume / 1000 for name in names]


def critical_chi(M: Sequence[float], masses: Sequence[float]) -> float:
    return float(np.sqrt(np.divide(masses, M)).sum() ** 2 / 2)


def chi_row(names: Sequence[str], A: float, B: float, volume: float, notes: Sequence[str] = (), **more: Any) -> Row:
    """χ = A + B/T per `volume` in cm³/mol, as a row of the table."""
    masses, densities = more.pop("masses", None), [density_of(name) for name in names]
    unknown = [name for name, density in zip(names, densities, strict=True) if not density and not masses]
    masses = masses or segment_masses(names, volume)
    values = {"segment_mass_1": masses[0], "density_1": densities[0] or 0, "segment_mass_2": masses[1]}
    values |= {"density_2": densities[1] or 0, "d0": A, "d1": B}
    notes = [*notes, *[f"The density of {' and '.join(unknown)} is taken as 1000 kg/m³."] * bool(unknown)]
    return {
        "model": FloryHuggins.key,
        "first": names[0],
        "second": names[1],
        "first_set": OWN_SET,
        "second_set": OWN_SET,
        "grade": PUBLISHED,
        "values": "; ".join(f"{name}={value:.6g}" for name, value in values.items()),
        "reference_volume_cm3_mol": f"{volume:.5g}" if volume else "",
        "points": 0,
        "branches": "UCST" if B > 0 else "LCST",
        "typical_T_K": _USUAL_T,
        "typical_p_MPa": 0.1,
        "typical_w": 0.5,
        "typical_M_g_mol": _USUAL_M,
        "typical_first_M_g_mol": _USUAL_M,
        "warning": " ".join(filter(None, notes)),
    } | more


def formula(A: float, B: float) -> str:
    return f"χ = {A:.4g} {'−' if B < 0 else '+'} {abs(B):.4g}/T".replace("-", "−")


def published() -> Iterator[Row]:
    """Of several values for a pair, the middle one by χ per volume; those that state their volume come first."""
    table = pd.DataFrame(bundled_table(PUBLISHED_CHI).rows)
    numbers = ["A", "B_K", "chi", "reference_volume_cm3_mol", "T_min_K", "T_max_K"]
    table[numbers] = table[numbers].apply(pd.to_numeric)
    table = table.assign(
        A=table["A"].fillna(0.0),
        B=table["B_K"].fillna(table["chi"] * table["T_min_K"]),
        volume=table["reference_volume_cm3_mol"].fillna(_USUAL_VOLUME),
        pair=[" ".join(sorted(names)) for names in zip(table["first"], table["second"], strict=True)],
    )
    table["usual"] = (table["A"] + table["B"] / _USUAL_T) * _USUAL_VOLUME / table["volume"]
    for _, rivals in table.groupby("pair"):
        stated = rivals.dropna(subset="reference_volume_cm3_mol")
        rivals = (stated if len(stated) else rivals).sort_values("usual")
        row = rivals.iloc[(len(rivals) - 1) // 2]
        low, high, at_one_T = rivals["usual"].min(), rivals["usual"].max(), pd.notna(row["chi"])
        notes = [
            "The source gives χ at one temperature; it is taken to vary as 1/T." * at_one_T,
            "The source's reference volume is not known; 0.118 nm³ is taken, so molar masses are uncertain twofold."
            * stated.empty,
            "Its reference volume is eight times the usual one and may be a slip: χ would then be far too low."
            * bool(row["volume"] > 500),
            "It comes from solubility parameters, not from the blend." * (row["method"] == "Solubility parameters"),
            "It comes from block copolymers, and holds only roughly for a blend." * ("block" in row["method"]),
            f"Published values at 450 K run from {low:.2g} to {high:.2g} per 0.118 nm³." * bool(high > 1.2 * low > 0),
        ]
        value = f"χ = {row['chi']:g} at {row['T_min_K']:.0f} K" if at_one_T else formula(row["A"], row["B"])
        quoted = f", which quotes doi:{row['quoting'].split('; ')[0]}" * bool(row["quoting"])
        measured = {end: f"{row[end]:.0f}" for end in ("T_min_K", "T_max_K") if pd.notna(row[end])}
        yield chi_row(
            (row["first"], row["second"]),
            row["A"],
            row["B"],
            row["volume"],
            notes,
            sources=f"doi:{row['doi']}",
            source=f"{value}{f' per {row.volume:.3g} cm³/mol' * (not stated.empty)}, from doi:{row['doi']}{quoted}",
            typical_T_K=f"{np.clip(_USUAL_T, *(map(float, measured.values()) if measured else (0, np.inf))):.0f}",
            **measured,
        )


def pvme_polystyrene() -> Row:
    """No source that we have prints a χ(T), so it is rebuilt from two statements about measured cloud curves."""
    names, heat, middle = ("PVME", "PS"), -0.25, 388.15
    # The heat of mixing in J/cm³ is R B φ1 φ2 / v, and greatest at equal volumes.
    B, masses = 4 * heat * _USUAL_VOLUME / R, segment_masses(names, _USUAL_VOLUME)
    criticals = np.array([critical_chi(M, masses) for M in ((95e3, 233e3), (45e3, 106e3))])
    A = brentq(lambda A: np.mean(B / (criticals - A)) - middle, 0.01, 0.1)
    return chi_row(
        names,
        A,
        B,
        _USUAL_VOLUME,
        ["It is rebuilt from statements in two papers, with no measured point to test it: allow 15 K or more."],
        grade=ESTIMATED,
        sources="Song 1995 | An and Wolf 1997",
        source=f"{formula(A, B)} per 71.1 cm³/mol, our reconstruction: B gives the greatest heat of mixing, "
        "−0.25 J/cm³, that An and Wolf draw from cloud curves (J. Macromol. Sci. A34, 1629, 1997, abstract), and A "
        "centres the two blends in Fig. 2 of Song, Hino, Lambert and Prausnitz (1995) on its axis of 100 to 130 °C",
        T_min_K=373,
        T_max_K=403,
        M_min_g_mol=106_000,
        M_max_g_mol=233_000,
        first_M_min_g_mol=45_000,
        first_M_max_g_mol=95_000,
        typical_T_K=373.15,
        typical_M_g_mol=106_000,
        typical_first_M_g_mol=95_000,
    )


def pmma_san() -> Row:
    """The films fix where χ reaches its threshold. One sample cannot fix the slope, which is the published one."""
    data, names = bundled("pmma_san_films_hughes2026"), ("PMMA", "SAN")
    (slope,) = (row for row in bundled_table(PUBLISHED_CHI).rows if (row["first"], row["second"]) == ("SAN", "dPMMA"))
    B, volume = float(slope["B_K"]), float(slope["reference_volume_cm3_mol"])
    # The authors count 844 and 665 segments of one volume, and PMMA's is its repeat unit.
    masses, first_M = segment_masses(names, volume), 84_500.0
    M = round(first_M * 665.375 / 843.987 * masses[1] / masses[0], -2)
    start = FloryHuggins(first_M, M, (masses[0], masses[1]), d=(float(slope["A"]), B))
    T, w = data.table["T_K"].to_numpy(), data.table["w"].to_numpy()
    wanted = float(slope["A"]) + B / np.array([cloud_points(start, each, 1e5, (350, 550))[0].T for each in w])
    A = np.median(wanted - B / T)
    deviation = np.abs(B / (wanted - A) - T).mean()
    others = np.array([np.median(np.delete(wanted - B / T, k)) for k in range(len(T))])
    unseen, rival = np.abs(B / (wanted - others) - T).mean(), np.abs(B / (wanted - float(slope["A"])) - T).mean()
    return chi_row(
        names,
        A,
        B,
        volume,
        ["It holds for one SAN, whose acrylonitrile content is not known. Another content can be far less miscible."],
        grade=MEASURED,
        data="pmma_san_films_hughes2026",
        points=len(T),
        expected_error=f"{max(unseen, rival):.2g}",
        sources=f"{data.name} | doi:{slope['doi']}",
        source=f"Our fit to {len(T)} points of {data.name}, with the slope of doi:{slope['doi']}: {formula(A, B)} per "
        f"{volume:.3g} cm³/mol; mean deviation {deviation:.2g} K, where that paper's own χ has {rival:.2g} K",
        T_min_K=f"{np.floor(T.min()):g}",
        T_max_K=f"{np.ceil(T.max()):g}",
        p_max_MPa=0.1,
        w_min=w.min(),
        w_max=w.max(),
        typical_T_K=f"{T.min():.2f}",
        **dict.fromkeys(("M_min_g_mol", "M_max_g_mol", "typical_M_g_mol"), M),
        **dict.fromkeys(("first_M_min_g_mol", "first_M_max_g_mol", "typical_first_M_g_mol"), first_M),
    )


def from_abstracts() -> Iterator[Row]:
    """Two blends of which one critical temperature is known."""
    (row,) = bundled_table("measurements/other/pdms_phms_ucst_stammer1998.csv").rows
    names, T = ("PDMS", canonical("poly(hexylmethylsiloxane)")), float(row["T_K"])
    M = float(row["Mw_1_g_mol"]), float(row["Mw_2_g_mol"])
    B = T * critical_chi(M, segment_masses(names, _USUAL_VOLUME))
    yield chi_row(
        names,
        0.0,
        B,
        _USUAL_VOLUME,
        ["It rests on one critical temperature, and χ is taken to vary as 1/T."],
        grade=ESTIMATED,
        sources="Stammer and Wolf 1998",
        source=f"χ = {B:.3g}/T per 71.1 cm³/mol, our estimate from the UCST of {T:.0f} K that Stammer and Wolf (1998) "
        "measured",
        **dict.fromkeys(("T_min_K", "T_max_K", "typical_T_K"), T),
        **dict.fromkeys(("M_min_g_mol", "M_max_g_mol", "typical_M_g_mol"), M[1]),
        **dict.fromkeys(("first_M_min_g_mol", "first_M_max_g_mol", "typical_first_M_g_mol"), M[0]),
    )
    (row,) = bundled_table("measurements/other/ptmss_pi_lcst_harada2005.csv").rows
    names = canonical("poly(4-trimethylsilylstyrene)"), "PI"
    A, B, T, N = (float(row[name]) for name in ("A", "B_K", "T_K", "N_approx"))
    units = [identity.molar_mass for name in names if (identity := identify(name)) and identity.molar_mass]
    yield chi_row(
        names,
        A,
        B,
        0.0,
        [f"Its reference volume is not known; repeat units put its LCST of {T:.0f} K at {B / (2 / N - A):.0f} K."],
        masses=units,
        sources="Harada 2005",
        source=f"{formula(A, B)}, from Harada, Suzuki, Ohya, Kawaguchi, Takano and Matsushita (2005)",
        typical_T_K=T,
        **dict.fromkeys(("M_min_g_mol", "M_max_g_mol", "typical_M_g_mol"), round(N * units[1], -2)),
        **dict.fromkeys(("first_M_min_g_mol", "first_M_max_g_mol", "typical_first_M_g_mol"), round(N * units[0], -2)),
    )


def printed() -> Iterator[Row]:
    """PHSC parameters that their paper fitted to cloud curves, with the samples and temperatures of its figures."""
    about: dict[tuple[str, str], Row] = {
        ("PMS", "PS"): {"branches": "UCST", "typical_T_K": 480, "typical_w": 0.5, "typical_p_MPa": 0.1}
        | {"M_min_g_mol": 49_000, "M_max_g_mol": 58_000, "typical_M_g_mol": 58_000}
        | {"first_M_min_g_mol": 56_000, "first_M_max_g_mol": 62_000, "typical_first_M_g_mol": 62_000},
        ("n-pentyl acetate", "HDPE"): {"branches": "UCST; LCST", "typical_T_K": 420, "typical_w": 0.05}
        | {"typical_p_MPa": 1, "M_min_g_mol": 13_600, "M_max_g_mol": 175_000, "typical_M_g_mol": 50_000},
    }
    for pair in library.pairs("pairs"):
        if more := about.get((pair.row["first"], pair.row["second"])):
            yield dict(pair.row) | {"grade": PUBLISHED, "points": 0, "sources": "Song 1995"} | more


def write(_: Mapping[str, Any]) -> None:
    rows = [pmma_san(), pvme_polystyrene(), *published(), *from_abstracts(), *printed()]
    header = {
        "content": "blends, and pairs with published parameters, written by scripts/library/blends.py; never a default",
        "citation": "per row",
        "licence": "none seen",
    }
    write_table(f"parameters/{BLENDS}.csv", header, [{name: row.get(name, "") for name in _COLUMNS} for row in rows])


PART = Part(list, write)
