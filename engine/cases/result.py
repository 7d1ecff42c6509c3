"""What a case gives: curves, points and tables in SI units, with their meaning but no styling."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

# What a series is: a model's main curve, its shadow, a limit of stability, a part that the model does not
# describe, another equation for comparison, measured or merely tabulated points, the user's own state, and so on.
Role = Literal[
    "model",
    "shadow",
    "limit",
    "doubtful",
    "reference",
    "measured",
    "tabulated",
    "left_out",
    "landmark",
    "hidden",
    "region",
    "band",
    "yours",
]
POINT_ROLES = ("measured", "tabulated", "left_out")


@dataclass(frozen=True)
class Series:
    """`table` has the chart's two columns; a change in its `piece` column lifts the pen. A `group` shares a colour."""

    name: str
    role: Role
    table: pd.DataFrame
    group: str = ""
    source: str = ""


@dataclass(frozen=True)
class Zone:
    """A labelled stretch of one of the chart's two columns. With an `edge`, only that end of it is marked.

    A `mark` is a single value, drawn as a line.
    """

    column: str
    low: float
    high: float
    label: str
    edge: float | None = None
    mark: bool = False


@dataclass
class Chart:
    """`x` and `y` are column names. "w" and "uptake" stand for whichever basis or unit the user has chosen."""

    title: str
    x: str
    y: str
    series: list[Series] = field(default_factory=list)
    zones: list[Zone] = field(default_factory=list)
    log_x: bool = False
    log_y: bool = False
    # Ranges worth showing first, by column.
    focus: dict[str, tuple[float, float]] = field(default_factory=dict)
    # The component whose fraction "w" is.
    of: str = ""
    # Words to write on the figure, each with its place as a row of the chart's columns.
    labels: list[tuple[str, pd.DataFrame]] = field(default_factory=list)

    @property
    def has_curve(self) -> bool:
        return any(series.role in ("model", "doubtful") and len(series.table) > 1 for series in self.series)

    def add(self, name: str, role: Role, table: pd.DataFrame, group: str = "", source: str = "") -> None:
        if self.x not in table or self.y not in table:
            return
        if not (pd.isna(table[self.x].to_numpy()) | pd.isna(table[self.y].to_numpy())).all():
            self.series.append(Series(name, role, table, group, source))


@dataclass(frozen=True)
class Rating:
    """A grade, the sentence behind it, and the mean error to expect in `unit`, where that is known."""

    grade: str
    basis: str
    error: float | None = None
    unit: str = ""
    # Whether the parameters are those that the library gives the pair.
    is_library: bool = False
    # Whether they are a fit that does not describe its own data.
    is_poor: bool = False


@dataclass(frozen=True)
class Step:
    """A next step, offered as a button: a change of the case, a tab of its page, or another page."""

    label: str
    change: Callable[[Any], Any] | None = None
    tab: str = ""
    page: str = ""


@dataclass
class Result:
    """`answer` and `notes` mark temperatures and pressures with `kelvin` and `pascal`. `call` is the engine call.

    `figures` are the answer's few numbers, by label. With the grade "none" there may be no chart.
    """

    answer: str
    charts: list[Chart]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    call: str = ""
    figures: dict[str, str] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    rating: Rating | None = None

    @property
    def grade(self) -> str:
        """One of "measured", "published", "yours", "estimated" and "none"."""
        return self.rating.grade if self.rating else "none"


def kelvin(T: float) -> str:
    return f"⟦T{T:.6e}⟧"


def typed(T: float) -> str:
    """A temperature that the user gave, with no needless decimal."""
    return f"⟦u{T:.6e}⟧"


def about(T: float, error: float | None) -> str:
    """With as many digits as its error in K supports."""
    if error is None:
        return f"⟦t{T:.6e}⟧"
    return f"{kelvin(T)} ± {max(error, 0.1):.1f} K" if error < 0.95 else f"⟦t{T:.6e}⟧ ± {error:.0f} K"


def with_marks(text: str) -> str:
    """The library's sentence, with its temperatures marked so that they follow the chosen unit."""
    text = re.sub(r"\b(\d{3}) to (\d{3}) K\b", r"\1 K to \2 K", text)
    return re.sub(r"(?<![\d.])\b(\d{3}(?:\.\d+)?) K\b", lambda found: about(float(found[1]), None), text)


def pascal(p: float) -> str:
    return f"⟦p{p:.6e}⟧"


def rounded(value: float, digits: int = 3) -> str:
    """To significant digits, with no exponent for a large number."""
    return f"{float(f'{value:.{digits}g}'):g}"


def percent(w: float) -> str:
    if 0 < min(w, 1 - w) < 1e-6 or w == 1:
        return "under 0.0001 wt %" if w < 0.5 else "over 99.9999 wt %"
    return f"{100 * w:.3g} wt %" if w < 0.995 else f"{100 * w:.6g} wt %"


def grams_per_mole(M: float) -> str:
    return (
        f"{M / 1000:.3g} kg/mol" if 1000 <= M < 999_500 else f"{M / 1000:.0f} kg/mol" if M >= 1000 else f"{M:.3g} g/mol"
    )


def tenths(T: float) -> str:
    """To one decimal, except a whole number of degrees from the other scale, such as 354.15."""
    return f"{T:.2f}" if round(abs(T) % 1, 5) in (0.15, 0.85) else f"{T:.1f}"


def in_units(
    text: str,
    temperature: Callable[[float], str] = lambda T: f"{tenths(T)} K",
    pressure: Callable[[float], str] = lambda p: f"{rounded(p / 1e6)} MPa",
) -> str:
    """Write out the marked temperatures and pressures."""

    def written(mark: re.Match[str]) -> str:
        kind, value = mark[1], float(mark[2])
        words = (pressure if kind == "p" else temperature)(value)
        if kind == "t":
            return re.sub(r"-?\d+\.\d+", lambda number: str(round(float(number[0]))), words, count=1)
        return re.sub(r"\.0\b", "", words) if kind == "u" else words

    return re.sub(r"⟦([Ttup])(-?[0-9]\.[0-9]{6}e[+-][0-9]{2})⟧", written, text)
