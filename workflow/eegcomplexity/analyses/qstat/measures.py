"""The measures that the q-exponential fits and the intervals' tail give."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from eegcomplexity.analyses.qstat.settings import (
    ExclusionStepSettings,
    FitStepSettings,
    IntervalStepSettings,
    MeasureSettings,
    Settings,
    TailStepSettings,
)
from eegcomplexity.core.measure import SHARED_FAMILY, Alternative, AnalysisMeasures, Frame, Measure, Source, Tables
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.core.settings import Section
from eegcomplexity.stats.settings import FIXED_H, OTHER_ESTIMATOR


class _ListedFitSettings(Section):
    excluded_fits: str | None


def declare_measures(settings: Settings) -> list[Measure]:
    """Declare q and c of every channel, the other measures of the pooled fit, and the tail's."""
    estimator = settings.qstat.estimator
    other = "likelihood" if estimator == "least_squares" else "least_squares"

    def fitted(name: str, title: str, rows: str, column: str = "", **fields: Any) -> Measure:
        source = Source("qfit", column or name, {"estimator": estimator}, derived=rows)
        by_other = replace(source, where={"estimator": other})
        alternatives = [Alternative(OTHER_ESTIMATOR, other, f"fitted by {other.replace('_', ' ')}", by_other)]
        if name == "q":
            at_h2 = Source("qfit_wide", "q_at_h2", {"estimator": estimator}, derived="fits_at_h2")
            alternatives.append(Alternative(FIXED_H, FIXED_H, "fitted with h fixed at 2", at_h2))
        fields = {"detail": estimator, "family": SHARED_FAMILY} | fields
        return Measure(name, title, source, alternatives=alternatives, **fields)

    q_excess = Source("qfit", "q_excess", {"estimator": estimator}, derived="pooled_fits")
    tail_exponent, tail_excess = Source("tail", "tail_exponent"), Source("tail", "tail_excess")
    of_tail = partial(Measure, family="tail")
    return [
        fitted("q", "Tsallis index q", "fits", primary=True, excess=q_excess),
        fitted("c", "power-law exponent c", "fits"),
        fitted("h", "stretching exponent h", "pooled_fits", auxiliary=True),
        fitted("q_surrogate", "q of phase-randomised EEG", "pooled_fits", spectral=True),
        fitted("ln_b", "log scale ln b", "pooled_fits", meaning="Logarithm of b", auxiliary=True),
        fitted(
            "q_channel_mean", "mean q of the channels", "mean_q", "q", detail="mean of the channels", auxiliary=True
        ),
        fitted("pooling_excess", "pooling excess of q", "pooled_fits", family="pooling_excess", auxiliary=True),
        of_tail("tail_exponent", "tail exponent of the intervals", tail_exponent, primary=True, excess=tail_excess),
        of_tail("tail_excess", "tail excess over phase-randomised EEG", tail_excess, control="tail_surrogates"),
    ]


def _select_fits(tables: Tables) -> Frame:
    from eegcomplexity.analyses.qstat.exclusions import blank_excluded, exclusions_among

    return blank_excluded(tables["qfit"], exclusions_among(tables))


def _select_pooled_fits(tables: Tables) -> Frame:
    fits = _select_fits(tables)
    pooled = fits[fits["channel"] == ALL]
    return pooled.assign(ln_b=np.log(pooled["b"]), q_excess=pooled["q"] - pooled["q_surrogate"])


def _average_channels(tables: Tables) -> Frame:
    """Average q over the channels that were pooled."""
    fits = _select_fits(tables)
    channels = fits[(fits["channel"] != ALL) & fits["pooled"].astype(bool)]
    return channels.groupby([*IDENTITY, "estimator"])["q"].mean().reset_index()


def _select_fits_at_h2(tables: Tables) -> Frame:
    from eegcomplexity.analyses.qstat.exclusions import drop_excluded, exclusions_among

    key = [*IDENTITY, "estimator"]
    at_h2 = drop_excluded(tables["qfit_wide"], exclusions_among(tables))[[*key, "q_at_h2"]]
    return _select_pooled_fits(tables)[key].merge(at_h2, how="left", on=key)


MEASURES = AnalysisMeasures(
    declare_measures,
    steps={
        "intervals": [IntervalStepSettings],
        "qstat": [IntervalStepSettings, FitStepSettings],
        "tail": [IntervalStepSettings, TailStepSettings],
    },
    cohort_steps=[ExclusionStepSettings, _ListedFitSettings, MeasureSettings],
    derived={
        "fits": _select_fits,
        "pooled_fits": _select_pooled_fits,
        "mean_q": _average_channels,
        "fits_at_h2": _select_fits_at_h2,
    },
    controls={"resamples": 0, "per_channel_uncertainty": False, "tail_surrogates": 0},
    exclusions="q_exclusions",
)
