Q_GROUP_TABLES = [
    "qfit_summary",
    "q_exclusions",
    "group_fits",
    "refit",
    "placement",
    "classification",
    "clusters",
    "cluster_summary",
]
TEST_TABLES = [
    "tests",
    "skipped",
    "descriptives",
    "factors",
    "confounds",
    "claims",
    *of_analyses(renyi=["renyi_groups", "renyi_comparison"]),
]
STATISTICS_TABLES = TEST_TABLES + of_analyses(qstat=Q_GROUP_TABLES)


rule compare_q_groups:
    """The (c, q) plane: the second fit, classification and clusters."""
    input:
        **named("intervals", "qfit", "participants"),
        design=rules.join_participants.output.design,
    output:
        **with_sidecars(*Q_GROUP_TABLES),
    log:
        f"{LOGS}/compare_q_groups.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1500, 20),
        runtime=minutes(20, 2),
    params:
        settings=settings(
            "qstat",
            "-qstat.resamples",
            "-qstat.block_s",
            "-qstat.per_channel_uncertainty",
            "intervals.class_ms",
            "intervals.n_classes",
            "second_fit",
            "statistics.permutations",
            "statistics.folds",
            "seed",
        ),
        code=code("compare_q_groups.py"),
    script:
        "../../scripts/compare_q_groups.py"


rule run_tests:
    """Every statistical test, the confound checks and the verdicts on the claims."""
    input:
        **named(
            "measures",
            "participants",
            "quality",
            "channels",
            "regions",
            *of_analyses(
                qstat=["refit", "q_exclusions"],
                renyi=["renyi_regions", "renyi_peak"],
                spectra=["aperiodic"],
            ),
        ),
        design=rules.join_participants.output.design,
    output:
        **with_sidecars(*TEST_TABLES),
    log:
        f"{LOGS}/run_tests.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(2000, 15),
        runtime=minutes(20, 0.2),
    params:
        settings=settings("statistics.permutations", "statistics.n_factors", "statistics.matched_people", "seed"),
        claims=[*packaged("config/claims.yaml"), *SETTINGS["statistics"]["claims"]],
        code=code("run_tests.py"),
    script:
        "../../scripts/run_tests.py"


rule statistics:
    input:
        named(*STATISTICS_TABLES).values(),
