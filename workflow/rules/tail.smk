from eegcomplexity.analyses.qstat.settings import TailStepSettings


rule fit_tails:
    """Each recording's tail exponents, and those of its surrogates."""
    input:
        filtered=SIGNALS,
        earlier=batch_folder("intervals"),
        recheck=recheck("fit_tails"),
    output:
        directory(f"{WORK}/tail/{{batch}}"),
    log:
        f"{LOGS}/fit_tails/{{batch}}.log",
    conda:
        "../../envs/signal.yaml"
    threads: analysis_workers
    resources:
        mem_mb=batch_memory(1200, 5, signal_files),
        runtime=batch_minutes(5, 0.05, signal_files),
    params:
        settings=cohort_settings(TailStepSettings),
        code=code_digest("fit_tails.py"),
    script:
        "../../scripts/fit_tails.py"


rule gather_tails:
    """The cohort's tail exponents."""
    input:
        batches=batch_folders("tail"),
        recheck=recheck("gather_tails"),
    output:
        **with_sidecars("tail"),
    log:
        f"{LOGS}/gather_tails.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1500, 0.1),
        runtime=minutes(10, 0.05),
    params:
        recordings=usable_recordings,
        code=code_digest("gather_tables.py"),
    script:
        "../../scripts/gather_tables.py"
