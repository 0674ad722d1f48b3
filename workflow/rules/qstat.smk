from eegcomplexity.analyses.qstat.settings import FitStepSettings, GroupStepSettings, IntervalStepSettings


include: "tail.smk"
include: "fit_exclusions.smk"
include: "determination.smk"


GROUP_TABLES = ["q_exclusions", "group_fits", "group_curves", "refit", "placement"]
GROUP_TABLES += ["classification", "classification_levels", "clusters", "cluster_summary"]


rule find_intervals:
    """Each recording's intervals between events."""
    input:
        filtered=SIGNALS,
        recheck=recheck("find_intervals"),
    output:
        directory(f"{WORK}/intervals/{{batch}}"),
    log:
        f"{LOGS}/find_intervals/{{batch}}.log",
    # The longest chain of jobs leads from here to compare_q_groups, and would otherwise end last and alone.
    priority: 2
    conda:
        "../../envs/signal.yaml"
    threads: analysis_workers
    resources:
        mem_mb=batch_memory(1200, 5, signal_files),
        runtime=batch_minutes(5, 0.05, signal_files),
    params:
        settings=cohort_settings(IntervalStepSettings),
        code=code_digest("find_intervals.py"),
    script:
        "../../scripts/find_intervals.py"


rule gather_intervals:
    """The cohort's interval distributions."""
    input:
        batches=batch_folders("intervals"),
        recheck=recheck("gather_intervals"),
    output:
        **with_sidecars("intervals"),
    log:
        f"{LOGS}/gather_intervals.log",
    priority: 2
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


rule intervals:
    input:
        table("intervals"),


rule fit_intervals:
    """Each recording's q-exponential fits, by both estimators."""
    input:
        filtered=SIGNALS,
        earlier=batch_folder("intervals"),
        recheck=recheck("fit_intervals"),
    output:
        directory(f"{WORK}/qstat/{{batch}}"),
    log:
        f"{LOGS}/fit_intervals/{{batch}}.log",
    priority: 2
    conda:
        "../../envs/signal.yaml"
    threads: analysis_workers
    resources:
        mem_mb=batch_memory(1200, 2, signal_files),
        runtime=batch_minutes(5, 0.05, signal_files),
    params:
        settings=settings(FitStepSettings),
        code=code_digest("fit_intervals.py"),
    script:
        "../../scripts/fit_intervals.py"


rule gather_qstat:
    """The cohort's fits."""
    input:
        batches=batch_folders("qstat"),
        recheck=recheck("gather_qstat"),
    output:
        **with_sidecars("qfit", "qfit_curves"),
    log:
        f"{LOGS}/gather_qstat.log",
    priority: 2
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


rule compare_q_groups:
    """The (c, q) plane: the second fit, classification and clusters."""
    input:
        **tables("intervals", "qfit", "qfit_exclusions", "participants"),
        design=DESIGN,
        recheck=recheck("compare_q_groups"),
    output:
        **with_sidecars(*GROUP_TABLES),
    log:
        f"{LOGS}/compare_q_groups.log",
    priority: 2
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1500, 20),
        runtime=minutes(20, 2),
    params:
        settings=settings(GroupStepSettings),
        code=code_digest("compare_q_groups.py"),
    script:
        "../../scripts/compare_q_groups.py"


rule qstat:
    input:
        tables("intervals", "qfit", "qfit_curves", "qfit_exclusions", "tail").values(),
