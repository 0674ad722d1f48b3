import numpy as np
import pandas as pd
import pytest

from eegcomplexity.analyses.qstat.clusters import cluster_points, deepest_valley, draw_matched_cohorts, one_population_p
from eegcomplexity.analyses.qstat.report import _warn_of_clusters

from ...calibration.of_clusters import FITTER, as_cloud, draw_histograms, eeg_histogram


def summarise(cloud, **labels):
    return cluster_points(cloud, pd.DataFrame({"condition": ["x"] * len(cloud.points), **labels}), 0)["cluster_summary"]


def values_of(summary):
    return summary.fillna({"of": ""}).set_index(["quantity", "of"])["value"].sort_index()


def test_clumps_that_the_fit_makes_of_one_population_are_no_clusters():
    rng = np.random.default_rng(0)
    summary = summarise(as_cloud(np.array([eeg_histogram(size, rng) for size in rng.uniform(0, 2, 40)])))
    values = values_of(summary)
    assert values["bic"].idxmin() != "1"
    assert values["n_clusters", ""] == 1
    assert values["one_population_p", ""] == 10 / values["n_simulations", ""]
    assert "No clusters are reported" in next(_warn_of_clusters(summary)).text


def test_separate_populations_are_found_stable_and_agree_with_their_groups():
    rng, groups = np.random.default_rng(0), np.arange(36) % 3
    c, q = rng.normal(np.array([1.2, 2.6, 1.9])[groups], 0.05), rng.normal(np.array([1.1, 1.1, 1.3])[groups], 0.005)
    summary = summarise(as_cloud(draw_histograms(c, q, rng, 200_000)), group=groups, other=np.arange(36) < 18)
    values = values_of(summary)
    assert values["n_clusters", ""] == 3
    assert values["one_population_p", ""] < 0.05
    assert min(values["stability", ""], values["agreement", "group"]) > 0.9 > 0.1 > values["agreement", "other"]
    assert not list(_warn_of_clusters(summary))


@pytest.mark.parametrize("n", [0, 4, 9])
def test_too_few_points_are_not_tested(n):
    cloud = as_cloud(draw_histograms(2, np.linspace(1.1, 1.3, 9), np.random.default_rng(0))).take(np.arange(n))
    summary = summarise(cloud)
    assert summary["reason"].str.startswith("too few points").any()
    assert not list(_warn_of_clusters(summary.reindex(columns=["quantity", "value"])))


def test_copies_of_one_histogram_are_one_population():
    counts = draw_histograms([2], 1.2, np.random.default_rng(0)).repeat(12, axis=0)
    assert one_population_p(as_cloud(counts), np.random.default_rng(0)).p == 1


def test_a_valley_is_found_with_q_fixed_and_in_any_units():
    c = np.random.default_rng(0).normal(np.repeat([1, 3], 10), 0.1)
    for q in (np.full(20, 1.2), np.random.default_rng(1).normal(0, 1000, 20)):
        _, is_beyond = deepest_valley(np.column_stack([c, q]))
        assert abs(np.corrcoef(is_beyond, c > 2)[0, 1]) == pytest.approx(1)


def test_the_null_keeps_each_count_and_the_likeness_of_a_participants_histograms():
    rng, participants = np.random.default_rng(0), np.repeat(np.arange(100), 2)
    counts = draw_histograms(2, rng.normal(1.2, 0.03, 100)[participants], rng, rng.integers(20_000, 40_000, 200))
    simulated = next(draw_matched_cohorts(counts, participants, rng))
    np.testing.assert_array_equal(simulated.sum(axis=1), counts.sum(axis=1))
    real_ms, simulated_ms = (rows @ FITTER.bins.centres_ms / rows.sum(axis=1) for rows in (counts, simulated))
    assert simulated_ms.mean() == pytest.approx(real_ms.mean(), rel=0.03)
    assert simulated_ms.std() == pytest.approx(real_ms.std(), rel=0.2)
    assert np.corrcoef(simulated_ms.reshape(-1, 2).T)[0, 1] > 0.9
