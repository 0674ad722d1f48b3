from eegcomplexity.analyses.renyi.settings import (
    MeasuredDelayStepSettings,
    PatternStepSettings,
    SystemStepSettings,
    TimescaleStepSettings,
)

RENYI_TABLES = ["renyi", "renyi_curves", "renyi_delays", "renyi_regions", "renyi_peak"]
TIMESCALE_TABLES = ["renyi_channels", "renyi_characteristic", "renyi_autocorrelation"]
SYSTEM_TABLES = ["renyi_systems", "renyi_bounds"]
# A measured characteristic delay belongs to the whole cohort, so it needs a second pass.
MEASURED_DELAY = SETTINGS.of_analysis("renyi").needs_measured_delay(
    {entry.condition for entry in STUDY.entries.values()}
)


rule count_patterns:
    """Each recording's Rényi curves and timescales."""
    input:
        filtered=SIGNALS,
        recheck=recheck("count_patterns"),
    output:
        directory(f"{WORK}/renyi/{{batch}}"),
    log:
        f"{LOGS}/count_patterns/{{batch}}.log",
    # Its tables take longest to gather, which can then be done beside the other analyses.
    priority: 1
    conda:
        "../../envs/signal.yaml"
    threads: analysis_workers
    resources:
        mem_mb=batch_memory(1200, 4, signal_files),
        runtime=batch_minutes(5, 0.05, signal_files),
    params:
        settings=cohort_settings(PatternStepSettings),
        single_precision=curve_columns("renyi"),
        code=code_digest("count_patterns.py"),
    script:
        "../../scripts/count_patterns.py"


rule gather_timescales:
    """Stationarity of each channel, and the characteristic delay of each condition."""
    input:
        batches=batch_folders("renyi"),
        recheck=recheck("gather_timescales"),
    output:
        **with_sidecars(*TIMESCALE_TABLES),
    log:
        f"{LOGS}/gather_timescales.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        **SMALL_JOB,
    params:
        settings=settings(TimescaleStepSettings),
        recordings=usable_recordings,
        code=code_digest("gather_timescales.py"),
    script:
        "../../scripts/gather_timescales.py"


rule count_patterns_at_measured_delay:
    """Each recording's curves at its condition's characteristic delay."""
    input:
        filtered=SIGNALS,
        renyi_characteristic=table("renyi_characteristic"),
        recheck=recheck("count_patterns_at_measured_delay"),
    output:
        directory(f"{WORK}/renyi_characteristic/{{batch}}"),
    log:
        f"{LOGS}/count_patterns_at_measured_delay/{{batch}}.log",
    conda:
        "../../envs/signal.yaml"
    threads: analysis_workers
    resources:
        mem_mb=batch_memory(1200, 4, signal_files),
        runtime=batch_minutes(5, 0.05, signal_files),
    params:
        settings=cohort_settings(MeasuredDelayStepSettings),
        single_precision=curve_columns("renyi"),
        code=code_digest("count_patterns_at_measured_delay.py"),
    script:
        "../../scripts/count_patterns_at_measured_delay.py"


rule gather_renyi:
    """The cohort's curves, their means by region, and q_max."""
    input:
        batches=batch_folders("renyi", "renyi_characteristic") if MEASURED_DELAY else batch_folders("renyi"),
        regions=table("regions"),
        renyi_channels=table("renyi_channels"),
        recheck=recheck("gather_renyi"),
    output:
        **with_sidecars(*RENYI_TABLES),
    log:
        f"{LOGS}/gather_renyi.log",
    priority: 1
    conda:
        "../../envs/tables.yaml"
    resources:
        **SMALL_JOB,
    params:
        recordings=usable_recordings,
        measured_delay=MEASURED_DELAY,
        single_precision=curve_columns("renyi"),
        code=code_digest("gather_renyi.py"),
    script:
        "../../scripts/gather_renyi.py"


rule map_systems:
    """Curves of simulated reference systems, and the bounds. No recording is needed."""
    input:
        recheck=recheck("map_systems"),
    output:
        **with_sidecars(*SYSTEM_TABLES),
    log:
        f"{LOGS}/map_systems.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        **SMALL_JOB,
    params:
        settings=settings(SystemStepSettings),
        code=code_digest("map_systems.py"),
    script:
        "../../scripts/map_systems.py"


rule draw_systems:
    """The reference systems' figures by themselves."""
    input:
        **tables(*SYSTEM_TABLES),
        recheck=recheck("draw_systems"),
    output:
        directory(f"{RESULTS}/renyi_systems"),
    log:
        f"{LOGS}/draw_systems.log",
    conda:
        "../../envs/figures.yaml"
    resources:
        **SMALL_JOB,
    params:
        code=code_digest("draw_systems.py"),
    script:
        "../../scripts/draw_systems.py"


rule renyi_systems:
    input:
        rules.draw_systems.output,


rule renyi:
    input:
        tables(*RENYI_TABLES, *TIMESCALE_TABLES).values(),
