"""The comparison that a claim makes: finding what it names, whom it is about and its covariates, and testing it.

Each is one test on the participants' means over conditions, so that no condition is picked for its p.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.channel_names import clean_name
from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import ALL, as_labels, column_key, loose_key
from eegcomplexity.stats.cohort import Cohort, select_columns, why_incomparable
from eegcomplexity.stats.comparisons import CONDITION, CORRELATE, GROUP, Comparison, name_test
from eegcomplexity.stats.correlations import regress_out
from eegcomplexity.stats.covariates import covariate_matrix, measures_among, paired_covariates, with_logarithms
from eegcomplexity.stats.estimates import Estimate
from eegcomplexity.stats.inference import FEWEST_PARTICIPANTS, Interval, Unsupported, require_participants
from eegcomplexity.stats.kinds import CLAIM
from eegcomplexity.stats.samples import Scores
from eegcomplexity.stats.settings import Claim
from eegcomplexity.study.design import Design, spell_contrast

# One name, or several of which any may match.
Spellings = str | list[str]

_EFFECT_SYMBOLS = {"partial_r": "partial r", "hedges_g": "g", "cohens_dz": "dz", "adjusted_dz": "dz"}
_DIAGNOSIS_COLUMNS = ["group", "diagnosis"]
# Groupings that are no diagnosis, by the column's name or by the name of every level.
_SEX_OR_AGE = re.compile(r"(^|[\W_])(sex|gender|age(group|band|range)?)($|[\W_])", re.IGNORECASE)
_AGE_GROUP = re.compile(
    r"(young(er)?|old(er)?|elderly|middle([\W_]?aged)?|adult|senior|ya|oa)s?([\W_]*(adults?|group))?|[\d\W]*\d[-+]\d*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class ClaimTest:
    """The `estimate` has the test's own effect size, and the comparison's `contrast` describes it for a reader.

    `sd` is that of the correlate once the covariates are regressed out, or that of the measure within the two groups.
    """

    comparison: Comparison
    estimate: Estimate
    sd: float = np.nan

    @property
    def text(self) -> str:
        description, estimate, effect = self.comparison.contrast, self.estimate, self.estimate.effect
        if self.comparison.covariates:
            description += f", adjusted for {', '.join(self.comparison.covariates)}"
        symbol = _EFFECT_SYMBOLS.get(estimate.effect_name, estimate.effect_name)
        size = f"{symbol} = {effect.size:.2f} [{effect.low:.2f}, {effect.high:.2f}]"
        return f"{description}: {size}, p = {estimate.p:.2g}, n = {estimate.n}"


def run_claim_tests(claim: Claim, cohort: Cohort, measure: str) -> list[ClaimTest]:
    """Test one of a claim's measures. A claim that compares it with several other measures has a test for each."""
    values = _values_by_condition(claim, cohort, measure)
    comparison = Comparison(CLAIM, role=CLAIM, conditions=list(values.columns))
    if claim.than_measure is not None:
        tests = []
        for other in _find_other_measures(cohort, measure, as_labels(claim.than_measure)):
            differences = (values - _values_by_condition(claim, cohort, other)).mean(axis=1)
            tests.append(_test_differences(replace(comparison, contrast=f"{measure} - {other}"), differences))
        return tests
    if claim.than_value is not None:
        contrast = f"{measure} - {claim.than_value:g}" if claim.than_value else measure
        return [_test_differences(replace(comparison, contrast=contrast), values.mean(axis=1) - claim.than_value)]
    if claim.in_condition is not None:
        return [_compare_conditions(claim, cohort, comparison, measure, values)]
    if claim.group is not None:
        return [_compare_levels(claim, cohort, comparison, measure, values)]
    return [_correlate(claim, cohort, comparison, measure, values)]


def match_names(spellings: Spellings, names: Iterable[str]) -> list[str]:
    """Find the names that the spellings stand for, in the spellings' order.

    Case and punctuation are ignored, except where they alone tell two names apart, as in APOE4+ and APOE4-.
    """
    names = list(names)
    matches = []
    for spelling in as_labels(spellings):
        alike = [name for name in names if loose_key(name) == loose_key(spelling)]
        if len(alike) > 1:
            alike = [name for name in alike if name.casefold() == spelling.casefold()]
        if alike and alike[0] not in matches:
            matches.append(alike[0])
    return matches


def require_names(spellings: Spellings, names: Iterable[str], kind: str) -> list[str]:
    """Match names as `match_names` does, or raise `Unsupported` if none matches. `kind` says what they name."""
    matches = match_names(spellings, names)
    if not matches:
        raise Unsupported(f"the study has no {kind} named {' or '.join(as_labels(spellings)[:3])}")
    return matches


def note_on_ages(claim: Claim, cohort: Cohort) -> str:
    """Say who was left out for their age, and whose age could not be checked."""
    if not claim.names_ages:
        return ""
    notes = []
    if n_outside := int(_find_other_ages(claim, cohort).sum()):
        notes.append(f"Participants of other ages are left out: {n_outside}.")
    if n_unknown := int(_ages(cohort).isna().sum()):
        notes.append(f"The age of {n_unknown} of {len(cohort.participants)} participants is unknown.")
    return " ".join([f"The claim is about {_describe_ages(claim)}.", *notes]) if notes else ""


def is_sex_or_age(design: Design, column: str, levels: Iterable[str]) -> bool:
    """Tell whether a grouping is by sex or by age, from its origin, its name, or the names of all its levels."""
    is_each_an_age = all(_AGE_GROUP.fullmatch(design.decode(column, level)) for level in levels)
    return design.is_cut_from_age(column) or bool(_SEX_OR_AGE.search(column)) or is_each_an_age


def _compare_conditions(
    claim: Claim, cohort: Cohort, comparison: Comparison, measure: str, values: pd.DataFrame
) -> ClaimTest:
    """Test paired differences. Only a covariate of the recording can confound them, and only then are they adjusted."""
    first = require_names(claim.in_condition or [], values.columns, "condition")
    second = require_names(claim.than_condition or [], values.columns, "condition")
    names = _list_covariates(claim, cohort, without=[measure])
    for compared in (measure, *measures_among(cohort, names)):
        if reason := why_incomparable(cohort, compared, [*first, *second]):
            raise Unsupported(f"{compared}: {reason}")
    contrast, conditions = f"{first[0]} - {second[0]}", [*first, *second]
    comparison = replace(comparison, contrast=contrast, kind=CONDITION, conditions=conditions, cells=(second, first))
    differences = values[first].mean(axis=1) - values[second].mean(axis=1)
    covariates, changes = paired_covariates(cohort, names, first, second)
    if not changes.size:
        return _test_differences(comparison, differences)
    return _test(replace(comparison, covariates=names), _score(differences, None, covariates, changes))


def _compare_levels(
    claim: Claim, cohort: Cohort, comparison: Comparison, measure: str, values: pd.DataFrame
) -> ClaimTest:
    """Compare `in_level` with `than_level`, or with the rest. Participants of any other level play no part."""
    named = require_names(claim.group or [], cohort.participants.columns, "participant column")
    column = next((name for name in named if _match_levels(cohort, name, claim.in_level or [])), named[0])
    first = _require_levels(cohort, column, claim.in_level or [])
    if claim.than_level is None:
        second = [level for level in _list_levels(cohort, column) if level not in first]
    else:
        second = _require_levels(cohort, column, claim.than_level)
    if set(first) & set(second):
        raise Unsupported(f"in_level and than_level name the same level of {column}")
    labels = cohort.participants[column].to_numpy(str)
    is_compared = np.isin(labels, [*first, *second])
    means = _centred_mean(values[is_compared]).reindex(values.index)
    names, covariates = _choose_covariates(claim, cohort, tested=[column, measure])
    scores = _score(means, np.isin(labels, first).astype(float), covariates)

    sides = [[cohort.design.decode(column, level) for level in side] for side in (first, second)]
    comparison = replace(comparison, contrast=spell_contrast(*sides), covariates=names, kind=GROUP, column=column)
    return replace(_test(comparison, scores), sd=float(scores.scale()[0]))


def _correlate(claim: Claim, cohort: Cohort, comparison: Comparison, measure: str, values: pd.DataFrame) -> ClaimTest:
    """Correlate the values with the measure that is named, or else with the participant column."""
    measures = match_names(claim.with_ or [], cohort.measures)
    if measures:
        name = measures[0]
        correlate = np.asarray(_centred_mean(_values_by_condition(claim, cohort, name)), np.float64)
    else:
        # `age` stands for the study's age column, whatever its name.
        age_column = cohort.design.age or "age"
        wanted = [age_column if loose_key(name) == "age" else name for name in as_labels(claim.with_ or [])]
        name = require_names(wanted, cohort.design.numbers, "measure or numeric participant column")[0]
        correlate = cohort.numbers(name)
    names, covariates = _choose_covariates(claim, cohort, tested=[name, measure])
    scores = replace(_score(_centred_mean(values), correlate, covariates), is_slope=True)
    require_participants(len(scores.values))

    correlate = correlate[scores.rows]
    residuals, rank = regress_out(correlate[:, None], scores.covariates)
    # Rounded, so that a span that is just enough does not fall short by a rounding error.
    span = round(float(np.ptp(residuals)), 9)
    if claim.min_span is not None and span < claim.min_span:
        beyond = f" beyond {', '.join(names)}" if names else ""
        raise Unsupported(f"{name} spans only {span:.3g}{beyond}, where the claim needs {claim.min_span:g}")
    comparison = replace(comparison, contrast=f"with {name}", covariates=names, kind=CORRELATE)
    if not measures:
        contrast = f"with {name} from {correlate.min():g} to {correlate.max():g}"
        comparison = replace(comparison, contrast=contrast, column=name)
    return replace(_test(comparison, scores), sd=float(residuals.std(ddof=rank)))


def _test_differences(comparison: Comparison, differences: "pd.Series[float]") -> ClaimTest:
    scores = _score(differences)
    require_participants(len(scores.values))
    if not np.ptp(scores.values):
        raise Unsupported(f"{comparison.contrast} does not vary across participants")
    return _test(replace(comparison, contrast=f"{comparison.contrast} = {scores.values.mean():.3g}"), scores)


def _score(
    values: "pd.Series[float]",
    predictor: Floats | None = None,
    covariates: Floats | None = None,
    changes: Floats | None = None,
) -> Scores:
    """Make the scores of the participants who have all that is needed."""
    covariates, changes = (np.empty((len(values), 0)) if matrix is None else matrix for matrix in (covariates, changes))
    scores = Scores(np.arange(len(values)), np.asarray(values, np.float64)[:, None], predictor, covariates, changes)
    _, complete = next(scores.complete_cases())
    return complete


def _test(comparison: Comparison, scores: Scores) -> ClaimTest:
    result = scores.run_test()
    assert result.difference is not None
    effect, difference = Interval.of_first_column(result.effect), Interval.of_first_column(result.difference)
    if not np.isfinite(effect.size):
        raise Unsupported("the measure is constant")
    estimate = Estimate(len(scores.values), difference, effect, result.effect.name, result)
    return ClaimTest(replace(comparison, test=name_test(scores.test)), estimate)


def _values_by_condition(claim: Claim, cohort: Cohort, measure: str) -> pd.DataFrame:
    """Average a measure over the claim's channels, giving a row per participant and a column per condition."""
    channels = [clean_name(name) for name in claim.channels or []] or [ALL]
    is_measure = cohort.columns.get_level_values("measure") == measure
    if not is_measure.any():
        raise Unsupported(f"features.tsv has no measure '{measure}': is its analysis turned off?")
    is_wanted = is_measure & cohort.columns.get_level_values("channel").isin(channels)
    if not is_wanted.any():
        raise Unsupported(f"the cohort has none of the channels {listing(channels)}")
    means = pd.DataFrame({name: values.loc[:, is_wanted].mean(axis=1) for name, values in cohort.values.items()})
    if claim.names_ages:
        means[_find_other_ages(claim, cohort)] = np.nan
    return means


def _centred_mean(values: pd.DataFrame) -> "pd.Series[float]":
    """Average over conditions, centring each first so that lacking one does not shift a participant."""
    return (values - values.mean()).mean(axis=1)


def _find_other_measures(cohort: Cohort, measure: str, patterns: Sequence[str]) -> list[str]:
    """List the measures, besides this one, that match a pattern and have a value."""
    matching = [name for name in cohort.measures if any(fnmatchcase(name, pattern) for pattern in patterns)]
    values = pd.concat(cohort.values.values())
    others = [name for name in matching if name != measure and select_columns(values, "measure", [name]).count().any()]
    if not others:
        raise Unsupported(f"no measure is named {listing(patterns)}")
    return others


def _require_levels(cohort: Cohort, column: str, spellings: Spellings) -> list[str]:
    """Find a column's levels by their codes or their names, or raise `Unsupported` with the levels that it has."""
    matches = _match_levels(cohort, column, spellings)
    if not matches:
        wanted = " or ".join(as_labels(spellings)[:3])
        present = listing(cohort.design.decode(column, level) for level in _list_levels(cohort, column))
        raise Unsupported(f"the study has no level of {column} named {wanted}: it has {present or 'none'}")
    return matches


def _list_levels(cohort: Cohort, column: str) -> list[str]:
    return sorted(str(level) for level in cohort.participants[column].unique() if pd.notna(level))


def _match_levels(cohort: Cohort, column: str, spellings: Spellings) -> list[str]:
    """A level's name may end in the word "group", as in "Healthy Group"."""
    levels = _list_levels(cohort, column)
    level_of_name = {cohort.design.decode(column, level): level for level in levels}
    with_suffix = [f"{spelling} group" for spelling in as_labels(spellings)]
    by_name = [level_of_name[name] for name in match_names([*as_labels(spellings), *with_suffix], level_of_name)]
    return list(dict.fromkeys([*match_names(spellings, levels), *by_name]))


def _list_covariates(claim: Claim, cohort: Cohort, without: Collection[str]) -> list[str]:
    """List the claim's own covariates if it has any, or else the study's. A measure and its logarithm count as one."""
    names = cohort.design.covariates
    if claim.covariates is not None:
        quality_columns = next(iter(cohort.quality.values()), ())
        known = dict.fromkeys([*cohort.participants.columns, *cohort.measures, *quality_columns])
        names = [require_names(name, known, "covariate")[0] for name in claim.covariates]
    measures = with_logarithms(measures_among(cohort, list(without)))
    left_out = {column_key(name) for name in [*without, *measures]}
    return [name for name in names if column_key(name) not in left_out]


def _choose_covariates(claim: Claim, cohort: Cohort, tested: Collection[str]) -> tuple[list[str], Floats]:
    """Name what a claim's test is adjusted for, and build its matrix. What is `tested` is never a covariate."""
    diagnoses = _find_diagnostic_groupings(cohort) if claim.adjust_for_diagnosis else []
    diagnoses = [name for name in diagnoses if name not in tested]
    names = _list_covariates(claim, cohort, without=[*tested, *diagnoses])
    columns = [covariate_matrix(cohort, names, list(cohort.values))]
    for name in diagnoses:
        # Controls often have no entry under a diagnosis, so that is a level too.
        codes, _ = pd.factorize(cohort.participants[name], use_na_sentinel=False)
        columns.append((codes[:, None] == np.unique(codes)[1:]).astype(float))
    return [*names, *diagnoses], np.hstack(columns)


def _find_diagnostic_groupings(cohort: Cohort) -> list[str]:
    """List the columns that may hold a diagnosis: group, diagnosis and the study's groupings, but for sex and age."""
    candidates = [*match_names(_DIAGNOSIS_COLUMNS, cohort.participants.columns), *cohort.design.groups]
    varying = [column for column in dict.fromkeys(candidates) if cohort.participants[column].nunique(dropna=False) > 1]
    return [column for column in varying if not is_sex_or_age(cohort.design, column, _list_levels(cohort, column))]


def _find_other_ages(claim: Claim, cohort: Cohort) -> "pd.Series[bool]":
    """Tell who is known to be outside the claim's ages, or raise `Unsupported` if that leaves too few."""
    ages = _ages(cohort)
    is_outside = (ages < (claim.min_age or -np.inf)) | (ages > (claim.max_age or np.inf))
    n_inside = int((ages.notna() & ~is_outside).sum())
    if is_outside.any() and n_inside < FEWEST_PARTICIPANTS:
        raise Unsupported(
            f"the claim is about {_describe_ages(claim)}, and this cohort, aged {ages.min():g} to {ages.max():g}, "
            f"has {n_inside} such participants"
        )
    return is_outside


def _ages(cohort: Cohort) -> "pd.Series[float]":
    if cohort.design.age not in cohort.design.numbers:
        return pd.Series(np.nan, cohort.participants.index)
    return cohort.participants[str(cohort.design.age)].astype(float)


def _describe_ages(claim: Claim) -> str:
    if claim.max_age is None:
        return f"ages from {claim.min_age:g}"
    if claim.min_age is None:
        return f"ages up to {claim.max_age:g}"
    return f"ages {claim.min_age:g} to {claim.max_age:g}"
