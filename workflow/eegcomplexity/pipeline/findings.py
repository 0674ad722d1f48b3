"""A study's findings from its tables, with the recordings, confounds and estimators that they are checked against."""

from collections import ChainMap
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import cast

import pandas as pd

from eegcomplexity.analyses.qstat.exclusions import drop_excluded, exclusions_among
from eegcomplexity.analyses.qstat.settings import MeasureSettings
from eegcomplexity.core.errors import counted
from eegcomplexity.core.names import ALL, IDENTITY, describe_recording
from eegcomplexity.core.settings import PlainSettings
from eegcomplexity.pipeline.cohort_needs import (
    COMMON_SIGNAL_CORRELATION,
    MANY_BLINKS_PER_MINUTE,
    MIN_CHANNELS_FOR_AVERAGE,
    MUCH_REJECTED,
)
from eegcomplexity.pipeline.estimators import measures_by_estimator
from eegcomplexity.pipeline.features import collect_measures
from eegcomplexity.pipeline.study_cohort import make_study_cohort
from eegcomplexity.preprocessing.remedies import BELOW_LINE_NOISE_HZ
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.confounds import exceeds_limit, recording_variables
from eegcomplexity.stats.finding_tables import tabulate_findings
from eegcomplexity.stats.findings import (
    ESTIMATOR,
    PARTICIPANTS,
    Variant,
    list_confounds,
    run_checks,
    run_primary_tests,
)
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
    """Test and check the findings, and return their tables.

    `titles` has the primary measures' proper names. `settings` are the analyses' `measure_settings`.
    """

    def make_cohort(measures: pd.DataFrame, quality: pd.DataFrame) -> Cohort:
        changed = ChainMap({"measures": measures, "quality": quality}, cast(Frames, tables))
        return make_study_cohort(changed, design, analyses)

    measures, quality = tables["measures"], _with_fraction_bridged(tables)
    is_pooled, is_primary = measures["channel"] == ALL, measures["measure"].isin(titles)
    cohort = make_cohort(measures[is_pooled | is_primary], quality)
    # run_tests has listed what cannot be tested.
    findings = run_primary_tests(StatisticsLog(), cohort, list(titles))
    if not findings:
        return tabulate_findings([], design, [])

    others = [_leave_out_flagged(measures[is_pooled], quality, make_cohort)]
    if not titles.keys().isdisjoint(_FITTED):
        others += _refit_q(tables, MeasureSettings.select(settings).qstat.estimator, make_cohort)
    others += variants

    analysis_of = measures[is_primary].groupby("measure")["analysis"].first().to_dict()
    units = _collect_units(sorted(set(analysis_of.values())), tables, settings)
    flagged = _select_flagged_confounds(tables)
    checked = []
    for finding in findings:
        measure, confounds = finding.measure, list_confounds(flagged, finding.comparison, design)
        if analysis_of[measure] != "attractors":
            confounds = [name for name in confounds if name != _BRIDGED]
        checks = list(run_checks(finding, cohort, confounds, others))
        checked.append(replace(finding, checks=checks, title=titles[measure], unit=units.get(measure, "")))
    return tabulate_findings(checked, design, set(tables["regions"]["region"]))


def _with_fraction_bridged(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Add the one confound that quality.tsv lacks, so that a test can be adjusted for it."""
    variables = recording_variables(tables)
    if _BRIDGED not in variables:
        return tables["quality"]
    return tables["quality"].merge(variables[[*IDENTITY, _BRIDGED]], how="left", on=list(IDENTITY))


def _select_flagged_confounds(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Select the flagged confounds that the report warns of. The tables show how the EEG was prepared."""
    quality = tables["quality"][tables["quality"]["status"] == "ok"]
    harmonised = []
    if not tables["harmonised"].empty:
        if not exceeds_limit("seconds_used", quality["seconds_used"].min(), quality["seconds_used"].max()):
            harmonised.append("duration")
        if quality["high_hz"].nunique() == 1:
            harmonised.append("band")
    harmless = list_harmless_variables(quality, bool(quality["n_components_removed"].notna().any()), harmonised)
    confounds = tables["confounds"]
    return confounds[confounds["flagged"] & ~confounds["variable"].isin(harmless)]


def _leave_out_flagged(measures: pd.DataFrame, quality: pd.DataFrame, make_cohort: MakeCohort) -> Variant:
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
    return Variant(WITHOUT_FLAGGED, description, make_cohort(measures, quality), PARTICIPANTS)


def _refit_q(tables: Mapping[str, pd.DataFrame], estimator: str, make_cohort: MakeCohort) -> Iterator[Variant]:
    """Build the variants with the other estimator, and with q from the fits in which h is 2."""
    other = "likelihood" if estimator == "least_squares" else "least_squares"
    measures = measures_by_estimator(tables, other)
    cohort = make_cohort(measures[measures["channel"] == ALL], tables["quality"])
    yield Variant(OTHER_ESTIMATOR, f"fitted by {other.replace('_', ' ')}", cohort, ESTIMATOR, _FITTED)

    fits = drop_excluded(tables["qfit_wide"], exclusions_among(tables))
    fixed = fits.loc[fits["estimator"] == estimator, [*IDENTITY, "q_at_h2"]]
    pooled = tables["measures"][tables["measures"]["channel"] == ALL].merge(fixed, how="left", on=list(IDENTITY))
    pooled["value"] = pooled["value"].mask(pooled["measure"] == "q", pooled["q_at_h2"])
    yield Variant(FIXED_H, "fitted with h fixed at 2", make_cohort(pooled, tables["quality"]), ESTIMATOR, ["q"])


def _collect_units(
    analyses: Sequence[str], tables: Mapping[str, pd.DataFrame], settings: PlainSettings
) -> dict[str, str]:
    units: dict[str, str] = {}
    for measures in collect_measures(analyses, tables, settings).values():
        units |= {measure.name: measure.column.unit or "" for measure in measures}
    return units


def find_flagged_recordings(quality: pd.DataFrame) -> "pd.Series[bool]":
    """Mark the rows of quality.tsv that are usable but have a fault that the report warns of, or are duplicates."""
    numbers = quality.select_dtypes("number").astype(float)
    has_enough_channels = numbers["n_channels"] >= MIN_CHANNELS_FOR_AVERAGE
    is_flagged = (
        (numbers["n_bad_channels"] > 0)
        | (numbers["n_bridged_channels"] > 0)
        | (numbers["fraction_rejected"] > MUCH_REJECTED)
        | (numbers["blinks_left_per_minute"] >= MANY_BLINKS_PER_MINUTE)
        | (has_enough_channels & (numbers["channel_correlation"] > COMMON_SIGNAL_CORRELATION))
    )
    return (is_flagged | _find_duplicates(quality)) & (quality["status"] == "ok")


def list_harmless_variables(quality: pd.DataFrame, used_ica: bool, harmonised: Collection[str]) -> list[str]:
    """List what may differ as recorded, or by a rounding, but does not reach the analysed signal.

    `quality` has the usable recordings. `harmonised` is as the setting `harmonise`.
    """
    harmless = []
    if not (quality["blinks_left_per_minute"] >= MANY_BLINKS_PER_MINUTE).any():
        harmless += ["blinks_per_minute", "blinks_left_per_minute"]
    elif used_ica:
        # The blinks that are left have a variable of their own.
        harmless.append("blinks_per_minute")
    if "duration" in harmonised:
        harmless.append("seconds_used")
    if "band" in harmonised and quality["high_hz"].max() <= BELOW_LINE_NOISE_HZ:
        harmless.append("mains_db")
    return harmless


def _find_duplicates(quality: pd.DataFrame) -> "pd.Series[bool]":
    """Mark every copy. Mark its original too if that is another participant's, as nothing says whose EEG it is."""
    labels = quality[list(IDENTITY)].itertuples(index=False)
    names = pd.Series([describe_recording(dict(zip(IDENTITY, row, strict=True))) for row in labels], quality.index)
    copies = quality[quality["duplicate_of"].notna()]
    owners = copies["duplicate_of"].map(dict(zip(names, quality["subject"], strict=True)))
    disputed = copies.loc[owners != copies["subject"], "duplicate_of"]
    return quality["duplicate_of"].notna() | names.isin(disputed)
