"""The model of repeated measures that answers a comparison over sessions, set up as for tests.tsv."""

from dataclasses import replace

import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.findings.questions import CROSSOVER, SESSION
from eegcomplexity.stats.findings.sample import Sample, stack_covariates
from eegcomplexity.stats.inference import FEWEST_PER_GROUP, TestResult, Unsupported
from eegcomplexity.stats.log import Comparison, StatisticsLog, labelled
from eegcomplexity.stats.longitudinal import find_unfollowed, stratify
from eegcomplexity.stats.mixed_model import Pair, Term, crossover_model, mixed_model
from eegcomplexity.stats.repeated_measures import RepeatedMeasures, keep_modelled
from eegcomplexity.stats.session_tests import code_levels, column_by_session, stable_groups


def with_session_model(sample: Sample, cohort: Cohort, sessions: list[str]) -> Sample:
    """Give a sample whose cells are the `sessions` its weights, predictor and model."""
    comparison = sample.comparison
    if comparison.column and comparison.column not in cohort.design.groups:
        raise Unsupported(f"'{comparison.column}' is not among the groups")
    if comparison.kind == CROSSOVER:
        return _with_crossover_model(sample, cohort, sessions)

    covariates = stack_covariates(sample.covariates, sample.values)
    pooled = RepeatedMeasures(sessions, labelled(ALL, [ALL]), sample.values[..., :1], covariates)
    groups = stable_groups(cohort)
    if comparison.kind == SESSION:
        codes, levels = stratify(cohort, groups, pooled)
        fewest_groups, predictor = 1, None
    else:
        others = [group for group in groups if group != comparison.column]
        codes = np.where(find_unfollowed(cohort, others, pooled), np.nan, cohort.codes(comparison.column))
        levels = cohort.design.groups[comparison.column]
        fewest_groups, predictor = 2, cohort.codes(comparison.column, comparison.levels)
    # What the model leaves out is already in skipped.tsv, under the exploratory tests.
    unused_log, question = StatisticsLog(), Comparison(SESSION, "mixed_model", SESSION)
    pooled, codes, levels = keep_modelled(unused_log, question, pooled, codes, levels, fewest_groups)
    cell_pair = _locate(comparison.cells[1][0], comparison.cells[0][0], pooled.cells)
    term = Term(groups=False, cells=cell_pair)
    if comparison.kind != SESSION:
        term = replace(term, groups=_locate(comparison.levels[1][0], comparison.levels[0][0], levels))

    def model(values: Floats, covariates: Floats) -> TestResult:
        return mixed_model(values, codes, covariates, term)

    kept = [sessions.index(session) for session in pooled.cells]
    weights = np.zeros((len(codes), len(kept)))
    weights[:, list(cell_pair)] = [1, -1]
    return replace(
        sample,
        values=np.where(np.isfinite(codes)[:, None, None], sample.values[:, kept], np.nan),
        weights=weights,
        predictor=predictor,
        covariates=[replace(covariate, values=covariate.values[:, kept]) for covariate in sample.covariates],
        model=model,
    )


def _with_crossover_model(sample: Sample, cohort: Cohort, sessions: list[str]) -> Sample:
    group, sides = sample.comparison.column, sample.comparison.levels
    levels, by_session = code_levels(column_by_session(cohort, group)[sessions], cohort.design.groups[group])
    codes = by_session.to_numpy(float)
    pair = _locate(sides[1][0], sides[0][0], levels)

    def model(values: Floats, covariates: Floats) -> TestResult:
        return crossover_model(values, codes, covariates, pair)

    weights = np.zeros(codes.shape)
    for code, sign in zip(pair, (1, -1), strict=True):
        in_side = (codes == code) & np.isfinite(sample.values[..., 0])
        weights += sign * in_side / np.maximum(in_side.sum(axis=1, keepdims=True), 1)
    return replace(sample, weights=weights, model=model)


def _locate(added: str, subtracted: str, modelled: list[str]) -> Pair:
    for label in (subtracted, added):
        if label not in modelled:
            raise Unsupported(f"'{label}' lacks the {FEWEST_PER_GROUP} participants in each group and session it needs")
    return modelled.index(added), modelled.index(subtracted)
