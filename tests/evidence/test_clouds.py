"""The library's solutions and blends. benchmarks/cloud_library.py draws every pair's diagrams."""

import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from engine import InputError, Polymer, SchulzFlory, bundled, cloud_points, phase_diagram, recommended
from engine.cases import System
from engine.comparison import compare
from engine.evidence import bundled_fits, covered_pairs, evidence
from engine.evidence.shelf import is_polymer
from engine.measurements import bundled_ids
from engine.measurements.library import filed_by_pair
from engine.parameters.tables import bundled_table
from scripts.library import blends, solutions
from scripts.library.cloud_errors import ErrorRule
from scripts.library.cloud_fit import extra_dome
from scripts.library.cloud_points import points_of

PAIRS = covered_pairs("cloud")
SOLUTIONS = [row for row in bundled_fits(purpose="cloud") if row.label == solutions.LABEL]


def cloud_temperature(model, w=0.5, window=(300, 600)):
    (point,) = cloud_points(model, w, 1e5, window)
    return point.T


def test_coverage():
    blend = PAIRS["first"].map(is_polymer)
    assert (PAIRS[~blend]["grade"] == "measured").sum() >= 85
    assert (PAIRS[blend]["grade"] == "published").sum() >= 25
    assert PAIRS[PAIRS["grade"] == "measured"]["expected_error"].gt(0).all()


def test_every_bundled_set_is_fitted_and_no_paper_gives_more_than_twenty_points():
    known = [evidence(first, second, "cloud") for first, second in PAIRS[["first", "second"]].to_numpy()]
    assert sorted(id for each in known for id in each.data) == bundled_ids("cloud")
    for each in known:
        sets, counts = {id: bundled(id) for id in each.data}, Counter()
        papers = {
            id: re.findall(r"doi:\S+[^\s;]|\w+ in ISBN", data.source.citation.lower()) for id, data in sets.items()
        }
        for id, data in sets.items():
            counts.update(dict.fromkeys(papers[id], len(data.table)))
        assert all(counts[paper] <= 20 for id in sets if filed_by_pair(id) for paper in papers[id]), each.data
        assert each.points == sum(len(data.table) for data in sets.values())


def test_every_model_keeps_its_chains_and_survives_a_case():
    chains = SchulzFlory(2e5, 2)
    for first, second in PAIRS[["first", "second"]].to_numpy():
        model = recommended(Polymer(first, 3e4) if is_polymer(first) else first, Polymer(second, chains), "cloud")
        assert chains == model.components[1].M
        assert not is_polymer(first) or model.components[0].M == 3e4
        assert System.of(model).build() == model


def test_no_solution_turns_where_no_branch_was_measured():
    T = np.geomspace(155, 780, 40)
    for row in SOLUTIONS:
        known, model = evidence(row.first, row.second, "cloud"), row.build(1e5)
        for p in (0.0, known.p_max, 2 * known.p_max):
            rises = np.diff([model.chi(0.1, each, p) for each in T]) > 0
            assert np.count_nonzero(np.diff(rises)) == len(known.branches) - 1, (row.first, row.second, p)
            assert len(known.branches) == 2 or rises[0] == (known.branches == ("LCST",))


def test_the_rule_for_one_dome_agrees_with_the_spinodal():
    psi = np.linspace(1e-4, 0.999, 4000)
    for b1, b2 in np.random.default_rng(0).uniform((-0.3, 0), (1.2, 2), (200, 2)):
        rises = np.diff((2 + 3 * b1 * psi + 4 * b2 * psi**2) / (1 / (1 - psi) + 1e-6 / psi)) > 0
        two_domes, depth = np.count_nonzero(np.diff(rises)) > 1, extra_dome(b1, b2)
        assert two_domes == (depth > 0) or 0 < depth < 0.05


@pytest.mark.parametrize("row", SOLUTIONS[3::19], ids=lambda row: f"{row.first}-{row.second}")
def test_a_row_has_the_deviation_that_it_states(row):
    found = pd.concat([compare(row.build(1e5), data).table["deviation"] for data in row.measurements()])
    assert (found.isna().sum(), found.abs().mean()) == (row.missed, pytest.approx(row.deviation, rel=0.01))


def test_the_script_repeats_a_row_and_agrees_with_the_engine():
    (row,) = (row for row in SOLUTIONS if (row.first, row.second) == ("tert-butyl acetate", "PS"))
    points = points_of(row.data)
    solution = solutions.fitted(row.first, points, solutions.HELD)
    engine = compare(row.build(1e5), bundled(row.data[0])).table["deviation"]
    assert np.abs(solution.temperatures(points) - points["T_K"] - engine).max(skipna=False) < 0.1


@pytest.mark.parametrize(
    ("M", "p", "kind"), [(1e4, 1e6, "UCST and LCST"), (24_700, 1e5, "hourglass"), (24_700, 5e6, "UCST and LCST")]
)
def test_polystyrene_in_acetone_closes_with_molar_mass_and_opens_with_pressure(M, p, kind):
    assert phase_diagram(recommended("acetone", Polymer("PS", M), "cloud"), p, (220, 560)).kind == kind


def test_polydisperse_polyethylene_needs_about_the_measured_pressure_in_hexane():
    measured = bundled("hdpe_hexane_2000beh").table.query("0.09 < w < 0.11")
    model = recommended("n-hexane", Polymer("polyethylene", SchulzFlory(58_000 / 2.58, 2.58)), "cloud")
    (point,) = cloud_points(model, 0.1, (1e5, 1e8), 473.15)
    assert point.p == pytest.approx(np.interp(473.15, measured["T_K"], measured["p_Pa"]), abs=7e5)


def test_another_grade_of_polyethylene_says_what_was_measured():
    known = evidence("hexane", "LDPE", "cloud")
    assert (known.second, known.measured_as) == ("LDPE", ("hexane", "HDPE"))
    assert "filed as HDPE" in " ".join(known.warnings)
    assert recommended("hexane", "LDPE", "cloud").components[1].name == "LDPE"


def test_left_out_sets_lie_within_twice_their_expected_error():
    sets = pd.DataFrame(bundled_table(solutions.LEFT_OUT).rows)[["error", "expected", "at_its_M"]].astype(float)
    for expected in (sets["expected"], sets["at_its_M"]):
        assert (sets["error"] <= 2 * expected).mean() >= 0.8
        assert (sets["error"] / expected).median() > 0.4


def test_the_error_rule_finds_the_scatter_of_made_up_sets():
    random = np.random.default_rng(1)
    sets = pd.DataFrame({"pair": np.arange(400) // 2, "by": "source", "samples": 1, "deviation": 0.5})
    sets = sets.assign(shift=random.uniform(1, 10, 400), reach=random.uniform(0, 3, 400))
    sets["error"] = (1 + 0.4 * sets["shift"] * sets["reach"]) * random.lognormal(0, 0.3, 400)
    assert ErrorRule.fitted_to(sets).growth[0] == pytest.approx(0.4, rel=0.15)


def test_the_error_grows_beyond_the_measured_molar_masses():
    known = evidence("hexane", "PS", "cloud")
    assert known.error_at(known.typical.M) < known.expected_error < known.error_at(8 * known.typical.M)


@pytest.mark.parametrize(("first", "second"), [("PVME", "PS"), ("PMMA", "SAN"), ("PMS", "PS")])
def test_a_blend_is_the_same_in_either_order(first, second):
    known, other = evidence(first, second, "cloud"), evidence(second, first, "cloud")
    parts = Polymer(first, known.typical.first_M), Polymer(second, known.typical.M)
    forward = cloud_temperature(recommended(*parts, "cloud"), 0.4)
    assert cloud_temperature(recommended(*parts[::-1], "cloud"), 0.6) == pytest.approx(forward, abs=1e-3)
    assert (other.grade, other.M_range, other.typical.M) == (known.grade, known.first_M_range, known.typical.first_M)


@pytest.mark.parametrize("names", [("PVME", "PS"), ("PDMS", "PHMS")])
def test_a_chi_that_we_rebuilt_is_not_graded_as_published(names):
    known = evidence(*names, "cloud")
    assert known.grade == "estimated" and ", our " in known.basis


def test_pvme_with_polystyrene_clouds_on_the_papers_axis_and_sooner_with_longer_chains():
    short, long = (
        cloud_temperature(recommended(Polymer("PVME", 95e3), Polymer("PS", M), "cloud")) for M in (116e3, 233e3)
    )
    assert 373 < long < short < 403


def test_pmma_with_san_meets_its_films():
    known = evidence("PMMA", "SAN", "cloud")
    model = recommended(Polymer("PMMA", known.typical.first_M), Polymer("SAN", known.typical.M), "cloud")
    assert compare(model, bundled(known.data[0])).table["deviation"].abs().mean(skipna=False) < 5


def test_polystyrene_does_not_mix_with_pmma_and_is_unknown_with_polyethylene():
    model = recommended(Polymer("PMMA", 5e4), Polymer("PS", 5e4), "cloud")
    assert phase_diagram(model, 1e5, (380, 560)).kind == "split throughout"
    assert evidence("PS", "HDPE", "cloud").grade == "none"
    with pytest.raises(InputError, match="No cloud model"):
        recommended("PS", "HDPE", "cloud", estimate=True)


def test_a_published_chi_keeps_its_reference_volume():
    """0.0209 + 2.87/T per 118 Å³: equal chains of N such volumes are critical where χ = 2/N."""
    N = 2 / (0.0209 + 2.87 / 450)
    chains = [Polymer(name, N * 118 * 0.602214 * blends.density_of(name) / 1000) for name in ("PS", "PMMA")]
    (critical,) = phase_diagram(recommended(*chains, "cloud"), 1e5, (350, 550)).critical_points
    assert pytest.approx(450, abs=0.2) == critical.T
