from eegcomplexity.study.settings import RegionStepSettings


rule list_regions:
    """The usable channels of each region."""
    input:
        **tables("channels"),
        recheck=recheck("list_regions"),
    output:
        **with_sidecars("regions"),
    log:
        f"{LOGS}/list_regions.log",
    # Or it would come last, as the smallest job, and leave the Rényi tables waiting.
    priority: 2
    conda:
        "../../envs/tables.yaml"
    resources:
        **SMALL_JOB,
    params:
        settings=settings(RegionStepSettings),
        dataset_regions=DATASET_REGIONS,
        code=code_digest("list_regions.py"),
    script:
        "../../scripts/list_regions.py"


rule collect_features:
    """The measures of every analysis, side by side."""
    input:
        **tables(*(name for name in RESULT_TABLES if name not in ("features", "measures"))),
        **CORRELATIONS,
        recheck=recheck("collect_features"),
    output:
        **with_sidecars("features", "measures"),
    log:
        f"{LOGS}/collect_features.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        **SMALL_JOB,
    params:
        measures=lambda _: MEASURES,
        # `load_study` reads these two from the receipt.
        analyses=ANALYSES,
        settings=SETTINGS.for_measures(),
        code=code_digest("collect_features.py"),
    script:
        "../../scripts/collect_features.py"


rule tables:
    input:
        tables(*RESULT_TABLES, *WINDOW_TABLES).values(),
