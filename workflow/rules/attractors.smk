from eegcomplexity.analyses.attractors.settings import AttractorStepSettings

ATTRACTOR_TABLES = [
    "attractors",
    "attractor_components",
    "attractor_series",
    "coupling",
    "coupling_components",
]


rule embed_attractors:
    """Each recording's spectral attractors and their coupling."""
    input:
        filtered=SIGNALS,
        recheck=recheck("embed_attractors"),
    output:
        directory(f"{WORK}/attractors/{{batch}}"),
    log:
        f"{LOGS}/embed_attractors/{{batch}}.log",
    conda:
        "../../envs/signal.yaml"
    threads: analysis_workers
    resources:
        mem_mb=batch_memory(1200, 3, signal_files),
        runtime=batch_minutes(5, 0.05, signal_files),
    params:
        settings=cohort_settings(AttractorStepSettings),
        code=code_digest("embed_attractors.py"),
    script:
        "../../scripts/embed_attractors.py"


rule gather_attractors:
    """The cohort's attractor tables."""
    input:
        batches=batch_folders("attractors"),
        recheck=recheck("gather_attractors"),
    output:
        **with_sidecars(*ATTRACTOR_TABLES),
    log:
        f"{LOGS}/gather_attractors.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        **SMALL_JOB,
    params:
        recordings=usable_recordings,
        code=code_digest("gather_tables.py"),
    script:
        "../../scripts/gather_tables.py"


rule attractors:
    input:
        tables(*ATTRACTOR_TABLES).values(),
