import numpy as np
import pytest

from eegcomplexity import analyze

from ...recordings import NO_CLEANING, as_raw

SFREQ = 100


def peaks_of(centres_hz, seconds=60, exponent=1, knee=0, **settings):
    """Analyse a channel of 1/f noise for each centre, with a rhythm of 0.5 Hz SD there unless it is 0."""
    freqs = np.maximum(np.fft.rfftfreq(seconds * SFREQ, 1 / SFREQ), 0.5)
    centres = np.array(centres_hz)[:, np.newaxis]
    power = (1 + 8 * (centres > 0) * np.exp(-2 * (freqs - centres) ** 2)) / (knee + freqs**exponent)
    white = np.random.default_rng(0).normal(size=(len(centres), seconds * SFREQ))
    samples = 30 * np.fft.irfft(np.fft.rfft(white) * np.sqrt(power))
    raw = as_raw(samples, [f"E{number}" for number in range(len(centres))], SFREQ)
    return analyze(raw, analyses=["spectra"], preprocess=NO_CLEANING, **settings)


@pytest.mark.parametrize("epoch_s", [2, 5])
def test_each_channels_rhythm_is_found_however_slowed(epoch_s):
    centres_hz = [6, 6.7, 8.3, 10, 12.8]
    found = peaks_of(centres_hz, spectra={"epoch_s": epoch_s})["alpha_peak"]["alpha_peak_hz"]
    assert found[:5].tolist() == pytest.approx(centres_hz, abs=0.25)


def test_the_pooled_peak_is_a_rhythms_and_not_the_mean_of_two():
    assert peaks_of([6, 11, 11])["features"]["alpha_peak_hz"][0] == pytest.approx(11, abs=0.2)


@pytest.mark.parametrize(
    "background",
    [{"seconds": 10}, {"exponent": 2}, {"exponent": 2, "knee": 64, "seconds": 300}, {"spectra": {"epoch_overlap": 0}}],
)
def test_noise_and_other_rhythms_have_no_alpha_peak(background):
    tables = peaks_of([0] * 18 + [4, 15], **background)
    reason = "no clear peak at 5.5-13.5 Hz"
    if background == {"seconds": 10}:
        reason += "; it is a mean of only 3 epochs: a shorter epoch_s may fit more between masks"
    assert tables["alpha_peak"]["reason"].tolist() == [reason] * 21
    assert tables["features"]["alpha_peak_hz"].isna().all()


def test_a_fit_that_could_miss_a_slowed_rhythm_gives_no_peak():
    rows = peaks_of([10], fooof={"range_hz": [8, 40]})["alpha_peak"]
    assert rows["reason"].tolist() == ["the aperiodic fit does not cover 5.5-13.5 Hz"] * 2
