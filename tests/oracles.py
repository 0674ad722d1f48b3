"""The same numbers from SciPy and from the libraries that the papers used."""

import warnings
from types import SimpleNamespace

import mne
import numpy as np
from scipy import optimize, signal, special

from eegcomplexity.analyses.qstat.events import find_intervals
from eegcomplexity.analyses.qstat.fit import make_fitter
from eegcomplexity.analyses.qstat.settings import IntervalSettings, IntervalStepSettings, Settings
from eegcomplexity.core.measure import Wanted

from .recordings import read

CENTRES = np.arange(1.0, 1000, 2)
KEPT = (CENTRES < 80) | (CENTRES > 120)
LOWER, UPPER, START = [0, 0, 1, 1.01], [0.5, 4, 2, 2], [0.02, 2.3, 1.1, 1.25]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


def fitter(estimator, **qstat):
    settings = Settings(qstat=qstat)
    return make_fitter(estimator, settings.intervals, settings.qstat)


def density(x, b, c, h, q):
    """Eqs. 3 and 4 of Abramov et al. 2025, or 0 where they cannot be normalised."""
    shape = (c + 1) / h
    if shape >= 1 / (q - 1):
        return np.zeros_like(x)
    log_a = np.log(h) + shape * np.log(b * (q - 1)) - special.betaln(shape, 1 / (q - 1) - shape)
    return np.exp(log_a + c * np.log(x) - np.log1p((q - 1) * b * x**h) / (q - 1))


def residuals(parameters, counts, estimator):
    """Whose squares sum to the estimator's objective, with the model integrated over each bin."""
    b, c, h, q = parameters
    x, kept = CENTRES[KEPT, None] + _NODES, counts[KEPT]
    if estimator == "least_squares":
        return density(x, b, c, h, q) @ _WEIGHTS / 2 - kept / counts.sum() / 2
    log_shape = c * np.log(x) - np.log1p((q - 1) * b * x**h) / (q - 1)
    shape = np.exp(log_shape - log_shape.max()) @ _WEIGHTS + 1e-300
    expected = shape / shape.sum() * kept.sum()
    deviance = 2 * (special.xlogy(kept, kept / expected) - kept + expected)
    return np.sign(kept - expected) * np.sqrt(np.maximum(deviance, 0))


def objective(parameters, counts, estimator):
    return np.sum(residuals(parameters, counts, estimator) ** 2)


def best_of_scipy(counts, estimator, n_starts, seed=0):
    """The least objective from the paper's start and from random ones."""
    lower, upper = [-25, *LOWER[1:]], [np.log(UPPER[0]), *UPPER[1:]]
    random = np.random.default_rng(seed).uniform([-9, *LOWER[1:]], upper, (n_starts - 1, 4))
    scale = 1e3 if estimator == "least_squares" else 1

    def misfit(theta):
        return scale * residuals([np.exp(theta[0]), *theta[1:]], counts, estimator)

    starts = [[np.log(START[0]), *START[1:]], *random]
    fits = [optimize.least_squares(misfit, start, bounds=(lower, upper), ftol=1e-10, xtol=1e-10) for start in starts]
    return 2 * min(fit.cost for fit in fits) / scale**2


def papers_fit(counts):
    """One SciPy run with the paper's bounds, start and precision."""
    observed = counts[KEPT] / counts.sum() / 2
    tolerances = {"ftol": 1e-10, "xtol": 1e-10, "gtol": 1e-10}
    return optimize.least_squares(
        lambda p: density(CENTRES[KEPT], *p) - observed, START, bounds=(LOWER, UPPER), **tolerances
    )


def interval_histograms(files, pooled=False):
    """Each file's pooled histogram and, unless `pooled`, each channel's before it."""
    settings = IntervalStepSettings(intervals=IntervalSettings(), seed=0, common_channels=None)
    histograms = []
    for file in files:
        filtered, _ = read(file)
        table = find_intervals(SimpleNamespace(wanted=Wanted(), signal=filtered), settings)["intervals"]
        if pooled:
            table = table[table["channel"] == "all"]
        histograms.append(table["count"].to_numpy().reshape(-1, len(CENTRES)))
    return np.concatenate(histograms)


def window_spectra(files, per_file):
    """Spectra of 2 s windows, drawn at random from 19 channels at 500 Hz."""
    rng, spectra = np.random.default_rng(0), []
    for file in files:
        samples = mne.io.read_raw(file).get_data(stop=29_000)[:19] * 1e6
        for channel, start in zip(rng.integers(19, size=per_file), rng.integers(28_000, size=per_file), strict=True):
            freqs, power = signal.periodogram(samples[channel, start : start + 1000], 500, "hann")
            spectra.append(power)
    return freqs, np.array(spectra)


def fooof_fits(freqs, spectra, **options):
    # Importing fooof changes the global warning filter.
    with warnings.catch_warnings(record=True):
        from fooof import FOOOF

        models = [FOOOF(peak_width_limits=(1, 6), verbose=False, **options) for _ in spectra]
        for model, power in zip(models, spectra, strict=True):
            model.fit(freqs, power, [1, 45])
    return models


def pyedm_scores(source, target):
    """pyEDM's simplex projection of each target component from the source's components."""
    import pandas as pd
    import pyEDM

    names = [f"s{k}" for k in range(source.dimension)]
    frame = pd.DataFrame(source.points, columns=names)
    frame.insert(0, "time", np.arange(len(frame)))
    rows, scores = f"1 {len(frame)}", []
    for component in target.points.T:
        options = {"columns": names, "target": "y", "lib": rows, "pred": rows, "embedded": True, "Tp": 0}
        projection = pyEDM.Simplex(dataFrame=frame.assign(y=component), knn=source.dimension + 1, **options)
        scores.append(projection["Observations"].corr(projection["Predictions"]))
    return np.array(scores)


def example_series(data):
    """The alpha and gamma series of the worked example of Pourdavood and Jacob 2024."""
    from scipy.io import loadmat

    files = [loadmat(data / f"attractor-example/{name}_eeg.mat") for name in ("alpha", "gamma")]
    return [next(value for key, value in file.items() if key[0] != "_") for file in files]


def nolds_measures():
    """nolds 0.6.3 fails on Python 3.11 while loading its datasets, which are not needed."""
    import importlib.util

    folder = importlib.util.find_spec("nolds").submodule_search_locations[0]
    spec = importlib.util.spec_from_file_location("nolds_measures", f"{folder}/measures.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def mne_infomax(raw, n_components, seed=0, max_iterations=500):
    """Fit extended infomax with MNE and python-picard."""
    import mne

    extended = {"ortho": False, "extended": True, "tol": 1e-5}
    ica = mne.preprocessing.ICA(n_components, method="picard", fit_params=extended, max_iter=max_iterations, rng=seed)
    return ica.fit(raw, verbose="error")


def mne_unmixing(ica):
    return ica.unmixing_matrix_ @ ica.pca_components_[: ica.n_components_]


def describe_components(raw, ica):
    """List the sources, rate, patterns and positions of MNE's components."""
    positions = np.array(list(raw.get_montage().get_positions()["ch_pos"].values()))
    return mne_unmixing(ica) @ raw.get_data(units="uV"), round(raw.info["sfreq"]), ica.get_components().T, positions
