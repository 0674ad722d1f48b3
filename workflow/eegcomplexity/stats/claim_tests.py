"""The test that each kind of claim calls for.

Each is one test on the participants' means over conditions, so that no condition is picked for its p.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.channel_names import clean_name
from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import ALL, as_labels
from eegcomplexity.stats import correlations, parametric
from eegcomplexity.stats.ancova import ancova, paired_ancova
from eegcomplexity.stats.claim_names import (
    find_grouping,
    find_numeric_column,
    list_levels,
    match_names,
    require_levels,
    require_names,
)
from eegcomplexity.stats.claim_scope import choose_covariates, find_other_ages, list_covariates
from eegcomplexity.stats.cohort import Cohort, select_columns
from eegcomplexity.stats.comparable import why_incomparable
from eegcomplexity.stats.covariates import measures_among, paired_covariates
from eegcomplexity.stats.inference import Interval, TestResult, Unsupported, require_participants
from eegcomplexity.stats.settings import Claim

_EFFECT_SYMBOLS = {"partial_r": "partial r", "hedges_g": "g", "cohens_dz": "dz", "adjusted_dz": "dz"}


@dataclass(frozen=True)
class Finding:
    """The result of one test on the participants' values in `conditions`. `text` reports it for a reader.

    `sd` is that of the correlate once the covariates are regressed out, or that of the measure within the two groups.
    """

    test: str
    effect_name: str
    effect: Interval
    difference: Interval
    p: float
    n: int
    text: str
    conditions: Sequence[str] = ()
    covariates: Sequence[str] = ()
    sd: float = np.nan


def run_claim_tests(claim: Claim, cohort: Cohort, measure: str) -> list[Finding]:
    """Test one of a claim's measures. A comparison with several other measures gives a finding for each."""
    values = _values_by_condition(claim, cohort, measure)
    if claim.in_condition is not None:
        return [_compare_conditions(claim, cohort, measure, values)]
    if claim.than_measure is not None:
        findings = []
        for other in _find_other_measures(cohort, measure, as_labels(claim.than_measure)):
            differences = values - _values_by_condition(claim, cohort, other)
            findings.append(_test_differences(differences.mean(axis=1), f"{measure} - {other}"))
    elif claim.than_value is not None:
        description = f"{measure} - {claim.than_value:g}" if claim.than_value else measure
        findings = [_test_differences(values.mean(axis=1) - claim.than_value, description)]
    elif claim.group is not None:
        findings = [_compare_levels(claim, cohort, measure, values)]
    else:
        findings = [_correlate(claim, cohort, measure, values)]
    return [replace(finding, conditions=list(values.columns)) for finding in findings]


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
        means[find_other_ages(claim, cohort)] = np.nan
    return means


def _find_other_measures(cohort: Cohort, measure: str, patterns: Sequence[str]) -> list[str]:
    """List the measures, besides this one, that match a pattern and have a value."""
    others = []
    for name in cohort.measures:
        matches = any(fnmatchcase(name, pattern) for pattern in patterns)
        if matches and name != measure and _has_values(cohort, name):
            others.append(name)
    if not others:
        raise Unsupported(f"no measure is named {listing(patterns)}")
    return others


def _has_values(cohort: Cohort, measure: str) -> bool:
    return any(select_columns(values, "measure", [measure]).count().any() for values in cohort.values.values())


def _compare_conditions(claim: Claim, cohort: Cohort, measure: str, values: pd.DataFrame) -> Finding:
    """Test paired differences. Only a covariate of the recording can confound them, and only then are they adjusted."""
    first = require_names(claim.in_condition or [], values.columns, "condition")
    second = require_names(claim.than_condition or [], values.columns, "condition")
    names = list_covariates(claim, cohort, without=[measure])
    for compared in (measure, *measures_among(cohort, names)):
        if reason := why_incomparable(cohort, compared, [*first, *second]):
            raise Unsupported(f"{compared}: {reason}")
    differences = values[first].mean(axis=1) - values[second].mean(axis=1)
    description = f"{first[0]} - {second[0]}"
    covariates, changes = paired_covariates(cohort, names, first, second)
    if changes.size:
        is_complete = np.isfinite(np.column_stack([differences, covariates, changes])).all(axis=1)
        complete = differences.to_numpy(float)[is_complete, None]
        outcome = paired_ancova(complete, covariates[is_complete], changes[is_complete])
        finding = _report("paired_ancova", outcome, len(complete), description, names)
    else:
        finding = _test_differences(differences, description)
    return replace(finding, conditions=[*first, *second])


def _compare_levels(claim: Claim, cohort: Cohort, measure: str, values: pd.DataFrame) -> Finding:
    """Compare `in_level` with `than_level`, or with the rest. Participants of any other level play no part."""
    column = find_grouping(cohort, claim.group or [], claim.in_level or [])
    first = require_levels(cohort, column, claim.in_level or [])
    if claim.than_level is None:
        second = [level for level in list_levels(cohort, column) if level not in first]
    else:
        second = require_levels(cohort, column, claim.than_level)
    if set(first) & set(second):
        raise Unsupported(f"in_level and than_level name the same level of {column}")
    labels = cohort.participants[column].to_numpy(str)
    is_compared = np.isin(labels, [*first, *second])
    means = np.full(len(labels), np.nan)
    means[is_compared] = _centred_mean(values[is_compared])
    names, covariates = choose_covariates(claim, cohort, tested=[column, measure])
    is_complete = np.isfinite(np.column_stack([means, covariates])).all(axis=1)
    means, codes = means[is_complete, None], np.isin(labels[is_complete], first).astype(float)

    if names:
        test, outcome = "ancova", ancova(means, codes, covariates[is_complete])
    else:
        test, outcome = "welch_t", parametric.welch_t(means, codes)
    sides = [" + ".join(cohort.design.name_level(column, level) for level in side) for side in (first, second)]
    residuals, rank = correlations.regress_out(means, codes[:, None])
    finding = _report(test, outcome, len(means), " - ".join(sides), names)
    return replace(finding, sd=float(residuals.std(ddof=rank)))


def _correlate(claim: Claim, cohort: Cohort, measure: str, values: pd.DataFrame) -> Finding:
    """Correlate the values with the measure that is named, or else with the participant column."""
    measures = match_names(claim.with_ or [], cohort.measures)
    if measures:
        name = measures[0]
        correlate = _centred_mean(_values_by_condition(claim, cohort, name))
    else:
        name = find_numeric_column(cohort, claim.with_ or [])
        correlate = cohort.participants[name].to_numpy(float)
    means = _centred_mean(values)
    names, covariates = choose_covariates(claim, cohort, tested=[name, measure])
    is_complete = np.isfinite(np.column_stack([means, correlate, covariates])).all(axis=1)
    means, correlate, covariates = means[is_complete, None], correlate[is_complete], covariates[is_complete]
    require_participants(len(means))

    residuals, rank = correlations.regress_out(correlate[:, None], covariates)
    # Regressing out a constant must not leave a span that is just enough short by a rounding error.
    span = round(float(np.ptp(residuals)), 9)
    if claim.min_span is not None and span < claim.min_span:
        beyond = f" beyond {', '.join(names)}" if names else ""
        raise Unsupported(f"{name} spans only {span:.3g}{beyond}, where the claim needs {claim.min_span:g}")
    if names:
        test, outcome = "partial_correlation", correlations.partial_correlation(means, correlate, covariates)
    else:
        test, outcome = "pearson", correlations.pearson(means, correlate)
    description = f"with {name}" if measures else f"with {name} from {correlate.min():g} to {correlate.max():g}"
    return replace(_report(test, outcome, len(means), description, names), sd=float(residuals.std(ddof=rank)))


def _centred_mean(values: pd.DataFrame) -> Floats:
    """Average over conditions, centring each first so that lacking one does not shift a participant."""
    return np.asarray((values - values.mean()).mean(axis=1), dtype=float)


def _test_differences(differences: "pd.Series[float]", description: str) -> Finding:
    values = np.asarray(differences.dropna(), dtype=np.float64)
    require_participants(len(values))
    if not np.ptp(values):
        raise Unsupported(f"{description} does not vary across participants")
    outcome = parametric.paired_t(values[:, None])
    return _report("paired_t", outcome, len(values), f"{description} = {values.mean():.3g}")


def _report(test: str, outcome: TestResult, n: int, description: str, covariates: Sequence[str] = ()) -> Finding:
    assert outcome.difference is not None
    effect, difference = Interval.of_first_column(outcome.effect), Interval.of_first_column(outcome.difference)
    effect_name = outcome.effect.name
    if not np.isfinite(effect.size):
        raise Unsupported("the measure is constant")
    p = float(np.ravel(outcome.p)[0])
    if covariates:
        description += f", adjusted for {', '.join(covariates)}"
    symbol = _EFFECT_SYMBOLS.get(effect_name, effect_name)
    text = f"{description}: {symbol} = {effect.size:.2f} [{effect.low:.2f}, {effect.high:.2f}], p = {p:.2g}, n = {n}"
    return Finding(test, effect_name, effect, difference, p, n, text, covariates=covariates)
