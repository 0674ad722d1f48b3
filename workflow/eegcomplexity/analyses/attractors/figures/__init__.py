"""Spectral attractors and their coupling (after Pourdavood and Jacob 2024)."""

from collections.abc import Callable

from matplotlib.figure import Figure

from eegcomplexity.analyses.attractors.figures.cohort import (
    plot_component_scores,
    plot_coupling,
    plot_dimensions,
    plot_dynamics,
    plot_pairs,
    plot_spectra,
    plot_variance,
)
from eegcomplexity.analyses.attractors.figures.example import (
    plot_mapping,
    plot_predictions,
    plot_series,
    plot_trajectories,
)
from eegcomplexity.stats.results import Results

FIGURES: dict[str, Callable[[Results], Figure]] = {
    "attractors-spectra": plot_spectra,
    "attractors-series": plot_series,
    "attractors-trajectories": plot_trajectories,
    "attractors-variance": plot_variance,
    "attractors-dimension": plot_dimensions,
    "attractors-dynamics": plot_dynamics,
    "attractors-mapping": plot_mapping,
    "attractors-predictions": plot_predictions,
    "attractors-components": plot_component_scores,
    "attractors-coupling": plot_coupling,
    "attractors-pairs": plot_pairs,
}
