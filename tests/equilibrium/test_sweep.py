"""A slice of benchmarks/sweep.py, and proof that its checks can fail."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logit

from benchmarks.brute_force import BruteForce
from benchmarks.second_look import NEAR, nearby_heights, proves_unstable
from benchmarks.sweep import examine
from benchmarks.sweep_checks import Picture, check_cloud_points, check_diagram
from benchmarks.sweep_systems import SweptSystem, random_system
from engine import NoLiquidRoot, SchulzFlory, critical_points, phase_diagram, split
from engine.equilibrium.binary.spinodal import SpinodalMap
from engine.equilibrium.binary.tracing import scanned
from engine.models import Model
from tests.equilibrium.systems import flory_huggins, pentane


@pytest.mark.parametrize("seed", range(24))
def test_a_random_system(seed):
    assert examine(seed).faults == []


HARD_SYSTEMS = {
    2996: "a broad distribution whose tail runs below one segment",
    3410: "a shallow second phase that fractionation all but hides",
    3885: "a cloud curve that meets a dense vapour just under the solvent's critical point",
    10062: "a split so flat that the damped steps seem to stall",
    10356: "the same in another solution",
    12490: "a critical point far out in the dilute tail",
    12630: "a cloud curve that bends away within one step",
    12720: "a closed spinodal that is lost in one direction",
    15244: "a gap so lopsided that rounding merges points of its grid",
    15630: "a close-up of chains so long that G no longer resolves the split",
    17437: "a cloud curve that would run on as the bubble curve of the shortest chains",
    30015: "a swallowtail cut by the end of the range",
    30178: "two critical points so close that the curve between them is the spinodal",
    30252: "a shadow drawn from the cut of a log-normal distribution",
    30823: "a cloud pressure that fragments of a segment would upset",
    31094: "a melt in which they would form a false phase",
    31142: "short chains that boil off where the solvent alone has no vapour",
    46532: "a cloud curve that passes through feeds already unstable to boiling",
    70184: "a second phase in a well narrower than the scan's steps",
    70434: "a double bend that one long step leaps over",
    81639: "a tie line whose rich end turns into a gas",
    82162: "a gap at a few parts per ten million, shallower than the rounding of G",
    84601: "a loop so narrow that one step would cut off its top",
    86061: "a cloud curve that follows the spinodal far beyond its critical point",
    100314: "a close-up of a three-phase corner",
    100694: "a spinodal that levels out towards a melt that splits by chain length",
    100864: "a close-up of a three-phase line of uniform chains",
    101396: "a close-up that ends where the shortest chains boil",
    102003: "a second phase of less than 1e-400 of the mass",
    110822: "a boundary that breaks off just short of the solvent's end",
    111274: "a gap that runs off the grid, with its rich end next to the spinodal",
    131856: "a shadow between two trial compositions, one of them next to a maximum",
    132116: "a dilute feed whose shadow is a melt too cold to have a density",
    134783: "stable dilute feeds that the scan's estimate calls unstable",
    135038: "a cloud curve that runs into the spinodal of a cold melt",
    136506: "a spinodal with a very sharp tip",
    154808: "a cloud point with a deeper shadow next to its feed",
    155599: "cloud points that all lead to a gas",
    157959: "a liquid that ends by a small jump, near the solvent's critical point",
    159073: "a cloud curve within rounding of the spinodal between twin critical points",
    159894: "a region whose tip enters the range between the scan's compositions",
    710014: "a solution of very short chains far below its vapour pressure",
    710028: "a critical point on a path that hardly changes the mixture",
}


@pytest.mark.parametrize("seed", HARD_SYSTEMS)
def test_a_hard_system(seed):
    assert examine(seed).faults == []


@pytest.mark.parametrize(
    "seed",
    [80623, 111072, 131390],
    ids=["twin critical points", "branches at a shallow angle", "longest chains that have no density when cold"],
)
def test_a_hard_boundary_is_followed_over_the_whole_range(seed):
    outcome = examine(seed)
    assert (outcome.faults, outcome.cut_short) == ([], False)


def test_a_split_names_the_density_that_its_longest_chains_lack():
    system = random_system(132116)
    with pytest.raises(NoLiquidRoot, match=r"gives no density at 204\.7 K"):
        split(system.model, 8e-5, 204.7, system.p)
    assert len(split(system.model, 8e-5, 206, system.p)) == 2


def test_a_spinodal_runs_on_to_a_melt_that_is_unstable_by_itself():
    system = random_system(3050)
    branches = SpinodalMap(scanned(system.model, system.T, system.p)).branches
    assert max(points[:, 0].max() for points in branches) == 24


def test_chains_of_one_segment_are_named_where_there_are_many():
    system = random_system(2996)
    assert "PCHMA is in chains of about one segment" in phase_diagram(system.model, system.p, system.T).notes[-1]


def test_a_seed_keeps_its_system(monkeypatch):
    """Whatever the library lists, and whichever pairs it has."""
    monkeypatch.setattr(Model, "records", None)
    solution, blend = (random_system(seed).model for seed in (710014, 710028))
    assert repr(solution) == "<Lattice gas: ethylene + LDPE, g_m1=-9.15527>"
    assert solution.components[1].M.Mn == pytest.approx(642.92878)
    assert blend.values["d0"] == pytest.approx(0.45362897)
    assert [record.set for record in solution.substances] == ["", ""]


@pytest.mark.parametrize("dispersity", [1, 2])
@pytest.mark.parametrize("error", [0.95, 1.05])
def test_the_scan_notices_a_diagram_drawn_for_another_molar_mass(dispersity, error):
    system = SweptSystem(0, pentane(SchulzFlory(2e4, dispersity)), 5e6, (380, 460))
    picture = Picture(system, phase_diagram(pentane(SchulzFlory(2e4 * error, dispersity)), system.p, system.T))
    assert check_diagram(picture, BruteForce(system.model), np.random.default_rng(0))[0]
    assert check_cloud_points(picture, -3.0)


@pytest.mark.parametrize("dispersity", [1, 2])
def test_the_scan_notices_a_missed_region(dispersity):
    system = SweptSystem(0, flory_huggins(SchulzFlory(12_500, dispersity)), 1e5, (270, 320))
    whole = phase_diagram(system.model, system.p, system.T)
    picture = Picture(system, replace(whole, table=whole.table[:0], regions=whole.regions[:0]))
    (fault,), _ = check_diagram(picture, BruteForce(system.model), np.random.default_rng(0))
    assert "unstable but not shaded" in fault


@pytest.mark.parametrize("M", [2e4, SchulzFlory(2e4, 2)], ids=str)
def test_the_integrated_heights_are_the_scans_own(M):
    brute = BruteForce(pentane(M))
    height, _ = nearby_heights(brute, -2.0, 420.0, 5e6)
    trials = brute.states(-2.0 + NEAR, 420.0, 5e6)
    plain = brute.distances(brute.states(np.full(len(NEAR), -2.0), 420.0, 5e6), trials, 1e-9)
    assert height == pytest.approx(plain, rel=1e-5, abs=0.01 * brute.noise)


@pytest.mark.parametrize("M", [1e7, SchulzFlory(2e4, 2)], ids=str)
def test_a_second_look_proves_only_the_unstable_side_of_a_critical_point(M):
    model = pentane(M)
    (point,) = critical_points(model, 5e6, (350, 460))
    verdicts = [proves_unstable(BruteForce(model), logit(point.w), point.T + shift, 5e6) for shift in (-0.01, 0.01)]
    assert (point.kind, verdicts) == ("LCST", [False, True])
