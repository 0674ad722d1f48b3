"""Known values, and what masks, rates and lengths do to the standard measures."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import resample
from scipy.special import erf

from eegcomplexity import analyze
from eegcomplexity.analyses.standard.complexity import count_phrases, dfa, higuchi, lempel_ziv, sample_entropy
from eegcomplexity.analyses.standard.figures import correlate_measures
from eegcomplexity.analyses.standard.settings import StandardSettings, StandardStepSettings
from eegcomplexity.analyses.standard.steps import measure_standard
from eegcomplexity.core.measure import Wanted
from eegcomplexity.core.segments import as_segments
from eegcomplexity.core.signal import DISCONTINUITY, Masks, Signal
from eegcomplexity.draft.survey import USUAL_MEASURES

from ...recordings import NO_CLEANING, as_raw, eeg

MEASURES = ["lempel_ziv", "sample_entropy", "higuchi", "dfa"]


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


def measure(rows, sfreq=200, masks=(), common_sfreq=None, common_channels=None, **standard):
    """Give both tables, indexed by channel. The channels are A, B and so on."""
    volts = (np.array(rows) * 1e-6).astype("f4")
    signal = Signal(volts, list("ABC"[: len(rows)]), sfreq, Masks(volts.shape[1]), True, False, (0, sfreq / 2), [])
    for kind, segment, channel in masks:
        signal.masks.add(kind, as_segments(segment), channel)
    shared = {"common_channels": common_channels, "common_sfreq": common_sfreq or sfreq}
    tables = measure_standard(
        SimpleNamespace(wanted=Wanted(), signal=signal), StandardStepSettings(standard=standard, **shared)
    )
    return tables["standard"].set_index("channel"), tables["multiscale"].set_index("channel")


def test_white_and_brown_noise_have_their_known_values():
    white = noise(60, 1280)
    brown = white.cumsum(axis=1)
    assert (dfa(white).mean(), dfa(brown).mean()) == pytest.approx((0.5, 1.5), abs=0.04)
    assert (higuchi(white).mean(), higuchi(brown).mean()) == pytest.approx((2, 1.5), abs=0.01)
    assert sample_entropy(white).mean() == pytest.approx(-np.log(erf(0.1)), rel=0.01)
    assert lempel_ziv(white).mean() == pytest.approx(1, abs=0.06)


def test_the_example_of_lempel_and_ziv_has_six_phrases():
    assert count_phrases(np.array([[bit == "1" for bit in "0001101001000101"]])).tolist() == [6]


def test_white_noise_loses_entropy_with_scale_only_if_r_is_fixed():
    curve = measure(noise(1, 100_000), 500, scales_ms=[2, 4, 8])[1].loc["all"]
    np.testing.assert_allclose(curve["entropy"], -np.log(erf(0.1 * np.sqrt([1, 2, 4]))), rtol=0.02)
    np.testing.assert_allclose(curve["entropy_rescaled"], -np.log(erf(0.1)), rtol=0.02)


def test_unit_and_offset_do_not_move_the_means():
    rows = eeg(20)[:2]
    (table, curve), (moved, moved_curve) = measure(rows + noise(2, 4000)), measure(1e-4 * (rows + noise(2, 4000) + 500))
    np.testing.assert_allclose(moved[MEASURES], table[MEASURES], rtol=0.002)
    np.testing.assert_allclose(moved_curve["entropy"], curve["entropy"], rtol=0.005)


def test_60_and_180_seconds_give_the_same_means():
    (short, short_curve), (long, long_curve) = measure(noise(3, 12_000)), measure(noise(3, 36_000))
    np.testing.assert_allclose(short.loc["all", MEASURES].tolist(), long.loc["all", MEASURES].tolist(), rtol=0.03)
    np.testing.assert_allclose(short_curve.loc["all", "entropy"], long_curve.loc["all", "entropy"], rtol=0.04)


@pytest.mark.parametrize("common_sfreq", [200, 128])
def test_nothing_reaches_across_a_mask(common_sfreq):
    rows = eeg(20)[:1]
    spoilt = rows.copy()
    spoilt[0, 1500:1600] = 1e4
    spoilt[0, 3100:] = 1e3 * noise(900)
    masks = [("artifact", [1500, 1600], "A"), (DISCONTINUITY, [3100, 3100], "")]
    expected, found = (measure(each, masks=masks, common_sfreq=common_sfreq) for each in (rows, spoilt))
    assert found[0].loc["A", "n_epochs"] == 2
    for ours, theirs in zip(found, expected, strict=True):
        pd.testing.assert_frame_equal(ours, theirs)


@pytest.mark.parametrize("lower", [{"common_sfreq": 200}, {"max_sfreq": 200}])
def test_a_faster_recording_is_measured_at_the_common_rate(lower):
    # Samples that tie at the median would be split by resampling's rounding errors, so these have no steps.
    rows = resample(eeg(20, 160)[:2], 4000, axis=1)
    found = measure(resample(rows, 10_000, axis=1), 500, **lower)[0]
    np.testing.assert_allclose(found[[*MEASURES, "sfreq"]], measure(rows)[0][[*MEASURES, "sfreq"]], rtol=0.01)


def test_a_scale_says_what_was_used_or_why_it_is_missing():
    curve = measure(eeg(20, 256)[:1], 256, scales_ms=[1, 10, 200])[1].loc["all"]
    np.testing.assert_allclose(curve["scale_used_ms"], [np.nan, 3000 / 256, 51_000 / 256])
    assert curve["entropy"].isna().tolist() == [True, False, True]
    assert "half a sample" in curve["reason"].iloc[0]
    assert "25 points" in curve["reason"].iloc[2]


def test_many_epochs_without_a_match_leave_no_mean():
    row = measure(noise(1, 40_000), scales_ms=[100])[1].loc["A"]
    assert np.isnan(row["entropy_rescaled"])
    assert np.isfinite(row["entropy"])
    assert "entropy_rescaled is undefined in" in row["reason"]


def test_the_mean_is_over_the_common_channels_that_have_a_value():
    rows = [noise(4000), np.full(4000, 7.0), noise(4000).cumsum()]
    table = measure(rows, common_sfreq=128, common_channels=["A", "B"])[0]
    assert "constant" in table.loc["B", "reason"]
    assert table.loc["all", MEASURES].tolist() == table.loc["A", MEASURES].tolist()
    assert "missing in 1 of 2 channels" in table.loc["all", "reason"]
    assert measure(rows, common_channels=["Z"])[0].loc["all", MEASURES].isna().all()


def test_a_recording_shorter_than_an_epoch_has_reasons_and_no_values():
    assert USUAL_MEASURES["standard"].min_seconds == StandardSettings().epoch_s
    tables = analyze(as_raw(eeg(20)), analyses=["standard"], preprocess=NO_CLEANING, standard={"epoch_s": 30})
    assert set(tables["standard"]["reason"]) == set(tables["multiscale"]["reason"]) == {"no clean segment lasts 30 s"}
    assert tables["features"][[*MEASURES, "multiscale_entropy"]].isna().all(axis=None)


def test_the_figure_takes_the_measures_that_the_study_has():
    x = noise(8)
    columns = {"dfa": x, "exponent": -np.exp(x), "entropy_d3_tau1": x, "entropy_d6_tau1": -x, "q": np.nan, "h": x}
    pooled = pd.DataFrame(columns)
    matrix = correlate_measures(pooled)
    assert matrix.loc["DFA exponent"].to_dict() == {
        "DFA exponent": 1,
        "Rényi entropy, D = 6": -1,
        "Aperiodic exponent": -1,
    }
    assert correlate_measures(pooled[:4]).empty
