RENYI = SETTINGS["renyi"]
RENYI_TABLES = ["renyi", "renyi_curves", "renyi_delays", "renyi_regions", "renyi_peak"]
TIMESCALE_TABLES = ["renyi_channels", "renyi_characteristic"]
SYSTEM_TABLES = ["renyi_systems", "renyi_bounds"]
# A measured characteristic delay belongs to the whole cohort, so it needs a second pass.
MEASURED_DELAY = needs_measured_delay(RENYI, STUDY.entries.values())
PATTERN_RATE = common("sfreq") if RENYI["sfreq"] == "auto" else RENYI["sfreq"]


rule count_patterns:
    """One recording's Rényi curves and timescales."""
    input:
        unpack(signal_files),
    output:
        f"{WORK}/renyi/{{recording}}.npz",
    log:
        f"{LOGS}/count_patterns/{{recording}}.log",
    group:
        person("analyse")
    conda:
        "../../envs/signal.yaml"
    resources:
        mem_mb=memory(800, 4),
        runtime=minutes(5, 0.05),
    params:
        settings=settings("renyi.dimensions", "renyi.scan_delays"),
        delays=lambda wildcards: known_delays(RENYI, STUDY.entries[wildcards.recording].condition, MEASURED_DELAY),
        channels=common("channels"),
        sfreq=PATTERN_RATE,
        code=code("count_patterns.py"),
    script:
        "../../scripts/count_patterns.py"


rule gather_timescales:
    """Stationarity of each channel, and the characteristic delay of each condition."""
    input:
        parts("renyi"),
    output:
        **with_sidecars(*TIMESCALE_TABLES),
        delays=f"{WORK}/characteristic_delays.json",
    log:
        f"{LOGS}/gather_timescales.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1500, 0.1),
        runtime=minutes(10, 0.05),
    params:
        settings=settings("renyi.characteristic_delays"),
        code=code("gather_timescales.py"),
    script:
        "../../scripts/gather_timescales.py"


rule count_patterns_at_measured_delay:
    """One recording's curves at its condition's characteristic delay."""
    input:
        unpack(signal_files),
        delays=rules.gather_timescales.output.delays,
    output:
        f"{WORK}/renyi_characteristic/{{recording}}.npz",
    log:
        f"{LOGS}/count_patterns_at_measured_delay/{{recording}}.log",
    group:
        person("measured")
    conda:
        "../../envs/signal.yaml"
    resources:
        mem_mb=memory(800, 4),
        runtime=minutes(5, 0.05),
    params:
        settings=settings("renyi.dimensions"),
        channels=common("channels"),
        sfreq=PATTERN_RATE,
        code=code("count_patterns.py"),
    script:
        "../../scripts/count_patterns.py"


rule gather_renyi:
    """The cohort's curves, their means by region, and q_max."""
    input:
        parts=parts("renyi", "renyi_characteristic") if MEASURED_DELAY else parts("renyi"),
        regions=table("regions"),
    output:
        **with_sidecars(*RENYI_TABLES),
    log:
        f"{LOGS}/gather_renyi.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1500, 0.1),
        runtime=minutes(10, 0.05),
    params:
        code=code("gather_renyi.py"),
    script:
        "../../scripts/gather_renyi.py"


rule map_systems:
    """Curves of simulated reference systems, and the bounds. No recording is needed."""
    output:
        **with_sidecars(*SYSTEM_TABLES),
    log:
        f"{LOGS}/map_systems.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1000, 2),
        runtime=minutes(10, 0.05),
    params:
        settings=settings("renyi.dimensions", "seed"),
        code=code("map_systems.py"),
    script:
        "../../scripts/map_systems.py"


rule renyi:
    input:
        named(*RENYI_TABLES, *TIMESCALE_TABLES).values(),
