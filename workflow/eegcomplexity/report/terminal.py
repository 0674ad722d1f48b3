"""What the terminal shows while a run goes on. Snakemake's full account stays in its own log file."""

import errno
import logging
import re
import signal
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean
from types import FrameType

from eegcomplexity.core.files import DISK_FULL

INTERRUPTED = "Interrupted. Run the same command again to resume."

_SECONDS_BETWEEN_LINES = 10
# Snakemake gives these messages no code.
_ROUTINE = re.compile(
    r"Assuming unrestricted|Building DAG|Using shell|Conda environments: ignored|DAG of jobs will be updated"
    r"|Select jobs|Execute \d+ jobs|Updating (checkpoint|job)|Job \S+ has been submitted|\s*$"
)
_ROUTINE_EVENTS = {
    "workflow_started",
    "resources_info",
    "run_info",
    "job_info",
    "group_info",
    "job_finished",
    "progress",
}
_JOB_FOUND_DISK_FULL = re.compile(rf"exit status {errno.ENOSPC}\b")
_SNAKEMAKE_FOUND_DISK_FULL = re.compile(rf"\[Errno ({errno.ENOSPC}|{errno.EDQUOT})\]")


class Terminal(logging.Filter):
    """Replaces Snakemake's banner by the `opening` lines, and its paragraphs on every job by a line every few seconds.

    After Ctrl-C or a full disk every job fails, and none of those failures tells the user anything.
    """

    def __init__(self, opening: Sequence[str], n_cores: int, list_unfinished: Callable[[], list["Job"]]) -> None:
        self.failed_logs: list[str] = []
        self._opening = opening
        self._list_unfinished = list_unfinished
        self._time_left = TimeLeft(n_cores)
        self._started = self._last_shown = time.monotonic()
        self._n_done = 0
        self._gives_time_left = False
        self._silent = False

    def attach(self, logger: logging.Logger) -> None:
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(self)

    def begin_jobs(self, *, on_this_machine: bool) -> None:
        """Nothing tells how long a job will wait in a cluster's queue, so the time left is for this machine only."""
        self._gives_time_left = on_this_machine
        # On a full disk, each line that the log file cannot take would be a traceback.
        logging.raiseExceptions = False
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._interrupt)

    def filter(self, record: logging.LogRecord) -> bool:
        message, details = str(record.msg), vars(record)
        event = str(details.get("event", ""))
        if _JOB_FOUND_DISK_FULL.search(message):
            self._silent = True
        elif _SNAKEMAKE_FOUND_DISK_FULL.search(message):
            self._end_with(f"Error: {DISK_FULL}")
        if self._silent:
            return False
        if event == "workflow_started":
            print(*self._opening, sep="\n", file=sys.stderr)
        elif event == "job_error":
            self.failed_logs += details["log"]
        elif event == "job_info":
            job = Job(details["jobid"], details["rule_name"], details["wildcards"].get("batch"))
            self._time_left.start(job, details["threads"], time.monotonic())
            self._show_progress(job.rule)
        elif event == "job_finished":
            self._n_done += 1
            self._time_left.finish(details["job_id"], time.monotonic())
        is_routine = event in _ROUTINE_EVENTS or _ROUTINE.match(message)
        return record.levelno >= logging.WARNING or not is_routine

    def _show_progress(self, rule: str) -> None:
        now = time.monotonic()
        if now - self._last_shown <= _SECONDS_BETWEEN_LINES:
            return
        self._last_shown = now
        unfinished = self._list_unfinished()
        foreseen = self._time_left.foresee(unfinished)
        n_jobs = self._n_done + len(unfinished) + len(foreseen)
        clauses = [f"{self._n_done} of {'about ' if foreseen else ''}{n_jobs} jobs done"]
        if self._gives_time_left:
            clauses.append(describe_time_left(self._time_left.estimate(unfinished + foreseen, now)))
        minutes, seconds = divmod(int(now - self._started), 60)
        print(f"[{minutes // 60:02}:{minutes % 60:02}:{seconds:02}] {', '.join(clauses)}; now {rule}", file=sys.stderr)

    def _interrupt(self, _number: int, _frame: FrameType | None) -> None:
        self._end_with(INTERRUPTED)
        raise KeyboardInterrupt

    def _end_with(self, line: str) -> None:
        if not self._silent:
            self._silent = True
            print(line, file=sys.stderr)


# Seconds on one core, from runs of about 50 recordings of 100 s in two batches. Any other job takes about a second.
BATCH_SECONDS = {
    "fit_components": 22,
    "filter_recording": 5,
    "harmonise_recording": 2,
    "find_intervals": 5,
    "fit_intervals": 5,
    "fit_tails": 4,
    "count_patterns": 4,
    "count_patterns_at_measured_delay": 3,
    "fit_spectra": 3,
    "embed_attractors": 12,
    "measure_standard": 4,
}
COHORT_SECONDS = {"map_systems": 2, "gather_renyi": 4, "determine_q": 3, "compare_q_groups": 14}
# These wait for each other, so more cores do not help.
CLOSING_SECONDS = {"run_tests": 8, "judge_findings": 3, "draw_figures": 13, "write_report": 3}
# Snakemake lists a batch's analyses only after the checkpoint. The jobs that gather them are listed from the start.
CHECKPOINT = "assess_cohort"
GATHERED_BY = {
    "gather_intervals": "find_intervals",
    "gather_qstat": "fit_intervals",
    "gather_tails": "fit_tails",
    "gather_timescales": "count_patterns",
    "gather_spectra": "fit_spectra",
    "gather_attractors": "embed_attractors",
    "gather_standard": "measure_standard",
}
_TYPICAL_SECONDS = BATCH_SECONDS | COHORT_SECONDS | CLOSING_SECONDS
# The pace starts from this many seconds at the typical one, so that a short job or two cannot set it.
_PRIOR_SECONDS = 5
# A job that has overrun is taken to have this proportion of its expected time to go.
_LEAST_LEFT = 0.2


@dataclass(frozen=True)
class Job:
    """A variant's rule is named variant_<name>__<step>. A job that Snakemake has not listed yet has no `number`."""

    number: int | None
    rule: str
    batch: str | None = None

    @property
    def step(self) -> str:
        return self.rule.rpartition("__")[2]


class TimeLeft:
    """Learns from each job that finishes. Times are in seconds, on any one clock."""

    def __init__(self, n_cores: int) -> None:
        self._n_cores = self._n_batches_at_once = n_cores
        self._running: dict[int | None, tuple[Job, float]] = {}
        self._durations: dict[str, list[float]] = defaultdict(list)
        self._batches: set[str] = set()

    def start(self, job: Job, n_threads: int, now: float) -> None:
        self._running[job.number] = (job, now)
        if job.batch:
            self._batches.add(job.batch)
            self._n_batches_at_once = max(1, self._n_cores // max(1, n_threads))

    def finish(self, number: int, now: float) -> None:
        if number in self._running:
            job, started = self._running.pop(number)
            self._durations[job.step].append(now - started)

    def foresee(self, unfinished: Sequence[Job]) -> list[Job]:
        """List the jobs that the checkpoints will add: each analysis of each batch that this run works on."""
        batches = self._batches | {job.batch for job in unfinished if job.batch}
        rules = {job.rule for job in unfinished}
        foreseen = []
        for job in unfinished:
            branch = job.rule.removesuffix(job.step)
            if job.step in GATHERED_BY and branch + CHECKPOINT in rules:
                foreseen += [Job(None, branch + GATHERED_BY[job.step], batch) for batch in batches]
        return foreseen

    def estimate(self, jobs: Sequence[Job], now: float) -> float | None:
        """Give the seconds that these jobs need. Until a batch is done, nothing tells how long the recordings take."""
        if any(job.batch for job in jobs) and BATCH_SECONDS.keys().isdisjoint(self._durations):
            return None
        expected = {step: self._expect(step) for step in {job.step for job in jobs}}
        shared = longest = closing = 0.0
        for job in jobs:
            seconds = expected[job.step]
            if job.number in self._running:
                _, started = self._running[job.number]
                seconds = max(seconds - (now - started), _LEAST_LEFT * seconds)
            if job.step in CLOSING_SECONDS:
                closing += seconds
            else:
                shared += seconds / (self._n_batches_at_once if job.batch else self._n_cores)
                longest = max(longest, seconds)
        return max(shared, longest) + closing

    def _expect(self, step: str) -> float:
        """A step takes as long as it did before in this run. Batches have one pace, and the cohort's jobs another."""
        if step in self._durations:
            return fmean(self._durations[step])
        taken = typical = float(_PRIOR_SECONDS)
        for other, durations in self._durations.items():
            # How long a download takes says nothing of the machine.
            if (other in BATCH_SECONDS) == (step in BATCH_SECONDS) and not other.startswith(("download", "simulate")):
                taken += sum(durations)
                typical += len(durations) * _TYPICAL_SECONDS.get(other, 1)
        return _TYPICAL_SECONDS.get(step, 1) * taken / typical


def describe_time_left(seconds: float | None) -> str:
    """Round the estimate, which is no better than its first digit."""
    if seconds is None:
        return "time left not yet known"
    if seconds < 95:
        return f"about {max(10, round(seconds, -1)):.0f} s left"
    if seconds < 90 * 60:
        return f"about {seconds / 60:.0f} min left"
    return f"about {seconds / 3600:.1f} h left"
