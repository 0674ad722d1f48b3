"""Whom a claim is about, and what its test is adjusted for."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import column_key
from eegcomplexity.stats.claim_names import list_levels, match_names, require_names
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.covariates import covariate_matrix, measures_among, with_logarithms
from eegcomplexity.stats.inference import FEWEST_PARTICIPANTS, Unsupported
from eegcomplexity.stats.settings import Claim

_DIAGNOSIS_COLUMNS = ["group", "diagnosis"]
# Groupings that are no diagnosis, by the column's name or by the name of every level.
_SEX_OR_AGE = re.compile(r"(^|[\W_])(sex|gender|age(group|band|range)?)($|[\W_])", re.IGNORECASE)
_AGE_GROUP = re.compile(
    r"(young(er)?|old(er)?|elderly|middle([\W_]?aged)?|adult|senior|ya|oa)s?([\W_]*(adults?|group))?|[\d\W]*\d[-+]\d*",
    re.IGNORECASE,
)


def require_kind_of_eeg(claim: Claim, quality: pd.DataFrame) -> None:
    """Raise `Unsupported` if a usable recording is intracranial where the claim is about the scalp, or the reverse."""
    if claim.eeg is None:
        return
    is_intracranial = quality.loc[quality["status"] == "ok", "intracranial"].dropna()
    if n_other := int((is_intracranial != (claim.eeg == "intracranial")).sum()):
        raise Unsupported(
            f"the claim is about {claim.eeg} EEG, and {n_other} of {len(is_intracranial)} recordings are not"
        )


def find_other_ages(claim: Claim, cohort: Cohort) -> "pd.Series[bool]":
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


def note_on_ages(claim: Claim, cohort: Cohort) -> str:
    """Say who was left out for their age, and whose age could not be checked."""
    if not claim.names_ages:
        return ""
    notes = []
    if n_outside := int(find_other_ages(claim, cohort).sum()):
        notes.append(f"Participants of other ages are left out: {n_outside}.")
    if n_unknown := int(_ages(cohort).isna().sum()):
        notes.append(f"The age of {n_unknown} of {len(cohort.participants)} participants is unknown.")
    return " ".join([f"The claim is about {_describe_ages(claim)}.", *notes]) if notes else ""


def list_covariates(claim: Claim, cohort: Cohort, without: Collection[str]) -> list[str]:
    """List the claim's own covariates if it has any, or else the study's. A measure and its logarithm count as one."""
    names = cohort.design.covariates
    if claim.covariates is not None:
        quality_columns = next(iter(cohort.quality.values()), ())
        known = dict.fromkeys([*cohort.participants.columns, *cohort.measures, *quality_columns])
        names = [require_names(name, known, "covariate")[0] for name in claim.covariates]
    measures = with_logarithms(measures_among(cohort, list(without)))
    left_out = {column_key(name) for name in [*without, *measures]}
    return [name for name in names if column_key(name) not in left_out]


def choose_covariates(claim: Claim, cohort: Cohort, tested: Collection[str]) -> tuple[list[str], Floats]:
    """Name what a claim's test is adjusted for, and build its matrix. What is `tested` is never a covariate."""
    diagnoses = _find_diagnostic_groupings(cohort) if claim.adjust_for_diagnosis else []
    diagnoses = [name for name in diagnoses if name not in tested]
    names = list_covariates(claim, cohort, without=[*tested, *diagnoses])
    columns = [covariate_matrix(cohort, names, list(cohort.values))]
    for name in diagnoses:
        # Controls often have no entry under a diagnosis, so that is a level too.
        codes, _ = pd.factorize(cohort.participants[name], use_na_sentinel=False)
        columns.append((codes[:, None] == np.unique(codes)[1:]).astype(float))
    return [*names, *diagnoses], np.hstack(columns)


def _find_diagnostic_groupings(cohort: Cohort) -> list[str]:
    """List the columns that may hold a diagnosis: group, diagnosis and the study's groupings, but for sex and age."""
    candidates = [*match_names(_DIAGNOSIS_COLUMNS, cohort.participants.columns), *cohort.design.groups]
    groupings = []
    for column in dict.fromkeys(candidates):
        if cohort.design.is_cut_from_age(column):
            continue
        level_names = [cohort.design.name_level(column, level) for level in list_levels(cohort, column)]
        if cohort.participants[column].nunique(dropna=False) > 1 and not is_sex_or_age(column, level_names):
            groupings.append(column)
    return groupings


def is_sex_or_age(column: str, level_names: Collection[str]) -> bool:
    """Tell whether a grouping is by sex or by age, from its name or from those of all its levels."""
    return bool(_SEX_OR_AGE.search(column)) or all(map(_AGE_GROUP.fullmatch, level_names))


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
