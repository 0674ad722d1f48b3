"""ICLabel on our own features, against mne-icalabel as it comes."""

from types import SimpleNamespace

import mne
import numpy as np
import pytest
from mne_icalabel import iclabel as library

from eegcomplexity.core.channel_names import standard_montage
from eegcomplexity.preprocessing import iclabel
from eegcomplexity.simulate.cohort import simulated_participants
from eegcomplexity.simulate.eeg import SITES, simulate_eeg

from tests.oracles import describe_components

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
FEW = ["Fp1", "Fp2", "T7", "T8", "Cz", "O1", "O2"]


def fitted(names, sfreq, notch_hz):
    rows, _ = simulate_eeg(simulated_participants(1)[0], "open", 20, sfreq, 0, realistic_artifacts=True)
    raw = mne.io.RawArray(rows[: len(names)] * 1e-6, mne.create_info(names, sfreq, "eeg"))
    raw.set_montage(standard_montage())
    if notch_hz:
        raw.filter(notch_hz + 1.2, notch_hz - 1.2, method="iir")
    return raw, mne.preprocessing.ICA(5, method="picard", rng=0).fit(raw)


@pytest.mark.parametrize(
    ("names", "sfreq", "notch_hz"),
    [
        (list(SITES), 250, None),
        (FEW, 250, None),
        # Spectra that end at or before 100 Hz, windows of an odd length, and notches to fill in.
        (FEW, 100, None),
        (FEW, 125, 50),
        (FEW, 200, 60),
        # Sites that are all above the equator, and some that are below it.
        (["F3", "F4", "C3", "Cz", "C4", "P3", "P4"], 256, None),
        ([*FEW, "T9", "T10", "Iz"], 201, None),
    ],
)
def test_the_features_and_the_probabilities_are_the_librarys(names, sfreq, notch_hz, monkeypatch):
    raw, ica = fitted(names, sfreq, notch_hz)
    theirs = library.iclabel_label_components(raw, ica, inplace=False, backend="onnx")
    features, run = {}, iclabel._load_network().run
    network = SimpleNamespace(run=lambda outputs, inputs: features.update(inputs) or run(outputs, inputs))
    monkeypatch.setattr(iclabel, "_load_network", lambda: network)
    np.testing.assert_allclose(iclabel.label_components(*describe_components(raw, ica)), theirs, atol=1e-5)
    for ours, expected in zip(features.values(), library.get_iclabel_features(raw, ica), strict=True):
        np.testing.assert_allclose(ours[: ica.n_components_], expected.transpose(3, 2, 0, 1), atol=1e-6)
