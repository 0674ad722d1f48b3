"""The tests of q and c that Abramov et al. 2024 and 2025 made, beyond those that every measure gets."""

import re
from collections.abc import Collection
from itertools import combinations

import pandas as pd

from eegcomplexity.analyses.qstat.adhd_design import list_adhd_groupings
from eegcomplexity.analyses.qstat.refit_statistics import correlate_refits, refit_tests, summarise_cq
from eegcomplexity.stats import correlations, parametric
from eegcomplexity.stats.cohort import Cohort, select_columns
from eegcomplexity.stats.log import Comparison, StatisticsLog, labelled
from eegcomplexity.stats.study_data import AnalysisStatistics, StudyData
from eegcomplexity.tables.measures import LOGARITHM
from eegcomplexity.tables.rows import Frames

_BAND_MEASURE = re.compile(rf"(absolute|relative)_\w+|(?!{LOGARITHM})\w+_over_\w+")


def run_tests(study: StudyData) -> Frames:
    q_tests(study.log, study.cohort, set(study.tables["channels"]["channel"]))
    refit, estimators = study.tables["refit"], study.tables["group_fits"]["estimator"]
    refit_tests(study.log, study.cohort, refit)
    groupings = list_adhd_groupings(study.cohort.design, estimators.iloc[0]) if len(estimators) else []
    for group in groupings:
        correlate_refits(study.log, study.cohort, refit, group)
    return {"cq_summary": summarise_cq(study.cohort, refit, groupings)}


def q_tests(log: StatisticsLog, cohort: Cohort, channels: Collection[str]) -> None:
    """Test q within each condition. `channels` are the names that are not regions."""
    for condition, values in cohort.values.items():
        pooled = cohort.pooled(condition)
        q = select_columns(values, "measure", ["q"])
        _compare_pooled_with_channels(log, condition, pooled)
        _test_excesses(log, condition, pooled)
        _correlate_parameters(log, condition, pooled)
        _compare_channel_pairs(log, condition, select_columns(q, "channel", channels))
        for band in filter(_BAND_MEASURE.fullmatch, pooled.columns):
            _correlate_with_band_power(log, condition, q, band, select_columns(values, "measure", [band]))


def _compare_pooled_with_channels(log: StatisticsLog, condition: str, pooled: pd.DataFrame) -> None:
    if "q_channel_mean" in pooled:
        question = Comparison("pooling", "paired_t", "pooled_vs_channels", condition, "pooled - mean of channels")
        differences = pooled["q"] - pooled["q_channel_mean"]
        log.run(question, parametric.paired_t, labelled("qstat", ["q"]), differences.to_numpy()[:, None])


def _test_excesses(log: StatisticsLog, condition: str, pooled: pd.DataFrame) -> None:
    """Test each measure's excess over its control against zero."""
    excesses = [name for name in ("pooling_excess", "tail_excess") if name in pooled]
    question = Comparison("excess", "paired_t", "zero", condition, "excess - 0")
    log.run(question, parametric.paired_t, labelled("qstat", excesses), pooled[excesses].to_numpy())


def _correlate_parameters(log: StatisticsLog, condition: str, pooled: pd.DataFrame) -> None:
    for first, second in combinations(["ln_b", "c", "h", "q"], 2):
        question = Comparison("parameters", "pearson", second, condition)
        columns = labelled("qstat", [first])
        log.run(question, correlations.pearson, columns, pooled[[first]].to_numpy(), pooled[second].to_numpy())


def _compare_channel_pairs(log: StatisticsLog, condition: str, q: pd.DataFrame) -> None:
    """Compare each channel with every later one."""
    for position, channel in enumerate(q.columns.get_level_values("channel")[:-1]):
        later = q.iloc[:, position + 1 :]
        differences = later.to_numpy() - q.iloc[:, [position]].to_numpy()
        question = Comparison("channel pairs", "paired_t", channel, condition, "channel - term")
        log.run(question, parametric.paired_t, later.columns, differences)


def _correlate_with_band_power(
    log: StatisticsLog, condition: str, q: pd.DataFrame, band: str, power: pd.DataFrame
) -> None:
    """Correlate each channel's q with the same channel's power."""
    by_channel = power.droplevel(["analysis", "measure"], axis=1)
    paired = by_channel.reindex(columns=q.columns.get_level_values("channel")).to_numpy()
    question = Comparison("band power", "pearson", band, condition)
    log.run(question, correlations.pearson, q.columns, q.to_numpy(), paired=paired)


STATISTICS = AnalysisStatistics(run_tests)
