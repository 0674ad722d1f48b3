from eegcomplexity.pipeline.variants import list_variant_files
from eegcomplexity.stats.settings import InferenceStepSettings

VARIANT_FILES = [list_variant_files(variant) for variant in PLAN.variants]
FIXED_H_TABLES = ["qfit_wide"] if "qstat" in ANALYSES else []

OF_COPIES = [table("measures", PLAN.copies.results)] if PLAN.copies else []

for variant in filter(None, [*PLAN.variants, PLAN.copies]):
    branch_name = f"variant_{variant.identifier}"
    rule_prefix = f"{branch_name}__"

    module:
        name: branch_name
        snakefile:
            "variant.smk"
        config:
            {"plan": PLAN, "branch": variant, "batches": batches, "paths_read": paths_read, "enter": enter_study}

    use rule * from branch_name as rule_prefix*


rule judge_findings:
    """The tests of the primary measures, tried against every choice that could have made them."""
    input:
        **tables(*RESULT_TABLES, *TEST_TABLES, *FIXED_H_TABLES),
        variants=[path for files in VARIANT_FILES for path in (files.design, *files.tables.values())],
        of_copies=OF_COPIES,
        design=DESIGN,
        recheck=recheck("judge_findings"),
    output:
        **with_sidecars(*table_names(ANALYSES, "findings")),
    log:
        f"{LOGS}/judge_findings.log",
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=memory(2000, 3),
        runtime=minutes(20, 0.2),
    params:
        measures=lambda _: MEASURES,
        of_copies=OF_COPIES,
        primary={measure.name: list(measure.channels) for measure in PLAN.primary},
        variants=[to_plain(files) for files in VARIANT_FILES],
        settings=settings(InferenceStepSettings),
        code=code_digest("judge_findings.py"),
    script:
        "../../scripts/judge_findings.py"


rule sensitivity:
    input:
        rules.judge_findings.output,
