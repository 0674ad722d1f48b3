"""The names of the measures of q-statistics, and which are primary by default."""

from collections.abc import Collection

from eegcomplexity.analyses.qstat.settings import FitStepSettings, IntervalStepSettings, Settings, TailStepSettings
from eegcomplexity.core.outcomes import Outcomes
from eegcomplexity.core.settings import PlainSettings

_TITLES = {
    "q": "Tsallis index q",
    "c": "power-law exponent c",
    "h": "stretching exponent h",
    "ln_b": "log scale ln b",
    "q_surrogate": "q of phase-randomised EEG",
    "q_channel_mean": "mean q of the channels",
    "pooling_excess": "pooling excess of q",
    "tail_exponent": "tail exponent of the intervals",
    "tail_excess": "tail excess over phase-randomised EEG",
}


def _without_controls(measures: Collection[str]) -> PlainSettings:
    skipped = {"resamples": 0, "per_channel_uncertainty": False}
    if "tail_excess" not in measures:
        skipped["tail_surrogates"] = 0
    return {"qstat": skipped}


OUTCOMES = Outcomes[Settings](
    titles=lambda _: _TITLES,
    default_primary=lambda _: ["tail_exponent", "q"],
    parts={
        "intervals": [IntervalStepSettings],
        "qstat": [IntervalStepSettings, FitStepSettings],
        "tail": [IntervalStepSettings, TailStepSettings],
    },
    without_controls=_without_controls,
)
