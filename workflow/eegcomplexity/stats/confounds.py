"""Whether groups, conditions, sessions or a correlate go with how the EEG was recorded, or with age, sex or a site."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, permutations
from typing import Any

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL, IDENTITY, MISSING
from eegcomplexity.stats import comparisons
from eegcomplexity.stats.cohort import Cohort, column_by_session, name_sessions, rows_in_use
from eegcomplexity.stats.comparisons import CONDITION, CORRELATE, GROUP, SESSION, Comparison, Test
from eegcomplexity.stats.correlations import exact_spearman
from eegcomplexity.stats.inference import ALPHA, FEWEST_PARTICIPANTS, FEWEST_PER_GROUP, Unsupported
from eegcomplexity.stats.kinds import EXPLORATORY
from eegcomplexity.stats.log import StatisticsLog, labelled
from eegcomplexity.stats.nonparametric import (
    chi_square,
    exact_kruskal,
    exact_mann_whitney,
    exact_wilcoxon,
    kruskal,
    mann_whitney,
)
from eegcomplexity.stats.samples import Sample
from eegcomplexity.study.design import MOST_LEVELS
from eegcomplexity.tables.rows import Row

# The families of confounds' tests start with this, where others start with their analysis.
FAMILY = "confounds"
# The kind of a row whose category earns a finding a caveat, but decides no verdict: it may follow from the groups.
CATEGORY = "category"

SEXES = ("sex", "gender")
_DIAGNOSES = ("group", "diagnosis")
_PLACES = "site|clinic|cent(er|re)|hospital|institut(e|ion)|lab(oratory)?|device|amp(lifier)?|machine|system|batch"
_SITE = re.compile(rf"(^|[\W_]|eeg|recording|study)({_PLACES})s?(id|name|no|code|type)?($|[\W_\d])")
# These sites are in the body.
_OF_THE_PATIENT = re.compile("lesion|onset|stimul|inject|tumou?r|pain|stroke|seizure|implant|resect|days|stay|visits")
# Adjusting for a column that fewer have would test other participants than the finding did.
_LEAST_KNOWN = 0.75


@dataclass(frozen=True)
class Variable:
    """A property of a recording. `title` reads within a sentence.

    `limit` is the smallest difference that matters, in its unit or relative to the larger value. If the EEG itself can
    move it, it is flagged only if one of those that it is `confirmed_by` differs in the same direction.
    """

    title: str
    limit: float
    is_relative: bool = False
    confirmed_by: tuple[str, ...] = ()


VARIABLES = {
    "seconds_used": Variable("recording length", 0.1, is_relative=True),
    "fraction_rejected": Variable("proportion rejected", 0.05),
    # Gamma raises the power at the line frequency, and lowers the prominence of the same line noise.
    "mains_db": Variable("line noise", 3.0, confirmed_by=("mains_prominence_db",)),
    "sfreq": Variable("sampling rate", 0.01, is_relative=True),
    # Smooth EEG ties more often, and a file's step may be chosen to fit its amplitude.
    "tie_share": Variable("proportion of tied samples", 0.01, confirmed_by=("step_uv",)),
    # A steep spectrum hides a roll-off.
    "high_hz": Variable("pass band", 0.05, is_relative=True, confirmed_by=("cutoff_hz", "stated_high_hz")),
    "low_hz": Variable("the pass band's lower edge", 0.1, is_relative=True),
    "blinks_per_minute": Variable("blink rate", 2.0),
    "blinks_left_per_minute": Variable("blinks left in the analysed signal", 1.0),
    "fraction_bridged": Variable("proportion of the series that is interpolated", 0.05),
}
# Their tests have families of their own, so that the others' adjusted p do not depend on them.
_EQUIPMENT_VARIABLES = {
    "mains_prominence_db": Variable("line noise", 3.0, confirmed_by=("mains_db",)),
    "has_notch": Variable("the use of a notch filter", 0.1),
    "step_uv": Variable("the digitiser's step", 0.2, is_relative=True, confirmed_by=("tie_share",)),
    "cutoff_hz": Variable("the low-pass filter", 0.08, is_relative=True),
    "stated_high_hz": Variable("the stated pass band", 0.05, is_relative=True, confirmed_by=("high_hz",)),
    "has_bad_channels": Variable("bad channels", 0.1),
    "has_bridged_channels": Variable("bridged channels", 0.1),
    "has_common_signal": Variable("a signal common to all channels", 0.1),
    "reference_code": Variable("the reference", 0.1),
}
VARIABLES |= _EQUIPMENT_VARIABLES
# These are estimated with an error, so adjusting for one leaves a part of its effect.
ROUGH_VARIABLES = {"cutoff_hz"}
VARIABLE_TITLES = {name: variable.title for name, variable in VARIABLES.items()}
# These columns of quality.tsv are always tested, and the others where a study has them.
RECORDING_VARIABLES = ["seconds_used", "fraction_rejected", "mains_db", "sfreq", "tie_share", "high_hz"]
FURTHER_VARIABLES = [name for name in VARIABLES if name not in RECORDING_VARIABLES]

# Pairs of levels, of which the first has the lower mean.
Gaps = list[tuple[str, str]]
_COLUMNS = ["group", "condition", "variable", "summary", "p", "flagged", "kind", "pairs"]
# Means over runs differ in their last bits, which must not count as differences or break ties.
_DECIMALS = 9


def check_confounds(log: StatisticsLog, cohort: Cohort, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Test each possible confound. Return the columns of confounds.tsv, and `pairs`: the flagged pairs of levels.

    A pair's first level has the lower mean. p is not adjusted over the variables: a false alarm costs a look, but a
    miss may cost the finding.
    """
    plan = cohort.design.sessions
    every_session = recording_variables(tables)
    recordings = rows_in_use(every_session, plan)
    variables = _participant_variables(cohort, recordings)
    rows = [
        *_group_confounds(log, cohort, variables),
        *_compare_cells(log, recordings, CONDITION, list(cohort.values), ALL),
        *_session_confounds(log, cohort, name_sessions(every_session, plan) if plan.compares else recordings),
        *_correlate_confounds(log, cohort, variables),
        *_category_confounds(log, cohort, list(variables[ALL].columns)),
    ]
    return pd.DataFrame(_confirm_flags(rows), columns=_COLUMNS).astype({"p": float, "flagged": bool})


def _list_large_gaps(name: str, means: Mapping[Any, float]) -> Gaps:
    """List the pairs of levels, the lower first, whose means are far enough apart to move a result."""
    variable, gaps = VARIABLES[name], []
    for lower, higher in permutations(means, 2):
        if means[higher] - means[lower] > variable.limit * (means[higher] if variable.is_relative else 1):
            gaps.append((lower, higher))
    return gaps


def _confirm_flags(rows: list[Row]) -> list[Row]:
    """Clear the flags that the EEG itself may have caused. One stays if the study has nothing that could confirm it."""
    gaps = {(row["kind"], row["group"], row["condition"], row["variable"]): row.get("pairs", []) for row in rows}
    for row in rows:
        others = VARIABLES[row["variable"]].confirmed_by if row.get("pairs") else ()
        keys = gaps.keys() & {(row["kind"], row["group"], row["condition"], other) for other in others}
        if keys:
            row["pairs"] = [pair for pair in row["pairs"] if any(pair in gaps[key] for key in keys)]
            row["flagged"] = bool(row["pairs"])
    return rows


def recording_variables(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Select the usable recordings' labels and variables. A further variable that none of them has is left out."""
    quality = tables["quality"]
    recordings = quality[quality["status"] == "ok"]
    further = [name for name in FURTHER_VARIABLES if name in recordings and recordings[name].notna().any()]
    return recordings[[*IDENTITY, *RECORDING_VARIABLES, *further]]


def _variable_names(recordings: pd.DataFrame) -> list[str]:
    return list(recordings.columns.drop(list(IDENTITY)))


def _participant_variables(cohort: Cohort, recordings: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Average each participant's recording variables by condition. Their own, such as age, go under `all`."""
    means = recordings.groupby(["condition", "subject"])[_variable_names(recordings)].mean()
    variables = {name: pd.DataFrame(means.loc[name]).reindex(cohort.participants.index) for name in cohort.values}
    candidates = dict.fromkeys([cohort.design.age, "sex", "gender", *cohort.design.covariates])
    # A covariate may also be a measure or a column of quality.tsv, which the participants do not have.
    columns = cohort.participants[[name for name in candidates if name in cohort.participants]].copy()
    for name in columns.select_dtypes("number").columns.intersection(list(cohort.design.categorical)):
        codes = columns[name].dropna()
        columns[name] = pd.Series({subject: f"{name} {code:.15g}" for subject, code in codes.items()}, dtype=object)
    variables[ALL] = columns
    return variables


def _group_confounds(log: StatisticsLog, cohort: Cohort, variables: Mapping[str, pd.DataFrame]) -> Iterator[Row]:
    for group, levels in cohort.design.groups.items():
        if len(levels) < 2:
            continue
        # Groups differ by design in what defines them.
        defined_by = cohort.design.cut_from.get(group)
        if defined_by is None and cohort.design.is_by_age(group):
            defined_by = cohort.design.age
        for condition, frame in variables.items():
            for name in frame.columns.drop(group, errors="ignore"):
                is_further = condition != ALL and name not in RECORDING_VARIABLES
                # A family of their own, so that a study's other adjusted p do not depend on which of them it has.
                comparison = Comparison(f"{group} (further)" if is_further else group, term=group, condition=condition)
                row = _relate_to_groups(log, cohort, comparison, frame[name], is_exact=is_further)
                yield row | {"flagged": row["flagged"] and name != defined_by}


def _correlate_confounds(log: StatisticsLog, cohort: Cohort, variables: Mapping[str, pd.DataFrame]) -> Iterator[Row]:
    for name in cohort.design.correlates:
        if len(cohort.design.groups.get(name, [])) >= 2:
            continue  # It has its rows as a group.
        for condition, frame in variables.items():
            comparison = Comparison(f"with {name}", term=name, condition=condition)
            for variable in frame.dropna(axis=1, how="all").columns.drop(name, errors="ignore"):
                yield _relate_to_correlate(log, cohort, comparison, frame[variable])


def _category_confounds(log: StatisticsLog, cohort: Cohort, tested: Sequence[str]) -> Iterator[Row]:
    """Test each group and correlate against the categories that are not among the `tested` columns.

    A site is a confound, and so is a diagnosis of whatever follows from it. Any other has the kind `CATEGORY`.
    """
    design, sites = cohort.design, find_sites(cohort)
    categories = [name for name in list_categories(cohort) if name not in tested]
    for term in dict.fromkeys([*design.groupings, *design.correlates]):
        confounds = [*sites, *list_diagnoses(cohort, term)]
        # A family of their own, so that no other adjusted p depends on the participants' further columns.
        comparison = Comparison(f"{term} (categories)", term=term)
        for name in categories:
            values = cohort.participants[name].map(lambda value: f"{value}", na_action="ignore")
            if name != term and term in design.groups:
                row = _relate_to_groups(log, cohort, comparison, values, is_exact=False)
                yield row if name in confounds else row | {"kind": CATEGORY}
            elif name != term and name in confounds:
                yield _relate_to_correlate(log, cohort, comparison, values)


def _relate_to_groups(
    log: StatisticsLog, cohort: Cohort, comparison: Comparison, values: "pd.Series[Any]", is_exact: bool
) -> Row:
    group, variable = comparison.term, str(values.name)
    levels, labels = cohort.design.groups[group], cohort.participants[group]
    test: Test = chi_square
    means = {}
    if pd.api.types.is_numeric_dtype(values):
        of_two, of_several = (exact_mann_whitney, exact_kruskal) if is_exact else (mann_whitney, kruskal)
        test, means = of_two if len(levels) == 2 else of_several, values.groupby(labels).mean().to_dict()
        comparison = replace(comparison, contrast=comparisons.contrast_of(levels))
    p = _run_test(log, comparison, test, variable, _as_numbers(values), cohort.codes(group))
    return _judge(GROUP, comparison, variable, _summarise_by_level(values, labels), p, means)


def _relate_to_correlate(log: StatisticsLog, cohort: Cohort, comparison: Comparison, values: "pd.Series[Any]") -> Row:
    term, variable = comparison.term, str(values.name)
    numbers, other = _as_numbers(values), cohort.numbers(term)
    correlate = pd.Series(other, cohort.participants.index)
    if not pd.api.types.is_numeric_dtype(values):
        p = _run_test(log, comparison, exact_kruskal, variable, other, _code_frequent(values.where(correlate.notna())))
        return _judge(CORRELATE, comparison, variable, f"{term} in {_summarise_by_level(correlate, values)}", p, {})

    p = _run_test(log, comparison, exact_spearman, variable, numbers, other)
    means = {}
    if not np.isnan(p):
        is_known = np.isfinite(numbers) & np.isfinite(other)
        numbers, ranks = numbers[is_known], correlate[is_known].rank().to_numpy()
        # Tied participants stay together, on the side that leaves neither half empty.
        is_upper = ranks > np.median(ranks) if ranks.max() > np.median(ranks) else ranks == ranks.max()
        means = {"lower": numbers[~is_upper].mean(), "higher": numbers[is_upper].mean()}
    summary = ", ".join(f"{half} {term}: {mean:.4g}" for half, mean in means.items())
    return _judge(CORRELATE, comparison, variable, summary, p, means)


def _judge(kind: str, comparison: Comparison, variable: str, summary: str, p: float, means: Mapping[Any, float]) -> Row:
    """Make a variable's row. One of the recordings is flagged only if two of its `means` are far enough apart too."""
    row: Row = {"kind": kind, "group": comparison.term, "condition": comparison.condition, "variable": variable}
    if p < ALPHA and comparison.condition != ALL:
        row["pairs"] = _list_large_gaps(variable, means)
    return row | {"summary": summary, "p": p, "flagged": bool(row.get("pairs", p < ALPHA))}


def _code_frequent(values: "pd.Series[Any]") -> Floats:
    """Turn categories into codes, with NaN for one that too few participants have."""
    return np.where(values.map(values.value_counts()) >= FEWEST_PER_GROUP, _as_numbers(values), np.nan)


def _session_confounds(log: StatisticsLog, cohort: Cohort, recordings: pd.DataFrame) -> Iterator[Row]:
    """Compare the sessions in each condition. A session needs enough participants, which a date seldom has."""
    for condition in cohort.values:
        rows = recordings[(recordings["condition"] == condition) & (recordings["session"] != MISSING)]
        n_participants = rows.groupby("session")["subject"].nunique()
        sessions = list(n_participants.index[n_participants >= FEWEST_PARTICIPANTS])
        yield from _compare_cells(log, rows, SESSION, sessions, condition)


def _compare_cells(
    log: StatisticsLog, recordings: pd.DataFrame, term: str, levels: list[str], condition: str
) -> Iterator[Row]:
    """Compare every two conditions or sessions. A variable's p is the smallest, after Bonferroni's correction."""
    if len(levels) < 2:
        return
    means = recordings.groupby(["subject", term])[_variable_names(recordings)].mean().round(_DECIMALS).unstack(term)
    for variable in _variable_names(recordings):
        by_level = pd.DataFrame(means[variable]).reindex(columns=levels)
        if by_level.isna().to_numpy().all():
            continue
        pairs = []
        for pair in combinations(levels, 2):
            comparison = Comparison(f"between {term}s", "wilcoxon", term, condition, comparisons.contrast_of(pair))
            if result := _compare_pair(log, _choose_family(comparison, variable), variable, by_level[list(pair)]):
                pairs.append(result)
        flagged = [gap for p, p_apart, gaps in pairs if min(p, p_apart) * len(pairs) < ALPHA for gap in gaps]
        summary = ", ".join(f"{level}: {median:.4g}" for level, median in by_level.median().dropna().items())
        p = min((min(1.0, p * len(pairs)) for p, _, _ in pairs), default=np.nan)
        row = {"kind": term, "group": term, "condition": condition, "variable": variable}
        yield row | {"summary": summary, "p": p, "flagged": bool(flagged), "pairs": flagged}


def _compare_pair(
    log: StatisticsLog, comparison: Comparison, variable: str, pair: pd.DataFrame
) -> tuple[float, float, Gaps] | None:
    """Compare two columns within participants, or between them if few have both. None means no test was possible.

    Return p, the chance of their values lying wholly apart (1 if they do not, 0 if both are fixed), and any large gap.
    """
    has_both = pair.notna().all(axis=1)
    is_paired = has_both.sum() >= FEWEST_PARTICIPANTS or has_both.sum() >= pair[~has_both].count().min()
    used = pair[has_both] if is_paired else pair[~has_both]
    first, second = (used[level].dropna().to_numpy(float) for level in pair.columns)
    if not is_paired:
        comparison = replace(comparison, test="mann_whitney", role=EXPLORATORY)
    columns = labelled(FAMILY, [variable])
    with log.attempt(comparison, columns):
        if pair.stack().nunique() < 2 or (is_paired and len(first) and np.array_equal(first, second)):
            raise Unsupported("the values do not differ")
        if is_paired:
            result = exact_wilcoxon(np.round(second - first, _DECIMALS)[:, None])
        else:
            codes = np.repeat([0.0, 1.0], [len(first), len(second)])
            result = exact_mann_whitney(np.append(first, second)[:, None], codes)
        log.record(comparison, columns, len(used.dropna(how="all")), result)

        p_apart = 1.0
        if is_paired and (first.max() < second.min() or second.max() < first.min()):
            is_fixed = not np.ptp(first) and not np.ptp(second)
            p_apart = 0.0 if is_fixed else 2 / math.comb(2 * len(first), len(first))
        return float(np.ravel(result.p)[0]), p_apart, _list_large_gaps(variable, used.mean().to_dict())
    return None


def _run_test(
    log: StatisticsLog, comparison: Comparison, test: Test, variable: str, values: Floats, other: Floats
) -> float:
    """Run and record one test, and return its p, or NaN if it was skipped.

    It asks whether the distributions are identical, for which even the Mann-Whitney test holds its error rate.
    """
    comparison = replace(_choose_family(comparison, variable), test=comparisons.name_test(test), role=EXPLORATORY)
    return float(log.run(comparison, test, labelled(FAMILY, [variable]), values[:, None], other)[0])


def _choose_family(comparison: Comparison, variable: str) -> Comparison:
    is_of_equipment = variable in _EQUIPMENT_VARIABLES
    return replace(comparison, topic=f"{comparison.topic} (equipment)") if is_of_equipment else comparison


def _as_numbers(values: "pd.Series[Any]") -> Floats:
    """Keep numbers as they are and turn categories into codes, with NaN for a missing one."""
    if pd.api.types.is_numeric_dtype(values):
        return values.to_numpy(float)
    codes, _ = pd.factorize(values)
    return np.where(values.isna(), np.nan, codes)


def _summarise_by_level(values: "pd.Series[Any]", levels: "pd.Series[str]") -> str:
    """Report each level's median of a number, or its counts of a category."""
    by_level = values.groupby(levels)
    if pd.api.types.is_numeric_dtype(values):
        return ", ".join(f"{level}: {median:.4g}" for level, median in by_level.median().items())
    counts = by_level.value_counts().sort_index()
    return ", ".join(f"{level}: {counts[level, category]} {category}" for level, category in counts.index)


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
    varying = [name for name in dict.fromkeys(names) if name not in left_out and participants[name].nunique() > 1]
    return [name for name in varying if participants[name].notna().mean() >= _LEAST_KNOWN]


def with_sites_as_categories(cohort: Cohort) -> Cohort:
    """Treat numbered sites as categories, unless the study has made one a numeric covariate."""
    design = cohort.design
    sites = [name for name in find_sites(cohort) if name not in design.covariates]
    return replace(cohort, design=replace(design, categorical=[*design.categorical, *sites]))
