"""Melting lines against Flory's closed form, check values, and the phases that `split` and `sorption` find."""

import numpy as np
import pytest
from scipy.optimize import brentq

from engine import PCSAFT, FloryHuggins, InputError, NoSuchState, Polymer, SanchezLacombe, SchulzFlory, sorption, split
from engine.constants import R
from engine.equilibrium.crystals import (
    liquidus,
    liquidus_sensitivities,
    liquidus_table,
    melting_point,
    melting_table,
    solubility,
    solubility_sensitivities,
)
from engine.errors import Dissolves
from engine.parameters.polymers import polymer_constants
from tests.equilibrium.systems import every_model, pentane

POLYMER = {"Tm": 410, "heat_of_fusion": 290}
DRUG = {"Tm": 434, "heat_of_fusion": 110, "crystal": "first"}
DISPERSION = FloryHuggins(357.8, 45_000, (100, 100), d=(0.3, -200, 0))


def diluted(M=56_000, d1=520):
    """Its miscibility gap reaches above the melting line."""
    return FloryHuggins(170, M, (170, 140), d=(-0.6, d1, 0))


def flory_excess(w, T, Mn, d1=520):
    """The polymer's potential over its crystal's, in J/g."""
    psi = w / 140 / (w / 140 + (1 - w) / 170)
    mixing = np.log(psi) * 140 / Mn + (140 / Mn - 1) * (1 - psi) + (d1 / T - 0.6) * (1 - psi) ** 2
    return R * T / 140 * mixing + 290 * (1 - T / 410)


def test_check_values():
    assert liquidus(diluted(), [0.8, 0.5, 0.1], 1e5, **POLYMER) == pytest.approx(
        [404.8728, 399.6325, 398.4412], abs=1e-4
    )
    assert liquidus(DISPERSION, [0.2, 0.7], 1e5, **DRUG) == pytest.approx([432.0968, 402.4579], abs=1e-4)


def test_a_number_gives_a_number_and_an_array_keeps_its_shape():
    assert liquidus(diluted(), 1, **POLYMER) == 410.0
    assert isinstance(liquidus(diluted(), 0.9, **POLYMER), float)
    assert liquidus(diluted(), np.full((2, 3), 0.9), **POLYMER).shape == (2, 3)


def test_the_line_is_flat_across_a_gap_whose_ends_are_those_of_split():
    table = liquidus_table(diluted(), [1e-20, 0.02, 0.2, 0.8], **POLYMER)
    assert table["beside"].tolist() == ["one liquid", "two liquids", "two liquids", "one liquid"]
    assert table["T_K"][0] < table["T_K"][1] == table["T_K"][2]
    lean, rich = split(diluted(), 0.1, table["T_K"][1], 1e5)
    assert table.loc[1, ["w_lean", "w_rich"]].tolist() == pytest.approx([lean.w, rich.w], rel=1e-4)


def test_a_liquid_that_does_not_mix_leaves_the_melting_point_as_it_is():
    (row,) = liquidus_table(diluted(d1=2000), 0.3, Tm=280, heat_of_fusion=100, crystal="first").itertuples()
    assert (row.T_K, row.beside, row.w_lean) == (pytest.approx(280), "two liquids", pytest.approx(0))


def test_the_order_of_the_components_does_not_matter():
    turned, w = FloryHuggins(56_000, 170, (140, 170), d=(-0.6, 520, 0)), np.array([0.05, 0.5, 0.9])
    assert liquidus(turned, 1 - w, crystal="first", **POLYMER) == pytest.approx(liquidus(diluted(), w, **POLYMER))


@pytest.mark.parametrize(("M", "Mn"), [(SchulzFlory(5000, 2), 5000), (5000, 5000)])
def test_one_liquid_follows_florys_equation_with_the_number_average(M, Mn):
    expected = brentq(lambda T: flory_excess(0.3, T, Mn, 300), 300, 410)
    assert liquidus(diluted(M, 300), 0.3, **POLYMER) == pytest.approx(expected, abs=1e-5)


def test_a_polydisperse_feed_in_a_gap_takes_the_potentials_of_its_fractionated_phases():
    model = diluted(SchulzFlory(28_000, 2))
    T = liquidus(model, 0.1, **POLYMER)
    lean, rich = split(model, 0.1, T, 1e5)
    M, own = rich.fractions()[["M_g_mol", "w"]].to_numpy().T
    feed = sum(phase.share * phase.w * phase.fractions()["w"].to_numpy() for phase in (lean, rich)) / 0.1
    psi = rich.w / 140 / (rich.w / 140 + (1 - rich.w) / 170)
    held = feed > 1e-30
    chains = feed[held] @ ((np.log(psi * own[held] / feed[held])) / M[held])
    mixing = 140 * (chains - psi / rich.Mn + 1 / 28_000) - (1 - psi) + (520 / T - 0.6) * (1 - psi) ** 2
    assert R * T / 140 * mixing == pytest.approx(-290 * (1 - T / 410), abs=1e-5)
    assert abs(T - liquidus(diluted(28_000), 0.1, **POLYMER)) > 1e-3
    assert solubility(model, T, **POLYMER) == pytest.approx(0.1, rel=1e-3)


@every_model
def test_solubility_is_the_inverse_in_every_model(case):
    model, crystal = case.build(case.M), {"Tm": case.T[1] - 10, "heat_of_fusion": 150}
    table = liquidus_table(model, [0.1, 0.7, 0.95], case.p, **crystal)
    assert table["T_K"].is_monotonic_increasing
    assert table["T_K"].max() < crystal["Tm"]
    for row in table.itertuples():
        phases = split(model, row.w, row.T_K, case.p)
        assert [phases[0].w, phases[-1].w] == pytest.approx([row.w_lean, row.w_rich], abs=1e-4)
        if len(phases) == 1:
            assert solubility(model, row.T_K, case.p, **crystal) == pytest.approx(row.w, abs=1e-6)


def test_infinite_chains_are_the_limit_of_long_ones():
    w = [0.01, 0.5, 0.9]
    assert liquidus(pentane(None), w, 2e7, **POLYMER) == pytest.approx(liquidus(pentane(1e8), w, 2e7, **POLYMER), 1e-6)


def test_crystals_that_return_on_heating_into_a_gap_give_the_highest_temperature():
    model, crystal = FloryHuggins(170, 56_000, (170, 140), d=(30, -11_800)), {"Tm": 460, "heat_of_fusion": 60}
    (row,) = liquidus_table(model, 0.1, **crystal).itertuples()
    assert (row.beside, round(row.T_K, -1)) == ("two liquids", 460)
    holds_crystals = solubility(model, [400, row.T_K - 0.01, row.T_K + 0.01], **crystal) < 0.1
    assert holds_crystals.tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("model", "w", "crystal", "name"),
    [
        (DISPERSION, [0.2, 0.7], DRUG, "d1"),
        (diluted(), [0.1, 0.8], POLYMER, "d0"),
        (diluted(SchulzFlory(28_000, 2)), [0.1], POLYMER, "d0"),
        (pentane(2e4), [0.1, 0.8], {"Tm": 450, "heat_of_fusion": 290, "p": 5e6}, "kij"),
    ],
)
def test_slopes_agree_with_differences(model, w, crystal, name):
    slopes, step = liquidus_sensitivities(model, w, names=[name], **crystal).slopes, 0.1 * model.parameters[name].scale
    up, down = (liquidus(model.with_values({name: model.values[name] + x}), w, **crystal) for x in (step, -step))
    assert slopes[name] == pytest.approx((up - down) / (2 * step), rel=1e-3)
    for key in ("Tm", "heat_of_fusion"):
        up, down = (liquidus(model, w, **crystal | {key: crystal[key] + x}) for x in (0.05, -0.05))
        assert slopes[key] == pytest.approx((up - down) / 0.1, rel=1e-3)


def test_the_slopes_of_a_solubility_agree_with_differences():
    found = solubility_sensitivities(DISPERSION, 298.15, names=["d1"], **DRUG)

    def ln_drug(d1=-200, T=298.15):
        return np.log(1 - solubility(DISPERSION.with_values({"d1": d1}), T, **DRUG))

    assert found.value == pytest.approx(ln_drug())
    assert found.slopes["d1"] == pytest.approx((ln_drug(-199.9) - ln_drug(-200.1)) / 0.2, rel=1e-4)
    assert found.slopes["T"] == pytest.approx((ln_drug(T=298.25) - ln_drug(T=298.05)) / 0.2, rel=1e-4)


def test_a_polymers_constants_are_the_default():
    known = polymer_constants("HDPE")
    assert liquidus(pentane(1e5), 0.8, 1e7) == liquidus(pentane(1e5), 0.8, 1e7, known.Tm, known.heat_of_fusion)


@pytest.mark.parametrize("model", [PCSAFT("CO2", Polymer("HDPE", 1e5), kij=0.18), SanchezLacombe("CO2", "HDPE", kij=0)])
def test_under_a_gas_the_melt_is_saturated_at_its_melting_point(model):
    table = melting_table(model, [0, 5e6, 2e7], **POLYMER)
    assert table["T_K"][0] == pytest.approx(410)
    assert table["T_K"].is_monotonic_decreasing
    for row in table[1:].itertuples():
        assert sorption(model, row.T_K, row.p_Pa).w == pytest.approx(row.w)
        assert liquidus(model, [row.w, 0.3], row.p_Pa, **POLYMER) == pytest.approx(row.T_K, abs=1e-4)
    assert liquidus_table(model, 0.3, 5e6, **POLYMER)["beside"][0] == "liquid and gas"


def test_pressure_alone_follows_clapeyron():
    insoluble = PCSAFT("N2", "HDPE", kij=1.5)
    rise = melting_point(insoluble, 1e7, volume_of_fusion=2e-4, **POLYMER) - melting_point(insoluble, 1e7, **POLYMER)
    assert rise == pytest.approx(410 * 2e-4 * 9.9e6 / 290e3, rel=2e-3)


def test_outcomes_are_named():
    with pytest.raises(NoSuchState, match="w = 0"):
        liquidus(diluted(), [0.5, 0], **POLYMER)
    assert liquidus_table(diluted(), [0.5, 0], **POLYMER)["outcome"].tolist() == ["found", "no crystal"]
    with pytest.raises(NoSuchState, match="melts at 410 K"):
        solubility(diluted(), 420, **POLYMER)
    with pytest.raises(Dissolves):
        melting_point(pentane(1e5), 2e7, **POLYMER)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"w": 1.2}, "Weight fraction"),
        ({"w": "half"}, "Weight fraction"),
        ({"p": [1e5, 2e5]}, "Pressure"),
        ({"Tm": None}, "Tm of component 2 is not bundled"),
        ({"heat_of_fusion": None}, "Heat of fusion of component 2 is not bundled"),
        ({"heat_of_fusion": 38_100}, "J/g"),
        ({"crystal": 1}, "first"),
        ({"model": PCSAFT("HDPE")}, "second component"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        liquidus(**{"model": diluted(), "w": 0.5} | POLYMER | change)
