"""The test of (c, q) clusters against one population. No null population here is the test's own model."""

from functools import partial

import numpy as np

from eegcomplexity import QExponential
from eegcomplexity.analyses.qstat.clusters import FEWEST_TO_TEST, one_population_p
from eegcomplexity.analyses.qstat.events import crossing_intervals, smooth_segments
from eegcomplexity.analyses.qstat.fit import make_fitter
from eegcomplexity.analyses.qstat.second_fit import ParticipantFits
from eegcomplexity.analyses.qstat.settings import Settings
from eegcomplexity.stats.inference import ALPHA

from .checks import Check, Trials
from .simulation import simulate

# Wide bins and few simulations make the check affordable. The test's level is the same with 20 as with 200.
_SETTINGS = Settings(intervals={"class_ms": 8, "n_classes": 100})
FITTER = make_fitter("likelihood", _SETTINGS.intervals, _SETTINGS.qstat)
_SIMULATIONS = 20
# A cohort of two populations needs all its simulations, so there are fewer of those.
_NULL_COHORTS_PER_PLANTED = 15


def draw_histograms(c, q, rng, n_intervals=10_000, ln_b=-4.0):
    """Draw a histogram from the q-exponential of each c and q."""
    models = [QExponential(np.exp(ln_b), c, 1.4, q) for ln_b, c, q in np.broadcast(ln_b, c, q)]
    weights = np.exp([model.log_shape(FITTER.bins.centres_ms) for model in models])
    return rng.multinomial(n_intervals, weights / weights.sum(axis=1, keepdims=True))


def eeg_histogram(alpha_amplitude, rng):
    """Pool the intervals of a minute of simulated 1/f EEG in four channels, with an alpha rhythm of relative size."""
    freqs_hz = np.fft.rfftfreq(60_000, 1 / 250)
    background = np.maximum(freqs_hz, 0.7) ** -1.3 * (freqs_hz < 45)
    alpha = np.exp(-(((freqs_hz - 10) / 0.7) ** 2))
    amplitudes = np.sqrt(background / background.sum() + alpha_amplitude**2 * alpha / alpha.sum())
    signal = np.fft.irfft(amplitudes * (rng.normal(size=len(freqs_hz)) + 1j * rng.normal(size=len(freqs_hz))))
    smoothed = smooth_segments(signal, np.array([[0, len(signal)]]), 250, smoothing_ms=10)
    return FITTER.bins.histogram(crossing_intervals(smoothed, 1, None).lengths_ms)


def as_cloud(counts, subjects=None):
    subjects = range(len(counts)) if subjects is None else subjects
    return ParticipantFits(subjects, counts, [FITTER] * len(counts), list(map(FITTER.fit, counts)))


def _rejects(counts, rng, subjects=None):
    return one_population_p(as_cloud(counts, subjects), rng, _SIMULATIONS).p < ALPHA


def normal_parameters(layout, rng, repeats):
    """c and q vary as the layout's noise does, in two conditions if cells are missing. Planted: c differs by 1.5."""
    if layout.sparse or sum(layout.sizes) < FEWEST_TO_TEST:
        return None
    sample = simulate(layout, rng, repeats, n_conditions=2 if layout.missing else 1)
    q_noise = simulate(layout, rng, repeats, n_conditions=2 if layout.missing else 1).values[:, :, 0]

    def rejects(repeat, difference):
        c = 1.5 + 0.1 * sample.values[:, :, 0, repeat] + difference * sample.codes[:, None]
        q = 1.2 + 0.015 * q_noise[:, :, repeat]
        is_recorded = np.isfinite(c)
        q = np.nan_to_num(q, nan=1.2)
        return _rejects(draw_histograms(c[is_recorded], q[is_recorded], rng), rng, np.nonzero(is_recorded)[0])

    null = [rejects(repeat, 0) for repeat in range(repeats)]
    planted = [rejects(repeat, 1.5) for repeat in range(repeats // _NULL_COHORTS_PER_PLANTED)]
    return Trials(np.array(null), np.array(planted), {})


def _null_only(make_population, layout, rng, repeats):
    if layout.name not in ("n = 8", "n = 30"):
        return None
    draw = make_population(rng, repeats, sum(layout.sizes))
    return Trials(np.array([_rejects(draw(), rng) for _ in range(repeats)]), None, {})


def _flat_q(rng, repeats, n):
    """The hardest case: a flat population, with so many intervals that the fit does not blur it."""
    return lambda: draw_histograms(rng.normal(2, 0.1, n), rng.uniform(1.1, 1.35, n), rng, n_intervals=200_000)


def _varying_alpha(rng, repeats, n):
    population = np.array([eeg_histogram(amplitude, rng) for amplitude in np.linspace(0, 2, 3 * repeats + n)])
    return lambda: rng.choice(population, n, replace=False)


def _one_recording(rng, repeats, n):
    def draw():
        histogram = eeg_histogram(rng.uniform(0, 2), rng)
        return rng.multinomial(rng.integers(2_000, 15_000, n), histogram / histogram.sum())

    return draw


_check = partial(Check, "(c, q) clusters", repeats=300, quick_repeats=20, quick_layouts=("n = 8",))
CHECKS = [
    _check(normal_parameters, "normal c and q"),
    _check(partial(_null_only, _flat_q), "uniform q"),
    _check(partial(_null_only, _varying_alpha), "EEG with varying alpha"),
    _check(partial(_null_only, _one_recording), "one recording resampled"),
]
