"""The measures' values, taken from the analyses' tables and put side by side."""

from collections import ChainMap
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby
from operator import attrgetter
from typing import Any, cast

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Bools
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.files import from_plain
from eegcomplexity.core.measure import Definitions, Measure, Tables
from eegcomplexity.core.names import ALL, IDENTITY, WITH_SERIES
from eegcomplexity.pipeline.faults import add_faults
from eegcomplexity.pipeline.measures import list_analyses, load_measures
from eegcomplexity.stats.cohort import Cohort, make_cohort
from eegcomplexity.study.design import Design
from eegcomplexity.study.tables import participant_columns
from eegcomplexity.tables.files import with_columns, write_table
from eegcomplexity.tables.rows import Frames
from eegcomplexity.tables.schema import Column, Table, common_tables


def collect_values(measures: Sequence[Measure], tables: Tables) -> pd.DataFrame:
    """Collect a row for each measure, recording and channel."""
    frames = []
    by_table = groupby(measures, attrgetter("analysis", "source.table", "source.derived"))
    for (analysis, table, derived), alike in by_table:
        rows = load_measures(analysis).derived[derived](tables) if derived else tables[table]
        frames.append(_collect_from_table(list(alike), rows if "channel" in rows else rows.assign(channel=ALL)))
    return pd.concat(frames, ignore_index=True)


def _collect_from_table(measures: Sequence[Measure], rows: pd.DataFrame) -> pd.DataFrame:
    """Select the measures' rows in NumPy. A data frame for each measure would take longer than measuring it."""

    @cache
    def has_label(column: str, label: str | float) -> Bools:
        return (rows[column] == label).to_numpy(bool, na_value=False)

    positions, values = [], []
    for measure in measures:
        is_selected = np.ones(len(rows), dtype=bool)
        for column, label in measure.source.where.items():
            is_selected &= has_label(column, label)
        selected = rows[measure.source.column].to_numpy(float)[is_selected]
        values.append(np.log10(np.where(selected > 0, selected, np.nan)) if measure.logarithm else selected)
        positions.append(np.flatnonzero(is_selected))
    names = pd.Index([measure.name for measure in measures]).repeat(list(map(len, positions)))
    labels = rows[[*IDENTITY, "channel"]].take(np.concatenate(positions))
    return labels.assign(analysis=measures[0].analysis, measure=names, value=np.concatenate(values))


def long_table(values: pd.DataFrame, regions: pd.DataFrame) -> pd.DataFrame:
    """Add each region's mean to the values, and leave out channels that under half the participants have."""
    region_means = values.merge(regions).groupby([*IDENTITY, "analysis", "measure", "region"])["value"].mean()
    n_participants = values.groupby("channel")["subject"].transform("nunique")
    widely_recorded = values[n_participants >= values["subject"].nunique() / 2]
    # Regions and channels share one column, in which statistics would average the two of one name.
    channels = widely_recorded["channel"].unique().tolist()
    if len(clashes := regions[regions["region"].isin(channels) & (regions["region"] != regions["channel"])]):
        name = clashes["region"].iloc[0]
        raise StudyError(f"The region '{name}' has the name of a channel. Give it another, such as '{name}_region'.")
    by_region = region_means.reset_index().rename(columns={"region": "channel"})
    return pd.concat([widely_recorded, by_region], ignore_index=True)


def wide_table(
    measures: Sequence[Measure], values: pd.DataFrame, quality: pd.DataFrame, participants: pd.DataFrame
) -> tuple[Table, pd.DataFrame]:
    """Make a row for each usable recording, with its participant's columns and its pooled measures."""
    columns = describe_columns(measures)
    participants = participants.rename(columns={name: f"participant_{name}" for name in columns})
    identity = list(IDENTITY)
    recordings = quality.loc[quality["status"] == "ok", identity].merge(participants, how="left")
    pooled = values[values["channel"] == ALL].pivot(index=identity, columns="measure", values="value")
    table = with_columns(common_tables()["features"], participant_columns(participants) | columns)
    return table, recordings.set_index(identity).join(pooled).reset_index()


def write_features(job: Any, tables: Tables) -> None:
    """Write the job's output `measures`, and `features` if it has that one too."""
    measures = from_plain(job.params.measures, list[Measure])
    values = collect_values(measures, tables)
    long = [long_table(values, tables["regions"])]
    if "window_correlations" in tables:
        long.append(as_fisher_z(tables["window_correlations"], measures))
    write_table(job.output.measures, common_tables()["measures"], pd.concat(long, ignore_index=True))
    if job.output.get("features"):
        write_table(job.output.features, *wide_table(measures, values, tables["quality"], tables["participants"]))


def as_fisher_z(correlations: pd.DataFrame, measures: Iterable[Measure]) -> pd.DataFrame:
    """Make rows of the table of measures from the correlations over windows that are to be findings."""
    rows = correlations[correlations["is_finding"]]
    return rows[[*IDENTITY, "channel"]].assign(
        analysis=rows["measure"].map({measure.name: measure.analysis for measure in measures}),
        measure=rows["measure"] + WITH_SERIES + rows["series"],
        value=np.arctanh(rows["r"].clip(-0.9999, 0.9999)),
    )


def describe_columns(measures: Iterable[Measure]) -> dict[str, Column]:
    return {measure.name: Column(measure.meaning, unit=measure.unit) for measure in measures}


def values_by_estimator(measures: Iterable[Measure], tables: Tables, estimator: str) -> pd.DataFrame:
    """Return the table of measures, in which those that have this other estimator are taken from it."""
    others = [(measure, other) for measure in measures for other in measure.alternatives]
    changed = [replace(measure, source=other.source) for measure, other in others if other.estimator == estimator]
    stored = tables["measures"]
    if not changed:
        return stored
    unchanged = stored[~stored["measure"].isin([measure.name for measure in changed])]
    return pd.concat([unchanged, long_table(collect_values(changed, tables), tables["regions"])], ignore_index=True)


def list_families(measures: Iterable[Measure]) -> dict[str, str]:
    """List the correction family of each measure, and of each test that spans several."""
    families: dict[str, str] = {}
    for measure in measures:
        families |= {measure.name: measure.family or ""} | dict(load_measures(measure.analysis).test_families)
    return families


def excluded_subjects(analyses: Iterable[str], tables: Tables) -> dict[str, list[str]]:
    """List the subjects that each analysis leaves out of its statistics."""
    return {name: tables[table]["subject"].tolist() for name in analyses if (table := load_measures(name).exclusions)}


def measure_definitions(analyses: Iterable[str], tables: Tables) -> Definitions:
    """Say what each measure whose definition may depend on the condition is in each."""
    by_analysis = [define(tables) for name in analyses if (define := load_measures(name).definitions)]
    return {measure: texts for definitions in by_analysis for measure, texts in definitions.items()}


def make_study_cohort(tables: Tables, design: Design, measures: Sequence[Measure]) -> Cohort:
    """Arrange the table of measures as the values that statistics are run on."""
    analyses = list_analyses(measures)
    return make_cohort(
        tables["measures"],
        tables["participants"],
        design,
        excluded=excluded_subjects(analyses, tables),
        auxiliary=[measure.name for measure in measures if measure.auxiliary],
        quality=tables["quality"],
        definitions=measure_definitions(analyses, tables),
    )


def add_own_confounds(tables: Tables, analyses: Iterable[str]) -> pd.DataFrame:
    """Return the table of quality with its faults, and the confounds that the analyses' own tables hold."""
    quality = add_faults(tables["quality"])
    for name in analyses:
        for source in load_measures(name).confounds:
            means = tables[source.table].groupby(list(IDENTITY), dropna=False)[source.column].mean()
            quality = quality.merge(means.reset_index(), how="left", on=list(IDENTITY))
    return quality


def with_tables(tables: Tables, **changed: pd.DataFrame) -> Tables:
    """Replace some tables, without reading the others."""
    return ChainMap(changed, cast(Frames, tables))
