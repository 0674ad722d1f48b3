"""What is measured of the equipment, and must not depend on the EEG."""

import numpy as np
import pytest
from scipy import signal as dsp

from eegcomplexity.preprocessing.cutoff import find_cutoff_range_hz
from eegcomplexity.preprocessing.preprocess import preprocess_raw
from eegcomplexity.preprocessing.quality import quality_tables
from eegcomplexity.preprocessing.raw_spectrum import RawSpectrum
from eegcomplexity.settings import resolve

from ..recordings import SFREQ, as_raw, eeg, quality_row

FREQS = np.arange(0.5, 64.1, 0.5)


def cutoff_range_hz(exponent, cutoff_hz=None, order=2, floor=1e-4):
    power = 100 / (2**exponent + FREQS**exponent) * (1 + 5 * np.exp(-((FREQS - 10) ** 2) / 2))
    if cutoff_hz:
        power *= abs(dsp.sosfreqz(dsp.butter(order, cutoff_hz, fs=128, output="sos"), FREQS, fs=128)[1]) ** 2
    decibels = 10 * np.log10((power + floor) * np.random.default_rng(0).gamma(500, 1 / 500, len(FREQS)))
    return find_cutoff_range_hz(RawSpectrum(FREQS, decibels, FREQS, decibels))


def measured(rows, **preprocess):
    return quality_row(*preprocess_raw(as_raw(rows), resolve({"preprocess": preprocess})))


@pytest.mark.parametrize("exponent", [1, 2])
@pytest.mark.parametrize(("cutoff_hz", "order"), [(25, 2), (30, 2), (30, 4), (45, 8)])
def test_a_cutoff_is_found_whatever_the_exponent(exponent, cutoff_hz, order):
    assert cutoff_range_hz(exponent, cutoff_hz, order) == pytest.approx((cutoff_hz, cutoff_hz), rel=0.07)


def test_a_filter_under_the_noise_floor_is_neither_found_nor_ruled_out():
    lowest_hz, highest_hz = cutoff_range_hz(2, 45, order=4, floor=1)
    assert lowest_hz < 45 < highest_hz == 64
    lowest_hz, highest_hz = cutoff_range_hz(2)
    assert 30 < lowest_hz < highest_hz == 64


def test_each_channel_has_its_step():
    steps_uv = np.array([0.5, 0.5, 0.5, 0.5, 2, 0.1])[:, None]
    tables = quality_tables(*preprocess_raw(as_raw(steps_uv * np.round(eeg() / steps_uv)), resolve({})))
    assert tables["channels"]["step_uv"].tolist() == pytest.approx(steps_uv.ravel())
    assert tables["quality"]["step_uv"].item() == pytest.approx(0.5)


def test_line_noise_is_prominent_and_a_notch_is_not():
    white = np.random.default_rng(0).normal(0, 10, eeg().shape)
    hummed = measured(white + 20 * np.sin(2 * np.pi * 50 * np.arange(white.shape[1]) / SFREQ))
    notched = measured(dsp.filtfilt(*dsp.iirnotch(50, 15, SFREQ), white), lowpass_hz=40)
    assert (hummed["mains_prominence_db"] > 15, hummed["has_notch"], hummed["lowpass_hz"]) == (True, 0, 100)
    assert (notched["mains_prominence_db"] < 1, notched["has_notch"], notched["lowpass_hz"]) == (True, 1, 40)
