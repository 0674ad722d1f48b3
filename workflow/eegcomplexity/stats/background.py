"""The participants' columns that a finding may owe its effect to: age, sex, the site, and other categories."""

import re
from dataclasses import replace

import pandas as pd

from eegcomplexity.stats.cohort import Cohort, column_by_session
from eegcomplexity.stats.comparisons import CORRELATE
from eegcomplexity.stats.samples import Sample
from eegcomplexity.study.design import MOST_LEVELS

SEXES = ("sex", "gender")
_DIAGNOSES = ("group", "diagnosis")
_PLACES = "site|clinic|cent(er|re)|hospital|institut(e|ion)|lab(oratory)?|device|amp(lifier)?|machine|system|batch"
_SITE = re.compile(rf"(^|[\W_]|eeg|recording|study)({_PLACES})s?(id|name|no|code|type)?($|[\W_\d])")
# These sites are in the body.
_OF_THE_PATIENT = re.compile("lesion|onset|stimul|inject|tumou?r|pain|stroke|seizure|implant|resect|days|stay|visits")
# Adjusting for a column that fewer have would test other participants than the finding did.
_LEAST_KNOWN = 0.75


def find_sites(cohort: Cohort) -> list[str]:
    """List the columns that name a site, clinic, device or batch. One that tells most participants apart is a label."""
    sites = []
    for name, values in cohort.participants.items():
        if _SITE.search(str(name)) and not _OF_THE_PATIENT.search(str(name)) and name not in cohort.design.correlates:
            is_code = not pd.api.types.is_numeric_dtype(values) or (values.dropna() % 1 == 0).all()
            if is_code and values.nunique() <= values.count() / 2:
                sites.append(str(name))
    return sites


def list_categories(cohort: Cohort) -> list[str]:
    """List the sites, and the columns that sort the participants into a few levels. A score is none, whatever it is."""
    design, categories = cohort.design, find_sites(cohort)
    for name, values in cohort.participants.items():
        is_label = not pd.api.types.is_numeric_dtype(values) or name in design.categorical
        is_yes_or_no = values.nunique() == 2 and name not in design.correlates
        if (is_label or is_yes_or_no) and values.nunique() <= MOST_LEVELS and name not in design.cut_from:
            categories.append(str(name))
    return [name for name in dict.fromkeys(categories) if cohort.participants[name].nunique() > 1]


def list_diagnoses(cohort: Cohort, term: str) -> list[str]:
    """List the groupings within which a correlate, sex or age must hold, since each may only reflect a diagnosis."""
    design = cohort.design
    if term in design.groups and term not in SEXES and not design.is_by_age(term):
        return []
    groupings = [name for name in dict.fromkeys([*design.groupings, *_DIAGNOSES]) if name in cohort.participants]
    return [name for name in groupings if name not in (term, *SEXES, *design.cut_from) and not design.is_by_age(name)]


def list_background(cohort: Cohort, sample: Sample) -> list[str]:
    """List the columns that a finding is adjusted for together, besides its covariates."""
    design, comparison, sites = cohort.design, sample.comparison, find_sites(cohort)
    term = comparison.column
    if sample.predictor is None:
        # Participants are compared with themselves, so only a site that changes between their sessions matters.
        names = [name for name in sites if sample.model and (column_by_session(cohort, name).nunique(axis=1) > 1).any()]
        return [name for name in names if name not in (term, *comparison.covariates)]

    names = [design.age] if design.age and not design.is_by_age(term) else []
    names += [] if term in SEXES else [name for name in SEXES if name in cohort.participants][:1]
    names += sites
    if comparison.kind == CORRELATE or term in design.groups:
        names += list_diagnoses(cohort, term)
    participants = cohort.participants.iloc[sample.scores().rows]
    left_out = (term, design.cut_from.get(term), *comparison.covariates)
    return [
        name
        for name in dict.fromkeys(names)
        if name not in left_out
        and participants[name].nunique() > 1
        and participants[name].notna().mean() >= _LEAST_KNOWN
    ]


def with_sites_as_categories(cohort: Cohort) -> Cohort:
    """Treat numbered sites as categories, unless the study has made one a numeric covariate."""
    design = cohort.design
    sites = [name for name in find_sites(cohort) if name not in design.covariates]
    return replace(cohort, design=replace(design, categorical=[*design.categorical, *sites]))
