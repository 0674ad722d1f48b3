from eegcomplexity.analyses.own.settings import OwnStepSettings

# A job is given its own measure alone, so that a change to another does not make it run again.
OWN_FUNCTIONS = {
    own.name: {"own_measures": [{"name": own.name, "function": own.function}]}
    for own in SETTINGS.own_measures
    if own.function
}


rule measure_own:
    """Each recording's values of one of the study's own functions."""
    input:
        filtered=SIGNALS,
        recheck=recheck("measure_own"),
    output:
        directory(f"{WORK}/own-{{measure}}/{{batch}}"),
    log:
        f"{LOGS}/measure_own/{{measure}}/{{batch}}.log",
    conda:
        "../../envs/signal.yaml"
    threads: analysis_workers
    resources:
        mem_mb=batch_memory(2000, 3, signal_files),
        runtime=batch_minutes(30, 1, signal_files),
    params:
        settings=lambda wildcards: cohort_settings(OwnStepSettings)(wildcards) | OWN_FUNCTIONS[wildcards.measure],
        files=lambda wildcards: own_code([wildcards.measure]),
        code=code_digest("measure_own.py"),
    script:
        "../../scripts/measure_own.py"


rule gather_own:
    """The cohort's own measures, with those that tables give."""
    input:
        **tables("channels"),
        batches=batch_folders(*(f"own-{name}" for name in OWN_FUNCTIONS)),
        recheck=recheck("gather_own"),
    output:
        **with_sidecars("own"),
    log:
        f"{LOGS}/gather_own.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        **SMALL_JOB,
    params:
        functions=list(OWN_FUNCTIONS),
        given=lambda _: STUDY.own_values,
        recordings=usable_recordings,
        code=code_digest("gather_own.py"),
    script:
        "../../scripts/gather_own.py"


rule own:
    input:
        tables("own").values() if SETTINGS.own_measures else [],
