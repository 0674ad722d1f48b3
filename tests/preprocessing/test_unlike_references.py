"""References that differ between recordings or channels, and bipolar channels, which have none."""

import numpy as np
import pytest

from eegcomplexity.core.channel_names import find_bipolar, unique_names
from eegcomplexity.pipeline.filter_job import filter_recordings
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.preprocessing.cohort import read_outcomes, summarise_cohort

from ..recordings import NAMES, assert_same, eeg, quality_row, unfiltered, write_edf

AVERAGE = {"rereference": "average"}
PAIRS = ["Fp1-F7", "F7-T7", "T7-P7", "P7-O1", "Fz-Cz", "Cz-Pz"]


def against(suffix):
    return [f"EEG {name}{suffix}" for name in NAMES]


@pytest.fixture
def warned(tmp_path):
    """Filter a recording for each list of labels, and return the cohort's warnings about references."""

    def run(*caps, **settings):
        for number, labels in enumerate(caps):
            write_edf(tmp_path / f"raw/p{number}.edf", eeg()[: len(labels)], labels)
        study = plan_workflow({"study": "a", "recordings": str(tmp_path / "raw/{subject}.edf")} | settings).study
        folder = tmp_path / "work/filtered/batch"
        filter_recordings(study.entries, study.settings, folder, simulated=True, n_workers=1)
        warnings = summarise_cohort(read_outcomes(folder), stop_if_excluded=True).warnings
        return [warning.setting for warning in warnings if "different references" in warning.text]

    return run


@pytest.mark.parametrize("suffixes", [("-LE", "-AVG"), ("-REF", "-LE"), ("-A1", ":M2"), ("-CPz", "-FCz")], ids=str)
def test_labels_that_state_different_references_are_warned_of_until_there_is_a_new_one(warned, suffixes):
    assert warned(*map(against, suffixes)) == ["preprocess.rereference: average"]
    assert not warned(*map(against, suffixes), preprocess=AVERAGE)


@pytest.mark.parametrize("suffixes", [("-LE", "-A1A2"), ("-AV", "_avg"), ("-CPZ", "-CPz"), ("-LE", "")], ids=str)
def test_two_spellings_of_one_reference_are_not(warned, suffixes):
    assert not warned(*map(against, suffixes))


@pytest.mark.parametrize("other", [NAMES[:5], [*NAMES[:5], "O2"]], ids=["smaller", "of one size"])
def test_averages_over_different_caps_are_warned_of_until_the_channels_are_the_same(warned, other):
    assert warned(NAMES, other, preprocess=AVERAGE) == ["channels.include: [Cz, Fp1, Fz, Pz, T7]"]
    assert not warned(NAMES, other, preprocess=AVERAGE, channels={"include": NAMES[:5]})
    assert not warned(NAMES, other, preprocess={"rereference": ["Cz"]})


def test_a_bipolar_montage_stays_as_recorded(tmp_path):
    signal, log = unfiltered(write_edf(tmp_path / "a.edf", eeg(), PAIRS), preprocess=AVERAGE)
    assert_same(signal, names=PAIRS)
    assert "stay as recorded" in log.reason
    assert quality_row(signal, log)["reference"] == "bipolar"


def test_a_pair_among_referential_channels_is_no_part_of_their_average(tmp_path):
    names = [*NAMES[:5], "FT9-FT10"]
    signal, _ = unfiltered(write_edf(tmp_path / "a.edf", eeg(), names), preprocess=AVERAGE)
    assert_same(signal, np.vstack([eeg()[:5] - eeg()[:5].mean(axis=0), eeg()[5]]), names)


def test_an_average_over_channels_with_different_references_is_noted(tmp_path):
    path = write_edf(tmp_path / "a.edf", eeg()[:4], ["C3-M2", "C4-M1", "O1-M2", "O2-M1"])
    assert "different references (left ear, right ear)" in unfiltered(path, preprocess=AVERAGE)[1].reason
    assert not unfiltered(path)[1].reason


def test_a_chain_keeps_the_ears_at_its_ends():
    chain = ["EEG A1-T3", "T3-C3", "C3-CZ", "CZ-C4", "C4-T4", "EEG T4-A2", "LOC-A2"]
    assert unique_names(chain, False) == ["A1-T7", "T7-C3", "C3-Cz", "Cz-C4", "C4-T8", "T8-A2", "LOC"]


@pytest.mark.parametrize(
    ("names", "n_pairs"),
    [
        (["Fpz-Cz"], 1),
        (["Fp1F7", "F7_T3", "T8-P8#2"], 3),
        (["LA1-LA2", "LA2-LA3"], 2),
        (["LA1-G2", "LA2-G2"], 0),
        (["FC10", "POz", "FFC5h", "C3p", "E12", "EEG 001"], 0),
    ],
)
def test_pairs_are_known_by_their_names(names, n_pairs):
    assert len(find_bipolar(names)) == n_pairs
