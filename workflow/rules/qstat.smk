from eegcomplexity.analyses.qstat import settings as qstat_settings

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
        settings=cohort_settings(qstat_settings.IntervalStepSettings),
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
        **SMALL_JOB,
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
        settings=settings(qstat_settings.FitStepSettings),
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
        **SMALL_JOB,
    params:
        recordings=usable_recordings,
        code=code_digest("gather_tables.py"),
    script:
        "../../scripts/gather_tables.py"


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
        settings=cohort_settings(qstat_settings.TailStepSettings),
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
        **SMALL_JOB,
    params:
        recordings=usable_recordings,
        code=code_digest("gather_tables.py"),
    script:
        "../../scripts/gather_tables.py"


rule exclude_fits:
    """The fits that are left out of the statistics, by the user's list or by their RMSE."""
    input:
        **tables("qfit"),
        recheck=recheck("exclude_fits"),
    output:
        **with_sidecars("qfit_exclusions"),
    log:
        f"{LOGS}/exclude_fits.log",
    priority: 2
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1000, 5),
        runtime=minutes(10, 0.05),
    params:
        settings=lambda _: settings(qstat_settings.ExclusionStepSettings) | fits_to_exclude(),
        code=code_digest("exclude_fits.py"),
    script:
        "../../scripts/exclude_fits.py"


rule draw_channel_fits:
    """One recording's fits, pooled and of each channel, from which to choose those to leave out."""
    input:
        **tables("intervals", "qfit", "qfit_exclusions"),
        recheck=recheck("draw_channel_fits"),
    output:
        f"{RESULTS}/channel_fits/{{recording,sub-[^/.]+}}.png",
    log:
        f"{LOGS}/draw_channel_fits/{{recording}}.log",
    conda:
        "../../envs/figures.yaml"
    resources:
        **SMALL_JOB,
    params:
        identity=lambda wildcards: entry_of(wildcards).identity,
        simulated=SIMULATED,
        settings=settings(qstat_settings.MeasureSettings),
        code=code_digest("draw_channel_fits.py"),
    script:
        "../../scripts/draw_channel_fits.py"


rule channel_fits:
    input:
        lambda _: [f"{RESULTS}/channel_fits/{recording}.png" for recording in cohort().usable],


rule determine_q:
    """How far the data determine q: the pooled fits along h and within wide bounds."""
    input:
        **tables("intervals", "qfit"),
        recheck=recheck("determine_q"),
    output:
        **with_sidecars("qfit_profile", "qfit_wide"),
    log:
        f"{LOGS}/determine_q.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        **SMALL_JOB,
    params:
        settings=settings(qstat_settings.DeterminationStepSettings),
        code=code_digest("determine_q.py"),
    script:
        "../../scripts/determine_q.py"


rule summarise_q:
    """How far the cohort's q can be trusted. It stands apart, so that leaving out a fit repeats no profile."""
    input:
        **tables("qfit", "qfit_exclusions", "qfit_wide", "tail"),
        recheck=recheck("summarise_q"),
    output:
        **with_sidecars("qfit_summary"),
    log:
        f"{LOGS}/summarise_q.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        **SMALL_JOB,
    params:
        code=code_digest("summarise_q.py"),
    script:
        "../../scripts/summarise_q.py"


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
        settings=settings(qstat_settings.GroupStepSettings),
        code=code_digest("compare_q_groups.py"),
    script:
        "../../scripts/compare_q_groups.py"


rule qstat:
    input:
        tables("intervals", "qfit", "qfit_curves", "qfit_exclusions", "tail").values(),
