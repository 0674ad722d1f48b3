"""Rényi curves by region: each group's mean, tests between groups and between conditions, and the paper's Table 2."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from itertools import combinations

import numpy as np
import pandas as pd

from eegcomplexity.analyses.renyi.channel_comparison import Exponents, collect_exponents, compare_channels
from eegcomplexity.analyses.renyi.curve_permutation import CurveLog, label_curves
from eegcomplexity.analyses.renyi.curve_tables import QUANTITIES, make_curve_table
from eegcomplexity.analyses.renyi.participant_curves import CurveKey, ParticipantCurves, participant_curves
from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL
from eegcomplexity.stats.cohort import Cohort, why_incomparable
from eegcomplexity.stats.comparisons import CONDITION, Comparison, list_comparisons
from eegcomplexity.stats.covariates import covariate_matrix, covariate_names, measures_among, paired_covariates
from eegcomplexity.stats.kinds import EXPLORATORY
from eegcomplexity.stats.log import AnalysisStatistics, StudyData
from eegcomplexity.study.design import PlannedContrast, spell_contrast
from eegcomplexity.tables.rows import Frames, Row

_PAIRED, _INDEPENDENT = "paired_curve_permutation", "curve_permutation"


def region_statistics(study: StudyData) -> Frames:
    """Summarise each group's curves by region, and compare groups and conditions at the largest dimension."""
    renyi_regions = study.tables["renyi_regions"]
    all_curves = list(participant_curves(renyi_regions))
    largest_dimension = renyi_regions["dimension"].max()
    exponents = collect_exponents(study.tables)
    compared = [curves for curves in all_curves if curves.key.dimension == largest_dimension]
    curve_log = CurveLog(study.log, study.settings)
    rows = []
    for curves in compared:
        for group in study.cohort.design.groups:
            rows += _compare_levels(study, curve_log, curves, exponents, group)
        for planned in study.cohort.design.contrasts:
            if planned.group:
                _test_groups(curve_log, study.cohort, curves, f"contrast {planned.name}", planned)
    compare_conditions(curve_log, study.cohort, compared)
    return {
        "renyi_groups": _summarise_groups(study.cohort, all_curves),
        "renyi_comparison": pd.DataFrame(rows),
        "renyi_orders": curve_log.tabulate_ranges(),
    }


def _summarise_groups(cohort: Cohort, all_curves: Sequence[ParticipantCurves]) -> pd.DataFrame:
    """Tabulate the mean and SD over the channels of the whole cohort, and of each level of each group."""
    labels, summaries = [], []
    for curves in all_curves:
        for group in dict.fromkeys([ALL, *cohort.design.groups]):
            for level, subjects in _split_by_level(cohort, curves.subjects, group).items():
                summary = curves.summarise_channels(subjects)
                sizes = {"n": len(subjects), "n_channels": round(summary.n_channels)}
                labels.append(asdict(curves.key) | {"group": group, "level": level} | sizes)
                summaries.append(summary)
    matrices = {}
    for i, quantity in enumerate(QUANTITIES):
        matrices[quantity] = np.array([summary.mean[i] for summary in summaries])
        matrices[f"{quantity}_sd"] = np.array([summary.sd[i] for summary in summaries])
    return make_curve_table(pd.DataFrame(labels), matrices)


def _split_by_level(cohort: Cohort, subjects: pd.Index, group: str) -> dict[str, pd.Index]:
    """Sort subjects into a group's levels, and leave out a level that has none of them."""
    if group == ALL:
        return {ALL: subjects}
    level_of_subject = cohort.participants[group].reindex(subjects)
    members = {level: subjects[level_of_subject == level] for level in cohort.design.groups[group]}
    return {level: of_level for level, of_level in members.items() if len(of_level)}


def _compare_levels(
    study: StudyData, curve_log: CurveLog, curves: ParticipantCurves, exponents: Exponents, group: str
) -> list[Row]:
    """Compare each pair of a group's levels: log the tests of participants, and return the comparisons of channels."""
    subjects = _split_by_level(study.cohort, curves.subjects, group)
    rows = []
    for earlier, later in combinations(subjects, 2):
        pair = PlannedContrast(group, group, [later], [earlier])
        comparison = _test_groups(curve_log, study.cohort, curves, group, pair)
        with study.log.attempt(replace(comparison, test="curve_separation"), label_curves(curves.key)):
            row = compare_channels(study, curves, exponents, subjects[later], subjects[earlier])
            rows.append(asdict(curves.key) | {"group": group, "contrast": comparison.contrast} | row)
    return rows


def _test_groups(
    curve_log: CurveLog, cohort: Cohort, curves: ParticipantCurves, topic: str, contrast: PlannedContrast
) -> Comparison:
    """Log the permutation test of a contrast of groups, and beside it the one with any covariates. Return the first."""
    group, condition = str(contrast.group), curves.key.condition
    levels = cohort.participants[group].reindex(curves.subjects)
    is_compared = levels.isin([*contrast.first, *contrast.second]).to_numpy()
    codes = levels[is_compared].isin(contrast.first).to_numpy().astype(float)
    places = cohort.participants.index.get_indexer(curves.subjects[is_compared])
    difference = spell_contrast(contrast.first, contrast.second)
    comparison = Comparison(topic, _INDEPENDENT, contrast.name, condition, difference)
    for asked in _with_adjusted(comparison, covariate_names(cohort, group)):
        covariates = covariate_matrix(cohort, asked.covariates, [condition])[places]
        curve_log.test_independent(asked, curves.key, curves.means[is_compared], codes, covariates)
    return comparison


def compare_conditions(curve_log: CurveLog, cohort: Cohort, all_curves: Sequence[ParticipantCurves]) -> None:
    """Test each pair of conditions and each planned contrast of them, in every region and at every delay."""
    by_pattern: dict[CurveKey, dict[str, Floats]] = defaultdict(dict)
    for curves in all_curves:
        # A row for each of the cohort's participants, which is NaN for one who lacks the curve.
        places = curves.subjects.get_indexer(cohort.participants.index)
        aligned = np.where((places >= 0)[:, None, None], curves.means[places], np.nan)
        by_pattern[replace(curves.key, condition=ALL)][curves.key.condition] = aligned
    for listed in list_comparisons(cohort, EXPLORATORY):
        if listed.kind == CONDITION and not listed.covariates:
            for key, by_condition in by_pattern.items():
                _test_conditions(curve_log, cohort, replace(listed, test=_PAIRED, kind=""), key, by_condition)


def _test_conditions(
    curve_log: CurveLog, cohort: Cohort, comparison: Comparison, key: CurveKey, by_condition: Mapping[str, Floats]
) -> None:
    """Test the participants who have both sides, or if each side has more of its own, those as two groups.

    A side's curve is the mean over its conditions, and needs all of them.
    """
    sides = comparison.cells[::-1]
    conditions = [*sides[0], *sides[1]]
    if absent := [condition for condition in conditions if condition not in by_condition]:
        if len(absent) < len(conditions):
            # Curves at different characteristic delays have different keys, so they end up here too.
            reason = why_incomparable(cohort, key.name_measure("entropy"), conditions)
            curve_log.log.skip(comparison, reason or f"a region has no curve in '{absent[0]}'", label_curves(key))
        return
    first, second = (np.mean([by_condition[condition] for condition in side], axis=0) for side in sides)
    has_first, has_second = np.isfinite(first[:, 0, 0]), np.isfinite(second[:, 0, 0])
    has_both, has_one = has_first & has_second, has_first ^ has_second
    n_unpaired = min(has_first.sum(), has_second.sum()) - has_both.sum()
    is_paired = n_unpaired <= has_both.sum()
    if not is_paired:
        comparison = replace(comparison, test=_INDEPENDENT)
    for asked in _with_adjusted(comparison, cohort.design.covariates):
        if asked.covariates and (reason := _why_not_adjustable(cohort, conditions)):
            curve_log.log.skip(asked, reason, label_curves(key))
        elif is_paired:
            covariates, changes = paired_covariates(cohort, asked.covariates, *sides)
            curve_log.test_paired(asked, key, (first - second)[has_both], covariates[has_both], changes[has_both])
        else:
            curves = np.where(has_first[:, None, None], first, second)
            in_first, in_second = (covariate_matrix(cohort, asked.covariates, side) for side in sides)
            covariates = np.where(has_first[:, None], in_first, in_second)
            codes = has_first.astype(float)
            curve_log.test_independent(asked, key, curves[has_one], codes[has_one], covariates[has_one])


def _with_adjusted(comparison: Comparison, covariates: Sequence[str]) -> list[Comparison]:
    """List a test, and if there are covariates, the same test adjusted for them."""
    adjusted = replace(comparison, test=f"adjusted_{comparison.test}", covariates=covariates)
    return [comparison, adjusted] if covariates else [comparison]


def _why_not_adjustable(cohort: Cohort, conditions: Sequence[str]) -> str:
    for measure in measures_among(cohort, cohort.design.covariates):
        if reason := why_incomparable(cohort, measure, conditions):
            return f"'{measure}' cannot be a covariate here, because {reason}"
    return ""


STATISTICS = AnalysisStatistics(run=region_statistics)
