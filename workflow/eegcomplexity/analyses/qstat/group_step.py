"""The step of a cohort's (c, q) plane: group fits, the second fit, placement, classification and clusters."""

import numpy as np
import pandas as pd

from eegcomplexity.analyses.qstat.classification import classify_groups
from eegcomplexity.analyses.qstat.clusters import cluster_points
from eegcomplexity.analyses.qstat.fit import make_fitter
from eegcomplexity.analyses.qstat.model import WINDOW_COLUMNS
from eegcomplexity.analyses.qstat.second_fit import NO_LABEL, Grouping, ParticipantFits, fit_groups, place_participants
from eegcomplexity.analyses.qstat.settings import GroupStepSettings
from eegcomplexity.core.names import ALL
from eegcomplexity.stats.cohort import per_participant
from eegcomplexity.study.design import Design
from eegcomplexity.tables.rows import Frames, Row, stack

_GROUP_TABLES = ("group_fits", "group_curves", "refit", "placement", "classification", "classification_levels")
_LEAN_FOLDS = 50


def q_group_tables(
    qfit: pd.DataFrame,
    participants: pd.DataFrame,
    pooled_intervals: pd.DataFrame,
    design: Design,
    settings: GroupStepSettings,
) -> Frames:
    """Make the tables of the (c, q) plane. `pooled_intervals` holds the rows of `intervals` whose channel is `all`."""
    exclusions = find_exclusions(qfit, settings.qstat.estimator, settings.qstat.exclude_c_at_most)
    included_intervals = pooled_intervals[~pooled_intervals["subject"].isin(exclusions["subject"])]
    fits, conditions = _fit_participants(included_intervals, qfit, settings)
    # This has a row for each fit, with its participant's level of each grouping.
    memberships = per_participant(participants)[list(design.groups)].reindex(fits.subjects).reset_index(drop=True)

    tables = _compare_groups(fits, conditions, memberships, design, settings)
    tables |= cluster_points(fits, memberships.assign(condition=conditions), settings.seed)
    return tables | {"q_exclusions": exclusions}


def find_exclusions(qfit: pd.DataFrame, estimator: str, c_at_most: float | None) -> pd.DataFrame:
    """List the participants whose c is at most the limit in any channel of any condition."""
    limit = -np.inf if c_at_most is None else c_at_most
    channel_fits = qfit[(qfit["estimator"] == estimator) & (qfit["channel"] != ALL)]
    low_fits = channel_fits[channel_fits["c"] <= limit]
    lowest = low_fits.sort_values("c").drop_duplicates("subject")
    reasons = [f"c = {fit['c']:.3g} in {fit['channel']} ({fit['condition']})" for fit in lowest.to_dict("records")]
    return lowest[["subject"]].assign(reason=reasons)


def _fit_participants(
    intervals: pd.DataFrame, qfit: pd.DataFrame, settings: GroupStepSettings
) -> tuple[ParticipantFits, list[str]]:
    """Pool each participant's runs and sessions in each condition, and fit them. Also return each fit's condition.

    Those who cannot be fitted are left out.
    """
    fitter = make_fitter(settings.qstat.estimator, settings.intervals, settings.qstat)
    windows = qfit[qfit["channel"] == ALL].groupby(["condition", "subject"])[WINDOW_COLUMNS].median()
    windows_ms = dict(zip(windows.index, windows.to_numpy(float).tolist(), strict=True))
    conditions, subjects, histograms, fitters, fits = [], [], [], [], []
    for (condition, subject), rows in intervals.groupby(["condition", "subject"]):
        counts = rows.groupby("interval_ms")["count"].sum().to_numpy(np.int64)
        if settings.qstat.left_out_ms == "alpha":
            fitter = fitter.with_window(windows_ms[condition, subject])
        if fit := fitter.try_fit(counts):
            conditions.append(str(condition))
            subjects.append(str(subject))
            histograms.append(counts)
            fitters.append(fitter)
            fits.append(fit)
    return ParticipantFits(subjects, np.array(histograms), fitters, fits), conditions


def _compare_groups(
    fits: ParticipantFits, conditions: list[str], memberships: pd.DataFrame, design: Design, settings: GroupStepSettings
) -> Frames:
    """Fit, place and classify the participants by each grouping, within each condition."""
    rows: dict[str, list[Row]] = {name: [] for name in _GROUP_TABLES}
    for group, levels in design.groups.items():
        for condition, level_of_each in memberships[group].groupby(np.array(conditions)):
            present = [level for level in levels if (level_of_each == level).any()]
            label_of_level = {level: label for label, level in enumerate(present)}
            labels = np.array([label_of_level.get(level, NO_LABEL) for level in level_of_each], dtype=np.int64)
            in_condition = fits.take(level_of_each.index.to_numpy())
            grouping = Grouping(in_condition, str(condition), present, labels, settings.second_fit)
            by_table = fit_groups(grouping) | classify_groups(grouping, settings.statistics, settings.seed)
            by_table["placement"] = place_participants(grouping, _LEAN_FOLDS if settings.outputs == "lean" else None)
            for table, new_rows in by_table.items():
                rows[table] += [{"group": group, "condition": condition, **row} for row in new_rows]
    curves = stack(rows.pop("group_curves"))
    return {table: pd.DataFrame(table_rows) for table, table_rows in rows.items()} | {"group_curves": curves}
