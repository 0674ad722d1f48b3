from eegcomplexity.preprocessing.harmonise.settings import HarmoniseSettings


checkpoint choose_harmonisation:
    """The pass band, sampling rate and length that all but the odd recordings can give."""
    input:
        batches=filtered_batches,
        participants=table("participants"),
        design=DESIGN,
        recheck=recheck("choose_harmonisation"),
    output:
        HARMONISATION,
    log:
        f"{LOGS}/choose_harmonisation.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        **SMALL_JOB,
    params:
        batches=lambda _: list(batches()),
        excluded=list(STUDY.exclusions),
        settings=settings(HarmoniseSettings),
        code=code_digest("choose_harmonisation.py"),
    script:
        "../../scripts/choose_harmonisation.py"


rule harmonise_recording:
    """Filter, resample and crop a batch of recordings, or record why one cannot meet the choice."""
    input:
        filtered=batch_folder("filtered"),
        recheck=recheck("harmonise_recording"),
    output:
        directory(f"{WORK}/harmonised/{{batch}}"),
    log:
        f"{LOGS}/harmonise_recording/{{batch}}.log",
    conda:
        "../../envs/signal.yaml"
    threads: workers
    resources:
        mem_mb=batch_memory(1200, 5, filtered_files),
        runtime=batch_minutes(5, 0.02, filtered_files),
    params:
        target=harmonisation,
        simulated=SIMULATED,
        keep=BRANCH.keeps_signals("harmonised"),
        code=code_digest("harmonise_recording.py"),
    script:
        "../../scripts/harmonise_recording.py"
