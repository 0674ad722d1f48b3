"""Two groups compared in a region as in Table 2 of Guisande and Montani 2024, where the unit is the channel."""

import math
from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from eegcomplexity.analyses.renyi.curve_tables import ORDERS, add_region_all
from eegcomplexity.analyses.renyi.participant_curves import CurveKey, ParticipantCurves, box_plot_notch, ellipses_apart
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.inference import FEWEST_PER_GROUP, Unsupported
from eegcomplexity.stats.study_data import StudyData
from eegcomplexity.tables.files import select_rows
from eegcomplexity.tables.rows import Row

# The power-law exponent k of each channel, indexed by subject, for each (condition, region).
Exponents = Mapping[tuple[str, str], "pd.Series[float]"]


def compare_channels(
    study: StudyData, curves: ParticipantCurves, exponents: Exponents, first: pd.Index, second: pd.Index
) -> Row:
    """Compare the curves and exponents of two groups' channels. Differences are the first minus the second."""
    first, second = _choose_participants(study, first, second)
    row = _describe_participants(study.cohort, first, second)
    row["matched"] = study.settings.statistics.matched_people is not None
    row |= _compare_curves(curves, first, second, _look_up_q_max(study.tables["renyi_peak"], curves.key))
    region_exponents = exponents.get((curves.key.condition, curves.key.region))
    if region_exponents is not None:
        row |= _compare_exponents(region_exponents, first, second)
    return row


def collect_exponents(tables: Mapping[str, pd.DataFrame]) -> Exponents:
    """Average each channel's k over runs and sessions. There is none without the analysis `spectra`."""
    if "aperiodic" not in tables:
        return {}
    regions = add_region_all(tables["regions"], tables["renyi_channels"])
    fits = tables["aperiodic"].dropna(subset="power_law_k").merge(regions)
    channels = fits.groupby(["condition", "region", "subject", "channel"])["power_law_k"].mean().reset_index()
    exponents = {}
    for (condition, region), rows in channels.groupby(["condition", "region"]):
        exponents[str(condition), str(region)] = rows.set_index("subject")["power_law_k"]
    return exponents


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


def _describe_participants(cohort: Cohort, first: pd.Index, second: pd.Index) -> Row:
    row: Row = {"n": len(first) + len(second), "subjects": f"{','.join(first)} - {','.join(second)}"}
    if cohort.design.age:
        ages = cohort.participants[cohort.design.age]
        row["age_difference"] = ages.loc[first].mean() - ages.loc[second].mean()
    return row


def _look_up_q_max(peaks: pd.DataFrame, key: CurveKey) -> float:
    peak = select_rows(
        peaks, condition=key.condition, dimension=key.dimension, delay=key.delay, delay_kind=key.delay_kind
    )
    return float(peak["q_max"].item())


def _compare_curves(curves: ParticipantCurves, first: pd.Index, second: pd.Index, q_max: float) -> Row:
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
    first_exponents = exponents[exponents.index.isin(first)]
    second_exponents = exponents[exponents.index.isin(second)]
    if first_exponents.empty or second_exponents.empty:
        return {}
    first_notch = box_plot_notch(np.asarray(first_exponents, dtype=np.float64))
    second_notch = box_plot_notch(np.asarray(second_exponents, dtype=np.float64))
    difference = first_notch.median - second_notch.median
    return {
        "k_difference": difference,
        "k_notches_apart": abs(difference) > first_notch.half_width + second_notch.half_width,
    }


_MOST_SUBSETS = 20_000


def match_ages(first_ages: Floats, second_ages: Floats, size: int, seed: int) -> tuple[Ints, Ints]:
    """Find the `size` participants of each group with the least summed difference in the mean and SD of age.

    Every subset is tried, or a random sample of them where there are too many.
    """
    rng = np.random.default_rng(seed)
    first_subsets = _list_subsets(len(first_ages), size, rng)
    second_subsets = _list_subsets(len(second_ages), size, rng)
    first_summaries = _mean_and_sd(first_ages[first_subsets])
    second_summaries = _mean_and_sd(second_ages[second_subsets])
    distances, partners = KDTree(second_summaries).query(first_summaries, p=1)
    best = int(np.argmin(distances))
    return first_subsets[best], second_subsets[partners[best]]


def _list_subsets(n_participants: int, size: int, rng: np.random.Generator) -> Ints:
    if math.comb(n_participants, size) <= _MOST_SUBSETS:
        return np.array(list(combinations(range(n_participants), size)))
    shuffled = rng.random((_MOST_SUBSETS, n_participants)).argsort(axis=1)
    return np.sort(shuffled[:, :size], axis=1)


def _mean_and_sd(ages: Floats) -> Floats:
    return np.column_stack([ages.mean(axis=1), ages.std(axis=1, ddof=1)]).round(9)
