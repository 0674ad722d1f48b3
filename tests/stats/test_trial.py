"""Simulated studies with sessions, from their tables to their tests."""

import numpy as np
import pandas as pd
import pytest

from eegcomplexity.stats.cohort import make_cohort
from eegcomplexity.stats.comparisons import list_comparisons
from eegcomplexity.stats.gathering import gather_outcomes
from eegcomplexity.stats.kinds import EXPLORATORY
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.stats.repeated_measures import run_model
from eegcomplexity.study.design import Design
from eegcomplexity.study.sessions import SessionPlan
from eegcomplexity.tables.files import conform, select_rows
from eegcomplexity.tables.schema import common_tables

from tests.cohorts import design_of, null_cohort, statistics

PLANTED = 1.2
COMPARE = SessionPlan("compare", ["pre", "post"])
TRIAL_DESIGN = {"sessions": COMPARE, "covariates": ["site"], "categorical": ["site"]}


def tables_of(participants, values):
    """`participants` has a row for each recording, and `values` a column for each measure."""
    recordings = participants[["subject", "session"]].assign(condition="rest", run="n/a")
    measures = recordings.join(values).melt(list(recordings), var_name="measure")
    return {
        "measures": measures.assign(analysis="spectra", channel="all"),
        "participants": participants,
        "quality": conform(common_tables()["quality"], recordings.assign(status="ok", sfreq=250)),
    }


def simulate_sessions(rng, n, sessions=("pre", "post"), names=("planted", "by_site", "noise_1", "noise_2")):
    """Simulate two groups' recordings, and measures of SD 1 whose sessions correlate at 0.7."""
    number = np.repeat(np.arange(n), len(sessions))
    participants = pd.DataFrame({"subject": [f"s{i:03}" for i in number], "session": np.tile(sessions, n)})
    participants["group"] = np.where(number < n / 2, "control", "treated")
    participants["age"] = rng.uniform(20, 80, n)[number]
    stable, varying = rng.normal(size=(n, len(names)))[number], rng.normal(size=(len(number), len(names)))
    return participants, pd.DataFrame(0.7**0.5 * stable + 0.3**0.5 * varying, columns=list(names))


def simulate_trial(seed):
    """Simulate 40 participants in each arm. Site 2 has a quarter of the controls and three quarters of the treated.

    It reads higher in every measure, and `by_site` rises there between sessions. Those who start high drop out more.
    """
    rng = np.random.default_rng(seed)
    participants, values = simulate_sessions(rng, 80)
    is_post, is_treated = participants["session"] == "post", participants["group"] == "treated"
    at_second_site = (participants.index // 2 % 4 == 0) != is_treated
    participants["site"] = 1.0 + at_second_site
    chance_of_leaving = np.where(values["planted"].shift() > 0, 0.2 + 0.3 * is_treated, 0.05)
    stays = ~is_post | (rng.random(len(values)) > chance_of_leaving)
    values = values.add(2.0 * at_second_site, axis=0)
    values["by_site"] += 3.0 * (is_post & at_second_site)
    values["planted"] += PLANTED * (is_post & is_treated)
    return tables_of(participants[stays], values[stays])


def run_models(log, cohort):
    for comparison in list_comparisons(cohort, EXPLORATORY):
        if comparison.is_modelled:
            run_model(log, cohort, gather_outcomes(log, cohort, comparison))


def session_tests(frames, **design):
    cohort = make_cohort(frames["measures"], frames["participants"], design_of(frames, **design))
    log = StatisticsLog()
    run_models(log, cohort)
    return select_rows(log.tests(), test="mixed_model"), log.skipped()


def discoveries(tests, level=0.05):
    found = tests[tests["p_adjusted"] < level]
    return set(zip(found["term"], found["measure"], strict=True))


def test_a_trial_with_dropouts_and_two_sites_recovers_its_interaction_and_nothing_else():
    frames = simulate_trial(seed=0)
    results = statistics(frames, **TRIAL_DESIGN)
    adjusted = select_rows(results["tests"], covariates="site")
    # Either change is also one of the mean over both arms.
    assert discoveries(adjusted) == {("group x session", "planted"), ("session", "planted"), ("session", "by_site")}
    assert {"group", "age"} <= set(adjusted["term"])
    found = select_rows(adjusted, term="group x session", measure="planted").iloc[0]
    assert found["difference_low"] < PLANTED < found["difference_high"]
    assert (found["n"], found["contrast"]) == (80, "(treated - control) x (post - pre)")

    n_followed = (frames["participants"]["session"] == "post").sum()
    assert n_followed < 70
    assert select_rows(results["tests"], test="paired_t", term="session")["n"].tolist() == [n_followed] * 4
    by_session = select_rows(results["session_descriptives"], measure="planted", group="all")
    assert dict(zip(by_session["session"], by_session["n"], strict=True)) == {"pre": 80, "post": n_followed}
    reliability = select_rows(results["reliability"], measure="by_site", group="all").iloc[0]
    assert reliability["icc"] < reliability["icc_consistency"]

    unadjusted, _ = session_tests(frames, sessions=COMPARE)
    assert ("group x session", "by_site") in discoveries(unadjusted)


@pytest.mark.parametrize(
    ("plan", "is_false"), [(SessionPlan(), True), (SessionPlan("pre"), False), (COMPARE, False)], ids=str
)
def test_a_follow_up_in_one_group_makes_a_group_effect_only_if_it_is_averaged(plan, is_false):
    participants, values = simulate_sessions(np.random.default_rng(0), 40, names=["exponent"])
    is_post = participants["session"] == "post"
    recorded = ~is_post | (participants["group"] == "treated")
    results = statistics(tables_of(participants[recorded], values.add(10 * is_post, axis=0)[recorded]), sessions=plan)
    assert (select_rows(results["tests"], test="welch_t", term="group")["p"].item() < 0.05) == is_false
    mean = select_rows(results["descriptives"], measure="exponent", level="treated")["mean"].item()
    assert mean == pytest.approx(5 if is_false else 0, abs=0.7)
    if plan.compares:
        change = select_rows(results["tests"], test="mixed_model")
        assert change[["term", "n"]].to_numpy().tolist() == [["session", 20]]
        assert change["difference"].item() == pytest.approx(10, abs=0.5)
        assert "group x session" in set(results["skipped"]["term"])


def test_a_crossover_is_tested_within_participants_and_apart_from_the_sessions():
    rng = np.random.default_rng(0)
    participants, values = simulate_sessions(rng, 40, names=["by_drug", "by_dose", "by_session"])
    is_post, drug_is_last = participants["session"] == "post", participants.index < 60
    participants["group"] = np.where(is_post == drug_is_last, "drug", "placebo")
    participants["dose"] = rng.uniform(0, 10, 80)
    values = values.add(3.0 * drug_is_last, axis=0)
    values += np.column_stack([participants["group"] == "drug", 0.2 * participants["dose"], 2 * is_post])
    tests, _ = session_tests(tables_of(participants, values), sessions=COMPARE, correlates=["age", "dose"])
    # Six of the nine tests are of noise, so one may reach 0.05 by chance.
    assert discoveries(tests, 0.001) == {("group", "by_drug"), ("dose", "by_dose"), ("session", "by_session")}
    drug = select_rows(tests, term="group", measure="by_drug").iloc[0]
    assert drug["contrast"] == "placebo - drug"
    assert drug["difference_low"] < -1 < drug["difference_high"]
    dose = select_rows(tests, term="dose", measure="by_dose").iloc[0]
    assert dose["difference_low"] < 0.2 < dose["difference_high"]


def test_later_sessions_are_compared_with_the_first_in_the_groups_that_have_them():
    sessions = ["pre", "post", "followup"]
    participants, values = simulate_sessions(np.random.default_rng(0), 40, sessions, ["exponent"])
    values["exponent"] += 2 * ((participants["session"] == "followup") & (participants["group"] == "treated"))
    participants.loc[:14, "group"] = "healthy"
    recorded = (participants["group"] != "healthy") | (participants["session"] == "pre")
    frames = tables_of(participants[recorded], values[recorded])
    tests, skipped = session_tests(frames, sessions=SessionPlan("compare", sessions))
    interactions = select_rows(tests, term="group x session").set_index("contrast")
    assert (interactions["p"] < 0.01).to_dict() == {
        "": True,
        "(treated - control) x (post - pre)": False,
        "(treated - control) x (followup - pre)": True,
    }
    assert "without healthy" in select_rows(skipped, term="group x session")["reason"].item()


def test_seven_conditions_with_a_tenth_of_the_cells_missing_use_every_participant():
    frames = null_cohort(40, list("abcdefg"), ["Cz"])
    measures = frames["measures"]
    measures = measures[np.repeat(np.random.default_rng(0).random(len(measures) // 2) > 0.1, 2)]
    log = StatisticsLog()
    design = Design(list("abcdefg"), {"group": ["control", "patient"]})
    run_models(log, make_cohort(measures, frames["participants"], design))
    assert log.tests().set_index("term")["n"].to_dict() == {"condition": 40, "group x condition": 40, "group": 40}
