"""What the terminal shows while a run goes on. Snakemake's full account stays in its own log file.

Progress is read from the events of Snakemake's logger interface. A logger plugin would have to be installed and named
before the Snakefile is read, so the events are taken by a filter on Snakemake's own handler.
"""

import errno
import logging
import signal
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from subprocess import CalledProcessError
from types import FrameType

from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake_interface_logger_plugins.common import LogEvent

from eegcomplexity.core.files import DISK_FULL

_INTERRUPTED = "Interrupted. Run the same command again to resume."
_SECONDS_BETWEEN_LINES = 10
# Snakemake's modules that report on installing software, which can take minutes.
_INSTALLERS = ("conda", "singularity")
# Snakemake lists a batch's analyses only after this checkpoint. The jobs that gather them are listed from the start.
CHECKPOINT, GATHERS = "assess_cohort", "gather_"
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


class Terminal(logging.Filter):
    """Replaces Snakemake's banner by the `opening` lines, and its paragraphs on every job by a line every few seconds.

    After Ctrl-C or a full disk every job fails, and none of those failures tells the user anything.
    """

    def __init__(self, opening: Sequence[str], n_cores: int, list_unfinished: Callable[[], list[Job]]) -> None:
        self.failed_logs: list[str] = []
        self._opening = opening
        self._list_unfinished = list_unfinished
        self._time_left = TimeLeft(n_cores)
        self._started = self._last_shown = time.monotonic()
        self._n_done = 0
        self._is_running = self._gives_time_left = self._is_silent = False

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

    def end_jobs(self) -> None:
        """Show every message from here on."""
        self._is_running = False

    def filter(self, record: logging.LogRecord) -> bool:
        # Snakemake logs an error while it handles the exception.
        self._notice_full_disk(sys.exception())
        if self._is_silent:
            return False
        self._follow(record)
        if record.levelno >= logging.WARNING:
            return True
        if self._is_running:
            return record.module in _INSTALLERS or record.msg == NOTHING_TO_BE_DONE_MSG
        # Its remark on the file system comes just before the run.
        return record.module != "api"

    def _follow(self, record: logging.LogRecord) -> None:
        details = vars(record)
        match details.get("event"):
            case LogEvent.WORKFLOW_STARTED:
                self._is_running = True
                print(*self._opening, sep="\n", file=sys.stderr)
            case LogEvent.JOB_INFO:
                job = Job(details["jobid"], details["rule_name"], details["wildcards"].get("batch"))
                self._time_left.start(job, details["threads"], time.monotonic())
                self._show_progress(job.rule)
            case LogEvent.JOB_FINISHED:
                self._n_done += 1
                self._time_left.finish(details["job_id"], time.monotonic())
            case LogEvent.JOB_ERROR:
                self.failed_logs += details["log"]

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

    def _notice_full_disk(self, error: BaseException | None) -> None:
        """A job that finds the disk full says so itself, and exits with the error's number."""
        while error:
            if isinstance(error, CalledProcessError) and error.returncode == errno.ENOSPC:
                self._is_silent = True
            elif isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
                self._end_with(f"Error: {DISK_FULL}")
            error = error.__context__

    def _interrupt(self, _number: int, _frame: FrameType | None) -> None:
        self._end_with(_INTERRUPTED)
        raise KeyboardInterrupt

    def _end_with(self, line: str) -> None:
        if not self._is_silent:
            self._is_silent = True
            print(line, file=sys.stderr)


class TimeLeft:
    """Estimates the time left from the jobs that this run has finished. Times are in seconds, on any one clock."""

    def __init__(self, n_cores: int) -> None:
        self._n_cores = self._n_batches_at_once = n_cores
        self._running: dict[int | None, tuple[Job, float]] = {}
        # By step, apart for the jobs of one batch (True) and those of the whole cohort (False).
        self._durations: dict[bool, dict[str, list[float]]] = {True: defaultdict(list), False: defaultdict(list)}
        self._batches: set[str] = set()

    def start(self, job: Job, n_threads: int, now: float) -> None:
        self._running[job.number] = (job, now)
        if job.batch:
            self._batches.add(job.batch)
            self._n_batches_at_once = max(1, self._n_cores // max(1, n_threads))

    def finish(self, number: int, now: float) -> None:
        if number in self._running:
            job, started = self._running.pop(number)
            self._durations[bool(job.batch)][job.step].append(now - started)

    def foresee(self, unfinished: Sequence[Job]) -> list[Job]:
        """List a stand-in for each job that the checkpoints will add: one per batch for each job that gathers."""
        batches = self._batches | {job.batch for job in unfinished if job.batch}
        rules = {job.rule for job in unfinished}
        foreseen = []
        for job in unfinished:
            branch = job.rule.removesuffix(job.step)
            if job.step.startswith(GATHERS) and branch + CHECKPOINT in rules:
                foreseen += [Job(None, job.rule, batch) for batch in batches]
        return foreseen

    def estimate(self, jobs: Sequence[Job], now: float) -> float | None:
        """Estimate the seconds that these jobs need, or return None if no job like one of them has finished."""
        of_batches: list[float] = []
        of_cohort: list[float] = []
        for job in jobs:
            seconds = self._expect(job)
            if seconds is None:
                return None
            if job.number in self._running:
                _, started = self._running[job.number]
                seconds = max(seconds - (now - started), _LEAST_LEFT * seconds)
            (of_batches if job.batch else of_cohort).append(seconds)
        # Batches share the cores, whereas the cohort's jobs mostly wait for each other.
        return max([sum(of_batches) / self._n_batches_at_once, *of_batches]) + sum(of_cohort)

    def _expect(self, job: Job) -> float | None:
        """A step takes as long as it did before. A new one takes the median over steps, which a download cannot set."""
        by_step = self._durations[bool(job.batch)]
        if job.step in by_step:
            return fmean(by_step[job.step])
        return median(map(fmean, by_step.values())) if by_step else None


def describe_time_left(seconds: float | None) -> str:
    """Round the estimate, which is no better than its first digit."""
    if seconds is None:
        return "time left not yet known"
    if seconds < 95:
        return f"about {max(10, round(seconds, -1)):.0f} s left"
    if seconds < 90 * 60:
        return f"about {seconds / 60:.0f} min left"
    return f"about {seconds / 3600:.1f} h left"
