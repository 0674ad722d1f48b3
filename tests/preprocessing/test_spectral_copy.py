"""The copy that keeps a signal's spectrum and loses its waveform."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal as sp
from scipy import stats

from eegcomplexity.core.signal import Masks
from eegcomplexity.pipeline.in_memory import RecordingInMemory, run_analyses
from eegcomplexity.preprocessing.spectral_copy import copy_spectrum
from eegcomplexity.settings import resolve

from ..calibration.spectral import N_SAMPLES, SFREQ, Kind, simulate


def simulated(**kind):
    return simulate(Kind(**kind), np.random.default_rng(0))


def test_it_keeps_the_spectrum_down_to_the_stop_band_and_spreads_no_masked_artifact():
    signal = simulated(n_masks=10)
    spectra = []
    for each in (signal, copy_spectrum(signal, 0)):
        samples, segments = each.channel("O1")
        long = [samples[first:stop] for first, stop in segments if stop - first >= SFREQ]
        spectra.append(sum(len(part) * sp.welch(part, SFREQ, "blackmanharris", SFREQ)[1] for part in long))
    assert spectra[0][80] < 1e-6 * spectra[0][10]
    assert np.abs(np.log10(spectra[1] / spectra[0])[2:81]).max() < 0.15


def test_it_keeps_drift_and_the_phase_between_channels():
    signal = simulated(drift=0.7, n_masks=0)
    signal = replace(signal, volts=np.array([signal.volts[0], np.roll(signal.volts[0], 3)]))
    copy = copy_spectrum(signal, 0).volts
    assert np.corrcoef(np.roll(copy[0], 3), copy[1])[0, 1] > 0.99
    assert abs(np.corrcoef(copy[0], signal.volts[0])[0, 1]) < 0.5
    sds = [
        np.log(np.diff(row, append=row[-1]).reshape(-1, 5 * SFREQ).std(axis=1)) for row in (signal.volts[0], copy[0])
    ]
    assert np.corrcoef(sds)[0, 1] > 0.9


def test_it_loses_a_sawtooths_steep_side():
    signal = simulated(rhythm="sawtooth", n_masks=0)
    assert stats.skew(np.diff(signal.volts[0] * 1e6)) < -1
    assert abs(stats.skew(np.diff(copy_spectrum(signal, 0).volts[0] * 1e6))) < 0.3


@pytest.mark.parametrize("seed", range(20))
def test_any_masks_give_finite_samples_and_a_channels_own_mask_leaves_the_others(seed):
    rng, signal = np.random.default_rng(seed), simulated(n_masks=0)
    masks = Masks(N_SAMPLES)
    edges = np.sort(rng.integers(0, N_SAMPLES, (2 * rng.choice([1, 5, 2000]))))
    masks.add("artifact", edges.reshape(-1, 2) if seed else np.array([[0, N_SAMPLES]]), "Fz")
    copy = copy_spectrum(replace(signal, masks=masks), 0)
    assert np.isfinite(copy.volts).all()
    np.testing.assert_array_equal(copy.volts[1], copy_spectrum(signal, 0).volts[1])


@pytest.mark.xfail(strict=True, reason="a regular rhythm's harmonics stay locked in the copy")
def test_where_the_spectrum_is_steady_it_agrees_with_the_tails_own_surrogates():
    settings = resolve({"qstat": {"resamples": 0, "tail_ms": [130, 1000], "tail_min_intervals": 10}})

    def pooled_tail(signal):
        recording = RecordingInMemory(signal)
        run_analyses(recording, ["qstat"], settings)
        return recording.finished["tail"].set_index("channel").loc["all"]

    signals = [simulate(Kind(alpha=0, rhythm="sawtooth"), np.random.default_rng(seed)) for seed in range(4)]
    own = np.mean([pooled_tail(signal)["tail_excess"] for signal in signals])
    over_copies = [
        pooled_tail(signal)["tail_exponent"] - pooled_tail(copy_spectrum(signal, 0, str(n)))["tail_exponent"]
        for n, signal in enumerate(signals)
    ]
    assert abs(own) > 0.2
    assert np.mean(over_copies) == pytest.approx(own, rel=0.3)
