# A study that pools the findings of finished ones. It has no recordings, and this is its only job.

from eegcomplexity.pipeline.plan import list_shared_files, plan_pool
from eegcomplexity.pipeline.source_code import code_digest
from eegcomplexity.report.summary import pooled_lines
from eegcomplexity.report.terminal import Terminal

with stopping_at_faults():
    SETTINGS = plan_pool(locate_inputs(config, workflow.configfiles))

RESULTS = f"results/{SETTINGS.study}"
LOGS = f"{RESULTS}/logs"
TERMINAL = Terminal([f"Study '{SETTINGS.study}' pools {len(SETTINGS.pool)} cohorts."], 1, list_unfinished=list)
if wants_short_messages():
    TERMINAL.attach(logger)


include: "recheck.smk"


rule pool_cohorts:
    """Each primary measure's effect over the cohorts, whether it was replicated, and the report."""
    input:
        [str(file) for cohort in SETTINGS.pool for file in list_shared_files(Path(cohort.results))],
        recheck=recheck("pool_cohorts"),
    output:
        pooled=f"{RESULTS}/stats/pooled.tsv",
        pooled_cohorts=f"{RESULTS}/stats/pooled_cohorts.tsv",
        sidecars=expand(f"{RESULTS}/stats/{{table}}.json", table=["pooled", "pooled_cohorts"]),
        figure=f"{RESULTS}/figures/pooled-forest.png",
        pdf=f"{RESULTS}/figures/pooled-forest.pdf",
        report=report(f"{RESULTS}/report.html", category="Report", labels={"file": "report.html"}),
    log:
        f"{LOGS}/pool_cohorts.log",
    localrule: True
    conda:
        "../../envs/figures.yaml"
    params:
        study=SETTINGS.study,
        cohorts=[cohort.plain() for cohort in SETTINGS.pool],
        code=code_digest("pool_cohorts.py"),
    script:
        "../../scripts/pool_cohorts.py"


onsuccess:
    TERMINAL.end_jobs()
    logger.info("\n".join(["", *pooled_lines(Path(RESULTS))]))
