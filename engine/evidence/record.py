"""What is known of one pair for one purpose."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..parameters.distributions import Distribution
from ..parameters.substances import MolarMass

# From the best to the weakest.
MEASURED, PUBLISHED, YOURS, ESTIMATED, NONE = GRADES = ("measured", "published", "yours", "estimated", "none")
UNITS = {"cloud": "K", "sorption": "%", "glass": "K", "activity": "%", "melting": "K"}

Range = tuple[float, float]

# How far beyond the measured range a condition still counts as inside it.
_T_SLACK, _P_SLACK, _M_SLACK, _W_SLACK = 5.0, 1.1, 1.25, 1.5
# Tubes at a nominal 1 bar were sealed, and so stood under the solvent's vapour pressure.
_AMBIENT = 5e5


@dataclass(frozen=True)
class Typical:
    """A state inside the measurements, for a page to open with. `first_M` is for a blend's first polymer."""

    T: float | None = None
    p: float | None = None
    w: float | None = None
    M: float | None = None
    first_M: float | None = None


@dataclass(frozen=True)
class Evidence:
    """`expected_error` is the mean error to expect on a new sample or laboratory, in `unit`; None if it is unknown.

    `sources` names each paper, `data` are the ids of the bundled sets, and `basis` says in a sentence what the answer
    rests on. The ranges are those of the fitted points, in K, Pa and g/mol (the Mw of `second`); `w_range` is the
    weight fraction of `second`. `branches` are the measured ones, of "UCST" and "LCST". `measured_as` is the pair whose
    data these are, where that is another grade or a blend the other way round.
    """

    first: str
    second: str
    purpose: str
    grade: str = NONE
    basis: str = ""
    sources: tuple[str, ...] = ()
    points: int = 0
    expected_error: float | None = None
    T_range: Range | None = None
    p_max: float | None = None
    M_range: Range | None = None
    data: tuple[str, ...] = ()
    p_min: float | None = None
    w_range: Range | None = None
    first_M_range: Range | None = None
    branches: tuple[str, ...] = ()
    typical: Typical = Typical()
    measured_as: tuple[str, str] | None = None
    warnings: tuple[str, ...] = ()
    # The error within `M_range`, and what each doubling beyond it adds.
    error_by_M: tuple[float, float] | None = None

    @property
    def unit(self) -> str:
        return UNITS[self.purpose]

    def error_at(self, M: MolarMass) -> float | None:
        """The expected error for a sample of this molar mass, where we know how that matters.

        >>> Evidence("hexane", "PS", "cloud", M_range=(1e3, 2e3), error_by_M=(2.0, 5.0)).error_at(8e3)
        12.0
        """
        Mw = M.Mw if isinstance(M, Distribution) else M
        if not (Mw and self.M_range and self.error_by_M):
            return self.expected_error
        return self.error_by_M[0] + self.error_by_M[1] * doublings_beyond(Mw, self.M_range)

    def extrapolation(
        self,
        T: float | None = None,
        p: float | None = None,
        M: MolarMass = None,
        first_M: MolarMass = None,
        *,
        w: float | None = None,
        temperature: Callable[[float], str] = lambda T: f"{T:.0f} K",
        pressure: Callable[[float], str] = lambda p: f"{_digits(p / 1e6)} MPa",
    ) -> list[str]:
        """A sentence for each of these conditions that lies outside the measurements. The last two write the units.

        >>> Evidence("CO2", "PS", "sorption", T_range=(373, 473)).extrapolation(T=500)
        ['This extrapolates: 500 K is outside the measured 373 to 473 K.']
        """
        found = []
        if T is not None and self.T_range and not self.T_range[0] - _T_SLACK <= T <= self.T_range[1] + _T_SLACK:
            found.append(f"{temperature(T)} is outside the measured {_span(*map(temperature, self.T_range))}")
        if p is not None and self.p_max is not None and p > max(_P_SLACK * self.p_max, _AMBIENT):
            found.append(f"{pressure(p)} is above the highest measured, {pressure(self.p_max)}")
        if p is not None and self.p_min is not None and self.p_min > max(_P_SLACK * p, _AMBIENT):
            found.append(f"{pressure(p)} is below the lowest measured, {pressure(self.p_min)}")
        if w is not None and self.w_range and not self.w_range[0] / _W_SLACK <= w <= self.w_range[1] * _W_SLACK:
            measured = _span(*(f"{_digits(100 * x)} wt%" for x in self.w_range))
            found.append(f"{_digits(100 * w)} wt% of {self.second} is outside the measured {measured}")
        for name, chains, span in ((self.second, M, self.M_range), (self.first, first_M, self.first_M_range)):
            Mw = chains.Mw if isinstance(chains, Distribution) else chains
            if Mw is not None and span and not span[0] / _M_SLACK <= Mw <= span[1] * _M_SLACK:
                measured = _span(*(f"{_digits(x / 1000)} kg/mol" for x in span))
                found.append(f"{name} of {_digits(Mw / 1000)} kg/mol is outside the measured {measured}")
        return [f"This extrapolates: {each}." for each in found]


def doublings_beyond(M: float, span: Range) -> float:
    return max(0.0, math.log2(M / span[1]), math.log2(span[0] / M))


def _digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def _span(low: str, high: str) -> str:
    unit = high.rpartition(" ")[2]
    return low if low == high else f"{low.removesuffix(f' {unit}')} to {high}"
