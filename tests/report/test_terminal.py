"""Which of Snakemake's messages are shown, and the time left against runs whose length is known."""

import errno
import logging

import pytest
from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake_interface_logger_plugins.common import LogEvent

from eegcomplexity.core.files import ROOT
from eegcomplexity.report import terminal
from eegcomplexity.report.terminal import Job, Terminal, TimeLeft, describe_time_left


def shows(shown, message="", **details):
    return shown.filter(
        logging.makeLogRecord({"msg": message, "levelno": logging.INFO, "module": "workflow"} | details)
    )


def test_a_run_shows_only_warnings_installations_and_that_there_is_nothing_to_do(capsys):
    shown = Terminal(["Opening"], 1, list)
    assert shows(shown, "Unlocked working directory.")
    assert not shows(shown, event=LogEvent.WORKFLOW_STARTED)
    assert capsys.readouterr().err == "Opening\n"
    assert not shows(shown, "Building DAG of jobs...")
    assert shows(shown, "Creating conda environment", module="conda")
    assert not shows(shown, "Activating conda environment: .snakemake/conda/1a2b_", module="shell")
    assert shows(shown, NOTHING_TO_BE_DONE_MSG)
    assert shows(shown, event=LogEvent.JOB_ERROR, levelno=logging.ERROR, log=["a.log"])
    assert shown.failed_logs == ["a.log"]
    shown.end_jobs()
    assert shows(shown, "Complete log(s): a.log")


def test_a_disk_that_snakemake_finds_full_ends_with_one_line(capsys):
    shown = Terminal([], 1, list)
    try:
        raise OSError(errno.EDQUOT, "in any language")
    except OSError:
        assert not shows(shown, levelno=logging.ERROR)
    assert not shows(shown, "Exiting", levelno=logging.ERROR)
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("Error: The disk is full")


def after_one_batch(seconds, n_cores=2, n_threads=1):
    clock = TimeLeft(n_cores)
    clock.start(Job(0, "join_participants"), 1, now=-2)
    clock.finish(0, now=0)
    clock.start(Job(0, "fit_spectra", "batch-0"), n_threads, now=0)
    clock.finish(0, now=seconds)
    return clock


def batches(rule, count):
    return [Job(number, rule, f"batch-{number}") for number in range(1, count + 1)]


def test_nothing_is_promised_before_a_batch_is_done():
    assert TimeLeft(2).estimate(batches("fit_spectra", 4), now=0) is None


@pytest.mark.parametrize(("n_cores", "n_threads", "seconds"), [(1, 1, 400), (2, 1, 200), (8, 4, 200), (64, 1, 100)])
def test_equal_batches_share_the_cores(n_cores, n_threads, seconds):
    clock = after_one_batch(100, n_cores, n_threads)
    assert clock.estimate(batches("variant_a__fit_spectra", 4), now=100) == seconds


def test_a_running_job_counts_for_what_it_has_left_and_never_for_nothing():
    clock, jobs = after_one_batch(100), batches("fit_spectra", 1)
    clock.start(jobs[0], 1, now=100)
    assert clock.estimate(jobs, now=130) == 70
    assert clock.estimate(jobs, now=1000) > 0


def test_long_recordings_slow_the_other_analyses_but_not_the_report():
    short, long = after_one_batch(3), after_one_batch(300)
    attractors, report = batches("embed_attractors", 2), [Job(1, "write_report")]
    assert long.estimate(attractors, now=300) > 30 * short.estimate(attractors, now=3)
    assert long.estimate(report, now=300) == short.estimate(report, now=3) == 2


def test_only_jobs_behind_an_unfinished_checkpoint_are_foreseen():
    waiting = [Job(7, "gather_spectra"), Job(8, "variant_a__gather_tails"), Job(9, "variant_a__assess_cohort")]
    foreseen = TimeLeft(2).foresee([*batches("variant_a__filter_recording", 2), *waiting])
    assert sorted((job.rule, job.batch) for job in foreseen) == [
        ("variant_a__gather_tails", f"batch-{n}") for n in (1, 2)
    ]


def test_a_long_download_does_not_slow_the_report():
    clock = TimeLeft(2)
    for number, (rule, seconds) in enumerate([*[("download", 600)] * 9, ("join_participants", 2), ("list_regions", 2)]):
        clock.start(Job(number, rule), 1, now=0)
        clock.finish(number, now=seconds)
    assert clock.estimate([Job(20, "write_report")], now=600) == 2


def test_the_rules_that_it_names_exist():
    text = "\n".join(file.read_text() for file in (ROOT / "workflow/rules").glob("*.smk"))
    assert f"checkpoint {terminal.CHECKPOINT}:" in text
    assert f"rule {terminal.GATHERS}spectra:" in text


@pytest.mark.parametrize(("seconds", "words"), [(1, "10 s"), (44, "40 s"), (200, "3 min"), (9000, "2.5 h")])
def test_the_estimate_is_rounded(seconds, words):
    assert describe_time_left(seconds) == f"about {words} left"
