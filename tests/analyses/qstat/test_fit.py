import numpy as np
import pytest

from eegcomplexity import DataError, QExponential, fit_intervals
from eegcomplexity.analyses.qstat import objectives
from eegcomplexity.analyses.qstat.events import Intervals
from eegcomplexity.analyses.qstat.fit import Lines
from eegcomplexity.analyses.qstat.fit_step import aic_gain, bootstrap, epoch_histograms, misfit
from eegcomplexity.analyses.qstat.model import Bins, model_density
from eegcomplexity.analyses.qstat.settings import ESTIMATORS

from ... import oracles

TRUTH = QExponential(0.02, 2.0, 1.4, 1.25)


def histogram(model, n, seed=0):
    return oracles.fitter("likelihood").bins.histogram(model.sample(n, np.random.default_rng(seed)))


def test_likelihood_recovers_the_truth():
    fit = fit_intervals(TRUTH.sample(500_000, np.random.default_rng(0)))
    np.testing.assert_allclose([fit.c, fit.h, fit.q], [TRUTH.c, TRUTH.h, TRUTH.q], rtol=0.03)
    assert (fit.status, fit.at_bound) == ("ok", ())


def test_least_squares_recovers_the_truth():
    fit = fit_intervals(TRUTH.sample(2_000_000, np.random.default_rng(0)), "least_squares")
    np.testing.assert_allclose([fit.c, fit.h, fit.q], [TRUTH.c, TRUTH.h, TRUTH.q], rtol=0.03)


def test_the_alpha_bins_do_not_move_the_likelihood():
    intervals = TRUTH.sample(5000, np.random.default_rng(0))
    assert fit_intervals(np.append(intervals, [100] * 3000)).q == pytest.approx(fit_intervals(intervals).q)


@pytest.mark.parametrize("by_likelihood", [True, False])
@pytest.mark.parametrize("q", [1 + 1e-7, 1.0005, 1.25])
def test_analytic_gradient_matches_differences(by_likelihood, q):
    import numba

    fitter, counts = oracles.fitter("likelihood"), histogram(TRUTH, 5000)
    observed = counts[oracles.KEPT] / counts[oracles.KEPT].sum()
    problem = objectives.Problem(fitter._log_x, observed, np.zeros(4), np.eye(4), by_likelihood, np.ones(len(observed)))
    evaluate = _EVALUATE.setdefault("compiled", numba.njit(_evaluate))
    theta, steps = np.array([-4.0, 1.8, 1.3, q]), np.eye(4) * (5e-8 if q < 1.0001 else 1e-5)
    slopes = [(evaluate(theta + s, problem)[0] - evaluate(theta - s, problem)[0]) / (2 * s.sum()) for s in steps]
    np.testing.assert_allclose(evaluate(theta, problem)[1], slopes, rtol=1e-3)


_EVALUATE = {}
_objective = objectives._objective


def _evaluate(theta, problem):
    gradient, work = np.empty(4), (problem, np.empty((5, len(problem.log_x))), np.empty((6, 4)))
    return _objective(theta, work, gradient, np.empty((4, 4))), gradient


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_fits_are_as_good_as_scipys(eeg_files, estimator):
    for counts in oracles.interval_histograms(eeg_files[::9])[4::5]:
        fit = oracles.fitter(estimator).fit(counts)
        ours = oracles.objective((fit.b, fit.c, fit.h, fit.q), counts, estimator)
        assert ours <= oracles.best_of_scipy(counts, estimator, n_starts=3) * (1 + 1e-5)


def test_parameters_on_a_bound_are_named():
    fit = oracles.fitter("likelihood", upper=[0.5, 4, 2, 1.1], start=[0.02, 2, 1.1, 1.05]).fit(histogram(TRUTH, 50_000))
    assert fit.q == 1.1
    assert "q" in fit.at_bound


def test_a_hopeless_start_is_recovered_from():
    counts, start = histogram(TRUTH, 20_000), [1e-19, 4, 2, 1.9]
    for estimator in ESTIMATORS:
        expected = oracles.fitter(estimator).fit(counts).q
        assert oracles.fitter(estimator, start=start).fit(counts).q == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("intervals", "cause"),
    [
        (np.arange(1.0, 40), "too few events"),
        ([50.0] * 500, "too few different"),
        ([np.nan] * 500, "NaN"),
        ([], "too few"),
    ],
)
def test_unusable_intervals_are_refused(intervals, cause):
    with pytest.raises(DataError, match=cause):
        fit_intervals(intervals)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_aic_prefers_q_above_1_only_when_it_is_true(estimator):
    fitter, gains = oracles.fitter(estimator), []
    for model in (TRUTH, QExponential(0.01, 1.5, 1.3, 1)):
        counts = histogram(model, 200_000)
        gains.append(aic_gain(fitter.fit(counts), fitter.fit_boltzmann(counts), fitter.bins))
    assert gains[0] > 100
    assert gains[1] < 5


def test_misfit_sees_a_tail_that_the_model_lacks():
    fitter, counts = oracles.fitter("least_squares"), histogram(TRUTH, 200_000)
    fit = fitter.fit(counts)
    good = misfit(fit, counts, fitter.bins)
    errors = (model_density(fit, fit.estimator, counts, fitter.bins) - fitter.bins.density(counts))[oracles.KEPT]
    assert good["rmse"] == pytest.approx(np.sqrt(2 * fit.objective / len(errors)), rel=1e-3)
    assert max(abs(good["left_tail_misfit"]), abs(good["right_tail_misfit"])) < 0.1
    counts[300:] += 60
    assert misfit(fit, counts, fitter.bins)["right_tail_misfit"] > 2


def test_the_second_fit_recovers_c_and_q_on_the_published_lines():
    lines, q = Lines(ln_b=(-7.6, 7.53), h=(2.23, -1.65)), 1.9
    truth = QExponential(np.exp(7.53 - 7.6 * q), 1.5, 2.23 * q - 1.65, q)
    counts = np.round(1e8 * np.diff(truth.cdf(np.arange(0, 1001, 2)))).astype(int)
    fit = oracles.fitter("likelihood", upper=[0.5, 4, 5, 3]).fit_on_lines(counts, lines)
    assert (fit.c, fit.q) == pytest.approx((1.5, q), abs=0.002)
    assert fit.h == pytest.approx(2.23 * fit.q - 1.65)


def test_the_halves_are_the_earlier_and_the_later_intervals():
    intervals = Intervals(onsets_s=np.array([5.0, 0, 1, 4, 3, 2]), lengths_ms=np.array([5.0, 1, 1, 5, 5, 3]))
    assert [Bins(2, 3).histogram(half).tolist() for half in intervals.halves()] == [[2, 1, 0], [0, 0, 3]]


def coverage(estimator, n_studies):
    """Of q and c. Intervals come in identical threes, as from correlated channels."""
    fitter, hits = oracles.fitter(estimator), []
    for seed in range(n_studies):
        lengths = TRUTH.sample(8000, np.random.default_rng(seed))
        intervals = Intervals(np.repeat(np.linspace(0, 179.9, 8000), 3), np.repeat(lengths, 3))
        epochs = epoch_histograms(intervals, fitter.bins, 4)
        limits = bootstrap(fitter, fitter.fit(epochs.sum(axis=0)), epochs, 200, seed)
        hits.append((limits["q_low"] <= TRUTH.q <= limits["q_high"], limits["c_low"] <= TRUTH.c <= limits["c_high"]))
    return np.mean(hits, axis=0)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.slow
def test_the_95_percent_confidence_intervals_cover(estimator):
    assert all(0.90 <= proportion <= 0.98 for proportion in coverage(estimator, 300))
