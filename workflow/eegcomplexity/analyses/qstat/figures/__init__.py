"""The figures of q-statistics, in the report's order. Each has its caption in report.yaml."""

from collections.abc import Callable

from matplotlib.figure import Figure

from eegcomplexity.analyses.qstat.figures import cq, distributions, fits, scalp
from eegcomplexity.stats.results import Results

FIGURES: dict[str, Callable[[Results], Figure]] = {
    "qstat-distributions": distributions.plot_distributions,
    "qstat-reliability": fits.plot_reliability,
    "qstat-determination": fits.plot_profiles,
    "qstat-age": cq.plot_age,
    "qstat-ratios": cq.plot_band_ratios,
    "qstat-scalp": scalp.plot_q_maps,
    "qstat-scalp_power": scalp.plot_power_maps,
    "qstat-channels": scalp.plot_channel_pairs,
    "cq-distributions": distributions.plot_group_distributions,
    "cq-map": cq.plot_plane,
    "cq-parameters": cq.plot_parameters,
    "cq-normalisation": cq.plot_normalisation,
    "cq-individuals": distributions.plot_individuals,
    "cq-scores": cq.plot_scores,
    "cq-scores_second_fit": cq.plot_second_fit_scores,
}
