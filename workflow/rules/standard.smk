from eegcomplexity.analyses.standard.settings import StandardStepSettings

STANDARD_TABLES = ["standard", "multiscale"]


rule measure_standard:
    """Each recording's standard complexity measures and multiscale entropy."""
    input:
        filtered=SIGNALS,
        recheck=recheck("measure_standard"),
    output:
        directory(f"{WORK}/standard/{{batch}}"),
    log:
        f"{LOGS}/measure_standard/{{batch}}.log",
    conda:
        "../../envs/signal.yaml"
    threads: analysis_workers
    resources:
        mem_mb=batch_memory(1200, 3, signal_files),
        runtime=batch_minutes(5, 0.05, signal_files),
    params:
        settings=cohort_settings(StandardStepSettings),
        code=code_digest("measure_standard.py"),
    script:
        "../../scripts/measure_standard.py"


rule gather_standard:
    """The cohort's standard measures."""
    input:
        batches=batch_folders("standard"),
        recheck=recheck("gather_standard"),
    output:
        **with_sidecars(*STANDARD_TABLES),
    log:
        f"{LOGS}/gather_standard.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        **SMALL_JOB,
    params:
        recordings=usable_recordings,
        code=code_digest("gather_tables.py"),
    script:
        "../../scripts/gather_tables.py"


rule standard:
    input:
        tables(*STANDARD_TABLES).values(),
