"""The standard measures that statistics are run on."""

from dataclasses import replace
from typing import TYPE_CHECKING

from eegcomplexity.analyses.standard.settings import Settings, StandardStepSettings
from eegcomplexity.core.measure import SHARED_FAMILY, AnalysisMeasures, Measure, Source, Tables
from eegcomplexity.core.names import IDENTITY

if TYPE_CHECKING:
    from pandas import DataFrame

# Each is a column of standard.tsv, and is computed by the function of its name in complexity.py.
EPOCH_MEASURES = (
    Measure(
        "lempel_ziv",
        "Lempel-Ziv complexity",
        Source("standard", "lempel_ziv"),
        meaning="Normalised Lempel-Ziv complexity (LZ76) of the signal split at its median",
        family=SHARED_FAMILY,
        primary=True,
    ),
    Measure(
        "sample_entropy",
        "sample entropy",
        Source("standard", "sample_entropy"),
        meaning="Sample entropy with m = 2 and r = 0.2 SD",
        family=SHARED_FAMILY,
    ),
    Measure(
        "higuchi",
        "Higuchi fractal dimension",
        Source("standard", "higuchi"),
        meaning="Higuchi's fractal dimension with k up to 10",
        family=SHARED_FAMILY,
    ),
    Measure(
        "dfa",
        "DFA exponent",
        Source("standard", "dfa"),
        meaning="Exponent of detrended fluctuation analysis, from 4 samples to a tenth of an epoch",
        family=SHARED_FAMILY,
    ),
)
_MULTISCALE_TITLES = {"entropy": "multiscale entropy", "entropy_rescaled": "rescaled multiscale entropy"}
ENTROPIES = list(_MULTISCALE_TITLES)


def declare_measures(settings: Settings) -> list[Measure]:
    measures = list(EPOCH_MEASURES)
    for column, title in _MULTISCALE_TITLES.items():
        means = Source("multiscale", column, derived="scale_means")
        measures.append(
            Measure(f"multiscale_{column}", title, means, detail="mean of the scales", family=SHARED_FAMILY)
        )
    return [replace(measure, min_seconds=settings.standard.epoch_s) for measure in measures]


def _average_scales(tables: Tables) -> "DataFrame":
    """Average over the scales that the rate and the epoch's length allow. A mean is missing if one of those is."""
    multiscale = tables["multiscale"]
    possible_scales = multiscale.loc[multiscale["n_epochs"] > 0, "scale_ms"].unique()
    if len(possible_scales):
        multiscale = multiscale[multiscale["scale_ms"].isin(possible_scales)]
    return multiscale.groupby([*IDENTITY, "channel"])[ENTROPIES].mean(skipna=False).reset_index()


MEASURES = AnalysisMeasures(
    declare_measures,
    steps={"standard": [StandardStepSettings]},
    derived={"scale_means": _average_scales},
    highest_sfreq=lambda settings: settings.standard.max_sfreq,
)
