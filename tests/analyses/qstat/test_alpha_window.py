from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from eegcomplexity import DataError, QExponential, StudyError, fit_intervals
from eegcomplexity.analyses.qstat.events import find_intervals
from eegcomplexity.analyses.qstat.fit_step import find_alpha_frequency, fit_recording
from eegcomplexity.analyses.qstat.group_step import q_group_tables
from eegcomplexity.analyses.qstat.settings import FitStepSettings, GroupStepSettings, IntervalStepSettings
from eegcomplexity.core.measure import Wanted
from eegcomplexity.core.signal import Masks, Signal
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.settings import resolve
from eegcomplexity.study.design import Design
from eegcomplexity.tables.files import conform

from ... import oracles

WINDOW = ["left_out_low_ms", "left_out_high_ms"]


def simulated(alpha_hz=None, seconds=60, sfreq=250, n_channels=2, seed=0, exponent=1):
    """1/f noise, with a rhythm of 0.5 Hz SD if `alpha_hz` is given."""
    n_samples = round(seconds * sfreq)
    freqs = np.fft.rfftfreq(n_samples, 1 / sfreq)
    power = ((freqs >= 0.5) & (freqs <= 45)) / np.maximum(freqs, 0.5) ** exponent
    if alpha_hz:
        power *= 1 + 15 * np.exp(-2 * (freqs - alpha_hz) ** 2)
    white = np.random.default_rng(seed).normal(size=(n_channels, n_samples))
    volts = np.fft.irfft(np.fft.rfft(white) * np.sqrt(power), n_samples) * 3e-5
    names = [f"E{n}" for n in range(n_channels)]
    return Signal(volts.astype(np.float32), names, sfreq, Masks(n_samples), True, False, [0.5, 45], [])


def fits_of(signal, **qstat):
    settings = resolve({"qstat": {"resamples": 0, **qstat}}).plain() | {"common_channels": None}
    tables = find_intervals(SimpleNamespace(wanted=Wanted(), signal=signal), IntervalStepSettings.select(settings))
    return fit_recording(
        SimpleNamespace(wanted=Wanted(), signal=signal, rows=tables.get), FitStepSettings.select(settings)
    )["qfit"]


@pytest.mark.parametrize("sfreq", [128, 512.5])
@pytest.mark.parametrize("alpha_hz", [6.2, 7.7, 10, 12.6])
def test_the_rhythms_frequency_is_found(alpha_hz, sfreq):
    signal = simulated(alpha_hz, sfreq=sfreq)
    assert find_alpha_frequency(signal, signal.names) == pytest.approx(alpha_hz, abs=0.2)


@pytest.mark.parametrize("seconds", [1, 10, 60])
def test_noise_has_no_alpha(seconds):
    for seed in range(30):
        signal = simulated(seconds=seconds, n_channels=1, seed=seed, exponent=seed % 3)
        with pytest.raises(DataError, match="alpha"):
            find_alpha_frequency(signal, signal.names)


def test_every_channel_is_fitted_without_the_recordings_window():
    fits = fits_of(simulated(7), left_out_ms="alpha")
    (window,) = fits[WINDOW].drop_duplicates().to_numpy().tolist()
    assert window == pytest.approx([800 / 7, 1200 / 7], rel=0.02)
    assert fits["q"].tolist() == fits_of(simulated(7), left_out_ms=window)["q"].tolist()
    assert fits["q"].tolist() != fits_of(simulated(7))["q"].tolist()


def test_without_a_peak_the_papers_window_is_used_and_the_row_says_so():
    fits, by_default = fits_of(simulated(), left_out_ms="alpha"), fits_of(simulated())
    assert fits["reason"].str.startswith("80-120 ms left out: no clear alpha peak").all()
    pd.testing.assert_frame_equal(fits[["q", *WINDOW]], by_default[["q", *WINDOW]])


def test_the_pooling_excess_is_over_the_channels_mean_and_needs_two_channels():
    for _, fits in fits_of(simulated(n_channels=3)).groupby("estimator"):
        pooled = fits.iloc[-1]
        assert pooled["pooling_excess"] == pytest.approx(pooled["q_dealt_mean"] - fits["q"].iloc[:-1].mean())
    assert "pooling_excess" not in fits_of(simulated(n_channels=1))


def test_intervals_alone_have_no_alpha():
    with pytest.raises(StudyError, match="needs a recording's spectrum"):
        fit_intervals(np.arange(1000.0), qstat={"left_out_ms": "alpha"})


def group_tables(**qstat):
    """Ten participants in two groups. Participant n has the window from 80 + n² to 120 + n² ms."""
    rng, bins = np.random.default_rng(0), oracles.fitter("likelihood").bins
    intervals, qfit = [], []
    for n in range(10):
        counts = bins.histogram(QExponential(0.02, 2, 1.4, 1.15 + n / 100).sample(20_000, rng))
        identity = {"subject": f"s{n}", "condition": "rest", "channel": "all"}
        intervals.append(pd.DataFrame(identity | {"interval_ms": bins.centres_ms, "count": counts}))
        qfit.append(identity | {"estimator": "likelihood", WINDOW[0]: 80 + n**2, WINDOW[1]: 120 + n**2})
    qfit = conform(all_tables()["qfit"], pd.DataFrame(qfit).assign(session="n/a", run="n/a"))
    participants = pd.DataFrame({"subject": qfit["subject"], "session": "n/a", "group": list("aaaaabbbbb")})
    settings = GroupStepSettings.select(resolve({"qstat": qstat, "statistics": {"permutations": 19}}).plain())
    design = Design(["rest"], {"group": ["a", "b"]})
    return q_group_tables(qfit, participants, pd.concat(intervals), design, settings), intervals


def test_a_participant_keeps_their_window_and_a_group_has_the_median():
    tables, intervals = group_tables(left_out_ms="alpha")
    assert tables["group_fits"][WINDOW].to_numpy().tolist() == [[84, 124], [129, 169]]
    own_fit = oracles.fitter("likelihood", left_out_ms=[161, 201]).fit(intervals[9]["count"].to_numpy())
    assert tables["clusters"]["q"].iloc[9] == own_fit.q
    assert tables["refit"]["n_intervals"].iloc[9] == own_fit.n_intervals


def test_the_second_fit_keeps_a_fixed_h_and_says_why_a_fixed_q_has_none():
    tables, _ = group_tables(lower=[0, 0, 1.4, 1.01], upper=[0.5, 4, 1.4, 2])
    np.testing.assert_allclose(tables["refit"]["h"], np.full(10, 1.4))
    tables, _ = group_tables(lower=[0, 0, 1, 1.2], upper=[0.5, 4, 2, 1.2])
    assert tables["refit"].empty
    assert tables["group_fits"]["reason"].str.contains("q does not vary").all()
