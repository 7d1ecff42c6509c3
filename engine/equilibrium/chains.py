"""One component's chains, and how another phase in equilibrium with them is enriched.

Between two phases ln K of a chain is a + s M + t/M. So a shadow's distribution is the feed's tilted by
exp(s M + t/M), and L = ln Σ w exp(s M + t/M) says how much the tilt enriches the component as a whole.
Solvers take L as the unknown, since s runs into a pole for a Schulz-Flory feed.
"""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from ..models.base import Model
from ..numerics.autodiff import Array
from ..parameters.distributions import Distribution, as_distribution, without_fragments
from ..parameters.substances import MolarMass

# Even in ln|L| down to a small scale: the long tail of a broad distribution takes over at a small enrichment.
_L_SCALE, _L_STEP, _L_COUNT = 0.03, 0.07, 160
_TABULATED_L = _L_SCALE * np.sinh(_L_STEP * np.arange(-_L_COUNT, _L_COUNT + 1))
_ROOM_T = 300.0


class Tilted(NamedTuple):
    """A tilted distribution: s, and the weight averages of M, 1/M, 1/M² and 1/M³."""

    s: Array
    Mw: Array
    n: Array
    q: Array
    c: Array


class ChainFractions:
    def __init__(self, M: Array, ln_w: Array) -> None:
        self.M, self.ln_w = M, ln_w
        self.uniform = len(M) == 1
        self.infinite = bool(np.isinf(M[0]))
        self.powers = np.stack([np.ones_like(M), M, 1 / M, M**-2.0, M**-3.0], axis=1)
        self.Mw, self.n, self.q = map(float, np.exp(ln_w) @ self.powers[:, 1:4])

    def _enrichment(self, s: Array, t: Array | float) -> tuple[Array, Array]:
        exponent = s[:, None] * self.M + self.ln_w
        if isinstance(t, np.ndarray):
            exponent += t[:, None] / self.M
        largest = np.maximum.reduce(exponent, 1)
        exponent -= largest[:, None]
        # Clipping keeps exp out of its slow subnormal range.
        sums = (np.exp(np.maximum(exponent, -200.0, out=exponent), out=exponent) @ self.powers).T
        return largest + np.log(sums[0]), sums[1:] / sums[0]

    def _solve(self, L: Array, t: Array | float, s: Array) -> Tilted:
        """L is convex and rising in s, so Newton's method closes in from above."""
        tolerance = 1e-10 + 1e-11 * np.abs(L)
        for attempt in range(60):
            reached, (Mw, n, q, c) = self._enrichment(s, t)
            miss = L - reached
            step = miss / Mw
            s = s + step
            if not np.count_nonzero(np.abs(miss) > tolerance):
                break
            if attempt == 0 and np.count_nonzero(miss > 0.01):
                s = np.minimum(s, self._ceiling(L, t))
        return Tilted(s, Mw, n + step * (1 - n * Mw), q + step * (n - q * Mw), c)

    def _ceiling(self, L: Array, t: Array | float) -> Array:
        """The s at which a single fraction would already give this enrichment."""
        return ((L[:, None] - self.ln_w - np.reshape(t, (-1, 1)) / self.M) / self.M).min(axis=1)

    @cached_property
    def _splines(self) -> tuple[CubicHermiteSpline, CubicHermiteSpline]:
        L = _TABULATED_L
        table = self._solve(L, 0.0, np.minimum(self._ceiling(L, 0.0), L / self.Mw))
        return CubicHermiteSpline(L, table.s, 1 / table.Mw), CubicHermiteSpline(L, table.s - table.n + self.n, table.n)

    @cached_property
    def _first_guesses(self) -> tuple[Array, Array]:
        L = np.interp(np.linspace(0, 1, 4001), np.linspace(0, 1, len(_TABULATED_L)), _TABULATED_L)
        return L, self._splines[0](L)

    def tilted(self, L: Array, t: Array | float = 0.0) -> Tilted:
        with np.errstate(all="ignore"):
            return self._solve(L, t, np.interp(L, *self._first_guesses))

    @cached_property
    def _shortening(self) -> tuple[Array, Array]:
        table = self.tilted(_TABULATED_L)
        return table.n - self.n, table.n - 1 / table.Mw

    def moles_gained(self, L: Array) -> tuple[Array, Array]:
        """The change in moles per gram at an enrichment L, and how fast it falls with L. Interpolated: for scans."""
        gain, softness = self._shortening
        place = np.clip(np.arcsinh(L / _L_SCALE) / _L_STEP + _L_COUNT, 0, 2 * _L_COUNT - 1e-9)
        node = place.astype(int)
        below = _TABULATED_L[node]
        share = np.clip((L - below) / (_TABULATED_L[node + 1] - below), 0, 1)
        return gain[node] + share * (gain[node + 1] - gain[node]), softness[node]

    def transfer_cost(self, L: Array) -> Array:
        """The least ideal free energy, over RT and per gram moved, of an enrichment L. Interpolated: for scans."""
        if self.uniform:
            return L * self.n
        inside = np.clip(L, _TABULATED_L[0], _TABULATED_L[-1])
        return self._splines[1](inside) + (L - inside) / np.where(L > 0, self.M[-1], self.M[0])


@lru_cache(maxsize=64)
def chains_of(M: MolarMass, shortest: float, segment: float = 0.0) -> ChainFractions:
    if M is None:
        return ChainFractions(np.array([np.inf]), np.zeros(1))
    return ChainFractions(*without_fragments(*as_distribution(M).nodes(shortest), segment))


def lightest_chain(model: Model, index: int) -> float:
    """The molar mass at which a distribution's fragments are gathered: one segment, or 0 where they do no harm.

    An equation of state forms false phases of them. Whole grams keep the fractions as they are while a fit moves.
    """
    if not model.compressible or model.shortest_chain or not isinstance(model.components[index].M, Distribution):
        return 0.0
    return math.ceil(1 / float(model.segments_per_gram(model.values, _ROOM_T)[index]))


def feed_chains(model: Model, index: int) -> ChainFractions:
    component = model.components[index]
    return chains_of(component.M, model.shortest_chain if component.polymer else 0.0, lightest_chain(model, index))
