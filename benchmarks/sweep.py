"""Random systems, each solved with no starting value and held against an independent brute-force scan.

    python -m benchmarks.sweep                  seeds 160,000 to 169,999
    python -m benchmarks.sweep 40 60            seeds 40 to 59
    python -m benchmarks.sweep 40 60 --log FILE keeps each outcome in FILE, and skips the seeds that are there

It prints each fault as it is found, then a summary, and exits with 1 if there was any.
"""

import argparse
import json
import sys
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy.special import expit, logit

from benchmarks import sweep_checks as checks
from benchmarks.brute_force import TRIALS, BruteForce
from benchmarks.sweep_systems import random_system
from engine import NoSuchState, phase_diagram
from engine.equilibrium.binary.tracing import NOT_FOLLOWED

SEEDS = [160_000, 170_000]


@dataclass
class Outcome:
    """`kind` is the diagram's, or the name of the physical outcome that stands in for a diagram."""

    seed: int
    model: str
    polydisperse: int
    axis: str
    kind: str = "failed"
    seconds: float = 0.0
    total_seconds: float = 0.0
    feeds: int = 0
    close_up: bool = False
    cut_short: bool = False
    phases: list[int] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


@contextmanager
def _recording(outcome: Outcome, what: str) -> Iterator[None]:
    """Any exception or numerical warning is a fault."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            yield
    except Exception as error:
        outcome.faults.append(f"{what}: {type(error).__name__}: {error}")


def _check_feed(outcome: Outcome, picture: checks.Picture, brute: BruteForce, rng: np.random.Generator) -> None:
    """The cloud points and the split of one feed: beside a three-phase point, or from the two-phase region."""
    z, share = np.clip(rng.normal(-2, 2.5, 50), -12, 12), rng.random(50)
    for point in picture.diagram.three_phase_points[:1]:
        z = np.clip(logit(point.w[0]) + rng.normal(0, 0.3, 50), -12, 12)
        share = np.clip(picture.share(getattr(point, picture.diagram.axis)) + rng.normal(0, 0.005, 50), 0, 1)
    pick = int(np.argmax(picture.shaded(z, share)))
    feed, (T, p) = float(z[pick]), (float(x[0]) for x in picture.conditions(share[[pick]]))
    system, extra = picture.system, rng.random()
    with _recording(outcome, f"cloud points of z = {feed!r}"):
        outcome.faults += checks.check_cloud_points(picture, feed)
    with _recording(outcome, "spinodal"):
        outcome.faults += checks.check_spinodal(picture, share[pick])
    _check_split(outcome, brute, feed, T, p)
    if picture.diagram.axis == "T" and extra < 0.2:
        with _recording(outcome, f"coexistence curves of z = {feed!r}"):
            outcome.faults += checks.check_coexistence_curves(picture, feed)
    elif picture.diagram.axis == "T" and extra < 0.3:
        with _recording(outcome, f"cloud pressures of z = {feed!r}"):
            outcome.faults += checks.check_cloud_pressures(brute, feed, system.T)


def _check_close_up(outcome: Outcome, picture: checks.Picture, brute: BruteForce, rng: np.random.Generator) -> None:
    """A second diagram, of 0.3 to 30 K or 0.03 to 3 MPa round a critical point."""
    axis, points = picture.diagram.axis, picture.diagram.critical_points
    span = 10 ** rng.uniform(-0.5, 1.5) * (1 if axis == "T" else 1e5)
    low = max(getattr(points[rng.integers(len(points))], axis) - span * rng.random(), 1.0)
    system = (
        replace(picture.system, p=(low, low + span)) if axis == "p" else replace(picture.system, T=(low, low + span))
    )
    with _recording(outcome, f"close-up of {low!r} to {low + span!r}"):
        close_up = checks.Picture(system, phase_diagram(system.model, system.p, system.T))
        outcome.faults += [f"close-up {fault}" for fault in checks.check_diagram(close_up, brute, rng)[0]]
        outcome.close_up = True


def _check_split(outcome: Outcome, brute: BruteForce, z: float, T: float, p: float) -> None:
    with _recording(outcome, f"split: z = {z!r}, T = {T!r}, p = {p!r}, vapour = {brute.vapour}"):
        faults, phases = checks.check_split(brute, z, T, p)
        outcome.faults += faults
        outcome.phases.append(phases)


def examine(seed: int) -> Outcome:
    system, rng = random_system(seed), np.random.default_rng([seed, 1])
    model = system.model
    axis = "p" if isinstance(system.p, tuple) else "T, sealed" if system.p == "vapour" else "T"
    outcome = Outcome(seed, model.title, sum(not isinstance(c.M, float) for c in model.components), axis)
    if model.compressible and not model.components[0].polymer:
        # At any pressure, so that the solvent is a vapour, a liquid or a dense gas.
        z, T, p = rng.normal(-2, 2), rng.uniform(np.min(system.T), np.max(system.T)), 10 ** rng.uniform(5, 8.3)
        brute = BruteForce(model, vapour=True)
        # Beyond its closest packing a model has no states, which is a physical outcome.
        if expit(brute.states(TRIALS, T, p).y).max() < getattr(model, "densest_packing", 1.0):
            _check_split(outcome, brute, z, T, p)
    with _recording(outcome, "diagram"):
        start = time.process_time()
        try:
            diagram = phase_diagram(model, system.p, system.T)
        except NoSuchState as named:
            outcome.kind = type(named).__name__
            return outcome
        outcome.kind, outcome.seconds = diagram.kind, time.process_time() - start
        outcome.cut_short = any(NOT_FOLLOWED in note for note in diagram.notes)
        picture, brute = checks.Picture(system, diagram), BruteForce(model)
        faults, outcome.feeds = checks.check_diagram(picture, brute, rng)
        outcome.faults += faults + checks.check_critical_points(picture, brute)
        _check_feed(outcome, picture, brute, rng)
        if diagram.critical_points and rng.random() < 0.25:
            _check_close_up(outcome, picture, brute, rng)
        if brute.uniform:
            with _recording(outcome, "tie lines"):
                outcome.faults += checks.check_tie_lines(picture, rng)
    return outcome


def summary(outcomes: list[Outcome]) -> str:
    def tally(key: Callable[[Outcome], object]) -> str:
        return ", ".join(f"{name} {count}" for name, count in Counter(map(key, outcomes)).most_common())

    median, slow, slowest = np.percentile([o.seconds for o in outcomes if o.seconds] or [0], [50, 95, 100])
    return "\n".join(
        [
            f"{len(outcomes)} systems, {sum(bool(o.faults) for o in outcomes)} with a fault",
            f"models: {tally(lambda o: o.model)}",
            f"polydisperse components: {tally(lambda o: f'{o.polydisperse}:')}",
            f"axis: {tally(lambda o: o.axis)}",
            f"outcomes: {tally(lambda o: o.kind)}",
            f"diagrams that say they are cut short: {sum(o.cut_short for o in outcomes)}",
            f"close-ups: {sum(o.close_up for o in outcomes)}",
            f"feeds judged by the scan: {sum(o.feeds for o in outcomes):,}",
            f"splits by number of phases: {dict(sorted(Counter(n for o in outcomes for n in o.phases).items()))}",
            f"seconds a diagram: median {median:.3f}, 95th percentile {slow:.3f}, longest {slowest:.2f}",
            f"processor time: {sum(o.total_seconds for o in outcomes):.0f} s",
        ]
    )


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("seeds", type=int, nargs="*", default=SEEDS)
    parser.add_argument("--log", type=Path)
    options, outcomes = parser.parse_args(arguments), []
    lines = options.log.read_text(encoding="utf-8").splitlines() if options.log and options.log.exists() else []
    logged = {entry["seed"]: Outcome(**entry) for entry in map(json.loads, lines)}
    for seed in range(*options.seeds):
        if (outcome := logged.get(seed)) is None:
            start = time.process_time()
            outcome = examine(seed)
            outcome.total_seconds = time.process_time() - start
            if options.log:
                with options.log.open("a", encoding="utf-8") as log:
                    print(json.dumps(asdict(outcome), default=int), file=log)
        outcomes.append(outcome)
        for fault in outcome.faults:
            print(f"seed {seed}: {fault}", flush=True)
    print(summary(outcomes))
    return any(outcome.faults for outcome in outcomes)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
