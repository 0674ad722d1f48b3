"""What real blinks do to clean real EEG, without and with ICA. Run as `python -m benchmarks.eye_activity`."""

import os
import time
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from scipy import signal as dsp

from eegcomplexity.core.channel_names import clean_name
from eegcomplexity.pipeline.in_memory import analyse_signal
from eegcomplexity.preprocessing.preprocess import preprocess_raw
from eegcomplexity.settings import resolve

SITES = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()
N_RECORDINGS = 16
SECONDS = 100
SFREQ = 500
MIN_BLINKS = 10


def read_scalp(path, seconds=SECONDS):
    """The 19 scalp channels in µV, read by MNE."""
    raw = mne.io.read_raw_edf(path, verbose="error")
    names = [clean_name(label) for label in raw.ch_names]
    rows = raw.get_data([names.index(site) for site in SITES], tmax=seconds) * 1e6
    return dsp.resample_poly(rows, SFREQ, round(raw.info["sfreq"]), axis=1, padtype="line")


def as_raw(microvolts):
    return mne.io.RawArray(microvolts * 1e-6, mne.create_info(SITES, SFREQ, "eeg"), verbose="error")


def extract_blinks(microvolts):
    """Give a recording's blinks, with zeros between them, and their number. Nothing of the product finds them.

    Each is the first principal component of a second around its peak, below 10 Hz, so it keeps its own topography.
    """
    slow = dsp.sosfiltfilt(dsp.butter(4, [0.3, 10], "bandpass", fs=SFREQ, output="sos"), microvolts)
    frontal = slow[[SITES.index(site) for site in ("Fp1", "Fp2")]].min(axis=0)
    peaks, _ = dsp.find_peaks(frontal, height=60, distance=SFREQ)
    peaks = peaks[(peaks >= SFREQ // 2) & (peaks < len(frontal) - SFREQ // 2)]
    blinks = np.zeros_like(slow)
    for peak in peaks:
        around = slice(peak - SFREQ // 2, peak + SFREQ // 2)
        segment = slow[:, around] * dsp.windows.tukey(SFREQ, 0.4)
        topography = np.linalg.svd(segment, full_matrices=False)[0][:, 0]
        blinks[:, around] = np.outer(topography, topography @ segment)
    return blinks, len(peaks)


def measure(microvolts, ica):
    settings = resolve({"analyses": ["spectra"], "preprocess": {"ica": ica}})
    started = time.process_time()
    signal, log = preprocess_raw(as_raw(microvolts), settings)
    cpu_s = time.process_time() - started
    tables = analyse_signal(signal, log, settings)
    return {
        **{name: log.columns[name] for name in ("blinks_per_minute", "blinks_left_per_minute", "n_components_removed")},
        "fp1_delta": tables["bandpower"].set_index(["channel", "band"])["absolute"].get(("Fp1", "delta"), np.nan),
        "pooled_delta": tables["features"]["absolute_delta"].item(),
        "exponent": tables["features"]["exponent"].item(),
        "cpu_s": cpu_s,
    }


def main(numbers=range(N_RECORDINGS)):
    data = Path(os.environ["EEG_TEST_DATA"])
    donors = [extract_blinks(read_scalp(path)) for path in sorted(data.glob("depression/*/*_EO.edf"))]
    donors = [blinks for blinks, n_blinks in donors if n_blinks >= MIN_BLINKS]
    print(f"{len(donors)} recordings have at least {MIN_BLINKS} blinks.")
    rows = []
    paths = sorted(data.glob("arithmetic/*_1.edf"))
    for number in numbers:
        path = paths[number]
        clean = read_scalp(path)
        with_blinks = clean + donors[number % len(donors)][:, : clean.shape[1]]
        truth = measure(clean, ica=False)
        for case, microvolts, ica in [
            ("blinks, no ICA", with_blinks, False),
            ("blinks, ICA", with_blinks, True),
            ("clean, ICA", clean, True),
        ]:
            row = measure(microvolts, ica)
            row["fp1_delta"] /= truth["fp1_delta"]
            row["pooled_delta"] /= truth["pooled_delta"]
            row["exponent"] -= truth["exponent"]
            row["fp1_delta_error"] = abs(row["fp1_delta"] - 1)
            row["exponent_error"] = abs(row["exponent"])
            rows.append({"case": case} | row)
            print(path.stem, case, *(f"{value:.3f}" for value in row.values()), sep="\t", flush=True)
    summary = pd.DataFrame(rows).groupby("case", sort=False).agg(["count", "median", "min", "max"])
    print(summary.T.round(3).to_string())


if __name__ == "__main__":
    main()
