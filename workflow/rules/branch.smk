# The functions with which rules name their files, settings and code. BRANCH is the study, or one of its variants.

import os
from functools import cache, lru_cache, reduce
from pathlib import Path

from eegcomplexity.analyses.qstat.settings import BY_LIST, list_shared_rules
from eegcomplexity.analyses.registry import NAMES, OWN
from eegcomplexity.core.files import read_json, read_record, to_plain
from eegcomplexity.core.measure import Measure
from eegcomplexity.pipeline.catalogue import all_tables, study_tables, table_names
from eegcomplexity.pipeline.source_code import code_digest, own_files_used
from eegcomplexity.preprocessing.cohort import CohortSummary
from eegcomplexity.settings import merge

STUDY, SETTINGS, ANALYSES = BRANCH.study, BRANCH.settings, BRANCH.analyses
SIMULATED = STUDY.origin == "simulate"
RESULTS, LOGS = BRANCH.results, BRANCH.logs
WORK = f"{RESULTS}/work"
DESIGN = f"{WORK}/design.json"
HARMONISATION = f"{WORK}/harmonisation.json"
SIGNAL_STEP = "harmonised" if SETTINGS.harmonise else "filtered"
MEASURES = to_plain(BRANCH.measures, list[Measure])
DATASET_REGIONS = [(entry.identity, dict(entry.regions)) for entry in STUDY.entries.values() if entry.regions]
RESULT_TABLES = table_names(ANALYSES, "tables")
TEST_TABLES = table_names(ANALYSES, "statistics") + table_names(ANALYSES, "tests")
WINDOW_TABLES = table_names([], "windows") if SETTINGS.windows.seconds else []
STATISTICS_TABLES = TEST_TABLES + table_names(ANALYSES, "findings")


def settings(model):
    """Pass a rule only the settings that its model lists, so that only these can make it run again."""
    return model.select(SETTINGS.plain()).plain()


def cohort_settings(*models):
    """The same for models that may also list what the cohort has in common. They name the recordings to skip."""

    def select(wildcards):
        recordings = batches().get(wildcards.get("batch"), STUDY.entries)
        excluded = [name for name in recordings if name in STUDY.exclusions]
        return _select_for_cohort(models, _cohort_written()) | {"excluded": excluded}

    return select


@cache
def _select_for_cohort(models, _written):
    available = SETTINGS.for_steps(cohort().shared)
    # Which signals a step reads must be among its params, or its receipt would hold for either kind.
    return reduce(merge, (model.select(available).plain() for model in models), {"signals": SIGNAL_STEP})


def fits_to_exclude():
    """A variant takes the study's exclusions as they are. It may lack a channel or a recording that the list names."""
    is_inheriting = BRANCH.name and "qstat" in ANALYSES
    inherited = list_shared_rules(BRANCH.study_settings.plain(), SETTINGS.plain()) if is_inheriting else []
    listed = [] if BY_LIST in inherited else STUDY.excluded_fits
    return {"listed_fits": [to_plain(fit) for fit in listed], "inherited_rules": inherited}


def own_code(measures):
    """List the files of code behind any of these measures that are the user's own functions."""
    files = [own.file_and_function[0] for own in SETTINGS.own_measures if own.function and own.name in measures]
    return [str(used) for file in files for used in own_files_used(file)]


def table(name, results=RESULTS):
    return f"{results}/{all_tables()[name].file}"


def tables(*names):
    return {name: table(name) for name in names}


def with_sidecars(*names):
    sidecars = [os.path.splitext(table(name))[0] + ".json" for name in names]
    return tables(*names) | {"sidecars": sidecars}


def curve_columns(analysis):
    """List, by table, the columns of an analysis that lean outputs keep in single precision."""
    of_curves = [each for each in study_tables([analysis]).values() if each.curves and SETTINGS.outputs == "lean"]
    return {each.name: each.curve_columns for each in of_curves}


def as_inputs(paths):
    """Keep the paths that Snakemake can take: it reads braces as wildcards, and stops at a broken link."""
    if STUDY.origin != "files":
        return paths
    return [path for path in paths if "{" not in path and os.path.exists(path)]


def harmonisation(_):
    """Read the common band, rate and length. They are known once all recordings have been filtered."""
    return read_json(str(checkpoints.choose_harmonisation.get().output[0]))


def cohort():
    """Read what the usable recordings share. It is known once all of them have been filtered."""
    return _read_cohort(_cohort_written())


def cohort_was_read():
    return _cohort_file.cache_info().currsize > 0


def _cohort_written():
    return os.stat(_cohort_file()).st_mtime_ns


@cache
def _cohort_file():
    return str(checkpoints.assess_cohort.get().output.cohort)


@lru_cache(maxsize=1)
def _read_cohort(_written):
    return read_record(_cohort_file(), CohortSummary)
