# The functions with which rules name their files, settings and code. BRANCH is the study, or one of its variants.

import os
from functools import cache, lru_cache
from pathlib import Path

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.files import read_json, read_record, to_plain
from eegcomplexity.core.measure import Measure
from eegcomplexity.pipeline.catalogue import all_tables, table_names
from eegcomplexity.pipeline.source_code import code_digest
from eegcomplexity.preprocessing.cohort import CohortSummary

STUDY, SETTINGS, ANALYSES = BRANCH.study, BRANCH.settings, BRANCH.analyses
SIMULATED = STUDY.origin == "simulate"
RESULTS, LOGS = BRANCH.results, BRANCH.logs
WORK = f"{RESULTS}/work"
DESIGN = f"{WORK}/design.json"
HARMONISATION = f"{WORK}/harmonisation.json"
SIGNAL_STEP = "harmonised" if SETTINGS.harmonise else "filtered"
MEASURES = to_plain(BRANCH.measures, list[Measure])
RESULT_TABLES = table_names(ANALYSES, "tables")
TEST_TABLES = table_names(ANALYSES, "statistics") + table_names(ANALYSES, "tests")
STATISTICS_TABLES = TEST_TABLES + table_names(ANALYSES, "findings")


def settings(model):
    """Pass a rule only the settings that its model lists, so that only these can make it run again."""
    return model.select(SETTINGS.plain()).plain()


def cohort_settings(model):
    """The same for a model that also lists what the cohort has in common."""
    return lambda _: _select_for_cohort(model, _cohort_written())


@cache
def _select_for_cohort(model, _written):
    # Which signals a step reads must be among its params, or its receipt would hold for either kind.
    return model.select(SETTINGS.for_steps(cohort().shared)).plain() | {"signals": SIGNAL_STEP}


def table(name):
    return f"{RESULTS}/{all_tables()[name].file}"


def tables(*names):
    return {name: table(name) for name in names}


def with_sidecars(*names):
    sidecars = [os.path.splitext(table(name))[0] + ".json" for name in names]
    return tables(*names) | {"sidecars": sidecars}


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
