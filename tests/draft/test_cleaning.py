from itertools import pairwise

import mne
import numpy as np
import pytest
import yaml

from eegcomplexity.cli import main
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.simulate.cohort import simulated_participants
from eegcomplexity.simulate.eeg import SITES, simulate_eeg

from ..recordings import SFREQ, as_raw, eeg, touch, write_edf

NAMES = list(SITES)
ROWS = eeg(30, names=NAMES)


@pytest.fixture
def init(tmp_path, monkeypatch):
    """Write the recordings, and give the settings that init drafts for them."""
    monkeypatch.chdir(tmp_path)

    def run(*recordings, names=NAMES, **options):
        for number, rows in enumerate(recordings):
            write_edf(tmp_path / f"raw/P0{number}.edf", rows, names, **options)
        main(["init", str(tmp_path / "raw"), "-o", str(tmp_path / "study.yaml")])
        return plan_workflow(yaml.safe_load((tmp_path / "study.yaml").read_bytes())).settings

    return run


def test_like_recordings_are_cleaned_and_not_harmonised_despite_bad_files(init, tmp_path):
    touch(tmp_path, "raw/P08.edf")
    settings = init(np.zeros_like(ROWS), ROWS, eeg(30, seed=1, names=NAMES))
    steps = settings.preprocess
    assert (steps.ica, steps.reject_rule, steps.rereference, settings.harmonise) == (True, "calibrated", None, [])
    assert steps.ica_precision == "single"


def test_a_folder_with_nothing_readable_still_gets_a_study_file(init, tmp_path):
    touch(tmp_path, "raw/P08.edf")
    assert not init().preprocess.ica


def test_a_low_pass_that_only_the_spectrum_shows_and_unequal_lengths(init, tmp_path):
    lowpassed = mne.filter.filter_data(eeg(60, names=NAMES), SFREQ, None, 30)
    assert init(ROWS, lowpassed).harmonise == ["band", "duration"]
    assert "# The recordings' lengths are 30 to 60 s" in (tmp_path / "study.yaml").read_text()


def test_a_common_signal_gets_the_average_reference(init):
    assert init(ROWS + 6 * eeg(30, seed=1)[3]).preprocess.rereference == "average"


@pytest.mark.parametrize("condition", ["open", "closed"])
def test_few_channels_are_cleaned_only_if_they_blink(init, condition):
    rows, _ = simulate_eeg(simulated_participants(1)[0], condition, 30, SFREQ, 0, realistic_artifacts=True)
    assert init(rows[:4], names=NAMES[:4]).preprocess.ica == (condition == "open")


def test_intracranial_data_keeps_its_components_and_reference(init, tmp_path):
    (tmp_path / "raw").mkdir()
    as_raw(ROWS + 6 * eeg(30, seed=1)[3], NAMES, kinds="seeg").save(tmp_path / "raw/P01_raw.fif")
    steps = init().preprocess
    assert (steps.ica, steps.rereference) == (False, None)


def variant_names(settings):
    return [variant.name for variant in settings.sensitivity]


def test_variants_reverse_the_choices_that_were_made(init):
    settings = init(ROWS + 6 * eeg(30, seed=1)[3])
    assert variant_names(settings) == ["as_recorded", "without_ica", "narrow_band"]


@pytest.mark.parametrize("common", [0, 6])
def test_a_bipolar_montage_gets_no_average_reference(init, common):
    pairs = [f"{first}-{second}" for first, second in pairwise(NAMES)]
    settings = init(np.diff(ROWS, axis=0) + common * eeg(30, seed=1)[3], names=pairs)
    assert settings.preprocess.rereference is None
    assert "average_reference" not in variant_names(settings)


def test_variants_try_the_average_reference_where_it_is_off(init):
    assert variant_names(init(ROWS))[0] == "average_reference"


@pytest.mark.parametrize(("seconds", "others"), [(30, ["without_rejection"]), (100, ["shorter", "without_rejection"])])
def test_few_channels_get_variants_of_the_band_and_if_long_of_the_duration(init, seconds, others):
    names = ["C3", "C4"]
    assert variant_names(init(eeg(seconds, names=names), names=names)) == ["narrow_band", *others]


@pytest.mark.parametrize(
    ("lowpass_hz", "ratio", "edges"),
    [
        (20, "log10_theta_over_alpha", None),
        (33, "log10_theta_over_beta1", None),
        (60, "log10_theta_over_beta1", {"lowpass_hz": 30}),
    ],
)
def test_measures_and_variants_fit_the_harmonised_band(init, lowpass_hz, ratio, edges):
    names = ["C3", "C4"]
    rows = eeg(30, names=names)
    settings = init(rows, mne.filter.filter_data(rows, SFREQ, None, lowpass_hz), names=names)
    assert (settings.harmonise, settings.statistics.primary[0]) == (["band"], ratio)
    assert {one.name: one.changes["preprocess"] for one in settings.sensitivity}.get("narrow_band") == edges


def test_a_margin_is_left_for_recordings_that_were_not_looked_at(init):
    names = ["C3", "C4"]
    rows = eeg(10, names=names)
    settings = init(mne.filter.filter_data(rows, SFREQ, None, 33), *[rows] * 16, names=names)
    assert settings.statistics.primary[0] == "log10_theta_over_alpha"
