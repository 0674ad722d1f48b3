"""The questionnaire's scores, and their one model, against statsmodels and SciPy."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.multitest import multipletests

from eegcomplexity.stats.cohort import make_cohort
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.stats.questionnaire import factor_tests

from ..cohorts import design_of, null_cohort

MEASURES, ITEMS = ["size_a", "size_b", "size_c"], ["item1", "item2", "item3"]
GROUPS = {"sex": ["F", "M"], "age_group": ["young", "older"]}


def run(n_participants=120, change=lambda measures: measures, groups=GROUPS, **design):
    """In older participants alone, the items follow size_a. Give the tests, those skipped, and the recordings."""
    frames, rng = null_cohort(n_participants, measures=[*MEASURES, "other"]), np.random.default_rng(1)
    participants = frames["participants"]
    participants["age_group"] = np.resize(GROUPS["age_group"], n_participants)
    participants["sex"] = np.resize(list("FFMM"), n_participants)
    size = frames["measures"].query("measure == 'size_a'").groupby("subject")["value"].mean().to_numpy()
    trait = size * (participants["age_group"] == "older").to_numpy() + rng.normal(size=n_participants)
    participants[ITEMS] = trait[:, None] + rng.normal(size=(n_participants, 3))
    participants.loc[0, "item1"] = np.nan
    measures = change(frames["measures"].query("channel == 'all'"))
    log = StatisticsLog()
    cohort = make_cohort(measures, participants, design_of(frames, groups=groups, items=ITEMS, **design))
    scores = factor_tests(log, cohort, 1, ["size_"])["factor_scores"]
    rows = measures.pivot(index=["subject", "condition"], columns="measure", values="value").reset_index()
    return log.tests(), log.skipped(), rows.merge(scores).merge(participants).dropna(subset=["score", *MEASURES])


def clustered(formula, rows):
    return smf.ols(formula, rows).fit(cov_type="cluster", cov_kwds={"groups": pd.factorize(rows["subject"])[0]})


def test_slopes_are_those_of_one_model_clustered_by_participant():
    tests, _, rows = run(change=lambda measures: measures.iloc[3:], covariates=["age"])
    found = tests.query("test == 'score_regression' and term == 'factor_1'").set_index("measure")
    expected = clustered("score ~ size_a + size_b + size_c + age_group + condition + age", rows)
    assert (list(found.index), set(found["n"])) == (MEASURES, {119})
    np.testing.assert_allclose(found["difference"], expected.params[MEASURES])
    # statsmodels has another correction for small samples.
    np.testing.assert_allclose(found["statistic"], expected.tvalues[MEASURES], rtol=0.04)
    np.testing.assert_allclose(found["effect"], expected.params[MEASURES] * rows[MEASURES].std() / rows["score"].std())
    np.testing.assert_allclose(found["p_adjusted"], multipletests(found["p"], method="fdr_bh")[1])


def test_an_interaction_is_the_older_groups_slope_minus_the_younger_groups():
    tests, _, rows = run()
    found = tests.query("term == 'age_group x factor_1'").set_index("measure")
    rows = rows.assign(older=(rows["age_group"] == "older").astype(float))
    expected = clustered("score ~ (size_a + size_b + size_c) * older + condition", rows)
    np.testing.assert_allclose(found["difference"], expected.params[[f"{name}:older" for name in MEASURES]])
    assert set(found["contrast"]) == {"older - young"}
    assert (found["p_adjusted"] < 0.05).tolist() == [True, False, False]


def test_a_copy_of_a_condition_adds_no_evidence():
    def once(measures):
        return measures.query("condition == 'open'")

    def twice(measures):
        return pd.concat([once(measures), once(measures).assign(condition="closed")])

    single, double = (run(40, change)[0].query("test == 'score_regression'") for change in (once, twice))
    assert len(single) == 6
    np.testing.assert_allclose(single["p"], double["p"])


def test_the_scores_are_compared_between_the_age_groups():
    tests, _, rows = run(40)
    young, older = (
        rows[rows["age_group"] == level].groupby("subject")["score"].first() for level in ("young", "older")
    )
    found = tests.query("measure == 'factor_1'")
    assert found["statistic"].item() == pytest.approx(stats.ttest_ind(older, young, equal_var=False).statistic)


def test_with_no_groups_there_is_no_interaction_and_with_small_ones_it_is_skipped():
    tests, _, _ = run(12, groups={})
    assert set(tests.query("test == 'score_regression'")["term"]) == {"factor_1"}
    _, skipped, _ = run(12)
    assert skipped.query("term == 'age_group x factor_1'")["reason"].item().endswith("6 participants in each group")


def test_a_constant_measure_is_skipped_and_the_others_are_tested():
    tests, skipped, _ = run(40, lambda rows: rows.assign(value=rows["value"].mask(rows["measure"] == "size_b", 7.0)))
    assert set(tests.query("test == 'score_regression'")["measure"]) == {"size_a", "size_c"}
    assert set(skipped.query("test == 'score_regression'")["reason"]) == {"the measure is constant"}
