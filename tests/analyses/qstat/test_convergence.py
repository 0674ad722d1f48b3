"""A fit that does not converge gives no number, whichever of a recording's fits it is."""

from dataclasses import replace

import pandas as pd
import pytest

import eegcomplexity as ec
from eegcomplexity.analyses.qstat.fit import Fitter

from ...recordings import NAMES, SFREQ, as_raw, eeg

INTERVAL, HALVES, SURROGATE = ["q_low", "q_high"], ["q_first_half", "q_second_half"], ["q_surrogate"]


def pooled_fit():
    fits = ec.analyze(as_raw(eeg(120, SFREQ), NAMES, SFREQ), analyses=["qstat"])["qfit"]
    return fits.query("channel == 'all' and estimator == 'likelihood'").iloc[0]


@pytest.fixture(scope="module")
def converged():
    return pooled_fit()


def fail_where(monkeypatch, fails):
    solve = Fitter.fit

    def fit(fitter, counts, near=None):
        found = solve(fitter, counts, near)
        return replace(found, converged=False) if fails(found, near) else found

    monkeypatch.setattr(Fitter, "fit", fit)


@pytest.mark.parametrize(
    ("column", "missing"),
    [("q", ["q", *INTERVAL]), ("q_second_half", HALVES), ("q_surrogate", SURROGATE), (None, INTERVAL)],
    ids=["main", "half", "surrogate", "resamples"],
)
def test_what_depends_on_a_failed_fit_is_missing_with_a_reason(converged, monkeypatch, column, missing):
    fail_where(monkeypatch, lambda found, near: found.q == converged[column] if column else near is not None)
    row = pooled_fit()
    columns = ["q", *INTERVAL, *HALVES, *SURROGATE]
    assert converged[columns].notna().all()
    assert [name for name in columns if pd.isna(row[name])] == missing
    assert "did not converge" in row["reason"]
