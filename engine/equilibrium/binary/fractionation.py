"""How a polydisperse feed divides among phases, by minimising its Gibbs energy.

Phase j takes the share softmax_j(θ[j, a] · (M, 1, 1/M)) of each chain of component a. Every trial therefore
keeps the mass balance exactly, the equilibrium is of this form, and a phase costs four to six unknowns.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, log_expit

from ...errors import ConvergenceError, NoLiquidRoot
from ...models.base import Model, Moments
from ...numerics.autodiff import Array, Graph, derivatives, jacobian, symbols
from ...numerics.deadline import check_time
from ..chains import ChainFractions
from ..compiled import CompiledModel, Constants
from .coexistence import Z_SHADOW, Coexistence
from .scan import Scan
from .stability import feeds, tangent_plane_minima

# Well past its cloud point, a dilute feed may still shed no more than the far tail of its distribution.
_DECADES = np.array([3, 5, 7, 9, 11, 14, 18, 24, 32, 45, 64, 90, 130, 190, 280, 420, 640, 1000, 1600, 2600, 4300])
_LN_TRIAL_SHARES = np.concatenate([np.log([0.9, 0.6, 0.3, 0.1, 0.02]), -np.log(10) * _DECADES])
_MOST_PHASES, _NO_DAMPING = 5, 1e-12
# In tolerances: what rounding can leave in a vapour's or a very lean phase's potentials, and an error that a step
# may make while G is too flat to judge it, as it is while a trace of a new phase grows.
_ROUNDING_ERROR, _SMALL_ERROR = 100.0, 1e8


def _log_sum(values: Array, axis: int = -1) -> Array:
    largest = values.max(axis=axis, keepdims=True)
    return np.squeeze(largest, axis) + np.log(np.exp(values - largest).sum(axis=axis))


def _log_shares(exponents: Array) -> Array:
    """The largest is taken off first: exponents of the longest chains are so large that sums with them round."""
    exponents = exponents - exponents.max(axis=0)
    return exponents - _log_sum(exponents, 0)


def _energy_graph(model: Model, constants: Constants) -> Graph:
    *moments, y, T, p = variables = symbols(9)
    energy = model.gibbs(constants.values, T, p, y, Moments(*moments[:3]), Moments(*moments[3:]))
    free = [*moments[: model.moment_count], *moments[3 : 3 + model.moment_count], y]
    slopes = derivatives(energy, free)
    return Graph(variables, constants.all, [energy, *slopes, *jacobian(slopes, free)])


@dataclass
class Fractionation:
    """`ln_mass[a]` is ln(grams per gram of feed) by phase and fraction; the other arrays go by phase."""

    theta: Array
    ln_mass: list[Array]
    ln_share: Array
    z: Array
    y: Array
    gibbs: float
    # θ plus the excess potentials, which is the same in all phases at equilibrium.
    imbalance: Array
    hessian: Array


class Fractionator:
    def __init__(self, equations: Coexistence, z: float) -> None:
        self.equations, self.mixture = equations, equations.mixture
        self.T, self.p = equations.path.at(0.0)
        self.count = self.mixture.model.moment_count
        chains = self.mixture.chains
        self.ln_feed = [chains[0].ln_w + log_expit(-z), chains[1].ln_w + log_expit(z)]
        self.basis = [np.stack([c.M, np.ones_like(c.M), 1 / c.M][: self.count]) for c in chains]
        self._ln_vanished = np.log(1e-12)
        self._graph = self.mixture.graph("fractionation", _energy_graph)

    def mixture_of(self, ln_mass: list[Array], phase: int) -> CompiledModel:
        first, second = (
            ChainFractions(chains.M, own[phase] - _log_sum(own[phase]))
            for chains, own in zip(self.mixture.chains, ln_mass, strict=True)
        )
        return CompiledModel(self.mixture.model, (first, second))

    def _exponents(self, theta: Array) -> list[Array]:
        return [theta[:, index] @ basis for index, basis in enumerate(self.basis)]

    def evaluate(self, theta: Array, y: Array | None = None) -> Fractionation:
        """With `y` None the densities are found afresh; otherwise they are followed from there."""
        check_time()
        ln_mass = [feed + _log_shares(e) for feed, e in zip(self.ln_feed, self._exponents(theta), strict=True)]
        totals = [_log_sum(own) for own in ln_mass]
        ln_share, z = np.logaddexp(*totals), totals[1] - totals[0]
        per_gram = [np.exp(own - ln_share[:, None]) for own in ln_mass]
        inputs = np.empty((len(theta), 9))
        for index, (w, chains) in enumerate(zip(per_gram, self.mixture.chains, strict=True)):
            inputs[:, 3 * index : 3 * index + 3] = w @ chains.powers[:, [0, 2, 3]]
        inputs[:, 7:], size = (self.T, self.p), 2 * self.count
        for afresh in (y is None, True):
            root = self.equations.root
            inputs[:, 6] = (
                [self.mixture_of(ln_mass, j).states(z[j], self.T, self.p, root).y for j in range(len(z))]
                if afresh
                else y
            )
            for _ in range(8):
                outputs = self._graph.rows(inputs, self.mixture.constants)
                step = -outputs[:, 1 + size] / outputs[:, -1]
                if np.abs(step).max() < 1e-8 or not (outputs[:, -1] > 0).all():
                    break
                inputs[:, 6] += np.clip(step, -0.5, 0.5)
            if np.abs(step).max() < 1e-8:
                break
        full = outputs[:, 2 + size :].reshape(-1, size + 1, size + 1)
        coupling = full[:, :size, size]
        hessian = full[:, :size, :size] - coupling[:, :, None] * coupling[:, None, :] / full[:, size:, size:]
        imbalance = theta + (outputs[:, 1 : 1 + size] + coupling * step[:, None]).reshape(theta.shape)
        imbalance[:, :, 1] -= ln_share[:, None]
        ideal = sum(
            (w * (own - ln_share[:, None] - 1)) @ (1 / chains.M)
            for w, own, chains in zip(per_gram, ln_mass, self.mixture.chains, strict=True)
        )
        gibbs = float(np.exp(ln_share) @ (ideal + outputs[:, 0]))
        return Fractionation(theta, ln_mass, ln_share, z, inputs[:, 6] + step, gibbs, imbalance, hessian)

    def _error(self, state: Fractionation) -> float:
        """The largest root-mean-square error in ln K of any component in any phase, in units of its tolerance."""
        main, worst = np.argmax(state.ln_share), 0.0
        for own, miss, chains in zip(
            state.ln_mass, self._exponents(state.imbalance - state.imbalance[main]), self.mixture.chains, strict=True
        ):
            weights = np.exp(own - _log_sum(own)[:, None])
            scaled = miss / (1e-11 + 0.3 * self.equations.noise * chains.M)
            worst = max(worst, float(np.sqrt(((weights + weights[main]) * scaled**2).sum(axis=1).max())))
        return worst

    def _jacobian(self, state: Fractionation, main: int) -> Array:
        phases, count = len(state.theta), self.count
        # How each phase's moments, per gram of it, respond to each phase's θ.
        response = np.zeros((phases, 2, count, phases, 2, count))
        for index, (own, feed, basis) in enumerate(zip(state.ln_mass, self.ln_feed, self.basis, strict=True)):
            weights = np.exp(own - state.ln_share[:, None]) / basis[0]
            shared = np.einsum("ji,li,ki,mi->jklm", weights, np.exp(own - feed), basis, basis)
            for j in range(phases):
                shared[j, :, j] = 0.0
                shared[j, :, j] = -shared[j].sum(axis=1)
            response[:, index, :, :, index, :] = -shared
        excess = (state.hessian @ response.reshape(phases, 2 * count, -1)).reshape(phases, 2 * count, phases, -1)
        others = np.arange(phases) != main
        size = 2 * count * (phases - 1)
        return np.eye(size) + (excess - excess[main])[others][:, :, others].reshape(size, size)

    def minimised(self, state: Fractionation) -> Fractionation:
        """Levenberg-Marquardt steps, damped in the metric of ideal mixing, so each one lowers G."""
        damping, error, stalls = 0.1, self._error(state), 0
        for _ in range(400):
            if error < 1 or (stalls >= 4 and error < _ROUNDING_ERROR) or len(state.theta) == 1:
                return state
            main = int(np.argmax(state.ln_share))
            others = np.arange(len(state.theta)) != main
            matrix, residual = self._jacobian(state, main), (state.imbalance - state.imbalance[main])[others]
            least = max(0.0, -1.2 * np.linalg.eigvals(matrix).real.min())
            relaxed = damping
            for _ in range(40):
                damping = max(damping, least)
                theta = state.theta - state.theta[main]
                theta[others] -= np.linalg.solve(matrix + damping * np.eye(len(matrix)), residual.ravel()).reshape(
                    residual.shape
                )
                try:
                    trial = self.evaluate(theta, state.y)
                except NoLiquidRoot:
                    damping = max(4 * damping, 1e-6)
                    continue
                gain, trial_error = state.gibbs - trial.gibbs, self._error(trial)
                resolution = 0.02 * self.equations.noise
                modest = (
                    np.abs(expit(trial.z) - expit(state.z)).max() < 0.25 and (state.ln_share - trial.ln_share).max() < 4
                )
                if modest and (
                    gain > resolution or (gain > -resolution and trial_error < max(3 * error, _SMALL_ERROR))
                ):
                    break
                damping = max(4 * damping, 1e-6)
            else:
                break
            # Slow progress is rounding's doing only once the damping has gone, or will not go.
            is_floor = damping < _NO_DAMPING or damping > relaxed
            stalls = stalls + is_floor if trial_error > 0.7 * error else 0
            state, error, damping = self._pruned(trial), trial_error, damping / 6
        if error < _ROUNDING_ERROR:
            return state
        # A phase that is stuck where the model's density ends has no equilibrium to reach.
        self.mixture.longest_chains().packing(state.z, self.T, self.p)
        advice = " ".join(self.mixture.fragment_notes()) or "Try a slightly different temperature."
        raise ConvergenceError(f"The phase split at {self.T:g} K did not converge. {advice}")

    def _pruned(self, state: Fractionation) -> Fractionation:
        """Without a phase that has vanished or has become the twin of a larger one."""
        order = np.argsort(-state.ln_share)
        for rank, phase in enumerate(order[1:], 1):
            twins = [other for other in order[:rank] if abs(state.z[other] - state.z[phase]) < 1e-4]
            if twins or state.ln_share[phase] < self._ln_vanished:
                theta = state.theta.copy()
                for twin in twins[:1]:
                    theta[twin, :, 1] += np.logaddexp(0, state.ln_share[phase] - state.ln_share[twin])
                return self.evaluate(np.delete(theta, phase, axis=0), np.delete(state.y, phase))
        return state

    def with_better_phase(self, state: Fractionation) -> Fractionation | None:
        """Add a little of the phase that lies deepest below the common tangent plane, if there is one."""
        host = int(np.argmin(np.abs(state.z)))
        equations = Coexistence(self.mixture_of(state.ln_mass, host), self.equations.path, self.equations.root)
        lowest = tangent_plane_minima(Scan(equations, 1), feeds(equations, state.z[[host]], np.zeros(1)), True)
        u = lowest.u
        if not lowest.distance[0] < -10 * equations.noise:
            return None
        # A phase that was followed from step to step may have stayed a liquid where it would rather be a gas.
        if equations.root == "stable" and (afresh := self.evaluate(state.theta)).gibbs < state.gibbs - equations.noise:
            return afresh
        if np.abs(state.z - u[0, Z_SHADOW]).min() < 1e-3:
            return None
        theta = state.theta[host].copy()
        for index in equations.spread:
            L, t = equations.tilt(u, index)
            theta[index] += np.array([equations.mixture.chains[index].tilted(L, t).s[0], 0.0, *np.ravel(t)])[
                : self.count
            ]
        ln_w = log_expit(np.array([-1, 1]) * u[0, Z_SHADOW])
        most = min(_log_sum(feed) - ln for feed, ln in zip(self.ln_feed, ln_w, strict=True))
        best = None
        for ln_share in _LN_TRIAL_SHARES:
            trial = self._with_phase(state, theta, ln_w + most + ln_share)
            if best is not None and trial.gibbs > best.gibbs and best.gibbs < state.gibbs - 0.02 * equations.noise:
                return best
            if best is None or trial.gibbs < best.gibbs:
                best = trial
            # Where G no longer resolves the change, its slope with the new phase's amount still does.
            if abs(trial.gibbs - state.gibbs) < 0.02 * equations.noise and self._slope(trial, host) < 0:
                return trial
        return None

    def _slope(self, state: Fractionation, host: int) -> float:
        errors = self._exponents((state.imbalance[-1] - state.imbalance[host])[None])
        weights = [
            np.exp(own[-1] - state.ln_share[-1]) / basis[0]
            for own, basis in zip(state.ln_mass, self.basis, strict=True)
        ]
        return float(sum(w @ error[0] for w, error in zip(weights, errors, strict=True)))

    def _with_phase(self, state: Fractionation, theta: Array, ln_masses: Array) -> Fractionation:
        """One more phase with this tilt, and with levels that give it these masses of the two components."""
        theta = theta.copy()
        for index, (existing, new) in enumerate(
            zip(self._exponents(state.theta), self._exponents(theta[None]), strict=True)
        ):
            odds, feed, wanted = new[0] - _log_sum(existing, 0), self.ln_feed[index], ln_masses[index]

            def surplus(level: float, odds: Array = odds, feed: Array = feed, wanted: float = wanted) -> float:
                return float(_log_sum(feed + log_expit(odds + level)) - wanted)

            theta[index, 1] += brentq(
                surplus, wanted - _log_sum(feed + odds) - 1, 10 - odds.min(), xtol=1e-6, disp=False
            )
        return self.evaluate(np.concatenate([state.theta, theta[None]]))

    def equilibrium(self) -> Fractionation:
        state = self.evaluate(np.zeros((1, 2, self.count)))
        for _ in range(2 * _MOST_PHASES):
            better = self.with_better_phase(state)
            if better is None:
                return state
            self._ln_vanished = min(self._ln_vanished, better.ln_share[-1] - 10)
            better = self.minimised(better)
            if len(better.theta) <= len(state.theta) and better.gibbs > state.gibbs - self.equations.noise:
                return state
            state = better
        raise ConvergenceError(f"No stable set of phases was found at {self.T:g} K.")
