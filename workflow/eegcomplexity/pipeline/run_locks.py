"""One run of a study at a time. Snakemake's own locks outlast a kill, but the system releases these."""

import os
import platform
import sys
import time
from functools import cache
from pathlib import Path

from eegcomplexity.core.errors import StudyError

if sys.platform != "win32":
    import fcntl

# Snakemake writes a run's two locks, of its inputs and of its outputs, one straight after the other.
_SECONDS_BETWEEN_LOCKS = 2


def state_file(study: str, name: str) -> Path:
    """Name a file that runs keep beside Snakemake's own, as it is no part of the results."""
    folder = Path(".snakemake/eeg-complexity/results", study)
    folder.mkdir(parents=True, exist_ok=True)
    return folder / name


@cache
def renew_marker(study: str, *, only_inspects: bool) -> str:
    """Make the file that is newer than any result. An inspection leaves that of a live run, which relies on it."""
    marker, run = state_file(study, "marker"), _open(study, "run.lock")
    if not only_inspects or _lock(run, shared=True) is not False:
        # Snakemake overlooks a small input that is newer but has not changed.
        marker.write_text(str(time.time_ns()))
    os.close(run)
    return str(marker)


@cache
def claim_study(study: str) -> None:
    """Refuse other runs of the study for as long as this process lives, and unlock after one that was killed here."""
    is_claimed, owner = _lock(_open(study, "run.lock")), state_file(study, "owner")
    host, _, process = (owner.read_text() if owner.is_file() else "").partition("\n")
    if is_claimed is False:
        raise StudyError(
            f"Another run of the study '{study}' is still going, as process {process} on {host}. "
            "Wait for it to end, or stop it."
        )
    if locks := _find_snakemakes_locks(study):
        if not is_claimed or host != platform.node():
            raise StudyError(
                f"A run of the study '{study}' on {host} has not ended, or was killed. "
                "If nothing is running in this folder any more, run once with --unlock."
            )
        print("The last run was killed. This one resumes as soon as its jobs have ended.", file=sys.stderr)
        jobs = _open(study, "jobs.lock")
        _lock(jobs, waits=True)
        os.close(jobs)
        for lock in locks:
            lock.unlink(missing_ok=True)
    owner.write_text(f"{platform.node()}\n{os.getpid()}")


def announce_job(study: str) -> None:
    """Show that a job is alive, as it may outlast its run."""
    _lock(_open(study, "jobs.lock"), shared=True, waits=True)


def _find_snakemakes_locks(study: str) -> list[Path]:
    """Find the locks of a run that read this study's marker, and was to write nothing but this study's results."""
    folder, marker = Path(".snakemake/locks"), str(state_file(study, "marker"))
    of_inputs = [lock for lock in folder.glob("*.input.lock") if marker in lock.read_text().splitlines()]
    for of_outputs in folder.glob("*.output.lock"):
        if all(file.startswith(f"results/{study}/") for file in of_outputs.read_text().splitlines()):
            for lock in of_inputs:
                if abs(of_outputs.stat().st_mtime - lock.stat().st_mtime) <= _SECONDS_BETWEEN_LOCKS:
                    return [lock, of_outputs]
    return []


def _open(study: str, name: str) -> int:
    return os.open(state_file(study, name), os.O_RDWR | os.O_CREAT, 0o666)


def _lock(descriptor: int, *, shared: bool = False, waits: bool = False) -> bool | None:
    """Tell whether the lock was free, or return None where the system has no locks."""
    if sys.platform == "win32":
        return None
    try:
        fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (0 if waits else fcntl.LOCK_NB))
    except BlockingIOError:
        return False
    except OSError:
        return None
    return True
