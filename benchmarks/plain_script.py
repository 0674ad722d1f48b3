"""The workflow's per-recording numbers, as a researcher would get them with MNE, SciPy, ordpy and specparam.

python plain_script.py FILE.edf ... writes FILE.json beside each file, on two cores. It rejects no artifacts.

It is not padded. Neighbours are found once per attractor, only the channels that a series needs are fitted, and a
bootstrap fit starts from the whole recording's. NumPy counts the ordinal patterns, since ordpy's own count would take
most of the script's time.
"""

import json
import math
import re
import sys
from fractions import Fraction
from itertools import permutations
from multiprocessing import Pool
from pathlib import Path

import mne
import numpy as np
import ordpy
from numpy.lib.stride_tricks import sliding_window_view
from scipy import optimize, signal, spatial, special
from specparam import SpectralGroupModel
from statsmodels.tsa.stattools import adfuller

SCALP_LABEL = re.compile(r"EEG ((?:Fp|F|C|T|P|O)[z\d])\b")
LINE_HZ = 50
HIGHPASS_HZ = 0.5

EVENT_SFREQ = 1000
BIN_CENTRES_MS = np.arange(1.0, 1000, 2)
IS_FITTED_BIN = (BIN_CENTRES_MS < 80) | (BIN_CENTRES_MS > 120)
# Of b, c, h and q.
START, LOWER, UPPER = np.array([[0.02, 2.3, 1.1, 1.25], [0, 0, 1, 1.01], [0.5, 4, 2, 2]])
BOOTSTRAP_EPOCH_MS = 4000
N_RESAMPLES = 200

DIMENSIONS = (3, 4, 5, 6)
ORDERS = np.arange(10, 701) / 100
DELAYS = range(1, 31)
TIMESCALE_SAMPLES = 13_600

POWER_BANDS = {
    "delta": (1, 4),
    "theta": (4, 8),
    "alpha": (8, 12),
    "beta1": (15, 25),
    "beta2": (25, 35),
    "gamma": (35, 50),
}
SERIES_BANDS = {"delta": (1, 3), "theta": (4, 7), "alpha": (8, 12), "beta": (15, 25), "gamma": (30, 45)}
FRONTAL, PARIETAL = ["F3", "Fz", "F4"], ["P3", "Pz", "P4"]
SERIES_CHANNELS = {
    "delta": FRONTAL,
    "theta": FRONTAL,
    "alpha": PARIETAL,
    "beta": PARIETAL,
    "gamma": FRONTAL,
    "exponent": [*FRONTAL, "C3", "C4"],
}
WINDOW_S, STEP_S, N_WINDOWS = 2, 0.4, 210
LAGS, EXCLUSION_STEPS, N_SHIFTS = 60, 10, 99


def read_and_filter(path):
    """Give the scalp channels in µV, their sites, and the sampling rate."""
    raw = mne.io.read_raw_edf(path, preload=True, verbose="error")
    raw.pick([label for label in raw.ch_names if SCALP_LABEL.match(label)])
    sites = [SCALP_LABEL.match(label)[1] for label in raw.ch_names]
    sfreq = raw.info["sfreq"]
    raw.notch_filter(np.arange(LINE_HZ, sfreq / 2, LINE_HZ), notch_widths=1, verbose="error")
    eeg = raw.get_data(units="uV")
    return eeg - smooth(eeg, round(sfreq / HIGHPASS_HZ)), sites, sfreq


def smooth(eeg, n_taps):
    kernel = np.exp(-(np.linspace(-np.sqrt(2), np.sqrt(2), n_taps) ** 2) / 2)
    return signal.oaconvolve(eeg, kernel[None] / kernel.sum(), "same", axes=1)


def event_times_ms(eeg, sfreq):
    """Find each channel's downward crossings of minus one SD of its negative samples."""
    ratio = Fraction(EVENT_SFREQ / sfreq).limit_denominator(1000)
    resampled = signal.resample_poly(eeg, ratio.numerator, ratio.denominator, axis=1)
    times_ms = []
    for x in smooth(resampled, 10):
        threshold = -x[(x < 0) & (x > -100)].std()
        before = np.flatnonzero((x[:-1] >= threshold) & (x[1:] < threshold))
        times_ms.append(before + (x[before] - threshold) / (x[before] - x[before + 1]))
    return times_ms


def histogram(intervals_ms):
    return np.histogram(intervals_ms, len(BIN_CENTRES_MS), (0, 1000))[0]


def density(x, b, c, h, q=1.000001):
    shape = (c + 1) / h
    log_a = np.log(h) + shape * np.log(b * (q - 1)) - special.betaln(shape, max(1 / (q - 1) - shape, 1e-9))
    return np.exp(log_a + c * np.log(x) - np.log1p((q - 1) * b * x**h) / (q - 1))


def fit_histogram(counts, estimator, start=START):
    """Fit b, c, h and q. With three values in `start`, fit the Boltzmann-Gibbs model."""
    centres_ms, fitted_counts = BIN_CENTRES_MS[IS_FITTED_BIN], counts[IS_FITTED_BIN]
    observed_density = fitted_counts / counts.sum() / 2

    def residuals(parameters):
        model = density(centres_ms, *parameters)
        if estimator == "least_squares":
            return 1e3 * (model - observed_density)
        expected = model / model.sum() * fitted_counts.sum() + 1e-12
        return np.sign(fitted_counts - expected) * np.sqrt(2 * np.abs(special.kl_div(fitted_counts, expected)))

    return optimize.least_squares(residuals, start, bounds=(LOWER[: len(start)], UPPER[: len(start)])).x


def q_statistics(eeg, sfreq):
    rng = np.random.default_rng(0)
    events_ms = event_times_ms(eeg, sfreq)
    onsets_ms = np.concatenate([times[:-1] for times in events_ms])
    intervals_ms = np.concatenate([np.diff(times) for times in events_ms])
    channel_counts = [histogram(np.diff(times)) for times in events_ms]
    pooled_counts = histogram(intervals_ms)

    epochs = onsets_ms // BOOTSTRAP_EPOCH_MS
    epoch_counts = np.array([histogram(intervals_ms[epochs == epoch]) for epoch in np.unique(epochs)])
    is_early = onsets_ms <= np.median(onsets_ms)
    half_counts = [histogram(intervals_ms[is_early]), histogram(intervals_ms[~is_early])]
    spectra = np.fft.rfft(eeg)
    surrogate = np.fft.irfft(spectra * np.exp(2j * np.pi * rng.random(spectra.shape[1])))
    surrogate_counts = sum(histogram(np.diff(times)) for times in event_times_ms(surrogate, sfreq))

    results = {}
    for estimator in ("least_squares", "likelihood"):
        pooled = fit_histogram(pooled_counts, estimator)
        resampled = []
        for _ in range(N_RESAMPLES):
            counts = rng.choice(epoch_counts, len(epoch_counts)).sum(axis=0)
            resampled.append(fit_histogram(counts, estimator, pooled))
        results[estimator] = {
            "q": pooled[3],
            "confidence_intervals": np.percentile(resampled, [2.5, 97.5], axis=0),
            "channels": [fit_histogram(counts, estimator) for counts in channel_counts],
            "boltzmann": [fit_histogram(counts, estimator, START[:3]) for counts in [*channel_counts, pooled_counts]],
            "halves": [fit_histogram(counts, estimator) for counts in half_counts],
            "surrogate": fit_histogram(surrogate_counts, estimator),
        }
    return results


def pattern_probabilities(x, dimension, delay):
    windows = sliding_window_view(x, (dimension - 1) * delay + 1)[:, ::delay]
    codes = windows.argsort(axis=1, kind="stable") @ dimension ** np.arange(dimension)
    return np.unique(codes, return_counts=True)[1] / len(codes)


def renyi(eeg):
    """Give the mean (H, C) over channels, by order and by delay, and each channel's timescales."""
    curves, scans = {}, {}
    for dimension in DIMENSIONS:
        channel_curves, channel_scans = [], []
        for x in eeg:
            by_delay = [pattern_probabilities(x, dimension, delay) for delay in DELAYS]
            channel_curves.append(ordpy.renyi_complexity_entropy(by_delay[0], ORDERS, dx=dimension, probs=True))
            channel_scans.append([ordpy.complexity_entropy(p, dx=dimension, probs=True) for p in by_delay])
        curves[dimension] = np.mean(channel_curves, axis=0)
        scans[dimension] = np.mean(channel_scans, axis=0)

    segments = eeg[:, :TIMESCALE_SAMPLES]
    n_lags = math.ceil(12 * (segments.shape[1] / 100) ** 0.25)
    return {
        "curves": curves,
        "scans": scans,
        "adf": [adfuller(x, n_lags, autolag=None, result_object=False)[0] for x in segments],
        "delay": [np.diff(signal.find_peaks(signal.correlate(x, x))[0]).mean() for x in segments],
    }


def band_means(freqs, values, bands):
    return {name: values[:, (freqs >= low) & (freqs <= high)].mean(axis=1) for name, (low, high) in bands.items()}


def fooof(freqs, power, bands):
    """Give each spectrum's exponent, and its periodic power in each band."""
    group = SpectralGroupModel(peak_width_limits=(1, 6), verbose=False)
    group.fit(freqs, power, [1, 45])
    offset, exponent = group.get_params("aperiodic").T
    periodic = np.log10(power[:, 1:]) - offset[:, None] + np.outer(exponent, np.log10(freqs[1:]))
    return band_means(freqs[1:], periodic, bands) | {"exponent": exponent}


def power_law_exponents(eeg, sfreq):
    freqs, power = signal.welch(eeg, sfreq, "hamming", round(2 * sfreq))
    in_range = (freqs >= 10) & (freqs <= 40)
    exponents = []
    for spectrum in power[:, in_range]:
        (_, k), _ = optimize.curve_fit(lambda f, a, k: a * (f / 10) ** -k, freqs[in_range], spectrum)
        exponents.append(k)
    return exponents


def spectra(eeg, sfreq):
    freqs, power = signal.welch(eeg, sfreq, nperseg=round(5 * sfreq))
    return fooof(freqs, power, POWER_BANDS) | {
        "density": band_means(freqs, power, POWER_BANDS),
        "k": power_law_exponents(eeg, sfreq),
    }


def embed(series):
    """Give the attractor's points, and the eigenvalues of its components."""
    delayed = sliding_window_view(series, LAGS)[:-1]
    eigenvalues, axes = np.linalg.eigh(np.corrcoef(delayed.T))
    z_scores = (delayed - delayed.mean(axis=0)) / delayed.std(axis=0)
    return z_scores @ axes[:, eigenvalues > 1], eigenvalues[eigenvalues > 1]


def neighbours(points, count, exclusion):
    """Give each point's nearest neighbours that are over `exclusion` steps away, and their weights."""
    distances = spatial.distance.cdist(points, points)
    steps = np.arange(len(points))
    distances[abs(steps - steps[:, None]) <= exclusion] = np.inf
    indices = np.argsort(distances)[:, :count]
    nearest = np.take_along_axis(distances, indices, axis=1)
    weights = np.exp(-nearest / (nearest[:, :1] + 1e-4))
    return indices, weights / weights.sum(axis=1, keepdims=True)


def cross_map(indices, weights, target, eigenvalues):
    predicted = np.einsum("tj,tjk->tk", weights, target[indices])
    return np.average(np.corrcoef(predicted.T, target.T).diagonal(target.shape[1]), weights=eigenvalues)


def lyapunov(series):
    freqs, power = signal.periodogram(series)
    mean_period = math.ceil(power.sum() / (power @ freqs))
    points = np.column_stack([series[:-1], series[1:]])
    starts = np.arange(len(points) - 5)
    # Neighbours are over a mean period apart, so the middle of a very slow series has none.
    if mean_period >= len(starts) // 2:
        return math.nan
    partners = neighbours(points[starts], 1, mean_period)[0][:, 0]
    distances = [np.linalg.norm(points[starts + step] - points[partners + step], axis=1) for step in range(1, 6)]
    return np.polyfit(range(1, 6), np.log(distances).mean(axis=1), 1)[0]


def spectral_series(eeg, sites, sfreq):
    """Give each band's periodic power, and the exponent, in sliding windows."""
    starts = np.round(np.arange(N_WINDOWS) * STEP_S * sfreq).astype(int)
    fits = {}
    for site in set().union(*SERIES_CHANNELS.values()):
        windows = sliding_window_view(eeg[sites.index(site)], round(WINDOW_S * sfreq))[starts]
        fits[site] = fooof(*signal.periodogram(windows, sfreq, "hann"), SERIES_BANDS)
    series = {}
    for parameter, channels in SERIES_CHANNELS.items():
        series[parameter] = np.nanmean([fits[site][parameter] for site in channels], axis=0)
    return series


def attractors(eeg, sites, sfreq):
    embedded = {parameter: embed(series) for parameter, series in spectral_series(eeg, sites, sfreq).items()}
    results = {"dimension": [], "lyapunov": [], "score": [], "score_excluded": [], "score_null": []}
    nearest, distant_in_time = {}, {}
    for parameter, (points, _) in embedded.items():
        dimension = points.shape[1]
        results["dimension"].append(dimension)
        results["lyapunov"].append([lyapunov(component) / STEP_S for component in points.T])
        nearest[parameter] = neighbours(points, dimension + 1, 0)
        distant_in_time[parameter] = neighbours(points, dimension + 1, EXCLUSION_STEPS)
    for source, target in permutations(embedded, 2):
        points, eigenvalues = embedded[target]
        results["score"].append(cross_map(*nearest[source], points, eigenvalues))
        results["score_excluded"].append(cross_map(*distant_in_time[source], points, eigenvalues))
        shifts = np.arange(1, N_SHIFTS + 1) * len(points) // (N_SHIFTS + 1)
        null = [cross_map(*nearest[source], np.roll(points, shift, axis=0), eigenvalues) for shift in shifts]
        results["score_null"].append(np.mean(null))
    return results


def analyse(path):
    eeg, sites, sfreq = read_and_filter(path)
    results = {
        "sites": sites,
        "qstat": q_statistics(eeg, sfreq),
        "renyi": renyi(eeg),
        "spectra": spectra(eeg, sfreq),
        "attractors": attractors(eeg, sites, sfreq),
    }
    Path(path).with_suffix(".json").write_text(json.dumps(results, default=np.ndarray.tolist))


if __name__ == "__main__":
    with Pool(2) as pool:
        pool.map(analyse, sys.argv[1:], chunksize=1)
