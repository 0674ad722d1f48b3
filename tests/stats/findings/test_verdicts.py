"""Planted cases of every verdict, and how each is put in words."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from eegcomplexity.core.names import IDENTITY
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.pipeline.faults import add_faults, find_flagged_recordings
from eegcomplexity.stats.checks import Variant
from eegcomplexity.stats.finding_tables import format_number
from eegcomplexity.tables.files import conform

from .studies import cohort_of, judge, only, plant, recordings, tables_of

PATIENTS = "group == 'patient'"
PLANTED = plant(recordings(), 2, PATIENTS)
NOISE = np.random.default_rng(1).normal(size=80)


def finding_and_variants(rows, **options):
    results = judge(rows, **options)
    return only(results["findings"]), results["sensitivity"].set_index("variant")


def test_a_plain_effect_is_robust_and_is_stated_against_the_control():
    rows = PLANTED.rename(columns={"exponent": "offset"}).replace({"patient": "A", "control": "C"})
    names = {"group": {"A": "Alzheimer's", "C": "Healthy"}}
    finding, variants = finding_and_variants(rows, primary=["offset"], level_names=names, covariates=["age"])
    assert (finding.verdict, finding.contrast, finding.question) == ("robust", "A - C", "Alzheimer's minus Healthy")
    assert pd.isna(finding.caveat)
    size = f"{finding.difference:.2f} log10 µV²/Hz (95% CI {finding.difference_low:.2f} to "
    assert finding.sentence.startswith(f"The offset is higher in Alzheimer's than in Healthy, by {size}")
    assert "), adjusted for age. The unadjusted means are " in finding.sentence
    assert set(variants.index) == {"primary", "ranks", "without_influential", "without_flagged"}
    assert (variants["difference"] / variants["effect"]).tolist() == pytest.approx(
        [finding.difference / finding.effect] * 4
    )


def test_what_is_not_found_claims_nothing_and_says_what_is_ruled_out():
    finding, variants = finding_and_variants(recordings())
    assert {finding.verdict, *variants["verdict"]} == {"not_found"}
    assert finding.sentence.startswith("No difference was found in the exponent: patient minus control is")
    assert f"more than {max(-finding.effect_low, finding.effect_high):.2f} SD" in finding.caveat
    assert "Holm" not in finding.caveat


def test_a_finding_that_the_correction_takes_away_says_so():
    rows = recordings().assign(exponent=np.repeat(NOISE[:20], 2), offset=NOISE[40:])
    rows["exponent"] /= rows["exponent"].std()
    finding = only(judge(plant(rows, 0.7, PATIENTS), ["exponent", "offset"])["findings"], measure="exponent")
    assert finding.p < 0.05 < finding.p_adjusted
    assert (finding.verdict, "before Holm's correction" in finding.caveat) == ("not_found", True)


def test_a_slope_that_one_participant_makes_is_not_found():
    rows = recordings()
    rows.loc[7, ["age", "exponent"]] = [200, 15]
    finding, variants = finding_and_variants(rows, groups={}, correlates=["age"])
    assert (finding.verdict, finding.difference_low < 0) == ("not_found", True)
    assert variants.loc["without_influential", "description"] == "without participant s007"
    assert variants.loc["without_influential", "effect"] < finding.effect / 2


def test_a_slope_that_a_few_participants_make_is_fragile():
    rows = recordings()
    rows.loc[[7, 8, 9], ["age", "exponent"]] = [200, 15]
    finding, variants = finding_and_variants(rows, groups={}, correlates=["age"])
    assert finding.verdict == variants.loc["ranks", "verdict"] == "fragile"
    assert "By ranks (ranks)" in finding.caveat


def test_an_effect_of_flagged_recordings_is_fragile_and_their_participants_stay():
    rows = recordings(80, ["x", "y"]).eval(
        f"n_bridged_channels = 1 * ({PATIENTS} and condition == 'y' and number < 60)"
    )
    results = judge(plant(rows, 6, "n_bridged_channels > 0"))
    variant = only(results["sensitivity"], term="group", variant="without_flagged")
    assert (variant.verdict, variant.n, variant.description) == (
        "fragile",
        80,
        "without the cohort's 30 flagged recordings",
    )


def test_the_flags_are_the_reports_and_a_disputed_duplicate_loses_both_copies():
    rows = recordings(6, ["x", "y"]).assign(n_channels=19)
    rows["duplicate_of"] = pd.Series({1: "subject s000, condition x", 4: "subject s001, condition x"}, dtype=str)
    faults = {"n_bad_channels": 1, "fraction_rejected": 0.31, "blinks_left_per_minute": 2, "channel_correlation": 0.95}
    for row, (name, value) in enumerate(faults.items(), start=6):
        rows.loc[row, name] = value
    rows.loc[10, ["fraction_rejected", "blinks_left_per_minute"]] = [0.3, 1.9]
    is_flagged = find_flagged_recordings(add_faults(tables_of(rows)["quality"]))
    assert np.flatnonzero(is_flagged).tolist() == [1, 2, 4, 6, 7, 8, 9]


def test_a_check_with_too_few_left_could_not_be_made():
    rows = recordings(conditions=["x", "y"]).eval("n_bad_channels = 1 * (number >= 5)").drop(columns="group")
    finding, variants = finding_and_variants(plant(rows, 1, "condition == 'y' and number >= 5"))
    assert (finding.verdict, variants.loc["without_flagged", "n"]) == ("robust", 5)
    assert pd.isna(variants.loc["without_flagged", "verdict"])
    assert "the 5 participants who are left are too few to tell" in finding.caveat


def test_a_variant_that_loses_one_group_does_not_pass():
    lost = PLANTED.assign(exponent=PLANTED["exponent"].mask(PLANTED.eval(PATIENTS)))
    finding, _ = finding_and_variants(PLANTED, variants=[Variant("narrow", "", cohort_of(lost))])
    assert finding.verdict == "fragile"
    assert finding.caveat.endswith("Those who are lost go with the comparison.")


def test_a_skewed_effect_that_ranks_confirm_is_robust_though_its_median_shift_is_small():
    rows = plant(recordings(200), 0.8, PATIENTS).eval("exponent = exp(1.5 * exponent)")
    finding, variants = finding_and_variants(rows)
    assert variants.loc["ranks", "effect"] < finding.effect / 2
    assert finding.verdict == "robust"


@pytest.mark.parametrize(
    ("column", "labels", "verdict"),
    [
        ("site", ("north", "south"), "confounded"),
        ("clinic_id", (7, 3), "confounded"),
        ("lesion_site", ("left", "none"), "robust"),
        ("medication", ("yes", "no"), "robust"),
    ],
)
def test_a_site_is_a_confound_and_another_category_earns_a_caveat(column, labels, verdict):
    rows = recordings()
    is_first = (rows["number"] < 32) == rows.eval(PATIENTS)
    rows = rows.assign(**{column: np.where(is_first, *labels)}, exponent=rows["exponent"] + 4 * is_first)
    finding, _ = finding_and_variants(rows)
    assert finding.verdict == verdict
    assert (f"The groups also differ in {column}," in finding.caveat) == (verdict == "robust")


def test_a_score_is_no_confound_of_its_diagnosis_but_its_slope_must_hold_within_groups():
    rows = PLANTED.assign(mmse=29 - 8 * PLANTED.eval(PATIENTS) + 2 * NOISE[:40])
    findings = judge(rows, correlates=["mmse"])["findings"].set_index("term")
    assert findings["verdict"].to_dict() == {"group": "robust", "mmse": "confounded"}
    assert pd.isna(findings.loc["group", "caveat"])
    assert findings.loc["mmse", "caveat"].startswith("Adjusted for group (confound_group)")


def test_age_and_sex_are_adjusted_for_together_though_neither_is_flagged():
    rows = PLANTED.assign(sex=np.where(PLANTED["number"] % 4 < 2, "F", "M"))
    finding, variants = finding_and_variants(rows, age="age")
    assert [name for name in variants.index if name.startswith("confound")] == ["confound_joint"]
    assert (finding.verdict, variants.loc["confound_joint", "description"]) == ("robust", "adjusted for age and sex")
    fit = smf.ols("exponent ~ group + age + sex", rows).fit()
    assert variants.loc["confound_joint", "difference"] == pytest.approx(fit.params["group[T.patient]"])


def test_groups_that_are_named_for_their_ages_are_not_confounded_by_age():
    rows = recordings(levels=("older", "young")).eval("age = age / 10 + 20 + 40 * (group == 'older')")
    finding, variants = finding_and_variants(plant(rows, 2, "group == 'older'"), age="age")
    assert (finding.verdict, "confound" in set(variants["choice"])) == ("robust", False)


def test_a_ratio_must_hold_as_its_logarithm_which_is_advised_if_nothing_is_found():
    logarithms = recordings().rename(columns={"exponent": "log10_theta_over_beta1"})
    rows = logarithms.assign(theta_over_beta1=PLANTED["exponent"])
    finding, variants = finding_and_variants(rows, primary=["theta_over_beta1"])
    assert finding.verdict == variants.loc["scale:log10", "verdict"] == "fragile"
    rows = logarithms.eval("theta_over_beta1 = 10 ** log10_theta_over_beta1")
    finding, _ = finding_and_variants(rows, primary=["theta_over_beta1"])
    assert "a test of log10_theta_over_beta1 has more power" in finding.caveat


def with_confound(name, gap, slope, size=0, n=80):
    """The patients are `gap` SD higher in the confound, which adds `slope` to the measure for each SD, of 3."""
    rows = plant(recordings(n), size, PATIENTS)
    rows[name] = 3 * (10 + gap * rows.eval(PATIENTS) + NOISE[:n])
    return rows.assign(exponent=rows["exponent"] + slope * rows[name] / 3)


def test_an_effect_that_a_confound_makes_is_confounded():
    finding, variants = finding_and_variants(with_confound("mains_db", gap=1.5, slope=3))
    assert finding.verdict == variants.loc["confound_mains_db", "verdict"] == "confounded"
    assert finding.caveat.startswith("Adjusted for line noise (confound_mains_db)")


@pytest.mark.parametrize(("gap", "size", "verdict"), [(1.5, 2, "robust"), (20, 2, "confounded"), (6, 12, "robust")])
def test_an_entangled_confound_decides_only_if_the_adjusted_interval_includes_0(gap, size, verdict):
    finding, variants = finding_and_variants(with_confound("mains_db", gap, slope=0, size=size))
    assert (finding.verdict, "confound_mains_db" in variants.index) == (verdict, True)
    assert ("told apart" in str(finding.caveat)) == (verdict == "confounded")


@pytest.mark.parametrize(("conditions", "where"), [(["x"], PATIENTS), (["x", "y"], "condition == 'y'")])
def test_a_confound_that_follows_the_term_cannot_be_told_apart(conditions, where):
    rows = plant(recordings(conditions=conditions), 2, where).eval(f"sfreq = 250 + 250 * ({where})")
    finding = only(judge(rows)["findings"], rank=1)
    assert (finding.verdict, "told apart" in finding.caveat) == ("confounded", True)


@pytest.mark.parametrize(
    ("name", "design"),
    [
        ("age", {"age": "age", "covariates": ["age"]}),
        ("age", {"age": "age", "cut_from": {"group": "age"}}),
        ("blinks_per_minute", {}),
    ],
)
def test_covariates_a_cuts_own_column_and_blinks_that_were_removed_are_no_confounds(name, design):
    _, variants = finding_and_variants(with_confound(name, gap=4, slope=1), **design)
    assert "confound" not in set(variants["choice"])


def test_interpolated_series_concern_only_the_attractors():
    rows = with_confound("fraction_bridged", gap=1.5, slope=3)
    tables = {"attractors": rows[[*IDENTITY, "fraction_bridged"]]}
    assert finding_and_variants(rows, tables=tables)[0].verdict == "robust"


def test_variants_are_judged_in_their_own_sd_and_one_that_fails_is_kept():
    cohorts = {
        "rescaled": cohort_of(PLANTED.eval("exponent = exponent / 100")),
        "halved": cohort_of(plant(recordings(), 0.7, PATIENTS)),
        "reversed": cohort_of(PLANTED.eval("exponent = -exponent")),
        "adjusted": cohort_of(PLANTED.assign(offset=PLANTED["exponent"] + NOISE[:40] / 10), covariates=["offset"]),
        "emptied": cohort_of(PLANTED[:2]),
        "lacking": cohort_of(PLANTED, covariates=["offset"]),
    }
    finding, variants = finding_and_variants(
        PLANTED, variants=[Variant(name, "", one) for name, one in cohorts.items()]
    )
    verdicts = variants.loc[list(cohorts), "verdict"].fillna("").tolist()
    assert verdicts == ["robust", "fragile", "fragile", "fragile", "", ""]
    assert finding.verdict == "fragile"
    assert "In the variant 'reversed', the effect is reversed, at 100% of its size." in finding.caveat
    assert "In the variant 'emptied', it could not be tried: fewer than two groups" in finding.caveat
    assert "rescaled" not in finding.caveat


def test_q_is_tried_by_the_other_estimator_and_with_h_fixed():
    rows = PLANTED.assign(q=PLANTED["exponent"])
    measures = tables_of(rows)["measures"]
    measures["analysis"] = measures["analysis"].mask(measures["measure"] == "q", "qstat")
    fits = rows[list(IDENTITY)].merge(pd.DataFrame({"estimator": ["least_squares", "likelihood"]}), how="cross")
    q = np.column_stack([rows["q"], -rows["q"]]).ravel()
    qfit = conform(all_tables()["qfit"], fits.assign(channel="all", q=q, b=1, pooled=True))
    tables = {"measures": measures, "qfit": qfit, "qfit_wide": fits.assign(q_at_h2=q / 10)}
    variants = judge(rows, ["q", "exponent"], tables=tables, settings={"qstat": {"estimator": "least_squares"}})
    variants = variants["sensitivity"].query("choice == 'estimator'")
    assert variants[["measure", "variant", "verdict"]].to_numpy().tolist() == [
        ["q", "fixed_h", "robust"],
        ["q", "other_estimator", "fragile"],
    ]


@pytest.mark.parametrize(
    ("value", "precision", "text"), [(8.123, 4.2, "8.1"), (1234.5, 300, "1234"), (-0.00001, 0.012, "0.000")]
)
def test_numbers_are_rounded_by_their_uncertainty(value, precision, text):
    assert format_number(value, precision) == text
