"""Gather the recordings' rows into the tables that the rule names."""

from _job import Job, run

from eegcomplexity.pipeline.cohort_job import gather_tables


def main(job: Job) -> None:
    gather_tables(job)


if __name__ == "__main__":
    run(main)
