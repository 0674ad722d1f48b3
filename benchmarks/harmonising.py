"""The same rest EEG at other bands, rates and lengths, before and after harmonising.

Run as `python -m benchmarks.harmonising`, with `EEG_TEST_DATA` set. Add `shifts` or `lengths` to run one half.
"""

import os
import sys
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from scipy import signal as dsp
from scipy import stats

from eegcomplexity.analyses.attractors.settings import series_length
from eegcomplexity.analyses.renyi.curve_tables import ORDERS
from eegcomplexity.analyses.renyi.statistics import compare_curves, participant_curves
from eegcomplexity.pipeline.in_memory import analyse_signal
from eegcomplexity.preprocessing.harmonise.signals import harmonise_signal
from eegcomplexity.preprocessing.harmonise.target import choose_target, find_shortfall, measure_extent
from eegcomplexity.preprocessing.preprocess import preprocess_raw
from eegcomplexity.preprocessing.store import signal_header
from eegcomplexity.settings import resolve
from eegcomplexity.stats.settings import InferenceStepSettings

MEASURES = ["q", "exponent", "entropy_d6_tau1", "complexity_d6_tau1"]
# Each is laid over the recording as it was published. No header tells of a filter.
VERSIONS = {
    "low-pass 33 Hz": {"lowpass_hz": 33},
    "high-pass 1.5 Hz": {"highpass_hz": 1.5},
    "250 Hz": {"sfreq": 250},
    "60 s": {"seconds": 60},
    "all four": {"lowpass_hz": 33, "highpass_hz": 1.5, "sfreq": 250, "seconds": 60},
}
QUICK = {
    "analyses": ["qstat", "renyi", "spectra"],
    "qstat": {"resamples": 0},
    "renyi": {"dimensions": [6], "scan_delays": 0, "sfreq": 250},
}
N_RANDOM_SPLITS = 200


def record_as(file, lowpass_hz=None, highpass_hz=None, sfreq=500, seconds=178):
    """The low-pass is MNE's FIR filter, and the high-pass a zero-phase Butterworth filter of order 2."""
    raw = mne.io.read_raw(file, verbose="error")
    volts = raw.get_data(picks=range(19), stop=min(seconds * 500, raw.n_times - 1500))
    if lowpass_hz:
        volts = mne.filter.filter_data(volts, 500, None, lowpass_hz, verbose="error")
    if highpass_hz:
        volts = dsp.sosfiltfilt(dsp.butter(2, highpass_hz, "highpass", fs=500, output="sos"), volts)
    volts = dsp.resample_poly(volts, sfreq, 500, axis=1)
    return mne.io.RawArray(volts, mne.create_info(raw.ch_names[:19], sfreq, "eeg"), verbose="error")


def preprocess_versions(files, versions):
    settings = resolve({})
    cohort = {}
    for version, changes in ({"as is": {}} | versions).items():
        for file in files:
            cohort[version, file.stem] = preprocess_raw(record_as(file, **changes), settings)
    return cohort


def harmonise_cohort(cohort, harmonise):
    extents = {key: measure_extent(signal_header(signal)) for key, (signal, _) in cohort.items()}
    target = choose_target(extents, [], resolve({"harmonise": harmonise}))
    kept = {key: pair for key, pair in cohort.items() if not find_shortfall(extents[key], target)}
    print(f"{target} keeps {len(kept)} of {len(cohort)}")
    return {key: (harmonise_signal(signal, target), log) for key, (signal, log) in kept.items()}


def analyse_cohort(cohort, settings):
    return {key: analyse_signal(signal, log, resolve(settings)) for key, (signal, log) in cohort.items()}


def tabulate(results, measures):
    return pd.concat({key: tables["features"][measures] for key, tables in results.items()}).droplevel(-1)


def mean_shifts(cohort):
    """Each version's mean difference from the recording as it is, in SD between participants."""
    features = tabulate(analyse_cohort(cohort, QUICK), MEASURES)
    as_is = features.loc["as is"]
    others = features.index.unique(0).drop("as is")
    return pd.DataFrame({version: (features.loc[version] - as_is).mean() / as_is.std() for version in others}).T


def compare_lengths(cohort):
    """Test `dimension_gamma` within participants, and the curves of random groups that differ only in length."""
    durations_s = sorted(signal.masks.n_samples / signal.sfreq for signal, _ in cohort.values())
    n_windows = series_length(durations_s, resolve({}).attractors)
    settings = {"analyses": ["renyi", "attractors"], "attractors": {"n_windows": n_windows, "n_shifts": 19}}
    results = analyse_cohort(cohort, settings | {"renyi": {"dimensions": [6], "scan_delays": 0}})

    dimensions = tabulate(results, ["dimension_gamma"])["dimension_gamma"].unstack(0).dropna()
    differences = dimensions["as is"] - dimensions["60 s"]
    print(f"dimension_gamma, {n_windows} windows, n = {len(differences)}: 180 s minus 60 s is {differences.mean():.2f}")
    print(f"  paired t: p = {stats.ttest_1samp(differences, 0).pvalue:.3f}")
    bridged = pd.Series({key: tables["attractors"]["fraction_bridged"].mean() for key, tables in results.items()})
    print(f"  fraction_bridged: {bridged.groupby(level=0).mean().round(3).to_dict()}")

    rows = [tables["renyi_regions"].assign(subject=f"{key[0]}/{key[1]}") for key, tables in results.items()]
    curves = next(curves for curves in participant_curves(pd.concat(rows)) if curves.key.region == "all")
    inference = InferenceStepSettings.select(resolve({"statistics": {"permutations": 999}}).plain())
    subjects = sorted({subject for _, subject in cohort})
    rng = np.random.default_rng(0)
    p_values = []
    for _ in range(N_RANDOM_SPLITS):
        long, short = np.array_split(rng.permutation(subjects), 2)
        is_long = curves.subjects.isin([f"as is/{name}" for name in long])
        is_compared = is_long | curves.subjects.isin([f"60 s/{name}" for name in short])
        codes = is_long[is_compared].astype(float)
        outcome, _ = compare_curves(curves.means[is_compared], ORDERS, codes, np.empty((len(codes), 0)), inference)
        p_values.append(outcome.p)
    print(f"curve_permutation rejects in {np.mean(np.array(p_values) < 0.05):.1%} of {N_RANDOM_SPLITS} random splits")


def main(parts):
    files = sorted(Path(os.environ["EEG_TEST_DATA"], "arithmetic").glob("*_1.edf"))
    if "shifts" in parts:
        cohort = preprocess_versions(files, VERSIONS)
        print("After", mean_shifts(harmonise_cohort(cohort, ["band", "duration"])).round(2).to_string(), sep="\n")
        print("Before", mean_shifts(cohort).round(2).to_string(), sep="\n")
    if "lengths" in parts:
        cohort = preprocess_versions(files, {"60 s": VERSIONS["60 s"]})
        print("Before")
        compare_lengths(cohort)
        print("After")
        compare_lengths(harmonise_cohort(cohort, ["duration"]))


if __name__ == "__main__":
    main(sys.argv[1:] or ["shifts", "lengths"])
