CAPTIONS = packaged("workflow/report/captions.yaml")


rule draw_figures:
    """Every figure that the study's tables support, as PDF and PNG."""
    input:
        **named(*RESULT_TABLES, *STATISTICS_TABLES, *of_analyses(renyi=SYSTEM_TABLES)),
        design=rules.join_participants.output.design,
    output:
        figures=report(
            directory(f"{RESULTS}/figures"),
            patterns=["{section}-{figure}.png"],
            category=lambda wildcards: CAPTIONS["sections"][wildcards.section],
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
        settings=settings("qstat.estimator"),
        simulated=STUDY.origin == "simulate",
        captions=CAPTIONS,
        code=code("draw_figures.py"),
    script:
        "../../scripts/draw_figures.py"


rule draw_systems:
    """The reference systems' figures by themselves."""
    input:
        **named(*SYSTEM_TABLES),
    output:
        directory(f"{RESULTS}/renyi_systems"),
    log:
        f"{LOGS}/draw_systems.log",
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=memory(1000, 2),
        runtime=minutes(10, 0.05),
    params:
        code=code("draw_systems.py"),
    script:
        "../../scripts/draw_systems.py"


rule renyi_systems:
    input:
        rules.draw_systems.output,


rule figures:
    input:
        rules.draw_figures.output,
