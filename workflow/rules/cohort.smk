QUALITY_TABLES = ["quality", "channels"]
if not BRANCH.is_lean_variant:
    QUALITY_TABLES += ["masks", "raw_spectra", "harmonised", "components", "component_maps", "cleaning_spectra"]


checkpoint assess_cohort:
    """The quality tables, and the channels, rate and length that the usable recordings share."""
    input:
        batches=signal_batches,
        recheck=recheck("assess_cohort"),
    output:
        **with_sidecars(*QUALITY_TABLES),
        cohort=f"{WORK}/cohort.json",
    log:
        f"{LOGS}/assess_cohort.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        **SMALL_JOB,
    params:
        recordings=lambda _: with_batches(STUDY.entries),
        exclusions=lambda _: STUDY.exclusions,
        harmonise=SETTINGS.harmonise,
        stop_if_excluded=SETTINGS.on_bad_recording == "stop",
        code=code_digest("assess_cohort.py"),
    script:
        "../../scripts/assess_cohort.py"


rule filtered:
    input:
        tables(*QUALITY_TABLES).values(),
