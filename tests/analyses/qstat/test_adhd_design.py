"""The ADHD paper's table, correlations, placement and figures, on simulated histograms."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multivariate import test_mvmean as hotelling_test

from eegcomplexity import QExponential, StudyError
from eegcomplexity.analyses.qstat.figures import FIGURES
from eegcomplexity.analyses.qstat.fit import Lines, fit_as_row
from eegcomplexity.analyses.qstat.second_fit import (
    NO_LABEL,
    Grouping,
    ParticipantFits,
    as_points,
    fit_groups,
    membership_p,
    place,
    place_participants,
)
from eegcomplexity.analyses.qstat.statistics import list_adhd_groupings
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.settings import resolve
from eegcomplexity.stats.results import OtherDesign, Results
from eegcomplexity.study.design import Design
from eegcomplexity.study.tables import participant_columns
from eegcomplexity.tables.files import conform, with_columns, write_table
from eegcomplexity.tables.rows import stack

from ... import oracles
from ...cohorts import design_of, null_cohort, statistics

FITTER = oracles.fitter("likelihood")
SETTINGS = resolve({})
LEVELS = ["ADHD", "control"]
# The last participant has no group, and a c far from both groups'.
LABELS = np.array([0] * 8 + [1] * 8 + [NO_LABEL])
TRUE_C = np.array([1.9, 2.2, 0.6])[LABELS]
OWN_FIGURES = ["cq-distributions", "cq-individuals", "cq-scores_second_fit"]


def simulate_grouping(rng, subjects, fitter=FITTER):
    q_values = rng.normal(1.22, 0.03, len(LABELS))
    models = [
        QExponential(np.exp(6 - 8 * q), rng.normal(c, 0.05), 1.4, q) for c, q in zip(TRUE_C, q_values, strict=True)
    ]
    counts = np.array([fitter.bins.histogram(model.sample(100_000, rng)) for model in models])
    fits = ParticipantFits(subjects, counts, [fitter] * len(counts), list(map(fitter.fit, counts)))
    return Grouping(fits, "task", LEVELS, LABELS, SETTINGS.second_fit)


@pytest.mark.parametrize("estimator", ["likelihood", "least_squares"])
@pytest.mark.parametrize("lines", [Lines((-8, 6), (0, 1.4)), Lines((-12, 8), (3, -1.5)), Lines((0, -20), (0, 6))])
def test_quick_refits_agree_with_fits_of_every_bin(estimator, lines):
    fits = simulate_grouping(np.random.default_rng(1), list(LABELS), oracles.fitter(estimator)).fits
    everyone = np.arange(len(LABELS))
    expected = as_points([fits.refit(participant, lines) for participant in everyone])
    np.testing.assert_allclose(fits.points_on(lines, everyone), expected, atol=1e-5)


def test_placing_by_folds_places_everyone_much_as_leaving_one_out_does():
    grouping = simulate_grouping(np.random.default_rng(1), list(range(len(LABELS))))
    alone, spare_folds, by_folds = (
        pd.DataFrame(place_participants(grouping, folds)).set_index(["subject", "level"]).sort_index()
        for folds in (None, 50, 8)
    )
    pd.testing.assert_frame_equal(spare_folds, alone)
    pd.testing.assert_series_equal(by_folds["nearest"], alone["nearest"])
    assert 0 < (by_folds["c"] - alone["c"]).abs().max() < 0.1


@pytest.fixture(scope="module")
def tables():
    rng = np.random.default_rng(0)
    frames = null_cohort(len(LABELS), ["task"], measures=("q", "c", "h", "ln_b"))
    frames["measures"] = frames["measures"].assign(analysis="qstat", session="n/a", run="n/a")
    participants = frames["participants"]
    participants["group"] = np.array([*LEVELS, None])[LABELS]
    participants["score"] = rng.normal(LABELS)
    subjects = participants["subject"].tolist()

    grouping = simulate_grouping(rng, subjects)
    fits, counts = grouping.fits, grouping.fits.counts
    rows = fit_groups(grouping) | {"placement": place_participants(grouping)}
    made = {name: stack(table).assign(group="group", condition="task") for name, table in rows.items()}

    labels = [{"subject": s, "session": "n/a", "condition": "task", "run": "n/a", "channel": "all"} for s in subjects]
    window = {"estimator": "likelihood", "pooled": True, "left_out_low_ms": 80, "left_out_high_ms": 120}
    made["qfit"] = stack([label | window | fit_as_row(fit) for label, fit in zip(labels, fits.fits, strict=True)])
    # The claims on q ask for the paper's estimator.
    made["qfit"] = pd.concat([made["qfit"], made["qfit"].assign(estimator="least_squares")])
    histograms = [{"interval_ms": FITTER.bins.centres_ms, "count": histogram} for histogram in counts]
    made["intervals"] = stack([label | histogram for label, histogram in zip(labels, histograms, strict=True)])
    made["channels"] = pd.DataFrame({"channel": ["Fz", "Cz", "Pz"]})
    made |= {name: pd.DataFrame() for name in ("q_exclusions", "tail", "regions", "clusters", "cluster_summary")}
    frames |= {name: conform(all_tables()[name], frame) for name, frame in made.items()}
    return frames | statistics(frames, analyses=["qstat"], correlates=["score"], numbers=["score"])


@pytest.fixture(scope="module")
def results(tables, tmp_path_factory):
    folder, paths = tmp_path_factory.mktemp("adhd"), {}
    for name, frame in tables.items():
        table = all_tables()[name]
        paths[name] = str(folder / table.file)
        write_table(
            paths[name], with_columns(table, participant_columns(frame)) if name == "participants" else table, frame
        )
    return Results(paths, design_of(tables, correlates=["score"], numbers=["score"]), SETTINGS.plain(), simulated=True)


@pytest.mark.parametrize(
    ("groups", "estimator", "expected"),
    [
        ({"group": ["control", "patient"], "sex": ["F", "M"]}, "likelihood", []),
        ({"sex": ["F", "M"], "group": ["control", "patient"]}, "least_squares", ["group"]),
        ({"group": ["adhd-i", "typical"]}, "likelihood", ["group"]),
        ({"group": ["old", "young"], "half": ["a", "b"], "site": ["one"]}, "least_squares", []),
    ],
)
def test_the_design_is_told_from_the_groups_and_the_estimator(groups, estimator, expected):
    assert list_adhd_groupings(Design(["rest"], groups, age="age", cut_from={"half": "age"}), estimator) == expected


@pytest.mark.parametrize("name", OWN_FIGURES)
def test_another_design_does_not_get_the_figures(name):
    with pytest.raises(OtherDesign):
        FIGURES[name](
            Results({}, Design(["rest"], {"group": ["control", "patient"]}), SETTINGS.plain(), simulated=True)
        )


def test_membership_is_hotellings_test_of_one_new_point():
    members = np.random.default_rng(0).normal(size=(12, 2)) @ [[1, 0.5], [0, 2]]
    point = np.array([2.0, -3.0])
    # A new point varies about the mean n + 1 times as much as the mean does about the truth.
    as_a_mean = members.mean(axis=0) + (point - members.mean(axis=0)) / np.sqrt(13)
    assert membership_p(point, members) == pytest.approx(hotelling_test(members, as_a_mean).pvalue)


def test_a_group_that_turns_a_participant_away_is_passed_over_even_if_nearest():
    assert [row["placed"] for row in place(np.array([1.0, 2.0]), np.array([0.001, 0.5]))] == [False, True]
    too_few = membership_p(np.zeros(2), np.eye(2))
    assert ["neither" in row for row in place(np.array([1.0, 2.0]), np.array([too_few, 0.001]))] == [False, False]


def test_an_outsider_has_a_nearest_group_but_is_placed_in_neither(tables):
    by_subject = tables["placement"].groupby("subject")[["nearest", "placed", "neither"]].sum()
    assert by_subject.iloc[-1].tolist() == [1, 0, 2]
    assert by_subject["placed"].iloc[:-1].sum() >= 15


def test_table_1_has_both_fits(tables):
    summary = tables["cq_summary"].set_index(["fit", "level"])
    second = tables["refit"].groupby("level")["c"].agg(["mean", "std"])
    np.testing.assert_allclose(summary.loc["second", ["c_mean", "c_sd"]], second)
    free = tables["descriptives"].query("measure == 'q' and channel == 'all' and group == 'group'")
    np.testing.assert_allclose(summary.loc["free", ["q_mean", "q_sd"]], free[["mean", "sd"]])
    assert summary["uses_labels"].tolist() == [False, False, True, True]


def test_the_second_fit_is_correlated_with_scores_but_only_as_published(tables):
    tests = tables["tests"][tables["tests"]["measure"].str.endswith("_refit")]
    assert set(tests["test"]) == {"mann_whitney", "pearson", "spearman"}
    assert tests["uses_labels"].all()
    assert set(tests["role"]) == {"as_published"}
    both = tables["refit"].merge(tables["participants"], on="subject")
    ours = tests.query("test == 'pearson' and measure == 'c_refit'")[["effect", "p"]].iloc[0]
    assert ours.tolist() == pytest.approx(list(stats.pearsonr(both["c"], both["score"])))
    with pytest.raises(StudyError, match="q_refit"):
        plan_workflow({"simulate": {"n_people": 2}, "statistics": {"primary": ["q_refit"]}})


def test_the_figures_draw_what_the_tables_hold(tables, results):
    on_lines = FIGURES["cq-individuals"](results).axes[0]
    observed = on_lines.collections[0].get_offsets()
    peak_ms, peak = observed[observed[:, 1].argmax()]
    assert [np.interp(peak_ms, *line.get_data()) for line in on_lines.lines] == pytest.approx([peak] * 2, rel=0.1)

    pooled = FIGURES["cq-distributions"](results).axes[1]
    assert f"n = 8, q = {tables['group_fits']['q'].iloc[1]:.3f}" in pooled.get_title()
    rings = [line.get_xydata()[0] for line in FIGURES["cq-map"](results).axes[1].lines]
    np.testing.assert_allclose(rings, tables["refit"].groupby("level")[["c", "q"]].mean())
    dots = FIGURES["cq-scores_second_fit"](results).axes[0].collections[0].get_offsets()
    np.testing.assert_allclose(dots[:-1, 1], tables["refit"]["c"])

    _, *group_lines = FIGURES["cq-parameters"](results).axes[-1].lines
    slopes = [np.polyfit(*line.get_data(), 1)[0] for line in group_lines]
    assert slopes == pytest.approx(tables["group_fits"]["h_slope"].tolist())


def test_significant_pairs_of_channels_are_marked_in_both_cells(tables, results, tmp_path):
    pairs = tables["tests"].query("contrast == 'channel - term'").sort_values(["term", "channel"])
    assert pairs[["term", "channel"]].to_numpy().tolist() == [["Cz", "Fz"], ["Cz", "Pz"], ["Fz", "Pz"]]
    path = str(tmp_path / "tests.tsv")
    write_table(path, all_tables()["tests"], pairs.assign(p=[0.001, 0.04, 0.5], p_adjusted=[0.003, 0.06, 0.5]))
    marked = Results(results.paths | {"tests": path}, results.design, results.settings, simulated=True)
    adjusted, unadjusted = FIGURES["qstat-channels"](marked).axes[0].lines
    # From front to back, the channels are Fz, Cz and Pz.
    assert sorted(adjusted.get_xydata().tolist()) == [[0, 1], [1, 0]]
    assert sorted(unadjusted.get_xydata().tolist()) == [[1, 2], [2, 1]]
