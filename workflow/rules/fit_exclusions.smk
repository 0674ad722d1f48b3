from eegcomplexity.analyses.qstat.settings import BY_LIST, ExclusionStepSettings
from eegcomplexity.analyses.qstat.settings import MeasureSettings as QstatMeasureSettings
from eegcomplexity.analyses.qstat.settings import list_shared_rules

# A variant takes the study's exclusions as they are. It may lack a channel or a recording that the list names.
SHARED_RULES = list_shared_rules(BRANCH.study_settings.plain(), SETTINGS.plain()) if BRANCH.name else []
STUDY_EXCLUSIONS = [f"{STUDY.results}/{all_tables()['qfit_exclusions'].file}"] if SHARED_RULES else []
LISTED_FITS = [] if BY_LIST in SHARED_RULES else STUDY.excluded_fits


rule exclude_fits:
    """The fits that are left out of the statistics, by the user's list or by their RMSE."""
    input:
        **tables("qfit"),
        of_study=STUDY_EXCLUSIONS,
        recheck=recheck("exclude_fits"),
    output:
        **with_sidecars("qfit_exclusions"),
    log:
        f"{LOGS}/exclude_fits.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1000, 5),
        runtime=minutes(10, 0.05),
    params:
        listed=lambda _: [to_plain(fit) for fit in LISTED_FITS],
        shared_rules=SHARED_RULES,
        settings=settings(ExclusionStepSettings),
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
        mem_mb=memory(1500, 1),
        runtime=minutes(10, 0.05),
    params:
        identity=lambda wildcards: entry_of(wildcards).identity,
        simulated=SIMULATED,
        settings=settings(QstatMeasureSettings),
        code=code_digest("draw_channel_fits.py"),
    script:
        "../../scripts/draw_channel_fits.py"


rule channel_fits:
    input:
        lambda _: [f"{RESULTS}/channel_fits/{recording}.png" for recording in cohort().usable],
