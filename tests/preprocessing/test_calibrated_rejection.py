import numpy as np
import pytest

from eegcomplexity.core.segments import as_segments
from eegcomplexity.core.signal import DISCONTINUITY, Masks

from .planted import ARTIFACTS, NOISES, SFREQ, noise, plant_artifacts, rejected_epochs


@pytest.mark.parametrize("kind", NOISES)
@pytest.mark.parametrize(("n_channels", "seconds", "n_recordings"), [(1, 20, 30), (19, 20, 10), (128, 120, 1)])
def test_under_five_percent_of_clean_noise_is_rejected(kind, n_channels, seconds, n_recordings):
    rng = np.random.default_rng(0)
    recordings = [noise(rng, kind, n_channels, seconds) for _ in range(n_recordings)]
    assert np.mean([rejected_epochs(rows, "calibrated") for rows in recordings]) < 0.05


@pytest.mark.parametrize("kind", ARTIFACTS)
@pytest.mark.parametrize("in_all_channels", [False, True])
def test_planted_artifacts_are_caught_even_in_a_fifth_of_the_epochs(kind, in_all_channels):
    rng = np.random.default_rng(0)
    rows = noise(rng, "1/f", 32, 60)
    epochs = plant_artifacts(rng, rows, kind, in_all_channels, every=5)
    assert np.array_equal(np.flatnonzero(rejected_epochs(rows, "calibrated")), epochs)


def test_a_lower_reject_sd_rejects_more():
    rows = noise(np.random.default_rng(0), "waxing alpha", 19, 100)
    strict, usual, lax = (rejected_epochs(rows, "calibrated", reject_sd=sd).sum() for sd in (0.5, 2, 100))
    assert strict > usual > lax == 0


def test_a_step_at_a_discontinuity_is_no_artifact():
    rows = np.sin(np.arange(60 * SFREQ) / 10)[None]
    cut = 30 * SFREQ + 10
    rows[:, cut:] *= -1
    masks = Masks(rows.shape[1])
    assert np.flatnonzero(rejected_epochs(rows, "calibrated", masks)).tolist() == [30]
    masks.add(DISCONTINUITY, as_segments([cut, cut]))
    assert not rejected_epochs(rows, "calibrated", masks).any()
