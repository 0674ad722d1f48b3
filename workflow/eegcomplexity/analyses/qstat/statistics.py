"""The tests of q and c that Abramov et al. 2024 and 2025 made, beyond those that every measure gets.

The labels leak into c and q of the second fit (Abramov et al. 2024, Table 1 and Figure 5). So these are not measures of
the cohort, which keeps them from findings and claims, and every test of them is `uses_labels` and `as_published`.
"""

import re
from collections.abc import Collection, Sequence
from functools import partial
from itertools import combinations

import pandas as pd

from eegcomplexity.core.measure import LOGARITHM
from eegcomplexity.core.names import ALL, loose_key
from eegcomplexity.stats import correlations, nonparametric, parametric
from eegcomplexity.stats.claim_tests import is_sex_or_age
from eegcomplexity.stats.cohort import Cohort, select_columns
from eegcomplexity.stats.comparisons import Comparison
from eegcomplexity.stats.kinds import AS_PUBLISHED
from eegcomplexity.stats.log import AnalysisStatistics, StatisticsLog, StudyData, labelled
from eegcomplexity.study.design import Design
from eegcomplexity.tables.rows import Frames

_BAND_MEASURE = re.compile(rf"(absolute|relative)_\w+|(?!{LOGARITHM})\w+_over_\w+")

REFIT_MEASURES = {"c": "c_refit", "q": "q_refit"}
_REFIT_COLUMNS = labelled("qstat", list(REFIT_MEASURES.values()))
_refit_comparison = partial(Comparison, uses_labels=True, role=AS_PUBLISHED)


def run_tests(study: StudyData) -> Frames:
    q_tests(study.log, study.cohort, set(study.table("channels")["channel"]))
    refit, estimators = study.table("refit"), study.table("group_fits")["estimator"]
    _refit_tests(study.log, study.cohort, refit)
    groupings = list_adhd_groupings(study.cohort.design, estimators.iloc[0]) if len(estimators) else []
    for group in groupings:
        _correlate_refits(study.log, study.cohort, refit, group)
    return {"cq_summary": _summarise_cq(study.cohort, refit, groupings)}


def q_tests(log: StatisticsLog, cohort: Cohort, channels: Collection[str]) -> None:
    """Test q within each condition. `channels` are the names that are not regions."""
    for condition, values in cohort.values.items():
        pooled = cohort.pooled(condition)
        q = select_columns(values, "measure", ["q"])
        _test_pooled_fits(log, condition, pooled)
        _compare_channel_pairs(log, condition, select_columns(q, "channel", channels))
        spectral = select_columns(values, "analysis", ["spectra"]).columns.unique("measure")
        for band in filter(_BAND_MEASURE.fullmatch, spectral):
            # Each channel's q is paired with the same channel's power.
            power = select_columns(values, "measure", [band]).droplevel(["analysis", "measure"], axis=1)
            paired = power.reindex(columns=q.columns.get_level_values("channel")).to_numpy()
            comparison = Comparison("band power", "pearson", band, condition)
            log.run(comparison, correlations.pearson, q.columns, q.to_numpy(), paired=paired)


def _test_pooled_fits(log: StatisticsLog, condition: str, pooled: pd.DataFrame) -> None:
    """Test pooled q against the channels' mean, each excess over a control against 0, and the parameters' r."""
    if "q_channel_mean" in pooled:
        comparison = Comparison("pooling", "paired_t", "pooled_vs_channels", condition, "pooled - mean of channels")
        differences = pooled["q"] - pooled["q_channel_mean"]
        log.run(comparison, parametric.paired_t, labelled("qstat", ["q"]), differences.to_numpy()[:, None])

    excesses = [name for name in ("pooling_excess", "tail_excess") if name in pooled]
    comparison = Comparison("excess", "paired_t", "zero", condition, "excess - 0")
    log.run(comparison, parametric.paired_t, labelled("qstat", excesses), pooled[excesses].to_numpy())

    for first, second in combinations(["ln_b", "c", "h", "q"], 2):
        comparison = Comparison("parameters", "pearson", second, condition)
        columns = labelled("qstat", [first])
        log.run(comparison, correlations.pearson, columns, pooled[[first]].to_numpy(), pooled[second].to_numpy())


def _compare_channel_pairs(log: StatisticsLog, condition: str, q: pd.DataFrame) -> None:
    """Compare each channel with every later one."""
    for position, channel in enumerate(q.columns.get_level_values("channel")[:-1]):
        later = q.iloc[:, position + 1 :]
        differences = later.to_numpy() - q.iloc[:, [position]].to_numpy()
        comparison = Comparison("channel pairs", "paired_t", channel, condition, "channel - term")
        log.run(comparison, parametric.paired_t, later.columns, differences)


def list_adhd_groupings(design: Design, estimator: str) -> list[str]:
    """List the groupings that have the ADHD paper's design. Only they get its figures and tables.

    Such a grouping is compared and is not by sex or age, and either the study fits by the paper's least squares or
    a level has ADHD in its name.
    """
    groupings = []
    for group in design.groupings:
        levels = design.groups[group]
        names_adhd = any("adhd" in loose_key(design.decode(group, level)) for level in levels)
        if (estimator == "least_squares" or names_adhd) and not is_sex_or_age(design, group, levels):
            groupings.append(group)
    return groupings


def refit_points(cohort: Cohort, refit: pd.DataFrame, group: str) -> dict[str, pd.DataFrame]:
    """Return, by condition, each participant's c and q on the lines of their own level of this grouping."""
    points = {}
    for condition, rows in refit[refit["group"] == group].groupby("condition"):
        points[str(condition)] = rows.set_index("subject")[["c", "q"]].reindex(cohort.participants.index)
    return points


def _refit_tests(log: StatisticsLog, cohort: Cohort, refit: pd.DataFrame) -> None:
    """Compare the groups within each condition, and then the conditions within each group."""
    for group in sorted(set(refit["group"])):
        points = refit_points(cohort, refit, group)
        levels = cohort.design.groups[group]
        topic = f"second fit by {group}"
        for condition, values in points.items():
            for earlier, later in combinations(levels, 2):
                comparison = _refit_comparison(topic, "mann_whitney", group, condition, f"{later} - {earlier}")
                codes = cohort.codes(group, [[earlier], [later]])
                log.run(comparison, nonparametric.mann_whitney, _REFIT_COLUMNS, values.to_numpy(), codes)
        for level in levels:
            in_level = cohort.participants[group] == level
            for earlier, later in combinations(points, 2):
                comparison = _refit_comparison(topic, "wilcoxon", f"condition in {level}", ALL, f"{later} - {earlier}")
                differences = points[later] - points[earlier]
                log.run(comparison, nonparametric.wilcoxon, _REFIT_COLUMNS, differences[in_level].to_numpy())


def correlation_topic(group: str, correlate: str) -> str:
    return f"second fit by {group}, with {correlate}"


def _correlate_refits(log: StatisticsLog, cohort: Cohort, refit: pd.DataFrame, group: str) -> None:
    """Correlate c and q with each correlate, over all groups together."""
    points = refit_points(cohort, refit, group)
    for name in cohort.design.correlates:
        for condition, values in points.items():
            for test, correlation in (("pearson", correlations.pearson), ("spearman", correlations.spearman)):
                comparison = _refit_comparison(correlation_topic(group, name), test, name, condition)
                log.run(comparison, correlation, _REFIT_COLUMNS, values.to_numpy(), cohort.numbers(name))


def _summarise_cq(cohort: Cohort, refit: pd.DataFrame, groupings: Sequence[str]) -> pd.DataFrame:
    """Compute the mean and SD of c and q in each level and condition, by both fits."""
    rows = []
    for group in groupings:
        free_points = {condition: cohort.pooled(condition)[["c", "q"]] for condition in cohort.values}
        for fit, points in (("free", free_points), ("second", refit_points(cohort, refit, group))):
            for condition, values in points.items():
                label = {"group": group, "condition": condition, "fit": fit, "uses_labels": fit == "second"}
                for level, members in values.dropna().groupby(cohort.participants[group]):
                    c, q = members["c"], members["q"]
                    summary = {"c_mean": c.mean(), "c_sd": c.std(), "q_mean": q.mean(), "q_sd": q.std()}
                    rows.append(label | {"level": level, "n": len(members)} | summary)
    return pd.DataFrame(rows)


STATISTICS = AnalysisStatistics(run_tests, by_channel=("q",))
