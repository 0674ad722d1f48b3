"""Which differences between the groups' recordings decide a verdict."""

import numpy as np
import pytest

from .studies import judge, only, plant, recordings

UNEQUAL_FILTERS = {"cutoff_min_hz": (30, 25), "cutoff_max_hz": (30, 25), "high_hz": (30, 25)}
MORE_LINE_NOISE = {"mains_db": (0, 10), "mains_prominence_db": (1, 11)}


def judged(columns):
    """Each column has the controls' value and the patients'."""
    rows = plant(recordings(24), 8, "group == 'patient'")
    for name, (control, patient) in columns.items():
        rows[name] = np.where(rows["group"] == "patient", patient, control)
    results = judge(rows.drop(columns="age"))
    return only(results["findings"]).verdict, results["sensitivity"].query("choice == 'confound'")["variant"].tolist()


@pytest.mark.parametrize(
    "columns",
    [
        {"mains_db": (0, 0.4)},
        {"reference": ("linked ears", None)},
        {"mains_db": (0, -6), "mains_prominence_db": (0, 0)},
        {"mains_db": (4, 0), "mains_prominence_db": (2, 6)},
        {"tie_share": (0.05, 0.1), "step_uv": (1, 1)},
        {"tie_share": (0, 0.001), "step_uv": (0.01, 0.02)},
        {"high_hz": (30, 64), "cutoff_min_hz": (30, 20), "cutoff_max_hz": (30, 64)},
        MORE_LINE_NOISE | {"lowpass_hz": (40, 40)},
        UNEQUAL_FILTERS | {"lowpass_hz": (18, 18), "high_hz": (18, 18)},
    ],
    ids=str,
)
def test_what_is_small_or_removed_or_may_be_the_eeg_decides_nothing(columns):
    assert judged(columns) == ("robust", [])


@pytest.mark.parametrize(
    ("columns", "variable"),
    [
        (MORE_LINE_NOISE, "mains_prominence_db"),
        ({"has_notch": (0, 1)}, "has_notch"),
        ({"tie_share": (0.05, 0.1), "step_uv": (1, 2)}, "step_uv"),
        (UNEQUAL_FILTERS, "cutoff_hz"),
        (UNEQUAL_FILTERS | {"lowpass_hz": (33, 33), "high_hz": (33, 33)}, "cutoff_hz"),
        ({"high_hz": (70, 35), "stated_high_hz": (70, 35)}, "stated_high_hz"),
        ({"n_bridged_channels": (0, 2)}, "has_bridged_channels"),
        ({"n_bad_channels": (0, 1)}, "has_bad_channels"),
        ({"n_channels": (19, 19), "channel_correlation": (0.5, 0.95)}, "has_common_signal"),
        ({"reference": ("linked ears", "average")}, "reference_code"),
    ],
    ids=str,
)
def test_a_fault_of_one_group_is_adjusted_for_once(columns, variable):
    assert judged(columns) == ("confounded", [f"confound_{variable}"])


def test_the_error_of_estimated_cutoffs_does_not_save_an_effect():
    errors_hz = np.random.default_rng(0).normal(0, 1.5, 24)
    assert judged(dict.fromkeys(UNEQUAL_FILTERS, (30 + errors_hz, 25 + errors_hz)))[0] == "confounded"
