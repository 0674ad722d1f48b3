"""How well filters are found in simulated spectra. Run as `python -m benchmarks.roll_offs`."""

from dataclasses import dataclass, replace

import mne
import numpy as np
import pandas as pd
from scipy import signal as dsp

from eegcomplexity import fit_spectra
from eegcomplexity.core.signal import Masks
from eegcomplexity.numerics.fourier import mean_spectrum
from eegcomplexity.preprocessing.pass_band import find_recorded_band
from eegcomplexity.preprocessing.raw_spectrum import compute_raw_spectrum
from eegcomplexity.preprocessing.settings import PreprocessSettings

CUTOFFS_HZ = {"highpass": [1, 1.5, 2, 3], "lowpass": [25, 30, 35, 40, 45]}
# The orders of each family of Butterworth filters, and its passes.
FAMILIES = {
    "order 1, one pass": ([1], 1),
    "order 1, zero-phase": ([1], 2),
    "order 2, one pass": ([2], 1),
    "order 3-8, one pass": (range(3, 9), 1),
    "order 2-8, zero-phase": (range(2, 9), 2),
    "FIR": ([0], 0),
}
N_RECORDINGS = 60


@dataclass(frozen=True)
class Background:
    """A power law with a knee, and peaks as (centre in Hz, SD in Hz, height in log10 power)."""

    exponent: float
    knee_hz: float = 0
    peaks: tuple = ()


def simulate(background, sfreq, seconds, n_channels, rng):
    freqs = np.fft.rfftfreq(sfreq * seconds, 1 / sfreq).clip(0.1)
    power = 1 / (background.knee_hz**background.exponent + freqs**background.exponent)
    for centre_hz, sd_hz, height in background.peaks:
        power *= 10 ** (height * np.exp(-(((freqs - centre_hz) / sd_hz) ** 2) / 2))
    rows = np.fft.irfft(np.sqrt(power) * np.fft.rfft(rng.standard_normal((n_channels, sfreq * seconds))))
    return 20 * rows / rows.std()


def apply_filter(rows, sfreq, kind, cutoff_hz, order, passes):
    """Filter, and round to 0.03 µV as an EDF file would. No passes means MNE's FIR filter."""
    if passes:
        sections = dsp.butter(order, cutoff_hz, kind, fs=sfreq, output="sos")
        rows = dsp.sosfilt(sections, rows) if passes == 1 else dsp.sosfiltfilt(sections, rows)
    else:
        edges_hz = (cutoff_hz, None) if kind == "highpass" else (None, cutoff_hz)
        rows = mne.filter.filter_data(rows, sfreq, *edges_hz, verbose="error")
    return 0.03 * np.round(rows / 0.03)


def measure(rows, sfreq):
    """Give the raw spectrum, and the frequencies and powers that FOOOF is fitted to."""
    raw = compute_raw_spectrum(dict(enumerate(rows)), Masks(rows.shape[1], {}), sfreq)
    spectra = [mean_spectrum(row, np.array([[0, len(row)]]), sfreq, 5, 0.5) for row in rows]
    return raw, spectra[0][0], np.array([power for _, power in spectra])


def find_band(raw, header_hz):
    return find_recorded_band(header_hz, raw, PreprocessSettings()).band_hz


def fit_exponent(freqs, powers, band_hz):
    return fit_spectra(freqs, powers, (max(1, band_hz[0]), min(45, band_hz[1]))).exponent.mean()


def draw_size(rng):
    return int(rng.choice([128, 200, 250, 500])), int(rng.choice([30, 60, 180])), int(rng.choice([1, 4, 8]))


def draw_eeg(rng):
    peaks = [(rng.uniform(8, 12), 1.2, rng.uniform(0, 1.2)), (rng.uniform(17, 23), 3, rng.uniform(0, 0.3))]
    if rng.random() < 0.3:
        peaks.append((rng.uniform(1.5, 3.5), 0.6, rng.uniform(0.2, 0.6)))
    return Background(rng.uniform(0.8, 2.2), peaks=tuple(peaks))


def simulate_filtered(rng):
    for kind, cutoffs_hz in CUTOFFS_HZ.items():
        for family, (orders, passes) in FAMILIES.items():
            for _ in range(N_RECORDINGS):
                sfreq, seconds, n_channels = draw_size(rng)
                rows = simulate(draw_eeg(rng), sfreq, seconds, n_channels, rng)
                cutoff_hz = float(rng.choice(cutoffs_hz))
                filtered = apply_filter(rows, sfreq, kind, cutoff_hz, rng.choice(orders), passes)
                yield kind, family, cutoff_hz, measure(rows, sfreq), measure(filtered, sfreq)


def simulate_unfiltered(rng):
    def slow_wave():
        return ((rng.uniform(0.7, 3), rng.uniform(0.3, 0.8), rng.uniform(0.5, 1.2)),)

    draws = {
        "EEG": lambda: draw_eeg(rng),
        "1/f": lambda: Background(rng.uniform(0.5, 3)),
        "white": lambda: Background(0),
        "knee": lambda: replace(draw_eeg(rng), exponent=rng.uniform(2, 4), knee_hz=rng.uniform(2, 20)),
        "slow wave": lambda: Background(rng.uniform(1, 2.5), peaks=slow_wave()),
        "knee and slow wave": lambda: Background(rng.uniform(1.5, 3), rng.uniform(0.5, 5), slow_wave()),
    }
    for name, draw in draws.items():
        for highpass_hz in (0, 0.3):
            for _ in range(N_RECORDINGS):
                sfreq, seconds, n_channels = draw_size(rng)
                rows = simulate(draw(), sfreq, seconds, n_channels, rng)
                if highpass_hz:
                    rows = apply_filter(rows, sfreq, "highpass", highpass_hz, rng.choice([1, 2, 4]), 1)
                yield name, highpass_hz, measure(rows, sfreq)[0]


def score_filtered(recordings):
    """Give the proportion of exponents within 0.1 of the unfiltered twin's, by the header alone and by the spectrum."""
    rows = []
    for kind, family, cutoff_hz, twin, (raw, freqs, powers) in recordings:
        exponent = fit_exponent(*twin[1:], (1, 45))
        stated_hz = (cutoff_hz, freqs[-1]) if kind == "highpass" else (0, cutoff_hz)
        row = {"kind": kind, "family": family}
        for name, header_hz in {"unstated": (0, freqs[-1]), "stated": stated_hz}.items():
            row[f"{name}, header"] = abs(fit_exponent(freqs, powers, header_hz) - exponent) < 0.1
            recorded = find_recorded_band(header_hz, raw, PreprocessSettings())
            band_hz, notes = recorded.band_hz, recorded.notes
            row[name] = abs(fit_exponent(freqs, powers, band_hz) - exponent) < 0.1
            row[f"{name}, or noted"] = row[name] or bool(notes)
        row["stated band kept"] = band_hz == stated_hz
        rows.append(row)
    return pd.DataFrame(rows).groupby(["kind", "family"], sort=False).mean().round(2)


def count_false_alarms(recordings):
    rows = []
    for name, highpass_hz, raw in recordings:
        low_hz, high_hz = find_band(raw, (0, raw.freqs[-1]))
        rows.append({"spectrum": name, "behind_hz": highpass_hz, "high-pass": low_hz > 0, "low-pass": high_hz < 50})
    return pd.DataFrame(rows).groupby(["spectrum", "behind_hz"], sort=False).sum()


if __name__ == "__main__":
    print(score_filtered(simulate_filtered(np.random.default_rng(1))).to_string())
    print(count_false_alarms(simulate_unfiltered(np.random.default_rng(2))).to_string())
