"""Which flagged confounds concern a comparison, and whether one can be told apart from it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL
from eegcomplexity.stats.findings.questions import CONDITION, GROUP_BY_SESSION, SESSION, Planned
from eegcomplexity.stats.findings.sample import Sample
from eegcomplexity.stats.inference import FEWEST_PARTICIPANTS
from eegcomplexity.study.design import Design

# A confound that accounts for this much of a term's variance makes the variance of its estimate 5 times as large.
ENTANGLED_FROM = 0.8


def list_confounds(flagged: pd.DataFrame, comparison: Planned, design: Design) -> list[str]:
    """List the variables in the `flagged` rows of confounds.tsv that go with a comparison and are not covariates."""
    terms = [comparison.column]
    if comparison.kind == CONDITION:
        terms = [CONDITION]
    elif comparison.kind in (SESSION, GROUP_BY_SESSION):
        terms.append(SESSION)
    applies = flagged["group"].isin(terms) & flagged["condition"].isin([ALL, *comparison.conditions])
    # Groups that were cut from age differ in age by definition.
    left_out = {*design.covariates, design.cut_from.get(comparison.column)}
    return sorted(set(flagged.loc[applies, "variable"]) - left_out)


def is_entangled(adjusted: Sample) -> bool:
    """Tell whether a sample's last covariate nearly says which side a value is on, or what its correlate is."""
    scores = adjusted.scores()
    if len(scores.values) < FEWEST_PARTICIPANTS:
        return False
    if scores.predictor is not None and not np.ptp(scores.predictor):
        return False
    if not scores.is_estimable():
        return True

    confound = adjusted.covariates[-1]
    alone = replace(adjusted, covariates=[confound]).channel_scores()
    subtracted, added = (side[scores.rows] for side in adjusted.side_means(confound.values))
    if scores.predictor is None:
        # Within participants the term is the same step in everyone, so what counts is how alike the changes are.
        explained = _proportion_explained(np.ones(len(added)), added - subtracted)
        return explained >= ENTANGLED_FROM or _lie_apart(subtracted, added)
    columns = np.hstack([alone.covariates, alone.changes])[scores.rows]
    explained = _proportion_explained(scores.predictor - scores.predictor.mean(), columns - columns.mean(axis=0))
    if explained >= ENTANGLED_FROM:
        return True
    return scores.has_groups and _lie_apart(columns[scores.predictor == 0], columns[scores.predictor == 1])


def _proportion_explained(term: Floats, columns: Floats) -> float:
    fitted = columns @ np.linalg.lstsq(columns, term, rcond=1e-10)[0]
    return float(fitted @ fitted / (term @ term))


def _lie_apart(first: Floats, second: Floats) -> bool:
    """Tell whether two sets of rows have ranges that do not overlap, in any column."""
    return bool(((first.max(axis=0) < second.min(axis=0)) | (second.max(axis=0) < first.min(axis=0))).any())
