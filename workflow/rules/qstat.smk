QSTAT_TABLES = ["qfit", "qfit_curves"]


rule fit_intervals:
    """One recording's q-exponential fits, by both estimators."""
    input:
        f"{WORK}/intervals/{{recording}}.npz",
    output:
        f"{WORK}/qstat/{{recording}}.npz",
    log:
        f"{LOGS}/fit_intervals/{{recording}}.log",
    group:
        person("analyse")
    conda:
        "../../envs/signal.yaml"
    resources:
        mem_mb=memory(800, 15),
        runtime=minutes(5, 0.05),
    params:
        settings=settings(
            "qstat",
            "-qstat.estimator",
            "-qstat.exclude_c_at_most",
            "intervals.class_ms",
            "intervals.n_classes",
            "seed",
        ),
        code=code("fit_intervals.py"),
    script:
        "../../scripts/fit_intervals.py"


rule gather_qstat:
    """The cohort's fits."""
    input:
        parts("qstat"),
    output:
        **with_sidecars(*QSTAT_TABLES),
    log:
        f"{LOGS}/gather_qstat.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1500, 0.1),
        runtime=minutes(10, 0.05),
    params:
        code=code("gather_tables.py"),
    script:
        "../../scripts/gather_tables.py"


rule qstat:
    input:
        named("intervals", *QSTAT_TABLES).values(),
