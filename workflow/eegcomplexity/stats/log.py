"""The record of every test that was run or skipped, and the handling of missing values."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.stats.multitest import multipletests

from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import ALL, MISSING
from eegcomplexity.stats.cohort import COLUMN_LEVELS
from eegcomplexity.stats.inference import (
    TestResult,
    Unsupported,
    batch_complete_cases,
    find_constant_columns,
    ignoring_constant_values,
)
from eegcomplexity.stats.kinds import KINDS
from eegcomplexity.tables.rows import Row, stack

_CONSTANT_MEASURE = "the measure is constant"


@dataclass(frozen=True)
class Comparison:
    """What a test asks. Its family is the analysis, `topic`, the test, and whether it is pooled or by channel.

    `covariates` names what the test is adjusted for. `role` overrules that of the test's kind.
    """

    topic: str
    test: str
    term: str
    condition: str = ALL
    contrast: str = ""
    uses_labels: bool = False
    covariates: Sequence[str] = ()
    role: str | None = None


@dataclass
class StatisticsLog:
    """The rows of tests.tsv and skipped.tsv. In each method, `columns` holds (analysis, measure, channel) labels.

    `own_families` gives the patterns of the measures that form families of their own, by a name for those.
    """

    own_families: Mapping[str, Sequence[str]] = field(default_factory=dict)
    _done: list[Row] = field(default_factory=list)
    _skipped: list[Row] = field(default_factory=list)

    def run(
        self,
        question: Comparison,
        test: Callable[..., TestResult],
        columns: pd.Index,
        values: Floats,
        *variables: Floats,
        paired: Floats | None = None,
    ) -> None:
        """Test each column on the participants who have all of its values and all of the `variables`.

        The first axis of `values` is the participant, and the last is the column. `paired` has a second variable for
        each column. `test` is called with the values, then `paired` if there is one, then the `variables`.
        """
        if not len(columns):
            return
        is_complete = _find_complete_cases(values, variables, paired)
        for participants, in_batch in batch_complete_cases(is_complete):
            batch = values[participants][..., in_batch]
            arguments = [variable[participants] for variable in variables]
            if paired is not None:
                arguments.insert(0, paired[participants][:, in_batch])
            with self.attempt(question, columns[in_batch]):
                is_constant = _find_untestable_columns(batch.reshape(-1, in_batch.sum()))
                if is_constant.all():
                    raise Unsupported(_CONSTANT_MEASURE)
                outcome = test(batch, *arguments)
                self.record(question, columns[in_batch], int(participants.sum()), outcome, is_constant)

    @contextmanager
    def attempt(self, question: Comparison, columns: pd.Index) -> Iterator[None]:
        """Run a block, and record the test as skipped if the block raises `Unsupported`."""
        try:
            with ignoring_constant_values():
                yield
        except Unsupported as reason:
            self.skip(question, str(reason), columns)

    def record(
        self, question: Comparison, columns: pd.Index, n: ArrayLike, outcome: TestResult, constant: Bools | bool = False
    ) -> None:
        """Record a test's outcome. A column that is `constant`, or has no finite result, is recorded as skipped."""
        difference = outcome.difference
        results: dict[str, ArrayLike] = {
            "statistic": outcome.statistic,
            "p": outcome.p,
            "df": outcome.df,
            "df_error": outcome.df_error,
            "p_adjusted": outcome.p_adjusted,
            "n": outcome.n or n,
            "effect": outcome.effect.size,
            "effect_low": outcome.effect.low,
            "effect_high": outcome.effect.high,
            "difference": difference.size if difference else np.nan,
            "difference_low": difference.low if difference else np.nan,
            "difference_high": difference.high if difference else np.nan,
        }
        by_column = {name: np.broadcast_to(np.asarray(value, float), len(columns)) for name, value in results.items()}
        is_finite = np.isfinite(by_column["statistic"]) & np.isfinite(by_column["p"]) & np.isfinite(by_column["effect"])
        is_valid = is_finite & np.logical_not(constant)
        if not is_valid.all():
            self.skip(question, _CONSTANT_MEASURE, columns[~is_valid])

        rows = asdict(question)
        rows["covariates"] = ", ".join(question.covariates)
        rows["role"] = question.role or KINDS[question.test].role
        for level in COLUMN_LEVELS:
            rows[level] = columns.get_level_values(level).to_numpy(str)[is_valid]
        rows["effect_name"] = outcome.effect.name
        for name, numbers in by_column.items():
            rows[name] = numbers[is_valid]
        self._done.append(rows)

    def skip(self, question: Comparison, reason: str, columns: pd.Index | None = None) -> None:
        """Record why a test could not be run on these columns, or on any."""
        measures = [MISSING] if columns is None else columns.get_level_values("measure").unique().tolist()
        self._skipped.append(
            {
                "family": question.topic,
                "test": question.test,
                "condition": question.condition,
                "term": question.term,
                "reason": reason,
                "measures": measures,
            }
        )

    def tests(self) -> pd.DataFrame:
        """Tabulate the tests. Benjamini-Hochberg adjusts p within each family, unless a test adjusted its own."""
        tests = stack(self._done)
        if tests.empty:
            return pd.DataFrame()
        scope = pd.Series(np.where(tests["channel"] == ALL, "pooled", "channels"), dtype=str)
        subfamily = tests["measure"].map({name: self._name_subfamily(name) for name in tests["measure"].unique()})
        tests["family"] = tests["analysis"] + "/" + subfamily + tests["topic"] + "/" + tests["test"] + "/" + scope
        adjusted_in_family = tests.groupby("family")["p"].transform(_benjamini_hochberg)
        tests["p_adjusted"] = tests["p_adjusted"].fillna(adjusted_in_family)
        return tests.drop(columns=["analysis", "topic"])

    def _name_subfamily(self, measure: str) -> str:
        for name, patterns in self.own_families.items():
            if any(fnmatchcase(measure, pattern) for pattern in patterns):
                return f"{name}/"
        return ""

    def skipped(self) -> pd.DataFrame:
        """Tabulate the skipped tests, with one row for all the measures that share a reason."""
        skipped = stack(self._skipped)
        if skipped.empty:
            return pd.DataFrame()
        measures = skipped.groupby(["family", "test", "condition", "term", "reason"])["measures"]
        return measures.agg(lambda names: listing(sorted(set(names)))).reset_index()


def contrast_of(levels: Sequence[str]) -> str:
    """Name the difference that a test of two levels takes. A test of more has no direction."""
    return f"{levels[1]} - {levels[0]}" if len(levels) == 2 else ""


def labelled(analysis: str, measures: list[str], channels: list[str] | None = None) -> pd.MultiIndex:
    """Make column labels for values that do not come straight from the cohort's frames. They are pooled by default."""
    analyses = [analysis] * len(measures)
    channels = channels or [ALL] * len(measures)
    return pd.MultiIndex.from_arrays([analyses, measures, channels], names=COLUMN_LEVELS)


def _find_complete_cases(values: Floats, variables: Sequence[Floats], paired: Floats | None) -> Bools:
    """Tell for each participant and column whether nothing that the test needs is missing."""
    n_participants, n_columns = len(values), values.shape[-1]
    is_complete = np.asarray(np.isfinite(values).reshape(n_participants, -1, n_columns).all(axis=1))
    for variable in variables:
        is_complete &= np.isfinite(variable.reshape(n_participants, -1)).all(axis=1, keepdims=True)
    if paired is not None:
        is_complete &= np.isfinite(paired)
    return is_complete


def _find_untestable_columns(values: Floats) -> Bools:
    if len(values) < 2:
        # The test itself will refuse so few values, with a better reason.
        return np.zeros(values.shape[1], bool)
    return find_constant_columns(values)


def _benjamini_hochberg(p: "pd.Series[float]") -> Floats:
    _, p_adjusted, _, _ = multipletests(p, method="fdr_bh")
    return np.asarray(p_adjusted)
