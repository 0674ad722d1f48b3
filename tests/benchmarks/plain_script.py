"""The workflow's per-recording numbers, as a researcher would get them with MNE, SciPy, ordpy and specparam.

python -m tests.benchmarks.plain_script analyse|scan FILE ... writes FILE.json, on two cores. It rejects no artifacts.
It is not padded: neighbours are found once per attractor, and only the channels that a series needs are fitted.
"""

import json
import sys
from itertools import permutations
from multiprocessing import Pool
from pathlib import Path

import mne
import numpy as np
import ordpy
from scipy import optimize, signal, spatial, special
from specparam import SpectralGroupModel
from statsmodels.tsa.stattools import adfuller

DIMENSIONS, ORDERS = (3, 4, 5, 6), np.arange(10, 701) / 100
BANDS = {"delta": (1, 3), "theta": (4, 7), "alpha": (8, 12), "beta": (15, 25), "gamma": (30, 45)}
FRONT, BACK = ["F3", "Fz", "F4"], ["P3", "Pz", "P4", "Oz"]
SITES = {"delta": FRONT, "theta": FRONT, "alpha": BACK, "beta": BACK, "gamma": FRONT, "exponent": [*FRONT, "C3", "C4"]}
CENTRES = np.arange(1.0, 1000, 2)
KEPT = (CENTRES < 80) | (CENTRES > 120)
START, LOWER, UPPER = np.array([[0.02, 2.3, 1.1, 1.25], [0, 0, 1, 1.01], [0.5, 4, 2, 2]])


def filtered(path):
    raw = mne.io.read_raw_edf(path, exclude=["ECG"], preload=True, verbose="error")
    eeg = raw.notch_filter(np.arange(50, 500, 50), notch_widths=1, verbose="error").get_data() * 1e6
    return eeg - smooth(eeg, 2000), [name.removeprefix("EEG ") for name in raw.ch_names]


def smooth(eeg, n):
    kernel = np.exp(-(np.linspace(-(2**0.5), 2**0.5, n) ** 2) / 2)
    return signal.fftconvolve(eeg, kernel[None] / kernel.sum(), "same")


def events_ms(eeg):
    for x in smooth(eeg, 10):
        level = -x[(x < 0) & (x > -100)].std()
        before = np.flatnonzero((x[:-1] >= level) & (x[1:] < level))
        yield before + (x[before] - level) / (x[before] - x[before + 1])


def histogram(intervals):
    return np.histogram(intervals, 500, (0, 1000))[0]


def density(x, b, c, h, q=1.000001):
    shape = (c + 1) / h
    log_a = np.log(h) + shape * np.log(b * (q - 1)) - special.betaln(shape, max(1 / (q - 1) - shape, 1e-9))
    return np.exp(log_a + c * np.log(x) - np.log1p((q - 1) * b * x**h) / (q - 1))


def q_fit(counts, estimator, start=START):
    """With three values in `start`, the Boltzmann-Gibbs model."""
    kept = counts[KEPT]

    def residuals(parameters):
        model = density(CENTRES[KEPT], *parameters)
        if estimator == "least_squares":
            return 1e3 * (model - kept / counts.sum() / 2)
        expected = model / model.sum() * kept.sum() + 1e-12
        return np.sign(kept - expected) * np.sqrt(2 * np.abs(special.kl_div(kept, expected)))

    return optimize.least_squares(residuals, start, bounds=(LOWER[: len(start)], UPPER[: len(start)])).x


def q_statistics(eeg, rng):
    events, spectra = list(events_ms(eeg)), np.fft.rfft(eeg)
    surrogate = np.fft.irfft(spectra * np.exp(2j * np.pi * rng.random(spectra.shape[1])))
    onsets, intervals = np.concatenate([t[:-1] for t in events]), np.concatenate([np.diff(t) for t in events])
    blocks = np.array([histogram(intervals[onsets // 4000 == n]) for n in np.unique(onsets // 4000)])
    controls = [blocks[: len(blocks) // 2].sum(0), blocks[len(blocks) // 2 :].sum(0)]
    controls.append(sum(histogram(np.diff(t)) for t in events_ms(surrogate)))
    found = {}
    for estimator in ("least_squares", "likelihood"):
        counts = [*(histogram(np.diff(t)) for t in events), blocks.sum(0)]
        fits = [q_fit(n, estimator) for n in counts]
        resampled = [q_fit(rng.choice(blocks, len(blocks)).sum(0), estimator, fits[-1])[3] for _ in range(200)]
        found[estimator] = {
            "q": fits[-1][3],
            "interval": np.percentile(resampled, [2.5, 97.5]),
            "boltzmann": [q_fit(n, estimator, START[:3]) for n in counts],
            "controls": [q_fit(n, estimator) for n in controls],
        }
    return found


def renyi(eeg):
    return {
        "curves": {d: np.mean([ordpy.renyi_complexity_entropy(x, ORDERS, dx=d) for x in eeg], 0) for d in DIMENSIONS},
        "adf": [adfuller(x, 41, autolag=None, result_object=False)[0] for x in eeg[:, :13_600]],
        "delay": [np.diff(signal.find_peaks(signal.correlate(x, x))[0]).mean() for x in eeg[:, :13_600]],
    }


def fooof(freqs, power):
    """The exponents, and each band's periodic power."""
    group = SpectralGroupModel(peak_width_limits=(1, 6), verbose=False)
    group.fit(freqs, power, [1, 45])
    offset, exponent = group.get_params("aperiodic").T
    flat = np.log10(power[:, 1:]) - offset[:, None] + np.outer(exponent, np.log10(freqs[1:]))
    periodic = {name: flat[:, (freqs[1:] >= a) & (freqs[1:] <= b)].mean(axis=1) for name, (a, b) in BANDS.items()}
    return periodic | {"exponent": exponent}


def spectra(eeg):
    freqs, power = signal.welch(eeg, 1000, nperseg=5000)
    bands = {name: power[:, (freqs >= a) & (freqs <= b)].sum(axis=1) for name, (a, b) in BANDS.items()}
    hz, coarse = signal.welch(eeg, 1000, "hamming", 2000)
    k = [optimize.curve_fit(lambda f, a, k: a * (f / 10) ** -k, hz[20:81], p[20:81])[0][1] for p in coarse]
    return fooof(freqs, power) | {"absolute": bands, "k": k}


def embed(series):
    delayed = np.lib.stride_tricks.sliding_window_view(series, 60)[:-1]
    values, axes = np.linalg.eigh(np.corrcoef(delayed.T))
    return ((delayed - delayed.mean(0)) / delayed.std(0)) @ axes[:, values > 1], values[values > 1]


def neighbours(points, count, exclusion):
    distances, moments = spatial.distance.cdist(points, points), np.arange(len(points))
    distances[abs(moments - moments[:, None]) <= exclusion] = np.inf
    index = np.argsort(distances)[:, :count]
    nearest = np.take_along_axis(distances, index, 1)
    weights = np.exp(-nearest / (nearest[:, :1] + 1e-4))
    return index, weights / weights.sum(1, keepdims=True)


def cross_map(index, weights, target, eigenvalues):
    predicted = np.einsum("tj,tjk->tk", weights, target[index])
    return np.average(np.corrcoef(predicted.T, target.T).diagonal(target.shape[1]), weights=eigenvalues)


def lyapunov(series):
    freqs, power = signal.periodogram(series)
    points = np.column_stack([series[:-1], series[1:]])
    partners = neighbours(points[:-5], 1, power.sum() / (power @ freqs))[0][:, 0]
    gaps = [np.linalg.norm(points[k:][: len(partners)] - points[partners + k], axis=1) for k in range(1, 6)]
    return np.polyfit(range(1, 6), np.log(gaps).mean(axis=1), 1)[0]


def attractors(eeg, names):
    fits = {}
    for name in {name for sites in SITES.values() for name in sites}:
        freqs, _, power = signal.spectrogram(eeg[names.index(name)], 1000, "hann", 2000, 1600)
        fits[name] = fooof(freqs, power.T[:700])
    found = {key: embed(np.nanmean([fits[name][key] for name in sites], axis=0)) for key, sites in SITES.items()}
    near = {(key, gap): neighbours(x, x.shape[1] + 1, gap) for key, (x, _) in found.items() for gap in (0, 10)}
    scores, excluded, nulls = [], [], []
    for source, target in permutations(found, 2):
        points, eigenvalues = found[target]
        scores.append(cross_map(*near[source, 0], points, eigenvalues))
        excluded.append(cross_map(*near[source, 10], points, eigenvalues))
        shifts = np.arange(1, 100) * len(points) // 100
        nulls.append(np.mean([cross_map(*near[source, 0], np.roll(points, n, 0), eigenvalues) for n in shifts]))
    return {
        "dimension": [points.shape[1] for points, _ in found.values()],
        "lyapunov": [[lyapunov(axis) for axis in points.T] for points, _ in found.values()],
        "score": scores,
        "score_excluded": excluded,
        "score_null": nulls,
    }


def analyse(path):
    eeg, names = filtered(path)
    found = q_statistics(eeg, np.random.default_rng(0)) | renyi(eeg) | spectra(eeg) | attractors(eeg, names)
    Path(f"{path}.json").write_text(json.dumps(found, default=np.ndarray.tolist))


def scan(path):
    """Shannon complexity at delays 2-30, of the first channel only. Every other channel costs as much again."""
    x = mne.io.read_raw_edf(path, verbose="error").get_data(0)[0]
    return [ordpy.complexity_entropy(x, dx=d, taux=delay) for d in DIMENSIONS for delay in range(2, 31)]


if __name__ == "__main__":
    with Pool(2) as pool:
        pool.map({"analyse": analyse, "scan": scan}[sys.argv[1]], sys.argv[2:], chunksize=1)
