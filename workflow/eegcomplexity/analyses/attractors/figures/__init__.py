"""Spectral attractors and their coupling (after Pourdavood and Jacob 2024). report.yaml has the captions."""

from collections.abc import Callable

from matplotlib.figure import Figure

from eegcomplexity.analyses.attractors.figures import cohort, example
from eegcomplexity.stats.results import Results

FIGURES: dict[str, Callable[[Results], Figure]] = {
    "attractors-spectra": example.plot_spectra,
    "attractors-series": example.plot_series,
    "attractors-trajectories": example.plot_trajectories,
    "attractors-variance": cohort.plot_variance,
    "attractors-dimension": cohort.plot_dimensions,
    "attractors-dynamics": cohort.plot_dynamics,
    "attractors-mapping": example.plot_mapping,
    "attractors-predictions": example.plot_predictions,
    "attractors-components": cohort.plot_component_scores,
    "attractors-coupling": cohort.plot_coupling,
    "attractors-pairs": cohort.plot_pairs,
}
