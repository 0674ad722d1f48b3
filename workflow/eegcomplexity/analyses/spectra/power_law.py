"""The power-law exponent k (Guisande and Montani 2024, section 2.7)."""

import numpy as np

from eegcomplexity.core.arrays import Floats

# The `reason_code` of a k for which `follows_a_peak` holds.
K_FOLLOWS_PEAK = "k_follows_peak"

_LARGEST_K = 20.0
_N_GRIDS = 7
_STEPS_EACH_SIDE = 20
_FARTHEST_FROM_SLOPE = 2


def fit_power_law(freqs: Floats, power: Floats) -> dict[str, float]:
    """Fit A·f^-k to linear power by least squares. Return k, log10 A and the variance explained, or NaN if k is."""
    k = power_law_exponent(freqs, power)
    shape = (freqs / freqs[0]) ** -k
    fitted = shape * (shape @ power) / (shape @ shape)
    r_squared = 1 - np.mean((power - fitted) ** 2) / power.var()
    offset = np.log10(fitted[0]) + k * np.log10(freqs[0])
    return {"power_law_k": k, "power_law_r_squared": r_squared, "power_law_offset": offset}


def power_law_exponent(freqs: Floats, power: Floats) -> float:
    """Find k of the least-squares fit of A·f^-k to linear power. The scale of `power` does not matter.

    The best A for a given k is a projection, which leaves a search over k on ever finer grids.
    """
    best_k, half_width = 0.0, _LARGEST_K
    for _ in range(_N_GRIDS):
        grid = np.linspace(best_k - half_width, best_k + half_width, 2 * _STEPS_EACH_SIDE + 1)
        shapes = (freqs / freqs[0]) ** -grid[:, None]
        projections = shapes @ power / np.linalg.norm(shapes, axis=1)
        best_k = grid[np.argmax(projections)]
        half_width /= _STEPS_EACH_SIDE
    return float(best_k) if abs(best_k) < _LARGEST_K else np.nan


def follows_a_peak(k: float, freqs: Floats, power: Floats) -> bool:
    """Tell whether k is missing, or far from the exponent of a straight line on log axes."""
    if np.isnan(k):
        return True
    slope = np.polyfit(np.log(freqs), np.log(power), 1)[0]
    return not abs(k + slope) < _FARTHEST_FROM_SLOPE
