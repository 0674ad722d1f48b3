ATTRACTOR_TABLES = [
    "attractors",
    "attractor_components",
    "attractor_series",
    "coupling",
    "coupling_components",
]


rule embed_attractors:
    """One recording's spectral attractors and their coupling."""
    input:
        unpack(signal_files),
    output:
        f"{WORK}/attractors/{{recording}}.npz",
    log:
        f"{LOGS}/embed_attractors/{{recording}}.log",
    group:
        person("analyse")
    conda:
        "../../envs/signal.yaml"
    resources:
        mem_mb=memory(800, 3),
        runtime=minutes(5, 0.05),
    params:
        settings=settings("attractors", "-attractors.n_windows", "fooof", "seed"),
        n_windows=common("n_windows"),
        channels=common("channels"),
        sfreq=common("sfreq"),
        code=code("embed_attractors.py"),
    script:
        "../../scripts/embed_attractors.py"


rule gather_attractors:
    """The cohort's attractor tables."""
    input:
        parts("attractors"),
    output:
        **with_sidecars(*ATTRACTOR_TABLES),
    log:
        f"{LOGS}/gather_attractors.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(1500, 0.1),
        runtime=minutes(10, 0.05),
    params:
        code=code("gather_tables.py"),
    script:
        "../../scripts/gather_tables.py"


rule attractors:
    input:
        named(*ATTRACTOR_TABLES).values(),
