SPECTRA_TABLES = ["bandpower", "ratios", "aperiodic", "peaks", "spectra"]


rule fit_spectra:
    """One recording's band powers and FOOOF fits."""
    input:
        unpack(signal_files),
    output:
        f"{WORK}/spectra/{{recording}}.npz",
    log:
        f"{LOGS}/fit_spectra/{{recording}}.log",
    group:
        person("analyse")
    conda:
        "../../envs/signal.yaml"
    resources:
        mem_mb=memory(800, 3),
        runtime=minutes(5, 0.02),
    params:
        settings=settings("spectra", "fooof"),
        channels=common("channels"),
        sfreq=common("sfreq"),
        code=code("fit_spectra.py"),
    script:
        "../../scripts/fit_spectra.py"


rule gather_spectra:
    """The cohort's spectral tables."""
    input:
        parts("spectra"),
    output:
        **with_sidecars(*SPECTRA_TABLES),
    log:
        f"{LOGS}/gather_spectra.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1500, 0.1),
        runtime=minutes(10, 0.05),
    params:
        code=code("gather_tables.py"),
    script:
        "../../scripts/gather_tables.py"


rule spectra:
    input:
        named(*SPECTRA_TABLES).values(),
