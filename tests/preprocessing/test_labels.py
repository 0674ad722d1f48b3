"""ICLabel with the faster scalp maps, against mne-icalabel as it comes."""

import mne
import numpy as np
import pytest
from mne_icalabel.iclabel import iclabel_label_components

from eegcomplexity.core.channel_names import standard_montage
from eegcomplexity.preprocessing import iclabel as labels
from eegcomplexity.simulate.cohort import simulated_participants
from eegcomplexity.simulate.eeg import SITES, simulate_eeg

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def fitted(names):
    rows, _ = simulate_eeg(simulated_participants(1)[0], "open", 20, 250, 0, realistic_artifacts=True)
    raw = mne.io.RawArray(rows[: len(names)] * 1e-6, mne.create_info(names, 250, "eeg"))
    raw.set_montage(standard_montage())
    return raw, mne.preprocessing.ICA(5, method="picard", rng=0).fit(raw)


@pytest.mark.parametrize("names", [list(SITES), ["Fp1", "Fp2", "T7", "T8", "Cz", "O1", "O2"]])
def test_the_probabilities_are_the_librarys(names, monkeypatch):
    raw, ica = fitted(names)
    theirs = iclabel_label_components(raw, ica, inplace=False, backend="onnx")
    calls, interpolate = [], labels.interpolate_biharmonic
    monkeypatch.setattr(labels, "interpolate_biharmonic", lambda *given: calls.append(1) or interpolate(*given))
    np.testing.assert_allclose(labels.label_components(raw, ica), theirs, atol=1e-5)
    assert len(calls) == 5
