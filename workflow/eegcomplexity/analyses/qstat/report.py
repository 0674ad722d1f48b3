"""What q-statistics adds to the report: which fits it shows, its warnings, and the drawing of each recording's fit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from eegcomplexity.analyses.qstat.exclusions import EXCLUSIONS, FIT_KEY, drop_excluded, exclusions_among, is_excluded
from eegcomplexity.analyses.qstat.settings import BY_LIST, BY_RMSE, LIMIT_CUTS_EEG, MeasureSettings
from eegcomplexity.core.errors import counted, listing
from eegcomplexity.core.names import ALL
from eegcomplexity.core.warning_record import Severity, StudyWarning
from eegcomplexity.plotting.cards import CardPanel, RecordingKey, Stroke, dots_path, line_path, split_by_recording
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.results import AnalysisReport, Results

_LOW_RELIABILITY = 0.7
# From this correlation, h accounts for a quarter of the variance of q.
_FOLLOWS_H = 0.5
_LOW_STABILITY = 0.7
_DECADES_SHOWN = 4
# The top of a card's drawing, as a multiple of the highest observed density.
_HEADROOM = 1.5


def study_estimator(results: Results) -> str:
    return MeasureSettings.select(results.settings).qstat.estimator


def exclusions_of(results: Results) -> pd.DataFrame:
    """Read the table of excluded fits. Results of the first release have none."""
    return results.table(EXCLUSIONS) if EXCLUSIONS in results.paths else exclusions_among({})


def list_warnings(results: Results) -> Iterator[StudyWarning]:
    estimator = study_estimator(results)
    pooled_fits = results.table("qfit", channel=ALL, estimator=estimator)
    yield from warn_of_exclusions(results)
    yield from _warn_of_fits(drop_excluded(pooled_fits, exclusions_of(results)))
    yield from _warn_of_reliability(results, estimator)
    yield from _warn_of_amplitude_limit(results.table("tail", channel=ALL))
    excluded = results.table("q_exclusions")["subject"]
    if len(excluded):
        yield StudyWarning(
            f"The statistics of q leave out {counted(len(excluded), 'participant')} for a low c: {listing(excluded)}.",
            "qstat.exclude_c_at_most: null",
        )
    if results.table("refit")["q"].notna().any():
        yield StudyWarning(
            "Results marked uses_labels fitted each participant on lines drawn through their own group. "
            "They can separate even random groups, and are no evidence of a difference.",
            severity=Severity.NOTE,
            advice="Go by the findings, which do not use them.",
        )
    if results.design.covariates and results.table("classification")["accuracy"].notna().any():
        yield StudyWarning(
            f"Classification from (c, q) is not adjusted for {listing(results.design.covariates)}. "
            "If the groups differ in a covariate, that alone may tell them apart.",
            advice="Go by the findings, which are adjusted.",
        )
    yield from _warn_of_clusters(results.table("cluster_summary"))


def warn_of_exclusions(results: Results) -> Iterator[StudyWarning]:
    exclusions = exclusions_of(results)
    if exclusions.empty:
        return
    fits = results.table("qfit").drop_duplicates(FIT_KEY)
    excluded, is_pooled = is_excluded(fits, exclusions), fits["channel"] == ALL
    by_rule = exclusions["rule"].value_counts()
    text = (
        f"{(excluded & is_pooled).sum()} of {is_pooled.sum()} pooled fits and {(excluded & ~is_pooled).sum()} of "
        f"{(~is_pooled).sum()} channels' fits are left out of the statistics of q: "
        f"{by_rule.get(BY_LIST, 0)} by excluded_fits and {by_rule.get(BY_RMSE, 0)} by their RMSE."
    )
    if (excluded & ~is_pooled).any():
        text += " A recording that lacks a pooled channel's fit has no pooling_excess."
    yield StudyWarning(
        text,
        advice="tables/qfit_exclusions.tsv lists them. Choosing fits can make a finding: try a sensitivity variant "
        "that keeps them all.",
    )


def _warn_of_amplitude_limit(tails: pd.DataFrame) -> Iterator[StudyWarning]:
    if "reason_code" in tails and (count := (tails["reason_code"] == LIMIT_CUTS_EEG).sum()):
        yield StudyWarning(
            f"The EEG of {count} of {len(tails)} recordings often passes the amplitude limit, as a child's or a "
            "sleeper's can. That lowers the events' threshold, so q and tail_exponent depend on the amplitude.",
            "intervals.amplitude_limit_uv: null",
        )


def _warn_of_clusters(summary: pd.DataFrame) -> Iterator[StudyWarning]:
    values = summary.set_index("quantity")["value"]
    p = values.get("one_population_p", np.nan)
    bics = values[values.index == "bic"].to_numpy()
    if p >= ALPHA and bics.argmin() > 0:
        yield StudyWarning(
            "The (c, q) plane may look clustered, but one population passed through the same fit "
            f"looks as much so (p = {p:.2f}). No clusters are reported.",
            severity=Severity.NOTE,
            advice="Do not read subtypes into the map.",
        )
    stability = values.get("stability", np.nan)
    if stability < _LOW_STABILITY:
        yield StudyWarning(
            "The clusters in the (c, q) plane are not stable: resampling the participants gives others "
            f"(adjusted Rand index {stability:.2f}).",
            advice="Do not report them as subtypes.",
        )


def _warn_of_fits(pooled: pd.DataFrame) -> Iterator[StudyWarning]:
    fitted = pooled.dropna(subset="q")
    if len(fitted) < len(pooled):
        text = f"{len(pooled) - len(fitted)} of {len(pooled)} recordings have no pooled q."
        yield StudyWarning(text, severity=Severity.NOTE, advice="tables/qfit.tsv gives each reason.")

    at_bound = fitted.loc[fitted["at_bound"] != "none", "at_bound"]
    if len(at_bound):
        fits_by_parameter = at_bound.str.split(",").explode().value_counts()
        counts = listing(f"{parameter} in {count}" for parameter, count in fits_by_parameter.items())
        yield StudyWarning(
            f"{len(at_bound)} of {len(fitted)} pooled fits have a parameter at a bound ({counts}). "
            "Their q depends on the bounds chosen.",
            advice="Try wider qstat.lower and qstat.upper in a sensitivity variant, or go by tail_exponent.",
        )

    n_not_normalisable = (fitted["status"] == "not_normalisable").sum()
    if n_not_normalisable:
        yield StudyWarning(
            f"{n_not_normalisable} pooled fits are not normalisable: they describe the fitted range of intervals only.",
            severity=Severity.NOTE,
            advice="The column status of tables/qfit.tsv marks them.",
        )


def _warn_of_reliability(results: Results, estimator: str) -> Iterator[StudyWarning]:
    summary = results.table("qfit_summary", estimator=estimator).set_index("condition")
    where = {name: f" in '{name}'" if len(results.design.conditions) > 1 else "" for name in summary.index}

    def list_r(column: str, is_listed: "pd.Series[bool]") -> str:
        return listing(f"r = {r:.2f}{where[condition]}" for condition, r in summary[column][is_listed].items())

    for condition, r in summary["split_half_r"].items():
        if r < _LOW_RELIABILITY:
            yield StudyWarning(
                f"q is not reliable{where[condition]}: its two halves correlate at r = {r:.2f}.",
                advice="That hides real effects. Use longer recordings, and read docs/qstat.md.",
            )
    if with_h := list_r("h_r", summary["h_r"].abs() >= _FOLLOWS_H):
        yield StudyWarning(
            f"q follows h, another parameter of the same fit ({with_h}). "
            "A difference in q may show only where h landed, and not a heavier tail.",
            advice="Check it against tail_exponent, and with h fixed by giving it the same value in qstat.lower and "
            "qstat.upper.",
        )
    if between_estimators := list_r("estimator_r", summary["estimator_r"] < _LOW_RELIABILITY):
        yield StudyWarning(
            f"Likelihood and least squares disagree on which participants have a high q ({between_estimators}). "
            "A finding about q may hold for one estimator only.",
            advice="Check it with the other qstat.estimator, and against tail_exponent.",
        )
    if between_halves := list_r("tail_split_half_r", summary["tail_split_half_r"] < _LOW_RELIABILITY):
        yield StudyWarning(
            f"tail_exponent is not reliable: it differs between the two halves of a recording ({between_halves}).",
            advice="The recordings may be too short, or one signal may dominate all channels: check the reference.",
        )


def draw_card_panels(results: Results) -> dict[RecordingKey, CardPanel]:
    """Draw each recording's pooled histogram with its fit, on log axes."""
    estimator = study_estimator(results)
    curves = split_by_recording(results.table("qfit_curves", channel=ALL, estimator=estimator))
    pooled_fits = results.table("qfit", channel=ALL, estimator=estimator)
    fits = split_by_recording(pooled_fits.assign(excluded=is_excluded(pooled_fits, exclusions_of(results))))
    panels = {}
    for recording, curve in curves.items():
        panels[recording] = CardPanel("intervals and fit", _draw_curve(curve), _describe_fit(fits[recording]))
    return panels


def _draw_curve(curve: pd.DataFrame) -> list[Stroke]:
    intervals_ms = curve["interval_ms"].to_numpy()
    log_intervals = np.log(intervals_ms / intervals_ms[0])
    x = log_intervals / log_intervals[-1]
    densities = curve[["observed", "fitted"]].to_numpy().T
    with np.errstate(divide="ignore"):
        observed, fitted = 1 + np.log10(densities / curve["observed"].max() / _HEADROOM) / _DECADES_SHOWN
    return [Stroke(dots_path(x, observed), "#999", width=2), Stroke(line_path(x, fitted), "#332288", width=1.3)]


def _describe_fit(fits: pd.DataFrame) -> str:
    fit = fits.iloc[0]
    caption = f"q = {fit['q']:.2f}"
    if fit["excluded"]:
        return f"{caption}, left out"
    if pd.notna(fit["q_low"]):
        caption += f" [{fit['q_low']:.2f}, {fit['q_high']:.2f}]"
    if fit["at_bound"] != "none":
        caption += f", bound: {fit['at_bound']}"
    return caption


REPORT = AnalysisReport(list_warnings, draw_card_panels)
