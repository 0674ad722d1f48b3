"""What a researcher would write with MNE, SciPy, ordpy and specparam: python -m ... PART FILE ...

It does less than the workflow: least squares only, and no bootstrap, surrogate, stationarity test,
Lyapunov exponent or cross-mapping null. Like it, it fits the sliding spectra of only those channels
that the series need. The part `scan` goes over 4 delays of the workflow's 30, which would take hours.
"""

import sys
from itertools import permutations
from multiprocessing import Pool

import mne
import numpy as np
import ordpy
from scipy import optimize, signal, spatial, special
from specparam import SpectralGroupModel

BANDS = {"delta": (1, 3), "theta": (4, 7), "alpha": (8, 12), "beta": (15, 25), "gamma": (30, 45)}
FRONT, BACK = ["EEG F3", "EEG Fz", "EEG F4"], ["EEG P3", "EEG Pz", "EEG P4"]
CENTRES = np.arange(1.0, 1000, 2)
KEPT = (CENTRES < 80) | (CENTRES > 120)


def smooth(x, n):
    kernel = np.exp(-(np.linspace(-(2**0.5), 2**0.5, n) ** 2) / 2)
    return signal.fftconvolve(x, kernel[None] / kernel.sum(), "same")


def density(x, b, c, h, q):
    shape = (c + 1) / h
    a = h * (b * (q - 1)) ** shape / special.beta(shape, max(1 / (q - 1) - shape, 1e-9))
    return a * x**c / (1 + (q - 1) * b * x**h) ** (1 / (q - 1))


def q_fits(eeg):
    counts = []
    for x in smooth(eeg, 10):
        level = -x[(x < 0) & (x > -100)].std()
        counts.append(np.histogram(np.diff(np.flatnonzero((x[:-1] >= level) & (x[1:] < level))), 500, (0, 1000))[0])
    options = {"p0": [0.02, 2.3, 1.1, 1.25], "bounds": ([0, 0, 1, 1.01], [0.5, 4, 2, 2]), "maxfev": 5000}
    return [
        optimize.curve_fit(density, CENTRES[KEPT], (n / n.sum() / 2)[KEPT], **options)[0]
        for n in [*counts, sum(counts)]
    ]


def fooof(freqs, power):
    """The exponents, and each band's periodic power."""
    group = SpectralGroupModel(peak_width_limits=(1, 6), verbose=False)
    group.fit(freqs, power, [1, 45])
    offset, exponent = group.get_params("aperiodic").T
    flat = np.log10(power[:, 1:]) - offset[:, None] + np.outer(exponent, np.log10(freqs[1:]))
    periodic = {
        name: flat[:, (freqs[1:] >= low) & (freqs[1:] <= high)].mean(axis=1) for name, (low, high) in BANDS.items()
    }
    return periodic | {"exponent": exponent}


def attractors(eeg, names):
    fits = {}
    for name in FRONT + BACK:
        freqs, _, power = signal.spectrogram(eeg[names.index(name)], 1000, "hann", 2000, 1600)
        fits[name] = fooof(freqs, power.T[:700])
    found = []
    for parameter in [*BANDS, "exponent"]:
        series = np.nanmean(
            [fits[name][parameter] for name in (BACK if parameter in ("alpha", "beta") else FRONT)], axis=0
        )
        delayed = np.lib.stride_tricks.sliding_window_view(series, 60)[:-1]
        values, axes = np.linalg.eigh(np.corrcoef(delayed.T))
        found.append((((delayed - delayed.mean(0)) / delayed.std(0)) @ axes[:, values > 1], values[values > 1]))
    scores = []
    for (source, _), (target, weights) in permutations(found, 2):
        distance, index = (part[:, 1:] for part in spatial.KDTree(source).query(source, source.shape[1] + 2))
        near = np.exp(-distance / (distance[:, :1] + 1e-4))
        predicted = np.einsum("tj,tjk->tk", near / near.sum(1, keepdims=True), target[index])
        scores.append(
            np.average([np.corrcoef(a, b)[0, 1] for a, b in zip(predicted.T, target.T, strict=True)], weights=weights)
        )
    return scores


def filtered(path):
    raw = mne.io.read_raw_edf(path, exclude=["ECG"], preload=True, verbose="error")
    eeg = raw.notch_filter(50, verbose="error").get_data() * 1e6
    return eeg - smooth(eeg, 2000), raw.ch_names


def scan(path):
    """Delay 1 is known from the curves."""
    eeg, _ = filtered(path)
    return [ordpy.complexity_entropy(x, dx=d, taux=t) for x in eeg for d in (3, 4, 5, 6) for t in (2, 3, 4)]


def analyse(path):
    eeg, names = filtered(path)
    curves = [ordpy.renyi_complexity_entropy(x, np.arange(10, 701) / 100, dx=d) for x in eeg for d in (3, 4, 5, 6)]
    return (q_fits(eeg), curves, fooof(*signal.welch(eeg, 1000, nperseg=5000)), attractors(eeg, names))


if __name__ == "__main__":
    with Pool(2) as pool:
        pool.map({"analyse": analyse, "scan": scan}[sys.argv[1]], sys.argv[2:], chunksize=1)
