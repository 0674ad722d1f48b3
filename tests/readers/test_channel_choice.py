import numpy as np
import pytest

from eegcomplexity import DataError
from eegcomplexity.pipeline.filter_job import filter_recordings
from eegcomplexity.preprocessing.cohort import read_outcomes, summarise_cohort
from eegcomplexity.readers.channels import choose_channels, is_counter
from eegcomplexity.readers.settings import ChannelSettings
from eegcomplexity.readers.source import Channel
from eegcomplexity.readers.units import is_other_quantity
from eegcomplexity.settings import resolve
from eegcomplexity.study.plan import plan_study

from ..recordings import NAMES, assert_same, eeg, unfiltered, write_edf


def numbered(stem, last, first=1):
    return [f"{stem}{number}" for number in range(first, last + 1)]


def typed(labels, kind, stated=True):
    return [Channel(label, 200, "uV", kind, kind_is_stated=stated) for label in labels]


def choose(channels, intracranial=False, **settings):
    channels = [Channel(channel, 200, "uV") if isinstance(channel, str) else channel for channel in channels]
    return choose_channels(channels, {}, ChannelSettings(**settings), intracranial)


@pytest.mark.parametrize(
    ("labels", "others"),
    [
        (["F3-M2", "C4-M1"], ["E1-M2", "E2-M2", "LAT", "RAT", "Chin1-Chin2", "Unheard of"]),
        (["EEG(sec)", "EEG"], ["SaO2", "H.R.", "POSITION", "LIGHT", "NEW AIR", "OX stat", "Belt"]),
        (["EEG Fp1", "EEG O2"], ["Light", "Sound", "ERG left", "MCG", "Flow", "Leg L", "E1-M2"]),
        (["FZ", "CZ", "CB1"], ["HEO", "VEO", "M1"]),
        (["AF3", "F7"], ["COUNTER", "INTERPOLATED", "RAW_CQ", "SYNC", "CQ_AF3", "F7_CQ"]),
        (["EEG Fp1-LE", "EEG F3-LE", "EEG C3-LE", "EEG O1-LE"], ["EEG 23A-23R", "EEG 24A-24R", "EEG A2-A1"]),
        (numbered("EXG Channel ", 7, 0), ["Accel Channel 0", "Other", "Analog Channel 0"]),
        ([*numbered("E", 128), "Cz"], ["ECG", "Belt"]),
        ([name for bank in "ABCD" for name in numbered(bank, 32)], [*numbered("EXG", 8), "Erg1", "Plet", "Status"]),
        ([*numbered("", 60), "Cz"], ["Belt"]),
        (["Fp1-F7", "T8-P8", "T8-P8", "A1-T3"], ["-", "VNS"]),
        (["C3M2", "C4:M1", "O1 (uV)", "F7'", "pC3"], numbered("Input ", 8)),
    ],
)
def test_channels_are_eeg_on_evidence(labels, others):
    choice = choose(labels + others)
    assert list(choice.eeg.values()) == list(range(len(labels)))
    assert (len(choice.not_analysed), choice.notes) == (len(others), [])


@pytest.mark.parametrize(
    "labels",
    [numbered("", 8), ["left", "right"], [name for shaft in ("T", "B", "LAT", "OF") for name in numbered(shaft, 8)]],
)
def test_with_no_known_name_all_that_may_be_eeg_is_analysed_with_a_note(labels):
    choice = choose([*labels, "ECG", "Leg L"])
    assert list(choice.eeg.values()) == list(range(len(labels)))
    assert "no channel is named or typed as EEG" in choice.notes[0]


def test_a_stated_type_is_evidence_unless_everything_has_it():
    assert list(choose(typed(["Cz", "Mine"], "eeg")).eeg) == ["Cz", "Mine"]
    assert list(choose(typed(["Cz", "HEO", "ECG", "LAT", "Mine"], "eeg")).eeg) == ["Cz"]


def test_only_a_stated_type_overrules_a_site():
    assert list(choose(["Fp1", *typed(["FZ", "X1"], "misc", stated=False)]).eeg) == ["Fp1", "Fz"]
    assert list(choose(typed(["Fp1", "Fz"], "misc", stated=False)).eeg) == ["Fp1", "Fz"]
    assert list(choose(["Fz", *typed(["Fp1"], "eog")]).eeg) == ["Fz"]


@pytest.mark.parametrize("intracranial", [True, False])
def test_contacts_and_scalp_channels_are_not_pooled(intracranial):
    channels = typed(["LA1", "LA2", "DC1", "EKG1"], "seeg") + typed(["Fz", "Cz"], "eeg")
    assert list(choose(channels, intracranial).eeg) == ["LA1", "LA2", "DC1"]
    assert list(choose(typed(["LA1"], "dbs") + typed(["Fz", "Cz"], "eeg")).eeg) == ["Fz", "Cz"]


def test_units_of_other_quantities_rule_a_channel_out():
    assert all(map(is_other_quantity, ["lx", "dB", "pT", "%", "°C", "µS", "L/min", "mmHg", "g", "m/s2", "ms"]))
    assert not any(map(is_other_quantity, ["", "uV", ".V", "?", "ÂµV", "\ufffdV", "a.u.", "n/a", "counts", "uVrms"]))
    assert list(choose(["1", Channel("2", 200, "lx")]).eeg) == ["1"]


def test_a_suffix_that_all_share_is_the_reference():
    labels = ["EEG Fp1-CPz", "EEG T3-CPz", "EEG M1-CPz", "ECG"]
    assert list(choose(labels).eeg) == ["Fp1", "T7"]
    assert list(choose(labels, exclude=["Fp1-CPz"]).eeg) == list(choose(labels, include=["T7"]).eeg) == ["T7"]
    assert list(choose(["Fpz-Cz", "Pz-Oz"]).eeg) == ["Fpz-Cz", "Pz-Oz"]
    assert list(choose(["Fpz-Cz"]).eeg) == ["Fpz-Cz"]


def test_the_users_word_is_evidence():
    assert list(choose(["Cz", "LAT", "Mine"], include=["LAT", "Mine"]).eeg) == ["LAT", "Mine"]


def test_only_eeg_votes_on_the_rate(tmp_path):
    rows = [*eeg()[:2], *np.random.default_rng(0).normal(0, 10, (3, 8000))]
    signal, _ = unfiltered(write_edf(tmp_path / "a.edf", rows, ["C3-M2", "C4-M1", "Leg L", "Leg R", "Belt"]))
    assert_same(signal, eeg()[:2], ["C3", "C4"])


def test_counters_and_clocks_are_left_out_of_a_bare_matrix(tmp_path):
    ticks = np.arange(4000)
    np.save(tmp_path / "a.npy", [ticks % 256, *eeg()[:2], 1e9 + ticks / 200, eeg()[2]])
    signal, log = unfiltered(tmp_path / "a.npy", matrix={"sfreq": 200})
    np.testing.assert_allclose(signal.volts * 1e6, eeg()[:3], atol=2e-3)
    assert not log.bad_channels


def test_counters_of_every_kind_and_no_eeg():
    ticks = np.arange(4000.0)
    assert all(map(is_counter, [ticks % 8, ticks // 2 % 100, 2 * ticks % 256, -ticks % 128, np.delete(ticks % 256, 9)]))
    assert not any(
        map(is_counter, [eeg()[0], eeg()[0] + ticks, (eeg()[0] / 30).round(), 0 * ticks, np.sin(ticks / 50)])
    )


def test_a_file_of_other_signals_alone_is_refused():
    with pytest.raises(DataError, match="no EEG channel"):
        choose(["Leg L", "ECG"])


@pytest.mark.parametrize(("others", "n_warnings"), [(["ECG", "A1"], 0), (["ECG", "Belt"], 1)])
def test_the_cohort_is_warned_once_and_not_of_an_ecg(tmp_path, others, n_warnings):
    for seed in range(2):
        write_edf(tmp_path / f"in/{seed}.edf", eeg(seed=seed), NAMES[:4] + others)
    settings = resolve({"recordings": str(tmp_path / "in")})
    part = tmp_path / "out/work/filtered/1"
    filter_recordings(plan_study(settings).entries, settings, part, simulated=True, n_workers=1)
    warnings = summarise_cohort(read_outcomes(part), stop_if_excluded=True).warnings
    assert ["2 of 2 recordings: Belt." in warning.text for warning in warnings] == [True] * n_warnings
