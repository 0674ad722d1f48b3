"""The record of every test that was run or skipped, and what an analysis needs to add tests of its own."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.stats.multitest import fdrcorrection

from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import ALL, MISSING
from eegcomplexity.stats import inference
from eegcomplexity.stats.cohort import COLUMN_LEVELS, Cohort, rows_in_use
from eegcomplexity.stats.comparisons import Comparison
from eegcomplexity.stats.inference import Effect, TestResult, Unsupported
from eegcomplexity.stats.kinds import KINDS, PRIMARY
from eegcomplexity.stats.settings import InferenceStepSettings
from eegcomplexity.tables.rows import Frames, Row, stack

_CONSTANT_MEASURE = "the measure is constant"
_NO_DIFFERENCE = Effect("difference", *np.full((3, 1), np.nan))
_COMPARISON_LABELS = ["topic", "kind", "test", "term", "condition", "contrast", "uses_labels"]
# These identify a comparison's test of one value, whatever its role.
_TEST_LABELS = ["test", "term", "condition", "contrast", "covariates", "measure", "channel"]


@dataclass
class StatisticsLog:
    """The rows of tests.tsv and skipped.tsv. In each method, `columns` holds (analysis, measure, channel) labels.

    `families` names the correction family of each measure that does not share that of its analysis.
    """

    families: Mapping[str, str] = field(default_factory=dict)
    _done: list[Row] = field(default_factory=list)
    _skipped: list[Row] = field(default_factory=list)

    def run(
        self,
        comparison: Comparison,
        test: Callable[..., TestResult],
        columns: pd.Index,
        values: Floats,
        *variables: Floats,
        paired: Floats | None = None,
    ) -> Floats:
        """Test each column on the participants who have all of its values and all of the `variables`.

        The first axis of `values` is the participant, and the last is the column. `paired` has a second variable for
        each column. `test` is called with the values, then `paired` if there is one, then the `variables`.
        Return each column's p, which is NaN where the test was skipped.
        """
        p = np.full(len(columns), np.nan)
        if not len(columns):
            return p
        is_complete = inference.find_complete_cases(values, variables, paired)
        for participants, in_batch in inference.batch_complete_cases(is_complete):
            batch = values[participants][..., in_batch]
            arguments = [variable[participants] for variable in variables]
            if paired is not None:
                arguments.insert(0, paired[participants][:, in_batch])
            with self.attempt(comparison, columns[in_batch]):
                rows = batch.reshape(-1, in_batch.sum())
                # The test itself will refuse a single value, with a better reason.
                is_constant = len(rows) > 1 and inference.find_constant_columns(rows)
                if np.all(is_constant):
                    raise Unsupported(_CONSTANT_MEASURE)
                result = test(batch, *arguments)
                p[in_batch] = self.record(comparison, columns[in_batch], int(participants.sum()), result, is_constant)
        return p

    @contextmanager
    def attempt(self, comparison: Comparison, columns: pd.Index | None = None) -> Iterator[None]:
        """Run a block, and record the test as skipped if the block raises `Unsupported`."""
        try:
            with inference.ignoring_constant_values():
                yield
        except Unsupported as reason:
            self.skip(comparison, str(reason), columns)

    def record(
        self,
        comparison: Comparison,
        columns: pd.Index,
        n: ArrayLike,
        result: TestResult,
        constant: Bools | bool = False,
    ) -> Floats:
        """Record a test's result and return its p. A column that is `constant` or has no finite result is skipped."""
        results = {name: getattr(result, name) for name in ("statistic", "p", "df", "df_error", "p_adjusted")}
        results |= {"n": result.n or n, **result.effect.as_columns("effect")}
        results |= (result.difference or _NO_DIFFERENCE).as_columns("difference")
        by_column = {name: np.broadcast_to(np.asarray(value, float), len(columns)) for name, value in results.items()}
        is_finite = np.isfinite(by_column["statistic"]) & np.isfinite(by_column["p"]) & np.isfinite(by_column["effect"])
        is_valid = is_finite & np.logical_not(constant)
        if not is_valid.all():
            self.skip(comparison, _CONSTANT_MEASURE, columns[~is_valid])

        rows = {name: getattr(comparison, name) for name in _COMPARISON_LABELS}
        rows["covariates"] = ", ".join(comparison.covariates)
        rows["role"] = comparison.role or KINDS[comparison.test].role
        rows |= {level: columns.get_level_values(level).to_numpy(str)[is_valid] for level in COLUMN_LEVELS}
        rows["effect_name"] = result.effect.name
        self._done.append(rows | {name: numbers[is_valid] for name, numbers in by_column.items()})
        return np.where(is_valid, by_column["p"], np.nan)

    def skip(self, comparison: Comparison, reason: str, columns: pd.Index | None = None) -> None:
        """Record why a test could not be run on these columns, or on any."""
        measures = [MISSING] if columns is None else columns.get_level_values("measure").unique().tolist()
        labels = {name: getattr(comparison, name) for name in ("test", "condition", "term")}
        self._skipped.append(labels | {"family": comparison.topic, "reason": reason, "measures": measures})

    def tests(self) -> pd.DataFrame:
        """Tabulate the tests. Benjamini-Hochberg adjusts p within each family, unless a test adjusted its own."""
        tests = stack(self._done)
        if tests.empty:
            return pd.DataFrame()
        scope = pd.Series(np.where(tests["channel"] == ALL, "pooled", "channels"), dtype=str)
        own = {name: f"{self.families[name]}/" if self.families.get(name) else "" for name in tests["measure"].unique()}
        subfamily = tests["measure"].map(own)
        tests["family"] = tests["analysis"] + "/" + subfamily + tests["topic"] + "/" + tests["test"] + "/" + scope
        tests["family"] = tests["family"].mask(tests["role"] == PRIMARY, PRIMARY)
        adjusted_in_family = tests.groupby("family")["p"].transform(lambda p: fdrcorrection(p)[1])
        tests["p_adjusted"] = tests["p_adjusted"].fillna(adjusted_in_family)
        return _merge_findings(tests).drop(columns=["analysis", "topic", "kind"])

    def skipped(self) -> pd.DataFrame:
        """Tabulate the skipped tests, with one row for all the measures that share a reason."""
        skipped = stack(self._skipped)
        if skipped.empty:
            return pd.DataFrame()
        measures = skipped.groupby(["family", "test", "condition", "term", "reason"])["measures"]
        return measures.agg(lambda names: listing(sorted(set(names)))).reset_index()


@dataclass(frozen=True)
class StudyData:
    """`every_session` holds the study's tables by name. Tests are recorded in `log`."""

    cohort: Cohort
    every_session: Mapping[str, pd.DataFrame]
    settings: InferenceStepSettings
    log: StatisticsLog

    def table(self, name: str) -> pd.DataFrame:
        """Read a table without the sessions that must not be averaged into a participant's value."""
        return rows_in_use(self.every_session[name], self.cohort.design.sessions)


@dataclass(frozen=True)
class AnalysisStatistics:
    """An analysis's tests, beyond those that every measure gets. Its statistics.py names this record `STATISTICS`.

    `run` returns the analysis's tables of the stage `tests`. If there is a `questionnaire_prefix`, a questionnaire's
    factors are regressed on just the measures that start with it. Its paper tests the measures in `by_channel` in each
    channel, so lean outputs do too.
    """

    run: Callable[[StudyData], Frames]
    questionnaire_prefix: str | None = None
    by_channel: tuple[str, ...] = ()


def labelled(analysis: str, measures: list[str], channels: list[str] | None = None) -> pd.MultiIndex:
    """Make column labels for values that do not come straight from the cohort's frames. They are pooled by default."""
    analyses = [analysis] * len(measures)
    channels = channels or [ALL] * len(measures)
    return pd.MultiIndex.from_arrays([analyses, measures, channels], names=COLUMN_LEVELS)


def _merge_findings(tests: pd.DataFrame) -> pd.DataFrame:
    """Keep one row for a finding that was first run as an exploratory test: that test's, with the role `primary`."""
    of_design = tests.assign(is_finding=tests["role"] == PRIMARY)[tests["kind"] != ""]
    has_finding = of_design.groupby(_TEST_LABELS)["is_finding"].transform("any")
    is_repeat = of_design.duplicated(_TEST_LABELS)
    tests.loc[of_design.index[has_finding & ~is_repeat], "role"] = PRIMARY
    return tests.drop(of_design.index[of_design["is_finding"] & is_repeat]).reset_index(drop=True)
