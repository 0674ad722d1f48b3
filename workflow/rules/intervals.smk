rule find_intervals:
    """One recording's intervals between events."""
    input:
        unpack(signal_files),
    output:
        f"{WORK}/intervals/{{recording}}.npz",
    log:
        f"{LOGS}/find_intervals/{{recording}}.log",
    group:
        person("analyse")
    conda:
        "../../envs/signal.yaml"
    resources:
        mem_mb=memory(800, 5),
        runtime=minutes(5, 0.05),
    params:
        settings=settings("intervals", "seed"),
        channels=common("channels"),
        code=code("find_intervals.py"),
    script:
        "../../scripts/find_intervals.py"


rule gather_intervals:
    """The cohort's interval distributions."""
    input:
        parts("intervals"),
    output:
        **with_sidecars("intervals"),
    log:
        f"{LOGS}/gather_intervals.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1500, 0.1),
        runtime=minutes(10, 0.05),
    params:
        code=code("gather_tables.py"),
    script:
        "../../scripts/gather_tables.py"


rule intervals:
    input:
        table("intervals"),
