from dataclasses import astuple
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import special
from sklearn import metrics
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from statsmodels.stats.proportion import proportion_confint

from eegcomplexity import QExponential
from eegcomplexity.analyses.qstat import classification
from eegcomplexity.analyses.qstat.classification import (
    Plan,
    cross_validate,
    group_scores,
    overall_scores,
    stratified_folds,
)
from eegcomplexity.analyses.qstat.group_step import find_exclusions, q_group_tables
from eegcomplexity.analyses.qstat.second_fit import PUBLISHED_LINES, Grouping, ParticipantFits
from eegcomplexity.analyses.qstat.settings import GroupStepSettings, SecondFitSettings
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.settings import resolve
from eegcomplexity.study.design import Design
from eegcomplexity.tables.files import conform

from ... import oracles

FITTER = oracles.fitter("likelihood")


def histograms(models, rng, n=20_000):
    return np.array([FITTER.bins.histogram(model.sample(n, rng)) for model in models])


def fit_all(counts):
    return ParticipantFits(range(len(counts)), counts, [FITTER] * len(counts), list(map(FITTER.fit, counts)))


@pytest.fixture(scope="module")
def sample():
    rng = np.random.default_rng(0)
    q_values = rng.uniform(1.15, 1.3, 30)
    models = [QExponential(np.exp(rng.normal(6 - 8 * q, 0.3)), rng.normal(2, 0.1), 1.4, q) for q in q_values]
    counts = histograms(models, rng)
    return fit_all(counts)


def procedure(sample, name):
    grouping = Grouping(sample, "rest", ["a", "b"], np.arange(30) % 2, SecondFitSettings())
    return partial(classification.METHODS[name].classify, grouping)


def folds_of(labels, n_repeats=1, seed=0):
    return stratified_folds(labels, Plan(5, n_repeats, 0), np.random.default_rng(seed))


@pytest.mark.slow
def test_with_random_labels_only_the_papers_method_beats_chance(data):
    counts = oracles.interval_histograms(sorted((data / "arithmetic").glob("*.edf"))[:30], pooled=True)
    real = fit_all(counts)
    draws = [np.random.default_rng(seed).permutation(np.arange(30) % 2) for seed in range(60)]
    for name, method in classification.METHODS.items():
        classify = procedure(real, name)
        accuracy = np.mean([classify(labels, folds_of(labels)).argmin(axis=1) == labels for labels in draws])
        print(name, accuracy)
        assert accuracy > 0.55 if method.uses_labels else 0.43 < accuracy < 0.54


@pytest.mark.parametrize("name", ["each_groups_lines", "shared_lines", "free_fit"])
def test_honest_methods_never_see_the_test_participants_label(sample, name):
    classify, labels = procedure(sample, name), np.arange(30) % 2
    folds = folds_of(labels)
    distances = classify(labels, folds)
    for participant in range(30):
        relabelled = np.where(np.arange(30) == participant, 1 - labels, labels)
        np.testing.assert_allclose(classify(relabelled, folds)[..., participant], distances[..., participant])


@pytest.mark.slow
def test_the_permutation_p_is_valid_and_finds_a_real_difference(sample):
    rng, classify, plan = np.random.default_rng(2), procedure(sample, "free_fit"), Plan(5, 10, 99)
    p = [cross_validate(classify, rng.permutation(np.arange(30) % 2), plan, seed).p_permutation for seed in range(150)]
    assert np.mean(np.array(p) <= 0.05) <= 0.09
    real = (sample.points[:, 1] > np.median(sample.points[:, 1])).astype(int)
    assert cross_validate(classify, real, plan, 0).p == 0.01


def test_curtailing_the_repeats_leaves_p_as_it_is(sample):
    classify = procedure(sample, "free_fit")
    for seed in range(10):
        labels = np.random.default_rng(seed).permutation(np.arange(30) % 2)
        full, curtailed = (cross_validate(classify, labels, Plan(5, 10, 199, flag), seed) for flag in (False, True))
        assert (curtailed.p_permutation, curtailed.n_permutations) == (full.p_permutation, full.n_permutations)


def test_folds_are_stratified_and_differ_between_repeats():
    labels = np.random.default_rng(0).permutation(np.repeat([0, 1, 2], [5, 12, 21]))
    folds = folds_of(labels, n_repeats=20)
    assert len(np.unique(folds, axis=0)) == 20
    for repeat in folds:
        assert np.ptp(pd.crosstab(labels, repeat).to_numpy(), axis=1).max() == 1


@pytest.mark.parametrize("sizes", [[12, 25], [9, 14, 20]])
def test_scores_are_those_of_scikit_learn(sizes):
    labels, groups = np.repeat(range(len(sizes)), sizes), range(len(sizes))
    points = np.random.default_rng(0).normal(labels[:, None] / 2, [1, 3], (len(labels), 2))
    folds = folds_of(labels, n_repeats=2)
    distances = classification.held_out_distances(points, labels, folds)
    lda = LinearDiscriminantAnalysis(priors=np.full(len(sizes), 1 / len(sizes)))
    theirs = np.array([cross_val_predict(lda, points, labels, cv=PredefinedSplit(repeat)) for repeat in folds])
    np.testing.assert_array_equal(distances.argmin(axis=1), theirs)

    scores, twice = overall_scores(distances, labels), np.tile(labels, 2)
    assert scores["balanced_accuracy"].size == pytest.approx(metrics.balanced_accuracy_score(twice, theirs.ravel()))
    posteriors = special.softmax(-(distances**2) / 2, axis=1)
    aucs = [metrics.roc_auc_score(labels == group, repeat[group]) for repeat in posteriors for group in groups]
    assert scores["auc"].size == pytest.approx(np.mean(aucs))
    accuracy, n = metrics.accuracy_score(twice, theirs.ravel()), len(labels) / 1.5
    wilson = proportion_confint(accuracy * n, n, method="wilson")
    assert astuple(scores["accuracy"]) == pytest.approx((accuracy, *wilson))
    for group in groups:
        recalls = metrics.recall_score(twice == group, theirs.ravel() == group, average=None)
        scores = group_scores(distances, labels, group)
        assert [scores["specificity"].size, scores["sensitivity"].size] == pytest.approx(recalls)


@pytest.mark.parametrize("lines", ["published", "cohort"])
def test_a_new_participant_is_placed_by_trying_each_groups_lines(lines):
    rng, models = np.random.default_rng(0), []
    for group, c, q in [("typical", 1.5, 1.8)] * 8 + [("adhd", 1.9, 1.85)] * 9:
        published, q = PUBLISHED_LINES[group, "task"], rng.normal(q, 0.03)
        b, h = np.exp(np.polyval(published.ln_b, q)), np.polyval(published.h, q)
        models.append(QExponential(b, rng.normal(c, 0.02), h, q))
    subjects = [f"s{n:02}" for n in range(17)]
    intervals = pd.DataFrame(
        histograms(models, rng, 400_000),
        pd.Index(subjects, name="subject"),
        pd.Index(oracles.CENTRES, name="interval_ms"),
    )
    intervals = intervals.stack().rename("count").reset_index().assign(condition="task")
    groups = ["typical"] * 8 + ["ADHD"] * 8 + [None]
    participants = pd.DataFrame({"subject": subjects, "session": "n/a", "group": groups})
    qfit = conform(all_tables()["qfit"], pd.DataFrame())
    design = Design(["task"], {"group": ["ADHD", "typical"]})
    settings = resolve(
        {"qstat": {"upper": [0.5, 4, 5, 3]}, "second_fit": {"lines": lines}, "statistics": {"permutations": 39}}
    )
    tables = q_group_tables(qfit, participants, intervals, design, GroupStepSettings.select(settings.plain()))
    assert tables["placement"].query("nearest and subject == 's16'")["level"].tolist() == ["ADHD"]
    assert tables["refit"]["uses_labels"].all()
    np.testing.assert_allclose(
        tables["refit"].sort_values("subject")["c"], [model.c for model in models[:16]], atol=0.06
    )
    assert (tables["classification"]["accuracy"] == 1).all()
    assert tables["classification"].query("role == 'as_published'")["method"].tolist() == ["own_group_lines"]
    assert set(tables["classification"]["positive"]) == {"typical"}
    assert tables["classification_levels"]["level"].tolist() == ["ADHD", "typical"] * 4
    assert tables["group_fits"]["c"].tolist() == pytest.approx([1.9, 1.5], abs=0.05)


def test_a_low_c_in_one_channel_excludes_the_participant():
    fits = pd.DataFrame(
        {
            "subject": list("aabb"),
            "condition": "x",
            "channel": ["Cz", "Pz", "Cz", "all"],
            "estimator": "e",
            "c": [2, 1, 2, 0.5],
        }
    )
    assert find_exclusions(fits, "e", 1)["subject"].tolist() == ["a"]
    assert find_exclusions(fits, "e", None).empty
