import pytest
import yaml

from eegcomplexity.core.warning_record import Severity
from eegcomplexity.report.warnings import result_warnings

from .stored import stored, with_settings

ICA = {"preprocess": {"ica": True}}
CLEANED = {"eye_correction": "ica", "n_components_removed": 1, "blinks_per_minute": 15}


def warned(folder, *arguments, **tables):
    warnings = result_warnings(*with_settings(stored(folder, *arguments, **tables)), [])
    assert all(warning.setting or warning.advice for warning in warnings)
    return warnings


def confound(variable, kind="group", term="group"):
    return {"group": term, "condition": "rest", "variable": [variable], "flagged": True, "kind": kind}


def as_study_file(setting):
    ((key, value),) = yaml.safe_load(setting).items()
    section, _, name = key.partition(".")
    return {section: {name: value} if name else value}


def test_doubts_about_a_recording_are_quoted(tmp_path):
    (warning,) = warned(tmp_path, quality={"doubts": ["", "T7 is unrelated"]})
    assert "1 of 2 recordings" in warning.text
    assert "T7 is unrelated" in warning.text


def test_an_ordinary_cohort_has_no_warning(tmp_path):
    assert warned(tmp_path) == []


@pytest.mark.parametrize(
    ("tables", "setting"),
    [
        ({"quality": {"blinks_left_per_minute": [0, 9]}}, "preprocess.ica: true"),
        ({"quality": {"blinks_per_minute": [0, 9]}}, "preprocess.ica: true"),
        ({"quality": {"high_hz": [33, 45]}}, "harmonise: [band]"),
        ({"quality": {"low_hz": [0.5, 2]}}, "harmonise: [band]"),
        ({"quality": {"sfreq": [250, 256]}}, "harmonise: [band]"),
        ({"quality": {"seconds": [60, 180]}}, "harmonise: [duration]"),
        ({"quality": {"n_channels": 64}}, "preprocess.reject_rule: calibrated"),
        ({"quality": {"channel_correlation": 0.95}}, "preprocess.rereference: average"),
        ({"confounds": confound("reference_code")}, "preprocess.rereference: average"),
        ({"confounds": confound("high_hz")}, "harmonise: [band]"),
        ({"confounds": confound("seconds_used", "condition", "condition")}, "harmonise: [duration]"),
        ({"confounds": confound("fraction_bridged", "session", "session")}, "preprocess.reject_rule: calibrated"),
        ({"confounds": confound("mains_db", "correlate", "age")}, "preprocess.lowpass_hz: 40"),
    ],
)
def test_a_fault_names_a_valid_setting_until_that_is_on(tmp_path, tables, setting):
    assert [warning.setting for warning in warned(tmp_path, **tables)] == [setting]
    assert setting not in [warning.setting for warning in warned(tmp_path, as_study_file(setting), **tables)]


@pytest.mark.parametrize(
    "variable",
    ["seconds_used", "fraction_rejected", "mains_prominence_db", "has_notch", "sfreq", "low_hz", "has_common_signal"],
)
def test_a_confound_is_a_note_once_its_advice_is_followed(tmp_path, variable):
    (before,) = warned(tmp_path, confounds=confound(variable))
    (after,) = warned(tmp_path, as_study_file(before.setting), confounds=confound(variable))
    assert (before.severity, after.severity) == (Severity.SERIOUS, Severity.NOTE)


def test_filters_that_the_pass_bands_do_not_show_need_a_low_pass_below_them(tmp_path):
    quality = {"cutoff_min_hz": [24, 30], "cutoff_max_hz": [24, 30]}
    (warning,) = warned(tmp_path, quality=quality, confounds=confound("cutoff_hz"))
    assert warning.setting == "preprocess.lowpass_hz: 18"


@pytest.mark.parametrize(("lowest_hz", "severity"), [(25, Severity.CAUTION), (50, Severity.SERIOUS)])
def test_unequal_edges_are_serious_unless_one_filter_explains_them(tmp_path, lowest_hz, severity):
    quality = {"high_hz": [30, 70], "cutoff_min_hz": [30, lowest_hz], "cutoff_max_hz": [30, 125]}
    assert [warning.severity for warning in warned(tmp_path, quality=quality)] == [severity]


def test_advice_keeps_what_harmonise_lists(tmp_path):
    (warning,) = warned(tmp_path, {"harmonise": ["band"]}, quality={"seconds": [60, 180]})
    assert warning.setting == "harmonise: [band, duration]"


def test_a_participant_column_is_to_be_adjusted_for_unless_it_is(tmp_path):
    (warning,) = warned(tmp_path, covariates=["sex"], confounds=confound("age"))
    assert (warning.setting, warning.severity) == ("statistics.covariates: [sex, age]", Severity.SERIOUS)
    (warning,) = warned(tmp_path, covariates=["age"], confounds=confound("age"))
    assert (warning.setting, warning.severity) == ("", Severity.NOTE)


def test_blinks_confound_only_while_they_are_left(tmp_path):
    confounds = confound("blinks_per_minute")
    assert warned(tmp_path, ICA, quality=CLEANED, confounds=confounds) == []
    first, _ = warned(tmp_path, quality={"blinks_left_per_minute": 9}, confounds=confounds)
    assert ("blink rate" in first.text, first.setting) == (True, "preprocess.ica: true")
    (left,) = warned(tmp_path, ICA, quality=CLEANED | {"blinks_left_per_minute": 9}, confounds=confounds)
    assert left.setting == "component_choices"


def test_fallbacks_and_bridges_are_counted(tmp_path):
    (fallback,) = warned(
        tmp_path, ICA, quality={"eye_correction": ["ica", "eog_regression"], "n_components_removed": [1, None]}
    )
    assert "in 1 of 2 recordings: the EOG was regressed out in 1" in fallback.text
    (bridge,) = warned(tmp_path, quality={"n_bridged_channels": [0, 2]})
    assert "in 1 of 2 recordings" in bridge.text


def test_ica_that_was_told_to_keep_the_eyes_is_no_fallback(tmp_path):
    settings = {"preprocess": {"ica": True, "ica_remove": ["heart"]}}
    (warning,) = warned(tmp_path, settings, quality={"n_components_removed": 0, "blinks_left_per_minute": 9})
    assert warning.setting == "preprocess.ica_remove: [heart, eye]"


def test_two_neighbouring_channels_are_not_told_to_take_their_average(tmp_path):
    assert warned(tmp_path, quality={"n_channels": 2, "channel_correlation": 0.95}) == []


def test_a_narrow_common_band_is_warned_of(tmp_path):
    (warning,) = warned(tmp_path, {"harmonise": ["band"]}, quality={"low_hz": 3.5, "high_hz": 15})
    assert ("3.5-15 Hz" in warning.text, warning.setting) == (True, "harmonise_to.band_hz")
