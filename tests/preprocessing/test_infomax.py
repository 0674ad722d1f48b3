"""Extended infomax, against MNE with python-picard and against known sources."""

import mne
import numpy as np
import pytest

from eegcomplexity.preprocessing.infomax import fit_infomax

from tests import oracles


def mixture():
    """Mix sources with heavy tails and with light ones. Return the volts and the mixing matrix."""
    rng = np.random.default_rng(0)
    sources = np.vstack([rng.laplace(size=(5, 4321)), rng.uniform(-1, 1, size=(3, 4321))])
    mixing = rng.normal(size=(9, 8))
    return 1e-5 * mixing @ sources, mixing


def assert_same_as_mne(volts, n_sources, seed, max_iterations):
    raw = mne.io.RawArray(volts, mne.create_info(len(volts), 100, "eeg"), verbose="error")
    ica = oracles.mne_infomax(raw, n_sources, seed, max_iterations)
    ours, converged = fit_infomax(volts, n_sources, seed, max_iterations, "double")
    theirs = oracles.mne_unmixing(ica)
    # MNE sorts the components.
    np.testing.assert_allclose(ours[ours[:, 0].argsort()], theirs[theirs[:, 0].argsort()], rtol=1e-9)
    assert converged == (ica.n_iter_ < max_iterations)


@pytest.mark.filterwarnings("ignore:Picard did not converge")
@pytest.mark.parametrize(("n_sources", "seed", "max_iterations"), [(8, 0, 500), (6, 1, 500), (8, 2, 4)])
def test_double_precision_gives_mnes_components(n_sources, seed, max_iterations):
    assert_same_as_mne(mixture()[0], n_sources, seed, max_iterations)


def test_that_holds_on_real_eeg_whose_fit_magnifies_rounding(data):
    raw = mne.io.read_raw(data / "depression/healthy/H03_EO.edf", preload=True, verbose="error")
    volts = raw.filter(1, None, verbose="error").get_data(stop=5000)
    assert_same_as_mne(volts, 18, seed=0, max_iterations=500)


@pytest.mark.parametrize("precision", ["double", "single"])
def test_each_source_is_found_once(precision):
    volts, mixing = mixture()
    unmixing, converged = fit_infomax(volts, 8, 0, 500, precision)
    gains = np.abs(unmixing @ mixing)
    assert converged
    assert sorted(gains.argmax(axis=1)) == list(range(8))
    assert (gains.max(axis=1) > 0.99 * np.linalg.norm(gains, axis=1)).all()
