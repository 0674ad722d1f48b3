import tracemalloc

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.decomposition import PCA

from eegcomplexity import DataError, analyze, cross_map, embed
from eegcomplexity.analyses.attractors import embedding
from eegcomplexity.analyses.attractors.embedding import find_neighbours, largest_lyapunov, mean_frequency
from eegcomplexity.analyses.attractors.steps import cleanest_segment, interpolate_rejected, nearest_channels
from eegcomplexity.core.channel_names import site_positions

from ... import oracles
from ...recordings import NAMES, as_raw, eeg


def smooth_noise(rng, n, width=5):
    return np.convolve(rng.standard_normal(n + width - 1), np.hanning(width + 2)[1:-1], "valid")


def logistic(n, r=4.0):
    x = [0.3]
    for _ in range(n - 1):
        x.append(r * x[-1] * (1 - x[-1]))
    return np.array(x)


def test_the_authors_worked_example(data):
    alpha, gamma = map(embed, oracles.example_series(data))
    assert (alpha.dimension, gamma.dimension, len(alpha.points)) == (12, 21, 836)
    assert (cross_map(alpha, gamma), cross_map(gamma, alpha)) == pytest.approx((0.877381, 0.584058), abs=1e-6)
    assert abs(cross_map(alpha, gamma, exclusion=2)) < 0.1


def test_the_embedding_is_pca_of_the_delayed_copies():
    x = smooth_noise(np.random.default_rng(0), 400)
    delayed = np.column_stack([x[k : k + 370] for k in range(30)])
    pca = PCA().fit((delayed - delayed.mean(axis=0)) / delayed.std(axis=0, ddof=1))
    np.testing.assert_allclose(embed(x, 30).eigenvalues, pca.explained_variance_, atol=1e-9)
    np.testing.assert_allclose(
        embed(x, 30).points.var(axis=0, ddof=1), pca.explained_variance_[pca.explained_variance_ > 1]
    )
    assert (
        embed(x, 30, mixing_seed=1).eigenvalues[0]
        == embed(x, 30, mixing_seed=1).eigenvalues[0]
        != embed(x, 30).eigenvalues[0]
    )


def test_cross_mapping_agrees_with_pyedm():
    rng = np.random.default_rng(0)
    source, target = (embed(smooth_noise(rng, 300, 9), 20) for _ in range(2))
    ours = embedding.score_components(embedding.find_neighbourhood(source, 0), target)
    np.testing.assert_allclose(ours, oracles.pyedm_scores(source, target), atol=1e-3)


@pytest.mark.parametrize("exclusion", [0, 7])
def test_neighbours_are_those_of_a_full_search(exclusion):
    points = np.random.default_rng(0).standard_normal((1500, 3))
    distances = cdist(points, points)
    distances[abs(np.subtract.outer(np.arange(1500), np.arange(1500))) <= exclusion] = np.inf
    np.testing.assert_array_equal(find_neighbours(points, 4, exclusion)[0], distances.argsort(axis=1)[:, :4])


def test_the_controls_find_the_direction_of_coupled_logistic_maps():
    # The rates and coupling of Sugihara et al. 2012, with no feedback from y to x.
    x, y = [0.4], [0.2]
    for _ in range(1000):
        x, y = [*x, x[-1] * (3.8 - 3.8 * x[-1])], [*y, y[-1] * (3.5 - 3.5 * y[-1] - 0.1 * x[-1])]
    driver, driven = embed(x[100:], 4), embed(y[100:], 4)
    # The driven system holds the driver's imprint, so it is the better predictor.
    assert cross_map(driven, driver, exclusion=10) > 0.5 > 0.25 > cross_map(driver, driven, exclusion=10)
    (forward_excess, forward_p), (backward_excess, backward_p) = (
        embedding.shift_test(embedding.find_neighbourhood(a, 0), b, 99) for a, b in ((driven, driver), (driver, driven))
    )
    assert forward_p == 0.01 < 0.05 < backward_p
    assert forward_excess > backward_excess + 0.3


@pytest.mark.parametrize(("length", "width"), [(140, 5), (140, 25), (420, 9)])
@pytest.mark.slow
def test_unrelated_smooth_series_are_seldom_called_coupled(length, width):
    rng, p = np.random.default_rng(length + width), []
    for _ in range(400):
        source, target = (embed(smooth_noise(rng, length, width)) for _ in range(2))
        p.append(embedding.shift_test(embedding.find_neighbourhood(source, 0), target, 39)[1])
    assert 0.01 <= np.mean(np.array(p) <= 0.05) <= 0.08


def test_the_logistic_maps_exponent_is_ln_2():
    assert largest_lyapunov(logistic(5000)) == pytest.approx(np.log(2), abs=0.02)


def test_the_exponent_agrees_with_nolds():
    x = embed(smooth_noise(np.random.default_rng(0), 600)).points[:, 3]
    separation = int(np.ceil(1 / mean_frequency(x)))
    _, (steps, divergence, _) = oracles.nolds_measures().lyap_r(
        x, 2, 1, min_tsep=separation, trajectory_len=6, fit="poly", debug_data=True
    )
    assert largest_lyapunov(x) == pytest.approx(np.polyfit(steps[1:], divergence[1:], 1)[0], abs=1e-4)


def test_mean_frequency_of_a_sine():
    assert mean_frequency(np.sin(2 * np.pi * 0.05 * np.arange(400))) == pytest.approx(0.05)


def test_a_long_series_makes_no_square_matrix():
    attractor = embed(smooth_noise(np.random.default_rng(0), 12_000, 25))
    cross_map(*[embed(logistic(200))] * 2)
    tracemalloc.start()
    cross_map(attractor, attractor)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12_000**2 / 10


@pytest.mark.parametrize(
    ("x", "cause"), [(np.ones(300), "flat"), (np.arange(70.0), "too short"), ([np.nan] * 300, "NaN")]
)
def test_bad_series_are_refused(x, cause):
    with pytest.raises(DataError, match=cause):
        embed(x)


def test_rejected_windows_are_interpolated_up_to_a_limit():
    np.testing.assert_array_equal(interpolate_rejected(np.array([1, np.nan, 3, 4]), 0.3), [1, 2, 3, 4])
    with pytest.raises(DataError, match="too many rejected"):
        interpolate_rejected(np.array([1, np.nan, np.nan, 4]), 0.3)
    assert cleanest_segment(np.array([1, 0, 1, 1, 1, 0], bool), 3) == slice(2, 5)


def test_absent_channels_give_way_to_the_nearest():
    assert nearest_channels(["Pz", "PO7"], ["Fz", "Pz", "O1", "O2"], site_positions()) == ["O1", "Pz"]


def test_the_series_are_fooofs_of_sliding_windows():
    from scipy.signal import periodogram

    samples = eeg(45)
    settings = {"preprocess": {"highpass_hz": None, "mains_hz": None, "reject_artifacts": False}}
    tables = analyze(as_raw(samples), analyses=["attractors"], attractors={"exponent_channels": ["Cz"]}, **settings)
    series = tables["attractor_series"].query("parameter == 'exponent'")
    freqs, power = periodogram([samples[NAMES.index("Cz"), 80 * k :][:400] for k in range(15)], 200, "hann")
    theirs = [model.aperiodic_params_[1] for model in oracles.fooof_fits(freqs, power)]
    assert np.median(abs(series["value"][:15] - theirs)) < 1e-3
    assert (len(series), len(tables["coupling"].dropna(subset=["score", "score_null", "p"]))) == (100, 30)
