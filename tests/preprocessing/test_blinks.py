import mne
import numpy as np
import pytest

from eegcomplexity.core.segments import as_segments, inside
from eegcomplexity.core.signal import Masks
from eegcomplexity.preprocessing.blinks import find_blinks

from .planted import NOISES, SFREQ, artifact, blink_train, frontal_slowing, noise

# How much of a blink each channel has.
CAP = {"Fp1": 1, "Fp2": 0.9, "Fz": 0.4, "Cz": 0.15, "Pz": 0.05, "O1": 0}
MONTAGES = {
    "cap": CAP,
    "against Fpz": {name: weight - 1 for name, weight in CAP.items()},
    "inverted": {name: -weight for name, weight in CAP.items()},
    "Muse": {"TP9": -1, "AF7": -0.2, "AF8": -0.2, "TP10": -1},
    "Emotiv": {"AF3": 0.8, "AF4": 0.8, "F7": 0.4, "O1": 0, "O2": 0},
    "bipolar": {"Fp1-F3": 0.8, "F4-Fp2": -0.8, "Fp1-Fp2": 0, "C3-P3": 0},
    "one channel": {"Fpz-Cz": 1},
}


def record(frontal, weights=CAP, kind="1/f", seconds=100):
    rows = 8 * noise(np.random.default_rng(1), kind, len(weights), seconds)
    return {name: row + weight * frontal for (name, weight), row in zip(weights.items(), rows, strict=True)}


def find(eeg, masks=None, calibrated=False, intracranial=False):
    masks = masks or Masks(len(next(iter(eeg.values()))))
    return find_blinks(eeg, masks, SFREQ, calibrated=calibrated, intracranial=intracranial)


@pytest.mark.parametrize("montage", MONTAGES)
@pytest.mark.parametrize("highpass_hz", [None, 1])
def test_blinks_are_found_in_any_montage_and_unit(montage, highpass_hz):
    train, peaks = blink_train(np.random.default_rng(0), 100, 15, highpass_hz)
    eeg = {name: 1e-3 * samples + 50 for name, samples in record(train, MONTAGES[montage]).items()}
    before = np.array(list(eeg.values()))
    blinks = find(eeg)
    assert inside(blinks, peaks, 1).mean() >= 0.85
    assert len(blinks) <= len(peaks)
    assert np.array_equal(before, list(eeg.values()))


@pytest.mark.parametrize("per_minute", [60, 90])
def test_very_frequent_blinks_are_found(per_minute):
    train, peaks = blink_train(np.random.default_rng(0), 100, per_minute)
    assert 0.75 * len(peaks) < len(find(record(train))) <= len(peaks)


@pytest.mark.parametrize("kind", NOISES)
def test_noise_has_no_blinks(kind):
    assert len(find(record(0, kind=kind, seconds=300))) == 0


@pytest.mark.parametrize("kind", ["steady", "waxing", "bursts"])
def test_frontal_slowing_has_under_one_blink_a_minute(kind):
    assert len(find(record(frontal_slowing(np.random.default_rng(0), kind, 300), seconds=300))) < 5


def test_pops_of_one_electrode_and_masked_blinks_are_not_counted():
    train, peaks = blink_train(np.random.default_rng(0), 100, 15)
    eeg = record(train)
    masks = Masks(len(train))
    masks.add("user", as_segments([0, 50 * SFREQ]))
    for peak in peaks[:-1]:
        eeg["Fp1"][peak + 2 * SFREQ : peak + 3 * SFREQ] += 30 * artifact(None, "pop")
    assert len(find(eeg, masks)) == np.count_nonzero(peaks > 50 * SFREQ)


def test_a_known_unit_rules_out_tiny_deflections():
    train, _ = blink_train(np.random.default_rng(0), 100, 15)
    assert len(find({name: samples / 10 for name, samples in record(train).items()}, calibrated=True)) == 0


def test_blinks_cannot_be_seen_far_from_the_eyes():
    assert find(record(0, {"C3": 0, "O1": 0, "Fp1-Fp2": 0})) is None
    assert find(record(0), intracranial=True) is None


def test_real_blinks_are_those_that_mne_finds(data):
    raw = mne.io.read_raw(next((data / "depression").rglob("H07_EO.edf")), preload=True)
    names = [name.removeprefix("EEG ").removesuffix("-LE") for name in raw.ch_names]
    eeg = dict(zip(names[:19], 1e6 * raw.get_data()[:19], strict=True))
    blinks = find_blinks(eeg, Masks(raw.n_times), raw.info["sfreq"], calibrated=True, intracranial=False)
    events = mne.preprocessing.find_eog_events(raw, ch_name=raw.ch_names[names.index("Fp1")])[:, 0]
    assert inside(blinks, events, 1).mean() > 0.8
    assert len(blinks) == pytest.approx(len(events), rel=0.25)
