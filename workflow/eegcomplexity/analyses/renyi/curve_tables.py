"""The Rényi orders, and tables of curves, in which each curve is a run of consecutive rows: one for each order."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL, IDENTITY

# The orders of Guisande and Montani 2024.
ORDERS: Floats = np.arange(10.0, 701.0) / 100
# The planes that the paper stacks.
PLANE_ORDERS = (0.5, 0.7, 1.0, 1.4, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0)

# The columns that say how a curve's patterns were formed, and the two that hold its values.
PATTERN_COLUMNS = ["dimension", "delay", "delay_kind"]
QUANTITIES = ("entropy", "complexity")


def curve_labels(curves: pd.DataFrame) -> pd.DataFrame:
    """Take the first row of each curve. The index is the curve's row in `curve_matrix`."""
    return curves.iloc[:: len(ORDERS)].reset_index(drop=True)


def curve_matrix(curves: pd.DataFrame, column: str) -> Floats:
    """Arrange a column's values with a row per curve and a column per order."""
    return np.asarray(curves[column].to_numpy(float).reshape(-1, len(ORDERS)))


def make_curve_table(labels: pd.DataFrame, matrices: Mapping[str, Floats]) -> pd.DataFrame:
    """Build a table of curves from their labels and each column's matrix."""
    curves = labels.loc[labels.index.repeat(len(ORDERS))].reset_index(drop=True)
    curves["q"] = np.tile(ORDERS, len(labels))
    for column, matrix in matrices.items():
        curves[column] = np.ravel(matrix)
    return curves


def add_region_all(regions: pd.DataFrame, renyi_channels: pd.DataFrame) -> pd.DataFrame:
    """Add the region `all` to the table of regions. It holds the channels that pooled values are taken over."""
    pooled = renyi_channels.loc[renyi_channels["pooled"], [*IDENTITY, "channel"]]
    return pd.concat([pooled.assign(region=ALL), regions], ignore_index=True)
