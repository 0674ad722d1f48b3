"""Verdicts on claims, in simulated cohorts."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pydantic import ValidationError
from scipy import stats

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.pipeline.features import collect_values
from eegcomplexity.pipeline.measures import list_measures
from eegcomplexity.pipeline.statistics import published_claims
from eegcomplexity.settings import resolve
from eegcomplexity.stats.claims import judge_claims, rescale_r, subtract
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.inference import Interval
from eegcomplexity.stats.log import labelled
from eegcomplexity.stats.settings import Claim
from eegcomplexity.study.design import Design
from eegcomplexity.tables.files import conform

from ..cohorts import null_cohort, statistics

NO_CONFOUNDS = pd.DataFrame(columns=["group", "kind", "variable", "pairs"]).assign(flagged=np.zeros(0, bool))
Q_AGE, EXPONENT_AGE = "q falls with age", "The aperiodic exponent is lower in older people"
PUBLISHED = published_claims()
Q_ADHD = "q is higher in ADHD"


def cohort_of(values, participants, conditions=("rest",), definitions=None, **design):
    """`values` is given to every measure. It has a column for each condition, or one for all."""
    participants = pd.DataFrame(participants)
    columns = labelled("simulated", ["q", "exponent"])
    by_condition = np.broadcast_to(np.reshape(values, (len(participants), -1)), (len(participants), len(conditions)))
    frames = {
        name: pd.DataFrame(np.column_stack([column, column]), columns=columns)
        for name, column in zip(conditions, by_condition.T, strict=True)
    }
    numbers = list(participants.select_dtypes("number"))
    groups = {name: sorted(participants[name].dropna().unique()) for name in participants if name not in numbers}
    design = Design(conditions, groups, numbers=numbers, age="age" if "age" in numbers else None, **design)
    return Cohort(frames, participants, design, definitions=definitions or {})


def judge(claim, cohort, tests=None, intracranial=False):
    """Judge a published claim, given its text, or one about q, given its keys."""
    if isinstance(claim, str):
        claim = next(published for published in PUBLISHED if published.claim == claim)
    else:
        claim = Claim.model_validate({"claim": "c", "measure": "q"} | claim)
    quality = pd.DataFrame({"status": ["ok"], "intracranial": intracranial})
    return judge_claims([claim], lambda _: cohort, quality, tests, NO_CONFOUNDS).iloc[0]


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def correlated(ages, r):
    """Make values that have exactly this correlation with the ages."""
    values = noise(len(ages))
    residuals = values - np.polyval(np.polyfit(ages, values, 1), ages)
    return r * stats.zscore(ages) + np.sqrt(1 - r**2) * stats.zscore(residuals)


@pytest.mark.parametrize(
    ("youngest", "oldest", "reason"),
    [(7, 12, "about ages from 18, and this cohort, aged 7 to 12"), (16, 26, "where the claim needs 20")],
)
def test_ageing_is_not_judged_in_children_or_students(youngest, oldest, reason):
    ages = np.linspace(youngest, oldest, 40)
    row = judge(EXPONENT_AGE, cohort_of(correlated(ages, -0.8), {"age": ages}))
    assert row["verdict"] == "not testable"
    assert reason in row["observed"]


def test_a_claim_needs_its_own_kind_of_eeg():
    ages = np.linspace(20, 80, 40)
    cohort = cohort_of(correlated(ages, -0.8), {"age": ages})
    assert judge(Q_AGE, cohort)["verdict"] == "supported"
    assert "about scalp EEG" in judge(Q_AGE, cohort, intracranial=True)["observed"]
    assert "about intracranial EEG" in judge("Rényi curves differ by sex", cohort)["observed"]


def test_q_is_the_papers_whatever_the_studys_estimator():
    frames = null_cohort(12, conditions=["rest"])
    ages = frames["participants"]["age"].to_numpy()
    fits = frames["participants"][["subject", "session"]].assign(condition="rest", run="n/a", channel="all")
    fits = fits.assign(b=0.1, pooled=True)
    by_estimator = {"likelihood": correlated(ages, 0.9), "least_squares": correlated(ages, -0.8)}
    qfit = pd.concat([fits.assign(estimator=name, q=q) for name, q in by_estimator.items()])
    empty = {name: conform(table, pd.DataFrame()) for name, table in all_tables().items()}
    frames = empty | frames | {"qfit": conform(all_tables()["qfit"], qfit)}
    frames["measures"] = collect_values(list_measures(resolve({}), ["qstat"]), frames)
    own = {"claim": "own", "measure": "q", "with": "age"}
    frames["participants"] = frames["participants"].drop(columns="group")
    claims = statistics(frames, {"claims": [own]}, ["qstat"])["claims"].set_index("claim")
    assert claims.loc[[Q_AGE, "own"], "effect"].tolist() == pytest.approx([-0.8, 0.9])


def test_children_are_left_out_of_a_claim_about_adults():
    ages = np.r_[np.linspace(7, 12, 20), np.linspace(20, 80, 30)]
    values = noise(50) + 9 * (ages < 18)
    row = judge(EXPONENT_AGE, cohort_of(values, {"age": ages}))
    assert (row["n"], row["p"]) == (30, pytest.approx(stats.pearsonr(ages[20:], values[20:]).pvalue))
    assert "left out: 20" in row["caveat"]


@pytest.mark.parametrize(("column", "control"), [("group", "C"), ("dx", "C"), ("diagnosis", None)])
def test_older_patients_do_not_make_an_effect_of_age(column, control):
    is_patient = np.arange(60) >= 30
    ages = np.tile(np.linspace(40, 70, 30), 2) + 15 * is_patient
    values = noise(60) - 4 * is_patient
    participants = {"age": ages, column: np.where(is_patient, "AD", control), "sex": np.resize(["f", "m"], 60)}
    cohort = cohort_of(values, participants)
    assert judge({"with": "age", "direction": "lower"}, cohort)["verdict"] == "supported"
    row = judge(EXPONENT_AGE, cohort)
    frame = pd.DataFrame({"values": values, "ages": ages, "is_patient": is_patient})
    fit = smf.ols("values ~ ages + is_patient", frame).fit()
    assert (row["verdict"], row["covariates"], row["n"]) == ("inconclusive", column, 60)
    assert row["effect"] == pytest.approx(fit.tvalues["ages"] / np.hypot(fit.tvalues["ages"], np.sqrt(57)))


def test_age_groups_are_not_taken_for_diagnoses():
    ages = np.r_[np.linspace(20, 30, 20), np.linspace(62, 74, 20)]
    row = judge(
        EXPONENT_AGE, cohort_of(correlated(ages, -0.6), {"age": ages, "group": np.repeat(["young", "old"], 20)})
    )
    assert (row["verdict"], row["covariates"]) == ("supported", "")


def test_a_cut_of_age_is_no_diagnosis_whatever_it_is_called():
    ages = np.linspace(20, 80, 40)
    participants = {"age": ages, "stage": np.where(ages < 50, "early", "late")}
    row = judge(EXPONENT_AGE, cohort_of(correlated(ages, -0.45), participants, cut_from={"stage": "age"}))
    assert (row["verdict"], row["covariates"]) == ("supported", "")
    assert row["effect"] == pytest.approx(-0.45)


def test_the_dementia_cohorts_ages_are_judged_within_diagnosis():
    table = Path(os.environ.get("EEG_TEST_DATA", "absent"), "dementia/participants.tsv")
    if not table.exists():
        pytest.skip("EEG_TEST_DATA has no dementia cohort")
    participants = pd.read_csv(table, sep="\t", index_col=0).rename(columns=str.lower).reset_index(drop=True)
    values = 0.1 * noise(44) + participants["group"].map({"A": 0, "C": 0, "F": 5})
    row = judge(Q_AGE, cohort_of(values, participants, ["eyesclosed"]))
    assert (row["verdict"], row["covariates"], row["published_size"]) == ("inconclusive", "group", -0.22)
    assert -0.1 < row["expected_size"] < -0.07


def test_a_third_group_does_not_change_the_verdict_on_adhd():
    groups = np.repeat(["ADHD", "Control", "autism"], 20)
    values = noise((60, 2)) + np.repeat([1.5, 0, 9], 20)[:, None] * [1, 2]
    values[::7, 0] = np.nan
    three = judge(Q_ADHD, cohort_of(values, {"group": groups}, ["rest", "task"]))
    two = judge(Q_ADHD, cohort_of(values[:40], {"group": groups[:40]}, ["rest", "task"]))
    assert three["verdict"] == "supported"
    pd.testing.assert_series_equal(three.drop("caveat"), two.drop("caveat"))
    no_controls = judge(Q_ADHD, cohort_of(values[20:], {"group": np.repeat(["ADHD", "autism"], 20)}, ["rest", "task"]))
    assert no_controls["verdict"] == "not testable"
    assert no_controls["observed"].endswith("it has ADHD, autism")


def test_a_claim_without_than_level_compares_with_the_rest():
    values = noise(30)
    row = judge({"group": "group", "in_level": "a"}, cohort_of(values, {"group": np.repeat(["a", "b", "c"], 10)}))
    assert row["p"] == pytest.approx(stats.ttest_ind(values[:10], values[10:], equal_var=False).pvalue)
    assert row["observed"].startswith("a - b + c:")


def test_coded_levels_are_found_by_name_in_the_column_that_has_them():
    participants = {"group": np.resize(["wave1", "wave2"], 40), "diagnosis": np.repeat(["1", "2"], 20)}
    names = {"diagnosis": {"1": "Healthy Group", "2": "ADHD"}}
    row = judge(Q_ADHD, cohort_of(noise(40) + np.repeat([0, 2], 20), participants, level_names=names))
    assert row["verdict"] == "supported"
    assert "ADHD - Healthy Group:" in row["observed"]


def test_the_studys_covariates_are_used_unless_the_claim_has_its_own():
    groups = np.repeat(["ADHD", "control"], 30)
    motion = noise(60, seed=1) + 2 * (groups == "ADHD")
    cohort = cohort_of(0.3 * noise(60) + motion, {"group": groups, "motion": motion}, covariates=["motion", "group"])
    assert judge(Q_ADHD, cohort)[["verdict", "test", "covariates"]].tolist() == ["inconclusive", "ancova", "motion"]
    unadjusted = judge({"group": "group", "in_level": "ADHD", "covariates": []}, cohort)
    assert unadjusted[["verdict", "test"]].tolist() == ["supported", "welch_t"]


@pytest.mark.parametrize(
    ("keys", "covariate"),
    [
        ({"measure": "power", "with": "q"}, "log10_power"),
        ({"measure": "log10_power", "with": "q"}, "power"),
        ({"measure": "q", "with": "power"}, "log10_power"),
    ],
)
def test_a_measure_is_not_adjusted_for_its_own_logarithm(keys, covariate):
    log_power = 0.2 * noise(40, seed=1)
    values = np.column_stack([correlated(log_power, 0.7), 10**log_power, log_power])
    frame = pd.DataFrame(values, columns=labelled("simulated", ["q", "power", "log10_power"]))
    row = judge(
        keys, Cohort({"rest": frame}, pd.DataFrame(index=frame.index), Design(["rest"], covariates=[covariate]))
    )
    assert (row["verdict"], row["covariates"]) == ("supported", "")


def test_a_change_in_the_recordings_does_not_pass_for_an_effect_of_condition():
    line_noise = noise((30, 2), seed=1) + np.array([0, 2])
    cohort = cohort_of(line_noise + 0.3 * noise((30, 2)), {"age": np.arange(30)}, ["rest", "task"])
    cohort.quality.update(rest=pd.DataFrame({"mains_db": line_noise[:, 0]}))
    cohort.quality.update(task=pd.DataFrame({"mains_db": line_noise[:, 1]}))
    claim = {"in_condition": "task", "than_condition": "rest"}
    by_age, by_noise = (judge(claim | {"covariates": [name]}, cohort) for name in ("age", "mains_db"))
    assert by_age[["verdict", "test"]].tolist() == ["supported", "paired_t"]
    assert by_noise[["verdict", "test"]].tolist() == ["inconclusive", "paired_ancova"]


def test_curves_are_judged_by_the_adjusted_test_if_there_are_covariates():
    tests = pd.DataFrame({"test": ["curve_permutation", "adjusted_curve_permutation"], "p": [0.001, 0.6]})
    tests = tests.assign(p_adjusted=tests["p"], term="sex", n=8)
    participants = {"sex": np.resize(["f", "m"], 8), "age": np.arange(8)}
    for covariates, verdict in (([], "supported"), (["age"], "inconclusive")):
        cohort = cohort_of(noise(8), participants, covariates=covariates)
        assert judge({"curves_by": "sex"}, cohort, tests)["verdict"] == verdict


def test_conditions_in_which_a_measure_differs_are_not_compared():
    definitions = {"q": {"wake": "delay 11", "sleep": "delay 17"}}
    cohort = cohort_of(noise((9, 2)), {"age": np.arange(9)}, ["wake", "sleep"], definitions)
    row = judge({"in_condition": "sleep", "than_condition": "wake"}, cohort)
    assert row["verdict"] == "not testable"
    assert "delay 17 in sleep" in row["observed"]


@pytest.mark.parametrize(
    ("r", "n", "oldest", "verdict", "size", "caveat"),
    [
        (0.02, 530, 80, "contradicted", "smaller", "a smaller effect is not"),
        (-0.12, 530, 80, "supported", "smaller", "clearly smaller"),
        (0.3, 530, 80, "contradicted", "smaller", ""),
        (-0.5, 60, 80, "supported", "compatible", ""),
        (-0.9, 60, 80, "supported", "larger", ""),
        (0.02, 12, 80, "inconclusive", "compatible", ""),
        # The cohort's interval excludes -0.50, but the paper's own is wide.
        (-0.2, 60, 80, "inconclusive", "compatible", ""),
        # Over 22 years the paper's line gives r = -0.21.
        (-0.1, 200, 43, "inconclusive", "compatible", ""),
    ],
)
def test_an_effect_is_compared_with_the_published_size(r, n, oldest, verdict, size, caveat):
    ages = np.linspace(21, oldest, n)
    row = judge(Q_AGE, cohort_of(correlated(ages, r), {"age": ages}))
    assert (row["verdict"], row["versus_published"], row["effect"]) == (verdict, size, pytest.approx(r))
    assert caveat in row["caveat"]
    assert bool(caveat) == bool(row["caveat"])


@pytest.mark.parametrize(("slope", "size"), [(-0.004, "compatible"), (0, "smaller"), (-0.01, "larger")])
def test_a_slope_is_compared_in_the_measures_own_unit(slope, size):
    ages = np.linspace(20, 80, 100)
    row = judge(EXPONENT_AGE, cohort_of(0.1 * correlated(ages, 0) + slope * ages, {"age": ages}))
    assert (row["versus_published"], row["difference"]) == (size, pytest.approx(slope))


def test_a_covariate_does_not_inflate_d():
    groups, motion = np.repeat(["a", "b"], 200), np.tile(stats.zscore(noise(200, seed=1)), 2)
    values = 0.1 * noise(400) + motion + 0.5 * (groups == "a")
    claim = {"group": "group", "in_level": "a", "published_sizes": [{"scale": "d", "size": 0.5}]}
    row = judge(claim, cohort_of(values, {"group": groups, "motion": motion}, covariates=["motion"]))
    assert row["versus_published"] == "compatible"


def test_the_interval_of_a_difference_takes_each_margin_from_the_side_that_matters():
    assert subtract(Interval(10, 7, 15), Interval(2, -10, 6)) == Interval(8, 8 - 5, 8 + 13)


def test_a_rescaled_r_is_that_of_the_same_line_over_a_narrower_range():
    x = noise(200_000, seed=1)
    y = x + 1.5 * noise(200_000)
    narrow = abs(x) < 1
    expected = stats.pearsonr(x[narrow], y[narrow]).statistic
    assert rescale_r(stats.pearsonr(x, y).statistic, x[narrow].std() / x.std()) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"with": "age", "than_level": "a"}, "than_level cannot be used"),
        ({"curves_by": "sex", "min_age": 18}, "min_age cannot be used"),
        ({"with": "age", "min_age": 60, "max_age": 18}, "above max_age"),
        ({"with": "age", "published_sizes": [{"scale": "d", "size": 1}]}, "r or slope"),
        ({"with": "age", "published_sizes": [{"scale": "r", "size": -0.5}]}, "must be positive"),
        ({"with": "age", "published_sizes": [{"scale": "r", "size": 5}]}, "between -1 and 1"),
        ({"with": "age", "published_sizes": [{"scale": "slope", "size": 1, "n": 9}]}, "give its interval"),
        ({"than_measure": "dimension_*", "published_sizes": [{"scale": "dz", "size": 1}]}, "one comparison"),
    ],
)
def test_keys_that_would_be_ignored_or_misread_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        Claim.model_validate({"claim": "c", "measure": "q"} | keys)


def test_every_published_claim_names_a_measure_that_exists():
    measures = {measure.name for measure in list_measures(resolve({}), NAMES)}
    assert {claim.measure for claim in PUBLISHED if claim.curves_by is None} <= measures


@pytest.mark.parametrize(
    ("claim", "measure", "other", "sign"),
    [
        ("q rises with absolute theta power", "q", "absolute_theta", 1),
        ("q falls with absolute beta1 power", "q", "absolute_beta1", -1),
        ("Coupling is higher in older people", "mean_coupling", "age", 1),
    ],
)
def test_a_published_correlation_is_judged_in_the_papers_direction(claim, measure, other, sign):
    ages = np.linspace(20, 80, 40)
    for r, expected in ((0.6, "supported"), (-0.6, "contradicted")):
        values = np.column_stack([correlated(ages, sign * r), ages])
        frame = pd.DataFrame(values, columns=labelled("simulated", [measure, other]))
        assert judge(claim, replace(cohort_of(ages, {"age": ages}), values={"rest": frame}))["verdict"] == expected


@pytest.mark.parametrize(("conditions", "expected"), [(["EC", "EO"], "supported"), (["EO", "EC"], "contradicted")])
def test_dimension_is_claimed_to_be_higher_with_the_eyes_open(conditions, expected):
    columns = labelled("simulated", ["mean_dimension"])
    values = {name: pd.DataFrame(noise(20, i) + 2 * i, columns=columns) for i, name in enumerate(conditions)}
    cohort = replace(cohort_of(noise(20), {"age": np.linspace(20, 80, 20)}, conditions), values=values)
    assert judge("Attractor dimension is higher with the eyes open", cohort)["verdict"] == expected
