from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from eegcomplexity import analyze
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.segments import as_segments, lengths
from eegcomplexity.core.signal import Masks, Signal
from eegcomplexity.pipeline.filter_job import filter_recordings
from eegcomplexity.pipeline.harmonise_job import harmonise_recordings
from eegcomplexity.pipeline.leftovers import find_leftover_results
from eegcomplexity.preprocessing.cohort import read_outcomes, signal_file
from eegcomplexity.preprocessing.harmonise.settings import HarmoniseSettings
from eegcomplexity.preprocessing.harmonise.signals import band_pass, harmonise_signal
from eegcomplexity.preprocessing.harmonise.target import Extent, Target, choose_target, find_shortfall, list_subgroups
from eegcomplexity.preprocessing.store import read_signal
from eegcomplexity.readers.selection import SelectedFile, Selection
from eegcomplexity.settings import resolve
from eegcomplexity.study.entries import Entry
from eegcomplexity.tables.batch_tables import read_batch_table

from ..recordings import NAMES, as_raw, eeg, write_edf
from benchmarks.harmonising import VERSIONS, record_as

USUAL = Extent(low_hz=0.5, high_hz=45, sfreq=500, clean_s=170, notches_hz=[])
BOTH = ["band", "duration"]


def choose(extents, subgroups=(), **stated):
    """The target, and the positions of the recordings that cannot meet it."""
    settings = HarmoniseSettings(harmonise=BOTH, harmonise_to=stated)
    target = choose_target(dict(enumerate(extents)), subgroups, settings)
    return target, [i for i, extent in enumerate(extents) if find_shortfall(extent, target)]


def make_signal(microvolts, sfreq, masks=()):
    volts = (np.atleast_2d(microvolts) * 1e-6).astype(np.float32)
    segments = {key: as_segments(pairs) for key, pairs in dict(masks).items()}
    names = ["Cz", "Pz"][: len(volts)]
    return Signal(volts, names, sfreq, Masks(volts.shape[1], segments), True, False, [0.5, sfreq / 2], [])


@pytest.mark.parametrize(("cutoff_hz", "lowpass_hz"), [(None, 18), (30, 22), (40, 24)])
def test_the_low_pass_keeps_its_margin_from_the_cut_off_and_stays_inside_the_band(cutoff_hz, lowpass_hz):
    target, left_out = choose([Extent(0.5, 24, 500, 170, [], cutoff_hz)] * 3)
    assert (target.band_hz[1], left_out) == (lowpass_hz, [])


@pytest.mark.parametrize("n", [3, 9, 30])
@pytest.mark.parametrize("oddity", [{"high_hz": 20}, {"low_hz": 3}, {"clean_s": 30}, {"sfreq": 50, "high_hz": 25}])
def test_one_odd_recording_is_excluded_and_changes_nothing(n, oddity):
    assert choose([replace(USUAL, **oddity)] + [USUAL] * (n - 1)) == (Target([1, 33], 500, 150), [0])


@pytest.mark.parametrize(("n_short", "n"), [(1, 2), (2, 9), (4, 30), (15, 30)])
def test_more_than_a_tenth_set_the_target(n_short, n):
    target, excluded = choose([replace(USUAL, clean_s=58)] * n_short + [USUAL] * (n - n_short))
    assert (target.seconds, excluded) == (55, [])


def test_a_small_condition_or_group_is_never_lost():
    extents = [replace(USUAL, clean_s=58)] * 3 + [USUAL] * 37
    assert choose(extents)[1] == [0, 1, 2]
    assert choose(extents, [[0, 1, 2], range(3, 40)])[1] == []


def test_subgroups_are_conditions_and_levels():
    pairs = ["a1", "a2", "b1"]
    identities = {pair: {"subject": pair[0], "session": "n/a", "condition": pair[1], "run": "n/a"} for pair in pairs}
    participants = pd.DataFrame({"subject": ["b", "a"], "session": "n/a", "group": ["y", "x"]})
    assert list_subgroups(identities, participants, ["group"]) == [["a1", "b1"], ["a2"], ["a1", "a2"], ["b1"]]


def test_the_band_ends_below_a_notch_that_only_some_have():
    wide = replace(USUAL, high_hz=250)
    notched = replace(wide, notches_hz=[[48.0, 52.0]])
    assert choose([wide, notched])[0].band_hz == [1, 36]
    assert choose([notched, notched])[0].band_hz == [1, 180]


def test_one_slow_recording_that_holds_the_band_is_upsampled():
    assert choose([replace(USUAL, sfreq=128)] + [USUAL] * 4) == (Target([1, 33], 500, 150), [])


def test_any_cohort_loses_at_most_a_tenth_whatever_its_order():
    rng = np.random.default_rng(0)
    for _ in range(300):
        extents = []
        for _ in range(rng.integers(1, 40)):
            sfreq = rng.choice([95, 128, 250, 512])
            high_hz = min(sfreq / 2, 12 + rng.lognormal(3.5, 0.7))
            extents.append(Extent(rng.choice([0, 0.3, 0.5, 1.2, 3]), high_hz, sfreq, 2 + rng.lognormal(4, 1), []))
        target, excluded = choose(extents)
        assert len(excluded) <= (max(1, len(extents) // 10) if len(extents) > 2 else 0)
        assert target.sfreq >= 2.5 * target.band_hz[1]
        assert choose(extents[::-1])[0] == target


@pytest.mark.parametrize(
    ("own", "target", "reason"),
    [
        ({"high_hz": 18.7}, Target([1, 15]), "15 Hz needs signal up to 20 Hz, and this recording ends at 18.7 Hz"),
        ({"high_hz": 21, "cutoff_hz": 40}, Target([1, 24]), "up to 24 Hz, and this recording ends at 21 Hz"),
        ({}, Target([1, 46], band_is_stated=True), "up to 46 Hz, and this recording ends at 45 Hz"),
        ({"low_hz": 3}, Target([1, 30]), "1 Hz needs signal down to 1 Hz, and this recording starts at 3 Hz"),
        ({}, Target([0.5, 30]), "0.5 Hz needs signal down to 0.25 Hz, and this recording starts at 0.5 Hz"),
    ],
)
def test_a_band_that_is_too_narrow_is_told_what_is_needed(own, target, reason):
    assert find_shortfall(replace(USUAL, **own), target).endswith(reason)


def test_what_is_stated_is_used_and_checked():
    target, excluded = choose([USUAL, replace(USUAL, high_hz=30)], band_hz=[2, 40], sfreq=128, seconds=33)
    assert (target, excluded) == (Target([2, 40], 128, 33, band_is_stated=True), [1])
    assert choose([USUAL], sfreq=64)[0].band_hz == [1, 24]
    with pytest.raises(StudyError, match="170 s of clean signal fall short of the common 200 s"):
        choose([USUAL], seconds=200)
    with pytest.raises(StudyError, match=r"at least 2\.5 times"):
        resolve({"harmonise": ["band"], "harmonise_to": {"band_hz": [1, 40], "sfreq": 90}})
    with pytest.raises(StudyError, match="no effect"):
        resolve({"harmonise": ["band"], "harmonise_to": {"seconds": 30}})
    with pytest.raises(StudyError, match="too little in common"):
        choose([replace(USUAL, low_hz=30), replace(USUAL, high_hz=20)])


@pytest.mark.parametrize("sfreq", [95, 256, 1000])
@pytest.mark.parametrize(("hz", "gain"), [(0.4, 0), (0.75, 0.5), (1, 1), (10, 1), (24, 1), (27, 0.5), (30.5, 0)])
def test_the_response_in_hz_is_the_same_at_every_rate(sfreq, hz, gain):
    sine = np.sin(2 * np.pi * hz * np.arange(60 * sfreq) / sfreq)
    middle = slice(15 * sfreq, 45 * sfreq)
    assert band_pass(sine, sfreq, [1, 24])[middle] == pytest.approx(gain * sine[middle], abs=0.005)


@pytest.mark.parametrize(("kind", "tolerance_uv"), [("missing", 0), ("artifact", 30)])
def test_what_lies_under_a_mask_does_not_spread(kind, tolerance_uv):
    quiet = np.random.default_rng(0).normal(0, 10, 5000)
    loud = quiet.copy()
    loud[2100:2200] = 5000
    masks, target = {(kind, ""): [[2000, 2250]]}, Target([1, 30], 125)
    first, second = (harmonise_signal(make_signal(samples, 250, masks), target) for samples in (quiet, loud))
    assert first.masks.clean("Cz").tolist() == [[0, 1000], [1125, 2500]]
    difference_uv = 1e6 * np.delete(first.volts - second.volts, np.s_[1000:1125])
    assert np.abs(difference_uv).max() <= tolerance_uv


def test_the_first_clean_seconds_are_taken_however_long_the_rest():
    masks = {("artifact", ""): [[100, 300], [1100, 1400], [2500, 2600]]}
    for n_samples in (3000, 30_000):
        cropped = harmonise_signal(make_signal(np.ones(n_samples), 100, masks), Target(seconds=10))
        assert cropped.masks.clean("Cz").tolist() == [[0, 100], [300, 1100], [1400, 1500]]
        assert cropped.volts.shape == (1, 1500)


def test_a_channel_with_nothing_in_the_cropped_part_is_dropped():
    microvolts = eeg(40)
    microvolts[0, : microvolts.shape[1] // 3] = np.nan
    tables = analyze(as_raw(microvolts), analyses=["spectra"], harmonise=["duration"], harmonise_to={"seconds": 5})
    assert tables["channels"].query("status == 'bad'")["channel"].tolist() == [NAMES[0]]
    assert tables["quality"]["n_bad_channels"].item() == 1
    assert tables["quality"]["seconds_used"].item() == pytest.approx(5, abs=0.02)


def test_bands_and_series_outside_the_common_band_are_missing_with_a_reason():
    stated = {"band_hz": [3.5, 24], "seconds": 50}
    tables = analyze(as_raw(eeg(70)), analyses=["spectra", "attractors"], harmonise=BOTH, harmonise_to=stated)
    attractors = tables["attractors"].set_index("parameter")
    for band in ("delta", "gamma"):
        powers = tables["bandpower"].query("band == @band")
        assert len(powers)
        assert powers["absolute"].isna().all()
        assert powers["reason"].str.contains("outside the pass band").all()
        assert "outside the pass band" in attractors.loc[band, "reason"]
    assert set(attractors.index[attractors["dimension"].isna()]) == {"delta", "gamma"}


def test_analyze_refuses_a_table_of_components():
    with pytest.raises(StudyError, match="analyze takes no component_choices"):
        analyze(as_raw(eeg(5)), component_choices="choices.tsv", preprocess={"ica": True})


def test_a_harmonised_part_describes_what_is_analysed(tmp_path):
    entries = {}
    for name, seconds in (("long", 30), ("short", 8)):
        path = write_edf(tmp_path / f"{name}.edf", eeg(seconds), seconds=seconds)
        entries[name] = Entry(Selection((SelectedFile(str(path)),)), name)
    filtered, part = tmp_path / "work/filtered/batch-1", tmp_path / "work/harmonised/batch-1"
    filter_recordings(entries, resolve({}), filtered, simulated=True, n_workers=1)
    written = harmonise_recordings(filtered, Target([1, 30], 100, 15), part, simulated=True, n_workers=1)
    assert written == [tmp_path / "harmonised/long_eeg.fif"]
    assert {file.name for file in part.iterdir()} == {file.name for file in filtered.iterdir()} | {"harmonised.parquet"}

    outcomes = read_outcomes(part)
    assert outcomes["short"].header is None
    assert "fall short of the common 15 s" in outcomes["short"].reason
    assert read_batch_table(part, "harmonised", entries)["kept"].tolist() == [True, False]
    signal = read_signal(signal_file(part, "long"), outcomes["long"].header)
    assert lengths(signal.masks.clean(signal.names[0])).sum() == 1500
    quality = read_batch_table(part, "quality", ["long"]).iloc[0]
    assert quality[["sfreq", "low_hz", "high_hz", "seconds_used"]].tolist() == [100, 1, 30, 15]
    assert quality["fraction_rejected"] == pytest.approx(1 - 1500 / signal.volts.shape[1])
    # No table says that this study is harmonised.
    assert "harmonised/long_eeg.fif" in find_leftover_results(tmp_path, [], entries)


def test_real_eeg_behind_another_amplifier_gives_the_same_measures(data):
    file = data / "arithmetic/Subject01_1.edf"
    raws = [record_as(file, seconds=90), record_as(file, **VERSIONS["all four"])]
    settings = {"analyses": ["renyi"], "renyi": {"dimensions": [5], "scan_delays": 0, "sfreq": 250}}
    harmonised = {"harmonise": BOTH, "harmonise_to": {"band_hz": [3, 22], "sfreq": 250, "seconds": 40}}
    shifts = []
    for changes in ({}, harmonised):
        as_is, other = (analyze(raw, **settings, **changes)["features"]["entropy_d5_tau1"].item() for raw in raws)
        shifts.append(abs(other - as_is))
    assert shifts[1] < shifts[0] / 10
