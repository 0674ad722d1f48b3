from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

from eegcomplexity.core.signal import Masks, Signal
from eegcomplexity.pipeline.filter_job import filter_recordings
from eegcomplexity.preprocessing.cohort import read_outcomes, signal_file
from eegcomplexity.preprocessing.duplicates import (
    find_cohort_duplicates,
    find_duplicates,
    note_duplicates,
    take_fingerprint,
    warn_of_duplicates,
)
from eegcomplexity.preprocessing.quality import compare_channels, quality_tables
from eegcomplexity.readers.selection import SelectedFile, Selection
from eegcomplexity.settings import resolve
from eegcomplexity.study.entries import Entry
from eegcomplexity.tables.batch_tables import read_batch_table

from ..conftest import TEN_TWENTY_NAMES
from ..recordings import SFREQ, eeg, read, write_edf


def as_signal(microvolts, sfreq=SFREQ):
    names = [f"E{number}" for number in range(len(microvolts))]
    volts = (np.asarray(microvolts) * 1e-6).astype(np.float32)
    return Signal(volts, names, sfreq, Masks(volts.shape[1]), True, False, (0.5, sfreq / 2), [])


def duplicates(**signals):
    return find_duplicates({name: take_fingerprint(signal) for name, signal in signals.items()})


@pytest.fixture(scope="module")
def rows():
    return eeg(90, names=TEN_TWENTY_NAMES)


def channel_correlation(signal):
    return compare_channels(signal)[0]


def find_bridges(signal):
    return compare_channels(signal)[1]


def test_a_signal_lies_in_the_folder_of_its_parts_step():
    assert signal_file("s/work/harmonised/1", "a").as_posix() == "s/harmonised/a_eeg.fif"


def test_a_copy_is_found_whatever_its_unit_order_rate_and_ends(rows):
    found = duplicates(
        other=as_signal(eeg(90, seed=1, names=TEN_TWENTY_NAMES)),
        trimmed=as_signal(rows[:, 4321:10_007]),
        original=as_signal(rows),
        scaled=as_signal(-1000 * rows[::-1, :-777]),
        slower=as_signal(resample_poly(rows[:, 333:], 16, 25, axis=1), 128),
        fewer=as_signal(rows[1:]),
    )
    assert found == dict.fromkeys(["original", "scaled", "slower", "fewer"], "trimmed")


def test_segments_of_one_recording_are_not_duplicates(rows):
    assert duplicates(first=as_signal(rows[:, :11_000]), second=as_signal(rows[:, 8000:])) == {}


def test_one_stimulus_sequence_does_not_make_duplicates(rows):
    onsets = np.cumsum(np.random.default_rng(0).integers(130, 220, 75))
    signals = {}
    for seed in range(3):
        rng = np.random.default_rng(seed)
        samples = rng.normal(size=rows.shape)
        samples[:, onsets] += 100 * rng.uniform(1, 2, len(onsets))
        signals[str(seed)] = as_signal(samples)
    assert duplicates(**signals) == {}


@pytest.mark.parametrize("shape", [(1, 5), (3, 150), (2, 8000)])
def test_tiny_or_empty_signals_have_no_findings(shape):
    empty = as_signal(np.zeros(shape))
    assert duplicates(a=empty, b=empty) == find_bridges(empty) == {}
    assert np.isnan(channel_correlation(empty))


def test_the_depression_cohorts_duplicate_is_named(data, tmp_path):
    entries = {}
    for subject, condition in [("H27", "EC"), ("H27", "EO"), ("H29", "EC"), ("H30", "EC")]:
        file = SelectedFile(str(data / f"depression/healthy/{subject}_{condition}.edf"))
        entries[subject + condition] = Entry(Selection((file,)), subject, condition=condition)
    part = tmp_path / "work/filtered/1"
    filter_recordings(entries, resolve({}), part, simulated=False, n_workers=1)
    outcomes = read_outcomes(part)
    found = find_cohort_duplicates([part], outcomes)
    quality = note_duplicates(read_batch_table(part, "quality", entries), found, outcomes)
    assert quality["duplicate_of"].tolist() == ["", "", "", "subject H27, condition EC"]
    assert warn_of_duplicates(found, outcomes)[0].setting == "ignore_files"


@pytest.mark.parametrize("n_channels", [2, 3, 19])
def test_identical_channels_are_found_among_any_number(rows, n_channels):
    samples = rows[:n_channels].copy()
    samples[1] = samples[0] + 50
    assert find_bridges(as_signal(samples)) == {"E0": ["E1"], "E1": ["E0"]}


def test_a_bridge_is_found_under_a_common_signal_that_makes_none(rows):
    rng = np.random.default_rng(0)
    samples = rows + 10 * rows.std() * rng.normal(size=rows.shape[1])
    assert channel_correlation(as_signal(samples)) > 0.95
    assert channel_correlation(as_signal(samples - samples.mean(axis=0))) < 0.2
    assert find_bridges(as_signal(samples)) == {}
    samples[4] = samples[3] + rng.normal(0, 0.5, rows.shape[1])
    assert find_bridges(as_signal(samples)) == {"E3": ["E4"], "E4": ["E3"]}


def test_masked_samples_are_not_compared(rows):
    samples = rows.copy()
    samples[1, :14_000] = samples[0, :14_000]
    signal, masks = as_signal(samples), Masks(rows.shape[1])
    masks.add("flat", np.array([[0, 14_000]]), "E1")
    assert find_bridges(signal) != find_bridges(replace(signal, masks=masks)) == {}


def test_bridges_are_noted_in_their_columns_only(tmp_path):
    samples = eeg()
    samples[4] = samples[3]
    tables = quality_tables(*read(write_edf(tmp_path / "a.edf", samples)))
    assert tables["quality"].loc[0, ["n_bridged_channels", "reason"]].tolist() == [2, ""]
    bridged = tables["channels"].set_index("channel")["bridged_with"]
    assert bridged[bridged != ""].to_dict() == {"Cz": "Pz", "Pz": "Cz"}


def test_a_real_common_signal_or_dense_cap_makes_no_bridges(data):
    dementia, _ = read(next((data / "dementia/sub-001/eeg").glob("*.edf")))
    assert channel_correlation(dementia) > 0.85
    assert find_bridges(dementia) == find_bridges(read(data / "eyes/S001R01.edf")[0]) == {}
