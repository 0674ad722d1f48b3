"""Rényi curves by group and region: their means, tests of participants, and the paper's comparison of channels."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from eegcomplexity.analyses.renyi.channel_comparison import Exponents, collect_exponents, compare_channels
from eegcomplexity.analyses.renyi.curve_permutation import CurveLog, label_curves
from eegcomplexity.analyses.renyi.curve_tables import QUANTITIES, make_curve_table
from eegcomplexity.analyses.renyi.participant_curves import CurveKey, ParticipantCurves, participant_curves
from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.core.names import ALL
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.comparable import why_incomparable
from eegcomplexity.stats.covariates import covariate_matrix, covariate_names, measures_among, paired_covariates
from eegcomplexity.stats.log import Comparison
from eegcomplexity.stats.study_data import AnalysisStatistics, StudyData
from eegcomplexity.study.design import spell_contrast
from eegcomplexity.tables.rows import Frames, Row

_PAIRED, _INDEPENDENT = "paired_curve_permutation", "curve_permutation"


@dataclass(frozen=True)
class _Side:
    """One side of a contrast: each of the cohort's participants' mean curve over `conditions`, NaN if any is absent."""

    conditions: Sequence[str]
    curves: Floats

    @property
    def is_present(self) -> Bools:
        return np.asarray(np.isfinite(self.curves[:, 0, 0]))


def compare_conditions(curve_log: CurveLog, cohort: Cohort, all_curves: Sequence[ParticipantCurves]) -> None:
    """Test each pair of conditions and each planned contrast of them, in every region and at every delay."""
    by_pattern: dict[CurveKey, dict[str, ParticipantCurves]] = defaultdict(dict)
    for curves in all_curves:
        by_pattern[replace(curves.key, condition=ALL)][curves.key.condition] = curves
    for question, first, second in _list_contrasts(cohort):
        conditions = [*first, *second]
        for key, by_condition in by_pattern.items():
            absent = [condition for condition in conditions if condition not in by_condition]
            if not absent:
                sides = [_average_side(cohort, by_condition, side) for side in (first, second)]
                _test_sides(curve_log, cohort, question, key, *sides)
            elif len(absent) < len(conditions):
                # Curves at different characteristic delays have different keys, so they end up here too.
                entropy = key.name_measure("entropy")
                reason = why_incomparable(cohort, entropy, conditions) or f"a region has no curve in '{absent[0]}'"
                curve_log.log.skip(question, reason, label_curves(key))


def _list_contrasts(cohort: Cohort) -> Iterator[tuple[Comparison, list[str], list[str]]]:
    for earlier, later in combinations(cohort.values, 2):
        yield Comparison("condition", _PAIRED, "condition", ALL, spell_contrast([later], [earlier])), [later], [earlier]
    for contrast in cohort.design.contrasts:
        if not contrast.group:
            difference = spell_contrast(contrast.first, contrast.second)
            question = Comparison(f"contrast {contrast.name}", _PAIRED, contrast.name, ALL, difference)
            yield question, contrast.first, contrast.second


def _average_side(cohort: Cohort, by_condition: Mapping[str, ParticipantCurves], conditions: Sequence[str]) -> _Side:
    subjects: pd.Index = cohort.participants.index
    aligned = []
    for condition in conditions:
        curves = by_condition[condition]
        places = curves.subjects.get_indexer(subjects)
        aligned.append(np.where((places >= 0)[:, None, None], curves.means[places], np.nan))
    return _Side(conditions, np.mean(aligned, axis=0))


def _test_sides(
    curve_log: CurveLog, cohort: Cohort, question: Comparison, key: CurveKey, first: _Side, second: _Side
) -> None:
    """Test the participants who have both sides, or if each side has more of its own, those as two groups."""
    has_both = first.is_present & second.is_present
    n_unpaired = min(first.is_present.sum(), second.is_present.sum()) - has_both.sum()
    test = _test_paired
    if n_unpaired > has_both.sum():
        test, question = _test_unpaired, replace(question, test=_INDEPENDENT)
    test(curve_log, cohort, question, key, first, second)
    if names := cohort.design.covariates:
        adjusted = replace(question, test=f"adjusted_{question.test}", covariates=names)
        if reason := _why_not_adjustable(cohort, [*first.conditions, *second.conditions]):
            curve_log.log.skip(adjusted, reason, label_curves(key))
        else:
            test(curve_log, cohort, adjusted, key, first, second)


def _test_paired(
    curve_log: CurveLog, cohort: Cohort, question: Comparison, key: CurveKey, first: _Side, second: _Side
) -> None:
    has_both = first.is_present & second.is_present
    covariates, changes = paired_covariates(cohort, question.covariates, first.conditions, second.conditions)
    differences = first.curves[has_both] - second.curves[has_both]
    curve_log.test_paired(question, key, differences, covariates[has_both], changes[has_both])


def _test_unpaired(
    curve_log: CurveLog, cohort: Cohort, question: Comparison, key: CurveKey, first: _Side, second: _Side
) -> None:
    is_first, has_one = first.is_present, first.is_present ^ second.is_present
    curves = np.where(is_first[:, None, None], first.curves, second.curves)
    in_first, in_second = (covariate_matrix(cohort, question.covariates, side.conditions) for side in (first, second))
    covariates = np.where(is_first[:, None], in_first, in_second)
    curve_log.test_independent(question, key, curves[has_one], is_first[has_one].astype(float), covariates[has_one])


def _why_not_adjustable(cohort: Cohort, conditions: Sequence[str]) -> str:
    for measure in measures_among(cohort, cohort.design.covariates):
        if reason := why_incomparable(cohort, measure, conditions):
            return f"'{measure}' cannot be a covariate here, because {reason}"
    return ""


def region_statistics(study: StudyData) -> Frames:
    """Summarise each group's curves by region, and compare groups and conditions at the largest dimension."""
    renyi_regions = study.tables["renyi_regions"]
    all_curves = list(participant_curves(renyi_regions))
    largest_dimension = renyi_regions["dimension"].max()
    exponents = collect_exponents(study.tables)
    compared = [curves for curves in all_curves if curves.key.dimension == largest_dimension]
    curve_log = CurveLog(study.log, study.settings)
    comparisons = []
    for curves in compared:
        for group in study.cohort.design.groups:
            comparisons += _compare_levels(study, curve_log, curves, exponents, group)
        _test_planned_contrasts(curve_log, study.cohort, curves)
    compare_conditions(curve_log, study.cohort, compared)
    return {
        "renyi_groups": _summarise_groups(study.cohort, all_curves),
        "renyi_comparison": pd.DataFrame(comparisons),
        "renyi_orders": curve_log.tabulate_ranges(),
    }


def _compare_levels(
    study: StudyData, curve_log: CurveLog, curves: ParticipantCurves, exponents: Exponents, group: str
) -> list[Row]:
    """Compare each pair of a group's levels: log the tests of participants, and give the comparisons of channels."""
    subjects_by_level = _split_by_level(study.cohort, curves.subjects, group)
    rows = []
    for earlier_level, later_level in combinations(subjects_by_level, 2):
        first, second = subjects_by_level[later_level], subjects_by_level[earlier_level]
        contrast = spell_contrast([later_level], [earlier_level])
        question = Comparison(group, "curve_permutation", group, curves.key.condition, contrast)
        _test_participants(curve_log, study.cohort, question, curves, group, (first, second))
        with study.log.attempt(replace(question, test="curve_separation"), label_curves(curves.key)):
            comparison = compare_channels(study, curves, exponents, first, second)
            rows.append(asdict(curves.key) | {"group": group, "contrast": contrast} | comparison)
    return rows


def _test_planned_contrasts(curve_log: CurveLog, cohort: Cohort, curves: ParticipantCurves) -> None:
    for contrast in cohort.design.contrasts:
        if contrast.group:
            levels = cohort.participants[contrast.group].reindex(curves.subjects)
            first, second = curves.subjects[levels.isin(contrast.first)], curves.subjects[levels.isin(contrast.second)]
            difference = spell_contrast(contrast.first, contrast.second)
            topic = f"contrast {contrast.name}"
            question = Comparison(topic, "curve_permutation", contrast.name, curves.key.condition, difference)
            _test_participants(curve_log, cohort, question, curves, contrast.group, (first, second))


def _test_participants(
    curve_log: CurveLog,
    cohort: Cohort,
    question: Comparison,
    curves: ParticipantCurves,
    group: str,
    sides: tuple[pd.Index, pd.Index],
) -> None:
    """Log the permutation test of the first side against the second, and beside it the one with any covariates."""
    first, second = sides
    is_compared = curves.subjects.isin(first.union(second))
    subjects = curves.subjects[is_compared]
    codes = subjects.isin(first).astype(float)
    questions = [question]
    if names := covariate_names(cohort, group):
        questions.append(replace(question, test="adjusted_curve_permutation", covariates=names))
    for asked in questions:
        matrix = covariate_matrix(cohort, asked.covariates, [curves.key.condition])
        covariates = matrix[cohort.participants.index.get_indexer(subjects)]
        curve_log.test_independent(asked, curves.key, curves.means[is_compared], codes, covariates)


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
    subjects_by_level = {}
    for level in cohort.design.groups[group]:
        is_member = level_of_subject == level
        if is_member.any():
            subjects_by_level[level] = subjects[is_member]
    return subjects_by_level


STATISTICS = AnalysisStatistics(run=region_statistics)
