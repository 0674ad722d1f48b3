from dataclasses import replace

from eegcomplexity.pipeline.window_plan import plan_windows
from eegcomplexity.study.settings import RegionStepSettings

_channels = {measure.name: measure.channels for measure in PLAN.primary if measure.in_windows}
WINDOWED = [replace(each, channels=_channels[each.name]) for each in BRANCH.measures if each.name in _channels]
_has_findings = SETTINGS.windows.findings or (
    SETTINGS.windows.findings is None and (PLAN.series or not SETTINGS.stages)
)
# The findings take them from the table of measures. A variant has windows only for that.
CORRELATIONS = tables("window_correlations") if WINDOW_TABLES and WINDOWED and _has_findings else {}


rule measure_windows:
    """The primary measures in each recording's consecutive windows."""
    input:
        filtered=batch_folder("filtered"),
        recheck=recheck("measure_windows"),
    output:
        directory(f"{WORK}/windows/{{batch}}"),
    log:
        f"{LOGS}/measure_windows/{{batch}}.log",
    # It refuses windows that are too short for the cohort's rate, which should not wait for the analyses.
    priority: 3
    conda:
        "../../envs/signal.yaml"
    threads: analysis_workers
    resources:
        mem_mb=batch_memory(2000, 13, raw_files),
        runtime=batch_minutes(15, 0.5, raw_files),
    params:
        plan=lambda _: to_plain(plan_windows(SETTINGS, WINDOWED, cohort().shared)),
        usable=lambda wildcards: [name for name in batches()[wildcards.batch] if name in cohort().usable],
        excluded=lambda wildcards: [name for name in batches()[wildcards.batch] if name in STUDY.exclusions],
        # A job can wait for one checkpoint only, so it asks for the later one first.
        target=lambda wildcards: harmonisation(wildcards) if cohort() and SETTINGS.harmonise else {},
        copy_seed=SETTINGS.seed if BRANCH.of_copies else None,
        files=lambda _: own_code([measure.name for measure in WINDOWED]),
        code=code_digest("measure_windows.py"),
    script:
        "../../scripts/measure_windows.py"


rule gather_windows:
    """The cohort's windows, and their correlations with time and with the series."""
    input:
        **tables("channels"),
        batches=batch_folders("windows"),
        recheck=recheck("gather_windows"),
    output:
        **with_sidecars(*table_names([], "windows")),
    log:
        f"{LOGS}/gather_windows.log",
    conda:
        "../../envs/signal.yaml"
    resources:
        mem_mb=memory(2000, 1),
        runtime=minutes(10, 0.05),
    params:
        recordings=usable_recordings,
        measures=lambda _: to_plain(WINDOWED, list[Measure]),
        series=lambda _: PLAN.series,
        files=lambda _: sorted(set(PLAN.series.values())),
        windows=SETTINGS.windows.plain(),
        dataset_regions=DATASET_REGIONS,
        settings=settings(RegionStepSettings),
        code=code_digest("gather_windows.py"),
    script:
        "../../scripts/gather_windows.py"


rule windows:
    input:
        tables(*WINDOW_TABLES).values(),
