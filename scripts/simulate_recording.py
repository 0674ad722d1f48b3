"""Write the simulated recordings."""

from pathlib import Path

from _job import Job, run

from eegcomplexity.pipeline.workers import map_in_workers
from eegcomplexity.simulate.cohort import simulated_participants
from eegcomplexity.simulate.eeg import simulate_eeg, write_edf
from eegcomplexity.simulate.settings import SimulateStepSettings


@run
def main(job: Job) -> None:
    settings = SimulateStepSettings.select(job.params.settings)
    seconds, sfreq = settings.simulate.seconds, settings.simulate.sfreq
    participants = {each.subject: each for each in simulated_participants(job.params.n_participants)}

    def simulate(index: int) -> None:
        subject, condition = job.params.recordings[index]
        participant, realistic = participants[subject], settings.simulate.realistic_artifacts
        eeg, ecg = simulate_eeg(participant, condition, seconds, sfreq, settings.seed, realistic_artifacts=realistic)
        write_edf(Path(job.output[index]), eeg, ecg, sfreq)

    list(map_in_workers(simulate, range(len(job.output)), job.threads))
