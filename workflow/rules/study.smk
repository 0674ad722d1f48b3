# The study: its settings are checked, and its recordings are found and divided into batches.

import atexit
import os
from functools import cache, lru_cache
from pathlib import Path

from eegcomplexity.core.files import require_free_space
from eegcomplexity.pipeline.batches import plan_batches, read_batches, write_batches
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.pipeline.receipts import keep_checksums, recall_checksums
from eegcomplexity.study.download_plan import download_names, index_names, may_have_companions, read_checksums

with stopping_at_faults():
    PLAN = plan_workflow(locate_inputs(config, workflow.configfiles))
    require_free_space(Path(), Path(PLAN.study.results))

BRANCH = PLAN.main

if workflow.is_main_process:
    _checksums = state_file(PLAN.settings.study, "checksums.json").resolve()
    recall_checksums(_checksums)
    atexit.register(keep_checksums, _checksums)


@cache
def batches():
    """List each batch's recordings."""
    if not workflow.is_main_process:
        return read_batches(STUDY)
    enter_study()
    planned = plan_batches(STUDY, N_CORES)
    if is_real_run():
        write_batches(STUDY, planned)
    return planned


def paths_read(entry):
    """List a recording's files. Those of a download are known by their names, as they may not be there yet."""
    if STUDY.origin != "download":
        return entry.selection.paths_read()
    if not may_have_companions(entry.selection.files[0].path):
        return STUDY.downloads_of(entry, available={})
    checksums = str(checkpoints.download_checksums.get().output[0])
    return STUDY.downloads_of(entry, _published_names(checksums, os.stat(checksums).st_mtime_ns))


@lru_cache(maxsize=1)
def _published_names(checksums, _written):
    return index_names([*download_names(SETTINGS.download), *read_checksums(Path(checksums))])
