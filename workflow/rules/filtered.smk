QUALITY_TABLES = ["quality", "channels", "masks", "raw_spectra"]


rule filter_recording:
    """Read, mask and filter one recording, or record why it cannot be used."""
    input:
        lambda wildcards: as_inputs(*raw_files(wildcards.recording)),
    output:
        fif=f"{RESULTS}/filtered/{{recording}}_eeg.fif",
        facts=f"{WORK}/filtered/{{recording}}.json",
        part=f"{WORK}/filtered/{{recording}}.npz",
    log:
        f"{LOGS}/filter_recording/{{recording}}.log",
    group:
        person("filter")
    conda:
        "../../envs/signal.yaml"
    resources:
        mem_mb=memory(800, 13),
        runtime=minutes(5, 0.05),
    params:
        entry=lambda wildcards: STUDY.entries[wildcards.recording].as_params(),
        stamps=lambda wildcards: stamps(*raw_files(wildcards.recording)),
        simulated=STUDY.origin == "simulate",
        settings=settings("preprocess", "channels", "matrix", "unit"),
        code=code("filter_recording.py"),
    script:
        "../../scripts/filter_recording.py"


checkpoint assess_cohort:
    """The quality tables, and the channels, rate and length that the usable recordings share."""
    input:
        facts=all_filtered("json"),
        parts=all_filtered("npz"),
    output:
        **with_sidecars(*QUALITY_TABLES),
        cohort=f"{WORK}/cohort.json",
    log:
        f"{LOGS}/assess_cohort.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1000, 2),
        runtime=minutes(10, 0.05),
    params:
        settings=settings("on_bad_recording"),
        code=code("assess_cohort.py"),
    script:
        "../../scripts/assess_cohort.py"


rule filtered:
    input:
        named(*QUALITY_TABLES).values(),
        lambda _: [f"{RESULTS}/filtered/{name}_eeg.fif" for name in cohort()["usable"]],
