"""Take a batch of recordings through a variant's analyses."""

from typing import TYPE_CHECKING

from _job import run

from eegcomplexity.pipeline.variant_job import measure_variant

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

if __name__ == "__main__":
    run(measure_variant, snakemake)
