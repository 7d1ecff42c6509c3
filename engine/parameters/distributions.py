"""Molar-mass distributions. Solvers see each as a list of fractions: `nodes()` gives M and ln(weight)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from .. import checks
from ..errors import InputError
from ..numerics.autodiff import Array

MOST_FRACTIONS = 100_000
_MOST_NODES = 600
_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(6)
# The shadow of a very dilute feed is drawn from far out in the tail: keep enough of it for this enrichment.
_LN_LARGEST_ENRICHMENT = 18.0


class Distribution(ABC):
    """A weight distribution of molar mass, in g/mol."""

    Mn: float
    dispersity: float

    @property
    def Mw(self) -> float:
        return self.Mn * self.dispersity

    @abstractmethod
    def nodes(self, shortest: float = 0.0) -> tuple[Array, Array]:
        """Rising molar masses and the logarithms of their weight fractions, with no chain below `shortest`."""


def _normalised(M: Array, ln_w: Array) -> tuple[Array, Array]:
    return M, ln_w - special.logsumexp(ln_w)


def _panels(edges: Array) -> tuple[Array, Array]:
    """Gauss-Legendre points and weights on each interval between rising `edges`."""
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _GAUSS_POINTS)).ravel(), (half * _GAUSS_WEIGHTS).ravel()


def _edges_above(edges: Array, shortest: float) -> Array:
    if shortest <= math.exp(edges[0]):
        return edges
    if shortest >= math.exp(edges[-1]):
        raise InputError(f"Molar mass M: this model needs chains longer than {shortest:g} g/mol.")
    return np.concatenate([[math.log(shortest)], edges[edges > math.log(shortest)]])


def _check_averages(distribution: Distribution) -> None:
    object.__setattr__(distribution, "Mn", checks.molar_mass(distribution.Mn, "Molar mass Mn"))
    object.__setattr__(distribution, "dispersity", checks.number("Dispersity Mw/Mn", distribution.dispersity, 1, 50))


@dataclass(frozen=True)
class SchulzFlory(Distribution):
    """Weight density ∝ M^k exp(−k M/Mn) with k = 1/(dispersity − 1).

    >>> SchulzFlory(Mn=50_000, dispersity=2).Mw
    100000.0
    """

    Mn: float
    dispersity: float

    def __post_init__(self) -> None:
        _check_averages(self)

    def nodes(self, shortest: float = 0.0) -> tuple[Array, Array]:
        if self.dispersity < 1 + 1e-9:
            return np.array([self.Mn]), np.zeros(1)
        k = 1 / (self.dispersity - 1)
        ln_scale = math.log(self.Mn / k)
        width = min(1.0, 1.5 / math.sqrt(k + 1))
        top = ln_scale + math.log(special.gammainccinv(k + 1, 1e-12)) + _LN_LARGEST_ENRICHMENT / (k + 1)
        bulk = ln_scale + math.log(special.gammaincinv(k + 1, 1e-12))
        bottom = math.log(min(1e-4 * self.Mn, 1.0))
        edges = [top]
        while edges[-1] > bottom:
            width = width if edges[-1] > bulk else min(1.5, 1.3 * width)
            edges.append(edges[-1] - width)
        ln_M, weight = _panels(_edges_above(np.array(edges[::-1]), shortest))
        ln_x = ln_M - ln_scale
        M, ln_w = np.exp(ln_M), np.log(weight) + (k + 1) * ln_x - np.exp(ln_x) - special.gammaln(k + 1)
        # A broad distribution has many of its molecules below any grid: one fraction carries their mass and number.
        x_lowest = math.exp(edges[-1] - ln_scale)
        mass, moles = special.gammainc(k + 1, x_lowest), special.gammainc(k, x_lowest) / self.Mn
        if shortest == 0 and mass > 1e-200:
            M, ln_w = np.append(mass / moles, M), np.append(math.log(mass), ln_w)
        return _normalised(M, ln_w)


@dataclass(frozen=True)
class LogNormal(Distribution):
    """A weight distribution that is normal in ln M, cut `cutoff` standard deviations from its centre.

    Mn and dispersity are those before the cut. The cut is an input because the cloud point of a dilute feed
    never converges as the tail grows.
    """

    Mn: float
    dispersity: float
    cutoff: float = 4.0

    def __post_init__(self) -> None:
        _check_averages(self)
        cutoff = checks.number("Log-normal cutoff", self.cutoff, 1, 12, "standard deviations")
        object.__setattr__(self, "cutoff", cutoff)

    def nodes(self, shortest: float = 0.0) -> tuple[Array, Array]:
        if self.dispersity < 1 + 1e-9:
            return np.array([self.Mn]), np.zeros(1)
        deviation = math.sqrt(math.log(self.dispersity))
        centre, reach = math.log(self.Mn) + deviation**2 / 2, self.cutoff * deviation
        even = np.linspace(centre - reach, centre + reach, math.ceil(2 * reach / min(0.7, deviation)) + 1)
        # Enriched shadows pile up against the upper cut, depleted ones against the lower.
        graded = (even[1] - even[0]) * 0.4 ** np.arange(1, 6)
        edges = np.sort(np.concatenate([even, even[-1] - graded, even[0] + graded[:3]]))
        ln_M, weight = _panels(_edges_above(edges, shortest))
        return _normalised(np.exp(ln_M), np.log(weight) - ((ln_M - centre) / deviation) ** 2 / 2)


def _weights(name: str, values: Sequence[float], count: int) -> tuple[float, ...]:
    weights = tuple(checks.number(name, value, 0.0, 1e100) for value in values)
    if len(weights) != count:
        raise InputError(f"{name}: {len(weights)} weights were given for {count} molar masses.")
    if not any(weights):
        raise InputError(f"{name}: at least one weight must be above zero.")
    return weights


@dataclass(frozen=True)
class Fractions(Distribution):
    """Molar masses `M` with relative weights `w`: a GPC trace, or a few uniform samples."""

    M: Sequence[float]
    w: Sequence[float]

    def __post_init__(self) -> None:
        try:
            count = len(self.M)
            len(self.w)
        except TypeError:
            raise InputError("Fractions: M and w must be lists of numbers.") from None
        if count > MOST_FRACTIONS:
            raise InputError(f"Fractions: M has {count:,} entries; the limit is {MOST_FRACTIONS:,}.")
        object.__setattr__(self, "M", tuple(checks.molar_mass(M) for M in self.M))
        object.__setattr__(self, "w", _weights("Weights w", self.w, count))
        _set_averages(self, np.array(self.M), np.array(self.M), np.array(self.w))

    def nodes(self, shortest: float = 0.0) -> tuple[Array, Array]:
        M, position = np.unique(self.M, return_inverse=True)
        w = np.bincount(position, self.w) / sum(self.w)
        kept = (w > 0) & (shortest <= M)
        if not kept.any():
            raise InputError(f"Molar mass M: this model needs chains longer than {shortest:g} g/mol.")
        M, w = M[kept], w[kept]
        if len(M) > _MOST_NODES:
            M, w = _thinned(M, w)
        return _normalised(M, np.log(w))


@dataclass(frozen=True)
class MixedSamples(Distribution):
    """Samples of one polymer, each a molar mass or a distribution, mixed in relative weights `w`."""

    samples: Sequence["Distribution | float"]
    w: Sequence[float]

    def __post_init__(self) -> None:
        if not (np.iterable(self.samples) and np.iterable(self.w)):
            raise InputError("MixedSamples: samples and w must be lists.")
        samples = tuple(as_distribution(sample) for sample in self.samples)
        object.__setattr__(self, "samples", samples)
        object.__setattr__(self, "w", _weights("Sample weights w", self.w, len(samples)))
        _set_averages(self, np.array([s.Mn for s in samples]), np.array([s.Mw for s in samples]), np.array(self.w))

    def nodes(self, shortest: float = 0.0) -> tuple[Array, Array]:
        parts = [(*as_distribution(s).nodes(shortest), w) for s, w in zip(self.samples, self.w, strict=True) if w > 0]
        M, position = np.unique(np.concatenate([M for M, _, _ in parts]), return_inverse=True)
        ln_w = np.full(len(M), -np.inf)
        np.logaddexp.at(ln_w, position, np.concatenate([ln_w + math.log(w) for _, ln_w, w in parts]))
        return _normalised(M, ln_w)


def _set_averages(distribution: Distribution, Mn: Array, Mw: Array, w: Array) -> None:
    shares = w / w.sum()
    object.__setattr__(distribution, "Mn", float(1 / (shares @ (1 / Mn))))
    object.__setattr__(distribution, "dispersity", max(1.0, float(shares @ Mw) / distribution.Mn))


def _thinned(M: Array, w: Array) -> tuple[Array, Array]:
    """Replace each narrow band of a long trace by its two-point Gauss rule, which keeps Mn, Mw and Mz."""
    ln_M = np.log(M)
    _, band = np.unique(((ln_M - ln_M[0]) / np.ptp(ln_M) * (_MOST_NODES / 2 - 1)).astype(int), return_inverse=True)
    moles = np.bincount(band, w / M)
    mean = np.bincount(band, w) / moles
    variance, third = (np.bincount(band, w / M * (M - mean[band]) ** power) / moles for power in (2, 3))
    spread = variance > (1e-7 * mean) ** 2
    centre = third[spread] / (2 * variance[spread])
    half = np.sqrt(centre**2 + variance[spread])
    upper_share = (half - centre) / (2 * half)
    nodes = np.concatenate([mean[~spread], mean[spread] + centre - half, mean[spread] + centre + half])
    mass = nodes * np.concatenate([moles[~spread], moles[spread] * (1 - upper_share), moles[spread] * upper_share])
    order = np.argsort(nodes)
    order = order[mass[order] > 0]
    return nodes[order], mass[order]


def without_fragments(M: Array, ln_w: Array, segment: float) -> tuple[Array, Array]:
    """The shortest chains gathered into one fraction of `segment` g/mol, which keeps their mass and their number."""
    moles = np.exp(ln_w) / M
    shortfall = np.cumsum(moles * (segment - M))
    if M[0] >= segment or shortfall[-1] >= 0:
        return M, ln_w
    if shortfall.max() < 1e-200:
        return M[segment <= M], ln_w[segment <= M]
    # Fraction `last` gives just enough of its chains to bring the mean up to one segment.
    last = int(np.argmax(shortfall < 0))
    left = -shortfall[last] / (M[last] - segment)
    gathered = moles[:last].sum() + shortfall[last - 1] / (M[last] - segment)
    weights = np.log([gathered * segment, left * M[last]])
    return _normalised(np.append(segment, M[last:]), np.append(weights, ln_w[last + 1 :]))


def as_distribution(M: "Distribution | float") -> Distribution:
    return M if isinstance(M, Distribution) else Fractions([M], [1.0])
