from eegcomplexity.simulate.cohort import PATTERN, simulated_participants
from eegcomplexity.simulate.settings import SimulateStepSettings

if STUDY.origin == "download":

    checkpoint download_checksums:
        """The publisher's list of checksums, which also tells which companion files there are."""
        input:
            recheck=recheck("download_checksums"),
        output:
            f"{WORK}/checksums.txt",
        log:
            f"{LOGS}/download_checksums.log",
        localrule: True
        conda:
            "../../envs/signal.yaml"
        params:
            url=SETTINGS.download.url,
            name=SETTINGS.download.checksums,
            code=code_digest("download.py"),
        script:
            "../../scripts/download.py"

    rule download:
        """One file of the cohort, verified."""
        input:
            checksums=rules.download_checksums.output[0],
            recheck=recheck("download"),
        output:
            f"{RESULTS}/raw/{{name}}",
        log:
            f"{LOGS}/download/{{name}}.log",
        localrule: True
        conda:
            "../../envs/signal.yaml"
        params:
            url=SETTINGS.download.url,
            name=lambda wildcards: wildcards.name,
            code=code_digest("download.py"),
        script:
            "../../scripts/download.py"


if STUDY.origin == "simulate":
    SIMULATIONS = [
        (participant.subject, label)
        for participant in simulated_participants(SETTINGS.simulate.n_people)
        for label in SETTINGS.simulate.conditions
    ]

    rule simulate_participants:
        """The simulated participants' table."""
        input:
            recheck=recheck("simulate_participants"),
        output:
            str(STUDY.participants),
        log:
            f"{LOGS}/simulate_participants.log",
        localrule: True
        conda:
            "../../envs/signal.yaml"
        params:
            n_participants=SETTINGS.simulate.n_people,
            code=code_digest("simulate_participants.py"),
        script:
            "../../scripts/simulate_participants.py"

    rule simulate_recording:
        """The simulated recordings, as EDF files."""
        input:
            recheck=recheck("simulate_recording"),
        output:
            [f"{RESULTS}/raw/{PATTERN.format(subject=subject, condition=label)}" for subject, label in SIMULATIONS],
        log:
            f"{LOGS}/simulate_recording.log",
        localrule: True
        conda:
            "../../envs/signal.yaml"
        threads: 8
        params:
            n_participants=SETTINGS.simulate.n_people,
            recordings=SIMULATIONS,
            settings=settings(SimulateStepSettings),
            code=code_digest("simulate_recording.py"),
        script:
            "../../scripts/simulate_recording.py"
