"""Filters that a header omits or understates."""

import numpy as np
import pytest
from scipy import signal as dsp

from eegcomplexity import analyze

from ..recordings import NAMES, as_raw, eeg, read, write_edf
from benchmarks.roll_offs import Background, apply_filter, simulate

SFREQ = 200
ALPHA = ((10, 1.2, 0.8),)


def noise(exponent=1.5, knee_hz=0, peaks=ALPHA):
    return simulate(Background(exponent, knee_hz, peaks), SFREQ, 60, len(NAMES), np.random.default_rng(0))


def analysed(rows, **preprocess):
    tables = analyze(as_raw(rows), analyses=["spectra"], preprocess=preprocess)
    return tables["features"]["exponent"].item(), tables["quality"].iloc[0]


@pytest.mark.parametrize(
    ("kind", "cutoff_hz", "order", "passes"),
    [
        ("highpass", 1, 4, 2),
        ("highpass", 2, 4, 2),
        ("highpass", 2, 2, 1),
        ("highpass", 3, 0, 0),
        ("lowpass", 30, 2, 2),
        ("lowpass", 40, 4, 1),
        ("lowpass", 30, 0, 0),
    ],
)
def test_an_unstated_filter_is_noted_and_kept_out_of_the_fit(kind, cutoff_hz, order, passes):
    exponent, quality = analysed(apply_filter(noise(), SFREQ, kind, cutoff_hz, order, passes))
    assert exponent == pytest.approx(1.5, abs=0.1)
    assert f"shows a {kind.replace('pass', '-pass')}" in quality["reason"]


@pytest.mark.parametrize(
    ("prefilter", "design", "lowest_hz", "highest_hz"),
    [
        ("HP:2Hz", ("highpass", 2, 4, 2), (2.3, 3), (100, 100)),
        ("LP:40Hz", ("lowpass", 40, 4, 2), (0.5, 0.5), (28, 35)),
        ("HP:0.1Hz LP:70Hz", ("lowpass", 30, 4, 2), (0.5, 0.5), (21, 27)),
        ("HP:1Hz", ("highpass", 1, 0, 0), (1, 1), (100, 100)),
        ("LP:40Hz", ("lowpass", 40, 0, 0), (0.5, 0.5), (40, 40)),
        ("LP:70Hz", ("lowpass", 70, 4, 1), (0.5, 0.5), (70, 70)),
    ],
)
def test_a_stated_band_is_narrowed_only_by_a_harmful_roll_off(tmp_path, prefilter, design, lowest_hz, highest_hz):
    signal, _ = read(write_edf(tmp_path / "a.edf", apply_filter(noise(), SFREQ, *design), prefilter=prefilter))
    assert lowest_hz[0] <= signal.band_hz[0] <= lowest_hz[1]
    assert highest_hz[0] <= signal.band_hz[1] <= highest_hz[1]


@pytest.mark.parametrize("shape", ["demo", "white", "steep", "knee", "slow wave"])
def test_no_filter_is_found_where_there_is_none(shape):
    shapes = {"white": (0, 0, ()), "steep": (3,), "knee": (3, 10), "slow wave": (2, 0, ((1.5, 0.5, 1),))}
    _, quality = analysed(eeg(60) if shape == "demo" else noise(*shapes[shape]))
    assert (quality["low_hz"], quality["high_hz"]) == (0.5, 100)
    assert "-pass" not in str(quality["reason"])


def test_a_band_that_the_study_states_is_kept_and_its_roll_off_is_warned_of():
    exponent, quality = analysed(apply_filter(noise(), SFREQ, "lowpass", 30, 2, 2), recorded_band_hz=[0.5, 30])
    assert quality["high_hz"] == 30
    assert float(quality["reason"].split("too high by about ")[1]) == pytest.approx(exponent - 1.5, abs=0.12)


def test_a_roll_off_that_starts_under_a_notch_ends_the_band_before_it():
    rows = dsp.filtfilt(*dsp.iirnotch(50, 25, SFREQ), apply_filter(noise(), SFREQ, "lowpass", 56, 6, 2))
    assert analysed(rows)[1]["high_hz"] == 45


def test_the_real_cohorts_filters_are_found(data):
    for path in sorted((data / "arithmetic").glob("*_2.edf"))[:3]:
        assert read(path)[0].band_hz[1] <= 45
    # This one bends at 20 Hz, which is the EEG's own doing.
    assert read(data / "arithmetic/Subject01_1.edf")[0].band_hz[1] == 45
    signal, log = read(min((data / "depression" / "depressed").glob("*.edf")))
    assert 1.5 <= signal.band_hz[0] <= 3
    assert "high-pass" in log.reason
