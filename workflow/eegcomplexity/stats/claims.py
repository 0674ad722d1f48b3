"""Verdicts on published findings, tested on the cohort. config/claims.yaml describes how a claim is written."""

from collections.abc import Callable, Sequence
from dataclasses import astuple
from itertools import product

import numpy as np
import pandas as pd

from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import as_labels
from eegcomplexity.stats.claim_tests import ClaimTest, match_names, note_on_ages, require_names, run_claim_tests
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.comparisons import CONDITION, CORRELATE, GROUP, Comparison
from eegcomplexity.stats.covariates import covariate_names
from eegcomplexity.stats.inference import ALPHA, Z_95, Interval, Unsupported
from eegcomplexity.stats.kinds import CLAIM
from eegcomplexity.stats.settings import Claim, PublishedSize
from eegcomplexity.tables.rows import Row

SUPPORTED, CONTRADICTED, INCONCLUSIVE, NOT_TESTABLE = "supported", "contradicted", "inconclusive", "not testable"
SMALLER, COMPATIBLE, LARGER = "smaller", "compatible", "larger"
# Returns the cohort as fitted by an estimator. None stands for the study's own.
CohortByEstimator = Callable[[str | None], Cohort]


def judge_claims(
    claims: Sequence[Claim],
    cohort_by: CohortByEstimator,
    quality: pd.DataFrame,
    tests: pd.DataFrame,
    confounds: pd.DataFrame,
) -> pd.DataFrame:
    """Tabulate each claim's verdict, with what was observed and what limits the verdict."""
    rows = []
    for claim in claims:
        row: Row = {"claim": claim.claim, "source": claim.source or "", "published": claim.published or ""}
        try:
            _require_kind_of_eeg(claim, quality)
            cohort = cohort_by(claim.estimator)
            comparison, found = (
                _judge_curves(claim, cohort, tests) if claim.curves_by else judge_measures(claim, cohort)
            )
        except Unsupported as reason:
            rows.append(row | {"verdict": NOT_TESTABLE, "observed": str(reason), "caveat": ""})
            continue
        row |= found | {"test": comparison.test, "covariates": ", ".join(comparison.covariates)}
        confounded = _note_confounds(comparison, cohort, confounds)
        row["caveat"] = " ".join(filter(None, [claim.caveat, _note_size(row), note_on_ages(claim, cohort), confounded]))
        if claim.estimator:
            row["estimator"] = claim.estimator
            row["observed"] = f"fitted by {claim.estimator.replace('_', ' ')}, {row['observed']}"
        rows.append(row)
    return pd.DataFrame(rows)


def judge_measures(claim: Claim, cohort: Cohort) -> tuple[Comparison, Row]:
    """Return a claim's least favourable comparison and its columns of claims.tsv, or raise `Unsupported`."""
    with np.errstate(all="ignore"):
        tests = [test for measure in as_labels(claim.measure) for test in run_claim_tests(claim, cohort, measure)]
    weakest = min(tests, key=lambda test: claim.sign * test.estimate.effect.size)
    row = weakest.estimate.as_columns() | {"observed": weakest.text}
    if len(tests) > 1:
        row["observed"] = f"least favourable of {len(tests)} comparisons: {weakest.text}"
    if published := _find_published_size(claim, weakest.comparison.conditions):
        row |= _compare_with_published(weakest, published, claim.sign)
    results = [(test.estimate.effect.size, test.estimate.p) for test in tests]
    row["verdict"] = judge_direction(results, claim.sign, row.get("versus_published") == SMALLER)
    return weakest.comparison, row


def judge_direction(results: Sequence[tuple[float, float]], sign: int, is_smaller: bool) -> str:
    """Support a claim if every result, an effect and its p, is significant in its direction.

    Otherwise it is contradicted by one significant reversal, after Bonferroni, or by an effect that `is_smaller` than
    the published one.
    """
    if all(sign * size > 0 and p < ALPHA for size, p in results):
        return SUPPORTED
    is_reversed = any(sign * size < 0 and p < ALPHA / len(results) for size, p in results)
    return CONTRADICTED if is_smaller or is_reversed else INCONCLUSIVE


def _judge_curves(claim: Claim, cohort: Cohort, tests: pd.DataFrame) -> tuple[Comparison, Row]:
    """Support the claim that curves differ between groups if any permutation test of them is significant."""
    group = require_names(claim.curves_by or [], cohort.design.groups, "grouping column")[0]
    covariates = covariate_names(cohort, group)
    test = "adjusted_curve_permutation" if covariates else "curve_permutation"
    curve_tests = tests[(tests["test"] == test) & (tests["term"] == group)]
    adjustment = f", adjusted for {', '.join(covariates)}" if covariates else ""
    if curve_tests.empty:
        raise Unsupported(f"no curves could be compared between the groups{adjustment}")
    strongest = curve_tests.sort_values(["p_adjusted", "p"]).iloc[0]
    n_significant = int((curve_tests["p_adjusted"] < ALPHA).sum())
    return Comparison(CLAIM, test, covariates=covariates, role=CLAIM, kind=GROUP, column=group), {
        "verdict": SUPPORTED if n_significant else INCONCLUSIVE,
        "observed": f"{n_significant} of {len(curve_tests)} comparisons of participants' curves differ{adjustment}; "
        f"smallest adjusted p = {strongest['p_adjusted']:.2g}",
        "n": strongest["n"],
        "p": strongest["p_adjusted"],
    }


def _require_kind_of_eeg(claim: Claim, quality: pd.DataFrame) -> None:
    """Raise `Unsupported` if a usable recording is intracranial where the claim is about the scalp, or the reverse."""
    if claim.eeg is None:
        return
    is_intracranial = quality.loc[quality["status"] == "ok", "intracranial"].dropna()
    if n_other := int((is_intracranial != (claim.eeg == "intracranial")).sum()):
        count = f"{n_other} of {len(is_intracranial)} recordings"
        raise Unsupported(f"the claim is about {claim.eeg} EEG, and {count} are not")


def _find_published_size(claim: Claim, conditions: Sequence[str]) -> PublishedSize | None:
    """Find the first of the claim's published sizes that applies to these conditions."""
    for published in claim.published_sizes or []:
        if published.conditions is None or set(match_names(published.conditions, conditions)) == set(conditions):
            return published
    return None


def _compare_with_published(test: ClaimTest, published: PublishedSize, sign: int) -> Row:
    """Compare an effect with what the published one implies for this cohort, allowing for the uncertainty of both."""
    scale, expected = published.scale, _published_estimate(published)
    text = f"the published {scale} = {published.size:g}"
    if published.sd is not None:
        expected = Interval(*(rescale_r(r, test.sd / published.sd) for r in astuple(expected)))
        text += f", which implies {scale} = {expected.size:.2f} over this cohort's spread"
    if expected.low == expected.high:
        text += ", taken as exact"
    relation = compare_sizes(_observed_estimate(test, scale), expected, sign)
    preposition = "with" if relation == COMPATIBLE else "than"
    return {
        "observed": f"{test.text}; {relation} {preposition} {text}",
        "published_scale": scale,
        "published_size": published.size,
        "expected_size": expected.size,
        "versus_published": relation,
    }


def compare_sizes(observed: Interval, expected: Interval, sign: int) -> str:
    """Tell whether an effect is clearly smaller or larger than another, in the direction of `sign`."""
    excess = subtract(observed, expected)
    if excess.low <= 0 <= excess.high:
        return COMPATIBLE
    return LARGER if sign * excess.size > 0 else SMALLER


def subtract(first: Interval, second: Interval) -> Interval:
    """Subtract two independent estimates, with the confidence interval of Zou (2007)."""
    size = first.size - second.size
    below = np.hypot(first.size - first.low, second.high - second.size)
    above = np.hypot(first.high - first.size, second.size - second.low)
    return Interval(size, size - below, size + above)


def rescale_r(r: float, sd_ratio: float) -> float:
    """Compute the r that the same line and scatter have where the correlate's SD is `sd_ratio` times as large."""
    return float(r * sd_ratio / np.sqrt(1 - r**2 + (r * sd_ratio) ** 2))


def _published_estimate(published: PublishedSize) -> Interval:
    """Take the paper's confidence interval, or else the large-sample one for its n. With neither it has no width."""
    size, n = published.size, published.n
    if n is None:
        return Interval(size, *(published.interval or (size, size)))
    if published.scale == "r":
        z, margin = np.arctanh(size), Z_95 / np.sqrt(n - 3)
        return Interval(size, np.tanh(z - margin), np.tanh(z + margin))
    # For d, n is taken as two equal groups.
    variance_at_zero = 4 / n if published.scale == "d" else 1 / n
    margin = Z_95 * np.sqrt(variance_at_zero + size**2 / (2 * n))
    return Interval(size, size - margin, size + margin)


def _observed_estimate(test: ClaimTest, scale: str) -> Interval:
    if scale in ("slope", "difference"):
        return test.estimate.difference
    if scale == "d" and test.comparison.covariates:
        # A published d is in SD within the groups, and not in the smaller SD that covariates leave.
        return test.estimate.difference.times(1 / test.sd)
    return test.estimate.effect


def _note_size(row: Row) -> str:
    """Warn where the size tells something that the verdict's word does not."""
    if row.get("versus_published") != SMALLER:
        return ""
    if row["verdict"] == SUPPORTED:
        return "The direction holds, but the effect is clearly smaller than published."
    return "" if row["p"] < ALPHA else "The published size is ruled out, but a smaller effect is not."


def _note_confounds(comparison: Comparison, cohort: Cohort, confounds: pd.DataFrame) -> str:
    """Name the flagged confounds of the claim's groups, conditions or correlate, unless its test adjusts for them."""
    flagged = confounds[confounds["flagged"] & ~confounds["variable"].isin(comparison.covariates)]
    if comparison.kind == CONDITION:
        subtracted, added = comparison.cells
        compared = {*product(added, subtracted), *product(subtracted, added)}
        flagged = flagged[flagged["kind"] == CONDITION]
        flagged = flagged.loc[[not compared.isdisjoint(pairs) for pairs in flagged["pairs"]]]
        opening = "The conditions also differ in"
    elif comparison.kind == CORRELATE:
        flagged = flagged[flagged["group"] == comparison.column]
        opening = f"In this cohort {comparison.column} also goes with"
    else:
        flagged = flagged[(flagged["group"] == comparison.column) & (comparison.column in cohort.design.groups)]
        opening = "The groups also differ in"
    variables = flagged["variable"].unique()
    return f"{opening} {listing(variables, len(variables))}." if len(variables) else ""
