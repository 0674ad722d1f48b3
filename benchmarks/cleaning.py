"""The figures of docs/cleaning.md on the rules of rejection and on blinks. EEG_TEST_DATA adds real cohorts."""

import os
from itertools import product
from pathlib import Path

import mne
import numpy as np

from eegcomplexity.core.segments import lengths
from eegcomplexity.core.signal import Masks
from eegcomplexity.preprocessing.artifacts import find_artifacts
from eegcomplexity.preprocessing.blinks import find_blinks
from eegcomplexity.preprocessing.preprocess import preprocess_files
from eegcomplexity.preprocessing.settings import FilterStepSettings, PreprocessSettings
from eegcomplexity.readers.selection import SelectedFile, Selection

from tests.preprocessing import planted

RULES = ("papers", "calibrated")
COHORTS = {
    "arithmetic": "*",
    "dementia": "*",
    "depression": "*EC",
    "depression ": "*EO",
    "eyes": "*R02",
    "eyes ": "*R01",
}


def measure_clean_noise(rng, channel_counts=(1, 19, 64, 128, 256)):
    print("Percent of clean noise rejected at 20, 120 and 600 s: papers | calibrated")
    for n_channels, kind in product(channel_counts, planted.NOISES):
        percent = {rule: [] for rule in RULES}
        for seconds in (20, 120, 600):
            n_recordings = max(1, (4000 if n_channels == 1 else 600) // seconds)
            recordings = [planted.noise(rng, kind, n_channels, seconds) for _ in range(n_recordings)]
            for rule in RULES:
                percent[rule].append(100 * np.mean([planted.rejected_epochs(rows, rule) for rows in recordings]))
        print(n_channels, kind, np.round(percent["papers"], 1), "|", np.round(percent["calibrated"], 1))


def measure_planted_artifacts(rng, channel_counts=(19, 128)):
    print("Percent of artifacts caught in", planted.NOISES, ": papers | calibrated")
    for n_channels in channel_counts:
        backgrounds = [planted.noise(rng, kind, n_channels, 200) for kind in planted.NOISES]
        for kind, in_all_channels in product(planted.ARTIFACTS, (False, True)):
            percent = {rule: [] for rule in RULES}
            for background in backgrounds:
                rows = background.copy()
                epochs = planted.plant_artifacts(rng, rows, kind, in_all_channels)
                for rule in RULES:
                    percent[rule].append(round(100 * planted.rejected_epochs(rows, rule)[epochs].mean()))
            print(n_channels, kind, "all" if in_all_channels else "one", percent["papers"], "|", percent["calibrated"])


def measure_simulated_blinks(rng):
    def count(kind, frontal):
        rows = 10 * planted.noise(rng, kind, 5, 600)
        rows[:2] += frontal
        eeg = dict(zip(["Fp1", "Fp2", "Cz", "Pz", "Oz"], rows, strict=True))
        return len(find_blinks(eeg, Masks(rows.shape[1]), planted.SFREQ, calibrated=False, intracranial=False))

    print("Blinks in 10 min of noise:", {kind: count(kind, 0) for kind in planted.NOISES})
    for kind in ("steady", "waxing", "bursts"):
        print("of", kind, "frontal delta:", [count("1/f", planted.frontal_slowing(rng, kind, 600)) for _ in range(5)])
    for per_minute, highpass_hz in product((5, 20, 60, 100), (None, 0.5, 1)):
        train, peaks = planted.blink_train(rng, 600, per_minute, highpass_hz)
        print(f"{per_minute} a minute, high-pass {highpass_hz}: {count('1/f', train)} of {len(peaks)}")


def measure_cohort(files):
    """Give for each file the percent rejected by each rule, the rates of blinks here and in MNE, and their overlap."""
    settings = FilterStepSettings(preprocess=PreprocessSettings(reject_artifacts=False))
    for file in files:
        signal, _ = preprocess_files(Selection((SelectedFile(str(file)),)), settings)
        eeg = dict(zip(signal.names, 1e6 * np.asarray(signal.volts, dtype=float), strict=True))
        masks, sfreq = signal.masks, signal.sfreq
        rejected = [find_artifacts(eeg, masks, sfreq, PreprocessSettings(reject_rule=rule)) for rule in RULES]
        blinks = find_blinks(eeg, masks, sfreq, calibrated=True, intracranial=False)
        name = next(name for name in eeg if name.startswith("Fp"))
        raw = mne.io.RawArray(np.nan_to_num(eeg[name][None]), mne.create_info([name], sfreq, "eog"), verbose="error")
        events = mne.preprocessing.find_eog_events(raw, verbose="error")[:, 0]
        n_shared = sum(((events >= start) & (events < stop)).any() for start, stop in blinks)
        minutes = masks.n_samples / sfreq / 60
        percent = [100 * lengths(segments).sum() / masks.n_samples for segments in rejected]
        yield *percent, len(blinks) / minutes, len(events) / minutes, len(blinks), n_shared


def measure_real_cohorts(folder):
    print("Median and highest of: percent rejected (papers, calibrated), blinks a minute (here, MNE)")
    for cohort, pattern in COHORTS.items():
        rows = np.array(list(measure_cohort(sorted((folder / cohort.strip()).rglob(f"{pattern}.edf")))))
        print(cohort, pattern, len(rows), np.median(rows[:, :4], axis=0).round(1), rows[:, :4].max(axis=0).round(1))
        print(f"  MNE has {rows[:, 5].sum():.0f} of the {rows[:, 4].sum():.0f} blinks")


if __name__ == "__main__":
    for measure in (measure_clean_noise, measure_planted_artifacts, measure_simulated_blinks):
        measure(np.random.default_rng(0))
    if "EEG_TEST_DATA" in os.environ:
        measure_real_cohorts(Path(os.environ["EEG_TEST_DATA"]))
