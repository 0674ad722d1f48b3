"""Factor analysis of a questionnaire's items, and tests of the factors' scores (Pourdavood and Jacob 2024).

A score is regressed on each measure, and on several in one model. In that model a participant has a row for each
condition, with the same score in all of them. A random intercept would absorb that score whole, so the fit is by least
squares, and its standard errors are clustered by participant.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import ALL
from eegcomplexity.stats import inference, mixed_model, parametric
from eegcomplexity.stats.cohort import Cohort, select_columns
from eegcomplexity.stats.comparisons import Comparison, contrast_of
from eegcomplexity.stats.correlations import partial_correlation
from eegcomplexity.stats.covariates import covariate_matrix, without_covariates
from eegcomplexity.stats.inference import FEWEST_PER_GROUP, FEWEST_RESIDUAL_DF, TestResult, Unsupported
from eegcomplexity.stats.log import StatisticsLog, labelled
from eegcomplexity.stats.mixed_model import ClusterFit
from eegcomplexity.tables.rows import Frames


def factor_tests(log: StatisticsLog, cohort: Cohort, n_factors: int, prefixes: Sequence[str] = ()) -> Frames:
    """Regress each factor's score on the measures, and return the tables of the loadings and the scores.

    The measures are those whose names start with one of `prefixes`. They are taken one by one, and then all in one
    model. If there are none, every pooled measure is taken, one by one.
    """
    no_tables = {"factors": pd.DataFrame(), "factor_scores": pd.DataFrame()}
    if not cohort.design.items:
        return no_tables
    try:
        loadings, scores = factor_scores(cohort.participants[list(cohort.design.items)], n_factors)
    except Unsupported as reason:
        log.skip(Comparison("factors", "factor_analysis", "items"), str(reason))
        return no_tables

    chosen_measures = [name for name in cohort.measures if name.startswith(tuple(prefixes))]
    adjusted_for = cohort.design.covariates
    for condition, values in cohort.values.items():
        covariates = covariate_matrix(cohort, adjusted_for, [condition])
        if chosen_measures:
            predictors = select_columns(values, "measure", chosen_measures)
        else:
            predictors = select_columns(values, "channel", [ALL])
        for factor in scores.columns:
            question = Comparison("factors", "partial_correlation", factor, condition, covariates=adjusted_for)
            score = scores[factor].to_numpy()
            tested = without_covariates(log, question, cohort, predictors)
            log.run(question, partial_correlation, tested.columns, tested.to_numpy(), score, covariates)
    _test_together(log, cohort, scores, chosen_measures)
    return {
        "factors": _stack_factors(loadings, "item", "loading"),
        "factor_scores": _stack_factors(scores, "subject", "score"),
    }


def factor_scores(items: pd.DataFrame, n_factors: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Fit maximum-likelihood factors with varimax rotation. Return the items' loadings and the participants' scores.

    Each factor is signed so that its largest loading is positive. A participant who lacks an item has no scores.
    """
    complete = items.dropna()
    n_items = items.shape[1]
    fewest_items = 2 * n_factors + 1
    inference.require_participants(len(complete), n_items + 2)
    if n_items < fewest_items or not complete.std().all():
        raise Unsupported(f"{n_factors} factors need {fewest_items} items, all of which vary")

    # Few studies have a questionnaire, and scikit-learn is slow to import.
    from sklearn.decomposition import FactorAnalysis

    standardised = ((complete - complete.mean()) / complete.std(ddof=0)).to_numpy()
    model = FactorAnalysis(n_factors, tol=1e-6, max_iter=10_000, svd_method="lapack", rotation="varimax")
    model.fit(standardised)
    strongest_items = np.abs(model.components_).argmax(axis=1)
    signs = np.sign(model.components_[np.arange(n_factors), strongest_items])
    names = [f"factor_{number}" for number in range(1, n_factors + 1)]
    loadings = pd.DataFrame(model.components_.T * signs, items.columns, names)

    # The scores are by Thurstone's regression method.
    weights = np.linalg.solve(model.get_covariance(), model.components_.T) * signs
    scores = pd.DataFrame(standardised @ weights, complete.index, names)
    return loadings, scores.reindex(items.index)


def _stack_factors(by_factor: pd.DataFrame, rows: str, values: str) -> pd.DataFrame:
    return by_factor.rename_axis(rows).reset_index().melt(id_vars=[rows], var_name="factor", value_name=values)


def _test_together(log: StatisticsLog, cohort: Cohort, scores: pd.DataFrame, measures: Sequence[str]) -> None:
    """Regress each score on all the `measures` at once, and test whether the slopes differ between the groups.

    The grouping is that by age, or else the study's first.
    """
    design = cohort.design
    group = design.age_grouping or next(iter(design.groupings), None)
    covariates = [name for name in design.covariates if name != group]
    question = Comparison("factor model", "score_regression", "items", covariates=covariates)
    pooled = select_columns(select_columns(pd.concat(cohort.values.values()), "channel", [ALL]), "measure", measures)
    columns = without_covariates(log, question, cohort, pooled.dropna(axis=1, how="all")).columns
    if columns.empty:
        return
    # The axes are (participant, condition, variable).
    predictors = np.stack([values[columns].to_numpy(float) for values in cohort.values.values()], axis=1)
    adjusters = np.stack([covariate_matrix(cohort, covariates, [condition]) for condition in cohort.values], axis=1)
    codes = cohort.codes(group) if group else np.zeros(len(scores))
    levels = design.groups[group] if group else [ALL]

    def test_slopes(asked: Comparison, score: Floats, by_group: bool) -> None:
        with log.attempt(asked, columns):
            fit = regress_scores(score, predictors, codes, adjusters, slopes_by_group=by_group)
            modelled = [levels[code] for code in fit.groups]
            if left_out := [level for level in levels if level not in modelled]:
                log.skip(asked, f"the model ran without {listing(left_out)}, for lack of values", columns)
            if by_group:
                asked = replace(asked, contrast=contrast_of(modelled))
            for position in range(len(columns)):
                column = columns[position : position + 1]
                with log.attempt(asked, column):
                    log.record(asked, column, fit.n_participants, judge_slope(fit, position))

    question = replace(question, covariates=_name_other_terms(cohort, group, covariates, len(columns)))
    for factor in scores.columns:
        score = scores[[factor]].to_numpy()
        test_slopes(replace(question, term=factor), score, by_group=False)
        if group:
            interaction = replace(question, topic=f"factor model by {group}", term=f"{group} x {factor}")
            test_slopes(interaction, score, by_group=True)
    if group:
        _compare_scores(log, cohort, scores, group, analysis=columns.get_level_values("analysis")[0])


def _name_other_terms(cohort: Cohort, group: str | None, covariates: Sequence[str], n_measures: int) -> list[str]:
    names = [group] if group else []
    if len(cohort.values) > 1:
        names.append("condition")
    names += covariates
    if n_measures > 1:
        names.append("the model's other measures")
    return names


def _compare_scores(log: StatisticsLog, cohort: Cohort, scores: pd.DataFrame, group: str, analysis: str) -> None:
    levels = cohort.design.groups[group]
    name, test = ("welch_t", parametric.welch_t) if len(levels) == 2 else ("welch_anova", parametric.welch_anova)
    question = Comparison("factor scores", name, group, contrast=contrast_of(levels))
    log.run(question, test, labelled(analysis, list(scores.columns)), scores.to_numpy(), cohort.codes(group))


@dataclass(frozen=True)
class ScoreRegression:
    """The first coefficients are the slopes of (measure, set). There is one set, or one for each of the `groups`."""

    clusters: ClusterFit
    groups: list[int]
    n_slope_sets: int
    n_participants: int
    score_sds: Floats
    measure_sds: Floats


def regress_scores(
    scores: Floats, measures: Floats, codes: Floats, covariates: Floats, *, slopes_by_group: bool = False
) -> ScoreRegression:
    """Fit each column of `scores` on all the measures, the group, the condition and the covariates.

    `measures` and `covariates` have the axes (participant, condition, variable). A row that lacks any of them is left
    out, and the participant's other rows stay. `codes` number the groups.
    """
    n_conditions, n_measures = measures.shape[1:]
    is_known = np.isfinite(measures).all(axis=2) & np.isfinite(covariates).all(axis=2)
    is_known &= (np.isfinite(scores).all(axis=1) & np.isfinite(codes))[:, None]
    present, sizes = np.unique(codes[is_known.any(axis=1)], return_counts=True)
    groups = present[sizes >= FEWEST_PER_GROUP]
    is_used = is_known.any(axis=1) & np.isin(codes, groups)
    is_known = is_known[is_used]
    membership = (codes[is_used, None] == groups).astype(float)
    slope_sets = membership if slopes_by_group else np.ones((len(membership), 1))
    n_slopes = n_measures * slope_sets.shape[1]
    inference.require_participants(len(membership), n_slopes + len(groups) + covariates.shape[2] + FEWEST_RESIDUAL_DF)
    if slopes_by_group and (len(groups) < 2 or membership.sum(axis=0).min() <= n_measures + FEWEST_RESIDUAL_DF):
        raise Unsupported(f"slopes by group need {n_measures + FEWEST_RESIDUAL_DF + 1} participants in each group")

    predictors, measure_sds = mixed_model.standardise(measures[is_used], is_known)
    by_row = (*is_known.shape, -1)
    terms = [
        (predictors[..., None] * slope_sets[:, None, None]).reshape(by_row),
        np.repeat(membership[:, None], n_conditions, axis=1),
        np.tile(np.eye(n_conditions)[:, 1:], (len(membership), 1, 1)),
        mixed_model.standardise(covariates[is_used], is_known)[0],
    ]
    design = np.concatenate(terms, axis=2) * is_known[..., None]
    values, score_sds = mixed_model.standardise(np.repeat(scores[is_used, None], n_conditions, axis=1), is_known)

    unweighted = np.repeat(is_known[None, ..., None] * np.eye(n_conditions), scores.shape[1], axis=0)
    clusters = mixed_model.fit_clusters(np.moveaxis(values, 2, 0), design, unweighted)
    used_groups = [int(code) for code in groups]
    return ScoreRegression(clusters, used_groups, slope_sets.shape[1], len(membership), score_sds, measure_sds)


def judge_slope(fit: ScoreRegression, measure: int) -> TestResult:
    """Test the score's slope on one measure. If each group has its own, test the later group's minus the earlier's."""
    if not fit.measure_sds[measure]:
        raise Unsupported("the measure is constant")
    n_columns, n_coefficients = fit.clusters.coefficients.shape
    n_sets = fit.n_slope_sets
    tested = mixed_model.compare_levels(n_sets, True) if n_sets > 1 else np.ones((1, 1))
    weights = np.zeros((n_columns, len(tested), n_coefficients))
    weights[..., measure * n_sets : (measure + 1) * n_sets] = tested
    outcome = mixed_model.report_contrasts(
        mixed_model.estimate_contrasts(fit.clusters, weights),
        units=fit.score_sds / fit.measure_sds[measure],
        sds=np.ones(n_columns),
        sd_df=np.full(n_columns, fit.n_participants - 1.0),
    )
    if len(tested) > 1:
        return outcome
    return replace(outcome, effect=replace(outcome.effect, name="standardised_slope"))
