"""The cohort's tables that follow from the recordings' timescales and Rényi curves."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from eegcomplexity.analyses.renyi import curve_tables
from eegcomplexity.analyses.renyi.curve_tables import ORDERS, PATTERN_COLUMNS, QUANTITIES
from eegcomplexity.analyses.renyi.settings import StatedDelaySettings, TimescaleStepSettings
from eegcomplexity.analyses.renyi.timescales import adf_p_value
from eegcomplexity.core.analysis import CohortStep, TableStore
from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.core.settings import Section
from eegcomplexity.tables.files import conform
from eegcomplexity.tables.rows import Row
from eegcomplexity.tables.schema import load_tables

_CHANNEL_KEY = [*IDENTITY, "channel"]


@dataclass(frozen=True)
class RegionMeans:
    """Some recordings' curves by region. Each matrix has a row per row of `labels`, and a column per order."""

    labels: pd.DataFrame
    matrices: Mapping[str, Floats]

    def to_table(self) -> pd.DataFrame:
        return curve_tables.make_curve_table(self.labels, self.matrices)


def gather_timescales(store: TableStore, settings: TimescaleStepSettings) -> None:
    """Gather the channels' timescales with MacKinnon's p of their ADF statistic, and find each condition's delay."""
    declared = load_tables(Path(__file__).with_name("tables.yaml"))["renyi_channels"]
    channels = conform(declared, pd.concat([pd.DataFrame(), *store.rows("renyi_channels")], ignore_index=True))
    channels["adf_p"] = channels["adf_statistic"].map(adf_p_value, na_action="ignore")
    store.write("renyi_channels", channels)
    store.write("renyi_characteristic", characteristic_delays(channels, settings.renyi))
    store.write("renyi_autocorrelation", keep_typical_recordings(store.rows("renyi_autocorrelation"), channels))


def gather_renyi(store: TableStore, _settings: Section) -> None:
    """Gather the curves, average them by region, and find q_max."""
    for name in ("renyi", "renyi_delays"):
        store.write(name, store.rows(name))
    regions = curve_tables.add_region_all(store.read("regions"), store.read("renyi_channels"))
    region_means = []

    def curves_averaged_in_passing() -> Iterator[pd.DataFrame]:
        for curves in store.rows("renyi_curves"):
            region_means.append(average_by_region(curves, regions))
            yield curves

    store.write("renyi_curves", curves_averaged_in_passing())
    store.write("renyi_regions", (means.to_table() for means in region_means))
    store.write("renyi_peak", find_complexity_peaks(region_means))


def characteristic_delays(channels: pd.DataFrame, settings: StatedDelaySettings) -> pd.DataFrame:
    """Choose each condition's delay: the stated one, or else the rounded mean over its channels."""
    by_condition = channels.groupby("condition", observed=True)["characteristic_delay"]
    delays = by_condition.agg(n_channels="count", measured="mean")
    stated = pd.Series([settings.stated_delay(condition) for condition in delays.index], delays.index, dtype=float)
    delays["delay"] = stated.fillna(delays["measured"].round())
    return delays.reset_index()


def keep_typical_recordings(examples: Iterable[pd.DataFrame], channels: pd.DataFrame) -> pd.DataFrame:
    """Of the recordings' examples, keep each condition's one whose peak spacing is nearest to its channels' mean."""
    rows = pd.concat([pd.DataFrame(), *examples], ignore_index=True)
    if rows.empty:
        return pd.DataFrame()
    rows = rows.astype(dict.fromkeys(_CHANNEL_KEY, "str"))
    condition_means = channels.groupby("condition")["characteristic_delay"].transform("mean")
    channels = channels.assign(distance=(channels["characteristic_delay"] - condition_means).abs())
    candidates = channels.merge(rows[_CHANNEL_KEY].drop_duplicates())
    nearest = candidates.loc[candidates.groupby("condition")["distance"].idxmin()]
    return rows.merge(nearest[_CHANNEL_KEY])


def average_by_region(curves: pd.DataFrame, regions: pd.DataFrame) -> RegionMeans:
    """Compute each recording's mean and SD over the channels of each of its regions."""
    labels = curve_tables.curve_labels(curves)[[*_CHANNEL_KEY, *PATTERN_COLUMNS]].reset_index(names="curve")
    # Categories would sort in their own order, and differ from one frame to the next.
    labels = labels.astype(dict.fromkeys([*_CHANNEL_KEY, "delay_kind"], "str"))
    members = labels.merge(regions)
    curves_of_region = members.groupby([*IDENTITY, "region", *PATTERN_COLUMNS], observed=True)["curve"].agg(list)
    matrices = {}
    for quantity in QUANTITIES:
        values = curve_tables.curve_matrix(curves, quantity)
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
        row |= {"q_max": ORDERS[peak], "entropy": entropy[peak], "complexity": complexity[peak]}
        peaks.append(row | {"n_channels": n_channels.sum(), "at_edge": peak in (0, len(ORDERS) - 1)})
    return pd.DataFrame(peaks)


GATHER_TIMESCALES = CohortStep(TimescaleStepSettings, gather_timescales)
GATHER_RENYI = CohortStep(Section, gather_renyi)
