"""The findings' numbers, against other libraries and against leaving out by hand."""

import numpy as np
import pandas as pd
import pingouin
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats

from eegcomplexity.stats.estimates import (
    estimate_by_ranks,
    estimate_effect,
    estimate_without_influential,
    hodges_lehmann_centre,
    hodges_lehmann_shift,
    leave_one_out,
)
from eegcomplexity.stats.exploratory import run_exploratory_tests
from eegcomplexity.stats.gathering import average_conditions
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.study.sessions import SessionPlan

from .studies import INFERENCE, cohort_of, judge, only, plant, primary_tests, recordings

TRIAL = SessionPlan("compare", ["pre", "post"])


def by_condition(rows):
    return rows.pivot(index="subject", columns="condition", values="exponent")


def test_unadjusted_findings_agree_with_scipy_and_pingouin():
    rows = plant(recordings(31, ["x", "y"]), 0.6, "group == 'patient' or condition == 'y'")
    findings = judge(rows, correlates=["age"])["findings"]
    wide, described = by_condition(rows), rows.groupby("subject").first()
    means = wide.mean(axis=1)
    patients, controls = means[described["group"] == "patient"], means[described["group"] == "control"]

    group, welch = only(findings, term="group"), stats.ttest_ind(patients, controls, equal_var=False)
    assert (group.p, group.difference_low) == pytest.approx((welch.pvalue, welch.confidence_interval().low))
    assert group.effect == pytest.approx(pingouin.compute_effsize(patients, controls, eftype="cohen"))
    condition, paired = only(findings, term="condition"), stats.ttest_rel(wide["y"], wide["x"])
    assert (condition.p, condition.effect) == pytest.approx((paired.pvalue, paired.statistic / np.sqrt(31)))
    age, line = only(findings, term="age"), stats.linregress(described["age"], means)
    robust = sm.OLS(means, sm.add_constant(described["age"])).fit(cov_type="HC3", use_t=True)
    assert (age.p, age.difference, age.effect) == pytest.approx((robust.pvalues["age"], line.slope, line.rvalue))
    assert age.difference_low == pytest.approx(robust.conf_int().loc["age", 0])
    np.testing.assert_allclose(findings["p_adjusted"], pingouin.multicomp(findings["p"].to_numpy(), method="holm")[1])


def test_an_adjusted_effect_is_in_the_unadjusted_sd():
    rows = recordings().eval("exponent = exponent + age / 10 + (group == 'patient')")
    (test,), _ = primary_tests(rows, covariates=["age"])
    adjusted = smf.ols("exponent ~ group + age", rows).fit().params["group[T.patient]"]
    sd = np.sqrt(smf.ols("exponent ~ group", rows).fit().scale)
    assert (test.estimate.difference.size, test.estimate.effect.size) == pytest.approx((adjusted, adjusted / sd))


def test_the_mean_over_conditions_is_that_of_an_additive_fit():
    rows = recordings(12, ["x", "y", "z"]).sample(frac=0.75, random_state=0)
    fit = smf.ols("exponent ~ 0 + subject + C(condition, Sum)", rows).fit()
    means = average_conditions(by_condition(rows).to_numpy()[..., None])
    np.testing.assert_allclose(means[:, 0], fit.params.filter(like="subject"))


def test_missing_conditions_make_no_group_effect():
    rows = plant(recordings(60, ["x", "y"]), 20, "condition == 'y'")
    rows = rows.query("not (group == 'patient' and condition == 'y' and number > 20)")
    (group, _), _ = primary_tests(rows)
    assert (group.estimate.n, abs(group.estimate.difference.size) < 0.5) == (60, True)


def test_rank_estimates_have_the_limits_of_their_exact_tests():
    rng = np.random.default_rng(0)
    first, second = rng.normal(1, 1, 15), rng.normal(0, 1, 18)
    shift, centre = hodges_lehmann_shift(first, second), hodges_lehmann_centre(first)
    assert stats.mannwhitneyu(first - shift.size, second).pvalue > 0.95
    assert stats.wilcoxon(first - centre.size).pvalue > 0.95
    for limit in (shift.low, shift.high):
        assert 0.03 < stats.mannwhitneyu(first - limit, second).pvalue < 0.06
    for limit in (centre.low, centre.high):
        assert 0.03 < stats.wilcoxon(first - limit).pvalue < 0.06


def test_ranks_keep_a_huge_effect_and_take_out_the_covariates():
    rows = recordings(60, ["x", "y"]).eval("age = age + 30 * (group == 'patient')")
    rows = rows.eval("exponent = exponent + age + 10 * (group == 'patient') + 10 * (condition == 'y')")
    tests, _ = primary_tests(rows, correlates=["age"], covariates=["age", "group"])
    estimates = [estimate_by_ranks(test.sample.scores(), test.estimate).difference.size for test in tests]
    assert estimates == pytest.approx([10, 10, 1], rel=0.06)


def test_rank_tests_agree_with_scipy():
    rows = plant(recordings(64), 0.5, "group == 'patient'")
    tests, _ = primary_tests(rows, correlates=["age"])
    expected = [stats.brunnermunzel(*(values for _, values in rows.groupby("group")["exponent"])).pvalue]
    expected.append(stats.spearmanr(rows["age"], rows["exponent"]).pvalue)
    assert [estimate_by_ranks(test.sample.scores(), test.estimate).p for test in tests] == pytest.approx(expected)


def test_the_formula_for_leaving_one_out_equals_refitting():
    rows = recordings(12, ["x", "y"]).assign(seconds_used=np.random.default_rng(1).normal(size=24))
    tests, _ = primary_tests(rows, correlates=["age"], covariates=["age", "seconds_used"])
    assert len(tests) == 3
    for test in tests:
        refitted = [estimate_effect(test.sample.without(row)).difference.size for row in range(12)]
        np.testing.assert_allclose(leave_one_out(test.sample.scores()), refitted)
        subject, _ = estimate_without_influential(test.sample, test.estimate)
        assert subject == f"s{np.argmin(np.sign(test.estimate.difference.size) * np.array(refitted)):03}"


def test_a_trial_uses_its_dropouts():
    rows = plant(recordings(60, sessions=TRIAL.order), 2, "group == 'patient' and session == 'post'")
    results = judge(rows.query("session == 'pre' or number >= 10"), sessions=TRIAL)
    finding = only(results["findings"], kind="group x session")
    assert (finding.contrast, finding.n, finding.verdict) == ("(patient - control) x (post - pre)", 60, "robust")
    assert finding.difference_low < 2 < finding.difference_high
    assert finding.sentence.startswith("The change in the exponent from pre to post is more positive in patient than")
    assert only(results["findings"], kind="session").verdict == "robust"
    assert only(results["findings"], kind="group").sentence.partition(" The means")[0].endswith("at baseline.")
    values = results["finding_values"].query("term == 'group x session'")
    assert values.groupby(["level", "cell"]).size().tolist() == [25, 30, 25, 30]


def test_a_crossover_is_told_from_the_order_of_its_sessions():
    rows = recordings(sessions=TRIAL.order).drop(columns="group")
    rows["drug"] = np.where((rows["number"] < 30) == (rows["session"] == "post"), "active", "placebo")
    rows = plant(plant(rows, 1.5, "drug == 'active'"), -5, "session == 'post'")
    results = judge(rows, sessions=TRIAL)
    finding = only(results["findings"], term="drug")
    fit = smf.ols("exponent ~ drug + session + subject", rows).fit()
    assert (finding.kind, finding.verdict) == ("crossover", "robust")
    assert finding.difference == pytest.approx(-fit.params["drug[T.placebo]"])
    assert finding.sentence.startswith("The exponent is higher with active than with placebo")
    assert only(results["findings"], term="session").verdict == "robust"


def test_a_channels_effect_is_found_as_the_pooled_one_is_and_regions_have_none():
    rows = plant(recordings(), 1, "group == 'patient'")
    rows["exponent Fz"] = rows["exponent front"] = 3 * rows["exponent"]
    rows["exponent Oz"] = -rows["exponent"].where(rows["number"] >= 6)
    regions = pd.DataFrame({"region": ["front"], "channel": ["Fz"]})
    results = judge(rows, covariates=["age"], tables={"regions": regions})
    (without_six,), _ = primary_tests(rows[6:], covariates=["age"])
    channels = results["finding_channels"]
    assert channels[["channel", "n"]].to_numpy().tolist() == [["Fz", 40], ["Oz", 34]]
    expected = [only(results["findings"]).effect, -without_six.estimate.effect.size]
    assert channels["effect"].tolist() == pytest.approx(expected)


def with_channels(rows, where):
    """Add 19 channels of noise, and an effect in the first."""
    noise = np.random.default_rng(1).normal(size=(19, len(rows)))
    noise[0] += 2.5 * rows.eval(where)
    return rows.assign(**{f"exponent E{number}": values for number, values in enumerate(noise)})


@pytest.mark.parametrize(
    ("shape", "where", "design"),
    [
        ({"levels": ("a", "b", "control"), "conditions": ("open", "closed")}, "group == 'a'", {"covariates": ["age"]}),
        ({"conditions": ("open", "closed")}, "condition == 'open'", {}),
    ],
)
def test_a_map_marks_just_the_channel_that_differs_in_the_findings_own_comparison(shape, where, design):
    channels = judge(with_channels(recordings(**shape), where), **design)["finding_channels"]
    assert channels["p_adjusted"].notna().all()
    marked = channels.loc[channels["p_adjusted"] < 0.05, ["contrast", "channel"]]
    assert marked.to_numpy().tolist() == [["a - control" if design else "closed - open", "E0"]]


def test_a_trials_map_marks_the_channel_that_changes_in_one_group():
    rows = with_channels(recordings(60, sessions=("pre", "post")), "(group == 'patient') & (session == 'post')")
    results = judge(rows, sessions=TRIAL)
    main = only(results["findings"], is_main=True)
    assert main.kind == "group x session"
    assert results["finding_channels"].query("term == @main.term and p_adjusted < 0.05")["channel"].tolist() == ["E0"]


def test_a_maps_p_is_that_of_the_exploratory_permutation_test():
    rows, log = with_channels(recordings(), "group == 'patient'"), StatisticsLog()
    run_exploratory_tests(log, cohort_of(rows), INFERENCE)
    explored = log.tests().query("test == 'max_t'").set_index("channel")["p_adjusted"]
    assert judge(rows)["finding_channels"].set_index("channel")["p_adjusted"].to_dict() == explored.to_dict()


def test_the_main_question_is_the_first_measure_in_the_first_grouping_whatever_is_found():
    rows = plant(recordings(conditions=("open", "closed")), 3, "condition == 'open'")
    rows = rows.assign(offset=-rows["exponent"], sex=np.where(rows["number"] < 20, "F", "M"))
    groups = {"sex": ["F", "M"], "group": ["control", "patient"]}
    main = only(judge(rows, ["offset", "exponent"], groups=groups)["findings"], is_main=True)
    assert (main.measure, main.term, main.verdict) == ("offset", "group", "not_found")
