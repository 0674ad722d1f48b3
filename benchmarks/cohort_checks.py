"""The figures of docs/cleaning.md on the cohort's checks, and how often noise flags a confound. Needs EEG_TEST_DATA."""

import os
import time
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from eegcomplexity.preprocessing.duplicates import Fingerprint, find_duplicates, take_fingerprint
from eegcomplexity.preprocessing.preprocess import preprocess_raw
from eegcomplexity.preprocessing.quality import compare_channels
from eegcomplexity.settings import resolve
from eegcomplexity.stats.cohort import make_cohort
from eegcomplexity.stats.confounds import FURTHER_VARIABLES, RECORDING_VARIABLES, check_confounds
from eegcomplexity.stats.log import StatisticsLog

from tests.cohorts import design_of, null_cohort
from tests.recordings import read

COHORTS = ("arithmetic", "dementia", "depression", "eyes", "ieeg-atlas")


def check_real_cohorts(data):
    fingerprints, cpu_s = {}, 0
    for cohort in COHORTS:
        correlations = []
        for path in sorted((data / cohort).rglob("*.edf")):
            signal, _ = read(path)
            start = time.process_time()
            fingerprints[path.stem] = take_fingerprint(signal)
            correlation, bridges = compare_channels(signal)
            correlations.append(correlation)
            if bridges:
                print("bridges", path.stem, bridges)
            cpu_s += time.process_time() - start
        print(cohort, len(correlations), "channel_correlation", np.percentile(correlations, [0, 50, 100]).round(2))
    print(f"{len(fingerprints)} recordings, {cpu_s / len(fingerprints):.3f} s each:", find_duplicates(fingerprints))
    return list(fingerprints.values())


def check_copies(data):
    """Change real recordings before preprocessing, and count those that are still recognised."""
    rng, found = np.random.default_rng(0), []
    for cohort in COHORTS:
        for path in sorted((data / cohort).rglob("*.edf"))[:4]:
            raw = mne.io.read_raw(path, preload=True)
            copy = raw.copy().crop(rng.uniform(0, 12), raw.times[-1] - rng.uniform(0, 12)).resample(128)
            copy.reorder_channels(copy.ch_names[::-1]).apply_function(lambda volts: volts / 2)
            pair = [take_fingerprint(preprocess_raw(source, resolve({}))[0]) for source in (raw, copy)]
            found.append(find_duplicates(dict(zip("ab", pair, strict=True))) == {"b": "a"})
    print(f"{sum(found)} of {len(found)} changed copies found")


def time_matching(real, cohort_sizes=(500, 5000)):
    """Draw cohorts of 250 peaks a recording from real intervals and heights, and plant one copy."""
    rng = np.random.default_rng(0)
    intervals_s = np.concatenate([np.diff(fingerprint.times_s) for fingerprint in real])
    for n in cohort_sizes:
        cohort = {str(i): Fingerprint(rng.choice(intervals_s, 250).cumsum(), rng.normal(size=250)) for i in range(n)}
        cohort["copy"] = replace(cohort["7"], times_s=cohort["7"].times_s + 3)
        start = time.process_time()
        print(n, find_duplicates(cohort), f"{time.process_time() - start:.1f} s")


def flag_noise(n_cohorts=20):
    """The noise is wide enough for every difference to matter, so that p alone decides."""
    variables = [name for name in RECORDING_VARIABLES + FURTHER_VARIABLES if name != "fraction_bridged"]
    for n in (4, 8, 24):
        rows = []
        for seed in range(n_cohorts):
            rng, frames = np.random.default_rng([n, seed]), null_cohort(n, seed=seed)
            quality = pd.concat([frames["quality"].assign(session=session) for session in ("pre", "post")])
            frames["quality"] = quality.assign(**{name: rng.lognormal(5, 2, len(quality)) for name in variables})
            cohort = make_cohort(frames["measures"], frames["participants"], design_of(frames))
            rows.append(check_confounds(StatisticsLog(), cohort, frames))
        print(n, pd.concat(rows).groupby("kind")["flagged"].agg(["mean", "size"]).round(3).to_dict("index"))


if __name__ == "__main__":
    mne.set_log_level("error")
    folder = Path(os.environ["EEG_TEST_DATA"])
    time_matching(check_real_cohorts(folder))
    check_copies(folder)
    flag_noise()
