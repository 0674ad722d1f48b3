"""Measure the windows of a batch's recordings. A night's go under the name of its first usable stage."""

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
from eegcomplexity.readers.selection import group_stages


@run
def main(job: Job) -> None:
    plan, target = from_plain(job.params.plan, WindowPlan), from_plain(job.params.target, Target)
    folder, seed, usable = job.input.filtered, job.params.copy_seed, job.params.usable
    outcomes, recipe = read_outcomes(folder, without=job.params.excluded), read_recipe(folder)
    selections = {name: recipe.how_filtered(name)[0] for name in outcomes}

    def measure(names: list[str]) -> Measured:
        parts, first = {}, next(name for name in names if name in usable)
        identity, (selection, settings) = outcomes[first].identity, recipe.how_filtered(first)
        with working_on(first):
            # A stage that is too short to be harmonised is still a part of its night.
            for name in names:
                if header := outcomes[name].header:
                    signal = harmonise_band(load_signal(folder, name, header), target)
                    condition = outcomes[name].identity["condition"]
                    parts[condition] = signal if seed is None else copy_spectrum(signal, seed, name)
            source = open_file(Path(selection.files[0].path), settings.matrix, selection.sidecars)
            tables = {"windows": measure_windows(parts, identity, plan), "marks": list_marks(source.annotations)}
        return first, identity | ({"condition": ALL} if selection.stage else {}), tables

    groups = [names for names in group_stages(selections) if set(names) & set(usable)]
    write_batch(map_in_workers(measure, groups, job.threads), Path(job.output[0]))
