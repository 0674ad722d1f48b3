# Which recordings go to which job, and what a job asks for.

from snakemake.exceptions import IncompleteCheckpointException

from eegcomplexity.core.errors import suggest
from eegcomplexity.preprocessing.cohort import signal_file

N_CORES = workflow.resource_settings.cores or 1
# The folder that lists a batch's signals as the analyses take them.
SIGNALS = f"{BRANCH.step_folder(SIGNAL_STEP)}/{{batch}}"


wildcard_constraints:
    batch=r"batch-\d+",


def batch_folder(step):
    """Name a step's folder for a batch as an input. A variant takes it from an earlier branch that shares the step."""
    return f"{BRANCH.step_folder(step)}/{{batch}}"


@cache
def batch_of_recording():
    return {recording: batch for batch, recordings in batches().items() for recording in recordings}


def with_batches(recordings):
    return [(recording, batch_of_recording()[recording]) for recording in recordings]


def usable_recordings(_):
    return with_batches(cohort().usable)


def batch_entries(wildcards):
    return {recording: STUDY.entries[recording] for recording in batches()[wildcards.batch]}


def raw_files(wildcards):
    paths = [path for entry in batch_entries(wildcards).values() for path in paths_read(entry)]
    return list(dict.fromkeys(paths))


def entry_of(wildcards):
    if wildcards.recording not in STUDY.entries:
        raise WorkflowError(
            f"The study has no recording {wildcards.recording}. {suggest(wildcards.recording, STUDY.entries)}"
        )
    return STUDY.entries[wildcards.recording]


def batch_with_signal(wildcards):
    recording = entry_of(wildcards).name
    return batch_folder("filtered").format(batch=batch_of_recording()[recording])


def filtered_batches(_):
    return [batch_folder("filtered").format(batch=batch) for batch in batches()]


def signal_batches(_):
    return [SIGNALS.format(batch=batch) for batch in batches()]


def batch_folders(*steps):
    """List what these steps made of each batch that has a usable recording."""

    def list_folders(wildcards):
        try:
            listed = dict.fromkeys(batch for _, batch in usable_recordings(wildcards))
        except IncompleteCheckpointException:
            if not workflow.dag_settings.until:
                raise
            # --until looks for its rules before the checkpoint, and runs nothing if it finds none.
            listed = batches()
        return [batch_folder(step).format(batch=batch) for batch in listed for step in steps]

    return list_folders


def workers(wildcards):
    """Allow a batch's job more than one core only if there are more cores than batches."""
    return max(1, min(N_CORES // len(batches()), len(batches()[wildcards.batch])))


def analysis_workers(wildcards):
    """Two analyses side by side hide each other's start, during which workers would wait."""
    return max(1, workers(wildcards) // min(2, len(ANALYSES)))


def memory(base_mb, per_input_mb):
    return lambda _, input, attempt: attempt * round(base_mb + per_input_mb * sum(_input_megabytes(input)))


def minutes(base, per_input_mb):
    return lambda _, input, attempt: attempt * round(base + per_input_mb * sum(_input_megabytes(input)))


SMALL_JOB = {"mem_mb": memory(1500, 2), "runtime": minutes(10, 0.05)}


def batch_memory(base_mb, per_recording_mb, files):
    """A worker holds one recording at a time, so the largest of the batch's `files` decides."""

    def megabytes(wildcards, threads, attempt):
        largest = max(_input_megabytes(files(wildcards)), default=0)
        return attempt * round(base_mb + threads * per_recording_mb * largest)

    return megabytes


def batch_minutes(base, per_mb, files):
    return lambda wildcards, attempt: attempt * round(base + per_mb * sum(_input_megabytes(files(wildcards))))


def filtered_files(wildcards):
    return _files_of_batch(batch_folder("filtered"), wildcards.batch)


def signal_files(wildcards):
    return _files_of_batch(SIGNALS, wildcards.batch)


def _files_of_batch(folder, batch):
    return [signal_file(folder.format(batch=batch), recording) for recording in batches()[batch]]


def _input_megabytes(paths):
    """Return the size of each of the files that exist yet. A folder's size on disk says little of a job's needs."""
    return [os.path.getsize(path) / 2**20 for path in map(str, paths) if os.path.isfile(path)]
