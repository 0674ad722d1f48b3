from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from eegcomplexity.analyses.qstat.events import FIND_INTERVALS, Intervals, event_intervals, smooth_segments
from eegcomplexity.analyses.qstat.settings import EventSettings, TailStepSettings
from eegcomplexity.analyses.qstat.tail import Surrogates, TailFitter, fit_tails
from eegcomplexity.core.errors import DataError
from eegcomplexity.core.measure import Wanted
from eegcomplexity.core.signal import Masks, Signal
from eegcomplexity.settings import resolve

FITTER = TailFitter(150, 1000, 30)
SFREQ = 250


def gaussian_noise(seed, *, slope=1, n_masks=0, seconds=60):
    """Four correlated channels of 1/f^slope noise from 0.5 to 45 Hz. Each mask hides 0.5 s of a large artifact."""
    rng = np.random.default_rng(seed)
    n_samples = seconds * SFREQ
    hz = np.fft.rfftfreq(2 * n_samples, 1 / SFREQ)
    gain = np.where((hz >= 0.5) & (hz <= 45), np.maximum(hz, 0.5) ** (-slope / 2), 0)
    white = rng.normal(size=(4, 2 * n_samples)) + rng.normal(size=2 * n_samples)
    # Half is dropped, so that the ends do not meet.
    noise = np.fft.irfft(np.fft.rfft(white) * gain)[:, :n_samples]
    volts = (noise / noise.std() * 20e-6).astype(np.float32)
    masks = Masks(n_samples)
    for start in rng.integers(n_samples - SFREQ // 2, size=n_masks):
        masks.add("amplitude", np.array([[start, start + SFREQ // 2]]))
        volts[:, start : start + SFREQ // 2] = 1e-3
    return Signal(volts, ["Fz", "Cz", "Pz", "Oz"], SFREQ, masks, True, False, [0.5, 45], [])


def tail_table(signal, common_channels=None, **settings):
    plain = resolve(settings).model_dump() | {"common_channels": common_channels}
    earlier = FIND_INTERVALS.run(SimpleNamespace(wanted=Wanted(), signal=signal), FIND_INTERVALS.settings.select(plain))
    return fit_tails(SimpleNamespace(wanted=Wanted(), signal=signal, rows=earlier.get), TailStepSettings.select(plain))[
        "tail"
    ].set_index("channel")


def power_law(exponent, size, rng):
    if exponent == 1:
        return stats.loguniform.rvs(150, 1000, size=size, random_state=rng)
    return np.power(rng.uniform(*sorted([150.0 ** (1 - exponent), 1000.0 ** (1 - exponent)]), size), 1 / (1 - exponent))


@pytest.mark.parametrize("exponent", [-20, -2, 0, 0.9, 1, 2.6, 40])
def test_the_exponent_maximises_the_likelihood(exponent):
    lengths = power_law(exponent, 500, np.random.default_rng(0))

    def cost(alpha):
        area = integrate.quad(lambda x: x**-alpha, 1, 1000 / 150)[0]
        return alpha * np.log(lengths / 150).mean() + np.log(area)

    best = optimize.minimize_scalar(cost, bracket=(exponent - 1, exponent + 1), tol=1e-10).x
    assert FITTER.fit(lengths) == pytest.approx(best, abs=1e-4)


def test_the_exponent_agrees_with_scipy():
    lengths = stats.truncpareto.rvs(1.6, 1000 / 150, scale=150, size=2000, random_state=1)
    shape, *_ = stats.truncpareto.fit(lengths, fc=1000 / 150, floc=0, fscale=150)
    assert FITTER.fit(lengths) == pytest.approx(shape + 1, abs=1e-3)


@pytest.mark.parametrize("shift", [0, 1e-12, -1e-9, 1e-6, -1e-4, 1e-3])
def test_the_exponent_is_continuous_at_one(shift):
    lengths = np.full(30, np.sqrt(150 * 1000) * np.exp(shift))
    assert FITTER.fit(lengths) == pytest.approx(1 - 12 * shift / np.log(1000 / 150) ** 2, abs=1e-7)


@pytest.mark.parametrize("length", [150.0, 1000.0])
def test_intervals_at_one_end_have_no_exponent(length):
    with pytest.raises(DataError, match="one end"):
        FITTER.fit(np.full(30, length))


@pytest.mark.slow
def test_the_confidence_interval_allows_for_channels_that_repeat_each_other():
    rng = np.random.default_rng(2)
    covered = []
    for seed in range(400):
        tail = Intervals(np.tile(rng.uniform(0, 60, 150), 5), np.tile(power_law(2.6, 150, rng), 5))
        low, high = FITTER.bootstrap(tail, 4, 200, seed)
        covered.append(low <= 2.6 <= high)
    assert 0.92 <= np.mean(covered) <= 0.98


def test_the_pooled_row_fits_the_intervals_of_the_common_channels():
    signal = gaussian_noise(0, n_masks=5)
    by_channel = []
    for name in ("Fz", "Pz"):
        found = event_intervals(*signal.channel(name), SFREQ, EventSettings())
        by_channel.append(pd.Series(found.lengths_ms, found.onsets_s))
    lengths = pd.concat(by_channel).sort_index()
    lengths = lengths[lengths.between(200, 1500)].to_numpy()
    fitter = TailFitter(200, 1500, 30)
    pooled = tail_table(signal, ["Fz", "Pz"], qstat={"tail_ms": [200, 1500]}).loc["all"]
    assert pooled["n_intervals"] == len(lengths)
    assert pooled["tail_exponent"] == pytest.approx(fitter.fit(lengths))
    halves = [fitter.fit(half) for half in np.array_split(lengths, 2)]
    assert [pooled["tail_first_half"], pooled["tail_second_half"]] == pytest.approx(halves)
    assert pooled["tail_excess"] == pytest.approx(pooled["tail_exponent"] - pooled["tail_surrogate"])


def test_the_histogram_does_not_matter_and_the_seed_moves_only_what_is_random():
    signal = gaussian_noise(0)
    table = tail_table(signal)
    pd.testing.assert_frame_equal(
        table, tail_table(signal, intervals={"n_classes": 50}, qstat={"left_out_ms": [100, 300]})
    )
    reseeded = tail_table(signal, seed=99)
    assert reseeded["tail_exponent"].equals(table["tail_exponent"])
    assert (reseeded["tail_surrogate"] != table["tail_surrogate"]).all()


def test_flat_masked_and_short_channels_have_reasons():
    signal = gaussian_noise(0, seconds=20)
    signal.volts[0] = 0
    signal.masks.add("amplitude", np.array([[0, 20 * SFREQ]]), "Cz")
    table = tail_table(signal, qstat={"tail_min_intervals": 10})
    assert table.loc[["Fz", "Cz"], "tail_exponent"].isna().all()
    assert table.loc["Cz", "reason"] == "too few intervals from 150 to 1000 ms: 0, 10 needed"
    assert np.isfinite(table.loc["all", "tail_excess"])
    assert table.loc["all", "reason"] == "no confidence interval: too short: 5 epochs, 8 needed"
    assert tail_table(signal, common_channels=[]).loc["all", "n_intervals"] == 0


def test_surrogates_and_resamples_can_be_turned_off():
    table = tail_table(gaussian_noise(0), qstat={"tail_surrogates": 0, "resamples": 0})
    assert table["tail_exponent"].notna().all()
    assert not {"tail_low", "tail_surrogate", "tail_excess"} & set(table)


def test_channels_get_the_same_phases():
    signal = gaussian_noise(0)
    table = tail_table(replace(signal, volts=signal.volts[[0, 0, 0, 0]]))
    assert table["tail_surrogate"].to_numpy() == pytest.approx(table.loc["all", "tail_surrogate"])


@pytest.mark.parametrize("sfreq", [173.61, 250, 1000, 2048])
def test_masks_change_neither_the_power_nor_the_roughness_of_surrogates(sfreq):
    samples, segments = gaussian_noise(0, slope=2, n_masks=10).channel("Cz")
    smoothed = smooth_segments(samples, segments, sfreq, 10)
    surrogates = list(Surrogates(len(samples), sfreq, smoothing_ms=10, count=10, seed=0).of_channel(samples, segments))

    def sd_of_derivative(signal, order):
        return np.concatenate([np.diff(segment, order) * signal.sfreq**order for segment in signal.segments_uv]).std()

    for order in (0, 1, 2):
        sds = [sd_of_derivative(surrogate, order) for surrogate in surrogates]
        assert np.mean(sds) == pytest.approx(sd_of_derivative(smoothed, order), rel=0.1)


@pytest.mark.parametrize("n_masks", [0, 30])
@pytest.mark.slow
def test_gaussian_noise_has_no_excess(n_masks):
    excess = [tail_table(gaussian_noise(seed, n_masks=n_masks)).loc["all", "tail_excess"] for seed in range(25)]
    assert abs(np.mean(excess)) < 3 * stats.sem(excess)


def test_a_waxing_and_waning_amplitude_makes_the_tail_heavier_than_the_spectrum_explains():
    signal = gaussian_noise(0, slope=0)
    envelope = np.exp(np.sin(2 * np.pi * 1.3 * np.arange(60 * SFREQ) / SFREQ)).astype(np.float32)
    assert tail_table(replace(signal, volts=signal.volts * envelope)).loc["all", "tail_excess"] < -1
