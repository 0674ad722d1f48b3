RESULT_TABLES = [
    *QUALITY_TABLES,
    "participants",
    "regions",
    "features",
    "measures",
    *of_analyses(
        qstat=["intervals", *QSTAT_TABLES],
        renyi=RENYI_TABLES + TIMESCALE_TABLES,
        spectra=SPECTRA_TABLES,
        attractors=ATTRACTOR_TABLES,
    ),
]


rule join_participants:
    """The participants' columns, cleaned, and the design that the statistics follow."""
    input:
        as_inputs(STUDY.participants),
    output:
        **with_sidecars("participants"),
        design=f"{WORK}/design.json",
    log:
        f"{LOGS}/join_participants.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1000, 2),
        runtime=minutes(10, 0.05),
    params:
        entries=[(entry.identity, dict(entry.fields)) for entry in STUDY.entries.values()],
        table=lambda _: str(STUDY.participants or ""),
        stamps=stamps(STUDY.participants),
        settings=settings("conditions", *(f"statistics.{key}" for key in DESIGN_SETTINGS)),
        code=code("join_participants.py"),
    script:
        "../../scripts/join_participants.py"


rule list_regions:
    """The usable channels of each region."""
    input:
        **named("channels"),
    output:
        **with_sidecars("regions"),
    log:
        f"{LOGS}/list_regions.log",
    # Or it would come last, as the smallest job, and leave the Rényi tables waiting on one core.
    priority: 1
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1000, 2),
        runtime=minutes(10, 0.05),
    params:
        settings=settings("regions"),
        own=[(entry.identity, dict(entry.regions)) for entry in STUDY.entries.values() if entry.regions],
        code=code("list_regions.py"),
    script:
        "../../scripts/list_regions.py"


rule collect_features:
    """The measures of every analysis, side by side."""
    input:
        **named(
            "quality",
            "participants",
            "regions",
            *of_analyses(
                qstat=["qfit"],
                renyi=["renyi"],
                spectra=["bandpower", "ratios", "aperiodic"],
                attractors=["attractors", "coupling"],
            ),
        ),
    output:
        **with_sidecars("features", "measures"),
    log:
        f"{LOGS}/collect_features.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1500, 15),
        runtime=minutes(10, 0.05),
    params:
        settings=settings("qstat.estimator"),
        code=code("collect_features.py"),
    script:
        "../../scripts/collect_features.py"


rule tables:
    input:
        named(*RESULT_TABLES).values(),
