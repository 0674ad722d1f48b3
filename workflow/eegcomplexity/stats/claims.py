"""Verdicts on published findings, tested on the cohort. config/claims.yaml describes how a claim is written."""

from collections.abc import Callable, Collection, Sequence
from itertools import product

import numpy as np
import pandas as pd

from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import as_labels
from eegcomplexity.stats.claim_names import find_grouping, find_numeric_column, match_names, require_names
from eegcomplexity.stats.claim_scope import note_on_ages, require_kind_of_eeg
from eegcomplexity.stats.claim_sizes import SMALLER, SizeComparison, compare_sizes
from eegcomplexity.stats.claim_tests import Finding, run_claim_tests
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.covariates import covariate_names
from eegcomplexity.stats.inference import ALPHA, Unsupported
from eegcomplexity.stats.settings import Claim
from eegcomplexity.tables.rows import Row

SUPPORTED, CONTRADICTED, INCONCLUSIVE, NOT_TESTABLE = "supported", "contradicted", "inconclusive", "not testable"
# Gives the cohort with q fitted by an estimator. None stands for the study's own.
CohortByEstimator = Callable[[str | None], Cohort]


def judge_claims(
    claims: Sequence[Claim],
    cohort_by: CohortByEstimator,
    quality: pd.DataFrame,
    tests: pd.DataFrame,
    confounds: pd.DataFrame,
) -> pd.DataFrame:
    """Give each claim a verdict, with what was observed and what limits the verdict."""
    rows = []
    for claim in claims:
        row: Row = {"claim": claim.claim, "source": claim.source or "", "published": claim.published or ""}
        try:
            require_kind_of_eeg(claim, quality)
            cohort = cohort_by(claim.estimator)
            row |= judge_measures(claim, cohort) if claim.curves_by is None else _judge_curves(claim, cohort, tests)
        except Unsupported as reason:
            row |= {"verdict": NOT_TESTABLE, "observed": str(reason), "caveat": ""}
        else:
            confounded = _note_confounds(claim, cohort, confounds, row["covariates"].split(", "))
            notes = [claim.caveat, _note_size(row), note_on_ages(claim, cohort), confounded]
            row["caveat"] = " ".join(filter(None, notes))
            if claim.estimator:
                row["estimator"] = claim.estimator
                row["observed"] = f"fitted by {claim.estimator.replace('_', ' ')}, {row['observed']}"
        rows.append(row)
    return pd.DataFrame(rows)


def verdict(findings: Sequence[Finding], sign: int, is_smaller: bool) -> str:
    """Support a claim if every finding is significant in its direction.

    Otherwise it is contradicted by one significant reversal, after Bonferroni, or by an effect that `is_smaller` than
    the published one.
    """
    if all(sign * finding.effect.size > 0 and finding.p < ALPHA for finding in findings):
        return SUPPORTED
    if is_smaller or any(sign * finding.effect.size < 0 and finding.p < ALPHA / len(findings) for finding in findings):
        return CONTRADICTED
    return INCONCLUSIVE


def judge_measures(claim: Claim, cohort: Cohort) -> Row:
    """Give the columns of claims.tsv that come from the claim's tests, or raise `Unsupported`."""
    findings = []
    with np.errstate(all="ignore"):
        for measure in as_labels(claim.measure):
            findings += run_claim_tests(claim, cohort, measure)
    weakest = min(findings, key=lambda finding: claim.sign * finding.effect.size)
    row = _tabulate_finding(weakest)
    if len(findings) > 1:
        row["observed"] = f"least favourable of {len(findings)} comparisons: {weakest.text}"
    if sizes := compare_sizes(claim, weakest):
        row |= _tabulate_sizes(sizes) | {"observed": f"{weakest.text}; {sizes.text}"}
    return row | {"verdict": verdict(findings, claim.sign, is_smaller=row.get("versus_published") == SMALLER)}


def _tabulate_finding(finding: Finding) -> Row:
    row: Row = {"observed": finding.text, "n": finding.n, "p": finding.p, "test": finding.test}
    row |= {"covariates": ", ".join(finding.covariates), "effect_name": finding.effect_name}
    return row | finding.effect.as_columns("effect") | finding.difference.as_columns("difference")


def _tabulate_sizes(sizes: SizeComparison) -> Row:
    return {
        "published_scale": sizes.published.scale,
        "published_size": sizes.published.size,
        "expected_size": sizes.expected.size,
        "versus_published": sizes.result,
    }


def _judge_curves(claim: Claim, cohort: Cohort, tests: pd.DataFrame) -> Row:
    """Support the claim that curves differ between groups if any permutation test of them is significant."""
    group = require_names(claim.curves_by or [], cohort.design.groups, "grouping column")[0]
    covariates = ", ".join(covariate_names(cohort, group))
    test = "adjusted_curve_permutation" if covariates else "curve_permutation"
    curve_tests = tests[(tests["test"] == test) & (tests["term"] == group)]
    adjustment = f", adjusted for {covariates}" if covariates else ""
    if curve_tests.empty:
        raise Unsupported(f"no curves could be compared between the groups{adjustment}")
    strongest = curve_tests.sort_values(["p_adjusted", "p"]).iloc[0]
    n_significant = int((curve_tests["p_adjusted"] < ALPHA).sum())
    return {
        "verdict": SUPPORTED if n_significant else INCONCLUSIVE,
        "observed": f"{n_significant} of {len(curve_tests)} comparisons of participants' curves differ{adjustment}; "
        f"smallest adjusted p = {strongest['p_adjusted']:.2g}",
        "n": strongest["n"],
        "p": strongest["p_adjusted"],
        "test": test,
        "covariates": covariates,
    }


def _note_size(row: Row) -> str:
    """Warn where the size tells something that the verdict's word does not."""
    if row.get("versus_published") != SMALLER:
        return ""
    if row["verdict"] == SUPPORTED:
        return "The direction holds, but the effect is clearly smaller than published."
    return "" if row["p"] < ALPHA else "The published size is ruled out, but a smaller effect is not."


def _note_confounds(claim: Claim, cohort: Cohort, confounds: pd.DataFrame, covariates: Collection[str]) -> str:
    """Name the flagged confounds of the claim's groups, conditions or correlate, unless its test adjusts for them."""
    flagged = confounds[confounds["flagged"] & ~confounds["variable"].isin(covariates)]
    if claim.in_condition is not None and claim.than_condition is not None:
        first = match_names(claim.in_condition, cohort.values)
        second = match_names(claim.than_condition, cohort.values)
        compared = {*product(first, second), *product(second, first)}
        flagged = flagged[flagged["kind"] == "condition"]
        flagged = flagged.loc[[not compared.isdisjoint(pairs) for pairs in flagged["pairs"]]]
        opening = "The conditions also differ in"
    elif claim.with_ is not None and not match_names(claim.with_, cohort.measures):
        correlate = find_numeric_column(cohort, claim.with_)
        flagged = flagged[flagged["group"] == correlate]
        opening = f"In this cohort {correlate} also goes with"
    else:
        spellings = find_grouping(cohort, claim.group, claim.in_level or []) if claim.group else claim.curves_by
        groups = match_names(spellings or [], cohort.design.groups)
        flagged = flagged[flagged["group"].isin(groups[:1])]
        opening = "The groups also differ in"
    if flagged.empty:
        return ""
    variables = flagged["variable"].unique()
    return f"{opening} {listing(variables, len(variables))}."
