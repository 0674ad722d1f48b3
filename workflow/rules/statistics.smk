from eegcomplexity.stats.settings import InferenceStepSettings


rule run_tests:
    """Every statistical test, the confound checks and the verdicts on the claims."""
    input:
        **tables(*RESULT_TABLES, *table_names(ANALYSES, "statistics")),
        design=DESIGN,
        recheck=recheck("run_tests"),
    output:
        **with_sidecars(*table_names(ANALYSES, "tests")),
    log:
        f"{LOGS}/run_tests.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(2000, 3),
        runtime=minutes(20, 0.2),
    params:
        measures=lambda _: MEASURES,
        primary={measure.name: list(measure.channels) for measure in PLAN.primary},
        settings=settings(InferenceStepSettings),
        code=code_digest("run_tests.py"),
    script:
        "../../scripts/run_tests.py"


rule statistics:
    input:
        tables(*STATISTICS_TABLES).values(),
