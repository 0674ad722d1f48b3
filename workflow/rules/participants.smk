from eegcomplexity.study.settings import DesignStepSettings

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
        **SMALL_JOB,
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
