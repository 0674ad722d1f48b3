"""The measures that the q-exponential fits give."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from eegcomplexity.analyses.qstat.exclusions import blank_excluded, exclusions_among
from eegcomplexity.analyses.qstat.settings import MeasureSettings
from eegcomplexity.analyses.qstat.tables import TABLES
from eegcomplexity.analyses.qstat.tail.measures import collect_tail_measures
from eegcomplexity.core.names import ALL
from eegcomplexity.core.settings import PlainSettings
from eegcomplexity.tables.measures import AnalysisMeasures, Measure, make_measure, mean_by_recording
from eegcomplexity.tables.schema import Column


def collect_measures(tables: Mapping[str, pd.DataFrame], settings: PlainSettings) -> Iterator[Measure]:
    """Take q and c of every channel, and the other measures from the pooled fit, by the study's estimator."""
    estimator = MeasureSettings.select(settings).qstat.estimator
    columns = TABLES["qfit"].columns
    qfit = blank_excluded(tables["qfit"], exclusions_among(tables))
    fits = qfit[qfit["estimator"] == estimator]
    pooled_fits = fits[fits["channel"] == ALL]
    channel_fits = fits[fits["channel"] != ALL]

    for name in ("q", "c"):
        yield make_measure(name, fits, name, columns[name], estimator)
    for name in ("h", "q_surrogate"):
        yield make_measure(name, pooled_fits, name, columns[name], estimator)
    with_ln_b = pooled_fits.assign(ln_b=np.log(pooled_fits["b"]))
    yield make_measure("ln_b", with_ln_b, "ln_b", Column("Logarithm of b"), estimator)

    # The mean is over the channels that were pooled.
    means = mean_by_recording(channel_fits[channel_fits["pooled"].astype(bool)], "q", skipna=True)
    yield make_measure("q_channel_mean", means, "q", columns["q"], "mean of the channels")
    yield make_measure("pooling_excess", pooled_fits, "pooling_excess", columns["pooling_excess"], estimator)
    yield from collect_tail_measures(tables)


MEASURES = AnalysisMeasures(
    collect_measures,
    auxiliary=("ln_b", "h", "q_channel_mean", "pooling_excess"),
    exclusions="q_exclusions",
    own_families={"tail": ["tail_exponent", "tail_excess"], "pooling_excess": ["pooling_excess"]},
)
