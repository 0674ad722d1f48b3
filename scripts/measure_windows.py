"""Measure the windows of a batch's recordings. A night's go under the name of its first usable stage."""

from collections import defaultdict
from pathlib import Path

from _job import Job, run

from eegcomplexity.core.files import from_plain
from eegcomplexity.core.names import ALL
from eegcomplexity.pipeline.recording_job import Measured, write_batch
from eegcomplexity.pipeline.signal_files import load_signal, read_recipe
from eegcomplexity.pipeline.window_plan import WindowPlan
from eegcomplexity.pipeline.windows import harmonise_band, list_marks, measure_windows
from eegcomplexity.pipeline.workers import map_in_workers, working_on
from eegcomplexity.preprocessing.cohort import read_outcomes
from eegcomplexity.preprocessing.harmonise.target import Target
from eegcomplexity.preprocessing.spectral_copy import copy_spectrum
from eegcomplexity.readers.load import open_file


def main(job: Job) -> None:
    plan, target = from_plain(job.params.plan, WindowPlan), from_plain(job.params.target, Target)
    folder, seed = job.input.filtered, job.params.copy_seed
    outcomes, together = read_outcomes(folder, without=job.params.excluded), defaultdict(list)
    for name, outcome in outcomes.items():
        together[str(outcome.identity | {"condition": ALL}) if job.params.staged else name].append(name)
    # A stage that is too short to be harmonised is still a part of its night.
    wholes = {
        usable[0]: names for names in together.values() if (usable := [n for n in names if n in job.params.usable])
    }

    def measure(first: str) -> Measured:
        parts, identity = {}, outcomes[first].identity
        with working_on(first):
            for name in wholes[first]:
                if header := outcomes[name].header:
                    signal = harmonise_band(load_signal(folder, name, header), target)
                    parts[outcomes[name].identity["condition"]] = (
                        signal if seed is None else copy_spectrum(signal, seed, name)
                    )
            selection, settings = read_recipe(folder).how_filtered(first)
            marks = list_marks(
                open_file(Path(selection.files[0].path), settings.matrix, selection.sidecars).annotations
            )
            whole = identity | {"condition": ALL} if job.params.staged else identity
            return first, whole, {"windows": measure_windows(parts, identity, plan), "marks": marks}

    write_batch(map_in_workers(measure, list(wholes), job.threads), Path(job.output[0]))


if __name__ == "__main__":
    run(main)
