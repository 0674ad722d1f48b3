# What a run may do that an inspection may not, and the files of which --touch and --delete-all-output know nothing.

import atexit
import os
import sys
from contextlib import chdir
from pathlib import Path

from snakemake_interface_logger_plugins.common import LogEvent

from eegcomplexity.pipeline.leftovers import delete_files, list_signals
from eegcomplexity.pipeline.receipts import receipt_path, renew_receipt
from eegcomplexity.pipeline.run_locks import claim_study, renew_marker, state_file

# Snakemake tells a workflow nothing of these flags. It takes them abbreviated too.
_FLAGS = tuple(word for word in sys.argv if word.startswith("--delete-"))
_DELETES_ALL = "--delete-all-output".startswith(_FLAGS)
_DELETES = _DELETES_ALL or "--delete-temp-output".startswith(_FLAGS)
_branches_to_delete = {}


def is_real_run():
    """Only a job's functions can ask this, as Snakemake chooses its executor after it has read the Snakefile."""
    return workflow.is_main_process and workflow.executor_plugin is not None and not workflow.dryrun


def enter_study(whole_branch=None):
    """Return the study's marker, and claim the study if files may change. A module has no `onstart` in which to do so.

    `whole_branch` is a branch of which the targets need every recording.
    """
    if not workflow.is_main_process:
        return str(state_file(SETTINGS.study, "marker"))
    will_delete = _DELETES and not workflow.output_settings.dryrun
    if will_delete or (is_real_run() and workflow.execution_settings.lock):
        with stopping_at_faults():
            claim_study(SETTINGS.study)
    if workflow.touch:
        logger.addFilter(_renew_touched_receipt)
    if _DELETES:
        atexit.unregister(_delete_side_files)
        atexit.register(_delete_side_files, Path.cwd())
        if whole_branch:
            _branches_to_delete[whole_branch.results] = whole_branch
    return renew_marker(SETTINGS.study, only_inspects=not is_real_run())


def _renew_touched_receipt(record):
    if getattr(record, "event", None) == LogEvent.JOB_INFO:
        for job in workflow.dag.needrun_jobs():
            if workflow.dag.jobid(job) == record.jobid and job.input.get("recheck"):
                renew_receipt(job)
    return True


def _delete_side_files(directory):
    """Delete the signals, which are no rule's outputs, and the work of jobs that a checkpoint hides from Snakemake."""
    is_dry, jobs, files = workflow.output_settings.dryrun, workflow.dag.jobs, []
    with chdir(directory):
        if _DELETES_ALL and not is_dry and any(os.access(file, os.W_OK) for job in jobs for file in job.output):
            # Snakemake stopped before it deleted its own.
            return
        for results, branch in _branches_to_delete.items():
            steps = [step for step in ("filtered", "harmonised") if _DELETES_ALL or not branch.keeps_signals(step)]
            files += [signal for step in steps for signal in list_signals(Path(results, step))]
            files += [*Path(results).glob("work/**/*"), Path(results, "all_traces.html")] if _DELETES_ALL else []
        files += [receipt_path(job.log[0]) for job in jobs if _DELETES_ALL and job.input.get("recheck")]
        delete_files(files, only_lists=is_dry)
