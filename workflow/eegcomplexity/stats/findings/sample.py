"""One measure's values in one comparison, with all that its test needs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.stats.findings.questions import CORRELATE, CROSSOVER, Planned
from eegcomplexity.stats.findings.scores import Scores
from eegcomplexity.stats.inference import TestResult, subtract_beyond_rounding


@dataclass(frozen=True)
class Covariate:
    """`values` has the axes (participant, cell, column). If it `changes`, a difference is adjusted for its change."""

    name: str
    values: Floats
    changes: bool = False


@dataclass(frozen=True)
class Sample:
    """`values` has the axes (participant, cell, channel), and its first channel is the pooled value.

    A cell is one of the conditions or sessions that are compared. Between participants there is one. `weights`, of
    (participant, cell), turn the cells into the participant's score. `predictor` is as in `Scores`. Over sessions the
    test is the `model`, which is called with the values and the covariates.
    """

    comparison: Planned
    subjects: pd.Index
    channels: Sequence[str]
    values: Floats
    weights: Floats
    predictor: Floats | None
    covariates: Sequence[Covariate]
    model: Callable[[Floats, Floats], TestResult] | None = None

    @property
    def covariate_names(self) -> list[str]:
        return [covariate.name for covariate in self.covariates]

    @property
    def is_within(self) -> bool:
        """Whether a participant's score is a difference between their cells."""
        return bool(self.values.shape[1] > 1)

    def without(self, row: int) -> "Sample":
        values = self.values.copy()
        values[row] = np.nan
        return replace(self, values=values)

    def side_means(self, values: Floats) -> tuple[Floats, Floats]:
        """Average (participant, cell, column) over the cells that are subtracted, and over those that are added."""
        return self._average(values, self.weights < 0), self._average(values, self.weights > 0)

    def channel_scores(self) -> Scores:
        """Score every channel. The scores may have missing values."""
        levels, changes = [np.empty((len(self.subjects), 0))], [np.empty((len(self.subjects), 0))]
        for covariate in self.covariates:
            if covariate.changes:
                changes.append(self._subtract_sides(covariate.values))
            else:
                levels.append(self._average(covariate.values, self.weights != 0))
        if self.comparison.kind == CROSSOVER:
            # A difference between treatments holds one between sessions too, by the order in which they were given.
            changes.append(self.weights[:, 1:])
        values = self._subtract_sides(self.values) if self.is_within else self.values[:, 0]
        is_slope = self.comparison.kind == CORRELATE
        return Scores(np.arange(len(values)), values, self.predictor, np.hstack(levels), np.hstack(changes), is_slope)

    def scores(self) -> Scores:
        """Score the pooled value of the participants who have all that is needed."""
        pooled = replace(self, values=self.values[..., :1])
        _, scores = next(pooled.channel_scores().complete_cases())
        return scores

    def _subtract_sides(self, values: Floats) -> Floats:
        subtracted, added = self.side_means(values)
        return subtract_beyond_rounding(added, subtracted)

    @staticmethod
    def _average(values: Floats, in_side: Bools) -> Floats:
        counts = in_side.sum(axis=1, keepdims=True)
        return np.asarray(np.where(in_side[..., None], values, 0).sum(axis=1) / np.where(counts, counts, np.nan))


def stack_covariates(covariates: Sequence[Covariate], values: Floats) -> Floats:
    """Put the covariates' columns side by side, for the participants and cells of `values`."""
    return np.concatenate([values[..., :0], *(covariate.values for covariate in covariates)], axis=2)
