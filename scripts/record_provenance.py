"""Record what the results were made from. No time and no machine's name is in it, so equal runs give equal records."""

import platform

from _job import Job, run

from eegcomplexity.core.files import checksums, read_json, read_record, write_json
from eegcomplexity.pipeline.provenance import describe_signals, find_git_commit, list_versions
from eegcomplexity.preprocessing.cohort import CohortSummary, read_outcomes
from eegcomplexity.settings import resolve
from eegcomplexity.tables.files import read_table
from eegcomplexity.tables.schema import FORMAT_VERSION
from eegcomplexity.version import __version__


@run
def main(job: Job) -> None:
    settings, shared = resolve(job.params.settings), read_record(job.input.cohort, CohortSummary).shared
    inputs_sha256 = checksums(job.params.files)
    for outcome in read_outcomes(*job.input.batches).values():
        inputs_sha256 |= outcome.inputs_sha256
    packages = list_versions(job.input.batches, [file for file in job.params.files if file.endswith(".py")])
    record = {
        "format_version": FORMAT_VERSION,
        "code": {"version": __version__, "commit": find_git_commit(), "digest": job.params.source},
        "simulated": job.params.simulated,
        "seed": settings.seed,
        "settings": {key: value for key, value in settings.plain().items() if key != "reference"},
        "common": {"channels": shared.channels, "sfreq": shared.sfreq, **settings.resolve_for_cohort(shared)},
        "harmonised_to": read_json(job.input.harmonisation[0]) if job.input.harmonisation else None,
        "packages": {"python": platform.python_version(), **packages, "snakemake": job.params.snakemake_version},
        "inputs_sha256": dict(sorted(inputs_sha256.items())),
        "signals": describe_signals(read_table(job.input.quality), read_table(job.input.channels)),
        "tables_read": job.params.files,
    }
    write_json(job.output[0], record)
