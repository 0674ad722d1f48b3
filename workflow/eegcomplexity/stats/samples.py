"""A comparison's values: as they were gathered, and reduced to one score for each participant."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.stats.ancova import centre, invert_design
from eegcomplexity.stats.comparisons import CONDITION, CORRELATE, CROSSOVER, GROUP, Comparison, Test, choose_test
from eegcomplexity.stats.inference import (
    TestResult,
    batch_complete_cases,
    find_complete_cases,
    subtract_beyond_rounding,
)
from eegcomplexity.stats.kinds import PRIMARY

_ROUNDING_ERROR = 1e-10


@dataclass(frozen=True)
class Covariate:
    """`values` has the axes (participant, cell, column). If it `changes`, a difference is adjusted for its change."""

    values: Floats
    changes: bool = False


@dataclass(frozen=True)
class Sample:
    """`values` has the axes (participant, cell, column). A finding is about the first column, and maps the others.

    A cell is one of the conditions or sessions that are compared. Between participants there is one. `weights`, of
    (participant, cell), are negative for the cells that are subtracted and positive for those that are added.
    `predictor` is as in `Scores`. A finding over sessions has a `model`, which is called with the values.
    """

    comparison: Comparison
    subjects: pd.Index
    cells: Sequence[str]
    columns: pd.Index
    values: Floats
    weights: Floats
    predictor: Floats | None
    covariates: Sequence[Covariate]
    model: Callable[[Floats], TestResult] | None = None

    @property
    def is_within(self) -> bool:
        """Whether a participant's score is a difference between their cells."""
        return bool(self.values.shape[1] > 1)

    @property
    def covariate_columns(self) -> Floats:
        """All the covariates side by side, as (participant, cell, column)."""
        return np.concatenate([self.values[..., :0], *(covariate.values for covariate in self.covariates)], axis=2)

    def without(self, rows: int | Bools) -> "Sample":
        """Make some participants' values missing."""
        values = self.values.copy()
        values[rows] = np.nan
        return replace(self, values=values)

    def keep_cells(self, positions: list[int]) -> "Sample":
        cells = [self.cells[position] for position in positions]
        values, weights = self.values[:, positions], self.weights[:, positions]
        covariates = [replace(covariate, values=covariate.values[:, positions]) for covariate in self.covariates]
        return replace(self, cells=cells, values=values, weights=weights, covariates=covariates)

    def keep_columns(self, which: Bools | Ints) -> "Sample":
        return replace(self, columns=self.columns[which], values=self.values[..., which])

    def side_means(self, values: Floats) -> tuple[Floats, Floats]:
        """Average (participant, cell, column) over the cells that are subtracted, and over those that are added."""
        return _average_cells(values, self.weights < 0), _average_cells(values, self.weights > 0)

    def all_scores(self) -> "Scores":
        """Score every column. The scores may have missing values."""
        levels, changes = [np.empty((len(self.subjects), 0))], [np.empty((len(self.subjects), 0))]
        for covariate in self.covariates:
            if covariate.changes and self.is_within:
                subtracted, added = self.side_means(covariate.values)
                changes.append(subtract_beyond_rounding(added, subtracted))
            else:
                levels.append(_average_cells(covariate.values, self.weights != 0))
        if self.comparison.kind == CROSSOVER:
            # A difference between treatments holds one between sessions too, by the order in which they were given.
            changes.append(self.weights[:, 1:])
        values = self.values[:, 0]
        if self.is_within:
            subtracted, added = self.side_means(self.values)
            # Only findings discount a rounding error. Doing so in the exploratory rank tests would change their p.
            is_finding = self.comparison.role == PRIMARY
            values = subtract_beyond_rounding(added, subtracted) if is_finding else added - subtracted
        rows, is_slope, role = np.arange(len(values)), self.comparison.kind == CORRELATE, self.comparison.role
        return Scores(rows, values, self.predictor, np.hstack(levels), np.hstack(changes), is_slope, role)

    def scores(self) -> "Scores":
        """Score the first column, in the participants who have all that is needed."""
        _, scores = next(self.keep_columns(np.array([0])).all_scores().complete_cases())
        return scores


@dataclass(frozen=True)
class Scores:
    """Each participant's value, or the difference between their two sides. `rows` are their places in the cohort.

    `values` has the axes (participant, column). `predictor` is a correlate if `is_slope`, and else the code of the
    participant's group. With none, the values are differences to test against 0. `changes` are the same differences of
    the covariates that belong to recordings.
    """

    rows: Ints
    values: Floats
    predictor: Floats | None
    covariates: Floats
    changes: Floats
    is_slope: bool = False
    role: str | None = None

    @property
    def has_groups(self) -> bool:
        return self.predictor is not None and not self.is_slope

    @property
    def all_covariates(self) -> Floats:
        return np.hstack([self.covariates, self.changes])

    @property
    def is_adjusted(self) -> bool:
        return bool(self.all_covariates.shape[1])

    @property
    def variables(self) -> list[Floats]:
        """The arguments that each of the `TESTS` takes after the values."""
        if self.predictor is None:
            return [self.covariates, self.changes] if self.is_adjusted else []
        return [self.predictor, self.all_covariates] if self.is_adjusted else [self.predictor]

    @property
    def test(self) -> Test:
        """The test of the one difference or slope. Any paired differences are tested as those of conditions are."""
        kind = CORRELATE if self.is_slope else GROUP if self.has_groups else CONDITION
        return choose_test(kind, self.is_adjusted, self.role)

    def run_test(self) -> TestResult:
        """Test each column. Nothing may be missing."""
        return self.test(self.values, *self.variables)

    def complete_cases(self) -> Iterator[tuple[Bools, "Scores"]]:
        """Batch the columns that lack the same participants. Yield each batch's mask, and its complete scores."""
        for kept, in_batch in batch_complete_cases(find_complete_cases(self.values, self.variables)):
            values, covariates, changes = self.values[kept][:, in_batch], self.covariates[kept], self.changes[kept]
            predictor = None if self.predictor is None else self.predictor[kept]
            yield in_batch, Scores(self.rows[kept], values, predictor, covariates, changes, self.is_slope, self.role)

    @property
    def sd_df(self) -> int:
        """The degrees of freedom of the values' SD."""
        return len(self.values) - (2 if self.has_groups else 1)

    def scale(self) -> Floats:
        """Compute the difference or slope that is an effect of 1, or NaN if the values do not vary.

        It is the values' SD, pooled within any groups. For a slope, that is divided by the correlate's SD.
        """
        deviations = self.values - self.values.mean(axis=0)
        if self.has_groups:
            for code in (0, 1):
                in_group = self.predictor == code
                deviations[in_group] -= deviations[in_group].mean(axis=0)
        sd = np.sqrt((deviations**2).sum(axis=0) / self.sd_df)
        sd = np.where(sd > _ROUNDING_ERROR * np.abs(self.values).max(axis=0), sd, np.nan)
        if self.predictor is not None and self.is_slope:
            return np.asarray(sd / self.predictor.std(ddof=1))
        return sd

    def design_matrix(self) -> Floats:
        """Build the columns of a regression whose first coefficient is the difference or slope."""
        ones = np.ones(len(self.values))
        if self.predictor is None:
            return np.column_stack([ones, centre(self.covariates), self.changes])
        return np.column_stack([self.predictor, ones, centre(self.covariates), centre(self.changes)])

    def solver(self) -> Floats:
        """Compute the matrix that turns values into that regression's coefficients."""
        return invert_design(self.design_matrix())

    def is_estimable(self) -> bool:
        """Tell whether the covariates leave anything of what is compared."""
        recovered = self.solver()[0] @ self.design_matrix()[:, 0]
        return bool(np.isclose(recovered, 1, rtol=1e-7))


def _average_cells(values: Floats, in_side: Bools) -> Floats:
    counts = in_side.sum(axis=1, keepdims=True)
    return np.asarray(np.where(in_side[..., None], values, 0).sum(axis=1) / np.where(counts, counts, np.nan))
