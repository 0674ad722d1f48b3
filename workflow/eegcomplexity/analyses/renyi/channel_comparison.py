"""Two groups compared in a region as in Table 2 of Guisande and Montani 2024, where the unit is the channel.

The paper has two signs of a difference: curves whose SD ellipses do not overlap, and box plots whose notches do not.
"""

import math
from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from eegcomplexity.analyses.renyi.curve_tables import ORDERS, PATTERN_COLUMNS, add_region_all
from eegcomplexity.analyses.renyi.participant_curves import ParticipantCurves, ellipses_apart
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.stats.inference import FEWEST_PER_GROUP, Unsupported
from eegcomplexity.stats.log import StudyData
from eegcomplexity.tables.files import select_rows
from eegcomplexity.tables.rows import Row

_MOST_SUBSETS = 20_000

# The power-law exponent k of each channel, indexed by subject, for each (condition, region).
Exponents = Mapping[tuple[str, str], "pd.Series[float]"]


def compare_channels(
    study: StudyData, curves: ParticipantCurves, exponents: Exponents, first: pd.Index, second: pd.Index
) -> Row:
    """Compare the curves and exponents of two groups' channels. Differences are the first minus the second."""
    first, second = _choose_participants(study, first, second)
    row: Row = {"n": len(first) + len(second), "subjects": f"{','.join(first)} - {','.join(second)}"}
    row["matched"] = study.settings.statistics.matched_people is not None
    if study.cohort.design.age:
        ages = study.cohort.participants[study.cohort.design.age]
        row["age_difference"] = ages.loc[first].mean() - ages.loc[second].mean()
    peak_key = {column: getattr(curves.key, column) for column in ("condition", *PATTERN_COLUMNS)}
    row |= _compare_curves(curves, first, second, select_rows(study.tables["renyi_peak"], **peak_key)["q_max"].item())
    if (in_region := exponents.get((curves.key.condition, curves.key.region))) is not None:
        row |= _compare_exponents(in_region, first, second)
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
