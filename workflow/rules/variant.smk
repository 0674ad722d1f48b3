# A variant's branch: the study's own rules for its signals, and then its steps in two jobs, under other settings.

from eegcomplexity.pipeline.measures import load_measures
from eegcomplexity.study.settings import RegionStepSettings

# They are taken out, as Snakemake would pickle them for every job.
PLAN, BRANCH, batches, paths_read, enter_study = map(config.pop, ["plan", "branch", "batches", "paths_read", "enter"])


include: "branch.smk"
include: "batches.smk"
include: "recheck.smk"
include: "participants.smk"
include: "filtered.smk"
include: "harmonised.smk"
include: "cohort.smk"
include: "windows.smk"


STEPS = {step: models for name in ANALYSES for step, models in load_measures(name).steps.items()}
OWN_STEPS = [step for step in STEPS if step not in BRANCH.shared_steps]
SHARED_STEPS = [step for step in STEPS if step in BRANCH.shared_steps]
COHORT_MODELS = [model for name in ANALYSES for model in load_measures(name).cohort_steps]
GATHERED = [name for name in RESULT_TABLES if name not in ("participants", *QUALITY_TABLES)]
# No measure is read from a table of curves.
NEEDED = [name for name in GATHERED if not (BRANCH.is_lean_variant and all_tables()[name].curves)]
COPY_SEED = SETTINGS.seed if BRANCH.of_copies else None
OF_STUDY = {}
# A copy is measured at the study's own characteristic delay.
if BRANCH.of_copies and "renyi" in ANALYSES:
    OF_STUDY["renyi_characteristic"] = table("renyi_characteristic", STUDY.results)
if fits_to_exclude()["inherited_rules"]:
    OF_STUDY["study_exclusions"] = table("qfit_exclusions", STUDY.results)


rule measure_variant:
    """Each recording's rows of the steps that the variant does not share with the study."""
    input:
        filtered=SIGNALS,
        shared=[batch_folder(step) for step in SHARED_STEPS],
        recheck=recheck("measure_variant"),
    output:
        directory(f"{WORK}/measured/{{batch}}"),
    log:
        f"{LOGS}/measure_variant/{{batch}}.log",
    conda:
        "../../envs/signal.yaml"
    threads: analysis_workers
    resources:
        mem_mb=batch_memory(1200, 13, raw_files),
        runtime=batch_minutes(10, 0.3, raw_files),
    params:
        analyses=ANALYSES,
        steps=OWN_STEPS,
        files=lambda _: own_code([measure.name for measure in BRANCH.measures]),
        tables=NEEDED,
        wanted=to_plain(BRANCH.wanted),
        copy_seed=COPY_SEED,
        settings=cohort_settings(*(model for step in OWN_STEPS for model in STEPS[step])),
        code=code_digest("measure_variant.py"),
    script:
        "../../scripts/measure_variant.py"


rule gather_variant:
    """The variant's measures and, with full outputs, the tables that they come from."""
    input:
        **tables("participants", *QUALITY_TABLES),
        **OF_STUDY,
        **CORRELATIONS,
        batches=batch_folders(*SHARED_STEPS, *(["measured"] if OWN_STEPS else [])),
        signals=batch_folders(SIGNAL_STEP),
        recheck=recheck("gather_variant"),
    output:
        **with_sidecars(*(["measures"] if BRANCH.is_lean_variant else GATHERED)),
    log:
        f"{LOGS}/gather_variant.log",
    conda:
        "../../envs/signal.yaml"
    resources:
        mem_mb=memory(2000, 1),
        runtime=minutes(30, 0.05),
    params:
        analyses=ANALYSES,
        own_steps=OWN_STEPS,
        tables=NEEDED,
        wanted=to_plain(BRANCH.wanted),
        copy_seed=COPY_SEED,
        measures=lambda _: MEASURES,
        recordings=usable_recordings,
        dataset_regions=DATASET_REGIONS,
        settings=lambda _: cohort_settings(RegionStepSettings, *COHORT_MODELS)(_) | fits_to_exclude(),
        code=code_digest("gather_variant.py"),
    script:
        "../../scripts/gather_variant.py"
