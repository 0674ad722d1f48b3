"""The kernels against antropy, which is slow to import and so has this one module."""

import numpy as np
import pytest

from eegcomplexity import analyze
from eegcomplexity.analyses.standard.complexity import count_phrases, dfa, higuchi, lempel_ziv, sample_entropy

from ...recordings import NO_CLEANING, as_raw

pytestmark = pytest.mark.xdist_group("antropy")


@pytest.fixture(scope="module")
def antropy():
    import antropy

    return antropy


def their_measures(antropy, epoch):
    return {
        "lempel_ziv": antropy.lziv_complexity(epoch > np.median(epoch), normalize=True),
        "sample_entropy": antropy.sample_entropy(epoch),
        "higuchi": antropy.higuchi_fd(epoch, kmax=10),
        "dfa": antropy.detrended_fluctuation(epoch),
    }


def test_each_epoch_agrees_even_with_tied_samples(antropy, eeg_channel, coarse_eeg_channel):
    for samples, length in ((eeg_channel, 2500), (eeg_channel, 101), (coarse_eeg_channel, 640)):
        epochs = np.array(samples[: 6 * length], dtype=float).reshape(6, length)
        theirs = [their_measures(antropy, epoch) for epoch in epochs]
        for measure in (lempel_ziv, sample_entropy, higuchi, dfa):
            expected = np.array([row[measure.__name__] for row in theirs])
            np.testing.assert_allclose(measure(epochs), np.where(np.isinf(expected), np.nan, expected), rtol=1e-6)


def test_phrases_agree_for_any_short_sequence(antropy):
    rng = np.random.default_rng(0)
    for length in (2, 3, 7, 40):
        sequences = rng.random((100, length)) < rng.random((100, 1))
        assert count_phrases(sequences).tolist() == [antropy.lziv_complexity(row) for row in sequences]


def test_the_tables_hold_the_means_over_epochs(antropy, eeg_channel):
    samples = eeg_channel[:10_000]
    tables = analyze(as_raw([samples], ["O1"], 500), analyses=["standard"], preprocess=NO_CLEANING)
    epochs = samples.reshape(4, 2500)
    theirs = [their_measures(antropy, epoch) for epoch in epochs]
    for name in theirs[0]:
        assert tables["features"][name].item() == pytest.approx(np.mean([row[name] for row in theirs]), rel=0.002)

    curve = tables["multiscale"].query("channel == 'O1'")
    assert curve["scale_ms"].tolist() == [10, 20, 30, 40, 50]
    for row, factor in zip(curve.itertuples(), (5, 10, 15, 20, 25), strict=True):
        fixed, rescaled = [], []
        for epoch in epochs:
            coarse = np.convolve(epoch, np.ones(factor) / factor, "valid")[::factor].copy()
            fixed.append(antropy.sample_entropy(coarse, tolerance=0.2 * float(epoch.std())))
            rescaled.append(antropy.sample_entropy(coarse))
        assert (row.entropy, row.entropy_rescaled) == pytest.approx((np.mean(fixed), np.mean(rescaled)), rel=0.002)
    for column in ("entropy", "entropy_rescaled"):
        assert tables["features"][f"multiscale_{column}"].item() == pytest.approx(curve[column].mean())
