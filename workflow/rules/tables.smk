from eegcomplexity.study.settings import DesignStepSettings, RegionStepSettings

PARTICIPANTS = [str(path) for path in STUDY.participant_files]
# A BIDS scans file describes each recording by its file's name.
FILE_NAMES = [os.path.basename(entry.selection.files[0].path) for entry in STUDY.entries.values()]


rule join_participants:
    """The participants' columns, cleaned, and the design that the statistics follow."""
    input:
        as_inputs(PARTICIPANTS),
        recheck=recheck("join_participants"),
    output:
        **with_sidecars("participants"),
        design=DESIGN,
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
        bids_tables=lambda _: [str(path) for path in STUDY.bids_tables],
        file_names=lambda _: FILE_NAMES if STUDY.bids_tables else [],
        files=lambda _: PARTICIPANTS,
        settings=settings(DesignStepSettings),
        code=code_digest("join_participants.py"),
    script:
        "../../scripts/join_participants.py"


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
        mem_mb=memory(1000, 2),
        runtime=minutes(10, 0.05),
    params:
        settings=settings(RegionStepSettings),
        dataset_regions=[(entry.identity, dict(entry.regions)) for entry in STUDY.entries.values() if entry.regions],
        code=code_digest("list_regions.py"),
    script:
        "../../scripts/list_regions.py"


rule collect_features:
    """The measures of every analysis, side by side."""
    input:
        **tables(*(name for name in RESULT_TABLES if name not in ("features", "measures"))),
        recheck=recheck("collect_features"),
    output:
        **with_sidecars("features", "measures"),
    log:
        f"{LOGS}/collect_features.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1500, 1),
        runtime=minutes(10, 0.05),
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
        tables(*RESULT_TABLES).values(),
