"""From three materials to an answer, its grade, a fit and a link."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import engine
from engine import InputError, Polymer, cases, cloud_composition, fit, read_measurements, recommended, split
from engine.cases import ternary_editing as editing
from engine.cases.materials import Material
from engine.measurements import Measurements
from engine.observables import observe, options_from
from tests.app.driving import answer, case_of, opened, settled, show_tab, traces, widget
from tests.multicomponent.systems import MEMBRANE, ROOM


def with_materials(*names):
    case = cases.ask("ternary", names[1], names[2])
    return editing.with_material(case, 0, Material.named(names[0]))


@cache
def titrations():
    """Computed points."""
    w = [cloud_composition(MEMBRANE, [0, 1 - share, share], 0, *ROOM).w for share in (0.02, 0.1, 0.2, 0.3)]
    return Measurements("ternary_cloud", pd.DataFrame(w, columns=["w_nonsolvent", "w_solvent", "w_polymer"]))


def test_a_fit_recovers_chi_from_a_start_that_never_clouds():
    result = fit(MEMBRANE.with_values({"chi13": 0.0}), titrations(), ["chi13"])
    assert result.values["chi13"] == pytest.approx(2.5, abs=1e-4)


def test_slopes_are_those_of_the_cloud_points():
    observed = observe(MEMBRANE, titrations(), options_from())
    low, high = (observed.predict(MEMBRANE.with_values({"chi23": 0.09 + step}), ()).values for step in (-1e-3, 1e-3))
    assert observed.predict(MEMBRANE, ["chi23"]).by_parameter[:, 0] == pytest.approx((high - low) / 2e-3, rel=1e-3)


def test_a_file_with_two_shares_gets_the_third_and_keeps_its_temperatures(tmp_path):
    (tmp_path / "a.csv").write_text("polymer (wt%),non-solvent (wt%),T (°C)\n10,6,25\n5,7,40\n", encoding="utf-8")
    table = read_measurements(tmp_path / "a.csv", kind="ternary_cloud").table
    assert table[["w_solvent", "T_K"]].to_numpy() == pytest.approx(np.array([[0.84, 298.15], [0.88, 313.15]]))


def test_the_grade_is_the_weakest_pairs_and_none_gives_no_verdict():
    case = with_materials("hexane", "toluene", "PS")
    assert [each.grade for each in case.ternary.interactions] == ["none", "published", "measured"]
    result = cases.run(case)
    assert result.grade == "none" and "cannot say" in result.answer and not result.figures
    answered = cases.run(result.steps[-1].change(case))
    assert answered.grade == "yours" and "g of hexane" in answered.answer


def test_a_blends_estimate_serves_and_keeps_its_grade():
    case = editing.refreshed(with_materials("PVME", "toluene", "PS").under(T=380.0))
    assert case.ternary.interactions[1].grade == "estimated"


def test_the_edge_of_the_triangle_is_the_librarys_binary():
    case = editing.refreshed(with_materials("hexane", "cyclohexane", "PS").under(T=285.0))
    expected = split(recommended("cyclohexane", Polymer("PS", 1e5), "cloud"), 0.1, 285, case.conditions.p)
    found = engine.flash(case.ternary.build(), [0, 0.9, 0.1], 285, 1e5)
    assert len(found) == 2 and [x.w[2] for x in found] == pytest.approx([x.w for x in expected], abs=1e-4)


def test_a_gas_gets_an_equation_of_state_with_the_sets_of_its_pairs():
    ternary = cases.ask("ternary", "CO2", "PS", T=350, p=8e6).ternary
    assert not ternary.on_lattice and ternary.names[0] == "CO2" and ternary.interactions[1].grade == "measured"


def test_typed_values_stay_until_their_own_material_changes():
    case = editing.with_own(editing.with_own(cases.ask("ternary", "toluene", "PS"), 0, terms=(0.7,)), 2, terms=(0.4,))
    case = editing.with_value(("conditions", "T"), case, 320.0)
    case = editing.with_material(case, 0, Material.named("water"))
    assert [each.is_own for each in case.ternary.interactions] == [False, False, True]
    assert (case.ternary.interactions[2].terms, case.conditions.T) == ((0.4,), 320.0)


def test_a_link_holds_its_parameters_and_its_python_runs():
    case = editing.started(next(iter(editing.STARTS)))
    assert cases.from_link(cases.to_link(case)) == case and case.ternary.interactions[1].terms == (1.7,)
    result = cases.run(case)
    assert len(eval(result.call, vars(engine).copy())) == int(result.figures["Phases"])
    assert "χ₁₃ = 1.7 per mole" in cases.curves_csv(case, result)


def test_a_feed_over_a_hundred_per_cent_is_named():
    with pytest.raises(InputError, match="add up to 105 %"):
        cases.run(cases.ask("ternary", "toluene", "PS").under(w=1.0))


def test_the_page_draws_follows_a_typed_chi_and_shows_every_tab():
    app = opened("ternary")
    before = answer(app)
    assert {"binodal", "spinodal", "tie line", "plait point", "your feed"} <= {each["name"] for each in traces(app)}
    app.session_state["ternary:parameters"] = True
    widget(settled(app), "number_input", "χ₁₃").set_value(3.0)
    app.session_state["ternary:parameters"] = True
    assert "splits into two liquids" in answer(settled(app)) != before
    assert case_of(app).ternary.interactions[1].grade == "yours"
    for tab in ("Fit", "Share and export", "How this is computed"):
        assert not settled(show_tab(app, tab)).error
