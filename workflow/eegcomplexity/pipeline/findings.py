"""A study's findings, from its tables."""

from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import cast

import pandas as pd

from eegcomplexity.analyses.qstat.exclusions import drop_excluded, exclusions_among
from eegcomplexity.analyses.qstat.settings import MeasureSettings
from eegcomplexity.core.errors import counted
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.core.settings import PlainSettings
from eegcomplexity.pipeline.estimators import measures_by_estimator
from eegcomplexity.pipeline.features import collect_measures
from eegcomplexity.pipeline.recording_flags import find_flagged_recordings, list_harmless_variables
from eegcomplexity.pipeline.study_cohort import make_study_cohort
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.confound_variables import matters, recording_variables
from eegcomplexity.stats.findings.checks import ESTIMATOR, PARTICIPANTS, SETTINGS, OtherCohort, run_checks
from eegcomplexity.stats.findings.confounding import list_confounds
from eegcomplexity.stats.findings.primary_tests import run_primary_tests
from eegcomplexity.stats.findings.tabulation import Finding, tabulate_findings
from eegcomplexity.stats.findings.variant import Variant
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.stats.settings import FIXED_H, OTHER_ESTIMATOR, WITHOUT_FLAGGED
from eegcomplexity.study.design import Design
from eegcomplexity.tables.rows import Frames

# The measures that come from the fit of the q-exponential, and so depend on its estimator.
_FITTED = ("q", "c", "h", "ln_b", "q_channel_mean", "q_surrogate", "pooling_excess")
_BRIDGED = "fraction_bridged"

# Makes the study's cohort from other tables of measures and of quality.
MakeCohort = Callable[[pd.DataFrame, pd.DataFrame], Cohort]


def find_and_judge(
    tables: Mapping[str, pd.DataFrame],
    design: Design,
    analyses: Sequence[str],
    titles: Mapping[str, str],
    settings: PlainSettings,
    variants: Sequence[Variant],
) -> Frames:
    """`titles` has the primary measures' proper names. `settings` are the analyses' `measure_settings`."""

    def make_cohort(measures: pd.DataFrame, quality: pd.DataFrame) -> Cohort:
        changed = ChainMap({"measures": measures, "quality": quality}, cast(Frames, tables))
        return make_study_cohort(changed, design, analyses)

    measures, quality = tables["measures"], _with_fraction_bridged(tables)
    is_pooled, is_primary = measures["channel"] == ALL, measures["measure"].isin(titles)
    cohort = make_cohort(measures[is_pooled | is_primary], quality)
    # run_tests has listed what cannot be tested.
    tests = run_primary_tests(StatisticsLog(), cohort, list(titles))
    if not tests:
        return tabulate_findings([], design, [])

    others = [_leave_out_flagged(measures[is_pooled], quality, make_cohort)]
    if not titles.keys().isdisjoint(_FITTED):
        others += _refit_q(tables, MeasureSettings.select(settings).qstat.estimator, make_cohort)
    others += [OtherCohort(variant.name, SETTINGS, variant.description, variant.cohort) for variant in variants]

    analysis_of = measures[is_primary].groupby("measure")["analysis"].first().to_dict()
    units = _collect_units(sorted(set(analysis_of.values())), tables, settings)
    flagged = _select_flagged_confounds(tables)
    findings = []
    for test in tests:
        confounds = list_confounds(flagged, test.sample.comparison, design)
        if analysis_of[test.measure] != "attractors":
            confounds = [name for name in confounds if name != _BRIDGED]
        checks = list(run_checks(test, cohort, confounds, others))
        findings.append(Finding(test, checks, titles[test.measure], units.get(test.measure, "")))
    return tabulate_findings(findings, design, set(tables["regions"]["region"]))


def _with_fraction_bridged(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Give quality.tsv the one confound that it lacks, so that a test can be adjusted for it."""
    variables = recording_variables(tables)
    if _BRIDGED not in variables:
        return tables["quality"]
    return tables["quality"].merge(variables[[*IDENTITY, _BRIDGED]], how="left", on=list(IDENTITY))


def _select_flagged_confounds(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Give the flagged rows of confounds.tsv that the report warns of. The tables tell how the EEG was prepared."""
    quality = tables["quality"][tables["quality"]["status"] == "ok"]
    harmonised = []
    if not tables["harmonised"].empty:
        if not matters("seconds_used", quality["seconds_used"].min(), quality["seconds_used"].max()):
            harmonised.append("duration")
        if quality["high_hz"].nunique() == 1:
            harmonised.append("band")
    harmless = list_harmless_variables(quality, bool(quality["n_components_removed"].notna().any()), harmonised)
    confounds = tables["confounds"]
    return confounds[confounds["flagged"] & ~confounds["variable"].isin(harmless)]


def _leave_out_flagged(measures: pd.DataFrame, quality: pd.DataFrame, make_cohort: MakeCohort) -> OtherCohort:
    """Blank the flagged recordings' values. Their rows stay, so that the cohort keeps its conditions and sessions."""
    is_flagged = find_flagged_recordings(quality)
    description = "without flagged recordings, of which there are none"
    if count := int(is_flagged.sum()):
        description = f"without the cohort's {counted(count, 'flagged recording')}"
        flagged = pd.MultiIndex.from_frame(quality.loc[is_flagged, list(IDENTITY)])
        is_of_flagged = pd.MultiIndex.from_frame(measures[list(IDENTITY)]).isin(flagged)
        measures = measures.assign(value=measures["value"].mask(is_of_flagged))
        numbers = quality.select_dtypes("number").columns
        quality = quality.assign(**{name: quality[name].mask(is_flagged) for name in numbers})
    return OtherCohort(WITHOUT_FLAGGED, PARTICIPANTS, description, make_cohort(measures, quality))


def _refit_q(tables: Mapping[str, pd.DataFrame], estimator: str, make_cohort: MakeCohort) -> Iterator[OtherCohort]:
    """Give the cohort by the other estimator, and with q from the fits in which h is 2."""
    other = "likelihood" if estimator == "least_squares" else "least_squares"
    measures = measures_by_estimator(tables, other)
    cohort = make_cohort(measures[measures["channel"] == ALL], tables["quality"])
    yield OtherCohort(OTHER_ESTIMATOR, ESTIMATOR, f"fitted by {other.replace('_', ' ')}", cohort, _FITTED)

    fits = drop_excluded(tables["qfit_wide"], exclusions_among(tables))
    fixed = fits.loc[fits["estimator"] == estimator, [*IDENTITY, "q_at_h2"]]
    pooled = tables["measures"][tables["measures"]["channel"] == ALL].merge(fixed, how="left", on=list(IDENTITY))
    pooled["value"] = pooled["value"].mask(pooled["measure"] == "q", pooled["q_at_h2"])
    yield OtherCohort(FIXED_H, ESTIMATOR, "fitted with h fixed at 2", make_cohort(pooled, tables["quality"]), ["q"])


def _collect_units(
    analyses: Sequence[str], tables: Mapping[str, pd.DataFrame], settings: PlainSettings
) -> dict[str, str]:
    units: dict[str, str] = {}
    for measures in collect_measures(analyses, tables, settings).values():
        units |= {measure.name: measure.column.unit or "" for measure in measures}
    return units
