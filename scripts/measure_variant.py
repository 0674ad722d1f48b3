"""Take a batch of recordings through a variant's analyses."""

from _job import run

from eegcomplexity.pipeline.variant_job import measure_variant

if __name__ == "__main__":
    run(measure_variant)
