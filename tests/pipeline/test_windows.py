"""Measures in windows, against other libraries and real recordings, and the findings on their series."""

import mne
import numpy as np
import ordpy
import pandas as pd
import pytest
from scipy import stats
from scipy.ndimage import gaussian_filter1d

from eegcomplexity import StudyError, analyze
from eegcomplexity.pipeline.features import as_fisher_z, make_study_cohort
from eegcomplexity.pipeline.windows import read_series, tabulate_windows
from eegcomplexity.settings import WindowSettings
from eegcomplexity.stats.checks import Variant
from eegcomplexity.stats.cohort import make_cohort
from eegcomplexity.stats.findings import run_primary_tests
from eegcomplexity.stats.log import StatisticsLog

from ..recordings import NO_CLEANING, as_raw, eeg, write_edf
from ..stats.findings import studies

NAMES = ["Fz", "O1"]
ENTROPY = "entropy_d4_tau1"
ONLY_ENTROPY = {"analyses": ["renyi"], "renyi": {"dimensions": [4], "scan_delays": 0}}


def test_windows_lie_on_the_files_clock_and_match_ordpy(tmp_path):
    rows = np.random.default_rng(0).normal(0, 200, (2, 60 * 100)).round(1)
    marks = [(3, 0, b"stimulus"), (12, 6, b"BAD"), (50, 0, b"Jane Doe woke")]
    # The file pauses from 25 to 45 s.
    path = write_edf(tmp_path / "a.edf", rows, NAMES, seconds=60, starts=[*range(25), *range(45, 80)], marks=marks)
    results = analyze(path, **ONLY_ENTROPY, preprocess=NO_CLEANING, windows={"seconds": 10})
    windows = results["windows"].query("channel == 'O1'").set_index("start_s")
    assert windows["seconds_used"].to_dict() == {0: 10, 10: 4, 20: 5, 40: 5, 50: 10, 60: 10, 70: 10}
    assert windows.index[windows[ENTROPY].isna()].tolist() == [10]
    expected = ordpy.permutation_entropy(rows[1, 3000:4000], dx=4)
    assert windows.loc[50, ENTROPY] == pytest.approx(expected, abs=2e-4)
    assert results["marks"]["label"].tolist() == ["stimulus", "mark"]
    assert [text.get_text() for text in results.plot("windows-1").axes[0].texts] == ["stimulus", "mark"]


def test_every_analysis_gives_in_a_window_what_it_gives_for_that_part_alone():
    def spread(epoch, _sfreq):
        return epoch.std()

    rows = eeg(90, 128, names=NAMES)
    primary = ["q", "tail_exponent", ENTROPY, "exponent", "mean_dimension", "multiscale_entropy", "spread"]
    settings = {
        "analyses": ["qstat", "renyi", "spectra", "attractors", "standard"],
        "own_measures": [spread],
        "preprocess": NO_CLEANING,
        "qstat": {"resamples": 0, "tail_surrogates": 0},
        "attractors": {"n_surrogates": 0},
        "regions": [{"name": "both", "channels": NAMES}],
        "statistics": {"primary": [*primary, {"measure": "spread", "channel": "both"}]},
    }
    windows = analyze(as_raw(rows, NAMES, 128), **settings, windows={"seconds": 45})["windows"]
    second = windows.query("start_s == 45").set_index("channel")
    alone = analyze(as_raw(rows[:, 45 * 128 :], NAMES, 128), **settings)["features"]
    assert second.loc["all", primary].tolist() == pytest.approx(alone[primary].iloc[0].tolist(), rel=1e-4)
    assert second.loc["both", "spread"] == pytest.approx(second.loc[NAMES, "spread"].mean())


@pytest.mark.parametrize(
    ("settings", "needed"),
    [
        ({"analyses": ["renyi"]}, "at 100 Hz: entropy_d6_tau1 needs 36.1 s"),
        ({"analyses": ["attractors"]}, "mean_dimension needs 41.6 s"),
        ({"analyses": ["standard"], "standard": {"epoch_s": 40}}, "lempel_ziv needs 40 s"),
    ],
)
def test_a_measure_that_needs_more_than_a_window_is_refused(settings, needed):
    with pytest.raises(StudyError, match=needed):
        analyze(as_raw(eeg(60, 100, names=NAMES), NAMES, 100), **settings, windows={"seconds": 30})


@pytest.mark.parametrize(("case", "published"), [("01", 0.64), ("05", 0.61), ("14", 0.82), ("18", 0.82)])
def test_permutation_entropy_follows_the_depth_of_anaesthesia(data, case, published):
    raw = mne.io.read_raw(data / f"anaesthesia/case{case}.edf", preload=True).filter(0.5, 45)
    windows = {"seconds": 30, "series": str(data / f"anaesthesia/case{case}_bis.csv")}
    correlations = analyze(raw, **ONLY_ENTROPY, preprocess=NO_CLEANING, windows=windows)["window_correlations"]
    assert studies.only(correlations, series="bis").r == pytest.approx(published, abs=0.04)


def test_a_nights_windows_have_their_stages(tmp_path):
    stages = ["W", "W", "N2", "?", "N2", "N3", "REM", "N2"]
    (tmp_path / "stages.txt").write_text("\n".join(stages))
    raw = as_raw(eeg(240, 100, names=NAMES), NAMES, 100)
    settings = ONLY_ENTROPY | {"preprocess": NO_CLEANING, "windows": {"seconds": 30}}
    night, plain = analyze(raw, **settings, stages={"files": str(tmp_path / "stages.txt")}), analyze(raw, **settings)
    windows = night["windows"].query("channel == 'all'").set_index("start_s").sort_index()
    assert windows["condition"].to_dict() == {30 * n: stage for n, stage in enumerate(stages) if stage != "?"}
    expected = plain["windows"].query("channel == 'all'").set_index("start_s")[ENTROPY].drop(90)
    assert windows[ENTROPY].tolist() == pytest.approx(expected.tolist(), abs=1e-4)
    of_time = studies.only(night["window_correlations"])
    assert (of_time.condition, of_time.n_windows, of_time.is_finding) == ("all", 7, False)
    assert [label.get_text() for label in night.plot("windows-1").axes[0].get_yticklabels()][-1] == "W"


EXPONENT = [measure for measure in studies.RECORDS if measure.name == "exponent"]


def correlate(tmp_path, values, times, series, findings=None):
    pd.DataFrame({"Time (s)": times, "Dose": series, "note": "none"}).to_csv(tmp_path / "a.csv", index=False)
    identity = {"subject": "a", "session": "n/a", "condition": "rest", "run": "n/a"}
    windows = pd.DataFrame({"start_s": 30.0 * np.arange(len(values)), "exponent": values})
    recording = identity, windows.assign(part="rest", channel="all", seconds_used=30), str(tmp_path / "a.csv")
    regions = studies.EMPTY["regions"]
    _, (_, rows) = tabulate_windows([recording], EXPONENT, regions, WindowSettings(seconds=30, findings=findings))
    return rows.set_index("series")


def test_a_series_is_averaged_in_each_window_and_must_be_in_seconds(tmp_path):
    values, series = np.random.default_rng(0).normal(size=(2, 960))
    values, times_s = values[:480], 15 * np.arange(960)
    rows = correlate(tmp_path, values, times_s, series, ["Dose"])
    assert rows["is_finding"].to_dict() == {"time": False, "dose": True}
    assert rows.loc["dose", "r"] == pytest.approx(stats.pearsonr(values, series.reshape(-1, 2).mean(axis=1))[0])
    for times in (times_s / 60, times_s * 1000, times_s + 80_000):
        row = correlate(tmp_path, values, times, series).loc["dose"]
        assert np.isnan(row["r"])
        assert "must be seconds" in row["reason"]
    with pytest.raises(StudyError, match="'dosis', which no series has"):
        correlate(tmp_path, values, times_s, series, ["dosis"])


def test_a_cell_that_is_no_number_is_named(tmp_path):
    (tmp_path / "a.csv").write_text("time;bis\n0;97,5\n5;low\n")
    with pytest.raises(StudyError, match="row 3, column 'bis': 'low' is not a number"):
        read_series(tmp_path / "a.csv")


def test_a_row_with_values_and_no_time_is_named(tmp_path):
    (tmp_path / "a.csv").write_text("time,bis\n0,97\nn/a,80\nn/a,n/a\n10,60\n")
    series, note = read_series(tmp_path / "a.csv")
    assert (series["bis"].to_dict(), note) == ({0: 97, 10: 60}, "a.csv: rows with no time were not used: 3.")


def simulate_cohort(rng, coupling, names=("bis",), n=12):
    """Measures and series that each wander slowly, so that one recording's r is often large by chance."""
    wander, series = gaussian_filter1d(rng.normal(size=(2, len(names) * n, 120)), 10)
    rows = studies.recordings(n)
    r = stats.pearsonr(wander + coupling * series, series, axis=1).statistic
    correlations = pd.DataFrame({"series": names}).merge(rows, how="cross")
    correlations = correlations.assign(channel="all", measure="exponent", r=r, is_finding=True)
    measures = pd.concat([studies.tables_of(rows)["measures"], as_fisher_z(correlations, EXPONENT)], ignore_index=True)
    return rows, measures, np.arctanh(r)


def test_the_finding_is_the_t_test_of_each_participants_fisher_z_and_says_what_was_not_checked():
    rows, measures, z = simulate_cohort(np.random.default_rng(0), coupling=1)
    tables, design = studies.tables_of(rows), studies.design_of(rows)
    variants = [
        Variant(name, "", make_study_cohort(tables | {"measures": values}, design, studies.RECORDS))
        for name, values in [("lacking", tables["measures"]), ("same", measures)]
    ]
    results = studies.judge(rows, tables={"measures": measures}, variants=variants, covariates=["age"])
    finding = studies.only(results["findings"], kind="series")
    assert (finding.n, finding.verdict, finding.p) == (12, "robust", pytest.approx(stats.ttest_1samp(z, 0).pvalue))
    assert f"rises with bis: the mean r is {np.tanh(z.mean()):.2f}" in finding.sentence
    assert "'lacking', it could not be tried: it was not measured in windows" in finding.caveat
    assert "'same', it could not be tried: it does not change the windows" in finding.caveat


@pytest.mark.parametrize(("coupling", "n_cohorts", "least", "most"), [(0, 300, 0.01, 0.07), (0.7, 30, 0.8, 1)])
def test_smooth_series_are_found_only_if_they_are_related(coupling, n_cohorts, least, most):
    # Each series has measures of its own, and so stands for a cohort.
    rows, measures, _ = simulate_cohort(np.random.default_rng(1), coupling, list(map(str, range(n_cohorts))))
    cohort = make_cohort(measures, rows[["subject", "session"]], studies.design_of(rows, groups={}))
    findings = run_primary_tests(StatisticsLog(), cohort, {"exponent": ["all"]})
    assert len(findings) == n_cohorts
    assert least <= np.mean([finding.estimate.is_significant for finding in findings]) <= most
