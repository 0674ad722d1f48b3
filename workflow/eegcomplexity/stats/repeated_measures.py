"""A study's repeated measures, and running a model on those of its groups and cells that have enough values."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import ALL
from eegcomplexity.stats.cohort import Cohort, select_columns
from eegcomplexity.stats.covariates import covariate_matrix, without_covariates
from eegcomplexity.stats.inference import FEWEST_PER_GROUP, Unsupported
from eegcomplexity.stats.log import Comparison, StatisticsLog

# The most numbers that one of a fit's arrays may hold.
_LARGEST_ARRAY = 4_000_000


@dataclass(frozen=True)
class RepeatedMeasures:
    """`values` is (participant, cell, column), and `covariates` (participant, cell, covariate).

    `cells` names the conditions or sessions. A value whose covariates are not all known is missing.
    """

    cells: list[str]
    columns: pd.Index
    values: Floats
    covariates: Floats

    def keep_cells(self, positions: list[int]) -> "RepeatedMeasures":
        cells = [self.cells[position] for position in positions]
        return RepeatedMeasures(cells, self.columns, self.values[:, positions], self.covariates[:, positions])

    def batches(self) -> Iterator["RepeatedMeasures"]:
        """Split the columns into those that lack the same values, so that a fit can take them together."""
        n_participants, n_cells, n_covariates = self.covariates.shape
        most_columns = 1 + _LARGEST_ARRAY // (n_cells**2 * max(n_participants * (n_covariates + 3), n_cells**2))
        positions_by_pattern: dict[bytes, list[int]] = {}
        for position in range(len(self.columns)):
            positions_by_pattern.setdefault(np.isfinite(self.values[..., position]).tobytes(), []).append(position)
        for positions in positions_by_pattern.values():
            for start in range(0, len(positions), most_columns):
                batch = positions[start : start + most_columns]
                yield replace(self, columns=self.columns[batch], values=self.values[..., batch])

    @property
    def is_known(self) -> Bools:
        return np.asarray(np.isfinite(self.values).any(axis=2))


Gather = Callable[[Comparison], RepeatedMeasures]


def over_conditions(
    log: StatisticsLog, cohort: Cohort, outcomes: Sequence[pd.DataFrame], question: Comparison
) -> RepeatedMeasures:
    """Gather the pooled measures among each condition's `outcomes`, with the question's covariates."""
    covariates = [covariate_matrix(cohort, question.covariates, [condition]) for condition in cohort.values]
    return _gather(log, question, cohort, dict(zip(cohort.values, outcomes, strict=True)), covariates)


def over_sessions(log: StatisticsLog, cohort: Cohort, question: Comparison) -> RepeatedMeasures:
    """Gather the pooled measures in each session that has the question's condition, with its covariates."""
    condition = question.condition
    outcomes = {name: session.outcomes(condition) for name, session in sessions_with(cohort, condition).items()}
    return _gather(log, question, cohort, outcomes, covariates_by_session(cohort, question.covariates, condition))


def covariates_by_session(cohort: Cohort, names: Sequence[str], condition: str) -> list[Floats]:
    """Give the matrix of covariates in each session that has the condition."""
    sessions = sessions_with(cohort, condition)
    # One cohort with a row for each participant in each session, so that a category is coded alike in all.
    quality = [session.quality[condition] for session in sessions.values() if condition in session.quality]
    stacked = replace(
        cohort,
        values={condition: pd.concat([session.values[condition] for session in sessions.values()])},
        participants=pd.concat([session.participants for session in sessions.values()]),
        quality={condition: pd.concat(quality)} if quality else {},
    )
    return np.split(covariate_matrix(stacked, names, [condition]), len(sessions))


def sessions_with(cohort: Cohort, condition: str) -> dict[str, Cohort]:
    return {name: session for name, session in cohort.by_session.items() if condition in session.values}


def keep_modelled(
    log: StatisticsLog, question: Comparison, batch: RepeatedMeasures, codes: Floats, levels: Sequence[str], fewest: int
) -> tuple[RepeatedMeasures, Floats, list[str]]:
    """Keep at least `fewest` groups and two cells in which each has values, and as many values as possible.

    Give the batch, the codes and the levels that are left. What is left out is recorded as skipped.
    """
    counts = np.array([batch.is_known[codes == code].sum(axis=0) for code in range(len(levels))])
    choices = []
    for n_groups in range(len(levels), fewest - 1, -1):
        for groups in map(list, combinations(range(len(levels)), n_groups)):
            cells = np.flatnonzero((counts[groups] >= FEWEST_PER_GROUP).all(axis=0)).tolist()
            if len(cells) > 1:
                choices.append((counts[groups][:, cells].sum(), groups, cells))
    if not choices:
        who = "fewer than two groups have" if fewest > 1 else "no group has"
        raise Unsupported(f"{who} {FEWEST_PER_GROUP} participants in the same two of {listing(batch.cells)}")
    _, groups, cells = max(choices, key=lambda choice: choice[0])
    left_out = [level for code, level in enumerate(levels) if code not in groups and counts[code].any()]
    left_out += [cell for position, cell in enumerate(batch.cells) if position not in cells]
    if left_out:
        log.skip(question, f"the model ran without {listing(left_out)}, for lack of values", batch.columns)
    return batch.keep_cells(cells), np.where(np.isin(codes, groups), codes, np.nan), [levels[code] for code in groups]


def _gather(
    log: StatisticsLog, question: Comparison, cohort: Cohort, outcomes: dict[str, pd.DataFrame], by_cell: list[Floats]
) -> RepeatedMeasures:
    """`outcomes` and the covariates `by_cell` have an entry for each cell."""
    pooled = select_columns(next(iter(outcomes.values())), "channel", [ALL])
    columns = without_covariates(log, question, cohort, pooled).columns
    values = np.stack([frame[columns].to_numpy(float) for frame in outcomes.values()], axis=1)
    covariates = np.stack(by_cell, axis=1)
    values[~np.isfinite(covariates).all(axis=2)] = np.nan
    return RepeatedMeasures(list(outcomes), columns, values, covariates)
