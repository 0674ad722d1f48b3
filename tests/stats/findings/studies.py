"""Small simulated studies, from a row for each recording to their findings."""

from dataclasses import replace

import numpy as np
import pandas as pd

from eegcomplexity.core.names import IDENTITY
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.pipeline.features import add_own_confounds, make_study_cohort
from eegcomplexity.pipeline.findings import find_and_judge
from eegcomplexity.pipeline.measures import list_measures
from eegcomplexity.settings import resolve
from eegcomplexity.stats.confounds import check_confounds
from eegcomplexity.stats.findings import run_primary_tests
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.stats.settings import InferenceStepSettings
from eegcomplexity.study.design import Design
from eegcomplexity.tables.files import conform, select_rows

MEASURES = ["exponent", "offset", "q", "theta_over_beta1", "log10_theta_over_beta1"]
RECORDS = list_measures(resolve({}), ["spectra"])
INFERENCE = InferenceStepSettings.select(resolve({}).plain())
PARTICIPANT_COLUMNS = ["group", "drug", "age", "site", "sex", "mmse", "medication", "clinic_id", "lesion_site"]
EMPTY = {name: conform(table, pd.DataFrame()) for name, table in all_tables().items()}


def recordings(n=40, conditions=("rest",), sessions=("n/a",), levels=("control", "patient"), seed=0):
    """Simulate a row for each recording. `exponent` is noise of SD 1, half of whose variance is the participant's."""
    rng = np.random.default_rng(seed)
    rows = pd.MultiIndex.from_product([range(n), sessions, conditions], names=["number", "session", "condition"])
    rows = rows.to_frame(index=False)
    number = rows["number"].to_numpy()
    rows = rows.assign(subject=[f"s{i:03}" for i in number], run="n/a", group=np.resize(levels, n)[number])
    rows["age"] = rng.uniform(20, 80, n)[number]
    rows["exponent"] = (rng.normal(size=n)[number] + rng.normal(size=len(rows))) / np.sqrt(2)
    return rows


def plant(rows, size, where):
    """Raise `exponent` in the rows that a query selects."""
    return rows.assign(exponent=rows["exponent"] + size * rows.eval(where))


def tables_of(rows):
    """Share the columns out among the tables. One such as `exponent Fz` is a channel's value."""
    values = [name for name in rows if name.split()[0] in MEASURES]
    measures = rows.melt(list(IDENTITY), values, "measure")
    parts = measures["measure"].str.partition(" ")
    measures = measures.assign(measure=parts[0], channel=parts[2].replace("", "all"), analysis="spectra")
    participants = rows[["subject", "session", *rows.columns.intersection(PARTICIPANT_COLUMNS)]].drop_duplicates()
    declared = all_tables()["quality"]
    quality = conform(declared, rows[rows.columns.intersection(list(declared.columns))].assign(status="ok"))
    return EMPTY | {"measures": measures, "participants": participants, "quality": quality}


def design_of(rows, **changes):
    groups = {name: sorted(rows[name].dropna().unique()) for name in ("group", "drug") if name in rows}
    return Design(**{"conditions": list(rows["condition"].unique()), "groups": groups} | changes)


def cohort_of(rows, **design):
    return make_study_cohort(tables_of(rows), design_of(rows, **design), RECORDS)


def as_primary(measures):
    return measures if isinstance(measures, dict) else {name: ["all"] for name in measures}


def primary_tests(rows, primary=("exponent",), **design):
    """Return the primary tests, and the table of those that were skipped."""
    log = StatisticsLog()
    return run_primary_tests(log, cohort_of(rows, **design), as_primary(primary)), log.skipped()


def judge(rows, primary=("exponent",), variants=(), tables=None, settings=None, of_copies=None, **design):
    """Check a study's confounds, and give the four tables of its findings."""
    tables, design = tables_of(rows) | (tables or {}), design_of(rows, **design)
    quality = add_own_confounds(tables, ["attractors"])
    confounds = check_confounds(StatisticsLog(), make_study_cohort(tables, design, RECORDS), {"quality": quality})
    declared = list_measures(resolve(settings or {}), ["qstat", "spectra", "attractors"])
    records = [replace(measure, title=measure.name) for measure in declared]
    results = find_and_judge(
        tables | {"confounds": confounds}, design, records, as_primary(primary), variants, INFERENCE, of_copies
    )
    results = {name: conform(all_tables()[name], frame) for name, frame in results.items()}
    for name, frame in results.items():
        assert not frame.duplicated(all_tables()[name].key).any()
    return results


def only(frame, **where):
    (row,) = select_rows(frame, **where).itertuples()
    return row
