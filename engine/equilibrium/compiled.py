"""A model made ready for numbers: homogeneous states, their densities and their potentials.

A state is (z, y, T, p): z = ln(w2/w1) and y is the logit of the packing fraction. With E[a, k] the
derivative of the model's `gibbs` by the k-th moment of component a, a chain's potential per gram is

    μ/(R T M) = E[a, 0] + (ln w + E[a, 1])/M + E[a, 2]/M²        in mol/g.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple

import casadi as ca
import numpy as np
from scipy.special import expit, log_expit, logit

from ..constants import R
from ..errors import InputError, NoLiquidRoot
from ..models.base import EquationOfState, Model, Moments
from ..numerics.autodiff import (
    Array,
    Built,
    Graph,
    Iteration,
    Symbol,
    cached_graph,
    derivatives,
    jacobian,
    substitute,
    symbols,
)
from ..numerics.deadline import check_time
from .chains import ChainFractions, feed_chains, lightest_chain

# |z| at which the minor component's weight fraction is exactly zero.
PURE = 800.0
_MOST_FRAGMENTS = 1e-3
Root = Literal["liquid", "vapour", "stable"]


class Constants(NamedTuple):
    """The symbols that stand for `CompiledModel.constants` in a graph."""

    values: dict[str, Symbol]
    n: list[Symbol]
    q: list[Symbol]

    @property
    def all(self) -> list[Symbol]:
        return [*self.values.values(), *self.n, *self.q]

    def moments(self, w1: Symbol, w2: Symbol) -> tuple[Moments, Moments]:
        """One gram of mixture whose chains are distributed as the feed's."""
        return Moments(w1, w1 * self.n[0], w1 * self.q[0]), Moments(w2, w2 * self.n[1], w2 * self.q[1])


def gibbs_gradient(
    model: Model, constants: Constants, T: Symbol, p: Symbol, y: Symbol, moments: Sequence[Moments]
) -> tuple[list[list[Symbol]], Symbol]:
    """Symbolic E[a][k], and the slope of G/RT in y, which is zero at the right density."""
    free = symbols(7)
    energy = model.gibbs(constants.values, T, p, free[6], Moments(*free[:3]), Moments(*free[3:6]))
    slopes = substitute(derivatives(energy, free), free, [*moments[0], *moments[1], y])
    return [slopes[:3], slopes[3:6]], slopes[6]


@dataclass(frozen=True)
class States:
    """Arrays that broadcast together; `E` has two more axes in front.

    Where chains are polydisperse and the density can follow them, E[2 + a, b] is the derivative of E[a, 1] by
    the moles of component b.
    """

    z: Array
    y: Array
    T: Array
    p: Array
    E: Array

    @property
    def ln_w(self) -> tuple[Array, Array]:
        return log_expit(-self.z), log_expit(self.z)

    def __getitem__(self, index: Any) -> "States":
        index = index if isinstance(index, tuple) else (index,)
        shape = self.y.shape
        z, T, p = ((x if np.shape(x) == shape else np.full(shape, x))[index] for x in (self.z, self.T, self.p))
        return States(z, self.y[index], T, p, self.E[:, :, *index])


def require_model(model: Any) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"model must be one of the engine's models, not {model!r}.")
    return model


class CompiledModel:
    def __init__(self, model: Model, chains: tuple[ChainFractions, ChainFractions] | None = None) -> None:
        self.model = require_model(model)
        self.chains = first, second = chains or (feed_chains(model, 0), feed_chains(model, 1))
        self.constants = np.array([*model.values.values(), first.n, second.n, first.q, second.q])
        self.uniform = first.uniform and second.uniform
        self._structure = model.structure

    def graph(self, key: Hashable, build: Callable[[Model, Constants], Built]) -> Built:
        """The cached graph `key` for this model's structure. `build` must read numbers only from its symbols."""

        def with_symbols() -> Built:
            values = dict(zip(self.model.values, symbols(len(self.model.values)), strict=True))
            return build(self.model, Constants(values, symbols(2), symbols(2)))

        return cached_graph((self._structure, key), with_symbols)

    @property
    def equation_of_state(self) -> EquationOfState:
        if not isinstance(self.model, EquationOfState):
            raise InputError(f"The model {self.model.title} is incompressible: it has no density or vapour of its own.")
        return self.model

    @property
    def liquid_start(self) -> float:
        """The y from which the search for the densest root starts."""
        return float(logit(self.model.liquid_packing)) if isinstance(self.model, EquationOfState) else 0.0

    def require_two_finite_components(self) -> None:
        if self.model.is_pure:
            raise InputError("The model has one substance only: give it a second component.")
        for component, chains in zip(self.model.components, self.chains, strict=True):
            if chains.infinite:
                raise InputError(
                    f"Molar mass M of {component.name} is needed here: infinite chains have no lean phase."
                )

    def longest_chains(self) -> "CompiledModel":
        """The densest melt that fractionation can make: chain ends add free volume."""
        return self._of_one_fraction(-1)

    def shortest_chains(self) -> "CompiledModel":
        return self._of_one_fraction(0)

    def _of_one_fraction(self, index: int) -> "CompiledModel":
        first, second = (ChainFractions(chains.M[[index]], np.zeros(1)) for chains in self.chains)
        return CompiledModel(self.model, (first, second))

    def fragment_notes(self) -> list[str]:
        """A broad distribution of short chains holds molecules so small that they are no polymer."""
        notes = []
        for index, (component, chains) in enumerate(zip(self.model.components, self.chains, strict=True)):
            lightest = lightest_chain(self.model, index)
            share = np.exp(chains.ln_w) @ (lightest >= chains.M)
            if not chains.uniform and share > _MOST_FRAGMENTS:
                notes.append(
                    f"{100 * share:.2g} % of the mass of {component.name} is in chains of about one segment "
                    f"({lightest:g} g/mol), which can boil off. If your sample has none, use a narrower distribution."
                )
        return notes

    def require_temperature(self, T: Array | float) -> None:
        low, high = self.model.temperature_limits
        if np.min(T) < low or np.max(T) > high:
            raise InputError(f"Temperature T must be between {low:g} and {high:g} K for {self.model.title}.")

    def pressure(self, z: Any, y: Any, T: Any) -> Array:
        """Pressure in Pa and its slope in y."""
        return self.graph("pressure", _pressure_graph)((expit(-z), expit(z), y, T), self.constants)

    def density(self, z: Any, y: Any, T: Any) -> Array:
        """In kg/m³."""
        return self.graph("density", _density_graph)((expit(-z), expit(z), y, T), self.constants)[0]

    def segments_per_gram(self, T: Any) -> Array:
        return self.graph("segments", _segments_graph)((T,), self.constants)

    def at_packing(self, z: Any, y: Any, T: Any, p: Any) -> States:
        curved = self.model.compressible and not self.uniform
        graph = self.graph(("potentials", curved), partial(_potentials_graph, curved=curved))
        E = graph((expit(-z), expit(z), y, T, p), self.constants)
        z, T, p = (np.asarray(x, dtype=float) for x in (z, T, p))
        return States(
            z, np.full(E.shape[1:], y), T, p, E.reshape(2 + 2 * curved, self.model.moment_count, *E.shape[1:])
        )

    def states(self, z: Any, T: Any, p: Any, root: Root = "liquid", start: Any = None) -> States:
        """Homogeneous states on the densest root, the lightest, or the one of lowest Gibbs energy."""
        if root != "stable" or not self.model.compressible:
            return self.at_packing(z, self.packing(z, T, p, root, start), T, p)
        liquid, y = self.states(z, T, p, "liquid", start), self.packing_or_nan(z, T, p, "vapour")
        vapour = self.at_packing(z, np.where(np.isnan(y), liquid.y, y), T, p)
        lighter = self.gibbs(vapour) < self.gibbs(liquid)
        return States(
            liquid.z, np.where(lighter, vapour.y, liquid.y), liquid.T, liquid.p, np.where(lighter, vapour.E, liquid.E)
        )

    def potential(self, states: States, index: int) -> Array:
        """μ/(R T M) of one component in mol/g, averaged over its chains, up to a function of T."""
        chains, E = self.chains[index], states.E[index]
        total = E[0] + chains.n * (states.ln_w[index] + E[1])
        return total + chains.q * E[2] if len(E) > 2 else total

    def gibbs(self, states: States) -> Array:
        """G/RT in mol/g, up to terms linear in the amounts."""
        return expit(-states.z) * self.potential(states, 0) + expit(states.z) * self.potential(states, 1)

    def packing(self, z: Any, T: Any, p: Any, root: Root = "liquid", start: Any = None) -> Array:
        """y of the densest root ("liquid") or the lightest ("vapour"); they coincide where there is only one."""
        y = self.packing_or_nan(z, T, p, root, start)
        if (missing := np.isnan(y)).any():
            T, p = (np.broadcast_to(x, y.shape)[missing][0] for x in (T, p))
            raise NoLiquidRoot(f"{self.model.title} gives no density at {T:.5g} K and {p / 1e6:.4g} MPa.")
        return y

    def packing_or_nan(self, z: Any, T: Any, p: Any, root: Root = "liquid", start: Any = None) -> Array:
        """`packing`, with NaN at the points that have no density."""
        check_time()
        if not self.model.compressible:
            return np.zeros(np.broadcast(z, T, p).shape)
        if start is None and root == "vapour":
            moles = expit(-z) * self.chains[0].n + expit(z) * self.chains[1].n
            with np.errstate(all="ignore"):
                ideal = np.log(1e-3 * p / (R * T * moles) / (2 * self.density(z, 0.0, T)))
            # Without molecules or pressure there is no gas to start from.
            start = np.where(np.isfinite(ideal), np.minimum(ideal, -3.0), self.liquid_start)
        densest = logit(self.equation_of_state.densest_packing)
        first = (self.liquid_start if start is None else start, -200.0, densest, 0.0)
        search = self.graph("packing", _packing_search)
        y, _, _, solved = search.repeated(first, (expit(-z), expit(z), T, p), self.constants, 120)
        return np.where((solved != 0) & (y < densest - 1e-9) & (y > -199), y, np.nan)


def _pressure(model: Any, constants: Constants, w1: Symbol, w2: Symbol, y: Symbol, T: Symbol) -> list[Symbol]:
    """Differentiating by the density, with the composition outside, gives the smallest graph."""
    (density,), moments = symbols(1), constants.moments(w1, w2)
    per_volume = (Moments(*(density * moment for moment in each)) for each in moments)
    energy = ca.cse(model.residual_helmholtz(constants.values, T, *per_volume))
    slope = ca.cse(ca.gradient(energy, density))
    moles, value = moments[0].moles + moments[1].moles, 1 / model.volume(constants.values, T, y, *moments)
    stiffness = moles + density * ca.jtimes(slope, density, ca.SX(1))
    pressure, stiffness = substitute([density * (moles + slope) - energy, stiffness], [density], [value])
    return [1e6 * R * T * pressure, 1e6 * R * T * stiffness * ca.gradient(value, y)]


def _pressure_graph(model: Any, constants: Constants) -> Graph:
    variables = symbols(4)
    return Graph(variables, constants.all, _pressure(model, constants, *variables))


def _packing_search(model: Any, constants: Constants) -> Iteration:
    """Newton's method in a bracket. The isotherm is convex in y on the liquid side and nearly straight in
    ln p on the vapour side, so the steps do not pass the root that they start nearest."""
    y, low, high, _ = state = symbols(4)
    w1, w2, T, p = variables = symbols(4)
    P, slope = _pressure(model, constants, w1, w2, y, T)
    low, high = ca.if_else(p < P, low, y), ca.if_else(p < P, y, high)
    step = ca.if_else(ca.logic_and(y < -2.5, P * p > 0), P * ca.log(p / P), p - P) / slope
    target = y + ca.fmin(ca.fmax(step, -ca.fmax(2.5, y / 2)), ca.fmax(1.0, y))
    trusted = ca.logic_and(slope > 0, ca.logic_and(target >= low, target <= high))
    bisected = ca.fmin(ca.fmax((low + high) / 2, y - 1), y + 0.5)
    solved = ca.logic_or(ca.logic_and(trusted, ca.fabs(step) < 3e-8), high - low <= 1e-13)
    return Iteration(state, variables, constants.all, [ca.if_else(trusted, target, bisected), low, high, solved])


def _density_graph(model: Any, constants: Constants) -> Graph:
    w1, w2, y, T = variables = symbols(4)
    return Graph(variables, constants.all, [1000 / model.volume(constants.values, T, y, *constants.moments(w1, w2))])


def _segments_graph(model: Model, constants: Constants) -> Graph:
    (T,) = symbols(1)
    return Graph([T], constants.all, model.segments_per_gram(constants.values, T))


def _potentials_graph(model: Model, constants: Constants, curved: bool) -> Graph:
    w1, w2, y, T, p = variables = symbols(5)
    d = symbols(3)
    moments = [each._replace(moles=each.moles + d[a]) for a, each in enumerate(constants.moments(w1, w2))]
    E, by_y = gibbs_gradient(model, constants, T, p, y + d[2], moments)
    if curved:
        H = jacobian([E[0][1], E[1][1], by_y], d)
        E += [[*(H[3 * a + b] - H[6 + a] * H[6 + b] / H[8] for b in range(2)), 0] for a in range(2)]
    return Graph(variables, constants.all, substitute([x for row in E for x in row[: model.moment_count]], d, [0] * 3))
