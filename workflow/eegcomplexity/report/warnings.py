"""What a reader must know before trusting the study's numbers."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

import pandas as pd

from eegcomplexity.core.errors import listing
from eegcomplexity.core.warning_record import Severity, StudyWarning
from eegcomplexity.pipeline.cohort_needs import (
    COMMON_SIGNAL_CORRELATION,
    MANY_BLINKS_PER_MINUTE,
    MIN_CHANNELS_FOR_AVERAGE,
    MUCH_REJECTED,
    describe_unequal_bands,
    describe_unequal_lengths,
)
from eegcomplexity.pipeline.findings import list_harmless_variables
from eegcomplexity.preprocessing.remedies import Remedies, find_remedies
from eegcomplexity.preprocessing.settings import PreprocessSettings
from eegcomplexity.settings import Settings
from eegcomplexity.stats.confounds import VARIABLE_TITLES
from eegcomplexity.stats.results import AnalysisReport, Results
from eegcomplexity.study.design_warnings import describe_sessions_used
from eegcomplexity.tables.schema import common_tables

_MANY_CHANNELS = 32
# A band that starts above or ends below these has lost half of delta or of beta1.
_NARROW_FROM_HZ, _NARROW_TO_HZ = 2.5, 20
_WITHOUT_ICA = {
    "eog_regression": "the EOG was regressed out",
    "blink_rejection": "blinks were masked",
    "none": "eye activity was not corrected",
}
_CONFOUND_OPENINGS = {
    "group": "the groups of '{term}' also differ in {names}. A difference in their EEG measures may come from that.",
    "condition": "the conditions also differ in {names}. A difference between them may come from that.",
    "session": "the sessions also differ in {names}. A difference between them may come from that.",
    "correlate": "'{term}' also goes with {names}. Its correlation with an EEG measure may come from that.",
}
_WITHOUT_REMEDY = "No setting removes it. Go by the findings' verdicts, and report it as a limitation."


def result_warnings(results: Results, settings: Settings, reports: Iterable[AnalysisReport]) -> list[StudyWarning]:
    """List the warnings that the tables call for, and then each analysis's own."""
    quality = results.table("quality", status="ok")
    preprocess = settings.preprocess
    # Blinks are counted only on the scalp.
    on_scalp = bool(quality["blinks_per_minute"].notna().any())
    remedies = find_remedies(preprocess, settings, on_scalp)
    warnings = [
        *_warn_of_confounds(results, remedies, list_harmless_variables(quality, preprocess.ica, settings.harmonise)),
        *_note_sessions_used(results),
        *_warn_of_blinks(quality, preprocess, remedies),
        *_warn_of_fallbacks(quality, preprocess),
        *_warn_of_unlike_recordings(quality, remedies),
        *_warn_of_narrow_band(quality, settings),
        *_warn_of_masks(quality, preprocess, remedies),
        *_warn_of_shared_signals(quality, remedies),
    ]
    for report in reports:
        warnings.extend(report.warnings(results))
    return warnings


def _note_sessions_used(results: Results) -> Iterator[StudyWarning]:
    if text := describe_sessions_used(results.design.sessions):
        yield StudyWarning(text, severity=Severity.NOTE, advice="docs/sessions.md gives the other choices.")


def _warn_of_blinks(
    quality: pd.DataFrame, preprocess: PreprocessSettings, remedies: Remedies
) -> Iterator[StudyWarning]:
    rates = quality.loc[quality["blinks_left_per_minute"] >= MANY_BLINKS_PER_MINUTE, "blinks_left_per_minute"]
    if rates.empty:
        n_blinking = int((quality["blinks_per_minute"] >= MANY_BLINKS_PER_MINUTE).sum())
        if n_blinking and remedies.ica:
            text = (
                f"Blinks were rejected from {n_blinking} of {len(quality)} recordings, along with the EEG under them."
            )
            yield StudyWarning(text, remedies.ica, Severity.NOTE)
        return
    text = (
        f"Blinks are left in the analysed signal of {len(rates)} of {len(quality)} recordings, up to "
        f"{rates.max():.0f} a minute. They raise frontal delta power and the exponent."
    )
    if preprocess.ica:
        advice = "Look in tables/components.tsv for an eye component that was kept."
        yield StudyWarning(text, remedies.more_components, advice=advice)
    else:
        yield StudyWarning(text, remedies.ica, Severity.SERIOUS)


def _warn_of_fallbacks(quality: pd.DataFrame, preprocess: PreprocessSettings) -> Iterator[StudyWarning]:
    counts = quality.loc[quality["n_components_removed"].isna(), "eye_correction"].value_counts()
    instead = [f"{words} in {counts[method]}" for method, words in _WITHOUT_ICA.items() if method in counts]
    if preprocess.ica and instead:
        yield StudyWarning(
            f"ICA could not be used in {counts.sum()} of {len(quality)} recordings: {listing(instead)}.",
            advice="tables/quality.tsv gives each reason.",
        )


def _warn_of_unlike_recordings(quality: pd.DataFrame, remedies: Remedies) -> Iterator[StudyWarning]:
    bands = describe_unequal_bands(*(quality[column].dropna().tolist() for column in ("low_hz", "high_hz", "sfreq")))
    if bands and remedies.band:
        text = f"The recordings' {bands}. That alone can move entropy and complexity by several SD."
        yield StudyWarning(text, remedies.band, Severity.SERIOUS)
    lengths = describe_unequal_lengths(quality["seconds"].dropna().tolist())
    if lengths and remedies.duration:
        text = f"The recordings' {lengths}. Length alone moves the attractors' dimension and the Rényi curves."
        yield StudyWarning(text, remedies.duration)


def _warn_of_narrow_band(quality: pd.DataFrame, settings: Settings) -> Iterator[StudyWarning]:
    low_hz, high_hz = quality["low_hz"].max(), quality["high_hz"].min()
    if "band" in settings.harmonise and (low_hz >= _NARROW_FROM_HZ or high_hz <= _NARROW_TO_HZ):
        text = (
            f"The recordings have only {low_hz:g}-{high_hz:g} Hz in common, so every measure describes that band "
            "alone, and an exponent fitted over it says little."
        )
        yield StudyWarning(text, "harmonise_to.band_hz", advice="A wider band would exclude the narrowest recordings.")


def _warn_of_masks(quality: pd.DataFrame, preprocess: PreprocessSettings, remedies: Remedies) -> Iterator[StudyWarning]:
    if count := int((quality["fraction_rejected"] > MUCH_REJECTED).sum()):
        text = f"Over {MUCH_REJECTED:.0%} of the signal is masked in {count} of {len(quality)} recordings."
        yield StudyWarning(text, remedies.calibrated_rejection, advice="The recordings' cards show what was masked.")
    most_channels = quality["n_channels"].max()
    if remedies.calibrated_rejection and most_channels >= _MANY_CHANNELS:
        text = (
            "The papers' rejection rule discards more clean signal the more channels there are, and these "
            f"recordings have up to {most_channels:.0f}."
        )
        yield StudyWarning(text, remedies.calibrated_rejection, Severity.NOTE)
    if not preprocess.mask_flat:
        text = "Flat runs were not masked, so any padding counts as signal."
        yield StudyWarning(text, "preprocess.mask_flat: true")


def _warn_of_shared_signals(quality: pd.DataFrame, remedies: Remedies) -> Iterator[StudyWarning]:
    if count := int((quality["n_bridged_channels"] > 0).sum()):
        text = (
            f"Some channels are bridged or identical in {count} of {len(quality)} recordings, so their signal counts "
            "more than once."
        )
        advice = "The column bridged_with of tables/channels.tsv names them: mark all but one as bad."
        yield StudyWarning(text, "bad_spans", advice=advice)
    correlations = quality.loc[quality["n_channels"] >= MIN_CHANNELS_FOR_AVERAGE, "channel_correlation"]
    dominated = correlations[correlations > COMMON_SIGNAL_CORRELATION]
    if len(dominated):
        text = (
            f"One common signal dominates all channels in {len(dominated)} of {len(quality)} recordings, whose "
            f"channels correlate at {dominated.median():.2f}. Every channel then measures much the same thing, which "
            "may be the reference electrode."
        )
        is_widespread = len(dominated) > len(quality) / 2
        severity = Severity.SERIOUS if is_widespread else Severity.CAUTION
        advice = "channel_correlation in tables/quality.tsv shows which recordings to look at."
        yield StudyWarning(text, remedies.average_reference, severity, advice)


def _warn_of_confounds(results: Results, remedies: Remedies, harmless: Collection[str]) -> Iterator[StudyWarning]:
    """Warn once for each term and remedy. The `harmless` variables no longer reach the analysed signal."""
    settings = _list_remedies(remedies)
    names: dict[tuple[str, str, str, bool], list[str]] = defaultdict(list)
    flagged = results.table("confounds", flagged=True)
    for kind, term, variable in flagged[["kind", "group", "variable"]].drop_duplicates().itertuples(index=False):
        if variable in harmless:
            continue
        is_adjusted = variable in results.design.covariates
        setting = settings[variable] if variable in settings else _add_covariate(results, variable)
        names[kind, term, setting, is_adjusted].append(VARIABLE_TITLES.get(variable, variable))
    for (kind, term, setting, is_adjusted), of_remedy in names.items():
        text = "Confound: " + _CONFOUND_OPENINGS[kind].format(term=term, names=listing(of_remedy, len(of_remedy)))
        if is_adjusted:
            yield StudyWarning(text, "", Severity.NOTE, "Go by the tests that adjust for the covariates.")
        else:
            yield StudyWarning(text, setting, Severity.SERIOUS, "" if setting else _WITHOUT_REMEDY)


def _list_remedies(remedies: Remedies) -> dict[str, str]:
    """List the setting that removes each confound of the recordings, or "" if none does."""
    # ICA saves the epochs that blinks would cost.
    less_rejection = remedies.calibrated_rejection or remedies.ica
    return {
        "seconds_used": remedies.duration,
        "fraction_rejected": less_rejection,
        "fraction_bridged": less_rejection,
        "mains_db": remedies.line_noise,
        "sfreq": remedies.band,
        "tie_share": "",
        "high_hz": remedies.band,
        "low_hz": remedies.band,
        "blinks_per_minute": remedies.ica,
        "blinks_left_per_minute": remedies.ica or remedies.more_components,
    }


def _add_covariate(results: Results, variable: str) -> str:
    if variable in results.design.covariates or variable in common_tables()["quality"].columns:
        return ""
    return f"statistics.covariates: [{', '.join([*results.design.covariates, variable])}]"
