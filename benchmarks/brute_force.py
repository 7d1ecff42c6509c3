"""A slow stability scan that shares nothing with the solvers but the model's free energy and list of fractions.

A feed is unstable if any trial phase lies below its tangent plane. Every trial here is a real phase, with a mass
for each fraction and its own density, so a negative distance is a proof. Compositions are z = ln(w2/w1).
"""

from collections.abc import Hashable
from typing import Any, NamedTuple

import casadi as ca
import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, log_expit, logit

from engine.equilibrium.chains import feed_chains
from engine.models.base import EquationOfState, Model, Moments

Array = NDArray[Any]
Fractions = tuple[Array, Array]

_HALF = np.concatenate([np.arange(0.06, 3, 0.12), np.arange(3.1, 9, 0.25), [9.3, 10, 11, 12, 13.3, 16, 20, 30]])
TRIALS = np.concatenate([-_HALF[::-1], _HALF])
_WIDTH = 128
_GAS_Y = -6.0
_functions: dict[Hashable, Any] = {}


def _energy_functions(model: Model) -> dict[str, Any]:
    """On `_WIDTH` states at once: the slope of G in y alone, and G with its slopes by the six moments."""
    if model.structure not in _functions:
        state, numbers = ca.MX.sym("state", _WIDTH, 9), ca.MX.sym("numbers", len(model.values))
        columns = [ca.MX.sym("column", _WIDTH) for _ in range(9)]
        *moments, y, T, p = columns
        values = dict(zip(model.values, ca.vertsplit(numbers), strict=True))
        energy = model.gibbs(values, T, p, y, Moments(*moments[:3]), Moments(*moments[3:]))
        outputs = {
            "slope": ca.jtimes(energy, y, ca.MX.ones(_WIDTH)),
            "all": ca.vertcat(energy, ca.gradient(ca.sum1(energy), ca.vertcat(*moments))),
        }
        inner = {name: ca.Function(name, [*columns, numbers], [ca.densify(x)]) for name, x in outputs.items()}
        _functions[model.structure] = {
            name: ca.Function(name, [state, numbers], [f(*ca.horzsplit(state), numbers)]) for name, f in inner.items()
        }
    return _functions[model.structure]


class Polymer:
    """One component's fractions, tilted by exp(s M + t/M) as equilibrium with another phase requires."""

    def __init__(self, M: Array, ln_w: Array) -> None:
        self.M, self.ln_w = M, ln_w
        self.n, self.q = (float(np.exp(ln_w) @ M**-power) for power in (1.0, 2.0))
        if len(M) > 1:
            low, high = np.arcsinh([-1e4 * M[-1] / M[0], 1e4 - ln_w[-1]])
            s = np.sinh(np.linspace(low, high, 400)) / M[-1]
            L = self._tilted(s, 0 * s)[0]
            # Move the points to where the enrichment changes.
            for _ in range(4):
                low, high = np.arcsinh(np.clip(L[[0, -1]], -1e4, 1e4))
                s = np.interp(np.linspace(low, high, 500), np.arcsinh(L), s)
                L = self._tilted(s, 0 * s)[0]
            self._table = L, s

    def _tilted(self, s: Array, t: Array) -> tuple[Array, ...]:
        """ln Σ w exp(s M + t/M); then of the normalised result Mw, Σ w/M, Σ w/M² and Σ (w/M) ln(w/w of the feed)."""
        exponent = np.stack([s, t, np.ones_like(s)], axis=1) @ np.stack([self.M, 1 / self.M, self.ln_w])
        top = exponent.max(axis=1)
        exponent -= top[:, None]
        sums = (np.exp(np.maximum(exponent, -100)) @ self.M[:, None] ** np.array([0.0, 1, -1, -2])).T
        L, (Mw, n, q) = top + np.log(sums[0]), sums[1:] / sums[0]
        return L, Mw, n, q, s + t * q - L * n

    def enriched(self, L: Array, t: Array) -> tuple[Any, ...]:
        if len(self.M) == 1:
            return self.n, self.q, 0.0
        s, going = np.interp(L, *self._table), np.arange(len(L))
        # The table is too coarse at the knee where the longest chains take over. L is convex in s, so Newton's
        # method closes in once it is above the root.
        for _ in range(30):
            reached, Mw = self._tilted(s[going], t[going])[:2]
            miss = L[going] - reached
            s[going] += np.minimum(miss, 0.1) / Mw
            if not len(going := going[np.abs(miss) > 1e-3 * (1 + np.abs(reached))]):
                break
        return self._tilted(s, t)[2:]


class State(NamedTuple):
    """Flat arrays: G/RT without its ideal part, its slopes by the moments (6 rows), and what they were found at."""

    z: Array
    T: Array
    p: Array
    y: Array
    energy: Array
    slopes: Array

    def pick(self, index: Any) -> "State":
        return State(*(field[..., index] for field in self))


class BruteForce:
    """`fractions` replaces the model's own distributions. With `vapour`, the lighter root competes too."""

    def __init__(self, model: Model, fractions: list[Fractions] | None = None, vapour: bool = False) -> None:
        self.model, self.vapour = model, vapour and model.compressible
        fractions = fractions or [(each.M, each.ln_w) for each in (feed_chains(model, 0), feed_chains(model, 1))]
        self.polymers = [Polymer(*each) for each in fractions]
        self.uniform = all(len(polymer.M) == 1 for polymer in self.polymers)
        # What rounding can do to a distance, in mol/g.
        self.noise = 1e-12 * max(float(x) for x in model.segments_per_gram(model.values, 300.0))

    def _evaluate(self, name: str, table: Array) -> Array:
        function = _energy_functions(self.model)[name]
        inputs, numbers = np.empty((9, _WIDTH)), np.array(list(self.model.values.values()))
        outputs = np.empty((function.nnz_out(0) // _WIDTH, _WIDTH))
        buffer, run = function.buffer()
        buffer.set_arg(0, inputs.data)
        buffer.set_arg(1, numbers.data)
        buffer.set_res(0, outputs.data)
        results = np.empty((len(outputs), table.shape[1]))
        for start in range(0, table.shape[1], _WIDTH):
            part = table[:, start : start + _WIDTH]
            inputs[:], inputs[:, : part.shape[1]] = part[:, :1], part
            run()
            results[:, start : start + _WIDTH] = outputs[:, : part.shape[1]]
        return results

    def _settle(self, table: Array, tolerance: float) -> None:
        """Walk y downhill in G to the first minimum, by secant steps of limited length."""

        def excess_pressure(index: Any) -> Array:
            return self._evaluate("slope", table[:, index])[0] * np.exp(table[6, index])

        y, going = table[6], np.arange(table.shape[1])
        low, high = np.full(len(y), -np.inf), np.full(len(y), np.inf)
        before, f_before = y.copy(), excess_pressure(going)
        y -= 1e-3 * np.where(f_before > 0, 1, -1)
        for attempt in range(400):
            here, f = y[going], excess_pressure(going)
            low[going], high[going] = np.where(f > 0, low[going], here), np.where(f > 0, here, high[going])
            with np.errstate(all="ignore"):
                slope, longest = (f - f_before) / (here - before), np.clip(np.abs(here) / 3, 0.25, 3.0)
                target = here + np.clip(np.where(slope > 0, -f / slope, -np.sign(f) * longest), -longest, longest)
                middle = (low[going] + high[going]) / 2
            astray = (target < low[going]) | (target > high[going]) | (attempt > 30 and attempt % 2 == 0)
            y[going] = np.where(astray & np.isfinite(middle), middle, target)
            moving = np.abs(y[going] - here) > tolerance
            going, before, f_before = going[moving], here[moving], f[moving]
            if not len(going):
                return
        raise RuntimeError("The brute-force scan found no density.")

    def states(self, z: Any, T: Any, p: Any, start: Any = None, averages: Any = None) -> State:
        """Homogeneous states. `averages` are Σ w/M and Σ w/M² of each component, by default the feed's."""
        z, T, p = (np.ravel(x) for x in np.broadcast_arrays(z, T, p))
        table = np.zeros((9, len(z)))
        for index, (n, q) in enumerate(averages or [(polymer.n, polymer.q) for polymer in self.polymers]):
            w = expit((2 * index - 1) * z)
            table[3 * index : 3 * index + 3] = w, w * n, w * q
        table[7:] = T, p
        if not isinstance(self.model, EquationOfState):
            results = self._evaluate("all", table)
            return State(z, T, p, table[6], results[0], results[1:])
        starts = [logit(self.model.liquid_packing) if start is None else start]
        if self.vapour and start is None:
            starts.append(np.log(1e-8 * p / (T * (table[1] + table[4]))).clip(max=-5))
        best = None
        for table[6] in starts:
            self._settle(table, 1e-10 if start is None else 1e-6)
            found = np.concatenate([table[6:7], self._evaluate("all", table)])
            best = found if best is None else np.where(found[1] < best[1], found, best)
        assert best is not None
        return State(z, T, p, best[0], best[1], best[2:])

    def _height(self, feed: State, trial: State, averages: Any) -> Array:
        height = trial.energy
        for index, (n, q, entropy) in enumerate(averages):
            sign, slopes = 2 * index - 1, feed.slopes[3 * index : 3 * index + 3]
            ideal = n * (log_expit(sign * trial.z) - log_expit(sign * feed.z) - 1) + entropy
            height = height + expit(sign * trial.z) * (ideal - slopes[0] - n * slopes[1] - q * slopes[2])
        return height

    def fixed_distances(self, feed: State, trial: State) -> Array:
        """Heights over the feeds' tangent planes, in mol/g, of trials whose chains are distributed as the feed's."""
        return self._height(feed, trial, [(polymer.n, polymer.q, 0.0) for polymer in self.polymers])

    def height_of(self, feed: State, z: float, fractions: list[Any]) -> float:
        """The height of one given phase over one feed's tangent plane."""
        averages = [
            (np.exp(ln_w) @ (1 / M), np.exp(ln_w) @ M**-2.0, np.exp(ln_w) @ ((ln_w - polymer.ln_w) / M))
            for polymer, (M, ln_w) in zip(self.polymers, fractions, strict=True)
        ]
        trial = self.states(z, feed.T, feed.p, None, [each[:2] for each in averages])
        return float(self._height(feed, trial, averages)[0])

    def distances(self, feed: State, trial: State, precision: float, may_evaporate: Any = False) -> Array:
        """The same, with each trial's distributions improved by successive substitution to a relative precision."""
        return self._improved(feed, trial, self.fixed_distances(feed, trial), precision, may_evaporate)

    def substituted(self, feed: State, trial: State) -> tuple[State, list[Any]]:
        """The trials with the distributions that their present potentials ask for, and those distributions."""
        change, averages = trial.slopes - feed.slopes, []
        for index, polymer in enumerate(self.polymers):
            sign = 2 * index - 1
            L = log_expit(sign * trial.z) - log_expit(sign * feed.z) + change[3 * index + 1]
            averages.append(polymer.enriched(L, -change[3 * index + 2]))
        return self.states(trial.z, trial.T, trial.p, trial.y, [each[:2] for each in averages]), averages

    def _improved(self, feed: State, trial: State, lowest: Array, precision: float, may_evaporate: Any) -> Array:
        may_evaporate = np.broadcast_to(self.vapour | may_evaporate, lowest.shape)
        going, before = np.arange(len(lowest)), lowest.copy()
        for _ in range(0 if self.uniform else 40):
            y, (trial, averages) = trial.y, self.substituted(feed, trial)
            # A liquid that gathers very short chains can lose its root and fall to a vapour's.
            height = np.where(may_evaporate[going] | (trial.y > y - 0.6), self._height(feed, trial, averages), before)
            lowest[going] = np.minimum(lowest[going], height)
            moving = np.abs(height - before) > precision * np.abs(height) + 0.01 * self.noise
            going, before, feed, trial = going[moving], height[moving], feed.pick(moving), trial.pick(moving)
            if not len(going):
                break
        return lowest

    def deepest(self, z: Array, T: Any, p: Any, may_evaporate: Any = False) -> Array:
        """The lowest distance for each feed: over `TRIALS`, then zooming in on the feed and the lowest minima.

        Where `may_evaporate`, a trial counts even if its density falls steeply, as it can near a critical solvent.
        """
        feed = self.states(z, T, p)
        count = len(feed.z)
        conditions, row = np.unique(np.stack([feed.T, feed.p]), axis=1, return_inverse=True)
        trial = self.states(TRIALS, *conditions[:, :, None])
        trial = trial.pick((row[:, None] * len(TRIALS) + np.arange(len(TRIALS))).ravel())
        owner, may_evaporate = np.repeat(np.arange(count), len(TRIALS)), np.broadcast_to(may_evaporate, count)
        height = self.distances(feed.pick(owner), trial, 0.1, may_evaporate[owner]).reshape(count, -1)
        lowest = height.min(axis=1)
        padded = np.pad(height, ((0, 0), (1, 1)), constant_values=np.inf)
        minima = np.where((height <= padded[:, :-2]) & (height <= padded[:, 2:]), height, np.inf)
        nodes = np.argsort(minima, axis=1)[:, :3]
        which, rank = np.nonzero(np.isfinite(np.take_along_axis(minima, nodes, 1)) & (lowest > -self.noise)[:, None])
        centre, reach = TRIALS[nodes[which, rank]], 1.5 * np.gradient(TRIALS)[nodes[which, rank]]
        for _ in range(3 if len(which) else 0):
            near, owner = centre[:, None] + reach[:, None] * np.linspace(-1, 1, 8), np.repeat(which, 8)
            trial = self.states(near.ravel(), feed.T[owner], feed.p[owner])
            height = self.distances(feed.pick(owner), trial, 0.01, may_evaporate[owner]).reshape(-1, 8)
            np.minimum.at(lowest, which, height.min(axis=1))
            centre, reach = near[np.arange(len(near)), height.argmin(axis=1)], reach / 3.5
        return lowest

    def deepest_gas(self, z: float, T: float, p: float) -> float:
        """The lowest distance of trials that start as a gas of the shortest chains, which no liquid leads to."""
        feed = self.states(np.full(len(TRIALS), z), T, p)
        gas = self.states(TRIALS, T, p, _GAS_Y, [(1 / each.M[0], each.M[0] ** -2.0) for each in self.polymers])
        return float(self._improved(feed, gas, np.full(len(TRIALS), 1.0), 1e-3, True).min())

    def unstable_without_fractionation(self, T: Array, p: Array) -> Array:
        """For each state and each of `TRIALS` as the feed. Enough for instability, and all there is if uniform."""
        states = self.states(TRIALS, T[:, None], p[:, None])
        index = np.arange(len(states.z)).reshape(len(T), -1)
        return self.fixed_distances(states.pick(index[:, :, None]), states.pick(index[:, None])).min(2) < -self.noise
