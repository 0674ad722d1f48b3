from importlib.metadata import version

from eegcomplexity.pipeline.source_code import source_digest


rule record_provenance:
    """What went in, with which settings, code and packages."""
    input:
        **tables("participants", "quality", "channels"),
        batches=filtered_batches,
        cohort=rules.assess_cohort.output.cohort,
        harmonisation=[HARMONISATION] if SETTINGS.harmonise else [],
        recheck=recheck("record_provenance"),
    output:
        f"{RESULTS}/provenance.json",
    log:
        f"{LOGS}/record_provenance.log",
    conda:
        "../../envs/figures.yaml"
    resources:
        **SMALL_JOB,
    params:
        settings=SETTINGS.plain() | {"reference": None},
        simulated=SIMULATED,
        files=lambda _: list(map(str, [*STUDY.tables, *PLAN.series.values()])) + own_code(OWN_FUNCTIONS),
        batches=lambda _: list(batches()),
        source=source_digest(),
        snakemake_version=version("snakemake"),
        code=code_digest("record_provenance.py"),
    script:
        "../../scripts/record_provenance.py"


rule write_report:
    """The report: one HTML file that needs no network."""
    input:
        **tables(*RESULT_TABLES, *WINDOW_TABLES, *STATISTICS_TABLES),
        batches=signal_batches,
        figures=rules.draw_figures.output.figures,
        figure_index=rules.draw_figures.output.index,
        design=DESIGN,
        cohort=rules.assess_cohort.output.cohort,
        provenance=rules.record_provenance.output[0],
        recheck=recheck("write_report"),
    output:
        report(
            f"{RESULTS}/report.html",
            category="Report",
            labels={"file": "report.html"},
            caption="../report/report.rst",
        ),
    log:
        f"{LOGS}/write_report.log",
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=memory(2000, 2),
        runtime=minutes(10, 0.05),
    params:
        analyses=ANALYSES,
        recordings=usable_recordings,
        code=code_digest("write_report.py"),
    script:
        "../../scripts/write_report.py"


rule report:
    input:
        rules.write_report.output,


rule verify:
    """Compare the tables and statistics with those in the folder that `reference` names."""
    input:
        **tables(*RESULT_TABLES, *WINDOW_TABLES, *STATISTICS_TABLES),
    log:
        f"{LOGS}/verify.log",
    localrule: True
    conda:
        "../../envs/tables.yaml"
    params:
        reference=lambda _: SETTINGS.reference,
        code=code_digest("verify.py"),
    script:
        "../../scripts/verify.py"
