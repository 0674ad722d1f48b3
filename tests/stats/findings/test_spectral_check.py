"""A finding, split into what copies with the same spectrum reproduce and the excess."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from eegcomplexity.core.names import IDENTITY
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.settings import resolve
from eegcomplexity.stats.spectral_check import split_effect
from eegcomplexity.tables.files import conform

from ...calibration import spectral
from .studies import judge, only, recordings, tables_of

DESIGNS = {
    "groups": ({}, "group == 'patient'", {}),
    "adjusted groups": ({}, "group == 'patient'", {"covariates": ["age"]}),
    "conditions": ({"conditions": ("a", "b"), "levels": ("control",)}, "condition == 'b'", {"groups": {}}),
    "correlate": ({"levels": ("control",)}, "age / 30", {"groups": {}, "correlates": ["age"]}),
}


def judged(design, in_copies, beyond, lost=0, beyond_own=None):
    layout, where, changes = DESIGNS[design]
    rows = recordings(**layout)
    noise = 0.1 * np.random.default_rng(1).normal(size=len(rows))
    copies = rows["exponent"] + in_copies * rows.eval(where)
    rows = rows.assign(q=copies + noise + beyond * rows.eval(where))
    of_copies = tables_of(rows.assign(q=copies.mask(rows.index < lost)))["measures"]
    tables = {}
    if beyond_own is not None:
        fits = rows.assign(q_surrogate=rows["q"] - noise - beyond_own * rows.eval(where))
        fits = fits.assign(channel="all", estimator=resolve({}).qstat.estimator, b=1.0, pooled=True)
        tables["qfit"] = conform(
            all_tables()["qfit"], fits[[*IDENTITY, "channel", "estimator", "b", "pooled", "q", "q_surrogate"]]
        )
    return judge(rows, ["q", "exponent"], tables=tables, of_copies=of_copies, **changes)


@pytest.mark.parametrize(
    ("in_copies", "beyond", "beyond_own", "verdict"),
    [(2, 0, 0, "spectrum"), (2, 0, 2, "undetermined"), (0, 2, 2, "beyond_spectrum"), (0, 2, 0, "undetermined")],
)
def test_it_does_not_contradict_the_analysis_own_surrogates(in_copies, beyond, beyond_own, verdict):
    finding = only(judged("groups", in_copies, beyond, beyond_own=beyond_own)["findings"], measure="q")
    assert finding.spectral_verdict == verdict
    assert ("surrogates of the whole recording" in finding.spectral_sentence) == (verdict == "undetermined")


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize(
    ("in_copies", "beyond", "verdict"),
    [(2, 0, "spectrum"), (0, 2, "beyond_spectrum"), (1.5, 0.5, "beyond_spectrum"), (3, -1, "spectrum")],
)
def test_the_share_is_the_planted_one(design, in_copies, beyond, verdict):
    findings = judged(design, in_copies, beyond)["findings"]
    finding = only(findings, measure="q")
    assert finding.spectral_verdict == verdict
    assert finding.spectral_share_low < in_copies / (in_copies + beyond) < finding.spectral_share_high
    assert f"{finding.spectral_share:z.0%} of it" in finding.spectral_sentence
    assert pd.isna(only(findings, measure="exponent").spectral_verdict)


def test_no_effect_has_no_share():
    finding = only(judged("groups", 0, 0)["findings"], measure="q")
    assert (finding.spectral_verdict, np.isnan(finding.spectral_share)) == ("undetermined", True)


def test_the_check_changes_nothing_else_and_allows_for_copies_without_a_value():
    whole, fewer = judged("groups", 2, 0), judged("groups", 2, 0, lost=10)
    others = [name for name in whole["findings"] if not name.startswith("spectral")]
    pd.testing.assert_frame_equal(whole["findings"][others], fewer["findings"][others])
    assert only(fewer["findings"], measure="q").spectral_share == pytest.approx(1, abs=0.05)
    assert fewer["finding_values"].query("measure == 'q'")["copy_value"].isna().sum() == 10
    assert "in the copies" in only(judged("groups", 2, 0, lost=40)["findings"], measure="q").spectral_sentence


def test_the_interval_ends_where_scipy_rejects_that_share():
    rng, groups = np.random.default_rng(0), np.repeat([0, 1], 200)
    copies = rng.normal(size=400) + 0.4 * groups
    originals = copies + rng.normal(size=400) + 0.4 * groups
    share = split_effect(spectral.as_sample(originals), spectral.as_sample(copies)).share
    for end in (share.low, share.high):
        rest = copies - end * originals
        assert stats.ttest_ind(rest[200:], rest[:200], equal_var=False).pvalue == pytest.approx(0.05, abs=1e-3)


@pytest.mark.slow
def test_on_simulated_signals_only_a_waveform_is_beyond_the_spectrum():
    """`python -m tests.calibration.spectral` gives the rates, from larger pools."""
    null = spectral.count_verdicts(spectral.ONLY_SPECTRUM["all three"], 15, 1)
    true = spectral.count_verdicts(spectral.ONLY_WAVEFORM["sawtooth"], 15, 1)
    assert null["differs"].sum() >= 4
    assert null["beyond"].sum() <= 1
    assert true["beyond"].sum() >= 3
