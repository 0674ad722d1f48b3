"""Labelling components with ICLabel."""

from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.special import xlogy

from eegcomplexity.core.arrays import Floats


def label_components(raw: Any, ica: Any) -> Floats:
    """Give each component's probability of each of ICLabel's classes."""
    # This takes seconds to import.
    from mne_icalabel.iclabel import features, iclabel_label_components

    # mne-icalabel draws each scalp map pixel by pixel, which takes longer than the ICA itself.
    with patch.object(features, "_gdatav4", interpolate_biharmonic):
        return np.asarray(iclabel_label_components(raw, ica, inplace=False, backend="onnx"))


def interpolate_biharmonic(
    x: Floats, y: Floats, values: Floats, grid_x: Floats, grid_y: Floats
) -> tuple[Floats, Floats, Floats]:
    """Give the grid, and the biharmonic spline through the electrodes' values on it (Sandwell 1987)."""
    x, y = x.ravel(), y.ravel()

    def greens_function(at_x: Floats, at_y: Floats) -> Floats:
        distances = np.hypot(at_x[..., None] - x, at_y[..., None] - y)
        return np.asarray(xlogy(distances**2, distances) - distances**2)

    weights, *_ = np.linalg.lstsq(greens_function(x, y), values.ravel())
    return grid_x, grid_y, greens_function(grid_x, grid_y) @ weights
