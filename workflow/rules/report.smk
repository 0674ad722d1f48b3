rule record_provenance:
    """What went in, with which settings, code and packages."""
    input:
        facts=all_filtered("json"),
        cohort=rules.assess_cohort.output.cohort,
        participants=table("participants"),
    output:
        f"{RESULTS}/provenance.json",
    log:
        f"{LOGS}/record_provenance.log",
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=memory(1000, 2),
        runtime=minutes(10, 0.05),
    params:
        settings=settings(*(key for key in SETTINGS if key != "reference")),
        origin=STUDY.origin,
        tables=[str(path) for path in STUDY.tables],
        source=source_digest(),
        snakemake_version=version("snakemake"),
        code=code("record_provenance.py"),
    script:
        "../../scripts/record_provenance.py"


rule write_report:
    """The report: one HTML file that needs no network."""
    input:
        **named(*RESULT_TABLES, *STATISTICS_TABLES),
        figures=rules.draw_figures.output.figures,
        figure_index=rules.draw_figures.output.index,
        design=rules.join_participants.output.design,
        cohort=rules.assess_cohort.output.cohort,
        provenance=rules.record_provenance.output[0],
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
        captions=CAPTIONS,
        code=code("write_report.py"),
    script:
        "../../scripts/write_report.py"


rule report:
    input:
        rules.write_report.output,


rule verify:
    """Compare the tables and statistics with those in the folder that `reference` names."""
    input:
        **named(*RESULT_TABLES, *STATISTICS_TABLES),
    log:
        f"{LOGS}/verify.log",
    localrule: True
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(2000, 20),
        runtime=minutes(10, 0.05),
    params:
        settings=settings("reference"),
        code=code("verify.py"),
    script:
        "../../scripts/verify.py"
