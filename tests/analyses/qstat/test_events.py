import mne
import numpy as np
import pytest

from eegcomplexity import analyze
from eegcomplexity.analyses.qstat.events import event_intervals, negative_sd
from eegcomplexity.analyses.qstat.settings import EventSettings
from eegcomplexity.core.segments import as_segments

from ...recordings import as_raw, eeg

RULES = EventSettings(threshold_sd=1, amplitude_limit_uv=100, smoothing_ms=10)


@pytest.mark.parametrize("sfreq", [128, 500, 1000, 2048])
def test_a_sine_gives_its_period_at_any_rate(sfreq):
    wave = 20 * np.sin(2 * np.pi * 7.3 * np.arange(10 * sfreq) / sfreq)
    intervals = event_intervals(wave, as_segments([0, len(wave)]), sfreq, RULES)
    assert len(intervals.lengths_ms) == 72
    np.testing.assert_allclose(intervals.lengths_ms, 1000 / 7.3, atol=0.1)


def test_no_interval_reaches_over_a_gap():
    wave = 20 * np.sin(2 * np.pi * 10 * np.arange(5000) / 1000)
    intervals = event_intervals(wave, as_segments([[0, 2000], [2500, 5000]]), 1000, RULES)
    np.testing.assert_allclose(intervals.lengths_ms, 100, atol=0.5)


def test_the_threshold_leaves_out_positive_and_huge_samples():
    samples = np.array([-10.0, -20, -30, 500, -150])
    assert negative_sd([samples], 100) == pytest.approx(10)
    assert negative_sd([samples], None) == pytest.approx(np.std([10, 20, 30, 150], ddof=1))


def test_the_threshold_lies_below_zero():
    # The negative half of a sine of amplitude A has an SD of A·sqrt(1/2 - 4/π²), and the sine falls through minus
    # that just after its half period.
    wave = 20 * np.sin(2 * np.pi * 2 * np.arange(10_000) / 1000)
    intervals = event_intervals(wave, as_segments([0, len(wave)]), 1000, EventSettings(smoothing_ms=None))
    phase = np.pi + np.arcsin(np.sqrt(1 / 2 - 4 / np.pi**2))
    assert intervals.onsets_s[0] == pytest.approx(phase / (2 * np.pi * 2), abs=5e-4)


def test_a_recording_with_no_events_is_not_fitted():
    raw = as_raw(eeg())
    fits = analyze(raw, analyses=["qstat"], intervals={"threshold_sd": 1000})["qfit"]
    assert (fits["status"] == "not_fitted").all()
    assert fits["reason"].str.startswith("too few events: 0 intervals").all()


def rate_differences(files):
    """|Δq| of each recording at 250 and 128 Hz from its own 500."""
    differences = []
    for file in files:
        raw = mne.io.read_raw(file, preload=True)
        raw.crop(tmax=raw.times[-1] - 2.5)
        fits = [
            analyze(raw.copy().resample(rate), analyses=["qstat"], qstat={"resamples": 0}) for rate in (500, 250, 128)
        ]
        q = np.array([tables["features"]["q"][0] for tables in fits])
        differences.append(abs(q[1:] - q[0]))
    return np.array(differences)


@pytest.mark.slow
def test_pooled_q_does_not_depend_on_the_sampling_rate(data):
    files = sorted((data / "arithmetic").glob("*_2.edf"))[::2]
    assert np.median(rate_differences(files), axis=0).max() < 0.01
