# Making a job run again when its receipt shows that its results were made from something else.

import os
import time
from pathlib import Path

from eegcomplexity.pipeline.receipts import is_current, receipt_path

_STARTED_NS = time.time_ns()


def recheck(rule_name):
    """Name a marker file as an input. It is older than any result, unless the job's receipt is not current."""

    def marker(wildcards):
        checked = getattr(rules, rule_name)
        log = str(checked.log[0]).format(**dict(wildcards.items()))
        if not log.startswith(LOGS):
            raise WorkflowError(
                "eeg-complexity cannot be imported with a prefix. Its setting `study` names the folder."
            )
        path = Path(".snakemake/eeg-complexity", log).with_suffix(".marker")
        params = {name: value(wildcards) if callable(value) else value for name, value in checked.params.items()}
        if workflow.is_main_process:
            holds = is_current(receipt_path(log), params, lambda step: BRANCH.step_folder(step))
            _date_marker(path, 0 if holds else _STARTED_NS)
        return str(path)

    return marker


def _date_marker(path, date_ns):
    """The date is its text too, as Snakemake overlooks a small input that is newer but has not changed."""
    if not path.is_file() or path.read_text() != str(date_ns):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(str(date_ns))
    os.utime(path, ns=(date_ns, date_ns))
