"""The steps from a signal to the Rényi tables."""

import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import ordpy
import pandas as pd
import pytest

from eegcomplexity.analyses.renyi.cohort_steps import (
    GATHER_RENYI,
    average_by_region,
    characteristic_delays,
    find_complexity_peaks,
)
from eegcomplexity.analyses.renyi.curve_tables import ORDERS, add_region_all, make_curve_table
from eegcomplexity.analyses.renyi.settings import Settings
from eegcomplexity.analyses.renyi.steps import COUNT_PATTERNS, COUNT_PATTERNS_AT_MEASURED_DELAY
from eegcomplexity.core.analysis import SharedProperties
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.files import ROOT, read_yaml
from eegcomplexity.core.measure import Wanted
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.core.settings import validate
from eegcomplexity.core.signal import Masks, Signal
from eegcomplexity.pipeline.catalogue import study_tables
from eegcomplexity.preprocessing.preprocess import preprocess_files
from eegcomplexity.settings import merge, resolve
from eegcomplexity.study.plan import plan_study
from eegcomplexity.tables.files import conform, select_rows

TABLES = study_tables(["renyi"])
VOLTS = np.random.default_rng(0).standard_normal((3, 2000)).cumsum(axis=1).astype(np.float32)
SIGNAL = Signal(VOLTS, ["Fz", "Cz", "Pz"], 200.0, Masks(2000), True, False, [0, 100], [])
STATED = {"characteristic_delays": [{"condition": "rest", "delay": 7}]}
NO_REGIONS = pd.DataFrame(columns=[*IDENTITY, "region", "channel"], dtype=str)


def settings_of(**renyi):
    return validate(Settings, {"renyi": {"dimensions": [4], "scan_delays": 2} | renyi})


def run_step(step, *, signal=SIGNAL, measured_delay=7.0, common_channels=None, **renyi):
    settings = settings_of(**renyi).plain() | {"common_channels": common_channels, "pattern_sfreq": 200.0}
    tables = {"renyi_characteristic": pd.DataFrame({"condition": ["task", "rest"], "delay": [3.0, measured_delay]})}
    recording = SimpleNamespace(wanted=Wanted(), identity={"condition": "rest"}, signal=signal, cohort_table=tables.get)
    return step.run(recording, step.settings.select(settings))


def test_pooled_values_are_the_mean_of_the_common_channels():
    tables = run_step(COUNT_PATTERNS, common_channels=["Fz", "Pz"], delays=[2])
    expected = np.mean([ordpy.complexity_entropy(x, dx=4, taux=2) for x in VOLTS[[0, 2]]], axis=0)
    for name, where in (("renyi", {"q": 1}), ("renyi_curves", {"q": 1}), ("renyi_delays", {})):
        pooled = select_rows(tables[name], channel="all", delay=2, **where)
        np.testing.assert_allclose(pooled[["entropy", "complexity"]], [expected])


@pytest.mark.parametrize(("common", "n_channels"), [(["Fz", "Pz", "O1"], 2), (None, 3)], ids=["scalp", "intracranial"])
def test_the_region_all_is_the_pooled_curve(common, n_channels):
    identity = dict.fromkeys(IDENTITY, "1")
    tables = {name: rows.assign(**identity) for name, rows in run_step(COUNT_PATTERNS, common_channels=common).items()}
    region = gather([tables["renyi_curves"]], NO_REGIONS, tables["renyi_channels"])["renyi_regions"]
    pooled = select_rows(tables["renyi_curves"], channel="all")
    np.testing.assert_allclose(region[["entropy", "complexity"]], pooled[["entropy", "complexity"]])
    assert set(region["n_channels"]) == {n_channels}


def test_the_scan_pools_the_channels_that_have_enough_windows_at_each_delay():
    """With 2000 samples, D = 3 has its 30 windows up to delay 985."""
    scan = run_step(COUNT_PATTERNS, dimensions=[3], scan_delays=986)["renyi_delays"].set_index("delay")
    for delay in (1, 30, 985):
        expected = np.mean([ordpy.complexity_entropy(x, dx=3, taux=delay) for x in VOLTS], axis=0)
        np.testing.assert_allclose(scan.loc[delay, ["entropy", "complexity"]].astype(float), expected)
    assert np.isnan(scan.loc[986, "entropy"])
    assert scan.loc[986, "reason"] == "too short for dimension 3: 28 windows, 30 needed"


def test_the_scan_says_when_no_common_channel_is_present():
    scan = run_step(COUNT_PATTERNS, common_channels=["O1"])["renyi_delays"]
    assert scan["reason"].tolist() == ["none of the cohort's common channels is usable"] * 2


def test_a_measured_delay_gives_the_curves_of_the_same_delay_stated():
    stated = run_step(COUNT_PATTERNS, delays=["characteristic"], **STATED)
    measured = run_step(COUNT_PATTERNS_AT_MEASURED_DELAY, delays=["characteristic"])
    assert set(measured["renyi"]["delay"]) == {7}
    for name in ("renyi", "renyi_curves"):
        pd.testing.assert_frame_equal(measured[name], stated[name])


@pytest.mark.parametrize("renyi", [{"delays": [1, "characteristic"]}, {"delays": [1]} | STATED])
def test_the_first_pass_needs_a_characteristic_delay_to_be_wanted_and_stated(renyi):
    assert set(run_step(COUNT_PATTERNS, **renyi)["renyi"]["delay_kind"]) == {"fixed"}


@pytest.mark.parametrize(
    "case",
    [
        {"delays": [1]},
        {"delays": ["characteristic"]} | STATED,
        {"delays": ["characteristic"], "measured_delay": np.nan},
    ],
)
def test_the_second_pass_uses_no_signal_unless_it_has_a_measured_delay_to_count_at(case):
    assert run_step(COUNT_PATTERNS_AT_MEASURED_DELAY, signal=None, **case) == {}


def test_a_second_pass_is_planned_for_any_condition_without_a_stated_delay():
    settings = settings_of(delays=["characteristic"], **STATED)
    assert not settings.needs_measured_delay(["rest"])
    assert settings.needs_measured_delay(["rest", "task"])
    assert not settings_of().needs_measured_delay(["task"])


def test_a_stated_delay_must_name_a_condition():
    settings_of(**STATED).check_conditions({"rest"})
    with pytest.raises(StudyError, match=r"names the condition 'rest'\. Did you mean 'resting'"):
        settings_of(**STATED).check_conditions({"resting", "task"})


@pytest.mark.parametrize(("sfreq", "expected"), [("auto", 250), (128, 128)])
def test_patterns_are_counted_at_the_cohorts_rate_unless_one_is_set(sfreq, expected):
    cohort = SharedProperties(None, 250.0, [60.0])
    assert settings_of(sfreq=sfreq).resolve_for_cohort(cohort) == {"pattern_sfreq": expected}


def test_the_characteristic_delay_is_the_stated_one_or_the_rounded_mean():
    channels = pd.DataFrame({"condition": ["rest", "task", "task", "task"], "characteristic_delay": [20, 4, 5.4, None]})
    delays = characteristic_delays(channels, settings_of(**STATED).renyi)
    np.testing.assert_allclose(delays[["n_channels", "measured", "delay"]], [[1, 20, 7], [2, 4.7, 5]])


def pool_every_channel(curves):
    return curves.loc[curves["channel"] != "all", [*IDENTITY, "channel"]].drop_duplicates().assign(pooled=True)


def test_region_means_and_q_max_weigh_every_channel_alike():
    """The mean of parabolas that peak at 1, 2 and 6 peaks at 3. The pooled curves must play no part."""
    labels = pd.DataFrame({"subject": list("aaabb"), "channel": ["Fz", "all", "Cz", "Fz", "all"]})
    labels = labels.assign(session="1", condition="rest", run="1", dimension=4, delay=1, delay_kind="fixed")
    complexity = -((ORDERS - np.array([[1], [7], [2], [6], [7]])) ** 2)
    entropy = np.outer([0.2, 9, 0.4, 0.9, 9], np.ones(len(ORDERS)))
    curves = make_curve_table(labels, {"entropy": entropy, "complexity": complexity})
    front = labels.loc[[0], [*IDENTITY, "channel"]].assign(region="front")
    means = average_by_region(curves, add_region_all(front, pool_every_channel(curves)))

    at_one = select_rows(means.to_table(), q=1)
    assert at_one[["subject", "region"]].to_numpy().tolist() == [["a", "all"], ["a", "front"], ["b", "all"]]
    expected = [[2, 0.3, 0.1], [1, 0.2, 0], [1, 0.9, 0]]
    np.testing.assert_allclose(at_one[["n_channels", "entropy", "entropy_sd"]], expected)
    peak = find_complexity_peaks([means]).iloc[0]
    assert peak[["q_max", "entropy", "complexity", "n_channels"]].tolist() == pytest.approx([3, 0.5, -14 / 3, 3])
    assert not peak["at_edge"]


def gather(frames, regions, channels):
    """Run the cohort's step on curves that can be read only once."""
    unread, written = {"renyi": [], "renyi_delays": [], "renyi_curves": frames}, {}

    def write(name, rows):
        rows = [rows] if isinstance(rows, pd.DataFrame) else list(rows)
        written[name] = conform(TABLES[name], pd.concat(rows or [pd.DataFrame()]))

    GATHER_RENYI.run(
        SimpleNamespace(rows=unread.pop, read={"regions": regions, "renyi_channels": channels}.get, write=write), None
    )
    return written


@pytest.mark.parametrize("text_type", ["str", "category"])
def test_curves_are_gathered_in_one_pass_over_several_frames(text_type):
    labels = pd.DataFrame({"subject": list("aabbcc"), "channel": ["Fz", "Cz"] * 3})
    labels = labels.assign(session="1", condition="rest", run="1", dimension=4, delay=1, delay_kind="fixed")
    entropy, complexity = np.random.default_rng(0).random((2, 6, len(ORDERS)))
    curves = make_curve_table(labels, {"entropy": entropy, "complexity": complexity})
    typed = curves.astype(dict.fromkeys([*IDENTITY, "channel", "delay_kind"], text_type))
    regions = labels.loc[[4], [*IDENTITY, "channel"]].assign(region="front")
    tables = gather(
        [typed[typed["subject"] == "a"], typed[typed["subject"] != "a"]], regions, pool_every_channel(curves)
    )

    pd.testing.assert_frame_equal(tables["renyi_curves"], conform(TABLES["renyi_curves"], curves))
    means = tables["renyi_regions"]
    expected = curves.groupby(["subject", "q"])["entropy"].mean()
    np.testing.assert_allclose(select_rows(means, region="all")["entropy"], expected)
    np.testing.assert_allclose(select_rows(means, region="front")["entropy"], entropy[4])
    assert tables["renyi_peak"]["q_max"].tolist() == [ORDERS[complexity.mean(axis=0).argmax()]]
    assert tables["renyi_peak"]["n_channels"].tolist() == [6]


def test_a_cohort_without_curves_has_no_peak():
    assert gather([], NO_REGIONS, pool_every_channel(NO_REGIONS))["renyi_peak"].empty


def test_the_cohort_steps_do_not_import_numba():
    program = "import sys, eegcomplexity.analyses.renyi.cohort_steps; assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", program], check=True)


def atlas_peaks(data, mask_flat):
    changes = {
        "recordings": str(data / "ieeg-atlas"),
        "preprocess": {"mask_flat": mask_flat},
        "renyi": {"dimensions": [6], "delays": [1], "scan_delays": 0},
    }
    settings = resolve(merge(read_yaml(ROOT / "config/studies/ieeg-atlas.yaml"), changes))
    step_settings = COUNT_PATTERNS.settings.select(settings.for_steps(SharedProperties(None, 200.0, [68.0])))
    frames = []
    for entry in plan_study(settings).entries.values():
        signal, _ = preprocess_files(entry.selection, settings)
        tables = COUNT_PATTERNS.run(
            SimpleNamespace(wanted=Wanted(), identity=entry.identity, signal=signal), step_settings
        )
        frames.append(tables["renyi_curves"].assign(**entry.identity))
    curves = conform(TABLES["renyi_curves"], pd.concat(frames))
    peaks = find_complexity_peaks([average_by_region(curves, add_region_all(NO_REGIONS, pool_every_channel(curves)))])
    return peaks.set_index("condition").loc[["W", "N2", "N3", "REM"]]


@pytest.fixture(scope="module")
def preset_peaks(data):
    return atlas_peaks(data, mask_flat=False)


def test_the_atlas_preset_comes_close_to_the_published_q_max_of_sleep(preset_peaks):
    """Guisande and Montani 2024 used all 38 regions, and the test data hold two. Their 1.4 for W is not reproduced."""
    np.testing.assert_allclose(preset_peaks.loc[["N2", "N3", "REM"], "q_max"], [0.93, 0.81, 1.06], atol=0.025)


def test_the_atlas_peaks_match_their_snapshot(preset_peaks):
    assert preset_peaks["q_max"].tolist() == [0.95, 0.95, 0.82, 1.05]
    np.testing.assert_allclose(preset_peaks["complexity"], [0.3322, 0.3217, 0.3257, 0.3208], atol=5e-5)


def test_masking_the_atlas_padding_moves_q_max(data):
    assert (atlas_peaks(data, mask_flat=True)["q_max"] > [1.2, 1.2, 0.95, 1.5]).all()
