"""Record what the results were made from."""

from _job import Job, run

from eegcomplexity.core.files import checksums, read_json, read_record, write_json
from eegcomplexity.pipeline.provenance import describe_provenance, describe_signals
from eegcomplexity.preprocessing.cohort import CohortSummary, read_outcomes
from eegcomplexity.settings import resolve
from eegcomplexity.tables.files import read_table


def main(job: Job) -> None:
    inputs_sha256 = checksums(job.params.files)
    for outcome in read_outcomes(*job.input.batches).values():
        inputs_sha256 |= outcome.inputs_sha256
    record = describe_provenance(
        resolve(job.params.settings),
        read_record(job.input.cohort, CohortSummary).shared,
        harmonised_to=read_json(job.input.harmonisation[0]) if job.input.harmonisation else None,
        inputs_sha256=inputs_sha256,
        source=job.params.source,
        simulated=job.params.simulated,
    )
    record["packages"]["snakemake"] = job.params.snakemake_version
    record["signals"] = describe_signals(read_table(job.input.quality), read_table(job.input.channels))
    record["tables_read"] = job.params.files
    write_json(job.output[0], record)


if __name__ == "__main__":
    run(main)
