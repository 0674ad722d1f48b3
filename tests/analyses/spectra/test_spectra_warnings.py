import pandas as pd
import pytest

from eegcomplexity.analyses.attractors import report as attractors_report
from eegcomplexity.analyses.spectra import report as spectra_report
from eegcomplexity.pipeline.catalogue import study_tables
from eegcomplexity.settings import resolve
from eegcomplexity.stats.results import Results
from eegcomplexity.study.design import Design
from eegcomplexity.tables.files import write_table

TABLES = study_tables(["spectra", "attractors"])
REPORTS = {"spectra": spectra_report.REPORT, "attractors": attractors_report.REPORT}


def list_warnings(folder, analyses, upper_edges_hz=(100, 100), codes=("", ""), n_epochs=20):
    columns = {
        "quality": {"status": "ok", "high_hz": upper_edges_hz},
        "aperiodic": {"channel": ["Cz", "all"], "reason_code": codes, "n_epochs": n_epochs},
        "attractors": {"parameter": ["alpha"], "dimension": 12, "fraction_bridged": 0},
        "coupling": {},
    }
    paths = {}
    for name, values in columns.items():
        paths[name] = str(folder / f"{name}.tsv")
        write_table(paths[name], TABLES[name], pd.DataFrame(values))
    results = Results(paths, Design(["n/a"]), resolve({"analyses": analyses}).plain(), simulated=True)
    warnings = []
    for analysis in analyses:
        warnings += REPORTS[analysis].warnings(results)
    return warnings


@pytest.mark.parametrize("analyses", [["spectra"], ["attractors"], ["spectra", "attractors"]])
def test_unequal_pass_bands_are_warned_of_once_if_they_limit_the_fit(tmp_path, analyses):
    (warning,) = list_warnings(tmp_path, analyses, upper_edges_hz=[30, 100])
    assert warning.text.startswith("Pass bands differ")
    assert warning.setting == "harmonise: [band]"
    assert list_warnings(tmp_path, analyses, upper_edges_hz=[60, 100]) == []
    assert list_warnings(tmp_path, analyses, upper_edges_hz=[30, 30]) == []


def test_a_k_that_follows_a_peak_is_counted_by_its_code_in_single_channels(tmp_path):
    (warning,) = list_warnings(tmp_path, ["spectra"], codes=["k_follows_peak", ""])
    assert warning.text.startswith("In 100% of channels")
    assert list_warnings(tmp_path, ["spectra"], codes=["", "k_follows_peak"]) == []


def test_spectra_of_few_epochs_are_warned_of(tmp_path):
    (warning,) = list_warnings(tmp_path, ["spectra"], n_epochs=3)
    assert "under 4 epochs" in warning.text
