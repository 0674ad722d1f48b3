import numpy as np
import pandas as pd
import pytest
from scipy import stats

from eegcomplexity.analyses.qstat.fit_step import deal_epochs
from eegcomplexity.analyses.qstat.statistics import q_tests
from eegcomplexity.stats.cohort import make_cohort
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.study.design import Design

from ... import oracles
from ...cohorts import null_cohort
from benchmarks.pooling_control import differences, noise_events

FITTER = oracles.fitter("likelihood")


def simulate(kind, n_recordings):
    rng = np.random.default_rng(0)
    return pd.DataFrame([differences(noise_events(kind, 60, rng), FITTER, rng) for _ in range(n_recordings)])


def test_dealing_keeps_every_interval_and_each_channels_epochs():
    events = noise_events("independent", 20, np.random.default_rng(0))
    alone = pd.DataFrame({"channel": "Z", "onset_s": [41.0, 42.0], "interval_ms": [501.0, 701.0]})
    events = pd.concat([events, alone])
    dealt = deal_epochs(events, FITTER.bins, 4, seed=0)
    np.testing.assert_array_equal(dealt.sum(axis=0), FITTER.bins.histogram(events["interval_ms"].to_numpy()))
    assert np.flatnonzero(dealt[-1]).tolist() == [250, 350]
    np.testing.assert_array_equal(dealt, deal_epochs(events[::-1], FITTER.bins, 4, seed=0))
    assert (dealt != deal_epochs(events, FITTER.bins, 4, seed=1)).any()


def test_copies_of_one_channel_have_no_excess():
    assert (simulate("copies", 3)["pooling_excess"] == 0).all()


@pytest.mark.slow
def test_sampling_bias_is_no_excess_but_a_difference_between_channels_is():
    alike = simulate("independent", 40)
    assert stats.ttest_1samp(alike["pooled - channels"], 0).pvalue < 0.01
    assert stats.ttest_1samp(alike["pooling_excess"], 0).pvalue > 0.05
    assert stats.ttest_1samp(simulate("differing", 15)["pooling_excess"], 0, alternative="greater").pvalue < 0.01


def test_each_excess_is_tested_against_zero_in_each_condition():
    frames = null_cohort(12, ["a", "b"], measures=["q", "c", "h", "ln_b", "pooling_excess", "tail_excess"])
    log = StatisticsLog()
    q_tests(log, make_cohort(frames["measures"], frames["participants"], Design(["a", "b"], {})), [])
    tests = log.tests().query("term == 'zero'").set_index(["measure", "condition"])
    assert len(tests) == 4
    values = frames["measures"].query("channel == 'all'").groupby(["measure", "condition"])["value"]
    for key, p in tests["p"].items():
        assert p == pytest.approx(stats.ttest_1samp(values.get_group(key), 0).pvalue)
