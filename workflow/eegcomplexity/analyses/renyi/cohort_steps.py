"""The cohort's tables that follow from the recordings' timescales and Rényi curves."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eegcomplexity.analyses.renyi.curve_tables import (
    ORDERS,
    PATTERN_COLUMNS,
    QUANTITIES,
    add_region_all,
    curve_labels,
    curve_matrix,
    make_curve_table,
)
from eegcomplexity.analyses.renyi.settings import StatedDelaySettings, TimescaleStepSettings
from eegcomplexity.analyses.renyi.tables import TABLES
from eegcomplexity.analyses.renyi.timescales import keep_typical_recordings
from eegcomplexity.core.analysis import CohortStep, TableStore
from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.core.settings import Section
from eegcomplexity.tables.files import conform
from eegcomplexity.tables.rows import Row


@dataclass(frozen=True)
class RegionMeans:
    """Some recordings' curves by region. Each matrix has a row per row of `labels`, and a column per order."""

    labels: pd.DataFrame
    matrices: Mapping[str, Floats]

    def to_table(self) -> pd.DataFrame:
        return make_curve_table(self.labels, self.matrices)


def gather_timescales(store: TableStore, settings: TimescaleStepSettings) -> None:
    """Gather the channels' timescales, and settle each condition's characteristic delay."""
    channels = pd.concat([pd.DataFrame(), *store.rows("renyi_channels")], ignore_index=True)
    channels = add_adf_p(conform(TABLES["renyi_channels"], channels))
    store.write("renyi_channels", channels)
    store.write("renyi_characteristic", characteristic_delays(channels, settings.renyi))
    store.write("renyi_autocorrelation", keep_typical_recordings(store.rows("renyi_autocorrelation"), channels))


def gather_renyi(store: TableStore, _settings: Section) -> None:
    """Gather the curves, average them by region, and find q_max."""
    for name in ("renyi", "renyi_delays"):
        store.write(name, store.rows(name))
    regions = add_region_all(store.read("regions"), store.read("renyi_channels"))
    region_means = []

    def curves_averaged_in_passing() -> Iterator[pd.DataFrame]:
        for curves in store.rows("renyi_curves"):
            region_means.append(average_by_region(curves, regions))
            yield curves

    store.write("renyi_curves", curves_averaged_in_passing())
    store.write("renyi_regions", (means.to_table() for means in region_means))
    store.write("renyi_peak", find_complexity_peaks(region_means))


def add_adf_p(channels: pd.DataFrame) -> pd.DataFrame:
    """Add MacKinnon's p value of each channel's augmented Dickey-Fuller statistic."""
    # This brings in scipy.stats, which no other step here needs.
    from statsmodels.tsa.adfvalues import mackinnonp

    return channels.assign(adf_p=channels["adf_statistic"].map(mackinnonp, na_action="ignore"))


def characteristic_delays(channels: pd.DataFrame, settings: StatedDelaySettings) -> pd.DataFrame:
    """Give each condition's delay: the stated one, or else the rounded mean over its channels."""
    by_condition = channels.groupby("condition", observed=True)["characteristic_delay"]
    delays = by_condition.agg(n_channels="count", measured="mean")
    stated = pd.Series([settings.stated_delay(condition) for condition in delays.index], delays.index, dtype=float)
    delays["delay"] = stated.fillna(delays["measured"].round())
    return delays.reset_index()


def average_by_region(curves: pd.DataFrame, regions: pd.DataFrame) -> RegionMeans:
    """Give each recording's mean and SD over the channels of each of its regions."""
    labels = curve_labels(curves)[[*IDENTITY, "channel", *PATTERN_COLUMNS]].reset_index(names="curve")
    # Categories would sort in their own order, and differ from one frame to the next.
    labels = labels.astype(dict.fromkeys([*IDENTITY, "channel", "delay_kind"], "str"))
    members = labels.merge(regions)
    curves_of_region = members.groupby([*IDENTITY, "region", *PATTERN_COLUMNS], observed=True)["curve"].agg(list)
    matrices = {}
    for quantity in QUANTITIES:
        values = curve_matrix(curves, quantity)
        matrices[quantity] = np.array([values[rows].mean(axis=0) for rows in curves_of_region])
        matrices[f"{quantity}_sd"] = np.array([values[rows].std(axis=0) for rows in curves_of_region])
    return RegionMeans(curves_of_region.map(len).rename("n_channels").reset_index(), matrices)


def find_complexity_peaks(region_means: Sequence[RegionMeans]) -> pd.DataFrame:
    """Find q_max, the order at which the mean of C_q over a condition's pooled channels is greatest."""
    if not region_means:
        return pd.DataFrame()
    curves = pd.concat([means.labels for means in region_means], ignore_index=True)
    entropies = [curve for means in region_means for curve in means.matrices["entropy"]]
    complexities = [curve for means in region_means for curve in means.matrices["complexity"]]
    keys = ["condition", *PATTERN_COLUMNS]
    peaks = []
    for labels, recordings in curves[curves["region"] == ALL].groupby(keys, observed=True):
        n_channels = recordings["n_channels"]
        entropy = np.average([entropies[curve] for curve in recordings.index], axis=0, weights=n_channels)
        complexity = np.average([complexities[curve] for curve in recordings.index], axis=0, weights=n_channels)
        peak = int(np.argmax(complexity))
        row: Row = dict(zip(keys, labels, strict=True))
        row["q_max"] = ORDERS[peak]
        row["n_channels"] = n_channels.sum()
        row["at_edge"] = peak in (0, len(ORDERS) - 1)
        row["entropy"] = entropy[peak]
        row["complexity"] = complexity[peak]
        peaks.append(row)
    return pd.DataFrame(peaks)


GATHER_TIMESCALES = CohortStep(TimescaleStepSettings, gather_timescales)
GATHER_RENYI = CohortStep(Section, gather_renyi)
