"""What a reader must know before trusting the study's numbers."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

import pandas as pd

from eegcomplexity.core.errors import listing
from eegcomplexity.core.warning_record import Severity, StudyWarning
from eegcomplexity.pipeline import cohort_needs
from eegcomplexity.pipeline.cohort_needs import BELOW_LINE_NOISE_HZ, MANY_BLINKS_PER_MINUTE, MUCH_REJECTED
from eegcomplexity.pipeline.faults import add_faults, select_confounds
from eegcomplexity.preprocessing.remedies import advise_harmonising, advise_less_rejection
from eegcomplexity.settings import Settings
from eegcomplexity.stats.confounds import CATEGORY, VARIABLE_TITLES
from eegcomplexity.stats.results import AnalysisReport, Results
from eegcomplexity.study.design_warnings import describe_sessions_used
from eegcomplexity.tables.schema import common_tables

_MANY_CHANNELS = 32
_SHORT_STAGE_S = 120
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
_AFTER_REMEDY = "The study already reduces it, and the findings' verdicts allow for what is left."
_MARK_BRIDGES = "bad_spans"
# The common low-pass that is advised, as a proportion of the recordings' lowest cut-offs.
_LOWPASS_PROPORTION = 0.75


def result_warnings(results: Results, settings: Settings, reports: Iterable[AnalysisReport]) -> list[StudyWarning]:
    """List the warnings that the tables call for, and then each analysis's own."""
    quality = add_faults(results.table("quality", status="ok"))
    return [
        *_warn_of_confounds(results, quality, settings),
        *_note_sessions_used(results),
        *_warn_of_doubts(quality),
        *_warn_of_blinks(quality, settings),
        *_warn_of_fallbacks(quality, settings),
        *_warn_of_unlike_recordings(quality, settings),
        *(_warn_of_short_stages(results) if settings.stages else []),
        *_warn_of_narrow_band(quality, settings),
        *_warn_of_masks(quality, settings),
        *_warn_of_shared_signals(quality, settings),
        *(warning for report in reports for warning in report.warnings(results)),
    ]


def _note_sessions_used(results: Results) -> Iterator[StudyWarning]:
    if text := describe_sessions_used(results.design.sessions):
        yield StudyWarning(text, severity=Severity.NOTE, advice="docs/statistics.md#sessions gives the other choices.")


def _warn_of_doubts(quality: pd.DataFrame) -> Iterator[StudyWarning]:
    doubted = quality.dropna(subset="doubts")
    if len(doubted):
        first = doubted.iloc[0]
        yield StudyWarning(
            f"The measures of {len(doubted)} of {len(quality)} recordings may not be those of the EEG that was meant. "
            f"For {first['subject']}, {first['doubts']}.",
            advice="The column doubts of tables/quality.tsv gives each cause. bad_spans masks a span or a channel.",
        )


def _warn_of_blinks(quality: pd.DataFrame, settings: Settings) -> Iterator[StudyWarning]:
    ica = _advise_ica(quality, settings)
    rates = quality.loc[quality["blinks_left_per_minute"] >= MANY_BLINKS_PER_MINUTE, "blinks_left_per_minute"]
    if rates.empty:
        n_blinking = int((quality["blinks_per_minute"] >= MANY_BLINKS_PER_MINUTE).sum())
        if n_blinking and ica:
            count = f"{n_blinking} of {len(quality)} recordings"
            yield StudyWarning(f"Blinks were rejected from {count}, along with the EEG under them.", ica, Severity.NOTE)
        return
    text = (
        f"Blinks are left in the analysed signal of {len(rates)} of {len(quality)} recordings, up to "
        f"{rates.max():.0f} a minute. They raise frontal delta power and the exponent."
    )
    if settings.preprocess.ica:
        advice = "Look in tables/components.tsv for an eye component that was kept."
        yield StudyWarning(text, _advise_more_components(settings), advice=advice)
    else:
        yield StudyWarning(text, ica, Severity.SERIOUS)


def _warn_of_fallbacks(quality: pd.DataFrame, settings: Settings) -> Iterator[StudyWarning]:
    counts = quality.loc[quality["n_components_removed"].isna(), "eye_correction"].value_counts()
    instead = [f"{words} in {counts[method]}" for method, words in _WITHOUT_ICA.items() if method in counts]
    if settings.preprocess.ica and instead:
        text = f"ICA could not be used in {counts.sum()} of {len(quality)} recordings: {listing(instead)}."
        yield StudyWarning(text, advice="tables/quality.tsv gives each reason.")


def _warn_of_unlike_recordings(quality: pd.DataFrame, settings: Settings) -> Iterator[StudyWarning]:
    lows_hz, highs_hz, rates_hz = (quality[column].dropna().tolist() for column in ("low_hz", "high_hz", "sfreq"))
    bands = cohort_needs.describe_unequal_bands(lows_hz, highs_hz, rates_hz)
    if bands and (setting := advise_harmonising(settings, "band")):
        if _may_share_filters(quality):
            text = f"The recordings' {bands}, though they may have had one low-pass. Spectra are fitted to those edges."
            yield StudyWarning(text, setting, Severity.CAUTION)
        else:
            text = f"The recordings' {bands}. That alone can move entropy and complexity by several SD."
            yield StudyWarning(text, setting, Severity.SERIOUS)
    lengths = cohort_needs.describe_unequal_lengths(quality["seconds"].dropna().tolist())
    if lengths and (setting := advise_harmonising(settings, "duration")):
        text = f"The recordings' {lengths}. Length alone moves the attractors' dimension and the Rényi curves."
        yield StudyWarning(text, setting)


def _warn_of_short_stages(results: Results) -> Iterator[StudyWarning]:
    """Say which stage is short or absent in whom, by the lengths before any harmonising."""
    quality, harmonised = results.table("quality"), results.table("harmonised")
    lengths = harmonised if len(harmonised) else quality
    short = pd.concat([quality[quality["seconds"] == 0], lengths[lengths["seconds_used"] < _SHORT_STAGE_S]])
    each = []
    for stage, rows in short.fillna({"seconds_used": 0}).groupby("condition"):
        whose = [f"{subject} ({s:.0f} s)" for subject, s in zip(rows["subject"], rows["seconds_used"], strict=True)]
        each.append(f"{stage} in {listing(whose)}")
    if each:
        text = f"Some stages have under {_SHORT_STAGE_S} s of clean signal: {'; '.join(each)}."
        advice = "With `harmonise: [duration]`, it leaves out what is shorter, and cuts the others to that length."
        yield StudyWarning(text, "harmonise_to.seconds", advice=advice)


def _may_share_filters(quality: pd.DataFrame) -> bool:
    """Tell whether only the upper edges differ, and by no more than the EEG can make them."""
    cutoffs_hz = quality["cutoff_hz"].dropna()
    if cutoffs_hz.empty or quality["stated_high_hz"].nunique() > 1:
        return False
    usual_hz = cutoffs_hz.quantile([0.1, 0.9]).tolist()
    return not cohort_needs.describe_unequal_bands(quality["low_hz"].tolist(), usual_hz, quality["sfreq"].tolist())


def _warn_of_narrow_band(quality: pd.DataFrame, settings: Settings) -> Iterator[StudyWarning]:
    low_hz, high_hz = quality["low_hz"].max(), quality["high_hz"].min()
    if "band" in settings.harmonise and (low_hz >= _NARROW_FROM_HZ or high_hz <= _NARROW_TO_HZ):
        text = (
            f"The recordings have only {low_hz:g}-{high_hz:g} Hz in common, so every measure describes that band "
            "alone, and an exponent fitted over it says little."
        )
        yield StudyWarning(text, "harmonise_to.band_hz", advice="A wider band would exclude the narrowest recordings.")


def _warn_of_masks(quality: pd.DataFrame, settings: Settings) -> Iterator[StudyWarning]:
    less_rejection = advise_less_rejection(settings.preprocess)
    if count := int((quality["fraction_rejected"] > MUCH_REJECTED).sum()):
        text = f"Over {MUCH_REJECTED:.0%} of the signal is masked in {count} of {len(quality)} recordings."
        yield StudyWarning(text, less_rejection, advice="The recordings' cards show what was masked.")
    most_channels = quality["n_channels"].max()
    if less_rejection and most_channels >= _MANY_CHANNELS:
        text = (
            "The papers' rejection rule discards more clean signal the more channels there are, and these "
            f"recordings have up to {most_channels:.0f}."
        )
        yield StudyWarning(text, less_rejection, Severity.NOTE)
    if not settings.preprocess.mask_flat:
        text = "Flat runs were not masked, so any padding counts as signal."
        yield StudyWarning(text, "preprocess.mask_flat: true")


def _warn_of_shared_signals(quality: pd.DataFrame, settings: Settings) -> Iterator[StudyWarning]:
    if count := int((quality["n_bridged_channels"] > 0).sum()):
        text = (
            f"Some channels are bridged or identical in {count} of {len(quality)} recordings, so their signal counts "
            "more than once."
        )
        advice = "The column bridged_with of tables/channels.tsv names them: mark all but one as bad."
        yield StudyWarning(text, _MARK_BRIDGES, advice=advice)
    dominated = quality.loc[quality["has_common_signal"] == 1, "channel_correlation"]
    if len(dominated):
        text = (
            f"One common signal dominates all channels in {len(dominated)} of {len(quality)} recordings, whose "
            f"channels correlate at {dominated.median():.2f}. Every channel then measures much the same thing, which "
            "may be the reference electrode."
        )
        is_widespread = len(dominated) > len(quality) / 2
        severity = Severity.SERIOUS if is_widespread else Severity.CAUTION
        advice = "channel_correlation in tables/quality.tsv shows which recordings to look at."
        yield StudyWarning(text, _advise_average(settings), severity, advice)


def _warn_of_confounds(results: Results, quality: pd.DataFrame, settings: Settings) -> Iterator[StudyWarning]:
    """Warn once for each term and remedy."""
    confounds, covariates = results.table("confounds"), results.design.covariates
    remedies = _list_remedies(settings, quality, set(results.table("confounds", flagged=True)["variable"]))
    titles: dict[tuple[str, str, str, Severity, str], list[str]] = defaultdict(list)
    # A category that may follow from the groups is named in each finding's caveat.
    flagged = select_confounds(confounds[confounds["kind"] != CATEGORY], quality, covariates)
    for kind, term, variable in flagged[["kind", "group", "variable"]].drop_duplicates().itertuples(index=False):
        if variable in covariates:
            advice = "", Severity.NOTE, "Go by the tests that adjust for the covariates."
        elif variable in remedies and remedies[variable][0]:
            advice = remedies[variable][0], Severity.SERIOUS, ""
        elif variable in remedies:
            advice = remedies[variable][-1], Severity.NOTE, _AFTER_REMEDY
        elif variable in common_tables()["quality"].columns:
            advice = "", Severity.SERIOUS, _WITHOUT_REMEDY
        else:
            advice = f"statistics.covariates: [{', '.join([*covariates, variable])}]", Severity.SERIOUS, ""
        titles[(kind, term, *advice)].append(VARIABLE_TITLES.get(variable, variable))
    for (kind, term, setting, severity, words), names in titles.items():
        text = "Confound: " + _CONFOUND_OPENINGS[kind].format(term=term, names=listing(names, len(names)))
        yield StudyWarning(text, setting, severity, words)


def _list_remedies(settings: Settings, quality: pd.DataFrame, flagged: Collection[str]) -> dict[str, list[str]]:
    """List the remedy for each confound of the recordings, and any further one. Each is "" once the study has it."""
    band, ica = advise_harmonising(settings, "band"), _advise_ica(quality, settings)
    # ICA saves the epochs that blinks would cost.
    less_rejection = [advise_less_rejection(settings.preprocess), ica]
    # Harmonising removes only the low-passes that the recordings' pass bands show.
    common_lowpass = f"preprocess.lowpass_hz: {_LOWPASS_PROPORTION * quality['cutoff_hz'].quantile(0.1):.0f}"
    # A notch leaves the line's skirts.
    is_filtered_out = (settings.preprocess.lowpass_hz or math.inf) <= BELOW_LINE_NOISE_HZ
    below_line_noise = "" if is_filtered_out else f"preprocess.lowpass_hz: {BELOW_LINE_NOISE_HZ}"
    return {
        "seconds_used": [advise_harmonising(settings, "duration")],
        "fraction_rejected": less_rejection,
        "fraction_bridged": less_rejection,
        **{name: [below_line_noise] for name in ("mains_db", "mains_prominence_db", "has_notch")},
        **{name: [band] for name in ("sfreq", "low_hz", "high_hz", "stated_high_hz")},
        "cutoff_hz": [band if band and "high_hz" in flagged else common_lowpass],
        "blinks_per_minute": [ica],
        "blinks_left_per_minute": [ica, _advise_more_components(settings)],
        # Dropping them is the remedy.
        "has_bad_channels": [""],
        "has_bridged_channels": [_MARK_BRIDGES],
        "has_common_signal": [_advise_average(settings)],
        "reference_code": [_advise_average(settings) or "channels.include"],
    }


def _advise_ica(quality: pd.DataFrame, settings: Settings) -> str:
    # Blinks are counted only on the scalp.
    return "preprocess.ica: true" if quality["blinks_per_minute"].count() and not settings.preprocess.ica else ""


def _advise_more_components(settings: Settings) -> str:
    removed = settings.preprocess.ica_remove
    advice = "component_choices" if "eye" in removed else f"preprocess.ica_remove: [{', '.join([*removed, 'eye'])}]"
    return advice if settings.preprocess.ica else ""


def _advise_average(settings: Settings) -> str:
    return "" if settings.preprocess.rereference == "average" else "preprocess.rereference: average"
