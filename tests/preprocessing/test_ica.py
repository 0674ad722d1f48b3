"""Automatic ICA: the fit, what is removed, and what is done when a recording cannot have it."""

import subprocess
import sys
from dataclasses import replace
from functools import partial

import mne
import numpy as np
import pytest
from scipy import signal as dsp

from eegcomplexity.core.errors import DataError
from eegcomplexity.core.files import read_record
from eegcomplexity.core.segments import as_segments, lengths, to_mask
from eegcomplexity.core.signal import Masks
from eegcomplexity.pipeline.components_job import fit_components
from eegcomplexity.preprocessing import ica
from eegcomplexity.preprocessing.decomposition import Component, Decomposition, decomposition_file
from eegcomplexity.preprocessing.ica import drop_often_masked, prepare_training_data
from eegcomplexity.preprocessing.preprocess import preprocess_files, preprocess_raw
from eegcomplexity.preprocessing.settings import ComponentFitSettings
from eegcomplexity.readers.load import load_files, load_raw
from eegcomplexity.readers.selection import SelectedFile, Selection
from eegcomplexity.settings import resolve

from benchmarks import eye_activity
from tests.recordings import SFREQ, as_raw, write_edf

SITES = ["Fp1", "Fp2", "F7", "F8", "Fz", "C3", "Cz", "C4", "P3", "P4", "O1", "O2"]
BLINK_MAP = np.array([1, 0.95, 0.5, 0.45, 0.4, 0.2, 0.2, 0.2, 0.12, 0.12, 0.1, 0.1])
EYE = [0.1, 0, 0.9, 0, 0, 0, 0]
BRAIN = [0.9, 0, 0.1, 0, 0, 0, 0]
KEEP_ALL = {"reject_artifacts": False, "mains_hz": None}


def fit_settings(**settings):
    return ComponentFitSettings.select(resolve(settings).plain())


def blink_train(seconds):
    """A simulated blink of 150 µV every 4 s."""
    return 150 * np.exp(-(((np.arange(seconds * SFREQ) / SFREQ % 4 - 2) / 0.08) ** 2) / 2)


def noise(n_channels, seconds, sfreq=SFREQ):
    return np.random.default_rng(0).laplace(0, 5, (n_channels, round(seconds * sfreq)))


class Mixture:
    """Simulated sources and their true unmixing, so that removal is tested apart from any fit. Source 0 blinks."""

    def __init__(self, folder):
        mixing = np.random.default_rng(1).normal(0, 0.5, (len(SITES), len(SITES) - 1))
        mixing[:, 0] = BLINK_MAP
        sources = noise(len(SITES) - 1, 40)
        sources[0] = blink_train(40)
        centred = mixing - mixing.mean(axis=0)
        components = [
            Component(row.tolist(), pattern.tolist(), BRAIN if number else EYE, 0.1)
            for number, (row, pattern) in enumerate(zip(np.linalg.pinv(centred), centred.T, strict=True))
        ]
        self.decomposition = Decomposition([], SITES, [[0, 40 * SFREQ]], components)
        self.recorded = str(write_edf(folder / "recorded.edf", mixing @ sources, SITES))
        self.brain = str(write_edf(folder / "brain.edf", mixing[:, 1:] @ sources[1:], SITES))

    def cleaned(self, choices=(), bad_segments=(), **steps):
        selection = Selection((SelectedFile(self.recorded),), bad_segments=bad_segments, component_choices=choices)
        return preprocess_files(
            selection, resolve({"preprocess": KEEP_ALL | steps | {"ica": True}}), self.decomposition
        )


def without_ica(path, choices=(), **steps):
    selection = Selection((SelectedFile(path),), component_choices=choices)
    return preprocess_files(selection, resolve({"preprocess": KEEP_ALL | steps}))


def largest_difference_uv(signal, other, name):
    samples, clean = signal.channel(name)
    difference = (samples - other.channel(name)[0])[to_mask(clean, len(samples))]
    return np.abs(difference - difference.mean()).max()


@pytest.fixture
def mixture(tmp_path):
    return Mixture(tmp_path)


@pytest.mark.parametrize(
    "steps",
    [{}, {"rereference": "average"}, {"rereference": ["Cz"]}, {"highpass_hz": None, "lowpass_hz": 20}],
    ids=str,
)
def test_removal_gives_the_eeg_without_blinks_in_the_studys_own_reference_and_band(mixture, steps):
    signal, log = mixture.cleaned(**steps)
    truth, _ = without_ica(mixture.brain, **steps)
    assert (signal.names, signal.band_hz) == (truth.names, without_ica(mixture.recorded, **steps)[0].band_hz)
    assert max(largest_difference_uv(signal, truth, name) for name in signal.names) < 0.5
    assert log.columns["blinks_per_minute"] == 15
    assert log.columns["blinks_left_per_minute"] == 0


def test_the_tables_show_what_was_removed(mixture):
    _, log = mixture.cleaned()
    assert log.tables["components"].query("removed")[["component", "label"]].values.tolist() == [[0, "eye"]]
    assert len(log.tables["component_maps"]) == 11 * 12
    at_2_hz = log.tables["cleaning_spectra"].query("frequency_hz == 2")
    assert at_2_hz["channel"].tolist() == ["Fp1", "all"]
    assert (at_2_hz["before_db"] - at_2_hz["after_db"]).min() > 10


@pytest.mark.parametrize("spare", [{"ica_probability": 0.95}, {"ica_remove": ["heart"]}, {"choices": ((0, False),)}])
def test_with_nothing_removed_the_signal_is_that_without_ica(mixture, spare):
    signal, log = mixture.cleaned(**spare)
    assert signal.volts.tobytes() == without_ica(mixture.recorded)[0].volts.tobytes()
    assert log.columns["n_components_removed"] == 0


def test_a_choice_overrules_the_label_and_never_passes_silently(mixture):
    components = mixture.cleaned(choices=((3, True),))[1].tables["components"]
    assert components.query("removed")["component"].tolist() == [0, 3]
    assert components.query("overruled")["component"].tolist() == [3]
    with pytest.raises(DataError, match=r"recorded\.edf: it has no component 11"):
        mixture.cleaned(choices=((11, True),))
    assert "component_choices were not applied" in without_ica(mixture.recorded, choices=((0, True),))[1].reason


def test_a_mask_in_one_fitted_channel_is_one_in_all_only_if_something_is_removed(mixture):
    masked = ((10, 12, "O1"),)
    signal, _ = mixture.cleaned(bad_segments=masked)
    assert signal.masks.segments["ica", ""].tolist() == [[10 * SFREQ, 12 * SFREQ]]
    assert ("ica", "") not in mixture.cleaned(bad_segments=masked, ica_probability=1)[0].masks.segments


def test_a_channel_outside_the_fit_is_cleaned_too_and_keeps_its_masks_to_itself(mixture, tmp_path):
    rows = without_ica(mixture.recorded, highpass_hz=None)[0].volts * 1e6
    extra = noise(14, 40)[-1] + 0.6 * blink_train(40)
    mixture.recorded = str(write_edf(tmp_path / "more.edf", np.vstack([rows, extra]), [*SITES, "F3"]))
    signal, _ = mixture.cleaned(bad_segments=((0, 15, "F3"),))
    assert lengths(signal.masks.clean("Fz")).sum() == 40 * SFREQ
    assert abs(np.corrcoef(signal.channel("F3")[0][15 * SFREQ :], blink_train(40)[15 * SFREQ :])[0, 1]) < 0.1
    _, log = mixture.cleaned(bad_segments=((0, 35, "F3"),), drop_bad_channels=False)
    assert list(log.bad_channels) == ["F3"]


def test_an_often_masked_channel_is_left_out_of_the_fit():
    masks = Masks(1000)
    for name in SITES:
        masks.add("flat", as_segments([700, 1000]), name)
    masks.add("user", as_segments([0, 300]), "Cz")
    masks.add("user", as_segments([400, 420]), "O1")
    assert drop_often_masked(SITES, masks) == [name for name in SITES if name != "Cz"]


def test_the_fit_keeps_blinks_and_leaves_out_masks_and_gross_artifacts():
    rows = noise(12, 40) + np.outer(BLINK_MAP, 3 * blink_train(40) * (np.arange(40 * SFREQ) < 12 * SFREQ))
    rows[-1, round(20.5 * SFREQ)] += 600
    masks = Masks(40 * SFREQ)
    masks.add("user", as_segments([30 * SFREQ, 33 * SFREQ]), "Cz")
    training = prepare_training_data(dict(zip(SITES, rows, strict=True)), masks, SFREQ, line_hz=None)
    assert (training.segments / SFREQ).tolist() == [[0, 20], [21, 30], [33, 40]]
    assert training.samples.shape == (12, 36 * SFREQ)


def test_a_long_fast_recording_is_fitted_on_a_bounded_part_of_its_whole_length():
    rows = noise(2, 1500, sfreq=512)
    training = prepare_training_data({"Cz": rows[0], "Pz": rows[1]}, Masks(rows.shape[1]), 512, line_hz=None)
    assert training.samples.shape == (2, 600 * 256)
    assert (training.segments[0, 0], training.segments[-1, 1]) == (0, 1500 * 512)


def test_the_rank_sees_through_rounding():
    rows = np.random.default_rng(1).normal(size=(12, 9)) @ noise(9, 20)
    assert ica.estimate_rank(rows.round(1)) == 9
    assert ica.estimate_rank(noise(12, 20)) == 12


def test_components_are_reduced_for_a_short_recording_and_a_failure_to_converge_is_noted(monkeypatch):
    monkeypatch.setattr(ica, "_MAX_ITERATIONS", 3)
    names = [*SITES, "F3", "F4", "T7", "T8", "Unplaced"]
    # ICLabel itself fails at this rate.
    fitted = ica.fit_recording(partial(load_raw, as_raw(noise(17, 21, sfreq=95), names, sfreq=95)), fit_settings())
    assert len(fitted.components) == 13
    assert [note.split(":")[0] for note in fitted.notes] == [
        "ICA was fitted without Unplaced",
        "ICA was reduced to 13 components",
        "ICA did not converge in 3 iterations",
    ]


def test_the_rule_stores_exactly_what_is_fitted_in_memory_and_the_seed_decides_it(mixture, tmp_path, monkeypatch):
    monkeypatch.setattr(ica, "_MAX_ITERATIONS", 5)
    selection = Selection((SelectedFile(mixture.recorded),))
    unreadable = replace(selection, files=(SelectedFile(str(tmp_path / "gone.edf")),))
    fit_components({"a": selection, "b": unreadable}, fit_settings(), tmp_path, n_workers=1)
    stored = read_record(decomposition_file(tmp_path, "a"), Decomposition)
    assert stored == ica.fit_recording(partial(load_files, selection), fit_settings())
    assert stored != ica.fit_recording(partial(load_files, selection), fit_settings(seed=1))
    assert not read_record(decomposition_file(tmp_path, "b"), Decomposition).components


def test_what_is_removed_and_the_band_and_reference_are_no_settings_of_the_fit():
    steps = {"ica_probability": 0.9, "ica_remove": ["muscle"], "lowpass_hz": 30, "rereference": "average"}
    assert fit_settings(preprocess=steps) == fit_settings()


def test_filtering_does_not_import_the_fit():
    program = "import sys, eegcomplexity.pipeline.filter_job; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert {ica.__name__, "sklearn", "picard", "onnxruntime", "mne_icalabel"}.isdisjoint(loaded)


@pytest.mark.parametrize(
    ("names", "seconds", "eog", "cause", "correction"),
    [
        (SITES[:6], 40, True, "10 good channels", "eog_regression"),
        (SITES[:6], 40, False, "10 good channels", "blink_rejection"),
        (SITES, 16, False, "20 s", "blink_rejection"),
        ([f"E{number}" for number in range(12)], 40, False, "positions are unknown", "none"),
    ],
)
def test_without_ica_the_eog_or_rejection_takes_over(names, seconds, eog, cause, correction):
    rows = noise(len(names), seconds) + np.outer(BLINK_MAP[: len(names)], blink_train(seconds))
    raw = as_raw(rows, names)
    if eog:
        raw = as_raw([*rows, 2 * blink_train(seconds) + 500], [*names, "VEOG"], kinds=["eeg"] * len(names) + ["eog"])
    signal, log = preprocess_raw(raw, resolve({"preprocess": KEEP_ALL | {"ica": True}}))
    assert log.columns["eye_correction"] == correction
    assert cause in log.reason
    assert (("blink", "") in signal.masks.segments) == (correction == "blink_rejection")
    samples, clean = signal.channel(names[0])
    assert (samples[to_mask(clean, len(samples))].max() > 80) == (correction == "none")


@pytest.mark.parametrize(
    ("blinks", "steps", "n_removed"),
    [
        (blink_train(40), {}, 1),
        (blink_train(40), {"ica_remove": ["heart"]}, 0),
        (blink_train(40) * (np.arange(40 * SFREQ) < 8 * SFREQ), {}, 0),
        (40 * np.sin(2 * np.pi * 2 * np.arange(40 * SFREQ) / SFREQ), {}, 0),
    ],
    ids=["blinks", "eyes not asked for", "two blinks", "frontal delta"],
)
def test_the_blinks_give_away_a_component_that_iclabel_calls_brain(monkeypatch, blinks, steps, n_removed):
    monkeypatch.setattr(ica, "label_components", lambda sources, *_: np.tile(BRAIN, (len(sources), 1)))
    # Occipital activity that follows each blink is the brain's.
    alpha = 2 * np.roll(blinks, SFREQ // 4) * np.sin(2 * np.pi * 10.1 * np.arange(40 * SFREQ) / SFREQ)
    response = np.outer(np.isin(SITES, ["O1"]), alpha)
    raw = as_raw(noise(12, 40) + np.outer(BLINK_MAP, blinks) + response, SITES)
    _, log = preprocess_raw(raw, resolve({"preprocess": KEEP_ALL | steps | {"ica": True}}))
    assert log.columns["n_components_removed"] == n_removed
    assert not n_removed or log.columns["blinks_left_per_minute"] == 0


@pytest.mark.parametrize(
    ("sites", "lowpass_hz"),
    [
        ("Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T7 T8 P7 P8 Fz Cz Pz", 30),
        ("AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4", None),
    ],
)
def test_real_blinks_are_removed_from_low_passed_data_and_a_small_cap(data, sites, lowpass_hz):
    raw = mne.io.read_raw_edf(data / "eyes/S003R01.edf", preload=True).crop(0, 60).filter(None, lowpass_hz)
    _, log = preprocess_raw(raw, resolve({"channels": {"include": sites.split()}, "preprocess": {"ica": True}}))
    assert log.columns["blinks_per_minute"] > 20
    assert log.columns["blinks_left_per_minute"] < 2


def test_real_blinks_are_taken_out_of_real_eeg(data):
    clean = eye_activity.read_scalp(data / "arithmetic/Subject01_1.edf", seconds=45)
    blinks, _ = eye_activity.extract_blinks(eye_activity.read_scalp(data / "depression/healthy/H05_EO.edf", 45))

    def fp1_delta(microvolts, ica):
        signal, _ = preprocess_raw(eye_activity.as_raw(microvolts), resolve({"preprocess": KEEP_ALL | {"ica": ica}}))
        freqs, power = dsp.welch(signal.channel("Fp1")[0], signal.sfreq, nperseg=1000)
        return power[(freqs >= 1) & (freqs < 4)].sum()

    truth = fp1_delta(clean, ica=False)
    assert fp1_delta(clean + blinks, ica=False) > 3 * truth
    assert fp1_delta(clean + blinks, ica=True) == pytest.approx(truth, rel=0.25)


@pytest.mark.parametrize(("reference", "n_removed", "is_doubted"), [(None, 2, True), ("average", 3, False)])
def test_a_removal_that_adds_noise_to_every_channel_is_limited_and_doubted(data, reference, n_removed, is_doubted):
    """This recording's few blinks come with a large artifact of its reference."""
    raw = mne.io.read_raw_edf(data / "depression/depressed/D07_EC.edf", preload=True, verbose="error")
    _, log = preprocess_raw(raw, resolve({"preprocess": {"ica": True, "rereference": reference}}))
    assert log.columns["n_components_removed"] == n_removed
    assert any("typical amplitude" in doubt for doubt in log.doubts) == is_doubted
