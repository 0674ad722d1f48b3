from eegcomplexity.analyses.qstat.settings import DeterminationStepSettings


rule determine_q:
    """How far the data determine q: the pooled fits along h and within wide bounds."""
    input:
        **tables("intervals", "qfit", "qfit_curves"),
        recheck=recheck("determine_q"),
    output:
        **with_sidecars("qfit_profile", "qfit_wide"),
    log:
        f"{LOGS}/determine_q.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1500, 1),
        runtime=minutes(10, 0.05),
    params:
        settings=settings(DeterminationStepSettings),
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
        mem_mb=memory(1500, 1),
        runtime=minutes(10, 0.05),
    params:
        code=code_digest("summarise_q.py"),
    script:
        "../../scripts/summarise_q.py"
