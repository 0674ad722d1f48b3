from eegcomplexity.report.texts import load_texts

TEXTS = load_texts(ANALYSES)


rule draw_figures:
    """Every figure that the study's tables support, as PNG, and with full outputs as PDF."""
    input:
        **tables(*RESULT_TABLES, *WINDOW_TABLES, *STATISTICS_TABLES, *table_names(ANALYSES, "figures")),
        design=DESIGN,
        recheck=recheck("draw_figures"),
    output:
        figures=report(
            directory(f"{RESULTS}/figures"),
            patterns=["{section}-{figure}.png"],
            category=lambda wildcards: TEXTS.sections[wildcards.section].title,
            labels={"figure": "{figure}"},
            caption="../report/figure.rst",
        ),
        index=f"{WORK}/figures.json",
    log:
        f"{LOGS}/draw_figures.log",
    conda:
        "../../envs/figures.yaml"
    threads: 4
    resources:
        mem_mb=memory(3000, 2),
        runtime=minutes(20, 0.05),
    params:
        analyses=ANALYSES,
        settings=SETTINGS.for_measures(),
        simulated=SIMULATED,
        outputs=SETTINGS.outputs,
        captions=TEXTS.captions,
        code=code_digest("draw_figures.py"),
    script:
        "../../scripts/draw_figures.py"


rule figures:
    input:
        rules.draw_figures.output,
