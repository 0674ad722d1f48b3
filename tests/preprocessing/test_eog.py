import mne
import numpy as np
import pytest

from eegcomplexity.core.segments import as_segments
from eegcomplexity.core.signal import Masks
from eegcomplexity.preprocessing.cleaning import regress_out_eog
from eegcomplexity.preprocessing.preprocess import preprocess_raw
from eegcomplexity.readers.load import Extras, load_raw
from eegcomplexity.readers.settings import ReaderSettings
from eegcomplexity.settings import resolve

from ..recordings import NO_CLEANING, as_raw
from .planted import SFREQ, blink_train, noise


def record(seconds=100):
    rng = np.random.default_rng(0)
    brain = 10 * noise(rng, "1/f", 2, seconds)
    vertical, _ = blink_train(rng, seconds, 20)
    vertical += rng.standard_normal(len(vertical))
    horizontal = 40 * noise(rng, "1/f²", 1, seconds)[0]
    eeg = {"Fp1": brain[0] + 0.8 * vertical + 0.2 * horizontal, "F8": brain[1] + 0.2 * vertical - 0.6 * horizontal}
    return brain, eeg, {"VEOG": 1e-6 * vertical + 3, "HEOG": horizontal}, Masks(seconds * SFREQ)


def test_eye_activity_is_removed_whatever_the_unit_and_the_masked_samples():
    brain, eeg, eog, masks = record()
    eog |= {"repeated": -eog["HEOG"], "flat": np.zeros(masks.n_samples)}
    masks.add("user", as_segments([0, 1000]), "Fp1")
    eeg["Fp1"][:1000] = 1e4
    assert regress_out_eog(eeg, eog, masks, SFREQ)
    assert np.std(eeg["Fp1"][1000:] - brain[0, 1000:]) < 1
    assert np.std(eeg["F8"] - brain[1]) < 1
    assert (eeg["Fp1"][:1000] == 1e4).all()


@pytest.mark.parametrize("fault", ["absent", "flat", "missing", "short", "unplugged"])
def test_an_unusable_eog_changes_nothing(fault):
    _, eeg, eog, masks = record(8 if fault == "short" else 100)
    faulty = {
        "absent": {},
        "flat": {"EOG": np.ones(masks.n_samples)},
        "missing": {"EOG": np.full(masks.n_samples, np.nan)},
        "unplugged": {"EOG": noise(np.random.default_rng(5), "1/f", 1, 100)[0]},
    }
    before = np.array(list(eeg.values()))
    assert not regress_out_eog(eeg, faulty.get(fault, eog), masks, SFREQ)
    assert np.array_equal(before, list(eeg.values()))


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        (["VEOG", "EOG left", "ECG", "EMG"], ["VEOG", "EOG left"]),
        (["LOC-A2", "ROC-A1", "E1-M2", "typed"], ["LOC", "ROC", "E1", "typed"]),
        (["E1", "E2", "E3"], []),
    ],
)
def test_the_eog_is_read_if_asked_for(others, expected):
    names = ["Fp1", "Cz", "O1", *others]
    rows = 1e-5 * noise(np.random.default_rng(0), "1/f", len(names), 10)
    raw = mne.io.RawArray(rows, mne.create_info(names, SFREQ, ["eog" if name == "typed" else "eeg" for name in names]))
    eog = load_raw(raw, ReaderSettings(), Extras(eog=True)).eog
    assert list(eog) == expected
    for samples, row in zip(eog.values(), rows[3:], strict=False):
        assert np.corrcoef(samples, row)[0, 1] == pytest.approx(1)
    assert not load_raw(raw, ReaderSettings()).eog


@pytest.mark.parametrize(
    ("blink_size", "pickup", "correction", "takes_eeg"),
    [(0, 0.5, "none", False), (1, 0, "eog_regression", False), (0.5, 1, "eog_regression", True)],
)
def test_the_eog_is_regressed_out_only_if_the_eyes_move_and_lost_eeg_is_noted(
    blink_size, pickup, correction, takes_eeg
):
    rng = np.random.default_rng(0)
    brain = 10 * noise(rng, "waxing alpha", 1, 60) + 3 * noise(rng, "1/f", 3, 60)
    blinks = blink_size * blink_train(rng, 60, 15)[0]
    eog = blinks + pickup * brain[0] + rng.standard_normal(len(blinks))
    raw = as_raw([*(brain + 0.4 * blinks), eog], ["F3", "F4", "C3", "EOG"], SFREQ, ["eeg"] * 3 + ["eog"])
    signal, log = preprocess_raw(raw, resolve({"preprocess": NO_CLEANING | {"ica": True}}))
    assert log.columns["eye_correction"] == correction
    assert ("took EEG with it" in log.reason) == takes_eeg
    assert (np.std(signal.volts * 1e6 - brain) > 2) == takes_eeg
