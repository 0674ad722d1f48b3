import numpy as np
import pandas as pd
import pytest
from scipy import stats

from eegcomplexity.pipeline.statistics import published_claims
from eegcomplexity.stats.cohort import make_cohort
from eegcomplexity.stats.exploratory import run_exploratory_tests
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.study.design import Design, PlannedContrast

from ..cohorts import inference_settings, null_cohort, statistics


def shift(frames, amount, **where):
    """Add a number, or a tenth of a participant column, to the measures' rows that match `where`."""
    rows = frames["measures"].merge(frames["participants"])
    is_chosen = (rows[list(where)] == pd.Series(where)).all(axis=1)
    change = rows[amount] / 10 if isinstance(amount, str) else amount
    frames["measures"]["value"] += np.where(is_chosen, change, 0)
    return frames


def test_adjusted_tests_hold_their_level_under_the_null():
    conditions = ["a", "b", "c"]
    design = Design(conditions, {"group": ["control", "patient"]}, ["age"], ["age"])
    # Each of 300 measures is a null study of its own.
    frames, log = null_cohort(20, conditions, measures=[f"m{n}" for n in range(300)]), StatisticsLog()
    measures = frames["measures"].assign(analysis=frames["measures"]["measure"])
    measures = measures[(measures["subject"] > "s002") | (measures["condition"] != "a")]
    cohort = make_cohort(measures, frames["participants"], design)
    run_exploratory_tests(log, cohort, inference_settings())
    tests = log.tests()
    # A max-t family is one condition or contrast's channels.
    permutation_family = (tests["condition"] + tests["contrast"]).where(tests["test"].str.endswith("max_t"), "")
    alarms = (
        (tests["p_adjusted"] <= 0.05)
        .groupby([tests["family"].str.partition("/")[2], tests["measure"], permutation_family])
        .any()
        .groupby(level=0)
        .mean()
    )
    assert len(alarms) > 25
    assert {"condition/mixed_model/pooled", "condition/rm_anova/pooled"} <= set(alarms.index)
    assert alarms.max() < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 300)
    assert 0.02 < alarms.mean() < 0.055


def test_effects_have_their_signs_and_every_row_is_complete():
    frames = shift(shift(shift(null_cohort(60), 5, group="patient"), -3, condition="closed"), "age", analysis="spectra")
    contrasts = [PlannedContrast("back", None, ["open"], ["closed"])]
    tests = statistics(frames, contrasts=contrasts, covariates=["age", "group"])["tests"].query("measure == 'exponent'")
    assert tests[["n", "statistic", "p", "p_adjusted", "effect", "effect_low", "effect_high"]].notna().all(axis=None)
    assert (
        (tests["effect_low"] <= tests["effect"])
        & (tests["effect"] <= tests["effect_high"])
        & (tests["p"] <= tests["p_adjusted"] + 1e-12)
    ).all()
    for test, term, sign in [
        ("t_test", "group", 1),
        ("ancova", "group", 1),
        ("paired_t", "condition", -1),
        ("paired_t", "back", 1),
        ("partial_correlation", "age", 1),
    ]:
        rows = tests[(tests["test"] == test) & (tests["term"] == term)]
        assert len(rows) >= 4
        assert ((rows["effect"] * sign > 0) & (rows["p_adjusted"] < 0.01)).all()
    family = tests[tests["family"] == "spectra/age/pearson/channels"]
    np.testing.assert_allclose(family["p_adjusted"], stats.false_discovery_control(family["p"]))


def test_runs_are_averaged_and_n_counts_participants_with_values():
    frames = null_cohort(10)
    frames["participants"].loc[:1, "age"] = np.nan
    once = statistics(frames)["tests"]
    frames["measures"] = pd.concat([frames["measures"].assign(value=frames["measures"]["value"] + d) for d in (-1, 1)])
    pd.testing.assert_frame_equal(statistics(frames)["tests"], once)
    assert once.groupby(once["term"] == "age")["n"].max().tolist() == [10, 8]


def without(frames, query):
    return frames | {"measures": frames["measures"].query(f"not ({query})")}


def changed(table, **columns):
    frames = null_cohort()
    return frames | {table: frames[table].assign(**columns)}


@pytest.mark.parametrize(
    ("frames", "reason"),
    [
        (null_cohort(conditions=["rest"]), "one condition"),
        (changed("participants", group="one"), "has 1 levels"),
        (null_cohort(3), "too few participants"),
        (null_cohort(1), "too few participants"),
        (null_cohort() | {"participants": null_cohort()["participants"][["subject", "session"]]}, "no age"),
        (changed("participants", age=np.nan), "too few participants"),
        (changed("participants", age=30.0), "constant"),
        (changed("measures", value=1.5), "constant"),
        (changed("measures", value=np.nan), "too few participants"),
        (without(null_cohort(), "(subject < 's012') == (condition == 'open')"), "too few participants"),
    ],
)
def test_a_design_that_cannot_support_a_test_skips_it(frames, reason):
    results = statistics(frames)
    assert results["skipped"]["reason"].str.contains(reason).any()
    assert results["tests"]["p"].notna().all()
    assert len(results["claims"]) == len(published_claims())


def test_three_groups_and_questionnaire_factors():
    frames, rng = null_cohort(60), np.random.default_rng(0)
    frames["participants"]["group"] = np.resize(["a", "b", "c"], 60)
    trait = frames["measures"].query("channel == 'all'").groupby("subject")["value"].mean().to_numpy()
    items = {f"item{k}": trait + rng.normal(size=60) for k in range(4)}
    frames["participants"] = frames["participants"].assign(**items)
    results = statistics(
        shift(frames, 9, group="c"), settings={"n_factors": 1}, items=list(items), covariates=["group"]
    )
    tukey = results["tests"].query("test == 'tukey_hsd'").groupby("contrast")["p_adjusted"].max()
    assert (tukey < 0.05).to_dict() == {"b - a": False, "c - a": True, "c - b": True}
    assert (results["tests"].query("term == 'factor_1'")["effect"] > 0.4).tolist() == [True, True]
    assert (results["factors"]["loading"] > 0.6).all()


def test_confounds_are_flagged_and_qualify_the_claim():
    frames = shift(null_cohort(), 6, group="patient")
    patient = frames["quality"]["subject"].str[1:].astype(int) % 2
    frames["quality"] = frames["quality"].assign(
        mains_db=8.0 * patient + np.arange(48) / 48, seconds_used=60.0 + np.arange(48) % 5
    )
    claim = {"claim": "x", "measure": "exponent", "group": "Group", "in_level": "Patient"}
    results = statistics(frames, {"claims": [claim]})
    assert set(results["confounds"].query("flagged")["variable"]) == {"mains_db"}
    assert results["claims"].set_index("claim").loc["x", ["verdict", "caveat"]].tolist() == [
        "supported",
        "The groups also differ in mains_db.",
    ]


def test_every_verdict_can_be_reached():
    frames = shift(
        shift(null_cohort(40, measures=["q", "pooling_excess", "exponent"]), "age", measure="q"),
        -4,
        condition="closed",
        channel="Pz",
    )
    frames = shift(frames, 2, measure="pooling_excess")
    verdicts = statistics(frames)["claims"].set_index("claim")["verdict"]
    assert (
        verdicts["Pooled q exceeds the mean of the channels' q"]
        == verdicts["Posterior q falls with eyes closed"]
        == "supported"
    )
    assert verdicts["q falls with age"] == "contradicted"
    assert verdicts["The aperiodic exponent is lower in older people"] == "inconclusive"
    assert verdicts["q is higher in ADHD"] == verdicts["Rényi curves differ by sex"] == "not testable"
