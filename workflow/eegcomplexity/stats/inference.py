"""What every test shares: its result, the way it declines, and the handling of missing and constant values.

Tests take arrays with a row per participant, and test all the columns together.
"""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from eegcomplexity.core.arrays import Bools, Floats

ALPHA = 0.05
FEWEST_PARTICIPANTS = 4
FEWEST_PER_GROUP = 2
FEWEST_RESIDUAL_DF = 2
Z_95 = float(special.ndtri(1 - ALPHA / 2))
_RELATIVE_ROUNDING = 1e-12


class Unsupported(Exception):
    """The design or the data cannot support a test. The message says why."""


@dataclass(frozen=True)
class Effect:
    """An estimate for each column that was tested, with the ends of its 95% confidence interval.

    It is an effect size, or a `difference` in the measure's own unit. For a correlate, that is the slope.
    """

    name: str
    size: Floats
    low: Floats
    high: Floats

    def as_columns(self, name: str) -> dict[str, Floats]:
        return {name: self.size, f"{name}_low": self.low, f"{name}_high": self.high}


@dataclass(frozen=True)
class Interval:
    """An estimate with the ends of its 95% confidence interval."""

    size: float
    low: float
    high: float

    @classmethod
    def of_first_column(cls, columns: Effect) -> "Interval":
        return cls(*(float(np.ravel(numbers)[0]) for numbers in (columns.size, columns.low, columns.high)))

    def times(self, factor: float) -> "Interval":
        low, high = sorted([self.low * factor, self.high * factor])
        return Interval(self.size * factor, low, high)

    def as_columns(self, name: str) -> dict[str, float]:
        return {name: self.size, f"{name}_low": self.low, f"{name}_high": self.high}


@dataclass(frozen=True)
class TestResult:
    """A test's results, with a value for each column that was tested.

    `p_adjusted` is set by tests that adjust themselves, and `n` by those that count their own participants.
    """

    # Despite its name, pytest is not to collect it.
    __test__ = False

    statistic: ArrayLike
    p: ArrayLike
    effect: Effect
    df: ArrayLike = np.nan
    df_error: ArrayLike = np.nan
    p_adjusted: ArrayLike = np.nan
    n: int | None = None
    difference: Effect | None = None


def t_interval(estimate: Floats, standard_error: Floats, df: ArrayLike) -> Effect:
    """Compute the confidence interval that goes with an estimate's t test."""
    margin = special.stdtrit(df, 1 - ALPHA / 2) * standard_error
    return Effect("difference", estimate, estimate - margin, estimate + margin)


def t_test_of(estimate: Floats, standard_error: Floats, df: ArrayLike, effect: Effect) -> TestResult:
    """Test an estimate against 0."""
    t = estimate / standard_error
    p = 2 * special.stdtr(df, -abs(t))
    return TestResult(t, p, effect, df, difference=t_interval(estimate, standard_error, df))


def require_participants(n: int, fewest: int = FEWEST_PARTICIPANTS) -> None:
    """Raise `Unsupported` if `n` participants are too few for a test."""
    if n < fewest:
        raise Unsupported(f"too few participants have the values needed: {n}, where the test needs {fewest}")


def find_complete_cases(values: Floats, variables: Sequence[Floats], paired: Floats | None = None) -> Bools:
    """Tell for each participant and column whether nothing that the test needs is missing."""
    n_participants, n_columns = len(values), values.shape[-1]
    is_complete = np.asarray(np.isfinite(values).reshape(n_participants, -1, n_columns).all(axis=1))
    for variable in variables:
        is_complete &= np.isfinite(variable.reshape(n_participants, -1)).all(axis=1, keepdims=True)
    if paired is not None:
        is_complete &= np.isfinite(paired)
    return is_complete


def batch_complete_cases(is_complete: Bools) -> Iterator[tuple[Bools, Bools]]:
    """Batch the columns that lack the same participants. Yield each batch's masks of participants and of columns."""
    patterns, pattern_of_column = np.unique(is_complete.T, axis=0, return_inverse=True)
    for pattern, participants in enumerate(patterns):
        yield participants, pattern_of_column.ravel() == pattern


def find_constant_columns(values: Floats) -> Bools:
    """Mark the columns that are constant but for rounding."""
    return np.asarray(np.ptp(values, axis=0) <= _RELATIVE_ROUNDING * np.abs(values).max(axis=0))


def subtract_beyond_rounding(first: Floats, second: Floats) -> Floats:
    """Subtract `second` from `first`. A rounding error becomes 0, or a regression would take it for a change."""
    return np.where(np.isclose(first, second, rtol=_RELATIVE_ROUNDING, atol=0), 0.0, first - second)


@contextmanager
def ignoring_constant_values() -> Iterator[None]:
    """Constant values give NaN and a warning within a test. The caller looks for the NaN."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        yield
