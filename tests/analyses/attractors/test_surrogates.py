from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal as dsp
from scipy import stats

from eegcomplexity.analyses.attractors.report import describe_coupling
from eegcomplexity.analyses.attractors.statistics import excess_tests
from eegcomplexity.analyses.attractors.steps import make_surrogates
from eegcomplexity.core.segments import as_segments, to_mask
from eegcomplexity.core.signal import DISCONTINUITY
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.log import StatisticsLog, labelled

from benchmarks.coupling import N_SAMPLES, NAMES, SFREQ, measure_coupling, measure_pool, simulate

STARTS = np.arange(0, N_SAMPLES - 255, 64)


def surrogate_of(signal):
    return next(make_surrogates(signal, NAMES, STARTS, 256, n_surrogates=1, seed=0)).volts


def test_a_surrogate_has_the_clean_spectrum_and_correlation_despite_artifacts_and_steps():
    clean, spoilt = simulate(0).volts, simulate(0, masked=True)
    spoilt.volts[:, 4000:] += 1e-2
    spoilt.masks.add(DISCONTINUITY, as_segments([4000, 4000]))
    surrogate = surrogate_of(spoilt)
    ratio = np.log10(dsp.welch(surrogate, SFREQ, nperseg=SFREQ)[1] / dsp.welch(clean, SFREQ, nperseg=SFREQ)[1])[:, 2:50]
    assert np.abs(ratio - ratio.mean()).max() < 0.2
    assert np.corrcoef(surrogate)[0, 1] == pytest.approx(np.corrcoef(clean)[0, 1], abs=0.05)
    assert abs(np.corrcoef(surrogate[0], clean[0])[0, 1]) < 0.15


def test_masked_samples_reach_no_result():
    signal = simulate(1, masked=True)
    is_clean = np.array([to_mask(signal.masks.clean(name), N_SAMPLES) for name in NAMES])
    blanked = replace(signal, volts=np.where(is_clean, signal.volts, np.nan))
    pd.testing.assert_frame_equal(measure_coupling(signal), measure_coupling(blanked))


def test_the_seed_and_the_number_of_surrogates_change_only_their_columns():
    signal = simulate(2)
    without, one, many = (measure_coupling(signal, n) for n in (0, 1, 19))
    pd.testing.assert_frame_equal(without, one[without.columns])
    assert (one["score_surrogate"] != measure_coupling(signal, seed=1)["score_surrogate"]).all()
    np.testing.assert_allclose(many["excess"], many["score"] - many["score_surrogate"])
    assert "p_surrogate" not in one
    assert many["p_surrogate"].between(0.05, 1).all()
    assert stats.spearmanr(many["p_surrogate"], many["excess"]).statistic < -0.8


def test_channels_that_are_never_clean_together_leave_a_reason():
    signal = simulate(3)
    signal.masks.add("amplitude", as_segments([0, 26 * SFREQ]), "Fz")
    signal.masks.add("amplitude", as_segments([30 * SFREQ, 56 * SFREQ]), "Pz")
    scored = measure_coupling(signal).dropna(subset="score")
    assert len(scored) > 0
    assert "excess" not in scored
    assert scored["reason"].str.startswith("no surrogate").all()


@pytest.mark.slow
def test_noise_exceeds_its_shifts_but_not_its_surrogates():
    means = (
        measure_pool(range(20), masked=True).groupby("recording")[["over_shifts", "excess", "excess_aligned"]].mean()
    )
    over_shifts, *over_surrogates = stats.ttest_1samp(means, 0).statistic
    assert over_shifts > 4
    assert np.abs(over_surrogates).max() < 3


@pytest.mark.slow
def test_only_the_aligned_excess_tells_shared_from_independent_modulation():
    shared, independent = (
        measure_pool(range(12), modulation=kind).query("source in ['theta', 'alpha'] and target in ['theta', 'alpha']")
        for kind in ("shared", "independent")
    )
    assert min(shared["excess"].mean(), independent["excess"].mean()) > 0.3
    assert shared["excess_aligned"].mean() > 0.02 > independent["excess_aligned"].mean()


@pytest.mark.parametrize(("mean", "words"), [(2, "vary together with alpha,"), (-2, "no source shows evidence")])
def test_the_report_names_the_sources_that_are_above_zero(mean, words):
    names = ["surrogate_excess_alpha", "surrogate_excess_beta", "aligned_excess_alpha", "excess_alpha"]
    values = np.linspace(-1, 1, 10)[:, None] + [0, 2, mean, 2]
    frame = pd.DataFrame(values, columns=labelled("attractors", names))
    log = StatisticsLog()
    excess_tests(log, Cohort({"rest": frame}, pd.DataFrame(), None))
    tests = log.tests()
    np.testing.assert_allclose(tests["p"], stats.ttest_1samp(values[:, :3], 0).pvalue)
    assert words in describe_coupling(tests)
    assert "EEG for beta." in describe_coupling(tests)
    assert "not tested" in describe_coupling(tests[:0])
