from eegcomplexity.analyses.spectra.settings import SpectraStepSettings

SPECTRA_TABLES = ["bandpower", "ratios", "aperiodic", "peaks", "alpha_peak", "spectra"]


rule fit_spectra:
    """Each recording's band powers and FOOOF fits."""
    input:
        filtered=SIGNALS,
        recheck=recheck("fit_spectra"),
    output:
        directory(f"{WORK}/spectra/{{batch}}"),
    log:
        f"{LOGS}/fit_spectra/{{batch}}.log",
    conda:
        "../../envs/signal.yaml"
    threads: analysis_workers
    resources:
        mem_mb=batch_memory(1200, 3, signal_files),
        runtime=batch_minutes(5, 0.02, signal_files),
    params:
        settings=cohort_settings(SpectraStepSettings),
        single_precision=curve_columns("spectra"),
        code=code_digest("fit_spectra.py"),
    script:
        "../../scripts/fit_spectra.py"


rule gather_spectra:
    """The cohort's spectral tables."""
    input:
        batches=batch_folders("spectra"),
        recheck=recheck("gather_spectra"),
    output:
        **with_sidecars(*SPECTRA_TABLES),
    log:
        f"{LOGS}/gather_spectra.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        **SMALL_JOB,
    params:
        recordings=usable_recordings,
        single_precision=curve_columns("spectra"),
        code=code_digest("gather_tables.py"),
    script:
        "../../scripts/gather_tables.py"


rule spectra:
    input:
        tables(*SPECTRA_TABLES).values(),
