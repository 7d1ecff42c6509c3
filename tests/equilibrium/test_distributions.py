import numpy as np
import pytest

from engine import Fractions, InputError, LogNormal, MixedSamples, SchulzFlory, cloud_points
from engine.equilibrium.chains import chains_of, feed_chains
from tests.equilibrium.systems import flory_huggins, pentane


def averages(distribution):
    M, ln_w = distribution.nodes()
    w = np.exp(ln_w)
    return 1 / (w @ (1 / M)), w @ M, w @ M**2 / (w @ M)


@pytest.mark.parametrize("dispersity", [1, 1.001, 1.1, 2, 10, 50])
@pytest.mark.parametrize("Mn", [500, 1e7])
def test_the_fractions_have_the_averages_of_their_distribution(Mn, dispersity):
    expected = Mn, Mn * dispersity, Mn * (2 * dispersity - 1)
    assert averages(SchulzFlory(Mn, dispersity)) == pytest.approx(expected, rel=1e-7)
    assert averages(LogNormal(Mn, dispersity, 12)) == pytest.approx(Mn * dispersity ** np.arange(3.0), rel=1e-7)


@pytest.mark.parametrize("M", [SchulzFlory(300, 10), SchulzFlory(5e4, 2), LogNormal(400, 5, 12)], ids=str)
def test_an_equation_of_state_has_no_chain_under_one_segment_and_the_same_averages(M):
    model = pentane(M)
    chains = feed_chains(model, 1)
    assert chains.M[0] == pytest.approx(1 / model.segments_per_gram(model.values, 300)[1], abs=1)
    assert (np.diff(chains.M) > 0).all()
    assert 1 / chains.n == pytest.approx(M.Mn, rel=1e-7)
    ungathered = feed_chains(flory_huggins(M), 1)
    assert pytest.approx(M.nodes()[0]) == ungathered.M
    assert 0 < ungathered.Mw - chains.Mw < chains.M[0]


def test_gathering_the_fragments_hardly_moves_a_cloud_point(monkeypatch):
    model = pentane(SchulzFlory(2000, 10))
    (gathered,) = cloud_points(model, 0.2, 5e6, (350, 460))
    monkeypatch.setattr("engine.equilibrium.chains.lightest_chain", lambda model, index: 0.0)
    (whole,) = cloud_points(model, 0.2, 5e6, (350, 460))
    assert whole.shadow.fractions()["M_g_mol"].min() < 1
    assert pytest.approx(whole.T, abs=0.01) == gathered.T


def test_mixed_samples():
    mixed = MixedSamples([SchulzFlory(1e4, 2), 1e5], [3, 1])
    assert averages(mixed)[:2] == pytest.approx((mixed.Mn, mixed.Mw))
    assert (mixed.Mn, mixed.Mw) == pytest.approx((1 / (0.75 / 1e4 + 0.25 / 1e5), 4e4))


def test_a_long_trace_is_thinned_without_moving_its_averages_or_cloud_point(monkeypatch):
    M = np.geomspace(500, 5e5, 5000)
    w = np.exp(-(np.log(M / 15_000) ** 2) / 1.4) * np.random.default_rng(0).uniform(0.5, 1.5, len(M))
    trace = Fractions(M, w)
    assert len(trace.nodes()[0]) <= 600
    assert averages(trace) == pytest.approx((w.sum() / (w @ (1 / M)), w @ M / w.sum(), w @ M**2 / (w @ M)), rel=1e-10)
    (thinned,) = cloud_points(pentane(trace), 0.02, 5e6, (350, 460))
    monkeypatch.setattr("engine.parameters.distributions._MOST_NODES", len(M))
    (whole,) = cloud_points(pentane(Fractions(M, 2 * w)), 0.02, 5e6, (350, 460))
    assert len(whole.shadow.fractions()) == len(M)
    assert pytest.approx(whole.T, abs=1e-5) == thinned.T


@pytest.mark.parametrize("M", [SchulzFlory(1e4, 5), LogNormal(1e4, 3), Fractions([1e3, 1e6], [1, 1e-4])], ids=str)
def test_a_tilt_gives_the_enrichment_asked_for(M):
    chains, L = chains_of(M, 0.0), np.array([-5000, -30, -0.01, 0, 0.3, 12])
    tilted = chains.tilted(L)
    exponents = chains.ln_w + tilted.s[:, None] * chains.M
    assert np.logaddexp.reduce(exponents, axis=1) == pytest.approx(L, rel=1e-10, abs=1e-10)
    assert np.exp(exponents - L[:, None]) @ (1 / chains.M) == pytest.approx(tilted.n, rel=1e-8)


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: SchulzFlory(1e4, 0.9), "Dispersity"),
        (lambda: SchulzFlory(-1, 2), "Mn"),
        (lambda: LogNormal(1e4, 2, 0), "cutoff"),
        (lambda: Fractions([1e3, 1e4], [1]), "1 weights"),
        (lambda: Fractions([1e3], [0]), "above zero"),
        (lambda: Fractions([1e3], [float("nan")]), "Weights"),
        (lambda: Fractions(1e3, 1), "lists"),
    ],
)
def test_bad_input_names_the_field(make, field):
    with pytest.raises(InputError, match=field):
        make()
