from eegcomplexity.analyses.qstat.settings import ExclusionStepSettings
from eegcomplexity.analyses.qstat.settings import MeasureSettings as QstatMeasureSettings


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
        settings=lambda _: settings(ExclusionStepSettings) | fits_to_exclude(),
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
