"""The standard measures that statistics are run on."""

from dataclasses import replace

from eegcomplexity.analyses.standard.settings import Settings, StandardStepSettings
from eegcomplexity.core.measure import SHARED_FAMILY, AnalysisMeasures, Frame, Measure, Source, Tables
from eegcomplexity.core.names import IDENTITY


def _of_epochs(name: str, title: str, meaning: str, *, primary: bool = False) -> Measure:
    """Declare a column of standard.tsv, which is computed by the function of its name in complexity.py."""
    return Measure(name, title, Source("standard", name), meaning, family=SHARED_FAMILY, primary=primary)


EPOCH_MEASURES = (
    _of_epochs(
        "lempel_ziv",
        "Lempel-Ziv complexity",
        "Normalised Lempel-Ziv complexity (LZ76) of the signal split at its median",
        primary=True,
    ),
    _of_epochs("sample_entropy", "sample entropy", "Sample entropy with m = 2 and r = 0.2 SD"),
    _of_epochs("higuchi", "Higuchi fractal dimension", "Higuchi's fractal dimension with k up to 10"),
    _of_epochs(
        "dfa", "DFA exponent", "Exponent of detrended fluctuation analysis, from 4 samples to a tenth of an epoch"
    ),
)
_MULTISCALE_TITLES = {"entropy": "multiscale entropy", "entropy_rescaled": "rescaled multiscale entropy"}
ENTROPIES = list(_MULTISCALE_TITLES)


def declare_measures(settings: Settings) -> list[Measure]:
    measures = list(EPOCH_MEASURES)
    for column, title in _MULTISCALE_TITLES.items():
        means = Source("multiscale", column, derived="scale_means")
        name = f"multiscale_{column}"
        measures.append(Measure(name, title, means, detail="mean of the scales", family=SHARED_FAMILY))
    return [replace(measure, min_seconds=settings.standard.epoch_s) for measure in measures]


def _average_scales(tables: Tables) -> Frame:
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
