"""The terminal's last lines."""

import os
import subprocess
import sys

import pandas as pd
import pytest

from eegcomplexity.core.analysis import SharedProperties
from eegcomplexity.core.files import to_plain, write_json
from eegcomplexity.core.warning_record import Severity, StudyWarning
from eegcomplexity.pipeline.receipts import receipt_path
from eegcomplexity.preprocessing.cohort import CohortSummary
from eegcomplexity.report.summary import summary_lines
from eegcomplexity.tables.files import write_table
from eegcomplexity.tables.schema import common_tables

from .small_study import judged


def finish_run(folder, findings, warnings=()):
    cohort = to_plain(CohortSummary(["p1"], 0, 0, SharedProperties(None, 250, [60]), []))
    write_json(folder / "work/cohort.json", cohort | {"warnings": list(warnings)})
    write_json(receipt_path(folder / "logs/assess_cohort.log"), {})
    write_json(folder / "tables/measures.parquet", {})
    write_table(folder / "stats/findings.tsv", common_tables()["findings"], pd.DataFrame(findings))
    (folder / "report.html").touch()


def summarise(folder, simulated=False, rules=("assess_cohort", "collect_features")):
    sources = [folder / "tables/measures.parquet"]
    return summary_lines(folder, [], rules=rules, finding_sources=sources, simulated=simulated)


def test_the_count_is_of_what_this_run_made_whatever_an_earlier_run_left(tmp_path):
    finish_run(tmp_path, [judged(1)])
    assert summarise(tmp_path)[0] == "1 of 1 recording was analysed."
    one_analysis = ["assess_cohort", "fit_spectra", "gather_spectra"]
    assert summarise(tmp_path, rules=one_analysis)[0] == "1 of 1 recording was usable after preprocessing."
    assert summarise(tmp_path, rules=["map_systems"]) == [f"Results: {tmp_path}"]


def test_the_first_findings_are_given_by_rank_and_the_rest_counted(tmp_path):
    findings = [
        judged(1, sentence='-1 is "low".'),
        *map(judged, (2, 3, 4)),
        judged(5, "fragile", caveat="Reversed.", spectral_sentence="Spectral."),
    ]
    finish_run(tmp_path, [*findings, judged(10, "confounded"), judged(11, "not_found")])
    assert summarise(tmp_path, simulated=True)[1:] == [
        "Findings in SIMULATED data (4 robust, 1 fragile, 1 confounded, 1 not found):",
        '  1. [robust] -1 is "low".',
        *(f"  {rank}. [robust] Sentence {rank}." for rank in (2, 3, 4)),
        "  5. [fragile] Sentence 5.",
        "     Reversed.",
        "     Spectral.",
        f"  And 1 more (1 confounded) in {tmp_path}/stats/findings.tsv",
        f"Report: {tmp_path}/report.html",
    ]


@pytest.mark.parametrize(("findings", "words"), [([], "could be tested"), ([judged(1, "not_found")], "significant")])
def test_no_finding_is_one_line(tmp_path, findings, words):
    finish_run(tmp_path, findings)
    _, line, _ = summarise(tmp_path)
    assert line.startswith("Findings: none")
    assert words in line


def test_findings_older_than_their_tables_are_not_shown(tmp_path):
    finish_run(tmp_path, [judged(1)])
    os.utime(tmp_path / "stats/findings.tsv", (0, 0))
    assert not any("Findings" in line or "Sentence" in line for line in summarise(tmp_path))


def test_the_worst_warning_is_first_and_keeps_its_setting_however_long(tmp_path):
    long = StudyWarning("word " * 200, "ignore_files", Severity.SERIOUS)
    finish_run(tmp_path, [], ["As an earlier version stored it.", to_plain(long)])
    first, second, *_ = summarise(tmp_path)
    assert first.endswith("... To fix this, set `ignore_files`.")
    assert second == "Warning: As an earlier version stored it."


def test_the_summary_imports_nothing_slow():
    program = "import sys, eegcomplexity.report.summary; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert {"pandas", "mne", "numba", "scipy", "matplotlib", "jinja2"}.isdisjoint(loaded)


@pytest.mark.parametrize("other", ["robust", "not_found"])
def test_the_main_question_is_answered_though_nothing_was_found(tmp_path, other):
    main = judged(2, "not_found", is_main=True, caveat="It rules out 1 SD.")
    finish_run(tmp_path, [judged(1, other, is_main=False), main])
    assert summarise(tmp_path)[-3:-1] == ["  Main question: [not found] Sentence 2.", "     It rules out 1 SD."]
