"""Each analysis's core, on real EEG and one core."""

import os
import subprocess
import sys
import tempfile
import time
import timeit
from functools import partial
from itertools import permutations
from types import SimpleNamespace

import mne
import numpy as np

from eegcomplexity import embed, fit_spectra, renyi_curve
from eegcomplexity.analyses.attractors import embedding as cross
from eegcomplexity.analyses.qstat.settings import ESTIMATORS
from eegcomplexity.analyses.renyi.curve_tables import ORDERS
from eegcomplexity.analyses.renyi.curves import pattern_counts
from eegcomplexity.analyses.standard.complexity import coarse_grain
from eegcomplexity.analyses.standard.settings import StandardStepSettings
from eegcomplexity.analyses.standard.steps import measure_standard
from eegcomplexity.core.channel_names import standard_montage
from eegcomplexity.core.measure import Wanted
from eegcomplexity.core.segments import as_segments
from eegcomplexity.core.signal import Masks, Signal
from eegcomplexity.preprocessing.iclabel import label_components
from eegcomplexity.preprocessing.infomax import fit_infomax

from .timing import ratio, seconds
from tests import oracles
from tests.analyses.qstat.test_events import rate_differences
from tests.analyses.qstat.test_fit import coverage

_STANDARD_SFREQS = (256, 500, 1000)
# The kernels take exp and log as they are imported, so each kind needs a process of its own.
_TIME_THE_FITS = """
import cProfile, math, pstats, sys, time
import mne
from eegcomplexity.numerics import elementary
if sys.argv[1] == "library":
    elementary.exp, elementary.log = math.exp, math.log
from eegcomplexity import analyze
raws = [mne.io.read_raw(path, verbose="error") for path in sys.argv[2:]]
analyses = ["qstat", "spectra", "attractors"]
analyze(raws[0], analyses=analyses)  # This compiles.
with cProfile.Profile(time.process_time) as profile:
    for raw in raws:
        analyze(raw, analyses=analyses)
functions = pstats.Stats(profile).get_stats_profile().func_profiles
print((functions["best_fit"].tottime + functions["fit_rows"].tottime) / len(raws))
"""


def exp_log(data):
    paths = sorted((data / "depression").rglob("*.edf"))[::14]
    cpu_s = {}
    for kind in ("ours", "library"):
        with tempfile.TemporaryDirectory() as cache:
            command = [sys.executable, "-c", _TIME_THE_FITS, kind, *paths]
            cpu_s[kind] = float(subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}))
    ours_ms, library_ms = 1e3 * cpu_s["ours"], 1e3 * cpu_s["library"]
    yield f"a recording's q and FOOOF fits: {ours_ms:.0f} ms of CPU, with math.exp and math.log {library_ms:.0f} ms"


def qstat(data):
    histograms = oracles.interval_histograms(sorted((data / "arithmetic").glob("*.edf")))
    histograms = histograms[histograms[:, oracles.KEPT].sum(axis=1) >= 100]
    theirs = seconds(lambda: [oracles.papers_fit(counts) for counts in histograms], 1) / len(histograms)
    for estimator in ESTIMATORS:
        fit = oracles.fitter(estimator).fit
        ours = seconds(lambda fit=fit: [fit(counts) for counts in histograms]) / len(histograms)
        yield ratio(f"{estimator}, per fit", ours, "SciPy with the paper's settings", theirs)
    for estimator in ESTIMATORS:
        fits = [oracles.fitter(estimator).fit(counts) for counts in histograms]
        ours = [oracles.objective((f.b, f.c, f.h, f.q), h, estimator) for f, h in zip(fits, histograms, strict=True)]
        best = np.array([oracles.best_of_scipy(counts, estimator, 20) for counts in histograms])
        yield (
            f"{estimator}: as good as the best of 20 SciPy starts in {np.sum(ours <= best * (1 + 1e-5))} of {len(best)}"
        )


def uncertainty(data):
    for estimator in ESTIMATORS:
        yield "{}: the 95% intervals cover q in {:.1%} and c in {:.1%}".format(estimator, *coverage(estimator, 1000))
    medians = np.median(rate_differences(sorted((data / "arithmetic").glob("*.edf"))), axis=0)
    yield "median change of pooled q from 500 Hz: {:.4f} at 250 Hz, {:.4f} at 128 Hz".format(*medians)


def renyi(data):
    import antropy
    import ordpy

    x = mne.io.read_raw(data / "arithmetic/Subject01_1.edf").get_data("EEG O1")[0, :90_000]
    theirs = seconds(lambda: ordpy.renyi_complexity_entropy(x, ORDERS, dx=6))
    yield ratio("whole curve at D = 6", seconds(lambda: renyi_curve(x, ORDERS), 30), "ordpy", theirs)
    ours = seconds(lambda: pattern_counts(x, as_segments([0, len(x)]), [6], 1), 30)
    yield ratio("pattern count", ours, "antropy", seconds(lambda: antropy.perm_entropy(x, order=6), 30))


def fooof(data):
    from specparam import SpectralGroupModel

    freqs, power = oracles.window_spectra(sorted((data / "arithmetic").glob("*.edf")), per_file=20)
    peer = SpectralGroupModel(peak_width_limits=(1, 6), verbose=False)
    theirs = seconds(lambda: peer.fit(freqs, power, [1, 45]), 1) / len(power)
    yield ratio("per spectrum", seconds(lambda: fit_spectra(freqs, power), 10) / len(power), "specparam", theirs)
    ours, models = fit_spectra(freqs, power), oracles.fooof_fits(freqs, power)
    median, high = np.percentile(abs(ours.exponent - [model.aperiodic_params_[1] for model in models]), [50, 95])
    same = np.mean(ours.n_peaks == [model.n_peaks_ for model in models])
    yield (
        f"against fooof on {len(power)} spectra: exponent {median:.1e} at the median, {high:.3f} at the 95th percentile"
    )
    yield f"the same number of peaks in {same:.1%}"


def coupling(data):
    pairs = list(permutations(map(embed, oracles.example_series(data))))
    ours = seconds(lambda: [cross.cross_map(source, target) for source, target in pairs], 10)
    theirs = seconds(lambda: [oracles.pyedm_scores(source, target) for source, target in pairs], 1)
    yield ratio("the worked example, both directions", ours, "pyEDM", theirs)


def standard(data):
    import antropy

    def with_antropy(samples, sfreq):
        for epoch in samples.reshape(-1, 5 * sfreq):
            antropy.lziv_complexity(epoch > np.median(epoch), normalize=True)
            antropy.sample_entropy(epoch)
            antropy.higuchi_fd(epoch)
            antropy.detrended_fluctuation(epoch)
            for scale_ms in (10, 20, 30, 40, 50):
                coarse = coarse_grain(epoch[None], int(scale_ms * sfreq / 1000 + 0.5))[0]
                antropy.sample_entropy(coarse, tolerance=0.2 * float(epoch.std()))
                antropy.sample_entropy(coarse)

    def cpu_s(function, *arguments):
        return min(timeit.repeat(lambda: function(*arguments), timer=time.process_time, repeat=2, number=1))

    raw = mne.io.read_raw(data / "arithmetic/Subject01_1.edf", preload=True).pick(range(19))
    for sfreq in _STANDARD_SFREQS:
        volts = raw.copy().resample(sfreq).get_data()[:, : 100 * sfreq]
        signal = Signal(volts.astype("f4"), raw.ch_names, sfreq, Masks(100 * sfreq), True, False, (0.5, 45), [])
        settings = StandardStepSettings(standard={}, common_channels=None, common_sfreq=sfreq)
        ours = cpu_s(measure_standard, SimpleNamespace(wanted=Wanted(), signal=signal), settings)
        # antropy is timed on one epoch in 20.
        theirs = 20 * cpu_s(with_antropy, 1e6 * volts[:, 50 * sfreq : 55 * sfreq], sfreq)
        yield ratio(f"CPU for 100 s of 19 channels at {sfreq} Hz", ours, "antropy", theirs)


def _prepare_for_ica(data):
    raw = mne.io.read_raw(data / "arithmetic/Subject01_1.edf", preload=True)
    raw.rename_channels(lambda name: name.removeprefix("EEG "))
    raw.rename_channels({"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}).drop_channels(["A2-A1", "ECG ECG"])
    return raw.set_montage(standard_montage()).filter(1, 100).set_eeg_reference().resample(256)


def infomax(data):
    raw = _prepare_for_ica(data)
    theirs = seconds(lambda: oracles.mne_infomax(raw, 18), repeats=1)
    for precision in ("double", "single"):
        ours = seconds(partial(fit_infomax, raw.get_data(), 18, 0, 500, precision))
        yield ratio(f"fitting 18 components in {precision} precision", ours, "MNE with python-picard", theirs)


def iclabel(data):
    from mne_icalabel.iclabel import iclabel_label_components

    raw = _prepare_for_ica(data)
    ica = oracles.mne_infomax(raw, 18)

    def ours():
        return label_components(*oracles.describe_components(raw, ica))

    def theirs():
        return iclabel_label_components(raw, ica, inplace=False, backend="onnx")

    yield ratio("labelling 18 components", seconds(ours), "mne-icalabel", seconds(theirs))
    yield f"largest difference in a probability: {np.abs(ours() - theirs()).max():.1g}"
