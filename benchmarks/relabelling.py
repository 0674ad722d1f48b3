"""How often a real cohort gives a finding once its labels are shuffled.

python -m benchmarks.relabelling FOLDER ...: the same for results folders that are already made.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from eegcomplexity.core.names import ALL
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.pipeline.features import make_study_cohort
from eegcomplexity.pipeline.measures import choose_primary, list_measures
from eegcomplexity.settings import resolve
from eegcomplexity.stats.checks import NOT_FOUND
from eegcomplexity.stats.findings import run_primary_tests
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.study.design import read_design
from eegcomplexity.tables.files import read_table

from .workspace import run_workflow, temporary_folder

N_RELABELLINGS, MOST_WITH_A_FINDING = 100, 8


def real_cohorts(data):
    studies = {
        "dementia": {
            "recordings": str(data / "dementia"),
            "analyses": ["qstat", "renyi", "spectra", "attractors", "standard"],
            "preprocess": {"rereference": "average", "reject_rule": "calibrated"},
            "statistics": {"correlates": ["age", "mmse"]},
        },
        "depression": {"recordings": str(data / "depression/{group}/{subject}_{condition}.edf")},
    }
    for name, settings in studies.items():
        with temporary_folder() as folder:
            run_workflow(folder, "statistics", settings | {"study": name})
            yield count_false_findings(folder / "results" / name)


def count_false_findings(results, n_relabellings=N_RELABELLINGS):
    """Count the relabellings in which any of the default primary measures has a verdict other than `not_found`."""
    stored = {name: results / table.file for name, table in all_tables().items() if table.stage != "figures"}
    tables = {name: read_table(path) for name, path in stored.items() if path.exists()}
    tables["measures"] = tables["measures"][tables["measures"]["channel"] == ALL]
    analyses = list(tables["measures"]["analysis"].unique())
    primary = {measure.name: measure.channels for measure in choose_primary(resolve({"analyses": analyses}))}
    measures = list_measures(resolve({}), analyses)
    design = read_design(results / "work/design.json").design
    count = 0
    for seed in range(n_relabellings):
        cohort = make_study_cohort(relabel(tables, design.conditions, np.random.default_rng(seed)), design, measures)
        tests = run_primary_tests(StatisticsLog(), cohort, primary)
        # The checks choose among the other verdicts, and never change this one.
        count += any(test.verdict != NOT_FOUND for test in tests)
    return (
        f"{results.name}: {count} of {n_relabellings} relabellings give any of {len(tests)} findings "
        f"(target: at most {MOST_WITH_A_FINDING} in {N_RELABELLINGS})"
    )


def relabel(tables, conditions, rng):
    """Give each participant another's row, and shuffle the names of each one's conditions."""
    participants = tables["participants"]
    subjects = participants["subject"].unique()
    new_subject = dict(zip(subjects, rng.permutation(subjects), strict=True))
    relabelled = {"participants": participants.assign(subject=participants["subject"].map(new_subject))}
    shuffled = np.concatenate([rng.permutation(conditions) for _ in subjects])
    new_condition = pd.Series(shuffled, pd.MultiIndex.from_product([subjects, conditions]))
    for name in ("measures", "quality"):
        recordings = pd.MultiIndex.from_frame(tables[name][["subject", "condition"]])
        relabelled[name] = tables[name].assign(condition=new_condition.reindex(recordings).to_numpy())
    return tables | relabelled


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        print(count_false_findings(Path(argument)), flush=True)
