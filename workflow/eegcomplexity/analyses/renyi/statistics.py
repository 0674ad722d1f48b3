"""Rényi curves by region: each participant's, each group's mean, and the comparisons of groups and of conditions.

The permutation tests of whole curves take the participant as their unit. Table 2 of Guisande and Montani 2024 takes
the channel.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import combinations, groupby

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from eegcomplexity.analyses.renyi import curve_tables
from eegcomplexity.analyses.renyi.curve_tables import ORDERS, PATTERN_COLUMNS, QUANTITIES
from eegcomplexity.analyses.renyi.measures import name_measure
from eegcomplexity.analyses.renyi.settings import CHARACTERISTIC
from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.core.names import ALL
from eegcomplexity.stats.ancova import centre_for_pairs
from eegcomplexity.stats.cohort import Cohort, why_incomparable
from eegcomplexity.stats.comparisons import CONDITION, Comparison, list_comparisons
from eegcomplexity.stats.covariates import covariate_matrix, covariate_names, paired_covariates
from eegcomplexity.stats.effects import hedges_g
from eegcomplexity.stats.gathering import require_comparable_covariates
from eegcomplexity.stats.inference import ALPHA, FEWEST_PARTICIPANTS, FEWEST_PER_GROUP, TestResult, Unsupported
from eegcomplexity.stats.kinds import EXPLORATORY
from eegcomplexity.stats.log import AnalysisStatistics, StatisticsLog, StudyData, labelled
from eegcomplexity.stats.permutation import Rearrangements, max_t_p, permute_t
from eegcomplexity.stats.settings import InferenceStepSettings
from eegcomplexity.study.design import PlannedContrast, spell_contrast
from eegcomplexity.tables.files import select_rows
from eegcomplexity.tables.rows import Frames, Row

# The columns that tell which row of tests.tsv a range belongs to. There the region is the `channel`.
_TEST_KEY = ["test", "term", "contrast", "condition", "region", "measure"]

_PAIRED, _INDEPENDENT = "paired_curve_permutation", "curve_permutation"

_MOST_SUBSETS = 20_000

# The power-law exponent k of each channel, indexed by subject, for each (condition, region).
Exponents = Mapping[tuple[str, str], "pd.Series[float]"]


@dataclass(frozen=True)
class CurveKey:
    """The columns that tell one set of participants' curves from another."""

    condition: str
    region: str
    dimension: int
    delay: int
    delay_kind: str

    def name_measure(self, quantity: str) -> str:
        delay = CHARACTERISTIC if self.delay_kind == CHARACTERISTIC else self.delay
        return name_measure(quantity, self.dimension, delay)


@dataclass(frozen=True)
class ChannelSummary:
    """The mean and SD over a group's channels, each of shape (H or C, order)."""

    mean: Floats
    sd: Floats
    n_channels: float


@dataclass(frozen=True)
class ParticipantCurves:
    """`means` and `mean_squares` are over a participant's channels, and have the shape (participant, H or C, order)."""

    key: CurveKey
    subjects: pd.Index
    n_channels: Floats
    means: Floats
    mean_squares: Floats

    def summarise_channels(self, subjects: pd.Index) -> ChannelSummary:
        """Compute the mean and SD over all the channels of these participants."""
        weights = np.where(self.subjects.isin(subjects), self.n_channels, 0.0)
        mean = np.average(self.means, axis=0, weights=weights)
        mean_square = np.average(self.mean_squares, axis=0, weights=weights)
        n_channels = float(weights.sum())
        bessel_correction = n_channels / (n_channels - 1) if n_channels > 1 else np.nan
        variance = np.maximum(mean_square - mean**2, 0) * bessel_correction
        return ChannelSummary(mean, np.sqrt(variance), n_channels)


def participant_curves(renyi_regions: pd.DataFrame) -> Iterator[ParticipantCurves]:
    """Average each participant's runs and sessions, for every condition, region, dimension and delay."""
    means = np.stack([curve_tables.curve_matrix(renyi_regions, quantity) for quantity in QUANTITIES], axis=1)
    sds = np.stack([curve_tables.curve_matrix(renyi_regions, f"{quantity}_sd") for quantity in QUANTITIES], axis=1)
    key_columns = ["condition", "region", *PATTERN_COLUMNS]
    for _, recordings in curve_tables.curve_labels(renyi_regions).groupby(key_columns):
        subject_codes, subjects = pd.factorize(recordings["subject"], sort=True)
        # A row per participant, which gives equal weight to each of their recordings.
        is_theirs = subject_codes == np.arange(len(subjects))[:, None]
        weights = is_theirs / np.bincount(subject_codes)[:, None]
        recording_means = means[recordings.index]
        recording_mean_squares = recording_means**2 + sds[recordings.index] ** 2
        yield ParticipantCurves(
            key=CurveKey(*recordings[key_columns].iloc[0]),
            subjects=pd.Index(subjects),
            n_channels=np.tensordot(weights, recordings["n_channels"].to_numpy(float), 1),
            means=np.tensordot(weights, recording_means, 1),
            mean_squares=np.tensordot(weights, recording_mean_squares, 1),
        )


def compare_curves(
    curves: Floats, orders: Floats, codes: Floats | None, covariates: Floats, settings: InferenceStepSettings
) -> tuple[TestResult, list[Row]]:
    """Test the largest t of any order of H or C, and list the ranges of orders that differ if it is significant.

    Curves have the axes (participant, H or C, order). Those whose code is 1 are compared with those whose code is 0.
    With no `codes` they are differences, and the test is of their intercept with the `covariates` as they are given.
    The effect size and the difference are those of C at order 1, since the largest would overstate them.
    """
    n, shape = len(curves), curves.shape[1:]
    if codes is None and n < FEWEST_PARTICIPANTS:
        raise Unsupported(f"a region has fewer than {FEWEST_PARTICIPANTS} participants with both curves")
    rearrangements = Rearrangements.draw(n, settings.statistics.permutations, settings.seed)
    shannon_complexity = curves[:, QUANTITIES.index("complexity"), orders == 1]
    _, _, effect, difference = permute_t(shannon_complexity, codes, covariates, rearrangements)
    if codes is not None and not covariates.size:
        effect = hedges_g(shannon_complexity[codes == 1], shannon_complexity[codes == 0], equal_var=False)

    permuted = permute_t(curves.reshape(n, -1), codes, covariates, rearrangements)
    t, (_, adjusted_p) = permuted.observed, max_t_p(permuted.t, permuted.df)
    largest = np.argmax(np.nan_to_num(np.abs(t)))
    result = TestResult(t[largest], adjusted_p[largest], effect, n=n, difference=difference)
    return result, find_order_ranges(orders, t.reshape(shape), adjusted_p.reshape(shape))


def find_order_ranges(orders: Floats, t: Floats, p: Floats) -> list[Row]:
    """Find the runs of orders that differ in one direction, each with its smallest p.

    `t` and its family-wise `p` have the axes (H or C, order).
    """
    ranges = []
    for quantity, quantity_t, quantity_p in zip(QUANTITIES, t, p, strict=True):
        signs = np.where(quantity_p < ALPHA, np.sign(quantity_t), 0)
        for sign, run in groupby(range(len(orders)), key=signs.item):
            if sign:
                places = list(run)
                row = {"quantity": quantity, "q_low": orders[places[0]], "q_high": orders[places[-1]]}
                ranges.append(row | {"direction": "higher" if sign > 0 else "lower", "p": quantity_p[places].min()})
    return ranges


@dataclass
class CurveLog:
    """Records each test in `log`, and keeps the ranges of orders that it finds."""

    log: StatisticsLog
    settings: InferenceStepSettings
    _ranges: list[Row] = field(default_factory=list)

    def run(
        self, comparison: Comparison, key: CurveKey, curves: Floats, codes: Floats | None, covariates: Floats
    ) -> None:
        """Test as `compare_curves` does, without the participants whose curve, code or covariate is NaN."""
        is_known = np.isfinite(curves[:, 0, 0]) & np.isfinite(covariates).all(axis=1)
        if codes is not None:
            is_known &= np.isfinite(codes)
            codes = codes[is_known]
        with self.log.attempt(comparison, _label_curves(key)):
            result, ranges = compare_curves(curves[is_known], ORDERS, codes, covariates[is_known], self.settings)
            self.log.record(comparison, _label_curves(key), np.nan, result)
            labels = asdict(key) | {"measure": key.name_measure("curve"), "condition": comparison.condition}
            labels |= {"test": comparison.test, "term": comparison.term, "contrast": comparison.contrast}
            self._ranges += [labels | order_range for order_range in ranges]

    def tabulate_ranges(self) -> pd.DataFrame:
        """Tabulate each range with the adjusted p of its test, which is known only once every curve has been tested."""
        if not self._ranges:
            return pd.DataFrame()
        tests = self.log.tests().rename(columns={"channel": "region"})
        return pd.DataFrame(self._ranges).merge(tests[[*_TEST_KEY, "n", "p_adjusted"]]).drop(columns="measure")


def _label_curves(key: CurveKey) -> pd.MultiIndex:
    return labelled("renyi", [key.name_measure("curve")], [key.region])


def region_statistics(study: StudyData) -> Frames:
    """Summarise each group's curves by region, and compare groups and conditions at the largest dimension."""
    renyi_regions = study.table("renyi_regions")
    all_curves = list(participant_curves(renyi_regions))
    largest_dimension = renyi_regions["dimension"].max()
    exponents = _collect_exponents(study)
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
    return curve_tables.make_curve_table(pd.DataFrame(labels), matrices)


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
        with study.log.attempt(replace(comparison, test="curve_separation"), _label_curves(curves.key)):
            row = _compare_channels(study, curves, exponents, subjects[later], subjects[earlier])
            rows.append(asdict(curves.key) | {"group": group, "contrast": comparison.contrast} | row)
    return rows


def _test_groups(
    curve_log: CurveLog, cohort: Cohort, curves: ParticipantCurves, topic: str, contrast: PlannedContrast
) -> Comparison:
    """Log the permutation test of a contrast of groups, and beside it the one with any covariates. Return the first."""
    group, condition = str(contrast.group), curves.key.condition
    levels = cohort.participants[group].reindex(curves.subjects)
    codes = np.select([levels.isin(contrast.first), levels.isin(contrast.second)], [1.0, 0.0], np.nan)
    places = cohort.participants.index.get_indexer(curves.subjects)
    difference = spell_contrast(contrast.first, contrast.second)
    comparison = Comparison(topic, _INDEPENDENT, contrast.name, condition, difference)
    for asked in _with_adjusted(comparison, covariate_names(cohort, group)):
        covariates = covariate_matrix(cohort, asked.covariates, [condition])[places]
        curve_log.run(asked, curves.key, curves.means, codes, covariates)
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
                _test_conditions(curve_log, cohort, replace(listed, test=_PAIRED), key, by_condition)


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
            curve_log.log.skip(comparison, reason or f"a region has no curve in '{absent[0]}'", _label_curves(key))
        return
    first, second = (np.mean([by_condition[condition] for condition in side], axis=0) for side in sides)
    has_first, has_second = np.isfinite(first[:, 0, 0]), np.isfinite(second[:, 0, 0])
    has_both, has_one = has_first & has_second, has_first ^ has_second
    n_unpaired = min(has_first.sum(), has_second.sum()) - has_both.sum()
    is_paired = n_unpaired <= has_both.sum()
    comparison = replace(comparison, test=_PAIRED if is_paired else _INDEPENDENT, conditions=conditions)
    for asked in _with_adjusted(comparison, cohort.design.covariates):
        with curve_log.log.attempt(asked, _label_curves(key)):
            require_comparable_covariates(cohort, asked)
            if is_paired:
                covariates = centre_for_pairs(*paired_covariates(cohort, asked.covariates, *sides), has_both)
                curve_log.run(asked, key, first - second, None, covariates)
                continue
            curves = np.where(has_first[:, None, None], first, second)
            in_first, in_second = (covariate_matrix(cohort, asked.covariates, side) for side in sides)
            covariates = np.where(has_first[:, None], in_first, in_second)
            curve_log.run(asked, key, curves, np.where(has_one, has_first, np.nan), covariates)


def _with_adjusted(comparison: Comparison, covariates: Sequence[str]) -> list[Comparison]:
    """List a test, and if there are covariates, the same test adjusted for them."""
    adjusted = replace(comparison, test=f"adjusted_{comparison.test}", covariates=covariates)
    return [comparison, adjusted] if covariates else [comparison]


def _compare_channels(
    study: StudyData, curves: ParticipantCurves, exponents: Exponents, first: pd.Index, second: pd.Index
) -> Row:
    """Compare the curves and exponents of two groups' channels. Differences are the first minus the second.

    The paper has two signs of a difference: SD ellipses that do not overlap, and box plots whose notches do not.
    """
    first, second = _choose_participants(study, first, second)
    row: Row = {"n": len(first) + len(second), "subjects": f"{','.join(first)} - {','.join(second)}"}
    row["matched"] = study.settings.statistics.matched_people is not None
    if study.cohort.design.age:
        ages = study.cohort.participants[study.cohort.design.age]
        row["age_difference"] = ages.loc[first].mean() - ages.loc[second].mean()
    peak_key = {column: getattr(curves.key, column) for column in ("condition", *PATTERN_COLUMNS)}
    row |= _compare_ellipses(curves, first, second, select_rows(study.table("renyi_peak"), **peak_key)["q_max"].item())
    if (in_region := exponents.get((curves.key.condition, curves.key.region))) is not None:
        row |= _compare_exponents(in_region, first, second)
    return row


def _collect_exponents(study: StudyData) -> Exponents:
    """Average each channel's k over runs and sessions. There is none without the analysis `spectra`."""
    if "aperiodic" not in study.every_session:
        return {}
    regions = curve_tables.add_region_all(study.table("regions"), study.table("renyi_channels"))
    fits = study.table("aperiodic").dropna(subset="power_law_k").merge(regions)
    channels = fits.groupby(["condition", "region", "subject", "channel"])["power_law_k"].mean().reset_index()
    by_region = channels.set_index("subject").groupby(["condition", "region"])["power_law_k"]
    return {(str(condition), str(region)): k for (condition, region), k in by_region}


def match_ages(first_ages: Floats, second_ages: Floats, size: int, seed: int) -> tuple[Ints, Ints]:
    """Find the `size` participants of each group with the least summed difference in the mean and SD of age.

    This is section 2.4 of the paper. Every subset is tried, or a random sample of them where there are too many.
    """
    rng = np.random.default_rng(seed)
    first_subsets, first_summaries = _list_subsets(first_ages, size, rng)
    second_subsets, second_summaries = _list_subsets(second_ages, size, rng)
    distances, partners = KDTree(second_summaries).query(first_summaries, p=1)
    best = int(np.argmin(distances))
    return first_subsets[best], second_subsets[partners[best]]


def _list_subsets(ages: Floats, size: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """List subsets of participants, and the mean and SD of each one's ages."""
    if math.comb(len(ages), size) <= _MOST_SUBSETS:
        subsets = np.array(list(combinations(range(len(ages)), size)))
    else:
        subsets = np.sort(rng.random((_MOST_SUBSETS, len(ages))).argsort(axis=1)[:, :size], axis=1)
    return subsets, np.column_stack([ages[subsets].mean(axis=1), ages[subsets].std(axis=1, ddof=1)]).round(9)


def _choose_participants(study: StudyData, first: pd.Index, second: pd.Index) -> tuple[pd.Index, pd.Index]:
    """Match the groups for age if the study asks for that, and otherwise keep everyone."""
    n_matched = study.settings.statistics.matched_people
    if n_matched is None:
        _require_group_size(FEWEST_PER_GROUP, len(first), len(second))
        return first, second
    age_column = study.cohort.design.age
    if not age_column:
        raise Unsupported("statistics.matched_people needs an age column")
    ages = study.cohort.participants[age_column]
    first_ages, second_ages = ages.loc[first].dropna(), ages.loc[second].dropna()
    _require_group_size(n_matched, len(first_ages), len(second_ages))
    in_first, in_second = match_ages(first_ages.to_numpy(), second_ages.to_numpy(), n_matched, study.settings.seed)
    return first_ages.index[in_first], second_ages.index[in_second]


def _require_group_size(fewest: int, n_first: int, n_second: int) -> None:
    if min(n_first, n_second) < fewest:
        raise Unsupported(f"a region has fewer than {fewest} participants of a group")


def ellipses_apart(offset: Floats, first_sd: Floats, second_sd: Floats) -> Bools:
    """Tell, for each order, whether a straight line separates two upright ellipses.

    The offset between their centres and their half-axes each have the shape (H or C, order).
    """
    angles = np.linspace(0, np.pi / 2, 91)[:, None, None]
    normals = np.concatenate([np.cos(angles), np.sin(angles)], axis=1) / (first_sd + second_sd)
    # Along each normal, compare the distance between the centres with how far the two ellipses extend.
    distance = (normals * np.abs(offset)).sum(axis=1)
    extent = np.linalg.norm(normals * first_sd, axis=1) + np.linalg.norm(normals * second_sd, axis=1)
    return np.asarray((distance > extent).any(axis=0))


def _compare_ellipses(curves: ParticipantCurves, first: pd.Index, second: pd.Index, q_max: float) -> Row:
    first_channels = curves.summarise_channels(first)
    second_channels = curves.summarise_channels(second)
    difference = first_channels.mean - second_channels.mean
    is_apart = ellipses_apart(difference, first_channels.sd, second_channels.sd)
    entropy_difference, complexity_difference = difference[:, np.argmin(abs(ORDERS - q_max))]
    return {
        "curves_apart": is_apart.any(),
        "share_apart": is_apart.mean(),
        "q_max": q_max,
        "entropy_difference": entropy_difference,
        "complexity_difference": complexity_difference,
    }


def _compare_exponents(exponents: "pd.Series[float]", first: pd.Index, second: pd.Index) -> Row:
    groups = [np.asarray(exponents[exponents.index.isin(subjects)], np.float64) for subjects in (first, second)]
    if not all(map(len, groups)):
        return {}
    (first_median, first_notch), (second_median, second_notch) = map(box_plot_notch, groups)
    difference = first_median - second_median
    return {"k_difference": difference, "k_notches_apart": abs(difference) > first_notch + second_notch}


def box_plot_notch(values: Floats) -> tuple[float, float]:
    """Compute the median of a box plot, and half the width of its notch (McGill et al. 1978)."""
    lower_quartile, median, upper_quartile = np.percentile(values, [25, 50, 75])
    return median, 1.57 * (upper_quartile - lower_quartile) / np.sqrt(len(values))


STATISTICS = AnalysisStatistics(run=region_statistics)
