"""The sentence about the user's own mixture agrees with the diagram beside it, and says what it leaves open."""

import pytest

from engine import LogNormal, Polymer, SchulzFlory, cloud_points, recommended
from engine.cases import ask, editing, in_units, run

WIDE = (203.15, 533.15)


def solution(polymer, chains, solvent, model=None, T=298.15):
    case = ask("polydisperse", Polymer(polymer, chains), solvent, T=T, p=101_325, w=0.1)
    return run(editing.with_range(editing.with_model(case, model) if model else case, "T_range", WIDE))


def test_no_cloud_point_is_given_where_the_diagram_is_not_computed():
    result = solution("PS", SchulzFlory(300, 10), "methylcyclohexane", "pcsaft")
    assert any(zone.label == "not computed" and zone.high == WIDE[1] for zone in result.charts[0].zones)
    assert "on cooling" in result.answer
    assert "on heating" not in result.answer
    assert "do not rely" not in result.answer


def test_a_state_where_the_diagram_is_not_computed_is_explained_and_doubted():
    answer = in_units(solution("PS", SchulzFlory(300, 10), "methylcyclohexane", "pcsaft", 523.15).answer)
    assert "on heating above" in answer
    assert (
        "At 523.15 K it is probably two phases, but within the error. "
        "The diagram could not be computed there, so do not rely on that" in answer
    )


def test_a_kink_is_not_the_bottom_of_the_cloud_curve():
    result = solution("PS", LogNormal(2e4, 10), "methylcyclohexane")
    (upper,) = (
        each.table for each in result.charts[0].series if each.role == "region" and each.table["T_K"].min() > 400
    )
    bottom = float(in_units(result.figures["Bottom of the cloud curve"]).split()[0])
    assert bottom == pytest.approx(upper["T_K"].min(), abs=0.5)


def test_a_broad_sample_is_told_where_the_other_shape_clouds():
    other = recommended("methylcyclohexane", Polymer("PS", LogNormal(300, 10)), "cloud")
    cloud = cloud_points(other, 0.1, 101_325, (220, 400))[0]
    warnings = in_units(" ".join(solution("PS", SchulzFlory(300, 10), "methylcyclohexane").warnings))
    assert f"a log-normal one of the same Mw and Mw/Mn clouds at {cloud.T:.0f} K" in warnings


def test_a_shape_that_changes_less_than_the_error_is_not_mentioned():
    assert "shape" not in " ".join(solution("PS", SchulzFlory(1e6 / 3, 3), "cyclohexane").warnings)


@pytest.mark.parametrize(("T", "boils"), [(320, False), (423, True)])
def test_a_liquid_that_would_boil_is_called_so(T, boils):
    result = solution("HDPE", SchulzFlory(5e3, 2), "hexane", "pcsaft", T)
    assert ("hexane would boil off" in result.answer) == boils
    assert sum("cannot be liquid" in note for note in result.notes) == 1


def test_a_model_with_no_melting_point_does_not_rule_out_crystals():
    case = editing.with_model(ask("blend", Polymer("HDPE", 1e5), "hexane", T=298.15, w=0.1), "sanchez_lacombe")
    result = run(editing.with_binary(case, "kij", -0.5))
    assert "cannot say whether crystals form" in " ".join(result.warnings)


@pytest.mark.parametrize(("T", "is_close"), [(383.15, True), (350.0, False)])
def test_a_state_next_to_a_boundary_of_unknown_error_is_in_doubt(T, is_close):
    result = run(ask("blend", Polymer("PVME", 95e3), Polymer("PS", 106e3), T=T, w=0.5))
    assert ("probably one phase, but close to a boundary whose error is not known" in result.answer) == is_close
